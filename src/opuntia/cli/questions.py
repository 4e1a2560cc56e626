"""The commands solve, cover, curve, evaluate and leeway."""

from __future__ import annotations

import warnings
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import opuntia
from opuntia.cli import terminal
from opuntia.cli.job import RULES, Job
from opuntia.cli.progress import Bar
from opuntia.cli.values import (
    check_k,
    parse_allowance,
    parse_cost,
    parse_ks,
)
from opuntia.errors import InputError, Interrupted
from opuntia.report.answer import Answer

if TYPE_CHECKING:
    from opuntia.model.matrix import Matrix
    from opuntia.model.network import Network
    from opuntia.model.solution import Solution

_OF_EVALUATE = ("existing", "exact", "travel", *RULES)
_OF_SEARCH = {"gap": None, "time_limit": None, "threads": None, "use_all": False, "polish": True, "method": "auto"}


def solve(
    job: Job,
    k: Annotated[int, Option("-k", metavar="K", help="How many new centers to place.", show_default=False)],
) -> None:
    """Place k centers so that the worst-served client is served best.

    For example: opuntia solve edges.csv --nodes nodes.csv -k 5 -o map.html
    """
    check_k(k, job.options["existing"] is not None)

    def ask(network: Network | Matrix, bar: Bar) -> Answer:
        return Answer(opuntia.solve(network, k, **job.begin_search(network, bar)))

    job.run(ask)


def cover(
    job: Job,
    cost: Annotated[str, Option("--cost", metavar="C", help="The cost to reach, as 6.5 or 13/2.", show_default=False)],
) -> None:
    """Find the fewest centers that reach a cost.

    For example, to bring every client within 15: opuntia cover edges.csv --cost 15 --unweighted
    """
    target = parse_cost(cost)
    if job.options["within"] is not None:
        raise InputError("cover does not take --within. Give that trip as --cost, with --unweighted or a --share.")

    def ask(network: Network | Matrix, bar: Bar) -> Answer:
        return Answer(opuntia.cover(network, target, **job.begin_search(network, bar)))

    job.run(ask)


def curve(
    job: Job,
    k: Annotated[str, Option("-k", metavar="RANGE", help="As 1-20, 1,2,5 or 10-100:10.", show_default=False)],
) -> None:
    """Show the cost for each k, and what each added center gains.

    For example: opuntia curve edges.csv -k 1-20 -o chart.png
    """
    ks = parse_ks(k)
    check_k(ks[0], job.options["existing"] is not None)
    job = replace(job, kind="curve")

    def ask(network: Network | Matrix, bar: Bar) -> Answer:
        return Answer.of(opuntia.curve(network, ks, **job.begin_search(network, bar, len(ks))))

    job.run(ask)


def evaluate(
    job: Job,
    centers: Annotated[
        Path, Option("--centers", metavar="FILE", help="A table of ids or a saved solution.", show_default=False)
    ],
    k: Annotated[int | None, Option("-k", metavar="K", help="Also show the optimum for k, and the gain.")] = None,
) -> None:
    """Score a placement of your own, or a saved solution.

    For example: opuntia evaluate edges.csv --centers depots.csv -k 3
    """
    if k is None and job.options["sites"].lower() != "anywhere" and job.capacity_column is None:
        raise InputError("--sites says where the optimum may put its centers. Add -k to see it, or leave --sites out.")
    job = replace(job, places_new=k is not None)

    def ask(network: Network | Matrix, bar: Bar) -> Answer:
        given, options = _given(job, centers, network, bar)
        try:
            return Answer(given, best=None if k is None else opuntia.solve(network, k, **options))
        except Interrupted as stop:
            return Answer(given, best=stop.solution, hurried=True)

    job.run(ask)


def leeway(
    job: Job,
    k: Annotated[int | None, Option("-k", metavar="K", help="Place this many new centers first.")] = None,
    centers: Annotated[
        Path | None, Option("--centers", metavar="FILE", help="Or take these: a table of ids or a saved solution.")
    ] = None,
    cost: Annotated[
        str, Option("--cost", metavar="C", help="The cost to keep within: 7, or 5% above the placement's.")
    ] = "5%",
) -> None:
    """Show where else each center could stand.

    For example: opuntia leeway edges.csv -k 5 --cost 10% -o places.csv
    """
    if (k is None) == (centers is None):
        raise InputError("Say whose leeway: give either -k to place the centers, or --centers FILE with your own.")
    for name in RULES:
        if job.options[name] is not None:
            raise InputError(f"Leeway is for serving everyone from the nearest center. Leave out --{name}.")
    if k is not None:
        check_k(k, False)
    (factor, most), job = parse_allowance(cost), replace(job, places_new=k is not None, kind="leeway")

    def ask(network: Network | Matrix, bar: Bar) -> Answer:
        from opuntia.report.summary.leeway import Leeway

        if centers is None:
            placed = opuntia.solve(network, k or 1, **job.begin_search(network, bar))
        else:
            placed, options = _given(job, centers, network, bar)
            for name in options.keys() & RULES:
                raise InputError(
                    f"{centers} was solved with --{name}, and leeway is for serving everyone from the nearest center. "
                    "To ask that of its centers, write them with evaluate -o FILE.csv, and give that file."
                )
            if not isinstance(sites := options["sites"], str):
                placed = replace(placed, sites="candidates", _sites=tuple(sites))
        bar.stage("Finding the leeway")
        allowed = factor * float(placed.cost) + most
        return Answer(placed, leeway=Leeway(allowed, opuntia.leeway(placed, allowed)))

    job.run(ask)


def _given(job: Job, path: Path, network: Network | Matrix, bar: Bar) -> tuple[Solution, dict[str, Any]]:
    """The placement in a file, scored, and the options of `solve` that ask the same question."""
    if not job.places_new:
        for name in (name for name, usual in _OF_SEARCH.items() if job.options[name] != usual):
            flag = "no-polish" if name == "polish" else name.replace("_", "-")
            terminal.warn(f"--{flag} has no effect: without -k nothing is searched.")
    options = job.begin_search(network, bar)
    new, built = job.placement(path, network, "centers")
    then = job.asked_of(path)
    options = then | options | {"existing": list(dict.fromkeys(built + options["existing"]))}
    if job.capacity_column is not None:  # the list of sites may be where the centers' capacities are
        new, options = _with_columns(network, new, options, job.places_new)
    asked = {name: options[name] for name in _OF_EVALUATE if name in options}
    if "capacity" in then:  # a new search might not find as good an assignment as the saved one
        with warnings.catch_warnings(action="ignore"):  # its placement has been read, and remarked on
            whole = opuntia.load(path, network)
        return opuntia.evaluate(network, whole, **asked), options
    given = opuntia.evaluate(network, new, **asked)
    return given, options | {"existing": list(given.existing)}


def _with_columns(
    network: Network | Matrix, centers: list[Any], options: dict[str, Any], places_new: bool
) -> tuple[list[Any], dict[str, Any]]:
    from opuntia.questions.by_site import read_columns
    from opuntia.questions.facilities import by_status

    given = options | {"network": network, "centers": centers}
    closed = by_status(given)
    read_columns(given, places_new)
    del given["network"]
    return [*given.pop("centers"), *closed], given
