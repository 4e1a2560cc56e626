"""Plans side by side: how long the trips are, and who gains and loses."""

from __future__ import annotations

import warnings
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np

from opuntia.base.arrays import Indices, Places, Values
from opuntia.base.shares import REACHED, people_of
from opuntia.base.shares import within as trip_for_share
from opuntia.errors import InputError, InputWarning
from opuntia.model.assignment import assign
from opuntia.model.comparison import PERCENTILES, Comparison, Figures, Plan
from opuntia.model.question import Question
from opuntia.model.solution import Solution
from opuntia.questions.groups import groups_of


def compare(
    plans: Mapping[str, Solution], within: float | None = None, by: str | Mapping[Hashable, Hashable] | None = None
) -> Comparison:
    """Set plans side by side, by name. Each is a `Solution`, and is held against the first.

    `served` counts the people `within` a trip. `by` names a column of the clients, or maps their ids to groups.
    Everyone goes to the nearest center, except in a plan with capacities, which says who goes where.

    >>> from opuntia import Network, evaluate, solve
    >>> path = Network.from_arrays([0, 1, 2, 3], [1, 2, 3, 4], [1, 1, 1, 1])
    >>> new = compare({"today": evaluate(path, [0]), "new": solve(path, 1)}, within=1)["new"]
    >>> new.longest_trip, new.served, new.better_off, new.worse_off
    (2.0, 3.0, 3.0, 1.0)
    """
    _check(plans)
    within, network = Question(within=within).within, next(iter(plans.values())).network
    everyone = np.zeros(len(network.weight), np.int64), np.array([network._absent.weight])
    names, *grouped = groups_of(network, by) if by is not None else ([], *everyone)
    fares, compared = [fare_of(solution) for solution in plans.values()], []
    for (name, solution), fare in zip(plans.items(), fares, strict=True):
        changed = _changed(fare, fares[0], people_of(network))
        [whole] = _figures(fare, changed, within, *everyone)
        groups = dict(zip(names, _figures(fare, changed, within, *grouped), strict=True)) if names else {}
        compared.append(
            Plan(
                **vars(whole), name=str(name), groups=groups, solution=solution, center=fare.center, trip=fare.by_vertex
            )
        )
    return Comparison(tuple(compared), within, by if by is None or isinstance(by, str) else "group")


def _check(plans: Any) -> None:
    if not isinstance(plans, Mapping) or not plans or len({str(name).lower() for name in plans}) < len(plans):
        raise InputError('Give the plans by distinct names, as in compare({"today": a, "new": b}).')
    first, solution = next(iter(plans.items()))
    for name, other in plans.items():
        if not isinstance(other, Solution):
            raise InputError(
                f"The plan {name!r} is a {type(other).__name__}, not a Solution. Give evaluate(network, centers)."
            )
        one, two = solution.network, other.network
        if one is not two and not (np.array_equal(people_of(one), people_of(two)) and list(one.ids) == list(two.ids)):
            raise InputError(
                f"The plans {first!r} and {name!r} have different clients. Score both on one network, with "
                "evaluate(network, plan)."
            )
        if one.length_unit != two.length_unit:
            raise InputError(f"The trips of {first!r} and {name!r} are in different units. Score both on one network.")
        if solution.travel != other.travel:
            warnings.warn(
                f"Trips lead {solution.travel} in {first!r} and {other.travel} in {name!r}.", InputWarning, stacklevel=3
            )


class _Fare(NamedTuple):
    """So many `people` of a `client` make a `trip`, in the order of both.

    By vertex: the people who have a center, their mean trip, and the center that takes most.
    """

    client: Indices
    people: Values
    trip: Values
    placed: Values
    by_vertex: Values
    center: Places


def fare_of(solution: Solution) -> _Fare:
    """Plans made for a center that is out are compared on an ordinary day, like the others."""
    network, centers = solution.network, solution.centers + solution.existing
    found = assign(network, centers, False, solution.travel) if solution.asked.backup else solution.assignment
    every = found._journeys
    client, people, trip = every.client, every.of(people_of(network)), every.trip.astype(float)
    by_vertex = found.distance.astype(float)
    placed = np.bincount(client, people * (trip < np.inf), len(by_vertex))
    if every.part is not None:
        order = np.lexsort((trip, client))
        client, people, trip = client[order], people[order], trip[order]
        total = np.bincount(client, people * np.where(trip < np.inf, trip, 0), len(by_vertex))
        np.divide(total, placed, out=by_vertex, where=placed > 0)
    return _Fare(client, people, trip, placed, by_vertex, found.center)


def _changed(fare: _Fare, first: _Fare, people: Values) -> tuple[Values, Values]:
    """By vertex, the people who are better off and worse off. Of a split client, the nearest stay the nearest."""
    better, worse = (people * (a.by_vertex * REACHED < b.by_vertex) for a, b in ((fare, first), (first, fare)))
    for client in np.unique(np.concatenate([one.client[1:][np.diff(one.client) == 0] for one in (fare, first)])):
        parts = [slice(*np.searchsorted(one.client, [client, client + 1])) for one in (fare, first)]
        ends = [np.cumsum(one.people[own]) for one, own in zip((fare, first), parts, strict=True)]
        sizes = np.diff(cuts := np.union1d(*ends), prepend=0)
        now, then = (
            one.trip[own][np.searchsorted(end[:-1], cuts - sizes / 2)]
            for one, own, end in zip((fare, first), parts, ends, strict=True)
        )
        sizes[sizes < 1e-9 * people[client]] = 0
        better[client], worse[client] = sizes[now * REACHED < then].sum(), sizes[then * REACHED < now].sum()
    return better, worse


def _figures(
    fare: _Fare, changed: tuple[Values, Values], within: float | None, group: Indices, absent: Values
) -> list[Figures]:
    """For each group. `group` is by vertex, and `absent` has each group's people who are not on the network."""
    better, worse = (np.bincount(group, people, len(absent)).tolist() for people in changed)
    order = np.argsort(group[fare.client], kind="stable")
    members, found = np.split(order, np.searchsorted(group[fare.client[order]], np.arange(1, len(absent)))), []
    for i, rows in enumerate(members):
        has_center = fare.trip[rows] < np.inf
        people, trip = fare.people[rows[has_center]], fare.trip[rows[has_center]]
        without = float(fare.people[rows[~has_center]].sum() + absent[i])
        reached = {p: trip_for_share(trip, people, p / 100, without) if len(trip) else np.inf for p in PERCENTILES}
        found.append(
            Figures(
                people=float(fare.people[rows].sum() + absent[i]),
                longest_trip=float(trip.max()) if len(trip) else None,
                mean_trip=float((people * trip).sum() / people.sum()) if len(trip) else None,
                percentiles={p: length if length < np.inf else None for p, length in reached.items()},
                served=float((people if within is None else people[trip <= within * REACHED]).sum()),
                without_center=without,
                better_off=better[i],
                worse_off=worse[i],
            )
        )
    return found
