"""The commands solve, cover, curve and evaluate."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

import opuntia
from opuntia.cli.job import Job
from opuntia.cli.progress import Bar
from opuntia.cli.values import (
    check_k,
    parse_cost,
    parse_ks,
)
from opuntia.errors import InputError, Interrupted
from opuntia.report.answer import Answer

if TYPE_CHECKING:
    from opuntia.matrix import Matrix
    from opuntia.network import Network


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
    job = replace(job, curve=True)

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
    if k is None and job.options["sites"].lower() != "anywhere":
        raise InputError("--sites says where the optimum may put its centers. Add -k to see it, or leave --sites out.")
    job = replace(job, centers=centers)

    def ask(network: Network | Matrix, bar: Bar) -> Answer:
        new, built = job.placement(centers, network, "centers")
        options = job.begin_search(network, bar)
        options["existing"] = list(dict.fromkeys(built + options["existing"]))
        from opuntia.io import saved

        options = (saved.load_question(centers) if saved.is_saved(centers) else {}) | options
        asked = {name: options[name] for name in ("existing", "exact", "travel", "share") if name in options}
        given = opuntia.evaluate(network, new, **asked)
        try:
            return Answer(given, best=None if k is None else opuntia.solve(network, k, **options))
        except Interrupted as stop:
            return Answer(given, best=stop.solution, hurried=True)

    job.run(ask)
