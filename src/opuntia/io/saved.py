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
from opuntia.matrix import Matrix, site_ids
from opuntia.network import Network
from opuntia.solution import Solution

FORMAT = 1
MOST_BYTES = 2**31

_FRACTION = re.compile(r"[0-9]{1,4000}(/[1-9][0-9]{0,4000})?")


def load(path: str | os.PathLike[str], network: Network | Matrix) -> Solution:
    """Read back a solution that was saved for `network`.

    If the weights, the directions or the reading of the network's file have changed since, the saved cost no longer
    holds: the same centers are scored afresh, as by `evaluate`. A file made for other edges, or in a newer format, is
    refused.
    """
    record, centers, existing, holds = _open(Path(path), network)
    try:
        if holds:
            return _solution(record, network, centers, existing)
        asked = _asked(record)
    except _Damaged as error:
        raise _refusal(path, error) from None
    from opuntia.questions.asking import evaluate  # it loads Numba

    return evaluate(network, centers, existing, exact=record.get("exact_cost") is not None, **asked)


def load_placement(path: str | os.PathLike[str], network: Network | Matrix) -> tuple[list[Location], list[Location]]:
    """The new and the existing centers of a saved solution, whatever the weights are now."""
    return _open(Path(path), network)[1:3]


def load_question(path: Path) -> dict[str, Any]:
    """The `travel` and the `share` of a saved solution."""
    try:
        return _asked(_parse(path))
    except _Damaged as error:
        raise _refusal(path, error) from None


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
        "travel": solution.travel,
        "share": solution.share,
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


def _open(path: Path, network: Network | Matrix) -> tuple[dict[str, Any], list[Location], list[Location], bool]:
    """The file's content, its new and existing centers, and whether its cost still holds.

    One typed by hand has no fingerprint to check.
    """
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
        return record, *_placement(path, record, network), False
    saved, actual = record["network"], network_record(network)
    if not isinstance(saved, dict):
        raise _refusal(path, '"network" is not an object')
    holds = saved.get("fingerprint") == actual["fingerprint"] and saved.get("numbers") == actual["numbers"]
    if not holds and "travel" not in record and isinstance(network, Network):  # the release of format 1 lacked that key
        from opuntia.io import former

        then = former.as_read_then(network)
        if (
            then is not None
            and saved.get("fingerprint") == (was := network_record(then))["fingerprint"]
            and was != actual
        ):
            centers, existing = (former.carried_over(some, then, network) for some in _placement(path, record, then))
            return record, centers, existing, False
    if saved.get("fingerprint") != actual["fingerprint"]:
        if "sites" in saved or "sites" in actual:
            raise _elsewhere(
                path, "the sites of a matrix differ" if saved.keys() == actual.keys() else "one is a matrix"
            )
        cause = f"that one had {saved.get('edges')} edges and this one has {actual['edges']}"
        if saved.get("edges") == actual["edges"]:
            cause = "the edges differ in their ids, their lengths or their order"
        raise InputError(
            f"{path} was saved for another network: {cause}. "
            "Use the network that it was made for, or give the centers in a table with an id column."
        )
    return record, *_placement(path, record, network), holds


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
    record: dict[str, Any], network: Network | Matrix, centers: list[Location], existing: list[Location]
) -> Solution:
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
        **_asked(record),
    )


def _asked(record: dict[str, Any]) -> dict[str, Any]:
    """The keys that came after the first release, with their defaults."""
    share = None if record.get("share") is None else _field(record, "share", int, float)
    if share is not None and not 0 < share <= 1:
        raise _Damaged('"share" is not above 0 and at most 1')
    travel = _choice(record, "travel", ("from-center", "to-center")) if "travel" in record else "from-center"
    return {"travel": travel, "share": share}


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
    path: str | os.PathLike[str], record: dict[str, Any], network: Network | Matrix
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


def _vertices(path: str | os.PathLike[str], saved: list[Any], network: Network | Matrix) -> list[Any]:
    """The network's own ids for the saved ones."""
    places = site_ids(network).find(saved)
    if (places < 0).any():
        by_text = {id_text(vertex): place for place, vertex in enumerate(site_ids(network))}
        for i in np.flatnonzero(places < 0):
            places[i] = by_text.get(id_text(saved[i]), -1)
            if places[i] < 0:
                raise _elsewhere(path, f"this one has no vertex {saved[i]!r}")
    return site_ids(network).take(places)


def _on_edge(path: str | os.PathLike[str], entry: dict[str, Any], network: Network | Matrix) -> Location:
    edge, offset = _field(entry, "edge", int), _number(entry, "offset")
    if isinstance(network, Matrix) or not 0 <= edge < len(network.length):
        raise _elsewhere(path, f"this one has no edge {edge}")
    source, target = network.ids[int(network.source[edge])], network.ids[int(network.target[edge])]
    if (id_text(entry.get("source")), id_text(entry.get("target"))) != (id_text(source), id_text(target)):
        raise _elsewhere(path, f"here edge {edge} runs from {source!r} to {target!r}")
    if float(offset) > network.length[edge]:
        raise _elsewhere(path, f"here edge {edge} is shorter than the offset {offset}")
    return Location(None, edge, source, target, offset)


def _elsewhere(path: str | os.PathLike[str], cause: str) -> InputError:
    return InputError(f"{path} was saved for another network: {cause}. Use the network that it was made for.")
