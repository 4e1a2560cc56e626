"""The way out: every answer is scored as the user receives it, by the code of `evaluate` and none of the solvers'."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from opuntia.base.arrays import Places, Values, frozen, greatest_product
from opuntia.base.jit import kernel, prefetch, unsigned
from opuntia.base.numbers import Number
from opuntia.base.outcome import TOLERANCE
from opuntia.base.shares import REACHED, people_of
from opuntia.model.assignment import assign
from opuntia.model.locating import Spots, buildable_vertices, outward, seeds_of, spots_of
from opuntia.model.network import Network
from opuntia.model.solution import Solution
from opuntia.solvers.cactus.contract import components

_AGREE = 1e-9  # the share by which a cost may differ from what its centers pay
_AHEAD = 32  # edges


class Spoilt(Exception):
    """The centers do not do what is said of them."""


def checked(solution: Solution, likely_trips: Values | None = None) -> Solution:
    """The same, or better if its centers are. `likely_trips` are not believed: they only save the search for them."""
    _check_centers(solution, spots := spots_of(solution.network, solution.centers, "center"))
    if solution.asked.limits or solution.asked.goal == "mean":
        check_limits(solution)
    if solution.within is not None:
        return _as_served(solution)
    if solution.mean_bound is not None:
        return _as_mean(solution, solution.mean_bound)
    paid, cost = _paid(solution, spots, likely_trips), solution.cost
    margin = _AGREE if isinstance(paid, float) else 0
    if not (solution.lower_bound * (1 - margin) <= paid <= cost * (1 + margin)):
        raise Spoilt(f"the centers cost {paid}, where {solution.lower_bound} to {cost} was expected")
    if solution.target is not None and paid > solution.target * (1 + margin):
        raise Spoilt(f"the centers cost {paid}, and {solution.target} was asked for")
    if (
        paid >= cost * (1 - (TOLERANCE if margin else 0))
        or cost == solution.lower_bound
        or type(paid) is not type(cost)
    ):
        return solution
    is_optimal = paid <= solution.lower_bound * (1 + (TOLERANCE if margin else 0))
    return _with(solution, cost=paid, lower_bound=paid if is_optimal else solution.lower_bound, optimal=is_optimal)


def _check_centers(solution: Solution, spots: Spots) -> None:
    network = solution.network
    if len(solution.centers) > solution.k:
        raise Spoilt(f"there are {len(solution.centers)} centers for k = {solution.k}")
    if solution._sites is not None:
        are_allowed = _are_among(spots, spots_of(network, solution._sites, "site"))
    else:
        are_allowed = solution.sites == "anywhere" or not len(spots.edge)
        if isinstance(network, Network) and network.buildable is not None:
            at_vertices = buildable_vertices(network)[spots.vertex[spots.vertex >= 0]]
            are_allowed &= bool(at_vertices.all() and network.buildable[spots.edge].all())
    if not are_allowed:
        raise Spoilt("a center is on no allowed site")


def _are_among(spots: Spots, sites: Spots) -> bool:
    near = np.flatnonzero(np.isin(sites.edge, spots.edge)).tolist()
    inside = {(sites.edge.item(i), float(sites.offset[i])) for i in near}
    at_vertices = np.isin(spots.vertex[spots.vertex >= 0], sites.vertex, kind="table").all()
    return bool(at_vertices) and inside.issuperset(zip(spots.edge.tolist(), map(float, spots.offset), strict=True))


def check_limits(solution: Solution) -> None:
    new, kept, assignment = solution.centers, solution.existing, solution.assignment
    if len(set(new) - set(kept)) < len(new):
        raise Spoilt("two centers share a site")
    if breach := solution.asked.breach(assignment, len(new), len(kept), len(solution.closed), solution.spent):
        raise Spoilt(breach)
    if solution.capacities is not None:
        (client, center, people), own = assignment.flows, people_of(solution.network)
        if len(set(new + kept)) != len(solution.capacities):
            raise Spoilt("two centers share a site")
        if (np.bincount(center, people, len(new + kept)) > np.array(solution.capacities) * (1 + 1e-12)).any():
            raise Spoilt("a center is over its capacity")
        if (people < 0).any() or (np.bincount(client, people, len(own)) > own * (1 + 1e-12)).any():
            raise Spoilt("a client sends more people than it has")


def _as_mean(solution: Solution, bound: float) -> Solution:
    mean = float(solution.mean)
    is_met = mean <= bound * (1 + _AGREE)
    if mean < bound * (1 - _AGREE) or (solution.optimal and solution.question == "solve" and not is_met):
        raise Spoilt(f"the mean trip is {mean}, with a bound of {bound}")
    if solution.target is not None and mean > solution.target * (1 + _AGREE):
        raise Spoilt(f"the mean trip is {mean}, and {solution.target} was asked for")
    return _with(solution, cost=solution.assignment.cost, mean_bound=mean if is_met else bound)


def _with(solution: Solution, **figures: Any) -> Solution:
    """The same plan, which need not be scored again."""
    other = replace(solution, **figures)
    if "assignment" in vars(solution):
        vars(other)["assignment"] = solution.assignment
    return other


def _as_served(solution: Solution) -> Solution:
    assignment = solution.assignment
    served, bound = assignment.served, solution.served_bound
    rounding = 1e-14 * float(solution.network.weight.sum())
    if not solution.served / REACHED - rounding <= served <= bound * REACHED + rounding:
        raise Spoilt(f"the centers serve {served}, where {solution.served} to {bound} was expected")
    is_optimal = solution.optimal or served >= bound
    return _with(
        solution, cost=assignment.cost, served=served, served_bound=served if is_optimal else bound, optimal=is_optimal
    )


def _paid(solution: Solution, spots: Spots, likely_trips: Values | None) -> Number:
    network, centers = solution.network, solution.centers + solution.existing
    if solution.share is not None or solution.asked.limits:
        return solution.assignment.cost
    if likely_trips is None or not isinstance(network, Network):
        return assign(network, centers, not isinstance(solution.cost, float), solution.travel).cost
    built = spots_of(network, solution.existing, "center")
    every = Spots(np.append(spots.vertex, built.vertex), np.append(spots.edge, built.edge), spots.offset + built.offset)
    play = 1e-11 * float(solution.cost) / (float(network.weight.max()) or 1.0)
    if not _are_shortest(network, every, solution.travel, likely_trips, play):
        return assign(network, centers, False, solution.travel).cost
    trips = likely_trips if network.leg is None else likely_trips + network.leg
    return greatest_product(
        network.weight, np.where(network.weight > 0, trips, 0) if trips.max() == math.inf else trips
    )[1]


def _are_shortest(network: Network, spots: Spots, travel: str, trips: Values, play: float) -> bool:
    """They are, to within `play`, if no edge or center shortens one, and each has a way back to a center."""
    (vertex, distance), (source, target) = seeds_of(network, spots, False, travel)[0], outward(network, travel)
    has_way = trips == math.inf
    has_way[vertex[trips[vertex] >= distance - play]] = True
    oneway = frozen(np.zeros(0, np.bool_)) if network.oneway is None else network.oneway
    if (trips[vertex] > distance + play).any() or not _hold(
        frozen(source), frozen(target), network.length, oneway, trips, has_way
    ):
        return False
    if has_way.all():
        return True
    level = (trips[source] == trips[target]) & (network.length == 0) & ~(oneway if len(oneway) else np.False_)
    group, count = components(len(trips), source[level], target[level])
    return bool(np.bincount(group, has_way, count).all())


@kernel
def _hold(
    source: Places, target: Places, length: Values, oneway: NDArray[np.bool_], trips: Values, has_way: NDArray[np.bool_]
) -> bool:
    """Whether no edge shortens a trip. It marks the vertices whose trip is that of a nearer one and an edge."""
    holds = True
    for e in range(len(source)):
        if e + _AHEAD < len(source):
            prefetch(trips, source[e + _AHEAD])
            prefetch(trips, target[e + _AHEAD])
        u, v, is_two_way = unsigned(source[e]), unsigned(target[e]), not (len(oneway) and oneway[e])
        here, there = trips[u], trips[v]
        forth, back = here + length[e], there + length[e]
        holds &= (forth >= there) & ((back >= here) | (not is_two_way))
        has_way[v] |= (forth == there) & (here < there)
        has_way[u] |= (back == here) & (there < here) & is_two_way
    return holds
