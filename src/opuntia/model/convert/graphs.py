"""NetworkX graphs as plain edges. The library is not imported."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from opuntia.base.numbers import checked
from opuntia.errors import InputError
from opuntia.model.convert.directions import Parts, edges_among_arcs, obeyed
from opuntia.model.convert.drawing import bends_of, placed, with_lines
from opuntia.model.convert.streets import MERGED, first_of, is_buildable, is_enterable, unbuildable
from opuntia.model.geography import OSM_CREDIT, WGS84, Geography

_COORDINATES = (("x", "y"), ("lon", "lat"), ("longitude", "latitude"), ("Longitude", "Latitude"), ("pos",))
_TAGS = ("highway", "route", "bridge", "tunnel", "name")


def from_networkx(graph: Any, length: Hashable, weight: Hashable | None, ignore_direction: bool) -> Parts:
    if not all(hasattr(graph, name) for name in ("nodes", "edges", "is_directed")):
        raise InputError(f"Give a NetworkX graph, not a {type(graph).__name__}.")
    if not (isinstance(length, Hashable) and isinstance(weight, Hashable)):
        raise InputError("length= and weight= take the names of attributes, as in weight='demand'.")
    places = {vertex: place for place, vertex in enumerate(graph)}
    arcs = list(graph.edges(data=True))
    source, target = (np.array([places[arc[end]] for arc in arcs], np.int64) for end in (0, 1))

    def describe(arc: int) -> str:
        return f"The edge from {arcs[arc][0]!r} to {arcs[arc][1]!r}"

    for arc in (arc for arc, (_, _, data) in enumerate(arcs) if length not in data):
        raise InputError(
            f"{describe(arc)} has no attribute {length!r}, only {list(arcs[arc][2])}. "
            "Give every edge a length, and name its attribute with length=."
        )
    lengths = [data[length] for _, _, data in arcs]
    directed = np.full(len(arcs), graph.is_directed())
    kept, marks = edges_among_arcs(source, target, checked(lengths, "length", describe)[0], directed)
    oneway, notes = obeyed(marks, ignore_direction)
    weights, weightless = _vertex_weights(graph, weight)
    source, target = source[kept], target[kept]
    geography = _geography(graph, source, target, [arcs[arc][2].get("geometry") for arc in kept])
    parts = Parts(source, target, [lengths[arc] for arc in kept], weights, oneway, notes, weightless, geography)
    return _as_streets(parts, [arcs[arc][2] for arc in kept]) if any("highway" in arc[2] for arc in arcs) else parts


def _as_streets(parts: Parts, attributes: list[Mapping[str, object]]) -> Parts:
    """With what OpenStreetMap's tags say."""
    ways = [{key: first_of(data[key]) for key in _TAGS if data.get(key) is not None} for data in attributes]
    ways = [
        tags | {MERGED: "yes"} if isinstance(data.get(MERGED), list) else tags
        for tags, data in zip(ways, attributes, strict=True)
    ]
    buildable, enterable = (np.array(list(map(test, ways)), bool) for test in (is_buildable, is_enterable))
    geography = parts.geography and replace(
        parts.geography, streets=[tags.get("name") for tags in ways], _enterable=enterable
    )
    return parts._replace(geography=geography, buildable=buildable, notes=parts.notes + unbuildable(buildable))


def _vertex_weights(graph: Any, weight: Hashable | None) -> tuple[list[float], list[Hashable]]:
    vertices = list(graph.nodes(data=True))
    if weight is None:
        return [1.0] * len(vertices), []
    weightless = [vertex for vertex, data in vertices if weight not in data]
    if vertices and len(weightless) == len(vertices):
        raise InputError(f"No vertex has the attribute {weight!r}. Name the one with the weights, or give weight=None.")
    weights = [data.get(weight, 0.0) for _, data in vertices]
    checked(weights, "weight", lambda place: f"vertex {vertices[place][0]!r}")
    return weights, weightless


def _geography(
    graph: Any, source: NDArray[np.integer], target: NDArray[np.integer], lines: Sequence[Any]
) -> Geography | None:
    """From the attributes that OSMnx, the Topology Zoo and NetworkX's own generators use."""
    present = {name for _, data in graph.nodes(data=True) for name in data}
    names = next((names for names in _COORDINATES if present.issuperset(names)), None)
    if names is None:
        return None
    xy = np.array([_point([data.get(name) for name in names]) for _, data in graph.nodes(data=True)], float)
    if np.isnan(xy).all():
        return None
    crs = WGS84 if names[0].lower().startswith("lon") else str(graph.graph.get("crs") or "") or None
    bends = [
        bends_of(np.array(line.coords)[:, :2], xy[start])
        if getattr(line, "geom_type", None) == "LineString" and not line.is_empty
        else None
        for line, start in zip(lines, source, strict=True)
    ]
    credit = OSM_CREDIT if "osmnx" in str(graph.graph.get("created_with")).lower() else None
    return with_lines(replace(placed(xy, crs), credit=credit), source, target, bends)


def _point(values: Any) -> tuple[float, float]:
    try:
        x, y = map(float, values if len(values) == 2 else values[0][:2])
    except (TypeError, ValueError, LookupError, OverflowError):
        return math.nan, math.nan
    return (x, y) if math.isfinite(x) and math.isfinite(y) else (math.nan, math.nan)
