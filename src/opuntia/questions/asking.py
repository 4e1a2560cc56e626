"""The four questions: solve, cover, curve and evaluate."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import numpy as np

from opuntia.assignment import assign
from opuntia.base.numbers import Number
from opuntia.base.watch import Progress
from opuntia.errors import InfeasibleError, Interrupted
from opuntia.locating import locations_of, spots_of
from opuntia.network import Network
from opuntia.questions.feasibility import require_centers, require_sites
from opuntia.questions.options import Method, Options, Sites, checked_cost, checked_ks
from opuntia.questions.setting import Setting, checked_network
from opuntia.questions.solving import best_for_each, fewest_for
from opuntia.solution import Solution


def solve(
    network: Network,
    k: int,
    sites: Sites = "anywhere",
    existing: Iterable[Any] = (),
    method: Method = "auto",
    exact: bool = False,
    time_limit: float | None = None,
    *,
    progress: Progress | None = None,
) -> Solution:
    """Place at most `k` new centers so that the largest weight × distance of a client is least.

    `sites` is "anywhere" (on edges too), "vertices", or a collection of vertex ids and `Location`s. `existing`
    lists the centers already built. With `exact`, the cost and the offsets are `Fraction`s. After `time_limit`
    seconds the best placement so far is returned. `progress(k, lower_bound, cost)` is called after each test.

    >>> best = solve(Network.from_edges([("a", "b", 4.0)], weights={"a": 1, "b": 3}), k=1)
    >>> best.cost, best.centers
    (3.0, (Location(edge=0, source='a', target='b', offset=3.0),))

    See Bhattacharya, Das and Dev, "A Subquadratic Time Algorithm for the Weighted k-Center Problem on Cactus Graphs".
    """
    return _best_for(network, [k], Options.among(locals()))[0]


def curve(
    network: Network,
    ks: Iterable[int],
    sites: Sites = "anywhere",
    existing: Iterable[Any] = (),
    method: Method = "auto",
    exact: bool = False,
    time_limit: float | None = None,
    *,
    progress: Progress | None = None,
) -> list[Solution]:
    """What `solve` gives for each of `ks`, in their order, for much less work. `time_limit` is for them all.

    >>> path = Network.from_arrays([0, 1, 2, 3], [1, 2, 3, 4], [1, 1, 1, 1])
    >>> [best.cost for best in curve(path, range(1, 6))]
    [2.0, 1.0, 0.5, 0.5, 0.0]
    """
    return _best_for(network, ks, Options.among(locals()))


def _best_for(network: Network, ks: Iterable[int], options: Options) -> list[Solution]:
    watch, setting = options.watch(), Setting(network, options)
    require_sites(setting)
    ks = checked_ks(ks, bool(setting.existing))
    require_centers(setting, min(ks))
    found: dict[int, Solution] = {}
    try:
        for solution in best_for_each(setting, ks, watch):
            found[solution.k] = solution
    except KeyboardInterrupt:
        if not found:
            raise
        watch.interrupted = True
    if watch.interrupted:
        raise Interrupted(*(found[k] for k in sorted(found)))
    return [found[k] for k in ks]


def cover(
    network: Network,
    cost: Number,
    sites: Sites = "anywhere",
    existing: Iterable[Any] = (),
    method: Method = "auto",
    exact: bool = False,
    time_limit: float | None = None,
    *,
    progress: Progress | None = None,
) -> Solution:
    """The fewest new centers that reach `cost`, placed as well as that many can be.

    >>> path = Network.from_arrays([0, 1, 2, 3], [1, 2, 3, 4], [1, 1, 1, 1])
    >>> fewest = cover(path, 1.5)
    >>> fewest.k, fewest.cost
    (2, 1.0)
    """
    options = Options.among(locals())
    watch, target, setting = options.watch(), checked_cost(cost, exact), Setting(network, options)
    require_sites(setting)
    best = fewest_for(setting, target, watch)
    if watch.interrupted:
        raise Interrupted(best)
    return best


def evaluate(
    network: Network, centers: Iterable[Any] | Solution, existing: Iterable[Any] = (), exact: bool = False
) -> Solution:
    """Score a placement: vertex ids and `Location`s, or a `Solution` with its existing centers. Nothing is searched.

    >>> path = Network.from_arrays([0, 1, 2, 3], [1, 2, 3, 4], [1, 1, 1, 1])
    >>> evaluate(path, [0]).cost
    4.0
    """
    checked_network(network)
    built = locations_of(network, spots_of(network, () if existing is None else existing, "existing center"))
    if isinstance(centers, Solution):
        built = tuple(dict.fromkeys(locations_of(network, spots_of(network, centers.existing, "center")) + built))
        centers = centers.centers
    new = locations_of(network, spots_of(network, centers, "center"))
    assignment = assign(network, new + built, exact)
    if len(stranded := np.flatnonzero((assignment.center < 0) & (network.weight > 0))):
        raise InfeasibleError(
            f"No center can serve the client {network.ids[int(stranded[0])]!r}: its component of the network has "
            "none. Add a center there."
        )
    zero = Fraction(0) if exact else 0.0
    solution = Solution(
        assignment.cost, zero, False, new, len(new), network, built, "evaluate", stats={"feasibility_tests": 0}
    )
    solution.__dict__["assignment"] = assignment
    return solution
