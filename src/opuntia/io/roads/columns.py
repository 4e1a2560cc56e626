"""Tags in the columns of a table that was made from OpenStreetMap: by GDAL, Geofabrik, OSMnx or Overpass."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from opuntia.io.amended import amended
from opuntia.io.cells import flags, headers
from opuntia.io.cells.speeds import metres_in, speeds_of
from opuntia.io.cells.table import Table
from opuntia.io.column import Column
from opuntia.io.draft import Draft
from opuntia.io.options import Reading, key
from opuntia.io.roads import access, pace
from opuntia.io.roads.catalog import Catalog
from opuntia.model.convert.drawing import Places
from opuntia.model.convert.streets import MERGED, first_of
from opuntia.model.geography import OSM_CREDIT

_PAIR = re.compile(r'"((?:[^"\\]|\\.)*+)"=>"((?:[^"\\]|\\.)*+)"')
# A Shapefile cuts names to ten letters, and some programs write _ for a colon.
_SPELT = {
    "fclass": "highway",
    "motor_vehi": "motor_vehicle",
    **{f"oneway_{name}"[:size]: f"oneway:{name}" for name in ("bicycle", "foot") for size in (10, 20)},
}
_ONEWAY = {"y": "yes", "n": "no", "ft": "yes", "tf": "-1", "b": "", "both": "no"}
_STREET_NAMES = ("name", "streetname", "street", "fullname", "roadname", "stname")


class Tagged(NamedTuple):
    """The `kind` of each row."""

    catalog: Catalog
    kind: Places

    def take(self, rows: Places) -> Tagged:
        return Tagged(self.catalog, self.kind[rows])


@amended
def tagged(table: Table, reading: Reading) -> Tagged | None:
    """None if the table was not made from OpenStreetMap."""
    names = [_SPELT.get(name.lower(), name.lower()) for name in table.names]
    if not {"highway", "other_tags"} & set(names):
        return None
    catalog, is_geofabrik = Catalog(reading), "fclass" in map(str.lower, table.names)
    told = [column for column, name in enumerate(names) if catalog.is_telling(name) or name == "other_tags"]
    cells = [table.column(column) for column in told]
    if MERGED in names:
        is_merged = table.column(names.index(MERGED)).matches(",")
        cells[told.index(names.index(MERGED))] = Column(["yes" * flag for flag in is_merged.tolist()])
    rows = list(zip(*cells, strict=True))
    kinds = {row: catalog.kind_of(_tags([names[c] for c in told], row, is_geofabrik)) for row in dict.fromkeys(rows)}
    kind = np.array([kinds[row] for row in rows], np.int64)
    return Tagged(catalog, kind) if catalog.marks(kind, access.is_way).any() else None


def describe_edges(
    draft: Draft, table: Table, roads: Tagged | None, reading: Reading, feature: Places | None = None
) -> None:
    """The edges' speeds and names, and what their tags allow. An edge may be only a part of its `feature`."""
    flags.warn_of_flags(table, reading)
    if roads is not None:
        roads.catalog.mark_edges(draft, roads.kind)
        draft.geography = draft.geography and replace(draft.geography, credit=OSM_CREDIT)
    if draft.geography is not None:
        keys = [key(name) for name in table.names]
        for name in [name for name in _STREET_NAMES if name in keys][:1]:
            draft.streets = np.array([first_of(cell) or None for cell in table.column(keys.index(name))], object)
    if roads is not None and _has_tagged_speeds(table, roads, reading):
        _set_speeds(draft, roads, np.arange(table.size) if feature is None else feature, reading)
    else:
        draft.speed = speeds_of(table, reading)


def _has_tagged_speeds(table: Table, roads: Tagged, reading: Reading) -> bool:
    """A column named typical wins. With a mode, ferries keep their timetable at any speed."""
    if reading.speed == pace.TYPICAL:
        return not headers.candidates(table.names, "speed", pace.TYPICAL)
    return reading.speed == "maxspeed" or (reading.speed is not None and roads.catalog.tag is None and reading.has_mode)


def _set_speeds(draft: Draft, roads: Tagged, feature: Places, reading: Reading) -> None:
    """Nodes have no tags here, so only junctions delay."""
    metres = np.zeros(len(feature))
    if draft.length is not None:
        draft.state_unit(reading)
        metres = draft.length * metres_in(draft.length_unit, draft.label)
    is_junction = np.bincount(np.append(draft.source, draft.target)) > 2
    seconds = pace.JUNCTION_SECONDS / 2 * (is_junction[draft.source].astype(float) + is_junction[draft.target])
    roads.catalog.set_speeds(draft, roads.kind, metres, np.bincount(feature, metres).astype(float)[feature], seconds)


def _tags(names: list[str], cells: tuple[str, ...], is_geofabrik: bool) -> dict[str, str]:
    tags = {name: first_of(cell).removesuffix(".0") for name, cell in zip(names, cells, strict=True) if cell}
    if "other_tags" in tags:
        tags = dict(_PAIR.findall(tags.pop("other_tags"))) | tags
    if oneway := tags.pop("oneway", "").lower():
        letters = {"f": "yes", "t": "-1"} if is_geofabrik else {"f": "no", "t": "yes"}
        tags["oneway"] = (_ONEWAY | letters).get(oneway, oneway)
    if tags.get("highway", "").startswith("track_grade"):
        tags["highway"] = "track"
    return {name: value for name, value in tags.items() if value}
