"""The commands solve, cover, curve and evaluate."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

import opuntia
from opuntia.cli.given import scored
from opuntia.cli.job import Job
from opuntia.cli.progress import Bar
from opuntia.cli.values import Trip, check_k, parse_budgets, parse_ks, parse_target
from opuntia.errors import InputError, Interrupted
from opuntia.report.answer import Answer

if TYPE_CHECKING:
    from opuntia.model.matrix import Matrix
    from opuntia.model.network import Network

_K = Option("-k", metavar="K", help="How many new centers to place. With --budget it may be left out.")


def solve(job: Job, k: Annotated[int | None, _K] = None) -> None:
    """Place k centers, or spend a budget, as well as can be.

    Unless another goal is given, the largest weight x trip of a client is made least.

    For example: opuntia solve edges.csv --nodes nodes.csv -k 5 -o map.html
    """
    check_k(k, job.options)

    def ask(network: Network | Matrix, bar: Bar) -> Answer:
        return Answer(opuntia.solve(network, k, **job.begin_search(network, bar)))

    job.run(ask)


def cover(
    job: Job,
    cost: Annotated[
        str, Option("--cost", metavar="C", help="The cost or trip to reach, as 6.5, 13/2 or 8min.", show_default=False)
    ],
) -> None:
    """Find the fewest or cheapest centers that reach a target.

    For example, to bring every client within 15: opuntia cover edges.csv --cost 15 --unweighted
    """
    target = parse_target(cost)
    if job.options["within"] is not None:
        raise InputError("cover does not take --within. Give that trip as --cost, with --unweighted or a --share.")

    def ask(network: Network | Matrix, bar: Bar) -> Answer:
        from opuntia.report.summary.terms import are_ones

        options = job.begin_search(network, bar)
        is_trip = options.get("goal") == "mean" or options.keys() & {"share", "capacity"} or are_ones(network.weight)
        if isinstance(target, Trip) and not is_trip:
            raise InputError(
                f"{target.typed}, a trip, but the cost is weight x trip. Add --unweighted, or drop the unit."
            )
        return Answer(opuntia.cover(network, target.on(network) if isinstance(target, Trip) else target, **options))

    job.run(ask)


def curve(
    job: Job,
    k: Annotated[
        str | None, Option("-k", metavar="RANGE", help="As 1-20, 1,2,5 or 10-100:10. Or give --budget a range.")
    ] = None,
) -> None:
    """Show what each k or budget achieves, and at which sites.

    For example: opuntia curve edges.csv -k 1-20 -o chart.png
    """
    ks = None if k is None else parse_ks(k)
    check_k(ks[0] if ks else None, job.options)
    budgets = 1 if job.options["budget"] is None else len(parse_budgets(job.options["budget"]))
    if budgets > 1 and ks and len(ks) > 1:
        raise InputError("-k and --budget are both ranges. Give one of them a single number.")
    job = replace(job, kind="curve")

    def ask(network: Network | Matrix, bar: Bar) -> Answer:
        options = job.begin_search(network, bar, budgets * len(ks or [k]))
        if ks is None and budgets == 1:
            options["budget"] = [options["budget"]]
        return Answer.of(opuntia.curve(network, ks[0] if ks and budgets > 1 else ks, **options))

    job.run(ask)


def evaluate(
    job: Job,
    centers: Annotated[
        Path, Option("--centers", metavar="FILE", help="A table of ids or a saved solution.", show_default=False)
    ],
    k: Annotated[
        int | None, Option("-k", metavar="K", help="Also show the optimum for k, or for --budget, and the gain.")
    ] = None,
) -> None:
    """Score a placement of your own, or a saved solution.

    For example: opuntia evaluate edges.csv --centers depots.csv -k 3
    """
    job = replace(job, places_new=k is not None or job.options["budget"] is not None)
    if not job.places_new and job.options["sites"].lower() != "anywhere" and not job.has_columns:
        raise InputError("--sites says where the optimum may put its centers. Add -k to see it, or leave --sites out.")
    if k is None and job.options["close"]:
        raise InputError("--close says what the optimum may give up. Add -k to see it, or leave --close out.")

    def ask(network: Network | Matrix, bar: Bar) -> Answer:
        given, options = scored(job, centers, network, bar)
        try:
            return Answer(given, best=opuntia.solve(network, k, **options) if job.places_new else None)
        except Interrupted as stop:
            return Answer(given, best=stop.solution, hurried=True)

    job.run(ask)
