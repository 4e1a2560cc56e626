"""The command tradeoff."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

import opuntia
from opuntia.cli.job import Job
from opuntia.cli.parameters import OUTPUTS, taking
from opuntia.cli.progress import Bar
from opuntia.cli.values import check_k
from opuntia.errors import InputError, Interrupted
from opuntia.report.answer import Answer

if TYPE_CHECKING:
    from opuntia.model.matrix import Matrix
    from opuntia.model.network import Network

_OPTIONS = ("existing", "capacity", "split", "budget", "price", "close", "time_limit", "gap", "travel", "threads")
_MOST_STEPS = 100
_EACH = (
    "Also write each plan: plan.json gives plan-1.json, plan-2.json and so on. Any format of solve. May be repeated."
)


@taking(
    *_OPTIONS,
    sites="Where centers may go: vertices (the default), or a FILE.",
    output="Also write a .json, .csv, .xlsx, .png, .svg, .pdf or .html file. May be repeated.",
    all=None,
)
def tradeoff(
    job: Job,
    k: Annotated[int | None, Option("-k", metavar="K", help="How many new centers to place.")] = None,
    steps: Annotated[int, Option("--steps", metavar="N", help="How many plans to show at most.")] = 6,
    each: Annotated[list[Path] | None, Option("--each", metavar="FILE", help=_EACH, rich_help_panel=OUTPUTS)] = None,
) -> None:
    """Show what a longer trip for the farthest saves everyone.

    For example: opuntia tradeoff edges.csv --nodes nodes.csv -k 5 -o chart.png --each plan.json
    """
    check_k(k, job.options)
    if not 2 <= steps <= _MOST_STEPS:
        raise InputError(f"--steps is {steps}. Give a number of plans from 2 to {_MOST_STEPS}.")
    numbered = [[path.parent / f"{path.stem}-{i + 1}{path.suffix}" for path in each or ()] for i in range(steps)]
    job = replace(job, kind="tradeoff", each=numbered)

    def ask(network: Network | Matrix, bar: Bar) -> Answer:
        options = job.begin_search(network, bar, steps)
        given = {name: options[name] for name in ("sites", *_OPTIONS) if name in options}
        try:
            plans = tuple(opuntia.tradeoff(network, k, steps, progress=bar.mean, **given))
        except Interrupted as stop:
            return Answer(stop.solution, stop.solutions, hurried=True, tradeoff=True)
        return Answer(plans[-1], plans, tradeoff=True)

    job.run(ask)
