"""An OpenStreetMap extract as a network. Its vertices are junctions, barriers and the ends of ways."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from opuntia.base.wording import count, percent
from opuntia.errors import InputError
from opuntia.io.cells import measure
from opuntia.io.cells.directions import CLOSED
from opuntia.io.cells.measure import Floats
from opuntia.io.column import Column
from opuntia.io.draft import Draft
from opuntia.io.maps.extract import Extract, read_extract
from opuntia.io.maps.junctions import in_order
from opuntia.io.maps.pbf import Ints, is_among
from opuntia.io.maps.restrictions import set_turns
from opuntia.io.options import Reading, option
from opuntia.io.raw.files import File
from opuntia.io.roads import access, pace
from opuntia.io.roads.catalog import VERBS, Catalog
from opuntia.model.convert.drawing import runs
from opuntia.model.geography import OSM_CREDIT, WGS84, Geography

Marks = NDArray[np.bool_]
_AT_THE_BORDER = 0.25  # of the nodes, at most, go missing when an extract is cut


def read_draft(file: File, format: str, reading: Reading) -> Draft:
    catalog = Catalog(reading)
    extract, ids, node, xy = read_extract(file, catalog, reading)
    is_barrier, seconds, passages = _at_nodes(extract, ids, reading)
    of_way, is_known = np.repeat(np.arange(len(extract.size)), extract.size), ~np.isnan(xy[:, 0])
    first, last = _edges(node, of_way, is_known[node], is_barrier[node])
    if not len(first):
        where = "" if reading.area is None else f" in {option('area', 'AREA')}"
        raise InputError(
            f"{file} has no ways that can be {VERBS[reading.mode]}{where}, with their nodes. Export an area with its "
            f"streets and all their nodes, or choose another {option('mode', 'MODE')}."
        )
    _report_missing(file, is_known, reading)
    inside = " in the area" * (reading.area is not None)
    reading.note(f"The network is the ways{inside} that can be {VERBS[reading.mode]}. {OSM_CREDIT}")
    ends = node[np.column_stack([first, last]).ravel()]
    vertex, (points, start), way = in_order(ends), runs(first, last), of_way[first]
    at, kind = ends[np.unique(vertex, return_index=True)[1]], np.array(extract.kind)[way]
    geography = Geography(xy[at], WGS84, True, xy[node[points]], start, credit=OSM_CREDIT)
    draft = Draft(str(file), Column(list(map(str, ids[at].tolist()))), vertex[0::2], vertex[1::2], geography=geography)
    draft.way, metres = catalog.ways(kind), measure.line_lengths(xy[node[points]], start, geography)
    draft.streets, draft.way_id = np.array(extract.name, object)[way], np.array(extract.id)[way]
    if reading.length_from != "hops":
        draft.length, draft.length_unit = metres, "m"
    catalog.mark_edges(draft, kind)
    catalog.report(str(file), np.array(extract.kind + extract.closed), passages)
    set_turns(draft, ids[at], np.flatnonzero(is_barrier[at]), extract.relations, reading)
    if reading.speed is not None:
        is_cut = np.bincount(of_way, ~is_known[node]) > 0
        seconds[at[np.bincount(vertex) > 2]] += pace.JUNCTION_SECONDS
        lost = np.add.reduceat(seconds[node[points]], start[:-1]) - seconds[ends].reshape(-1, 2).mean(axis=1)
        catalog.set_speeds(draft, kind, metres, np.where(is_cut[way], np.nan, np.bincount(way, metres)[way]), lost)
    return draft


def _at_nodes(extract: Extract, ids: Ints, reading: Reading) -> tuple[Marks, Floats, list[access.Passage]]:
    """Which nodes stop the mode, how many seconds each costs, and the verdicts."""
    is_barrier, seconds = np.zeros(len(ids), bool), np.zeros(len(ids))
    marked = np.array(list(extract.marked), np.int64)
    marked = marked[is_among(marked, ids)]
    tags, place = [extract.marked[node] for node in marked.tolist()], np.searchsorted(ids, marked)
    passages = [access.passage_at(some, reading.mode) for some in tags]
    is_barrier[place] = [passage.way == CLOSED for passage in passages]
    seconds[place] = list(map(pace.seconds_at, tags))
    return is_barrier, seconds * ~is_barrier, passages


def _edges(node: Ints, of_way: Ints, known: Marks, is_barrier: Marks) -> tuple[Ints, Ints]:
    """Where each edge begins and ends in the list of nodes: at the vertices, and before a missing node."""
    goes_on = np.append((of_way[:-1] == of_way[1:]) & known[:-1] & known[1:], False)[: len(node)]
    came = np.roll(goes_on, 1)
    is_repeat = came & (node == np.roll(node, 1))
    is_vertex = ~(goes_on & came) | (np.bincount(node, (goes_on | came) & ~is_repeat)[node] > 1) | is_barrier
    return np.flatnonzero(is_vertex & goes_on), np.flatnonzero(is_vertex & came)


def _report_missing(file: File, is_known: Marks, reading: Reading) -> None:
    missing = int(np.count_nonzero(~is_known)) * (reading.area is None)
    if missing > _AT_THE_BORDER * len(is_known):
        reading.warn(
            f"{file} lacks {percent(missing, len(is_known))} of the nodes of its ways ({missing:,}), which is more "
            "than a border explains, so streets are missing. Export the ways with all their nodes."
        )
    elif missing:
        reading.note(
            f"Ways were cut at {count(missing, 'node')} that the extract lacks, as is usual at its border.",
            "the extract's border",
        )
