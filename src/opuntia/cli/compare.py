"""The command compare."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import opuntia
from opuntia.cli.given import with_columns
from opuntia.cli.job import Job
from opuntia.cli.parameters import taking
from opuntia.cli.progress import Bar
from opuntia.errors import InfeasibleError, InputError
from opuntia.report.answer import Answer

if TYPE_CHECKING:
    from opuntia.model.matrix import Matrix
    from opuntia.model.network import Network
    from opuntia.model.solution import Solution

_WITH_ROOM = ("capacity", "split", "within", "time_limit")


@taking(
    "travel",
    "split",
    within="Also count the people within this trip, as 8, 8min or 2km.",
    capacity="Score every plan with these capacities: a number, a column of its file, or both, as beds,300.",
    time_limit="With --capacity, stop each plan's search for who goes where.",
)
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
        given: dict[str, Any] = {
            name: loaded.get(name) or job.plan(path, network, "centers").centers for name, path in paths.items()
        }
        asked = {name: options[name] for name in _WITH_ROOM if name in options and "capacity" in options}
        plans = {}
        for name, plan in given.items():
            own = {"travel": travel, **asked}
            if job.has_columns:
                plan, own = _with_capacities(network, plan, given.values(), own)
            is_done = name in loaded and not asked and "travel" not in options and travel in (None, plan.travel)
            plans[name] = plan if is_done else _scored(network, plan, **own)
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


def _with_capacities(
    network: Network | Matrix, plan: Any, plans: Iterable[Any], asked: dict[str, Any]
) -> tuple[list[Any], dict[str, Any]]:
    """A center whose own file has no capacity takes that which another plan gives the same place."""
    from opuntia.model.rows import status_of

    every = (one.centers + one.existing if isinstance(one, opuntia.Solution) else one for one in plans)
    sites = list(dict.fromkeys(at for one in every for at in one if status_of(at) != "closed"))
    centers, existing = (plan.centers, plan.existing) if isinstance(plan, opuntia.Solution) else (plan, ())
    centers, asked = with_columns(network, list(centers), asked | {"sites": sites, "existing": list(existing)}, False)
    return centers, {name: value for name, value in asked.items() if name != "sites"}


def _scored(network: Network | Matrix, centers: Any, **asked: Any) -> Solution:
    """A plan that leaves some without a center is still a plan to compare."""
    from opuntia.base.numbers import LARGEST

    try:
        return opuntia.evaluate(network, centers, **asked)
    except InfeasibleError:
        return opuntia.evaluate(network, centers, **{"within": LARGEST, **asked})
