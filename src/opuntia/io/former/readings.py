"""How each release read a file, as what it did in place of today's `amended` steps. Saved solutions depend on these."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from opuntia.io import formats
from opuntia.io.amended import Steps
from opuntia.io.cells.coordinates import axes_of
from opuntia.io.cells.directions import Directions
from opuntia.io.draft import EndIds
from opuntia.io.former import extracts


class Release(NamedTuple):
    """`options` are those that it lacked, at the values that do what it did."""

    steps: Steps
    options: Mapping[str, object]


def _always(result: object) -> Callable[..., Any]:
    return lambda *_: result


def _unchanged(_: object, given: object, *__: object) -> object:
    return given


# It took a street that is drawn twice for two. Its other readings do not matter: on a map it saved coordinates.
THIRD = Release({"maps.twins.merge_twins": _always(None)}, {"merge_cells": True})

# It knew no barriers, turns, ferries or levels, and no tags in layers. An id counted for more than coordinates.
SECOND = Release(
    {
        **THIRD.steps,
        "maps.extract.read_extract": lambda _, *given: extracts.read_extract(*given),
        "roads.access.passage": lambda _, *given: extracts.passage(*given),
        "roads.pace.pace": lambda _, *given: extracts.speeds(*given),
        "roads.catalog.Catalog._ferries": lambda _, catalog, kind: np.zeros(len(kind), bool),
        "roads.catalog.Catalog.mark_edges": _always(None),
        "roads.columns.tagged": _always(None),
        "maps.line_layer._open_lines": lambda _, layer, reading: (layer, None),
        "maps.levels.levels_of": _always(None),
        "maps.layers.read_points": lambda now, source, format, reading, keep_all: now(source, format, reading, False),
        "listings.lie_elsewhere": lambda _, table, *__: np.zeros(table.size, bool),
    },
    {**THIRD.options, "legs": False, "area": None, "turns": True},
)

# It knew no directions, joined lines only at their ends, and measured in the plane of any projection.
FIRST = Release(
    {
        **SECOND.steps,
        "cells.directions.marked_directions": lambda _, table, *__: Directions(np.zeros(table.size, np.int8), False),
        "cells.directions.reverse_of": _always(None),
        "cells.coordinates._drawn_axes": _unchanged,
        "cells.measure.is_stretched": _always(False),
        "maps.junctions.with_junctions": lambda _, layer, flat, ends, *__: (layer, ends),
        "maps.junctions.place_keys": lambda now, xy, lonlat: now(xy, False),
        "maps.end_ids._usual_pairs": lambda _, pairs, table: pairs[:1],
        "maps.end_ids._drawn_against": lambda _, named, xy: np.zeros(len(named), bool),
        "maps.layers._areas_as_points": _unchanged,
        "maps.layers._in_degrees": lambda _, points, crs: (points, crs),
        "maps.strays.refuse_strays": _always(None),
        "maps.gdal._states_encoding": _always(False),
        "maps.gdal._is_wanted": _always(False),
        "graphs.attributed._drop_boxes": _always(None),
        "graphs.epanet._words": lambda _, line: [
            quoted or bare for quoted, bare in re.findall(r'"([^"]*)"?|([^\s"]+)', line)
        ],
        "graphs.epanet._name": lambda _, where, heading, reading: heading.upper(),
        "tables.excel._unescape": _always(None),
        "tables.columnar._text": lambda now, series: series.cast(str) if series.dtype.is_decimal() else now(series),
        "networks._read_network": lambda now, source, format, reading: now(
            source, format, reading if format in formats.TABLES else replace(reading, decimal=None)
        ),
        "networks._goes_by_place": lambda _, draft, table, reading: (
            bool(axes_of(table, reading)) and (draft.ids_type is EndIds or table.find("id", reading) is None)
        ),
    },
    {**SECOND.options, **dict.fromkeys(("speed", "length_unit", "max_snap", "points_crs")), "largest_piece": False},
)
