"""Score a given plan."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from opuntia.base.shares import REACHED
from opuntia.base.wording import number
from opuntia.errors import InfeasibleError, Interrupted
from opuntia.model.assignment import Assignment, assign
from opuntia.model.locating import locations_of, spots_of
from opuntia.model.location import Location
from opuntia.model.matrix import Matrix
from opuntia.model.network import Network
from opuntia.model.question import BySite, Goal, Question
from opuntia.model.solution import Solution
from opuntia.questions.facilities import with_facilities
from opuntia.questions.gate import Spoilt, check_limits
from opuntia.questions.posing.options import Locations, Options, Travel
from opuntia.questions.posing.remedies import remedies, require_share
from opuntia.questions.solving import as_travelled, mixed, named_travel, passed

_SECONDS = 20.0  # for who goes where, unless a time limit is given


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
    goal: Goal = "worst",
    longest: float | None = None,
    price: BySite | None = None,
    backup: int = 0,
    split: bool = False,
    time_limit: float | None = None,
) -> Solution:
    """Score a placement: vertex ids and `Location`s, or a `Solution` with its existing centers. No center moves.

    The keywords are as for `solve`. Unless they are given, those of a `Solution` count.

    With capacities it seeks who best goes where, for `time_limit` seconds or else 20. The solution's bound is then
    what no assignment to these centers can beat, and it equals the value once that is proved the best.

    >>> path = Network.from_arrays([0, 1, 2, 3], [1, 2, 3, 4], [1, 1, 1, 1])
    >>> evaluate(path, [0]).cost
    4.0
    """
    given, known = dict(locals(), existing=()), centers if isinstance(centers, Solution) else None
    options = Options.among(given if known is None else _as_in(known, given))
    network = as_travelled(network, options if travel or isinstance(network, Matrix) else Options())
    built = _located(network, () if existing is None else existing, "existing center")
    if known is not None:
        built, centers = tuple(dict.fromkeys(_located(network, known.existing, "center") + built)), known.centers
    new = _located(network, centers, "center")
    solution = _by_nearest(network, new, built, options) if options.capacity is None else None
    solution = solution or _with_capacities(network, new, built, options, known)
    vars(solution).update(question="evaluate", optimal=False, closed=() if known is None else known.closed)
    if options.price is not None:
        from opuntia.questions.posing.sites import NOWHERE, Sites

        priced = Sites(
            network, NOWHERE, spots := spots_of(network, new, "center"), replace(options, capacity=None, split=False)
        )
        prices, price = priced.price[priced.find(spots)].tolist(), priced.as_asked(options.price, priced.price)
        vars(solution).update(prices=tuple(prices), asked=replace(solution.asked, price=price))
    return solution


def _located(network: Network | Matrix, given: object, role: str) -> tuple[Location, ...]:
    return locations_of(network, spots_of(network, given, role))


def _as_in(solution: Solution, given: dict[str, object]) -> dict[str, object]:
    """The solution's way of travel and its question, unless another is given. A goal or capacities make another."""
    travel = solution.stats.get("travel") if isinstance(solution.network, Matrix) else solution.travel
    own, names = solution.asked.arguments, ["price"]
    if given["goal"] == "worst" and all(given[name] is None for name in ("share", "within", "capacity")):
        names += ["goal", "share", "within", "longest", "backup", "capacity", "split"]
    unsaid = {name: own[name] for name in names if name in own and _is_default(name, given[name])}
    return {**given, **unsaid, "travel": given["travel"] or travel}


def _is_default(name: str, value: object) -> bool:
    return value is None or (name in ("goal", "backup", "split") and value == getattr(Question, name))


def _by_nearest(
    network: Network | Matrix, new: tuple[Location, ...], built: tuple[Location, ...], options: Options
) -> Solution:
    asked = replace(Question(**options.arguments), price=None)
    assignment = assign(network, new + built, options.exact, options.direction, asked)
    _require_served(network, assignment, asked)
    solution = Solution(
        cost=assignment.cost,
        lower_bound=Fraction(0) if options.exact else 0.0,
        optimal=False,
        centers=new,
        k=len(new),
        network=network,
        existing=built,
        stats={"feasibility_tests": 0, **named_travel(network, options)},
        travel=options.direction,
        share=asked.share,
        within=asked.within,
        served=assignment.served if asked.leaves_out else math.nan,
        served_bound=math.nan if asked.within is None else float(network.weight.sum()),
        asked=asked,
        mean_bound=0.0 if asked.goal == "mean" else None,
    )
    vars(solution)["assignment"] = assignment
    return solution


def _with_capacities(
    network: Network | Matrix,
    new: tuple[Location, ...],
    built: tuple[Location, ...],
    options: Options,
    known: Solution | None,
) -> Solution:
    """It is no worse than the `known` assignment, if that fits."""
    seconds = _SECONDS if options.time_limit is None else options.time_limit
    driver = mixed(network, replace(options, sites=(), existing=new + built, price=None, time_limit=seconds), True)
    if known is not None and known.network is network and known.centers + known.existing == new + built:
        with suppress(Spoilt):
            capacities = tuple(driver.sites.capacity.tolist())
            check_limits(known := replace(known, capacities=capacities, asked=driver.asked, closed=()))
            driver.know(known.assignment, driver.asked.split)
    best = passed(driver, driver.best(driver.asked))
    vars(best).update(centers=new, existing=built, k=len(new), sites="anywhere", _sites=None)
    vars(best)["asked"] = replace(best.asked, k=len(new))
    if driver.watch.interrupted:
        raise Interrupted(replace(best, question="evaluate", optimal=False))
    return best


def _require_served(network: Network | Matrix, assignment: Assignment, asked: Question) -> None:
    """A placement that the user brought must reach all who count."""
    trips = np.where(network.weight > 0, assignment.distance, 0)
    if asked.share is not None:
        require_share(network, assignment.center >= 0, asked.share, "These centers")
    serves_all = asked.aim in ("worst", "mean") or asked.longest is not None
    if serves_all and len(stranded := np.flatnonzero((assignment.center < 0) & (network.weight > 0))):
        cause = "it has no trip to any"
        if isinstance(network, Network):
            cause = "its component of the network has none" if network.oneway is None else "no open way joins it to one"
        cause = f"backup = {asked.backup} needs {asked.backup + 1} in its reach" if asked.backup else cause
        raise InfeasibleError(
            f"No center can serve the client {network.ids[int(stranded[0])]!r}: {cause}. Add a center there. "
            f"{remedies(network)}"
        )
    if asked.longest is not None and trips.max(initial=0) > asked.longest * REACHED:
        raise InfeasibleError(
            f"These centers do not keep longest = {number(asked.longest)}: the client "
            f"{network.ids[int(trips.argmax())]!r} has a trip of {number(trips.max())}. Allow that, or add a center."
        )
