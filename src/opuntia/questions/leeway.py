"""Where else each center could stand."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from opuntia.base.arrays import Indices, Values
from opuntia.base.numbers import Number
from opuntia.base.shares import REACHED, people_of
from opuntia.base.watch import Watch
from opuntia.errors import InputError
from opuntia.model.locating import Spots, locations_of, open_spots, spots_of
from opuntia.model.location import Location
from opuntia.model.question import is_amount, is_whole
from opuntia.model.solution import Solution
from opuntia.questions.posing.sites import trips_between
from opuntia.solvers.moves import SumMoves, WorstMoves

_WIDER = (1.1, 1.3, 2.0, 4.0)  # times the cost, in the search for enough places


def leeway(solution: Solution, cost: Number, *, least: int = 0) -> list[dict[Location, float]]:
    """For each new center in order: where it alone can move while the cost stays at most `cost`, and the cost then.

    For the mean, `cost` and the values are mean trips. With `within` they are the weight served, of which `cost` is
    the least allowed. The places are the listed sites, or else the vertices at which one can build, as far as they
    keep to `longest` and the budget. The best come first, and the `least` best other places are listed in any case.

    >>> from opuntia import Network, solve
    >>> path = Network.from_edges([("a", "b", 2), ("b", "c", 1), ("c", "d", 3)])
    >>> leeway(solve(path, 1), 4)
    [{Location(vertex='c'): 3.0, Location(vertex='b'): 4.0}]
    """
    _check(solution, cost, least)
    network, asked, sites = solution.network, solution.asked, open_sites(solution)
    everywhere = locations_of(network, sites) if solution._sites is None else tuple(solution._sites)
    if len(distinct := dict.fromkeys(everywhere)) < len(everywhere):
        everywhere, sites = tuple(distinct), spots_of(network, distinct, "site")
    moves, sign = _moves(solution, sites), -1 if asked.aim == "within" else 1
    most, prices = sign * float(cost) * REACHED**sign, _prices(solution, everywhere)
    centers, found = solution.centers + solution.existing, []
    site_of = {at: site for site, at in enumerate(everywhere)}
    for center, own in enumerate(solution.centers):
        allowed = np.ones(len(everywhere), np.bool_)
        if asked.counts_people or asked.limits:  # one center to a site
            allowed[[site_of[at] for at in centers if at != own and at in site_of]] = False
        if prices is not None and solution.prices is not None:
            allowed &= prices + math.fsum(np.delete(solution.prices, center)) <= (asked.budget or 0) * (1 + 1e-12)
        kept, values = _best(moves, center, np.flatnonzero(allowed), most, least, site_of.get(own, -1))
        found.append({everywhere[site]: abs(value) for site, value in zip(kept.tolist(), values.tolist(), strict=True)})
    return found


def open_sites(solution: Solution) -> Spots:
    """The listed sites, or else all of a matrix's, or the vertices at which one can build."""
    network = solution.network
    return open_spots(network) if solution._sites is None else spots_of(network, solution._sites, "site")


def _check(solution: Solution, cost: Number, least: int) -> None:
    if not isinstance(solution, Solution):
        raise InputError(f"leeway takes one Solution, not a {type(solution).__name__}. Solve or evaluate first.")
    if not (is_amount(cost) and cost < 1e300):
        raise InputError(f"The cost is {cost!r}. Give a finite number that is 0 or more.")
    if not (is_whole(least) and least >= 0):
        raise InputError(f"least is {least!r}. Give a number of places: a whole number that is 0 or more.")
    for name in (name for name in ("share", "capacity", "backup") if name in solution.asked.arguments):
        raise InputError(
            f"There is no leeway with {name}: it is for the worst trip, the mean or within, with everyone at the "
            f"nearest center. Ask without {name}, as of evaluate(network, solution.centers, solution.existing)."
        )
    if solution.sites == "candidates" and solution._sites is None:
        raise InputError(
            "This solution was saved without its list of sites. Solve again with them, or for the leeway among all "
            "vertices give evaluate(network, solution)."
        )


def _moves(solution: Solution, sites: Spots) -> WorstMoves | SumMoves:
    network, asked = solution.network, solution.asked
    centers = spots_of(network, solution.centers + solution.existing, "center")
    both = Spots(
        np.append(sites.vertex, centers.vertex), np.append(sites.edge, centers.edge), sites.offset + centers.offset
    )
    clients = np.flatnonzero(network.weight).astype(np.int32)
    trips, count = trips_between(network, both, clients, solution.travel), len(centers.vertex)
    longest = math.inf if asked.longest is None else asked.longest * REACHED
    if asked.aim == "worst":
        return WorstMoves(trips, count, network.weight[clients], longest, Watch())
    if asked.within is not None:
        return SumMoves(trips, count, network.weight[clients], longest, Watch(), asked.within * REACHED)
    people = people_of(network)[clients]
    return SumMoves(trips, count, people / (people.sum() or 1), longest, Watch())


def _prices(solution: Solution, sites: Sequence[Location]) -> Values | None:
    """None where no move can break the budget."""
    price = solution.asked.price
    if solution.asked.budget is None or not isinstance(price, Mapping):
        return None
    for at in (at for at in sites if at not in price):
        raise InputError(f"The site {at} has no price, and there is a budget. Ask with a price for every site.")
    return np.array([price[at] for at in sites], float)


def _best(
    moves: WorstMoves | SumMoves, center: int, sites: Indices, most: float, least: int, own: int
) -> tuple[Indices, Values]:
    """The sites whose value is at most `most`, and the `least` best but `own`, in order; and their values."""
    wider = (
        [min(max(most, moves.value) * times, 1e300) for times in _WIDER]
        if least and isinstance(moves, WorstMoves)
        else []
    )
    for limit in [most, *wider, 1e300] if wider else [1e300 if least else most]:
        kept, values = moves.values(center, sites, limit)
        if np.count_nonzero(kept != own) >= min(least, int(np.count_nonzero(sites != own))):
            break
    order = np.argsort(values, kind="stable")
    kept, values = kept[order], values[order]
    is_listed = (values <= most) | ((kept != own) & (np.cumsum(kept != own) <= least))
    return kept[is_listed], values[is_listed]
