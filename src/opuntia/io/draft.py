"""A network while it is being read: its lengths may have to wait for coordinates from another file."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from opuntia.errors import InputError
from opuntia.geography import WGS84, Geography
from opuntia.io.cells import headers, identity, numerals
from opuntia.io.cells.coordinates import great_circle, in_degrees, plane_unit
from opuntia.io.cells.table import Table
from opuntia.io.column import Column, Names, TextIds
from opuntia.io.options import Reading, option
from opuntia.network import Network


class EndIds(TextIds):
    """Ids that were made up for the ends of lines. Numbers in another file are unlikely to mean them."""


@dataclass
class Draft:
    """The fields of a `Network`. Without `weight` every vertex weighs 1."""

    label: str
    ids: Column
    source: NDArray[np.integer]
    target: NDArray[np.integer]
    length: NDArray[np.float64] | None = None
    weight: NDArray[np.float64] | None = None
    names: Column | None = None
    geography: Geography | None = None
    length_unit: str | None = None
    ids_type: Callable[[Column], TextIds] = TextIds
    oneway: NDArray[np.bool_] | None = None

    def take_lengths(self, table: Table, column: int, reading: Reading) -> None:
        name = table.names[column]
        self.length, self.length_unit = numerals.amounts(table, column, "length", reading), headers.unit_in(name)
        if reading.length is None and headers.rank(name, "length") == headers.DOUBTFUL_LENGTH:
            reading.warn(
                f"{table.label} has no {table.noun} named length, so {name!r} was taken as the length. "
                f"Confirm it, or name another, with {option('length', 'COLUMN')}."
            )

    def settle_lengths(self, reading: Reading) -> NDArray[np.float64]:
        """The lengths, made now from hops or coordinates if the file's own were not to be used."""
        if self.length is None and reading.length_from == "hops":
            self.length, self.length_unit = np.ones(len(self.source)), "hops"
            reading.note("Every edge counts as one hop.")
        elif self.length is None:
            self.length, self.length_unit = _straight_lengths(self, reading)
        return self.length

    def network(self, reading: Reading) -> Network:
        if not len(self.ids):
            raise InputError(f"{self.label} has no edges and no vertices. Give it at least one edge.")
        weight = np.ones(len(self.ids)) if self.weight is None else self.weight
        return replace(
            Network.from_arrays(self.source, self.target, self.settle_lengths(reading), weight),
            ids=self.ids_type(self.ids),
            names=None if self.names is None else Names(self.names),
            geography=self.geography,
            length_unit=self.length_unit,
            notes=tuple(reading.notes),
        )


def _straight_lengths(draft: Draft, reading: Reading) -> tuple[NDArray[np.float64], str | None]:
    """The distance between the ends of each edge, and its unit."""
    geography, hops = draft.geography, f"count each edge as 1 with {option('length-from', 'hops')}"
    if geography is None:
        raise InputError(
            f"{draft.label}: lengths cannot come from coordinates, as the vertices have none. "
            f"Give them as x and y, or lon and lat, in {option('nodes', 'FILE')}, or {hops}."
        )
    ends = np.union1d(draft.source, draft.target)
    if len(unplaced := ends[np.isnan(geography.xy[ends, 0])]):
        raise InputError(
            f"{draft.label}: lengths cannot come from coordinates, as some vertices have none: "
            f"{identity.some(draft.ids, unplaced)}. Add them, or {hops}."
        )
    start, end = geography.xy[draft.source], geography.xy[draft.target]
    if geography.lonlat:
        reading.note("Lengths are great-circle distances in km between the vertices' coordinates.")
        return great_circle(np.radians(start), np.radians(end)), "km"
    reading.note("Lengths are straight-line distances between the vertices' coordinates.")
    if geography.crs is None and in_degrees(geography.xy).all():
        reading.warn(f"x and y were taken to lie in a plane. If they are degrees, give {option('crs', WGS84)}.")
    return np.hypot(*(end - start).T), plane_unit(geography.crs)


def other_lengths(coordinates: bool = True) -> str:
    """The remedies for a file with no lengths."""
    measure = f"measure between the vertices with {option('length-from', 'coordinates')}, or " * coordinates
    return f" If there are no lengths, {measure}count each edge as 1 with {option('length-from', 'hops')}."
