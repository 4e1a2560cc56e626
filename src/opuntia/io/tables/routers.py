"""The tables of trips that OSRM and Valhalla answer with, in JSON."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from opuntia.errors import InputError
from opuntia.io.cells.table import listed, shown
from opuntia.io.column import Column
from opuntia.io.options import Reading, option
from opuntia.io.tables.trips import Trips, first_fault
from opuntia.model.geography import WGS84, Geography
from opuntia.model.matrix import check_size

Json = Mapping[str, Any]

_KEYS = (("durations", "duration", "time"), ("distances", "distance"))  # times, then distances
_UNITS = {"kilometers": "km", "km": "km", "miles": "mi", "mi": "mi"}


def read_trips(label: str, answer: object, reading: Reading) -> Trips:
    """Sources are the clients. Neither router names its places, so they are numbered as in the request."""
    if not isinstance(answer, Mapping) or "type" in answer:
        raise InputError(f"{label} is no answer of OSRM's or Valhalla's, so it holds no matrix. Read it as a network.")
    if answer.get("code", "Ok") != "Ok" or "error" in answer:
        said = answer.get("message") or answer.get("error") or answer["code"]
        raise InputError(f"{label} holds the router's error {shown(str(said))}. Correct the request, and ask again.")
    try:
        body = answer.get("sources_to_targets", answer)
        key = _key(label, body if isinstance(body, Mapping) else _flat(body)[0], reading)
        costs = _costs(label, body[key] if isinstance(body, Mapping) else _rows(body, key))
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, OverflowError):
        raise InputError(
            f"{label}: the trips are not a row of numbers for each source, all as long. Save the router's whole answer."
        ) from None
    clients, sites = (Column(list(map(str, range(size)))) for size in costs.shape)
    unit = "s" if key in _KEYS[0] else _distance_unit(answer)
    reading.note(
        f"The clients are the sources of {label} ({len(clients):,}) and the sites its targets ({len(sites):,}), each "
        f"numbered from 0. The trips are its {key!r}{f', in {unit}' if unit else ''}."
    )
    if isinstance(guessed := answer.get("fallback_speed_cells"), list) and guessed:
        reading.warn(f"{label}: some trips ({len(guessed):,}) have no route, and were estimated as the crow flies.")
    return Trips(clients, sites, costs, None, unit, None, _geography(answer, costs.shape))


def _key(label: str, holder: Json, reading: Reading) -> str:
    """Either router's word will do for the other's."""
    wanted = [names for names in _KEYS if reading.length is None or reading.length.lower() in names]
    there = [name for names in _KEYS for name in names if name in holder]
    if not there:
        raise InputError(f"{label} has no durations or distances. Save the answer of a router's table of trips.")
    if not (found := [name for name in there if any(name in names for names in wanted)]):
        raise InputError(
            f"{label} has no {reading.length!r}, only {listed(there)}. Name one with {option('length', 'KEY')}."
        )
    reading.use("length")
    return found[0]


def _distance_unit(answer: Json) -> str | None:
    """OSRM's are metres. Valhalla states its own, which are kilometres unless miles were asked for."""
    if "sources_to_targets" in answer:
        return _UNITS.get(str(answer.get("units", "km")))
    return "m" if "code" in answer else None


def _flat(items: list[Any]) -> list[Json]:
    return [item for row in items for item in (row if isinstance(row, list) else [row])]


def _rows(body: list[object], key: str) -> list[list[object]]:
    """Valhalla's verbose form has an object for each pair, which says whose it is."""
    trips = {(pair["from_index"], pair["to_index"]): pair[key] for pair in _flat(body)}
    sources, targets = (range(1 + int(max(pair[end] for pair in trips))) for end in (0, 1))
    if len(trips) != len(sources) * len(targets):
        raise ValueError
    return [[trips[source, target] for target in targets] for source in sources]


def _costs(label: str, rows: list[list[object]]) -> NDArray[np.float64]:
    check_size(len(rows), len(rows[0]), label)
    costs = np.empty((len(rows), len(rows[0])))
    for source, row in enumerate(rows):
        if not row or len(row) != len(rows[0]) or not set(map(type, row)) <= {int, float, type(None)}:
            raise ValueError
        costs[source] = np.array(row, float)
        costs[source, np.isnan(costs[source])] = math.inf
        if (target := first_fault(costs[source])) is not None:
            raise InputError(
                f"{label}: the trip from source {source} to target {target} is {row[target]}. "
                "Give a number that is 0 or more, or null for no route."
            )
    return costs


def _geography(answer: Json, shape: tuple[int, ...]) -> Geography | None:
    """It only serves the map, and concise answers have none."""
    try:
        ends = _flat(answer["sources"]), _flat(answer.get("destinations") or answer["targets"])
        places = [end or {"location": [None, None]} for end in ends[0] + ends[1]]
        xy = np.array([place.get("location") or [place["lon"], place["lat"]] for place in places], float)
    except (AttributeError, LookupError, TypeError, ValueError, OverflowError):
        return None
    return Geography(xy, WGS84, lonlat=True) if tuple(map(len, ends)) == shape and xy.shape[1:] == (2,) else None
