"""The places of an extract that have a tag, such as amenity=fire_station: nodes, outlines and multipolygons."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from opuntia.base.extras import require
from opuntia.base.wording import count
from opuntia.errors import InputError
from opuntia.io.cells.table import Table, from_records, listed
from opuntia.io.maps.area import area_of
from opuntia.io.maps.extract import blaming, opened, osmium, places_of_nodes
from opuntia.io.maps.layers import points_within
from opuntia.io.options import Reading, option
from opuntia.io.raw.files import File, Tag
from opuntia.model.geography import WGS84, Geography

_KEPT = re.compile("name|ref|operator|addr:(street|housenumber)|beds|capacity(:.*)?|disused|abandoned")


class _Place(NamedTuple):
    """`lines` are lists of nodes, and for a relation at first its ways, each alone in a list."""

    id: str
    tags: dict[str, str]
    lines: list[list[int]]


def read_tagged(file: File, tag: Tag, reading: Reading) -> tuple[Table, Geography]:
    """A row for each place in the area, with its name, and a point in it."""
    shapely = require("shapely", "geo", "Taking places from an extract")
    with blaming(file):
        places, others = _found(file, tag)
        shapes = np.array([*_shapes(file, places, shapely)], object)
    xy = np.full((len(places), 2), np.nan)
    xy[~shapely.is_empty(shapes)] = shapely.get_coordinates(points_within(shapes))
    rows = np.flatnonzero(~np.isnan(xy[:, 0]) if reading.area is None else area_of(reading).holds(xy))
    if not len(rows):
        like = difflib.get_close_matches(tag.values[0], sorted(others - {*tag.values}), 3)
        remedy = (
            f"Like values of {tag.key} there are {listed(like)}." if like else "Check the tag in OpenStreetMap's wiki."
        )
        where = f" in {option('area', 'AREA')}" * (reading.area is not None)
        raise InputError(f"{file} has no place with {tag}{where}, and there is no file of that name. {remedy}")
    if lacking := [place.id for place, shape in zip(places, shapes, strict=True) if shape.is_empty]:
        reading.warn(f"{file.path.name} lacks the nodes of {listed(lacking, str)} with {tag}, which were left out.")
    kept = rows[_distinct([places[row] for row in rows], shapes[rows], shapely)]
    twice = f" Others ({len(rows) - len(kept):,}) lie within their outlines, and are the same." * (
        len(kept) < len(rows)
    )
    reading.note(f"{file.path.name} has {count(len(kept), 'place')} with {tag}.{twice}")
    records = [{"name": "", "osm_id": places[row].id} | places[row].tags for row in kept]
    table = from_records(f"{tag} in {file.path.name}", records, lambda row: records[row]["osm_id"])
    return replace(table, noun="tag"), Geography(xy[kept], WGS84, lonlat=True)


def _found(file: File, tag: Tag) -> tuple[list[_Place], set[str]]:
    """With the other values that the key has."""
    places: dict[str, _Place] = {}
    others: set[str] = set()
    for item in osmium.FileProcessor(opened(file)).with_filter(osmium.filter.KeyFilter(tag.key)):
        values = {value.strip() for value in item.tags[tag.key].split(";")}
        others |= values if len(others) < 1000 else set()
        if item.deleted or not (values & {*tag.values} or ("*" in tag.values and values != {"no"})):
            continue
        tags = {key: value for key, value in item.tags if key == tag.key or _KEPT.fullmatch(key)}
        if item.is_relation():
            id, lines = f"relation/{item.id}", [[member.ref] for member in item.members if member.type == "w"]
        elif item.is_way():
            id, lines = f"way/{item.id}", [[node.ref for node in item.nodes]]
        else:
            id, lines = f"node/{item.id}", [[item.id]]
        places[id] = _Place(id, tags, lines)
    members = [line for place in places.values() if place.id.startswith("relation") for line in place.lines]
    if wanted := {way for (way,) in members}:
        ways = osmium.FileProcessor(opened(file), osmium.osm.WAY)
        if 0 <= min(wanted) <= max(wanted) < 2**32:  # which osmium's filter can hold
            ways.with_filter(osmium.filter.IdFilter(wanted))
        nodes = {way.id: [node.ref for node in way.nodes] for way in ways if way.id in wanted}
        for line in members:
            line[:] = nodes.get(line[0], [])
    return list(places.values()), others


def _shapes(file: File, places: list[_Place], shapely: Any) -> Iterator[Any]:
    """An outline that the extract's border cuts is only the nodes that are left of it."""
    ids = np.unique(np.array([node for place in places for line in place.lines for node in line], np.int64))
    xy = places_of_nodes(file, ids) if len(ids) else np.empty((0, 2))
    for place in places:
        lines = [xy[np.searchsorted(ids, line)] for line in place.lines]
        whole = [shapely.LineString(line) for line in lines if len(line) > 1 and not np.isnan(line).any()]
        area, points = shapely.build_area(shapely.MultiLineString(whole)), np.vstack([xy[:0], *lines])
        yield shapely.MultiPoint(points[~np.isnan(points[:, 0])]).centroid if area.is_empty else area


def _distinct(places: list[_Place], shapes: np.ndarray, shapely: Any) -> list[int]:
    """A station is often mapped as its grounds and again as a point or a building. The outline gets their tags."""
    pairs, gone = shapely.STRtree(shapes).query(shapes, "covers").T.tolist(), set[int]()
    for outer, inner in sorted(pairs, key=lambda pair: -shapes[pair[0]].area):
        names = {places[one].tags.get("name") for one in (outer, inner)} - {None}
        if outer != inner and len(names) < 2 and not {outer, inner} & gone:
            places[outer].tags.update(places[inner].tags | places[outer].tags)
            gone.add(inner)
    return [place for place in range(len(places)) if place not in gone]
