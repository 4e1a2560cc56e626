"""A solution as values that strict JSON can hold."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from opuntia.base.shares import people_of
from opuntia.io import places
from opuntia.io.fingerprint import plain
from opuntia.io.saved.fields import (
    BY_SITE,
    FORMAT,
    NEWEST,
    PARTS,
    Record,
    number_record,
)
from opuntia.io.saved.question import question_record, site_record
from opuntia.model.assignment import Flows
from opuntia.model.network import Network
from opuntia.model.solution import Solution


def as_record(solution: Solution) -> Record:
    """Without its network and its `long_lists`."""
    network, parts = solution.network, (solution.centers, solution.existing, solution.closed)
    locations, drawn = [at for part in parts for at in part], places.map_of(network)
    entries = [site_record(solution.asked, at) for at in locations]
    if drawn is not None and isinstance(network, Network):
        for entry, (_, x, y, way) in zip(entries, places.places_of(network, drawn, locations), strict=True):
            entry |= ({"x": x, "y": y} if math.isfinite(x + y) else {}) | ({} if way is None else {"way": way})
    rest = iter(entries)
    return {
        "format": format_of(solution),
        "question": solution.question,
        "asked": question_record(solution.asked),
        "k": solution.k,
        **number_record("cost", solution.cost),
        **number_record("lower_bound", solution.lower_bound),
        "optimal": bool(solution.optimal),
        **(number_record("target", solution.target) if solution.target is not None else {}),
        "sites": solution.sites,
        "travel": solution.travel,
        "share": solution.share,
        "within": plain(solution.within and float(solution.within)),
        "served": float(solution.served),
        "served_bound": float(solution.served_bound),
        "mean_bound": plain(solution.mean_bound),
        "spent": solution.spent,
        "prices": solution.prices and plain(list(map(float, solution.prices))),
        "capacities": solution.capacities and plain(list(map(float, solution.capacities))),
        **{key: [next(rest) for _ in part] for key, part in zip(PARTS, parts, strict=True)},
        "crs": drawn and drawn.crs,
        "stats": plain(solution.stats),
    }


def format_of(solution: Solution) -> int:
    """The oldest whose readers would not take the question for another."""
    asked = solution.asked.arguments.keys() - {"k"}
    if solution.closed or len(asked) > 1 or not asked <= {"share", "within", "capacity"}:
        return NEWEST
    return FORMAT if asked <= {"share"} else 2


def long_lists(solution: Solution) -> Record:
    """The sites that were listed or have a number of their own, and with capacities who goes where."""
    asked, record = solution.asked, Record()
    if solution._sites is not None:
        record["candidates"] = [site_record(asked, at) for at in solution._sites]
    else:
        by_site = (at for name in BY_SITE if isinstance(given := getattr(asked, name), Mapping) for at in given)
        placed = {*solution.centers, *solution.existing, *solution.closed}
        others = [site_record(asked, at) for at in dict.fromkeys(by_site) if at not in placed]
        record |= {"other_sites": others} if others else {}
    return record | ({} if solution.capacities is None else _who_goes_where(solution))


def _who_goes_where(solution: Solution) -> Record:
    """Clients are listed center by center. What the solver left is used as it is, which spares Ctrl-C a wait."""
    network, flows = solution.network, solution._assigned
    if flows is None:
        flows = solution.assignment.flows
    elif not isinstance(flows, Flows):
        placed = np.flatnonzero((flows >= 0) & (network.weight > 0)).astype(np.int32)
        flows = Flows(placed, flows[placed], people_of(network)[placed])
    own = [np.flatnonzero(flows.center == center) for center in range(len(solution.centers + solution.existing))]
    record = {"assignment": [plain(network.ids.take(flows.client[rows])) for rows in own]}
    return record | ({"flows": [flows.people[rows].tolist() for rows in own]} if format_of(solution) > 2 else {})
