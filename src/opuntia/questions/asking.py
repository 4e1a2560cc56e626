"""The questions that place centers: solve, curve and cover."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from opuntia.base.numbers import Number
from opuntia.base.watch import Progress
from opuntia.errors import InputError, Interrupted
from opuntia.model.matrix import Matrix
from opuntia.model.network import Network
from opuntia.model.question import BySite, Goal
from opuntia.model.solution import Solution
from opuntia.questions.curves import never_worse, without_bound
from opuntia.questions.facilities import with_facilities
from opuntia.questions.posing.options import (
    Locations,
    Method,
    Options,
    Sites,
    Travel,
    checked_cost,
    checked_k,
    checked_ks,
)
from opuntia.questions.solving import best_for_each, fewest_for, is_mixed, mixed, passed, posed

if TYPE_CHECKING:
    from opuntia.questions.drivers.driver import Driver
    from opuntia.questions.drivers.mixed import Mixed


@with_facilities
def solve(
    network: Network | Matrix,
    k: int | None,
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
    goal: Goal = "worst",
    longest: float | None = None,
    budget: float | None = None,
    price: BySite | None = None,
    close: int = 0,
    backup: int = 0,
    split: bool = False,
) -> Solution:
    """Place at most `k` new centers so that the largest weight × distance of a client is least.

    `sites` is "anywhere" (on edges too), "vertices", or a collection of vertex ids and `Location`s. `existing`
    lists the centers already built. With `exact`, the cost and the offsets are `Fraction`s. After `time_limit`
    seconds the best placement so far is returned. `progress(k, lower_bound, cost)` is called after each test.

    `travel` says which way one-way edges are driven: "from-center", as by default, or "to-center". The search stops
    once the cost is within `gap` of its bound. `polish` shortens the mean trip at the same cost, and `use_all` also
    places the centers that the optimum does not need. `threads=1` keeps to one core, and gives the same centers.

    With a `share`, the cost is the distance within which that share of the weight is served. With `within`, the most
    weight is served within that distance. A `capacity` is the most weight that a center takes, for all or by site;
    with `split`, a client may go to several. With `goal="mean"`, the people's mean trip is least.

    Every goal takes these limits. Nobody's trip is beyond `longest`. The new centers' `price`s, one for all or by site,
    sum to at most `budget`, and `k` may then be None. Of the existing centers, `close` are given up, or moved. A trip
    is that to the nearest center once the `backup` nearest are out. With any of these, centers stand at vertices.

    >>> best = solve(Network.from_edges([("a", "b", 4.0)], weights={"a": 1, "b": 3}), k=1)
    >>> best.cost, best.centers
    (3.0, (Location(edge=0, source='a', target='b', offset=3.0),))

    See Bhattacharya, Das and Dev, "A Subquadratic Time Algorithm for the Weighted k-Center Problem on Cactus Graphs".
    """
    return _best_for(network, [k], Options.among(locals()))[0]


@with_facilities
def curve(
    network: Network | Matrix,
    ks: Iterable[int] | int | None,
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
    goal: Goal = "worst",
    longest: float | None = None,
    budget: float | Iterable[float] | None = None,
    price: BySite | None = None,
    close: int = 0,
    backup: int = 0,
    split: bool = False,
) -> list[Solution]:
    """What `solve` gives for each of `ks`, in their order, for much less work. `time_limit` is for them all.

    With several budgets there is one solution for each of those, and `ks` is one k or None.

    >>> path = Network.from_arrays([0, 1, 2, 3], [1, 2, 3, 4], [1, 1, 1, 1])
    >>> [best.cost for best in curve(path, range(1, 6))]
    [2.0, 1.0, 0.5, 0.5, 0.0]
    """
    if isinstance(budget, Iterable):
        asked = [Options.among({**given, "budget": each}) for given in [locals()] for each in budget]
        return _for_budgets(network, ks, asked)
    return _best_for(network, ks, Options.among(locals()))


def _for_budgets(network: Network | Matrix, k: Iterable[int] | int | None, asked: list[Options]) -> list[Solution]:
    ks = list(k) if isinstance(k, Iterable) else [k]
    if not asked or len(ks) != 1:
        raise InputError("A curve steps through either ks or budgets. Give at least one budget, and one k or None.")
    return _each_in_turn(mixed(network, asked[0]), [(ks[0], options.budget) for options in asked])


def _each_in_turn(driver: Mixed, limits: list[tuple[int | None, float | None]]) -> list[Solution]:
    """For each k and budget. The smaller go first, and the larger start from their plans."""
    limits = [(checked_k(k, driver.options, bool(driver.sites.built)), budget) for k, budget in limits]
    rising = sorted(set(limits), key=lambda pair: (pair[0] or 0, pair[1] or 0))
    found: dict[tuple[int | None, float | None], Solution] = {}
    try:
        for done, (k, budget) in enumerate(rising):
            asked = replace(driver.asked, k=k, budget=budget)
            if found and driver.watch.expired:
                found[k, budget] = without_bound(found[rising[done - 1]], asked)
            else:
                found[k, budget] = passed(driver, driver.best(asked, 1 / (len(rising) - done)))
            if driver.watch.interrupted:
                break
    except KeyboardInterrupt:
        if not found:
            raise
        driver.watch.interrupted = True
    if driver.watch.interrupted:
        raise Interrupted(*found.values())
    return [found[pair] for pair in limits]


def _best_for(network: Network | Matrix, ks: Any, options: Options) -> list[Solution]:
    if is_mixed(network, options):
        listed = list(ks) if isinstance(ks, Iterable) else []
        return _each_in_turn(mixed(network, options), [(k, options.budget) for k in listed or checked_ks((), True)])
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
    goal: Goal = "worst",
    longest: float | None = None,
    budget: float | None = None,
    price: BySite | None = None,
    close: int = 0,
    backup: int = 0,
    split: bool = False,
) -> Solution:
    """The fewest new centers that reach `cost`, placed as well as that many can be. With prices, the cheapest.

    For the mean, `cost` is the mean trip.

    >>> path = Network.from_arrays([0, 1, 2, 3], [1, 2, 3, 4], [1, 1, 1, 1])
    >>> fewest = cover(path, 1.5)
    >>> fewest.k, fewest.cost
    (2, 1.0)
    """
    options = Options.among(locals())
    target = checked_cost(cost, exact)
    driver: Mixed | Driver
    if is_mixed(network, options):
        best = passed(driver := mixed(network, options), driver.fewest(float(target)))
    else:
        best = fewest_for(driver := posed(network, options), target)
    if driver.watch.interrupted:
        raise Interrupted(best)
    return best
