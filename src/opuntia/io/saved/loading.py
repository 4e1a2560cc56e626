"""From a saved solution back to a `Solution`, or to its centers and its question."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from opuntia.base.arrays import Places
from opuntia.base.shares import REACHED, absent_weight, people_of
from opuntia.base.wording import percent
from opuntia.errors import InfeasibleError, InputWarning
from opuntia.io.raw.files import FilePath
from opuntia.io.saved.entries import entries_of, found_among, locations_in
from opuntia.io.saved.fields import (
    Damaged,
    Record,
    amounts,
    choice,
    field,
    number,
    parse,
    refusal,
)
from opuntia.io.saved.opening import Opened, is_former, open_file, tell
from opuntia.io.saved.question import as_travelled, question_of, travel_asked, travel_of
from opuntia.model.assignment import Flows
from opuntia.model.location import Location
from opuntia.model.matrix import Matrix
from opuntia.model.network import Network
from opuntia.model.question import Question
from opuntia.model.solution import Solution

SCORED_BY = ("travel", "goal", "share", "within", "price", "backup", "capacity", "split")  # the others only restrict


class Plan(NamedTuple):
    """`asked` are keyword arguments of `solve`, but for `k`."""

    centers: Sequence[Location]
    existing: Sequence[Location] = ()
    closed: Sequence[Location] = ()
    asked: Mapping[str, Any] = {}


def load(path: str | os.PathLike[str], network: Network | Matrix) -> Solution:
    """Read back a solution that was saved for `network`.

    If the weights, the directions or the reading of the network's file have changed since, the saved cost no longer
    holds: the same centers are scored afresh, as by `evaluate`. If the edges have changed, each center is found again
    by its coordinates, with an `InputWarning`. Without those the file is refused, as is one in a newer format.
    """
    opened = open_file(Path(path), network)
    try:
        if opened.holds:
            return _solution(path, opened, as_travelled(network, opened.record))
    except Damaged as error:
        raise refusal(path, error) from None
    asked = {name: value for name, value in _plan(path, opened, network).asked.items() if name in SCORED_BY}
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # of options that the caller did not give
        opened, solution = _scored(opened, as_travelled(network, opened.record), asked)
    tell(path, opened, solution)
    return with_closed(solution, opened.parts[2], asked)


def with_closed(scored: Solution, closed: Sequence[Location], asked: Mapping[str, Any]) -> Solution:
    """Scoring knows only the open centers, but the closed ones are part of what there is today."""
    if not closed:
        return scored
    whole = replace(scored, closed=tuple(closed), asked=replace(scored.asked, capacity=asked.get("capacity")))
    whole.__dict__["assignment"] = scored.assignment
    return whole


def _scored(opened: Opened, network: Network | Matrix, asked: Record) -> tuple[Opened, Solution]:
    """A file still opens where it is a change in the reading that puts its clients or its share out of reach."""
    from opuntia.questions.evaluating import evaluate  # it loads Numba

    (record, _, _, change), (centers, existing, _) = opened, opened.parts
    try:
        return opened, evaluate(network, centers, existing, record.get("exact_cost") is not None, **asked)
    except InfeasibleError:
        if is_former(record) and "share" in asked and network._absent.clients:
            change = change or "when shares did not count the people left out"
        share = _reachable(network, centers + existing, asked["travel"] or "from-center")
        if not (change and share) or asked.keys() - {"travel", "share"}:
            raise
    change += f". They now reach only {percent(share, 1)} of the clients' weight, so they are scored for that share"
    return opened._replace(change=change), evaluate(network, centers, existing, travel=asked["travel"], share=share)


def _reachable(network: Network | Matrix, locations: Sequence[Location], travel: str) -> float:
    from opuntia.model.assignment import assign

    is_reached = assign(network, locations, False, travel).center >= 0
    return float((network.weight * is_reached).sum() / (network.weight.sum() + absent_weight(network)))


def load_plan(path: FilePath, network: Network | Matrix) -> Plan:
    """The centers of a saved solution and what was asked of them, whatever the weights are now."""
    opened = open_file(Path(path), network)
    tell(path, opened)
    return _plan(path, opened, network)


def load_placement(path: FilePath, network: Network | Matrix) -> tuple[list[Location], list[Location]]:
    """The new and the existing centers alone."""
    centers, existing, *_ = load_plan(path, network)
    return list(centers), list(existing)


def load_question(path: Path) -> Record:
    """What can be told without the network: its `travel`, and its `capacities` if it has any."""
    record = parse(path)
    try:
        return {"travel": travel_asked(record)} | (
            {"capacities": record["capacities"]} if record.get("capacities") else {}
        )
    except Damaged as error:
        raise refusal(path, error) from None


def is_saved(path: Path) -> bool:
    """Whether a file of places is a saved solution, and not a table or GeoJSON."""
    if path.suffix.lower() != ".json" or not os.path.isfile(path):
        return False
    record = parse(path)
    return isinstance(record, dict) and "type" not in record


def _plan(path: FilePath, opened: Opened, network: Network | Matrix) -> Plan:
    try:
        question, sites = _question(path, opened, network)
        asked = question.arguments | {"travel": travel_asked(opened.record)}
    except Damaged as error:
        raise refusal(path, error) from None
    centers, existing, closed = opened.parts
    # Formats 1 and 2 were released as not bringing their sites, but a capacity by site holds for no others.
    if sites and "candidates" in opened.record and (opened.record["format"] > 2 or isinstance(question.capacity, dict)):
        asked["sites"] = sites
    return Plan(centers, existing, closed, {name: value for name, value in asked.items() if name != "k"})


def _question(path: FilePath, opened: Opened, network: Network | Matrix) -> tuple[Question, list[Location]]:
    """And the sites that are not in the plan. On a changed map only the plan's own are found again."""
    record = opened.record
    others = {"centers": [] if opened.change else record.get("candidates", record.get("other_sites")) or []}
    sites = locations_in(path, others, network)
    pairs = zip(entries_of(record) + others["centers"], opened.places + sites, strict=True)
    return question_of(record, list(pairs)), sites


def _solution(path: FilePath, opened: Opened, network: Network | Matrix) -> Solution:
    record, (centers, existing, closed) = opened.record, opened.parts
    (asked, sites), capacities = (
        _question(path, opened, network),
        amounts(record, "capacities", len(centers + existing)),
    )
    if (capacities is None) != (asked.capacity is None) and centers + existing:
        raise Damaged('"capacities" does not have one for each center')
    served: Record = {key: number(record, key) for key in ("served", "served_bound") if asked.within is not None}
    return Solution(
        cost=number(record, "cost"),
        lower_bound=number(record, "lower_bound"),
        optimal=field(record, "optimal", bool),
        centers=centers,
        k=field(record, "k", int),
        network=network,
        existing=existing,
        question=choice(record, "question", ("solve", "cover", "evaluate")),
        sites=choice(record, "sites", ("anywhere", "vertices", "candidates")),
        target=None if record.get("target") is None else number(record, "target"),
        stats=field(record, "stats", dict),
        travel=travel_of(record),
        share=asked.share,
        within=asked.within,
        capacities=capacities,
        asked=asked,
        mean_bound=None if record.get("mean_bound") is None else float(number(record, "mean_bound")),
        closed=closed,
        prices=amounts(record, "prices", len(centers)),
        _assigned=None if capacities is None else _assigned(path, record, network, asked, len(capacities)),
        _sites=None if record.get("candidates") is None else tuple(sites),
        **served,
    )


def _assigned(
    path: FilePath, record: Record, network: Network | Matrix, asked: Question, centers: int
) -> Places | Flows:
    lists = _by_center(record, "assignment", centers)
    client = found_among(path, [client for clients in lists for client in clients], network.ids).astype(np.int32)
    center, people = np.repeat(np.arange(centers, dtype=np.int32), list(map(len, lists))), people_of(network)
    if asked.split:
        sizes = _by_center(record, "flows", centers)
        if list(map(len, sizes)) != list(map(len, lists)):
            raise Damaged('"flows" does not have a number for each client in "assignment"')
        sent = np.array([number({"flows": one}, "flows") for some in sizes for one in some], float)
    else:
        sent = people[client]
    placed = np.bincount(client, sent, len(people))
    if (placed > people * REACHED).any() or not people[client].all():
        raise Damaged('"assignment" has more of a client than there is')
    if not asked.leaves_out and (placed * REACHED < people).any():
        raise Damaged('"assignment" lacks some clients')
    if asked.split:
        return Flows(client, center, sent)
    assigned = np.full(len(people), -1, np.int32)
    assigned[client] = center
    return assigned


def _by_center(record: Record, key: str, centers: int) -> list[list[object]]:
    lists = field(record, key, list)
    if len(lists) != centers or not all(isinstance(one, list) for one in lists):
        raise Damaged(f'"{key}" does not have a list for each center')
    return lists
