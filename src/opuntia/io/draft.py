"""A network while it is being read: its lengths may have to wait for coordinates from another file."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from opuntia.base.roles import counted_by
from opuntia.base.shares import Absent
from opuntia.errors import InputError
from opuntia.io.cells import headers, identity, measure, numerals
from opuntia.io.cells.coordinates import great_circle, in_degrees, plane_unit
from opuntia.io.cells.directions import AGAINST, BOTH, CLOSED, Ways, costed_directions, reverse_of
from opuntia.io.cells.speeds import metres_in, one_speed
from opuntia.io.cells.table import Table
from opuntia.io.column import Column, Names, TextIds
from opuntia.io.options import Reading, option
from opuntia.io.turns import Roads, Turns
from opuntia.model.convert.directions import obeyed
from opuntia.model.convert.drawing import runs
from opuntia.model.convert.streets import unbuildable
from opuntia.model.geography import WGS84, Geography
from opuntia.model.network import Network
from opuntia.model.rows import ClientRows

_BY_EDGE = ("length", "back", "way", "speed", "distance", "buildable", "enterable", "local", "streets", "way_id")


class EndIds(TextIds):
    """Ids that were made up for the ends of lines. Numbers in another file are unlikely to mean them."""


@dataclass
class Draft:
    """The fields of a `Network`. Without `weight` every vertex weighs 1.

    A street stays one edge until the end, so that a client on it is reached from both sides. `way` says in which
    directions it is open, and `back` how long it is from target to source. `speed` is still to be applied to both;
    after that, `distance` and `distance_unit` are what the lengths were. The rest is as in `Network` and `Geography`.
    """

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
    way: Ways | None = None
    back: NDArray[np.float64] | None = None
    speed: NDArray[np.float64] | None = None
    is_settled: bool = False
    distance: NDArray[np.float64] | None = None
    distance_unit: str | None = None
    buildable: NDArray[np.bool_] | None = None
    enterable: NDArray[np.bool_] | None = None
    local: NDArray[np.bool_] | None = None
    streets: NDArray[np.object_] | None = None
    way_id: NDArray[np.int64] | None = None
    turns: Turns | None = None
    off_road: NDArray[np.float64] | None = None
    absent: Absent = field(default_factory=Absent)
    rows: ClientRows | None = None

    def leave_out(self, weights: NDArray[np.float64]) -> None:
        """Count these people as not served."""
        self.absent = Absent(
            self.absent.clients + int(np.count_nonzero(weights)), self.absent.weight + float(weights.sum())
        )

    def take_lengths(self, table: Table, column: int, reading: Reading) -> None:
        name = table.names[column]
        is_cost = reverse_of(table, name, reading) is not None
        self.length = np.abs(numerals.amounts(table, column, "length", reading, signed=is_cost))
        self.length_unit = headers.unit_in(name)
        if reading.length is None and headers.rank(name, "length") == headers.DOUBTFUL_LENGTH and not is_cost:
            reading.warn(
                f"{table.label} has no {table.noun} named length, so {name!r} was taken as the length. "
                f"Confirm it, or name another, with {option('length', 'COLUMN')}."
            )

    def take_ways(self, table: Table, length: int | None, marked: Ways, reading: Reading) -> None:
        """The directions of a table with a row for each edge, whose column `length` gave the lengths."""
        costed, self.back = costed_directions(table, length, reading)
        self.way = marked | costed

    def settle_lengths(self, reading: Reading) -> NDArray[np.float64]:
        """The lengths, made now from hops or coordinates if the file's own were not to be used, and from speeds."""
        if self.length is None and reading.length_from == "hops":
            self.length, self.length_unit = np.ones(len(self.source)), "hops"
            reading.note("Every edge counts as one hop.")
        elif self.length is None:
            self.length, self.length_unit = _straight_lengths(self, reading)
        if not self.is_settled:
            self.is_settled, speed = True, one_speed(reading) if self.speed is None else self.speed
            self.speed = None
            self.state_unit(reading)
            if speed is not None:
                pace = metres_in(self.length_unit, self.label) * 60
                reading.note(
                    f"Lengths in {self.length_unit} were turned into minutes, at the speed {reading.speed!r}.", "speeds"
                )
                self.distance, self.distance_unit = self.length, self.length_unit
                self.back = None if self.back is None else self.back * pace / (1000 * speed)
                self.length, self.length_unit = self.length * pace / (1000 * speed), "min"
        return self.length

    def state_unit(self, reading: Reading) -> None:
        if self.length_unit and reading.length_unit not in (None, self.length_unit.removeprefix("US ")):
            raise InputError(
                f"The lengths of {self.label} are in {self.length_unit}, not {reading.length_unit}. Leave out "
                f"{option('length-unit', 'UNIT')}: it names the unit of a file that does not, and converts nothing."
            )
        self.length_unit = self.length_unit or reading.length_unit

    def keep_edges(self, edges: NDArray[np.integer], turned: NDArray[np.bool_] | bool = False) -> None:
        """These edges in this order, those that are `turned` with their ends and lines the other way round."""
        ends = self.source[edges], self.target[edges]
        self.source, self.target = np.where(turned, *ends[::-1]), np.where(turned, *ends)
        self.take_values(edges)
        self.turns = self.turns and self.turns.kept(edges)
        if (drawn := self.geography) is not None and drawn.points is not None and drawn.line_start is not None:
            ends = drawn.line_start[edges], drawn.line_start[edges + 1] - 1
            points, start = runs(np.where(turned, *ends[::-1]), np.where(turned, *ends))
            self.geography = replace(drawn, points=drawn.points[points], line_start=start)

    def take_values(self, edges: NDArray[np.integer]) -> None:
        """Give the edges the lengths and marks of these."""
        for name in _BY_EDGE:
            setattr(self, name, None if (values := getattr(self, name)) is None else values[edges])

    def open_ways(self, reading: Reading) -> Ways:
        return np.zeros(len(self.source), np.int8) if self.way is None or reading.ignore_direction else self.way

    def roads(self, reading: Reading) -> Roads:
        """Nobody turns round at a vertex that was added to the map's own."""
        assert self.turns is not None
        turning = np.pad(self.turns.turning, (0, len(self.ids) - len(self.turns.turning)))
        return Roads(self.source, self.target, self.open_ways(reading), self.turns._replace(turning=turning))

    def drop_closed(self, reading: Reading) -> None:
        if self.way is not None and (closed := int(np.count_nonzero(self.way == CLOSED))):
            reading.note(f"Edges that are closed both ways ({closed:,}) were left out.")
            self.keep_edges(np.flatnonzero(self.way != CLOSED))

    def network(self, reading: Reading) -> Network:
        if not len(self.ids):
            raise InputError(f"{self.label} has no edges and no vertices. Give it at least one edge.")
        weight = np.ones(len(self.ids)) if self.weight is None else self.weight
        length, oneway, turns, copies = self._as_arcs(self.settle_lengths(reading), reading)
        obeyed_marks, notes = obeyed(oneway, reading.ignore_direction)
        notes += [] if self.buildable is None else unbuildable(self.buildable)
        marks = {"leg": self.off_road if reading.legs else None, "buildable": self.buildable}
        return replace(
            Network.from_arrays(self.source, self.target, length, weight, oneway=obeyed_marks, **marks),
            ids=self.ids_type(self.ids),
            names=None if self.names is None else Names(self.names),
            geography=self._drawn(reading),
            length_unit=self.length_unit,
            notes=(*reading.notes, *notes),
            _turns=turns,
            _copies=copies,
            _local=self.local,
            _absent=self.absent,
            _counts=counted_by(*reading.weighed_by[-1:]),
            _rows=self.rows,
        )

    def _drawn(self, reading: Reading) -> Geography | None:
        return self.geography and replace(
            self.geography,
            streets=None if self.streets is None or not any(self.streets) else self.streets.tolist(),
            _enterable=self.enterable,
            _way_id=self.way_id,
            _off_road=None if reading.legs else self.off_road,
        )

    def _as_arcs(
        self, length: NDArray[np.float64], reading: Reading
    ) -> tuple[NDArray[np.float64], NDArray[np.bool_], NDArray[np.int32] | None, NDArray[np.int32] | None]:
        """Turn each one-way edge its way, and return the lengths, the one-way marks, the forbidden turns and copies.

        An edge with another length back gets a second edge, after all the others.
        """
        way, back, size = self.way, length if self.back is None else self.back, len(length)
        if way is None or not (self.turns or way.any() or (back != length).any()):
            return length, np.zeros(size, np.bool_), None, None
        if self.turns and reading.ignore_direction:
            length = back = np.minimum(length, back)
        uneven, by_arc = (way == BOTH) & (back != length), np.column_stack([length, back]).ravel()
        copies: list[int] = []
        rows: list[tuple[int, int, int]] = []
        if self.turns:
            copies, rows = self.roads(reading).forbidden_turns(by_arc)
        arcs, self.turns = np.append(2 * np.arange(size) + (way == AGAINST), 2 * np.flatnonzero(uneven) + 1), None
        self.keep_edges(arcs >> 1, arcs % 2 == 1)
        edge = np.append(np.repeat(np.arange(size), 2), len(arcs) + np.arange(len(copies)))
        edge[arcs[size:]] = np.arange(size, len(arcs))
        turns = np.array(rows, np.int32).reshape(-1, 3)
        turns[:, ::2] = edge[turns[:, ::2]]
        oneway = np.pad((way != BOTH) | uneven, (0, len(arcs) - size), constant_values=True)
        copied = np.array([(edge[arc], arcs[edge[arc]] != arc) for arc in copies], np.int32)
        return by_arc[arcs], oneway, np.unique(turns, axis=0) if rows else None, copied if rows and copies else None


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
    if measure.is_stretched(geography):
        reading.note("The projection stretches lengths, so they are geodesic distances in m between the vertices.")
        return measure.distances(start, end, geography), "m"
    reading.note("Lengths are straight-line distances between the vertices' coordinates.")
    if geography.crs is None and in_degrees(geography.xy).all():
        reading.warn(f"x and y were taken to lie in a plane. If they are degrees, give {option('crs', WGS84)}.")
    return np.hypot(*(end - start).T), plane_unit(geography.crs)


def other_lengths(coordinates: bool = True) -> str:
    """The remedies for a file with no lengths."""
    between = f"measure between the vertices with {option('length-from', 'coordinates')}, or " * coordinates
    return f" If there are no lengths, {between}count each edge as 1 with {option('length-from', 'hops')}."
