"""The tables of trips that routers answer with, in JSON: a grid for each measure, or an object for each pair."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from opuntia.base.wording import count, decimal
from opuntia.errors import InputError
from opuntia.io.cells.table import listed, shown
from opuntia.io.column import Column
from opuntia.io.options import Reading, option
from opuntia.io.tables.trips import Trips, first_fault
from opuntia.model.geography import WGS84, Geography
from opuntia.model.matrix import check_size

Json = Mapping[str, Any]

_TIMES = (
    *("durations", "duration", "times", "time", "traveltimes", "traveltimeinseconds", "durationseconds"),
    *("duration_in_traffic", "staticduration"),
)
_DISTANCES = ("distances", "distance", "distancemeters", "lengthinmeters")
_BODIES = ("sources_to_targets", "rows", "matrix", "data", "RouteMatrix")
_PLACES = (("from_index", "to_index"), ("source_index", "target_index"), ("originIndex", "destinationIndex"))
_UNITS = {"kilometers": "km", "km": "km", "miles": "mi", "mi": "mi", "meters": "m", "m": "m"}
_FAR = 1000  # metres that a router may move a point to reach a road
_SLIP = 100  # how far below 0 OSRM's trip between two points on one road may come out


def read_trips(label: str, answer: object, reading: Reading) -> Trips:
    """Sources are the clients. Routers do not name their places, so they are numbered as in the request."""
    answer = _checked(label, answer)
    body = next((answer[name] for name in _BODIES if name in answer), answer)
    try:
        if isinstance(body, Mapping):
            key = _key(label, list(body), reading)
            rows = _unflattened(body, key) if "numDestinations" in body else body[key]
        else:
            pairs = dict(_pairs(body))
            key = _key(label, list(dict.fromkeys(name for pair in pairs.values() for name in pair)), reading)
            rows = _rows(pairs, key)
        costs = _costs(label, rows, "code" in answer, reading)
    except InputError:
        raise
    except (AttributeError, LookupError, TypeError, ValueError, OverflowError):
        raise InputError(
            f"{label}: the trips are not a row of numbers for each source, all as long. Save the router's whole answer."
        ) from None
    clients, sites = (Column(list(map(str, range(size)))) for size in costs.shape)
    unit = "s" if key.lower() in _TIMES else _distance_unit(answer) if key.lower() in _DISTANCES else None
    reading.note(
        f"The clients are the sources of {label} ({len(clients):,}) and the sites its targets ({len(sites):,}), each "
        f"numbered from 0. The trips are its {key!r}{f', in {unit}' if unit else ''}."
    )
    if isinstance(guessed := answer.get("fallback_speed_cells"), list) and guessed:
        reading.warn(f"{label}: some trips ({len(guessed):,}) have no route, and were estimated as the crow flies.")
    _warn_of_moves(label, answer, reading)
    return Trips(clients, sites, costs, None, unit, None, _geography(answer, costs.shape))


def _checked(label: str, answer: object) -> Json:
    """Google's Routes API answers with a bare list, and GraphHopper wraps the answer to a batch."""
    if isinstance(answer, list):
        is_error = len(answer) == 1 and isinstance(answer[0], Mapping) and "error" in answer[0]
        answer = answer[0] if is_error else {"data": answer}
    if not isinstance(answer, Mapping):
        raise InputError(f"{label} is no answer of a router, so it holds no matrix. Give one, or a table.")
    state = answer.get("code", answer.get("status", "ok"))
    if "error" in answer or str(state).lower() not in ("ok", "finished") or answer.keys() >= {"message", "hints"}:
        error = answer.get("message") or answer.get("error_message") or answer.get("error") or state
        said = error.get("message", error) if isinstance(error, Mapping) else error
        raise InputError(f"{label} holds the router's error {shown(str(said))}. Correct the request, and ask again.")
    return answer["solution"] if isinstance(answer.get("solution"), Mapping) else answer


def _key(label: str, names: list[str], reading: Reading) -> str:
    """Times come before distances, and any router's word will do for another's."""
    there = [name for word in (*_TIMES, *_DISTANCES, "weights") for name in names if name.lower() == word]
    if not there:
        raise InputError(f"{label} has no durations or distances. Save the answer of a router's table of trips.")
    if reading.length is None:
        return there[0]
    wanted = reading.length.lower()
    alike = next((words for words in (_TIMES[:-2], _DISTANCES) if wanted in words), ())
    for name in (name for words in ((wanted,), alike) for name in there if name.lower() in words):
        reading.use("length")
        return name
    raise InputError(
        f"{label} has no {reading.length!r}, only {listed(there)}. Name one with {option('length', 'KEY')}."
    )


def _distance_unit(answer: Json) -> str | None:
    """Metres, unless the answer says otherwise. None for bare grids, which any program could have written."""
    stated = {name: str(value).lower() for name, value in _leaves(answer).items()}
    if "sources_to_targets" in answer:  # Valhalla's, or Geoapify's
        return _UNITS.get(stated.get("distance_units") or stated.get("units", "km"), "m")
    if unit := stated.get("DistanceUnit") or stated.get("units"):  # Amazon's, or the query of openrouteservice
        return _UNITS.get(unit)
    return "m" if answer.keys() & {"code", "metadata", "info", "times", "weights", *_BODIES} else None


def _leaves(item: Json) -> dict[str, Any]:
    """The values of nested objects. Google's {"text": "4 mins", "value": 240} is its number."""
    found: dict[str, Any] = {}
    for name, value in item.items():
        if isinstance(value, dict):
            found |= {name: value["value"]} if "value" in value else _leaves(value)
        elif not isinstance(value, list):
            found[name] = value
    return found


def _flat(items: list[Any]) -> list[Json]:
    return [item for row in items for item in (row if isinstance(row, list) else [row])]


def _pairs(body: list[Any]) -> Iterator[tuple[tuple[int, int], Json]]:
    """A pair says whose it is, or else stands in its row. Google leaves out every number that is 0."""
    for source, row in enumerate(body):
        row = row["elements"] if isinstance(row, Mapping) and "elements" in row else row
        for target, pair in enumerate(map(_leaves, row if isinstance(row, list) else [row])):
            if pair.get("condition") == "ROUTE_EXISTS" and pair.get("duration") == "0s":
                pair.setdefault("distanceMeters", 0)
            names = next((names for names in _PLACES if names[0] in pair or names[1] in pair), None)
            if names is None and isinstance(row, list):
                yield (source, target), pair
            else:
                start, end = names or _PLACES[0]
                yield (pair.get(start, 0), pair.get(end, 0)), pair


def _rows(pairs: Mapping[tuple[int, int], Json], key: str) -> list[list[object]]:
    def trip(pair: Json) -> object:
        value = None if pair.get("condition") == "ROUTE_NOT_FOUND" or pair.keys() & {"Error", "Code"} else pair.get(key)
        return float(value[:-1]) if isinstance(value, str) and value.endswith("s") else value

    sources, targets = (range(1 + int(max(pair[end] for pair in pairs))) for end in (0, 1))
    if len(pairs) != len(sources) * len(targets):
        raise ValueError
    return [[trip(pairs[source, target]) for target in targets] for source in sources]


def _unflattened(body: Json, key: str) -> list[list[object]]:
    """HERE's rows stand end to end. Its code 3 marks a route that breaks an option, and the others none at all."""
    codes, width = body.get("errorCodes") or [0] * len(body[key]), body["numDestinations"]
    trips = [trip if code in (0, 3) else None for trip, code in zip(body[key], codes, strict=True)]
    return [trips[start : start + width] for start in range(0, len(trips), width)]


def _costs(label: str, rows: list[list[object]], is_osrm: bool, reading: Reading) -> NDArray[np.float64]:
    check_size(len(rows), len(rows[0]), label)
    costs, slips = np.empty((len(rows), len(rows[0]))), []
    for source, row in enumerate(rows):
        if not row or len(row) != len(rows[0]) or not set(map(type, row)) <= {int, float, type(None)}:
            raise ValueError
        costs[source] = np.array(row, float)
        costs[source, np.isnan(costs[source])] = math.inf
        for target in np.flatnonzero((costs[source] < 0) & (costs[source] > -_SLIP) & is_osrm).tolist():
            slips.append(f"from source {source} to target {target} is {row[target]}")
            costs[source, target] = 0
        if (fault := first_fault(costs[source])) is not None:
            raise InputError(
                f"{label}: the trip from source {source} to target {fault} is {row[fault]}. "
                "Give a number that is 0 or more, or null for no route."
            )
    if slips:
        reading.warn(
            f"{label}: the trip {slips[0]}, as where two points lie close on one road. Such negative trips "
            f"({len(slips):,}) were read as 0."
        )
    return costs


def _warn_of_moves(label: str, answer: Json, reading: Reading) -> None:
    for role in ("source", "destination"):
        ends = answer.get(f"{role}s")
        moves = [
            (metres, number)
            for number, end in enumerate(ends if isinstance(ends, list) else ())
            if isinstance(end, Mapping)
            and isinstance(metres := end.get("distance", end.get("snapped_distance")), int | float)
            and _FAR < metres < 1e9
        ]
        if moves:
            metres, number = max(moves)
            reading.warn(
                f"{label}: {role} {number} was moved {decimal(round(metres / 1000, 1))} km to snap it to a road, and "
                f"its trips are those of that other place ({count(len(moves), role)} moved over 1 km). Check its "
                "coordinates, and that the router's map covers it."
            )


def _geography(answer: Json, shape: tuple[int, ...]) -> Geography | None:
    """It only serves the map, and concise answers have none."""
    try:
        ends = _flat(answer["sources"]), _flat(answer.get("destinations") or answer["targets"])
        places = [end or {"location": [None, None]} for end in ends[0] + ends[1]]
        xy = np.array([place.get("location") or [place["lon"], place["lat"]] for place in places], float)
    except (AttributeError, LookupError, TypeError, ValueError, OverflowError):
        return None
    return Geography(xy, WGS84, lonlat=True) if tuple(map(len, ends)) == shape and xy.shape[1:] == (2,) else None
