"""CSV: the assignments. A CSV file holds one table, so they go beside the centers."""

from __future__ import annotations

from pathlib import Path

from opuntia.report.answer import Answer
from opuntia.report.files.assignments import assignments
from opuntia.report.files.csv import write_table


def write(answer: Answer, path: Path) -> None:
    write_table(assignments(answer.solution), path)
