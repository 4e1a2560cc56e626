"""CSV: the parts of split clients, which go beside the assignments."""

from __future__ import annotations

from pathlib import Path

from opuntia.report.answer import Answer
from opuntia.report.files.assignments import flows
from opuntia.report.files.csv import write_table


def write(answer: Answer, path: Path) -> None:
    write_table(flows(answer.solution), path)
