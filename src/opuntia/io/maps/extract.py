"""What routing needs from a file of OpenStreetMap, whatever the order of its parts."""

from __future__ import annotations

import io
import logging
import zlib
from array import array
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.base.extras import require
from opuntia.errors import InputError
from opuntia.io.amended import amended
from opuntia.io.cells.directions import CLOSED
from opuntia.io.cells.measure import Floats
from opuntia.io.maps import pbf
from opuntia.io.maps.area import Area, area_of
from opuntia.io.maps.pbf import Ints
from opuntia.io.options import Reading
from opuntia.io.raw.files import File
from opuntia.io.roads.access import NAMES
from opuntia.io.roads.catalog import Catalog
from opuntia.model.convert.streets import Tags

if TYPE_CHECKING:
    from osmium import BaseFilter
    from osmium.io import File as OsmFile
    from osmium.io import FileBuffer
    from osmium.osm import Relation as OsmRelation
    from osmium.osm import Way, osm_entity_bits

osmium = require("osmium", "osm", "Reading OpenStreetMap")
_stage = logging.getLogger("opuntia.stage")
_AT_ONCE = 50_000
_RANGES = 64  # of ids, that one pass looks for


class Relation(NamedTuple):
    """Each member is a role, "n" or "w", and an id."""

    id: int
    tags: Tags
    members: list[tuple[str, str, int]]


class Extract:
    """The ways that are open: each one's `id`, `kind`, `name` and `size`, and their `nodes` end to end.

    `closed` are the kinds of the others. `marked` are the nodes with tags that may stop or delay.
    """

    def __init__(self, catalog: Catalog, reading: Reading) -> None:
        self.id, self.kind, self.size, self.nodes, self.closed = (array("q") for _ in range(5))
        self.name: list[str | None] = []
        self.marked: dict[int, Tags] = {}
        self.relations: list[Relation] = []
        self._on_ways: dict[int, tuple[float, float]] = {}
        self._catalog, self._reading = catalog, reading
        self._seen: set[int] = set()
        self._names: dict[str | None, str | None] = {}

    def gather(self, source: OsmFile | FileBuffer, *handlers: object, within: _Inside | None = None) -> None:
        processor, kinds = osmium.FileProcessor(source), osmium.osm
        keys = {
            kinds.NODE: ("barrier", "highway", "access", *NAMES[self._reading.mode]),
            kinds.WAY: ("highway", "route", "man_made"),
            kinds.RELATION: ("type", "restriction"),
        }
        for handler in (*handlers, *(_only(osmium.filter.KeyFilter(*some), kind) for kind, some in keys.items())):
            processor.with_filter(handler)
        for done, item in enumerate(processor, 1):
            if done % 10_000 == 0:
                _stage.debug(f"Reading ways and their rules: {done:,}")
            if isinstance(item, kinds.Way):
                self._add_way(item, within)
            elif isinstance(item, kinds.Relation):
                self._add_relation(item, within)
            elif within is None or within.has(item.id):
                self.marked[item.id] = dict(iter(item.tags))

    def located(self, ids: Ints, xy: Floats, area: Area | None) -> Floats:
        """`xy`, filled in from the coordinates that the ways carry."""
        for place in np.flatnonzero(np.isnan(xy[:, 0])).tolist() if self._on_ways else ():
            xy[place] = self._on_ways.get(int(ids[place]), np.nan)
        return xy if area is None else np.where(area.holds(xy)[:, None], xy, np.nan)

    def add(self, id: int, kind: int, nodes: list[int], name: str | None) -> None:
        self._seen.add(id)
        self.id.append(id)
        self.kind.append(kind)
        self.size.append(len(nodes))
        self.nodes.extend(nodes)
        self.name.append(self._names.setdefault(name, name))

    def _add_way(self, way: Way, within: _Inside | None) -> None:
        if within is not None and not within.meets(way):
            return
        tags = dict(iter(way.tags))
        kind = self._catalog.kind_of(tags)
        if self._catalog.kinds[kind].passage.way == CLOSED:
            self.closed.append(kind)
        elif not way.deleted and way.id not in self._seen and (nodes := [*way.nodes]):
            self.add(way.id, kind, [node.ref for node in nodes], tags.get("name") or tags.get("ref"))
            if any(node.location.valid() for node in nodes[:: len(nodes) // 2 or 1]):
                self._on_ways.update((node.ref, (node.lon, node.lat)) for node in nodes if node.location.valid())

    def _add_relation(self, relation: OsmRelation, within: _Inside | None) -> None:
        if not (relation.tags.get("type") or "restriction").startswith("restriction"):
            return
        members = [(member.role, member.type, member.ref) for member in relation.members]
        if within is None or within.is_early or any(kind == "w" and ref in self._seen for _, kind, ref in members):
            self.relations.append(Relation(relation.id, dict(iter(relation.tags)), members))


class _Inside(NamedTuple):
    """The nodes of an area. `is_early` means that relations may come before their ways."""

    has: Callable[[int], bool]
    meets: Callable[[Way], bool]
    is_early: bool = False


@amended
def read_extract(file: File, catalog: Catalog, reading: Reading) -> tuple[Extract, Ints, Ints, Floats]:
    """With the distinct nodes, the place among them of each of `nodes`, and where they lie, NaN if not in the map."""
    area = None if reading.area is None else area_of(reading)
    with blaming(file):
        if area is None:
            extract = Extract(catalog, reading)
            find = _read_all(file, extract)
        else:
            extract, find = _read_area(file, area, catalog, reading)
        ids, place = np.unique(np.array(extract.nodes, np.int64), return_inverse=True)
        return extract, ids, place, extract.located(ids, find(ids), area)


@contextmanager
def blaming(file: File) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (RuntimeError, ValueError, LookupError, OverflowError, zlib.error, osmium.InvalidLocationError) as error:
        raise InputError(f"{file} is not a readable OpenStreetMap file ({error}). Download it again.") from None


def _read_all(file: File, extract: Extract) -> Callable[[Ints], Floats]:
    store = osmium.index.create_map("sparse_mem_array")
    keeper = osmium.NodeLocationsForWays(store)
    keeper.ignore_errors()
    keeper.apply_nodes_to_ways = False
    extract.gather(opened(file), keeper)

    def find(ids: Ints) -> Floats:
        if len(ids) and ids[0] < 0:  # the store takes no negative ids, which editors give to new nodes
            return places_of_nodes(file, ids)
        keeper.apply_nodes_to_ways = True
        osmium.apply(osmium.io.Reader(osmium.io.FileBuffer(b"w1\n", "opl")), keeper)  # a way makes it sort
        xy = np.full((len(ids), 2), np.nan)
        for place, node in enumerate(ids.tolist()):
            if place % _AT_ONCE == 0:
                _stage.debug(f"Placing their nodes: {100 * place // len(ids)}%")
            with suppress(KeyError):
                if (at := store.get(node)).valid():
                    xy[place] = at.lon, at.lat
        return xy

    return find


def _read_area(file: File, area: Area, catalog: Catalog, reading: Reading) -> tuple[Extract, Callable[[Ints], Floats]]:
    extract = Extract(catalog, reading)
    try:
        if not file.is_pbf:
            raise pbf.Unusual
        with io.BytesIO(file.data) if file.packing else file.stored() as stream:
            cut = pbf.Cut(stream, area)
            for part, nodes in cut.parts():
                extract.gather(osmium.io.FileBuffer(part, "pbf"), within=_Inside(nodes.__contains__, lambda _: True))
        ids, xy, corners = cut.ids, cut.xy, cut.corners
    except pbf.Unusual:
        extract, (ids, xy, corners) = Extract(catalog, reading), _nodes(file, lambda _, places: area.holds(places))
        known = set(ids.tolist())

        def meets(way: Way) -> bool:
            nodes = [*way.nodes]
            carried = [(node.lon, node.lat) for node in nodes if node.location.valid()]
            return any(node.ref in known for node in nodes) or bool(carried and area.holds(np.array(carried)).any())

        extract.gather(opened(file), within=_Inside(known.__contains__, meets, True))
    if not len(ids) and not extract.nodes:
        raise area.misses(str(file), "nodes", corners)
    return extract, lambda wanted: _looked_up(wanted, ids, xy)


def places_of_nodes(file: File, ids: Ints) -> Floats:
    """`ids` are sorted. Osmium's filter takes no negative ones, and holds 4 MiB for each range of 2^25."""
    if not len(ids) or ids[0] < 0 or ids[-1] >= 2**36:
        return _looked_up(ids, *_nodes(file, lambda some, _: pbf.is_among(some, ids))[:2])
    parts = np.split(ids, np.unique(ids >> 25, return_index=True)[1][_RANGES::_RANGES])
    found = (_nodes(file, lambda some, _: some >= 0, osmium.filter.IdFilter(part.tolist())) for part in parts)
    return np.vstack([_looked_up(part, *some[:2]) for part, some in zip(parts, found, strict=True)])


def _nodes(
    file: File, is_kept: Callable[[Ints, Floats], NDArray[np.bool_]], *filters: BaseFilter
) -> tuple[Ints, Floats, Floats]:
    """The sorted ids and the places of the nodes that are kept, and points that span them all."""
    nodes = osmium.FileProcessor(opened(file), osmium.osm.NODE)
    for test in filters:
        nodes.with_filter(test)
    placed = ((node.id, at.lon, at.lat) for node in nodes if (at := node.location).valid())
    ids, xy, corners, done = [np.empty(0, np.int64)], [np.empty((0, 2))], [np.empty((0, 2))], 0
    while batch := list(islice(placed, _AT_ONCE)):
        some, places = np.array([node[0] for node in batch], np.int64), np.array([node[1:] for node in batch])
        kept, done = is_kept(some, places), done + len(batch)
        _stage.debug(f"Reading nodes: {done:,}")
        ids.append(some[kept])
        xy.append(places[kept])
        corners.append(np.array([places.min(axis=0), places.max(axis=0)]))
    found, first = np.unique(np.concatenate(ids), return_index=True)
    return found, np.vstack(xy)[first], np.vstack(corners)


def _looked_up(wanted: Ints, ids: Ints, xy: Floats) -> Floats:
    return np.vstack([xy, [np.nan, np.nan]])[np.where(pbf.is_among(wanted, ids), np.searchsorted(ids, wanted), -1)]


def _only(test: BaseFilter, kind: osm_entity_bits) -> object:
    test.enable_for(kind)
    return test


def opened(file: File) -> OsmFile | FileBuffer:
    """The format is given, and the path is absolute, so that osmium never takes a name for an address."""
    format = "pbf" if file.is_pbf else "osm"
    if file.path.is_file() and (not file.packing or (format == "osm" and file.packing != "zip")):
        return osmium.io.File(str(file.path.absolute()), f"{format}.{file.packing}" if file.packing else format)
    return osmium.io.FileBuffer(file.data, format)
