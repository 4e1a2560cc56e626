"""How the clients fare: who sets the cost, how soon most are served, and who is not served at all."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from opuntia.base.shares import REACHED, people_of, within
from opuntia.base.wording import brief, count, percent
from opuntia.model.location import Location
from opuntia.model.network import Network
from opuntia.model.solution import Solution
from opuntia.report.summary import terms
from opuntia.report.summary.places import addresses, labels

SHARES = (0.5, 0.9, 0.99)
_LONG_WAY = 0.2  # of the cost: a way to the road that may well change the answer


def service(solution: Solution, best: Solution | None) -> list[str]:
    if not solution.network.weight.any():
        return []
    said = [*_setters(solution), *_spread(solution), *absent(solution), *_left_out(solution), *_room(solution)]
    said.append(f"{'Of those served, the' if terms.leaves_out(solution) else 'The'} {_trips(solution)}.")
    return said + ([f"With the {'optimal' if best.optimal else 'best'} centers, the {_trips(best)}."] if best else [])


def _trips(solution: Solution) -> str:
    network, assignment = solution.network, solution.assignment
    mean = f"mean trip{', by weight,' * terms.multiplies(solution)} is {terms.trip(network, assignment.mean)}"
    is_news = terms.multiplies(solution) or solution.within is not None
    return mean + f" and the longest is {terms.trip(network, assignment.longest)}" * is_news


def _setters(solution: Solution) -> list[str]:
    network, worst, noun = solution.network, solution.assignment.worst, terms.whom(solution)
    if not solution.cost > 0 or solution.within is not None:
        return []
    (address,) = addresses(network, [Location(worst[0])])
    first = labels(network, worst[:1])[worst[0]] + (f" ({address})" if address else "")
    one = first if first.startswith("client ") else f"the client {first}"  # as points without ids are named
    who = one if len(worst) == 1 else f"{len(worst):,} clients, such as {first}"
    people = terms.amount(people_of(network)[network.ids.find(worst)].sum(), noun)
    size = "" if noun == "clients" else f", with {people}{' in all' * (len(worst) > 1)}"
    return [f"The cost is set by {who}{size}."]


def _spread(solution: Solution) -> list[str]:
    network, people = solution.network, people_of(solution.network)
    trips = solution.assignment.distance[people > 0].astype(float)
    order = np.argsort(trips)  # once, for all three
    trips, people = trips[order], people[people > 0][order]
    found = {share: within(trips, people, share, network._absent.weight) for share in SHARES}
    parts = [f"{share:.0%} within {terms.trip(network, trip)}" for share, trip in found.items() if trip < math.inf]
    if not parts:
        return []
    noun, listed = terms.whom(solution), " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
    everyone = "the weight" if noun == "weight" else terms.amount(terms.all_people(network), noun)
    verb = "is" if noun == "weight" else "are"
    beyond = "" if len(parts) == len(SHARES) else f"; {SHARES[len(parts)]:.0%} {verb} not within reach"
    return [f"Of {everyone}, {listed.replace('within', f'{verb} within', 1)}{beyond}."]


def absent(solution: Solution) -> list[str]:
    network = solution.network
    where = "off the network" if isinstance(network, Network) else "not in the matrix"
    return [f"Not served, as they are {where}: {_these(solution, *network._absent)}."] if any(network._absent) else []


def _left_out(solution: Solution) -> list[str]:
    if not terms.leaves_out(solution):
        return []
    left = people_of(solution.network)[solution.assignment.left_out]
    out = _these(solution, len(left), float(left.sum())) if len(left) else "nobody"
    return [f"Left out{' besides' * any(solution.network._absent)}: {out}."]


def _these(solution: Solution, clients: int, people: float) -> str:
    noun, share = terms.whom(solution), percent(people, terms.all_people(solution.network) or 1)
    return f"{count(clients, 'client')}{f' with {terms.amount(people, noun)}' * (noun != 'clients')} ({share})"


def displaced(solution: Solution) -> NDArray[np.bool_]:
    """By vertex, the clients who go to another center than the nearest."""
    assignment = solution.assignment
    nearest = assignment.distance if assignment._nearest is None else assignment._nearest
    return (assignment.distance > nearest * REACHED) & (solution.network.weight > 0)


def _room(solution: Solution) -> list[str]:
    if solution.capacities is None:
        return []
    noun, away, room = terms.whom(solution), solution.assignment.displaced, sum(solution.capacities)
    load = sum(float(load.weight) for load in solution.assignment.loads)
    used = f"The centers have room for {brief(room)} and take {terms.amount(load, noun)}"
    if not away:
        return [f"{used}. Everyone goes to the nearest."]
    return [
        f"{used}, of whom {brief(away)} ({percent(away, load)}) {'does' if away == 1 else 'do'} not go to the nearest."
    ]


def cautions(solution: Solution) -> list[str]:
    """A note if the way from a client to the road, which only legs count, is long beside the cost."""
    network = solution.network
    way = None if network.geography is None else network.geography._off_road
    if way is None or not isinstance(network, Network) or network.leg is not None or not network.weight.any():
        return []
    paid = way * (network.weight if terms.multiplies(solution) else network.weight > 0)
    cost = solution.cost if solution.within is None else solution.within
    if not (long := int(np.count_nonzero(paid > _LONG_WAY * cost))):
        return []
    farthest = int(paid.argmax())
    client = network.ids[farthest]
    return [
        f"Trips end at the road. For {count(long, 'client')} the way on from there is long beside the cost: "
        f"{terms.trip(network, way[farthest])} for {labels(network, [client])[client]}. "
        "Give --legs (legs=True in Python) to count it."
    ]
