"""Finding the centers of a saved solution on a network, which may have changed since."""

from __future__ import annotations

import math
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np

from opuntia.base.wording import printable, rounded
from opuntia.errors import InputError, InputWarning
from opuntia.io import facilities, places
from opuntia.io.cells import measure
from opuntia.io.fingerprint import network_record
from opuntia.io.raw.files import FilePath
from opuntia.io.saved.entries import entries_of, locations_in
from opuntia.io.saved.fields import (
    NEWEST,
    PARTS,
    Damaged,
    Record,
    elsewhere,
    field,
    parse,
    refusal,
)
from opuntia.io.saved.question import as_travelled
from opuntia.model.location import Location
from opuntia.model.matrix import Matrix
from opuntia.model.network import Network
from opuntia.model.solution import Solution

_FARTHEST_MOVE = 500  # metres: a center that lies farther from a network was meant for another


class Opened(NamedTuple):
    """`places` has one for each of the record's entries.

    `holds` says whether the saved cost still does. `change` says how the reading of the map differs, if it does.
    """

    record: Record
    places: list[Location]
    holds: bool = False
    change: str | None = None

    @property
    def parts(self) -> tuple[tuple[Location, ...], ...]:
        """The centers that are new, that stay and that close."""
        rest = iter(self.places)
        return tuple(tuple(next(rest) for _ in self.record.get(key, ())) for key in PARTS)


def open_file(path: Path, network: Network | Matrix) -> Opened:
    """One typed by hand has no fingerprint to check."""
    record = parse(path)
    if not isinstance(record, dict) or type(record.get("format")) is not int or record["format"] < 1:
        raise refusal(path, 'it has no "format" number')
    if record["format"] > NEWEST:
        raise InputError(
            f"{path} was saved in a newer format ({record['format']}) than this Opuntia reads ({NEWEST}). "
            "Upgrade Opuntia to open it."
        )
    if record.get("question") == "curve":
        raise InputError(f"{path} holds a curve, not one solution. Run solve with the k you chose and -o FILE.json.")
    if (kind := record.get("question")) in ("tradeoff", "compare"):
        remedy = "Save each plan with --each FILE.json." if kind == "tradeoff" else "Give one of its plans' own files."
        raise InputError(f"{path} holds the plans of {kind}, not one solution. {remedy}")
    if "network" not in record:
        return Opened(record, locations_in(path, record, network))
    saved, actual = record["network"], network_record(as_travelled(network, record))
    if not isinstance(saved, dict):
        raise refusal(path, '"network" is not an object')
    keys = ["fingerprint", "numbers"] + ["absent"] * bool(record.get("share")) + ["people"] * (record["format"] > 1)
    holds = all(saved.get(key) == actual.get(key) for key in keys)
    is_same = saved.get("fingerprint") == actual["fingerprint"]
    if isinstance(network, Network) and not holds:
        if is_former(record) and (not is_same or "travel" not in record):  # the first release lacked that key
            if opened := _from_former(path, record, network):
                return opened
        elif not is_same and (opened := _from_the_ground(path, record, network) or _from_former(path, record, network)):
            return opened
    if not is_same:
        if "sites" in saved or "sites" in actual:
            is_both = "sites" in saved and "sites" in actual
            raise elsewhere(path, "the sites of a matrix differ" if is_both else "one is a matrix")
        cause = f"that one had {saved.get('edges')} edges and this one has {actual['edges']}"
        if saved.get("edges") == actual["edges"]:
            cause = "the edges differ in their ids, their lengths or their order"
        raise InputError(
            f"{path} was saved for another network: {cause}. "
            "Use the network that it was made for, or give the centers in a table with an id column."
        )
    is_extract = network.geography is not None and network.geography._way_id is not None
    change = "when streets were read by other rules" if is_extract and is_former(record) and not holds else None
    return Opened(record, locations_in(path, record, network), holds, change)


def is_former(record: Record) -> bool:
    """Whether it was saved before centers had coordinates."""
    return "crs" not in record


def _from_former(path: Path, record: Record, network: Network) -> Opened | None:
    from opuntia.io import former

    for then in former.as_read_then(network, record):
        was = network_record(then)
        if was["fingerprint"] == record["network"].get("fingerprint") and was != network_record(network):
            locations = locations_in(path, record, then)
            if (old := places.map_of(then) or then.geography) and places.map_of(network):
                spots = places.places_of(then, old, locations)
                if np.isfinite([(spot.x, spot.y) for spot in spots]).all():
                    return _moved(path, record, spots, old.crs, network, math.inf)
            locations = former.by_their_edges(locations, then, network)
            return Opened(record, locations, change="when its network's file was read otherwise")
    return None


def _from_the_ground(path: Path, record: Record, network: Network) -> Opened | None:
    """None unless the file and the network both have a map."""
    try:
        entries = entries_of(record)
        if not places.map_of(network) or not all("x" in entry for entry in entries):
            return None
        spots = [_place(entry) for entry in entries]
        crs = field(record, "crs", str, type(None)) if "crs" in record else None
    except Damaged as error:
        raise refusal(path, error) from None
    return _moved(path, record, spots, crs, network, _FARTHEST_MOVE)


def _place(entry: Record) -> places.Place:
    x, y = (field(entry, axis, int, float) for axis in "xy")
    if not (abs(x) < 1e30 and abs(y) < 1e30):
        raise Damaged("a center's coordinates are not finite")
    vertex, way = entry.get("vertex"), entry.get("way")
    at = Location(vertex if isinstance(vertex, str | int) else None, None, entry.get("source"), entry.get("target"))
    return places.Place(at, float(x), float(y), way if isinstance(way, int) else None)


def _moved(
    path: Path, record: Record, spots: list[places.Place], crs: str | None, network: Network, limit: float
) -> Opened:
    """`limit` is in metres."""
    drawn = network.geography
    assert drawn is not None
    locations, gaps = places.found_again(spots, crs, network, drawn)
    locations = facilities.from_records(locations, entries_of(record))
    farthest, change = (
        gaps.max(initial=0),
        "for another reading of the map. Its centers keep their places on the ground",
    )
    metres = farthest * measure.metres_in_unit(drawn)
    if metres > limit or metres == math.inf:
        far = f"{measure.spelt(farthest, drawn)} from" if metres < math.inf else "nowhere near"
        raise elsewhere(path, f"its center {gaps.argmax() + 1} lies {far} this one")
    if metres > 1:
        change += f", or move to the nearest open road, by {measure.spelt(farthest, drawn)} at most"
    return Opened(record, locations, change=change)


def tell(path: FilePath, opened: Opened, now: Solution | None = None) -> None:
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
