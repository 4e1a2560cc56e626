"""The four questions: solve, cover, curve and evaluate."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from opuntia.base.numbers import Number
from opuntia.base.watch import Progress
from opuntia.errors import InfeasibleError, Interrupted
from opuntia.model.assignment import Assignment, Flows, assign
from opuntia.model.locating import locations_of, spots_of
from opuntia.model.matrix import Matrix
from opuntia.model.network import Network
from opuntia.model.question import BySite
from opuntia.model.solution import Solution
from opuntia.questions.curves import never_worse
from opuntia.questions.facilities import with_facilities
from opuntia.questions.posing.options import (
    Locations,
    Method,
    Options,
    Sites,
    Travel,
    checked_cost,
    checked_ks,
)
from opuntia.questions.posing.remedies import remedies, require_share
from opuntia.questions.solving import as_travelled, best_for_each, fewest_for, named_travel, posed


@with_facilities
def solve(
    network: Network | Matrix,
    k: int,
    sites: Sites = "anywhere",
    existing: Locations = (),
    method: Method = "auto",
    exact: bool = False,
    time_limit: float | None = None,
    *,
    progress: Progress | None = None,
    travel: Travel | None = None,
    gap: float = 0,
    polish: bool = True,
    use_all: bool = False,
    share: float | None = None,
    threads: int | None = None,
    within: float | None = None,
    capacity: BySite | None = None,
) -> Solution:
    """Place at most `k` new centers so that the largest weight × distance of a client is least.

    `sites` is "anywhere" (on edges too), "vertices", or a collection of vertex ids and `Location`s. `existing`
    lists the centers already built. With `exact`, the cost and the offsets are `Fraction`s. After `time_limit`
    seconds the best placement so far is returned. `progress(k, lower_bound, cost)` is called after each test.

    `travel` says which way one-way edges are driven: "from-center", as by default, or "to-center". The search stops
    once the cost is within `gap` of its bound. `polish` shortens the mean trip at the same cost, and `use_all` also
    places the centers that the optimum does not need. `threads=1` keeps to one core, and gives the same centers.

    With a `share`, the cost is the distance within which that share of the weight is served. With `within`, the most
    weight is served within that distance. A `capacity` is the most weight that a center takes, for all or by site.

    >>> best = solve(Network.from_edges([("a", "b", 4.0)], weights={"a": 1, "b": 3}), k=1)
    >>> best.cost, best.centers
    (3.0, (Location(edge=0, source='a', target='b', offset=3.0),))

    See Bhattacharya, Das and Dev, "A Subquadratic Time Algorithm for the Weighted k-Center Problem on Cactus Graphs".
    """
    return _best_for(network, [k], Options.among(locals()))[0]


@with_facilities
def curve(
    network: Network | Matrix,
    ks: Iterable[int],
    sites: Sites = "anywhere",
    existing: Locations = (),
    method: Method = "auto",
    exact: bool = False,
    time_limit: float | None = None,
    *,
    progress: Progress | None = None,
    travel: Travel | None = None,
    gap: float = 0,
    polish: bool = True,
    use_all: bool = False,
    share: float | None = None,
    threads: int | None = None,
    within: float | None = None,
    capacity: BySite | None = None,
) -> list[Solution]:
    """What `solve` gives for each of `ks`, in their order, for much less work. `time_limit` is for them all.

    >>> path = Network.from_arrays([0, 1, 2, 3], [1, 2, 3, 4], [1, 1, 1, 1])
    >>> [best.cost for best in curve(path, range(1, 6))]
    [2.0, 1.0, 0.5, 0.5, 0.0]
    """
    return _best_for(network, ks, Options.among(locals()))


def _best_for(network: Network | Matrix, ks: Iterable[int], options: Options) -> list[Solution]:
    solutions: list[Solution] = []
    driver = posed(network, options)
    watch, ks = driver.watch, checked_ks(ks, bool(driver.setting.existing))
    try:
        for solution in best_for_each(driver, ks):
            solutions.append(solution)
    except KeyboardInterrupt:
        if not solutions:
            raise
        watch.interrupted = True
    found = never_worse(solutions)
    if watch.interrupted:
        raise Interrupted(*found.values())
    return [found[k] for k in ks]


@with_facilities
def cover(
    network: Network | Matrix,
    cost: Number,
    sites: Sites = "anywhere",
    existing: Locations = (),
    method: Method = "auto",
    exact: bool = False,
    time_limit: float | None = None,
    *,
    progress: Progress | None = None,
    travel: Travel | None = None,
    gap: float = 0,
    polish: bool = True,
    use_all: bool = False,
    share: float | None = None,
    threads: int | None = None,
    within: float | None = None,
    capacity: BySite | None = None,
) -> Solution:
    """The fewest new centers that reach `cost`, placed as well as that many can be.

    >>> path = Network.from_arrays([0, 1, 2, 3], [1, 2, 3, 4], [1, 1, 1, 1])
    >>> fewest = cover(path, 1.5)
    >>> fewest.k, fewest.cost
    (2, 1.0)
    """
    options = Options.among(locals())
    target = checked_cost(cost, exact)
    best = fewest_for(driver := posed(network, options), target)
    if driver.watch.interrupted:
        raise Interrupted(best)
    return best


@with_facilities
def evaluate(
    network: Network | Matrix,
    centers: Locations | Solution,
    existing: Locations = (),
    exact: bool = False,
    *,
    travel: Travel | None = None,
    share: float | None = None,
    within: float | None = None,
    capacity: BySite | None = None,
) -> Solution:
    """Score a placement: vertex ids and `Location`s, or a `Solution` with its existing centers. No center moves.

    The keywords are as for `solve`. Unless they are given, those of a `Solution` count.

    >>> path = Network.from_arrays([0, 1, 2, 3], [1, 2, 3, 4], [1, 1, 1, 1])
    >>> evaluate(path, [0]).cost
    4.0
    """
    options = Options(exact=exact, travel=travel, share=share, within=within, capacity=capacity)
    network = as_travelled(network, options)
    built = locations_of(network, spots_of(network, () if existing is None else existing, "existing center"))
    known = None
    if isinstance(centers, Solution):
        known = centers._assigned if centers.network is network and not isinstance(centers._assigned, Flows) else None
        options = _as_in(centers, options)
        network = as_travelled(network, options) if isinstance(network, Matrix) and not travel else network
        built = tuple(dict.fromkeys(locations_of(network, spots_of(network, centers.existing, "center")) + built))
        centers = centers.centers
    new = locations_of(network, spots_of(network, centers, "center"))
    capacities = assigned = None
    if options.capacity is not None:
        from opuntia.questions.drivers.capacitated import best_assignment

        capacities, assigned = best_assignment(network, spots_of(network, new + built, "center"), options, known)
    assignment = assign(network, new + built, exact, options.direction, options, assigned)
    _require_served(network, assignment, options)
    solution = Solution(
        cost=assignment.cost,
        lower_bound=Fraction(0) if exact else 0.0,
        optimal=False,
        centers=new,
        k=len(new),
        network=network,
        existing=built,
        question="evaluate",
        stats={"feasibility_tests": 0, **named_travel(network, options)},
        travel=options.direction,
        share=options.share,
        within=options.within,
        served_bound=math.nan if options.within is None else float(network.weight.sum()),
        capacities=capacities,
        _assigned=assigned,
    )
    solution.__dict__["assignment"] = assignment
    return solution


def _as_in(solution: Solution, given: Options) -> Options:
    """The solution's way of travel and its rule, unless others are given."""
    travel = solution.stats.get("travel") if isinstance(solution.network, Matrix) else solution.travel
    options = replace(given, travel=given.travel or travel)
    if given.counts_people:
        return options
    capacity = solution.capacities and dict(zip(solution.centers + solution.existing, solution.capacities, strict=True))
    return replace(options, share=solution.share, within=solution.within, capacity=capacity or None)


def _require_served(network: Network | Matrix, assignment: Assignment, options: Options) -> None:
    """A placement that the user brought must reach all who count."""
    if options.share is not None:
        return require_share(network, assignment.center >= 0, options.share, "These centers")
    if options.within is None and len(stranded := np.flatnonzero((assignment.center < 0) & (network.weight > 0))):
        cause = "it has no trip to any"
        if isinstance(network, Network):
            cause = "its component of the network has none" if network.oneway is None else "no open way joins it to one"
        raise InfeasibleError(
            f"No center can serve the client {network.ids[int(stranded[0])]!r}: {cause}. Add a center there. "
            f"{remedies(network)}"
        )
