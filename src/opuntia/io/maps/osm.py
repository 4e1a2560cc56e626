"""An OpenStreetMap extract as a network. Two passes keep only the ways that the mode may use, and then their nodes."""

from __future__ import annotations

import logging
from array import array
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.base.extras import require
from opuntia.base.wording import count, percent
from opuntia.convert.drawing import runs
from opuntia.errors import InputError
from opuntia.geography import OSM_CREDIT, WGS84, Geography
from opuntia.io.cells import measure
from opuntia.io.cells.directions import CLOSED
from opuntia.io.cells.speeds import one_speed
from opuntia.io.column import Column
from opuntia.io.draft import Draft
from opuntia.io.maps import osm_rules
from opuntia.io.maps.junctions import in_order
from opuntia.io.options import Reading, option
from opuntia.io.raw.files import File

_stage = logging.getLogger("opuntia.stage")
_VERBS = {"drive": "driven", "bike": "cycled", "walk": "walked"}


class _Ways(NamedTuple):
    """The nodes of all ways end to end, and for each way: how many it has, its directions, and its speeds."""

    node: NDArray[np.int64]
    size: NDArray[np.int64]
    way: NDArray[np.int8]
    speeds: NDArray[np.float64]  # rows as from `osm_rules.speeds`


def read_draft(file: File, format: str, reading: Reading) -> Draft:
    osmium = require("osmium", "osm", "Reading OpenStreetMap")
    tag = reading.speed if isinstance(reading.speed, str) and one_speed(reading) is None else None
    try:
        ways = _ways(osmium, file, tag, reading)
        ids, place = np.unique(ways.node, return_inverse=True)
        xy = _locations(osmium, file, ids)[place]
    except (RuntimeError, UnicodeError, ValueError) as error:
        raise InputError(f"{file} is not a readable OpenStreetMap file ({error}). Download it again.") from None
    of_way = np.repeat(np.arange(len(ways.size)), ways.size)
    first, last = _edges(place, of_way, ~np.isnan(xy[:, 0]))
    if not len(first):
        raise InputError(
            f"{file} has no ways that can be {_VERBS[reading.mode]}, with their nodes. Export an area with its streets "
            f"and all their nodes, or choose another {option('mode', 'MODE')}."
        )
    if missing := len(np.unique(place[np.isnan(xy[:, 0])])):
        reading.note(f"Ways were cut at {count(missing, 'node')} that the extract lacks, as is usual at its border.")
    reading.note(
        f"The network is the ways that can be {_VERBS[reading.mode]}. Turn restrictions, barriers and ferries are "
        f"not applied. {OSM_CREDIT}"
    )
    ends = np.column_stack([first, last]).ravel()
    vertex, (points, start) = in_order(place[ends]), runs(first, last)
    at = ends[np.unique(vertex, return_index=True)[1]]
    geography = Geography(xy[at], WGS84, True, xy[points], start, credit=OSM_CREDIT)
    draft = Draft(
        str(file), Column(list(map(str, ways.node[at].tolist()))), vertex[0::2], vertex[1::2], geography=geography
    )
    draft.way = ways.way[of_way[first]]
    if reading.length_from != "hops":
        draft.length, draft.length_unit = np.add.reduceat(measure.steps(xy[points], start, geography), start[:-1]), "m"
    if tag is not None:
        _set_speeds(draft, ways.speeds[of_way[first]], tag, reading)
    return draft


def _processor(osmium: Any, file: File, kind: Any) -> Any:
    """The format is given, and the path is absolute, so that osmium never takes a name for an address."""
    format = "pbf" if file.head[6:15] == b"OSMHeader" else "osm"
    if file.path.is_file() and (not file.packing or (format == "osm" and file.packing != "zip")):
        source = osmium.io.File(str(file.path.absolute()), f"{format}.{file.packing}" if file.packing else format)
    else:
        source = osmium.io.FileBuffer(file.data, format)
    return osmium.FileProcessor(source, kind)


def _counted(items: Iterable[Any], what: str) -> Iterator[Any]:
    for done, item in enumerate(items):
        if done % 10_000 == 0:
            _stage.debug(f"Reading {what}: {done:,}")
        yield item


def _ways(osmium: Any, file: File, tag: str | None, reading: Reading) -> _Ways:
    nodes, sizes, ways, speeds, odd = array("q"), array("q"), array("b"), array("d"), []
    for way in _counted(
        _processor(osmium, file, osmium.osm.WAY).with_filter(osmium.filter.KeyFilter("highway")), "ways"
    ):
        tags = dict(way.tags)
        passage = osm_rules.passage(tags, reading.mode)
        if passage.way != CLOSED and not way.deleted:
            nodes.extend(node.ref for node in way.nodes)
            sizes.append(len(way.nodes))
            ways.append(passage.way)
            speeds.extend(osm_rules.speeds(tags, tag, reading.mode) if tag else ())
            odd += [way.id] * passage.is_odd
    if odd and not reading.ignore_direction:
        reading.warn(
            f"{file}, way {odd[0]}: ways with a one-way tag that is not known ({len(odd):,}) are used both ways."
        )
    return _Ways(
        np.array(nodes, np.int64), np.array(sizes, np.int64), np.array(ways, np.int8), np.reshape(speeds, (-1, 3))
    )


def _locations(osmium: Any, file: File, ids: NDArray[np.int64]) -> NDArray[np.float64]:
    """The longitude and latitude of each of the sorted `ids`, NaN if the file lacks it."""
    found, coordinates, xy = array("q"), array("d"), np.full((len(ids), 2), np.nan)
    if not len(ids):
        return xy
    nodes = _processor(osmium, file, osmium.osm.NODE)
    if ids[0] >= 0:  # osmium takes no negative ids, which editors give to new nodes
        # Its filter holds 4 MiB for each range of ids. A store of all nodes takes about three times a packed file.
        if len(np.unique(ids >> 25)) << 22 > 3 * file.path.stat().st_size + 2**25:
            return _stored_locations(osmium, file, ids)
        nodes = nodes.with_filter(osmium.filter.IdFilter(ids.tolist()))
    for node in _counted(nodes, "their nodes"):
        if (at := node.location).valid():
            found.append(node.id)
            coordinates.extend((at.lon, at.lat))
    wanted = np.isin(found, ids)
    xy[np.searchsorted(ids, np.array(found, np.int64)[wanted])] = np.reshape(coordinates, (-1, 2))[wanted]
    return xy


def _stored_locations(osmium: Any, file: File, ids: NDArray[np.int64]) -> NDArray[np.float64]:
    processor = _processor(osmium, file, osmium.osm.NODE | osmium.osm.WAY).with_locations("sparse_mem_array")
    _stage.debug("Reading their nodes")
    for _ in processor.with_filter(osmium.filter.EntityFilter(osmium.osm.RELATION)):
        pass  # nothing comes through, but the store is filled, and sorted at the first way
    xy = np.full((len(ids), 2), np.nan)
    for place, node in enumerate(ids.tolist()):
        with suppress(KeyError):
            if (at := processor.node_location_storage.get(node)).valid():
                xy[place] = at.lon, at.lat
    return xy


def _edges(
    node: NDArray[np.int64], of_way: NDArray[np.int64], known: NDArray[np.bool_]
) -> tuple[NDArray[np.int64], ...]:
    """Where each edge begins and ends in the list of nodes: at junctions, at ways' ends, and before a missing node."""
    goes_on = np.append((of_way[:-1] == of_way[1:]) & known[:-1] & known[1:], False)[: len(node)]
    came = np.roll(goes_on, 1)
    is_repeat = came & (node == np.roll(node, 1))
    is_vertex = ~(goes_on & came) | (np.bincount(node, (goes_on | came) & ~is_repeat)[node] > 1)
    return np.flatnonzero(is_vertex & goes_on), np.flatnonzero(is_vertex & came)


def _set_speeds(draft: Draft, speeds: NDArray[np.float64], tag: str, reading: Reading) -> None:
    along, against, by_class = speeds.T
    if by_class.all() and tag != "maxspeed":
        raise InputError(f"No way of {draft.label} has a speed in the tag {tag!r}. Give {option('speed', 'maxspeed')}.")
    if draft.length is not None:
        draft.back = draft.length * (along / against)
    draft.speed, length = along, np.ones(len(along)) if draft.length is None else draft.length
    if reading.mode != "drive":
        reading.note(f"Ways are {_VERBS[reading.mode]} at {osm_rules.TOP_SPEEDS[reading.mode]} km/h at most.")
    elif by_class.any():
        reading.note(
            f"Ways without a usable {tag!r} have the usual speed of their class: "
            f"{percent(by_class.sum(), len(by_class))} of the edges, "
            f"and {percent(length @ by_class, length.sum() or 1)} of the length."
        )
