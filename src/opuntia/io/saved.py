"""Saved solutions: the JSON of `--json` and `-o x.json`, and the way back from it. Format 1 must open for ever."""

from __future__ import annotations

import json
import os
import re
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from opuntia.base.numbers import Number
from opuntia.errors import InputError
from opuntia.io.fingerprint import id_text, network_record, plain
from opuntia.location import Location
from opuntia.network import Network
from opuntia.solution import Solution

FORMAT = 1
MOST_BYTES = 2**31

_FRACTION = re.compile(r"[0-9]{1,4000}(/[1-9][0-9]{0,4000})?")


def load(path: str | os.PathLike[str], network: Network) -> Solution:
    """Read back a solution that was saved for `network`.

    If the weights have changed since, the saved cost no longer holds: the same centers are scored afresh, as by
    `evaluate`. A file made for other edges, or in a newer format, is refused.
    """
    record, same_numbers = _open(Path(path), network)
    centers, existing = _placement(path, record, network)
    if not same_numbers:
        from opuntia.questions.asking import evaluate

        return evaluate(network, centers, existing, exact=record.get("exact_cost") is not None)
    try:
        return _solution(record, network, centers, existing)
    except _Damaged as error:
        raise _refusal(path, error) from None


def load_placement(path: str | os.PathLike[str], network: Network) -> tuple[list[Location], list[Location]]:
    """The new and the existing centers of a saved solution, whatever the weights are now."""
    return _placement(path, _open(Path(path), network)[0], network)


def is_saved(path: Path) -> bool:
    """Whether a file of places is a saved solution, and not a table or GeoJSON."""
    if path.suffix.lower() != ".json" or not os.path.isfile(path):
        return False
    record = _parse(path)
    return isinstance(record, dict) and "type" not in record


def as_record(solution: Solution) -> dict[str, Any]:
    """All that `load` needs but the network, as values that strict JSON can hold."""
    return {
        "format": FORMAT,
        "question": solution.question,
        "k": solution.k,
        **number_record("cost", solution.cost),
        **number_record("lower_bound", solution.lower_bound),
        "optimal": bool(solution.optimal),
        **(number_record("target", solution.target) if solution.target is not None else {}),
        "sites": solution.sites,
        "centers": [_location_record(center) for center in solution.centers],
        "existing": [_location_record(center) for center in solution.existing],
        "stats": plain(solution.stats),
    }


def number_record(key: str, value: Number | None) -> dict[str, Any]:
    """A number as a float under `key`, and as a string such as "13/2" under `exact_key` if it is a fraction."""
    return {
        key: None if value is None else plain(float(value)),
        f"exact_{key}": str(value) if isinstance(value, Fraction) else None,
    }


class _Damaged(Exception):
    """Part of a file is not what a saved solution holds there."""


def _refusal(path: str | os.PathLike[str], cause: object) -> InputError:
    return InputError(f"{path} is not a whole saved solution: {cause}. Save it again with -o FILE.json.")


def _location_record(at: Location) -> dict[str, Any]:
    if at.offset is None:
        return {"vertex": plain(at.vertex)}
    record = {
        "edge": plain(at.edge),
        "source": plain(at.source),
        "target": plain(at.target),
        "offset": float(at.offset),
    }
    return record | ({"exact_offset": str(at.offset)} if isinstance(at.offset, Fraction) else {})


def _open(path: Path, network: Network) -> tuple[dict[str, Any], bool]:
    """The file's content, and whether its cost still holds. One typed by hand has no fingerprint to check."""
    record = _parse(path)
    if not isinstance(record, dict) or type(record.get("format")) is not int or record["format"] < 1:
        raise _refusal(path, 'it has no "format" number')
    if record["format"] > FORMAT:
        raise InputError(
            f"{path} was saved in a newer format ({record['format']}) than this Opuntia reads ({FORMAT}). "
            "Upgrade Opuntia to open it."
        )
    if record.get("question") == "curve":
        raise InputError(f"{path} holds a curve, not one solution. Run solve with the k you chose and -o FILE.json.")
    if "network" not in record:
        return record, False
    saved, actual = record["network"], network_record(network)
    if not isinstance(saved, dict):
        raise _refusal(path, '"network" is not an object')
    if saved.get("fingerprint") != actual["fingerprint"]:
        cause = f"that one had {saved.get('edges')} edges and this one has {actual['edges']}"
        if saved.get("edges") == actual["edges"]:
            cause = "the edges differ in their ids, their lengths or their order"
        raise InputError(
            f"{path} was saved for another network: {cause}. "
            "Use the network that it was made for, or give the centers in a table with an id column."
        )
    return record, saved.get("numbers") == actual["numbers"]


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


def _solution(record: dict[str, Any], network: Network, centers: list[Location], existing: list[Location]) -> Solution:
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
    )


def _field(record: dict[str, Any], key: str, *kinds: type) -> Any:
    if type(record.get(key)) not in kinds:
        raise _Damaged(f'"{key}" is missing or has the wrong type')
    return record[key]


def _choice(record: dict[str, Any], key: str, choices: tuple[str, ...]) -> Any:
    if record.get(key) not in choices:
        raise _Damaged(f'"{key}" is none of {", ".join(choices)}')
    return record[key]


def _number(record: dict[str, Any], key: str) -> Number:
    if (exact := record.get(f"exact_{key}")) is not None:
        if not (isinstance(exact, str) and _FRACTION.fullmatch(exact) and Fraction(exact) < 1e300):
            raise _Damaged(f'"exact_{key}" is not a fraction such as "13/2"')
        return Fraction(exact)
    if not 0 <= _field(record, key, int, float) < 1e300:
        raise _Damaged(f'"{key}" is not a finite number that is 0 or more')
    return float(record[key])


def _placement(
    path: str | os.PathLike[str], record: dict[str, Any], network: Network
) -> tuple[list[Location], list[Location]]:
    try:
        centers = _field(record, "centers", list)
        entries = centers + (_field(record, "existing", list) if "existing" in record else [])
        if not all(isinstance(entry, dict) for entry in entries):
            raise _Damaged("a center is not an object")
        vertices = iter(_vertices(path, [e["vertex"] for e in entries if e.get("vertex") is not None], network))
        locations = [
            _on_edge(path, entry, network) if entry.get("vertex") is None else Location(next(vertices))
            for entry in entries
        ]
    except (_Damaged, RecursionError) as error:
        raise _refusal(path, error) from None
    return locations[: len(centers)], locations[len(centers) :]


def _vertices(path: str | os.PathLike[str], saved: list[Any], network: Network) -> list[Any]:
    """The network's own ids for the saved ones."""
    places = network.ids.find(saved)
    if (places < 0).any():
        by_text = {id_text(vertex): place for place, vertex in enumerate(network.ids)}
        for i in np.flatnonzero(places < 0):
            places[i] = by_text.get(id_text(saved[i]), -1)
            if places[i] < 0:
                raise _elsewhere(path, f"this one has no vertex {saved[i]!r}")
    return network.ids.take(places)


def _on_edge(path: str | os.PathLike[str], entry: dict[str, Any], network: Network) -> Location:
    edge, offset = _field(entry, "edge", int), _number(entry, "offset")
    if not 0 <= edge < len(network.length):
        raise _elsewhere(path, f"this one has no edge {edge}")
    source, target = network.ids[int(network.source[edge])], network.ids[int(network.target[edge])]
    if (id_text(entry.get("source")), id_text(entry.get("target"))) != (id_text(source), id_text(target)):
        raise _elsewhere(path, f"here edge {edge} runs from {source!r} to {target!r}")
    if float(offset) > network.length[edge]:
        raise _elsewhere(path, f"here edge {edge} is shorter than the offset {offset}")
    return Location(None, edge, source, target, offset)


def _elsewhere(path: str | os.PathLike[str], cause: str) -> InputError:
    return InputError(f"{path} was saved for another network: {cause}. Use the network that it was made for.")
