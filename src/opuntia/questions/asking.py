"""The four questions: solve, cover, curve and evaluate."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from opuntia.assignment import assign
from opuntia.base.numbers import Number
from opuntia.base.watch import Progress
from opuntia.errors import Interrupted
from opuntia.locating import locations_of, spots_of
from opuntia.matrix import Matrix
from opuntia.network import Network
from opuntia.questions.feasibility import require_served
from opuntia.questions.options import Method, Options, Sites, Travel, checked_cost, checked_ks
from opuntia.questions.setting import checked_network
from opuntia.questions.solving import best_for_each, fewest_for, setting_for
from opuntia.solution import Solution


def solve(
    network: Network | Matrix,
    k: int,
    sites: Sites = "anywhere",
    existing: Iterable[Any] = (),
    method: Method = "auto",
    exact: bool = False,
    time_limit: float | None = None,
    *,
    progress: Progress | None = None,
    travel: Travel = "from-center",
    gap: float = 0,
    polish: bool = True,
    use_all: bool = False,
    share: float | None = None,
    threads: int | None = None,
) -> Solution:
    """Place at most `k` new centers so that the largest weight × distance of a client is least.

    `sites` is "anywhere" (on edges too), "vertices", or a collection of vertex ids and `Location`s. `existing`
    lists the centers already built. With `exact`, the cost and the offsets are `Fraction`s. After `time_limit`
    seconds the best placement so far is returned. `progress(k, lower_bound, cost)` is called after each test.

    `travel` says which way one-way edges are driven: "from-center" or "to-center". The search stops once the cost is
    within `gap` of its bound. `polish` shortens the mean trip at the same cost, and `use_all` also places the centers
    that the optimum does not need. With a `share`, the cost is the distance within which that share of the weight is
    served. `threads=1` keeps to one core, and gives the same centers.

    >>> best = solve(Network.from_edges([("a", "b", 4.0)], weights={"a": 1, "b": 3}), k=1)
    >>> best.cost, best.centers
    (3.0, (Location(edge=0, source='a', target='b', offset=3.0),))

    See Bhattacharya, Das and Dev, "A Subquadratic Time Algorithm for the Weighted k-Center Problem on Cactus Graphs".
    """
    return _best_for(network, [k], Options.among(locals()))[0]


def curve(
    network: Network | Matrix,
    ks: Iterable[int],
    sites: Sites = "anywhere",
    existing: Iterable[Any] = (),
    method: Method = "auto",
    exact: bool = False,
    time_limit: float | None = None,
    *,
    progress: Progress | None = None,
    travel: Travel = "from-center",
    gap: float = 0,
    polish: bool = True,
    use_all: bool = False,
    share: float | None = None,
    threads: int | None = None,
) -> list[Solution]:
    """What `solve` gives for each of `ks`, in their order, for much less work. `time_limit` is for them all.

    >>> path = Network.from_arrays([0, 1, 2, 3], [1, 2, 3, 4], [1, 1, 1, 1])
    >>> [best.cost for best in curve(path, range(1, 6))]
    [2.0, 1.0, 0.5, 0.5, 0.0]
    """
    return _best_for(network, ks, Options.among(locals()))


def _best_for(network: Network | Matrix, ks: Iterable[int], options: Options) -> list[Solution]:
    watch, setting = options.watch(), setting_for(network, options)
    ks = checked_ks(ks, bool(setting.existing))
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
    network: Network | Matrix,
    cost: Number,
    sites: Sites = "anywhere",
    existing: Iterable[Any] = (),
    method: Method = "auto",
    exact: bool = False,
    time_limit: float | None = None,
    *,
    progress: Progress | None = None,
    travel: Travel = "from-center",
    gap: float = 0,
    polish: bool = True,
    use_all: bool = False,
    share: float | None = None,
    threads: int | None = None,
) -> Solution:
    """The fewest new centers that reach `cost`, placed as well as that many can be.

    >>> path = Network.from_arrays([0, 1, 2, 3], [1, 2, 3, 4], [1, 1, 1, 1])
    >>> fewest = cover(path, 1.5)
    >>> fewest.k, fewest.cost
    (2, 1.0)
    """
    options = Options.among(locals())
    watch, target, setting = options.watch(), checked_cost(cost, exact), setting_for(network, options)
    best = fewest_for(setting, target, watch)
    if watch.interrupted:
        raise Interrupted(best)
    return best


def evaluate(
    network: Network | Matrix,
    centers: Iterable[Any] | Solution,
    existing: Iterable[Any] = (),
    exact: bool = False,
    *,
    travel: Travel | None = None,
    share: float | None = None,
) -> Solution:
    """Score a placement: vertex ids and `Location`s, or a `Solution` with its existing centers. Nothing is searched.

    `travel` and `share` are as for `solve`. Unless they are given, those of a `Solution` count.

    >>> path = Network.from_arrays([0, 1, 2, 3], [1, 2, 3, 4], [1, 1, 1, 1])
    >>> evaluate(path, [0]).cost
    4.0
    """
    checked_network(network)
    if isinstance(centers, Solution):
        travel, share = centers.travel if travel is None else travel, centers.share if share is None else share
    options = Options(exact=exact, travel="from-center" if travel is None else travel, share=share)
    built = locations_of(network, spots_of(network, () if existing is None else existing, "existing center"))
    if isinstance(centers, Solution):
        built = tuple(dict.fromkeys(locations_of(network, spots_of(network, centers.existing, "center")) + built))
        centers = centers.centers
    new = locations_of(network, spots_of(network, centers, "center"))
    assignment = assign(network, new + built, exact, options.travel, options.share)
    require_served(network, assignment, options.share)
    zero, asked = Fraction(0) if exact else 0.0, dict[str, Any](travel=options.travel, share=options.share)
    solution = Solution(
        assignment.cost, zero, False, new, len(new), network, built, "evaluate", stats={"feasibility_tests": 0}, **asked
    )
    solution.__dict__["assignment"] = assignment
    return solution
