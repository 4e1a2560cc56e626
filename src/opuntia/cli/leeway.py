"""The command leeway."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import opuntia
from opuntia.cli.given import scored
from opuntia.cli.job import Job
from opuntia.cli.progress import Bar
from opuntia.cli.values import Trip, check_k, parse_allowance
from opuntia.errors import InputError
from opuntia.report.answer import Answer

if TYPE_CHECKING:
    from opuntia.model.matrix import Matrix
    from opuntia.model.network import Network
    from opuntia.model.solution import Solution

_REFUSED = ("share", "capacity", "backup")
_PURPOSE = "Leeway is for the worst trip, the mean or --within, with everyone at the nearest center."


def leeway(
    job: Job,
    k: Annotated[int | None, Option("-k", metavar="K", help="Place this many new centers first.")] = None,
    centers: Annotated[
        Path | None, Option("--centers", metavar="FILE", help="Or take these: a table of ids or a saved solution.")
    ] = None,
    cost: Annotated[
        str, Option("--cost", metavar="C", help="The goal's value at worst: 7, 8min, or 5% worse than the placement's.")
    ] = "5%",
) -> None:
    """Show where else each center could stand.

    For example: opuntia leeway edges.csv -k 5 --cost 10% -o places.csv
    """
    if (k is None and job.options["budget"] is None) if centers is None else k is not None:
        raise InputError("Say whose leeway: give either -k to place the centers, or --centers FILE with your own.")
    for name in (name for name in _REFUSED if job.options[name]):
        raise InputError(f"{_PURPOSE} Leave out --{name}.")
    if centers is None:
        check_k(k, {**job.options, "existing": None})
    (part, most), job = parse_allowance(cost), replace(job, places_new=centers is None, kind="leeway")

    def ask(network: Network | Matrix, bar: Bar) -> Answer:
        from opuntia.report.summary.leeway import MOST_PLACES, Leeway

        if centers is None:
            placed = opuntia.solve(network, k, **job.begin_search(network, bar))
        else:
            placed = _with_sites(centers, *scored(job, centers, network, bar))
        sign = -1 if placed.asked.aim == "within" else 1
        if isinstance(most, Trip) and sign < 0:
            raise InputError(f"{most.typed}, a trip. With --within, give the fewest people to serve, or a percentage.")
        allowed = max(1 + sign * part, 0) * float(placed.asked.value(placed.assignment))
        allowed = allowed if most is None else most.on(network) if isinstance(most, Trip) else float(most)
        bar.stage("Finding the leeway")
        return Answer(placed, leeway=Leeway.of(allowed, opuntia.leeway(placed, allowed, least=MOST_PLACES), sign))

    job.run(ask)


def _with_sites(path: Path, given: Solution, options: dict[str, Any]) -> Solution:
    """Scoring knows nothing of where else a center may stand, or at what price."""
    for name in (name for name in _REFUSED if options.get(name)):
        raise InputError(
            f"{path} was solved with --{name}. {_PURPOSE} "
            "To ask that of its centers, write them with evaluate -o FILE.csv, and give that file."
        )
    sites, price = options["sites"], options.get("price")
    if (budget := options.get("budget")) is not None and isinstance(price, Mapping):
        sites = list(price) if isinstance(sites, str) else sites
        for number in (i for i, at in enumerate(given.centers, 1) if at not in price):
            raise InputError(f"Center {number} of {path} has no price. Give --sites FILE and --price COLUMN with one.")
        asked = replace(given.asked, budget=budget, price=price)
        given = replace(given, asked=asked, prices=tuple(price[at] for at in given.centers))
    return given if isinstance(sites, str) else replace(given, sites="candidates", _sites=tuple(sites))
