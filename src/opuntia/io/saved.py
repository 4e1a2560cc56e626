"""Saved solutions: the JSON of `--json` and `-o x.json`, and the way back from it. Every format opens for ever."""

from __future__ import annotations

import json
import math
import os
import re
import warnings
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.base.arrays import Places
from opuntia.base.numbers import Number
from opuntia.base.shares import absent_weight
from opuntia.base.wording import percent, printable, rounded
from opuntia.errors import InfeasibleError, InputError, InputWarning
from opuntia.io import facilities, places
from opuntia.io.cells import measure
from opuntia.io.fingerprint import id_text, network_record, plain
from opuntia.io.raw.files import FilePath
from opuntia.model.ids import Ids
from opuntia.model.location import Location
from opuntia.model.matrix import Matrix, site_ids
from opuntia.model.network import Network
from opuntia.model.solution import Solution

Record = dict[str, Any]

FORMAT = 1
_NEWEST = 2  # only for `within` and capacities, which a reader of format 1 would take for the plain question
MOST_BYTES = 2**31
_FARTHEST_MOVE = 500  # metres: a center that lies farther from a network was meant for another

_FRACTION = re.compile(r"[0-9]{1,4000}(/[1-9][0-9]{0,4000})?")


def load(path: str | os.PathLike[str], network: Network | Matrix) -> Solution:
    """Read back a solution that was saved for `network`.

    If the weights, the directions or the reading of the network's file have changed since, the saved cost no longer
    holds: the same centers are scored afresh, as by `evaluate`. If the edges have changed, each center is found again
    by its coordinates, with an `InputWarning`. Without those the file is refused, as is one in a newer format.
    """
    opened = _open(Path(path), network)
    record, centers, existing, holds, _ = opened
    try:
        if holds:
            return _solution(path, record, _as_travelled(network, record), centers, existing)
        asked = _question(record) | _capacity(record, centers + existing)
    except _Damaged as error:
        raise _refusal(path, error) from None
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # of options that the caller did not give
        opened, solution = _scored(opened, _as_travelled(network, record), asked)
    _tell(path, opened, solution)
    return solution


def _scored(opened: _Opened, network: Network | Matrix, asked: Record) -> tuple[_Opened, Solution]:
    """A file still opens where it is a change in the reading that puts its clients or its share out of reach."""
    from opuntia.questions.asking import evaluate  # it loads Numba

    record, centers, existing, _, change = opened
    try:
        return opened, evaluate(network, centers, existing, record.get("exact_cost") is not None, **asked)
    except InfeasibleError:
        if _is_former(record) and asked["share"] is not None and network._absent.clients:
            change = change or "when shares did not count the people left out"
        share = _reachable(network, centers + existing, asked["travel"] or "from-center")
        if not (change and share) or "capacity" in asked:
            raise
    change += f". They now reach only {percent(share, 1)} of the clients' weight, so they are scored for that share"
    return opened._replace(change=change), evaluate(network, centers, existing, travel=asked["travel"], share=share)


def _reachable(network: Network | Matrix, locations: list[Location], travel: str) -> float:
    from opuntia.model.assignment import assign

    is_reached = assign(network, locations, False, travel).center >= 0
    return float((network.weight * is_reached).sum() / (network.weight.sum() + absent_weight(network)))


def load_placement(path: str | os.PathLike[str], network: Network | Matrix) -> tuple[list[Location], list[Location]]:
    """The new and the existing centers of a saved solution, whatever the weights are now."""
    opened = _open(Path(path), network)
    _tell(path, opened)
    return opened.centers, opened.existing


def load_question(path: Path) -> Record:
    """The `travel` and the `share` of a saved solution; and if it has them, `within` and its centers' `capacities`."""
    try:
        record = _parse(path)
        capacities = _capacities(record, len(_entries(record)))
        return _question(record) | ({} if capacities is None else {"capacities": capacities})
    except _Damaged as error:
        raise _refusal(path, error) from None


def is_saved(path: Path) -> bool:
    """Whether a file of places is a saved solution, and not a table or GeoJSON."""
    if path.suffix.lower() != ".json" or not os.path.isfile(path):
        return False
    record = _parse(path)
    return isinstance(record, dict) and "type" not in record


def as_record(solution: Solution) -> Record:
    """A solution without its network and its `long_lists`, as values that strict JSON can hold."""
    network, locations, new = solution.network, solution.centers + solution.existing, len(solution.centers)
    entries, drawn = list(map(location_record, locations)), places.map_of(network)
    if drawn is not None and isinstance(network, Network):
        for entry, (_, x, y, way) in zip(entries, places.places_of(network, drawn, locations), strict=True):
            entry |= ({"x": x, "y": y} if math.isfinite(x + y) else {}) | ({} if way is None else {"way": way})
    return {
        "format": FORMAT if solution.within is None and solution.capacities is None else _NEWEST,
        "question": solution.question,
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
        "capacities": solution.capacities and plain(list(map(float, solution.capacities))),
        "centers": entries[:new],
        "existing": entries[new:],
        "crs": drawn and drawn.crs,
        "stats": plain(solution.stats),
    }


def long_lists(solution: Solution) -> Record:
    """The listed sites, and with capacities each center's clients."""
    record: Record = {} if solution._sites is None else {"candidates": list(map(location_record, solution._sites))}
    if solution.capacities is not None:
        network, clients = solution.network, np.flatnonzero(solution.network.weight)
        center = (solution.assignment.center if solution._assigned is None else solution._assigned)[clients]
        record["assignment"] = [plain(network.ids.take(clients[center == c])) for c in range(len(solution.capacities))]
    return record


def number_record(key: str, value: Number | None) -> Record:
    """A number as a float under `key`, and as a string such as "13/2" under `exact_key` if it is a fraction."""
    return {
        key: None if value is None else plain(float(value)),
        f"exact_{key}": str(value) if isinstance(value, Fraction) else None,
    }


class _Damaged(Exception):
    """Part of a file is not what a saved solution holds there."""


def _refusal(path: FilePath, cause: object) -> InputError:
    return InputError(f"{path} is not a whole saved solution: {cause}. Save it again with -o FILE.json.")


def location_record(at: Location) -> Record:
    if at.offset is None:
        return {"vertex": plain(at.vertex)} | facilities.record_of(at)
    record = {
        "edge": plain(at.edge),
        "source": plain(at.source),
        "target": plain(at.target),
        "offset": float(at.offset),
        **facilities.record_of(at),
    }
    return record | ({"exact_offset": str(at.offset)} if isinstance(at.offset, Fraction) else {})


class _Opened(NamedTuple):
    """`holds` says whether the saved cost still does. `change` says how the reading of the map differs, if it does."""

    record: Record
    centers: list[Location]
    existing: list[Location]
    holds: bool = False
    change: str | None = None


def _open(path: Path, network: Network | Matrix) -> _Opened:
    """One typed by hand has no fingerprint to check."""
    record = _parse(path)
    if not isinstance(record, dict) or type(record.get("format")) is not int or record["format"] < 1:
        raise _refusal(path, 'it has no "format" number')
    if record["format"] > _NEWEST:
        raise InputError(
            f"{path} was saved in a newer format ({record['format']}) than this Opuntia reads ({_NEWEST}). "
            "Upgrade Opuntia to open it."
        )
    if record.get("question") == "curve":
        raise InputError(f"{path} holds a curve, not one solution. Run solve with the k you chose and -o FILE.json.")
    if "network" not in record:
        return _Opened(record, *_placement(path, record, network))
    saved, actual = record["network"], network_record(_as_travelled(network, record))
    if not isinstance(saved, dict):
        raise _refusal(path, '"network" is not an object')
    keys = ["fingerprint", "numbers"] + ["absent"] * bool(record.get("share")) + ["people"] * (record["format"] > 1)
    holds = all(saved.get(key) == actual.get(key) for key in keys)
    is_same = saved.get("fingerprint") == actual["fingerprint"]
    if isinstance(network, Network) and not holds:
        if _is_former(record) and (not is_same or "travel" not in record):  # the first release lacked that key
            if opened := _from_former(path, record, network):
                return opened
        elif not is_same and (opened := _from_the_ground(path, record, network) or _from_former(path, record, network)):
            return opened
    if not is_same:
        if "sites" in saved or "sites" in actual:
            is_both = "sites" in saved and "sites" in actual
            raise _elsewhere(path, "the sites of a matrix differ" if is_both else "one is a matrix")
        cause = f"that one had {saved.get('edges')} edges and this one has {actual['edges']}"
        if saved.get("edges") == actual["edges"]:
            cause = "the edges differ in their ids, their lengths or their order"
        raise InputError(
            f"{path} was saved for another network: {cause}. "
            "Use the network that it was made for, or give the centers in a table with an id column."
        )
    is_extract = network.geography is not None and network.geography._way_id is not None
    change = "when streets were read by other rules" if is_extract and _is_former(record) and not holds else None
    return _Opened(record, *_placement(path, record, network), holds, change)


def _is_former(record: Record) -> bool:
    """Whether it was saved before centers had coordinates."""
    return "crs" not in record


def _from_former(path: Path, record: Record, network: Network) -> _Opened | None:
    from opuntia.io import former

    for then in former.as_read_then(network, record):
        was = network_record(then)
        if was["fingerprint"] == record["network"].get("fingerprint") and was != network_record(network):
            centers, existing = _placement(path, record, then)
            if (old := places.map_of(then) or then.geography) and places.map_of(network):
                spots = places.places_of(then, old, centers + existing)
                if np.isfinite([(spot.x, spot.y) for spot in spots]).all():
                    return _moved(path, record, spots, old.crs, network, math.inf)
            centers, existing = (former.by_their_edges(some, then, network) for some in (centers, existing))
            return _Opened(record, centers, existing, change="when its network's file was read otherwise")
    return None


def _from_the_ground(path: Path, record: Record, network: Network) -> _Opened | None:
    """None unless the file and the network both have a map."""
    try:
        entries = _entries(record)
        if not places.map_of(network) or not all("x" in entry for entry in entries):
            return None
        spots = [_place(entry) for entry in entries]
        crs = _field(record, "crs", str, type(None)) if "crs" in record else None
    except _Damaged as error:
        raise _refusal(path, error) from None
    return _moved(path, record, spots, crs, network, _FARTHEST_MOVE)


def _place(entry: Record) -> places.Place:
    x, y = (_field(entry, axis, int, float) for axis in "xy")
    if not (abs(x) < 1e30 and abs(y) < 1e30):
        raise _Damaged("a center's coordinates are not finite")
    vertex, way = entry.get("vertex"), entry.get("way")
    at = Location(vertex if isinstance(vertex, str | int) else None, None, entry.get("source"), entry.get("target"))
    return places.Place(at, float(x), float(y), way if isinstance(way, int) else None)


def _moved(
    path: Path, record: Record, spots: list[places.Place], crs: str | None, network: Network, limit: float
) -> _Opened:
    """`limit` is in metres."""
    drawn, new = network.geography, len(record["centers"])
    assert drawn is not None
    locations, gaps = places.found_again(spots, crs, network, drawn)
    locations = facilities.from_records(locations, _entries(record))
    farthest, change = (
        gaps.max(initial=0),
        "for another reading of the map. Its centers keep their places on the ground",
    )
    metres = farthest * measure.metres_in_unit(drawn)
    if metres > limit or metres == math.inf:
        far = f"{measure.spelt(farthest, drawn)} from" if metres < math.inf else "nowhere near"
        raise _elsewhere(path, f"its center {gaps.argmax() + 1} lies {far} this one")
    if metres > 1:
        change += f", or move to the nearest open road, by {measure.spelt(farthest, drawn)} at most"
    return _Opened(record, locations[:new], locations[new:], change=change)


def _tell(path: FilePath, opened: _Opened, now: Solution | None = None) -> None:
    """Say that a solution was saved for another reading, and what became of its cost."""
    text, then, unit = f"{path} was saved {opened.change}.", opened.record.get("cost"), opened.record.get("length_unit")
    if isinstance(then, float) and math.isfinite(then):
        is_same_unit = now is not None and unit == now.network.length_unit
        was = rounded(then) + f" (with lengths in {printable(str(unit))})" * (bool(unit) and not is_same_unit)
        if now is None:
            text += f" Its cost then was {was}, and may have changed."
        elif not math.isclose(then, now.cost, rel_tol=1e-6):
            text += f" Its cost has changed from {was} to {rounded(now.cost)}."
    if opened.change:
        warnings.warn(text, InputWarning, stacklevel=3)


def _parse(path: Path) -> Any:
    try:
        if path.stat().st_size > MOST_BYTES:
            raise _refusal(path, f"it is larger than {MOST_BYTES >> 30} GiB")
        return json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    except RecursionError:
        raise _refusal(path, "its brackets are nested too deeply") from None
    except ValueError as error:
        raise _refusal(path, f"it is not valid JSON ({error})") from None


def _solution(
    path: FilePath, record: Record, network: Network | Matrix, centers: list[Location], existing: list[Location]
) -> Solution:
    capacities, listed = _capacities(record, len(centers + existing)), record.get("candidates")
    served: Record = {
        key: _number(record, key) for key in ("served", "served_bound") if record.get("within") is not None
    }
    return Solution(
        cost=_number(record, "cost"),
        lower_bound=_number(record, "lower_bound"),
        optimal=_field(record, "optimal", bool),
        centers=tuple(centers),
        k=_field(record, "k", int),
        network=network,
        existing=tuple(existing),
        question=_choice(record, "question", ("solve", "cover", "evaluate")),
        sites=_choice(record, "sites", ("anywhere", "vertices", "candidates")),
        target=None if record.get("target") is None else _number(record, "target"),
        stats=_field(record, "stats", dict),
        capacities=capacities,
        _assigned=None if capacities is None else _assigned(path, record, network, len(capacities)),
        _sites=None if listed is None else tuple(_placement(path, {"centers": listed}, network)[0]),
        **_asked(record) | served,
    )


def _capacities(record: Record, centers: int) -> tuple[float, ...] | None:
    """JSON has no infinity, so null stands for it."""
    if record.get("capacities") is None:
        return None
    if len(given := _field(record, "capacities", list)) != centers:
        raise _Damaged('"capacities" does not have one for each center')
    return tuple(math.inf if one is None else float(_number({"capacities": one}, "capacities")) for one in given)


def _capacity(record: Record, locations: list[Location]) -> Record:
    """As an argument. One that all share is a number, so that it holds for other sites too."""
    if not (capacities := _capacities(record, len(locations))):
        return {}
    return {"capacity": capacities[0] if len(set(capacities)) == 1 else dict(zip(locations, capacities, strict=True))}


def _assigned(path: FilePath, record: Record, network: Network | Matrix, centers: int) -> Places:
    lists = _field(record, "assignment", list)
    if len(lists) != centers or not all(isinstance(clients, list) for clients in lists):
        raise _Damaged('"assignment" does not have a list for each center')
    assigned = np.full(len(network.weight), -1, np.int32)
    clients = _found(path, [client for clients in lists for client in clients], network.ids)
    assigned[clients] = np.repeat(np.arange(centers), list(map(len, lists)))
    if (assigned[network.weight > 0] < 0).any():
        raise _Damaged('"assignment" lacks some clients')
    return assigned


def _asked(record: Record) -> Record:
    """The keys that came after the first release, with their defaults."""
    share = None if record.get("share") is None else _field(record, "share", int, float)
    if share is not None and not 0 < share <= 1:
        raise _Damaged('"share" is not above 0 and at most 1')
    travel = _choice(record, "travel", ("from-center", "to-center")) if "travel" in record else "from-center"
    within = {} if record.get("within") is None else {"within": _number(record, "within")}
    return {"travel": travel, "share": share} | within


def _question(record: Record) -> Record:
    """As arguments. A matrix is turned by any `travel`, so it gets one only if that was named when it was solved."""
    is_matrix = isinstance(saved := record.get("network"), dict) and "sites" in saved
    return _asked(record) | ({"travel": _named_travel(record)} if is_matrix or "travel" not in record else {})


def _named_travel(record: Record) -> str | None:
    travel = stats.get("travel") if isinstance(stats := record.get("stats"), dict) else None
    return travel if travel in ("from-center", "to-center") else None


def _as_travelled(network: Network | Matrix, record: Record) -> Network | Matrix:
    if isinstance(network, Network) or (travel := _named_travel(record)) is None:
        return network
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        return network._for_travel(travel)


def _field(record: Record, key: str, *kinds: type) -> Any:
    if type(record.get(key)) not in kinds:
        raise _Damaged(f'"{key}" is missing or has the wrong type')
    return record[key]


def _choice(record: Record, key: str, choices: tuple[str, ...]) -> Any:
    if record.get(key) not in choices:
        raise _Damaged(f'"{key}" is none of {", ".join(choices)}')
    return record[key]


def _number(record: Record, key: str) -> Number:
    if (exact := record.get(f"exact_{key}")) is not None:
        if not (isinstance(exact, str) and _FRACTION.fullmatch(exact) and Fraction(exact) < 1e300):
            raise _Damaged(f'"exact_{key}" is not a fraction such as "13/2"')
        return Fraction(exact)
    if not 0 <= _field(record, key, int, float) < 1e300:
        raise _Damaged(f'"{key}" is not a finite number that is 0 or more')
    return float(record[key])


def _placement(path: FilePath, record: Record, network: Network | Matrix) -> tuple[list[Location], list[Location]]:
    try:
        entries = _entries(record)
        ids = site_ids(network)
        vertices = iter(ids.take(_found(path, [e["vertex"] for e in entries if e.get("vertex") is not None], ids)))
        locations = [
            _on_edge(path, entry, network) if entry.get("vertex") is None else Location(next(vertices))
            for entry in entries
        ]
        locations = facilities.from_records(locations, entries)
    except (_Damaged, RecursionError) as error:
        raise _refusal(path, error) from None
    return locations[: len(record["centers"])], locations[len(record["centers"]) :]


def _entries(record: Record) -> list[Record]:
    entries = _field(record, "centers", list) + (_field(record, "existing", list) if "existing" in record else [])
    if not all(isinstance(entry, dict) for entry in entries):
        raise _Damaged("a center is not an object")
    return entries


def _found(path: FilePath, saved: list[object], ids: Ids) -> NDArray[np.int64]:
    """The places of the saved ids among the network's own."""
    found = ids.find(saved)
    if (found < 0).any():
        by_text = {id_text(vertex): place for place, vertex in enumerate(ids)}
        for i in np.flatnonzero(found < 0):
            found[i] = by_text.get(id_text(saved[i]), -1)
            if found[i] < 0:
                raise _elsewhere(path, f"this one has no vertex {saved[i]!r}")
    return found


def _on_edge(path: FilePath, entry: Record, network: Network | Matrix) -> Location:
    edge, offset = _field(entry, "edge", int), _number(entry, "offset")
    if isinstance(network, Matrix) or not 0 <= edge < len(network.length):
        raise _elsewhere(path, f"this one has no edge {edge}")
    source, target = network.ids[int(network.source[edge])], network.ids[int(network.target[edge])]
    if (id_text(entry.get("source")), id_text(entry.get("target"))) != (id_text(source), id_text(target)):
        raise _elsewhere(path, f"here edge {edge} runs from {source!r} to {target!r}")
    if float(offset) > network.length[edge]:
        raise _elsewhere(path, f"here edge {edge} is shorter than the offset {offset}")
    return Location(None, edge, source, target, offset)


def _elsewhere(path: FilePath, cause: str) -> InputError:
    return InputError(f"{path} was saved for another network: {cause}. Use the network that it was made for.")
