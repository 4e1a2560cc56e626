"""The command compare."""

from __future__ import annotations

import os
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import opuntia
from opuntia.cli.job import Job
from opuntia.cli.parameters import taking
from opuntia.cli.progress import Bar
from opuntia.errors import InfeasibleError, InputError
from opuntia.report.answer import Answer

if TYPE_CHECKING:
    from opuntia.model.matrix import Matrix
    from opuntia.model.network import Network
    from opuntia.model.solution import Solution


@taking("travel", within="Also count the people within this trip, as 8, 8min or 2km.")
def compare(
    job: Job,
    plan: Annotated[
        list[str],
        Option(
            "--plan",
            metavar="FILE",
            help="A saved solution or a file of centers, or NAME=FILE. Give two or more: today's first.",
            show_default=False,
        ),
    ],
    by: Annotated[
        str | None, Option("--by", metavar="COLUMN", help="Also for each value of this column of --nodes.")
    ] = None,
) -> None:
    """Set plans side by side: the trips, and who is better and worse off.

    For example: opuntia compare edges.csv --nodes nodes.csv --plan today.csv --plan new.json --by district
    """
    paths = _named(plan)
    source = replace(job.source, places={f"plan {name}": path for name, path in paths.items()})
    job = replace(job, source=source, kind="comparison")

    def ask(network: Network | Matrix, bar: Bar) -> Answer:
        from opuntia.io import saved

        options = job.begin_search(network, bar)
        bar.stage("Comparing")
        loaded = {name: opuntia.load(path, network) for name, path in paths.items() if saved.is_saved(path)}
        # A file of centers does not say which way trips lead, so it follows the saved plans.
        ways = (saved.load_question(paths[name]).get("travel") for name in loaded)
        travel = options.get("travel") or next(ways, None)
        plans = {}
        for name, path in paths.items():
            given: Any = loaded[name] if name in loaded else job.source.locations(path, network, "centers")
            is_done = name in loaded and travel in (None, given.travel) and "travel" not in options
            plans[name] = given if is_done else _scored(network, given, travel)
        return Answer.of(opuntia.compare(plans, options.get("within"), by))

    job.run(ask)


def _named(given: list[str]) -> dict[str, Path]:
    """A plan goes by its file's stem, or by as much more of its path as tells it from the others."""
    if len(given) < 2:
        raise InputError("A comparison takes two plans or more. Give --plan for each, or score one with evaluate.")
    names, paths = [], []
    for text in given:
        name, _, path = ("", "", text) if os.path.exists(text) or "=" not in text else text.partition("=")
        names.append(name.strip())
        paths.append(Path(os.path.expanduser(path)))
        if not (os.path.exists(paths[-1]) or "=" in path):
            raise InputError(
                f"--plan is {text!r}, and there is no such file. Give a saved solution or a file of centers."
            )
    for spell in (lambda path: path.stem, lambda path: path.name, lambda path: f"{path.parent.name}/{path.name}"):
        spelt = [name or spell(path) for name, path in zip(names, paths, strict=True)]
        times = Counter(name.lower() for name in spelt)
        names = [own or name * (times[name.lower()] == 1) for own, name in zip(names, spelt, strict=True)]
    if len({name.lower() for name in names if name}) < len(names):
        raise InputError("Two plans have the same name. Give each its own, as in --plan today=FILE --plan new=FILE.")
    return dict(zip(names, paths, strict=True))


def _scored(network: Network | Matrix, centers: Any, travel: Any) -> Solution:
    """A plan that leaves some without a center is still a plan to compare."""
    from opuntia.base.numbers import LARGEST

    try:
        return opuntia.evaluate(network, centers, travel=travel)
    except InfeasibleError:
        return opuntia.evaluate(network, centers, travel=travel, within=LARGEST)
