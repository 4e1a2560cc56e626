"""A location as an entry of a saved solution, and the way back."""

from __future__ import annotations

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from opuntia.io import facilities
from opuntia.io.fingerprint import id_text, plain
from opuntia.io.raw.files import FilePath
from opuntia.io.saved.fields import (
    PARTS,
    Damaged,
    Record,
    amounts,
    elsewhere,
    field,
    number,
    refusal,
)
from opuntia.model.ids import Ids
from opuntia.model.location import Location
from opuntia.model.matrix import Matrix, site_ids
from opuntia.model.network import Network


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


def entries_of(record: Record) -> list[Record]:
    entries = [entry for key in PARTS if key in record or key == "centers" for entry in field(record, key, list)]
    if not all(isinstance(entry, dict) for entry in entries):
        raise Damaged("a center is not an object")
    return entries


def locations_in(path: FilePath, record: Record, network: Network | Matrix) -> list[Location]:
    try:
        entries = entries_of(record)
        ids = site_ids(network)
        vertices = iter(ids.take(found_among(path, [e["vertex"] for e in entries if e.get("vertex") is not None], ids)))
        locations = [
            _on_edge(path, entry, network) if entry.get("vertex") is None else Location(next(vertices))
            for entry in entries
        ]
        capacities = amounts(record, "capacities", len(entries) - len(record.get("closed") or ()))
        locations = facilities.from_records(locations, entries, capacities or ())
    except (Damaged, RecursionError) as error:
        raise refusal(path, error) from None
    return locations


def found_among(path: FilePath, saved: list[object], ids: Ids) -> NDArray[np.int64]:
    """The places of the saved ids among the network's own."""
    found = ids.find(saved)
    if (found < 0).any():
        by_text = {id_text(vertex): place for place, vertex in enumerate(ids)}
        for i in np.flatnonzero(found < 0):
            found[i] = by_text.get(id_text(saved[i]), -1)
            if found[i] < 0:
                raise elsewhere(path, f"this one has no vertex {saved[i]!r}")
    return found


def _on_edge(path: FilePath, entry: Record, network: Network | Matrix) -> Location:
    edge, offset = field(entry, "edge", int), number(entry, "offset")
    if isinstance(network, Matrix) or not 0 <= edge < len(network.length):
        raise elsewhere(path, f"this one has no edge {edge}")
    source, target = network.ids[int(network.source[edge])], network.ids[int(network.target[edge])]
    if (id_text(entry.get("source")), id_text(entry.get("target"))) != (id_text(source), id_text(target)):
        raise elsewhere(path, f"here edge {edge} runs from {source!r} to {target!r}")
    if float(offset) > network.length[edge]:
        raise elsewhere(path, f"here edge {edge} is shorter than the offset {offset}")
    return Location(None, edge, source, target, offset)
