"""How the clients fare: who sets the cost, how soon most are served, and who is not served at all."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from opuntia.base.shares import REACHED, people_of, within
from opuntia.base.wording import capitalized, count, is_mass, listed, percent
from opuntia.model.location import Location
from opuntia.model.network import Network
from opuntia.model.solution import Solution
from opuntia.report.summary import terms
from opuntia.report.summary.goals import goal_of
from opuntia.report.summary.limits import outcomes
from opuntia.report.summary.places import addresses, labels

SHARES = (0.5, 0.9, 0.99)
_LONG_WAY = 0.2  # of the cost: a way to the road that may well change the answer


def service(solution: Solution) -> list[str]:
    if not solution.network.weight.any():
        return []
    said = [*_setters(solution), *_trips(solution), *_spread(solution), *absent(solution), *_left_out(solution)]
    return [*said, *outcomes(solution)]


def _trips(solution: Solution) -> list[str]:
    """The mean and the longest, each time with whom they cover."""
    network, assignment, goal = solution.network, solution.assignment, goal_of(solution)
    figures = {"mean trip": assignment.mean, "longest trip": assignment.longest}
    told = " and ".join(f"the {name} is {terms.trip(network, at)}" for name, at in figures.items() if name != goal.name)
    if goal.served is None or not assignment.left_out.any():
        return [f"{capitalized(told)}."]
    said = [f"For {goal.served}, {told}."] * bool(assignment.served)
    if assignment.flows.people.any() and (every := terms.trips_of_all(network, assignment))[1] > assignment.longest:
        whom = "all who have a center" if assignment.unplaced.any() or any(network._absent) else "everyone"
        mean, longest = (terms.trip(network, trip) for trip in every)
        said.append(f"For {whom}, the mean is {mean} and the longest {longest}.")
    return said


def _setters(solution: Solution) -> list[str]:
    network, worst, noun, goal = solution.network, solution.assignment.worst, terms.whom(solution), goal_of(solution)
    if not (goal.is_set_by_worst and solution.cost > 0):
        return []
    (address,) = addresses(network, [Location(worst[0])])
    first = labels(network, worst[:1])[worst[0]] + (f" ({address})" if address else "")
    one = first if first.startswith("client ") else f"the client {first}"  # as points without ids are named
    who = one if len(worst) == 1 else f"{len(worst):,} clients, such as {first}"
    people = terms.amount(people_of(network)[network.ids.find(worst)].sum(), noun)
    size = "" if noun == "clients" else f", with {people}{' in all' * (len(worst) > 1)}"
    return [f"The {goal.name} is set by {who}{size}."]


def _spread(solution: Solution) -> list[str]:
    network, journeys = solution.network, solution.assignment._journeys
    order = np.argsort(trips := journeys.trip.astype(float))  # once, for all three
    trips, people = trips[order], journeys.of(people_of(network))[order]
    found = {share: within(trips, people, share, network._absent.weight) for share in SHARES}
    parts = [f"{share:.0%} within {terms.trip(network, trip)}" for share, trip in found.items() if trip < math.inf]
    if not parts:
        return []
    noun = terms.whom(solution)
    everyone = f"the {noun}" if is_mass(noun) else terms.amount(terms.all_people(network), noun)
    verb = "is" if is_mass(noun) else "are"
    beyond = "" if len(parts) == len(SHARES) else f"; less than {SHARES[len(parts)]:.0%} {verb} served at all"
    return [f"Of {everyone}, {listed(parts).replace('within', f'{verb} within', 1)}{beyond}."]


def absent(solution: Solution) -> list[str]:
    network = solution.network
    where = "off the network" if isinstance(network, Network) else "not in the matrix"
    return [f"Not served, as they are {where}: {_these(solution, *network._absent)}."] if any(network._absent) else []


def left_out(solution: Solution) -> tuple[int, float]:
    """The clients of whom any do not count as served, and those people."""
    assignment = solution.assignment
    people = assignment._journeys.where(~assignment._is_served).of(people_of(solution.network))
    return int(assignment.left_out.sum()), float(people.sum())


def _left_out(solution: Solution) -> list[str]:
    is_told = solution.asked.capacity is not None and 0 < left_out(solution)[1] <= solution.assignment.unplaced.sum()
    if is_told or not terms.leaves_out(solution):
        return []
    out = _these(solution, *left_out(solution)) if solution.assignment.left_out.any() else "nobody"
    return [f"Left out{' besides' * any(solution.network._absent)}: {out}."]


def _these(solution: Solution, clients: int, people: float) -> str:
    noun, share = terms.whom(solution), percent(people, terms.all_people(solution.network) or 1)
    return f"{count(clients, 'client')}{f' with {terms.amount(people, noun)}' * (noun != 'clients')} ({share})"


def displaced(solution: Solution) -> NDArray[np.bool_]:
    """By vertex, the clients who go to another center than the nearest."""
    assignment = solution.assignment
    nearest = assignment.distance if assignment._nearest is None else assignment._nearest
    return (assignment.distance > nearest * REACHED) & (solution.network.weight > 0)


def cautions(solution: Solution) -> list[str]:
    """A note if the way from a client to the road, which only legs count, is long beside the cost."""
    network = solution.network
    way = None if network.geography is None else network.geography._off_road
    if way is None or not isinstance(network, Network) or network.leg is not None or not network.weight.any():
        return []
    paid = way * (network.weight if terms.multiplies(solution) else network.weight > 0)
    cost = solution.asked.within or solution.cost
    if not (long := int(np.count_nonzero(paid > _LONG_WAY * cost))):
        return []
    farthest = int(paid.argmax())
    client = network.ids[farthest]
    return [
        f"Trips end at the road. For {count(long, 'client')} the way on from there is long beside the trips: "
        f"{terms.trip(network, way[farthest])} for {labels(network, [client])[client]}. "
        "Give --legs (legs=True in Python) to count it."
    ]
