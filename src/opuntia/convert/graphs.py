"""NetworkX graphs and SciPy matrices as plain edges, and arcs as undirected edges. Neither library is imported."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.base.numbers import as_vector, checked
from opuntia.errors import InputError
from opuntia.geography import Geography

WGS84 = "EPSG:4326"
_COORDINATES = (("x", "y"), ("lon", "lat"), ("longitude", "latitude"), ("Longitude", "Latitude"), ("pos",))
_MOST_VERTICES = 200_000_000  # a sparse matrix can claim any shape for free


class Parts(NamedTuple):
    """What `Network.from_arrays` takes, and what else the input told. `weightless` are vertex ids."""

    source: NDArray[np.integer]
    target: NDArray[np.integer]
    length: Any
    weight: Any
    notes: list[str]
    weightless: Sequence[Any] = ()
    geography: Geography | None = None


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
    kept, one_way = edges_among_arcs(source, target, checked(lengths, "length", describe)[0], directed)
    notes = one_way_notes(one_way, describe, ignore_direction, "ignore_direction=True")
    weights, weightless = _vertex_weights(graph, weight)
    source, target = source[kept], target[kept]
    geography = _geography(graph, source, target, [arcs[arc][2].get("geometry") for arc in kept])
    return Parts(source, target, [lengths[arc] for arc in kept], weights, notes, weightless, geography)


def _vertex_weights(graph: Any, weight: Hashable | None) -> tuple[list[Any], list[Any]]:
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
    return with_lines(placed(xy, crs), source, target, bends)


def _point(values: Any) -> tuple[float, float]:
    try:
        x, y = map(float, values if len(values) == 2 else values[0][:2])
    except (TypeError, ValueError, LookupError, OverflowError):
        return math.nan, math.nan
    return (x, y) if math.isfinite(x) and math.isfinite(y) else (math.nan, math.nan)


def from_matrix(matrix: Any, weight: Any, ignore_direction: bool) -> Parts:
    shape = getattr(matrix, "shape", None)
    if shape is None or len(shape) != 2 or shape[0] != shape[1]:
        what = f"a {type(matrix).__name__}" if shape is None else f"one of shape {shape}"
        raise InputError(f"Give a square SciPy or NumPy matrix, not {what}.")
    if shape[0] > _MOST_VERTICES:
        raise InputError(f"The matrix has {shape[0]:,} rows. The limit is {_MOST_VERTICES:,}.")
    weight = np.ones(shape[0]) if weight is None else weight
    if (count := len(as_vector(weight, "weight"))) != shape[0]:
        raise InputError(f"The matrix has {shape[0]} rows, but weight has {count} entries. Give one for each row.")
    source, target, lengths = _entries(matrix)

    def describe(arc: int) -> str:
        return f"The entry ({source[arc]}, {target[arc]})"

    kept, one_way = edges_among_arcs(source, target, checked(lengths, "length", describe)[0])
    notes = one_way_notes(one_way, describe, ignore_direction, "ignore_direction=True")
    return Parts(source[kept], target[kept], lengths[kept], weight, notes)


def _entries(matrix: Any) -> tuple[NDArray[np.integer], NDArray[np.integer], NDArray[Any]]:
    if hasattr(matrix, "tocsr"):
        rows = matrix.tocsr(copy=True)
        rows.sum_duplicates()  # as SciPy itself reads them
        entries = rows.tocoo()
        return entries.row, entries.col, entries.data
    dense = np.asarray(matrix)
    is_edge = ~np.ma.getmaskarray(matrix) if np.ma.isMaskedArray(matrix) else dense != 0
    source, target = np.nonzero(is_edge & (dense != np.inf))
    return source, target, dense[source, target]


def placed(xy: NDArray[np.float64], crs: str | None) -> Geography:
    """Points in a stated coordinate system. One that pyproj rejects is dropped; without pyproj only WGS 84 is known."""
    if crs is None:
        return Geography(xy)
    if crs.upper().removeprefix("+INIT=") in (WGS84, "OGC:CRS84", "WGS84"):
        return Geography(xy, WGS84, lonlat=True)
    try:
        import pyproj

        return Geography(xy, crs, pyproj.CRS(crs).is_geographic)
    except ImportError:
        return Geography(xy, crs)
    except (RuntimeError, ValueError):
        return Geography(xy)


def edges_among_arcs(
    source: NDArray[np.integer],
    target: NDArray[np.integer],
    length: NDArray[np.float64],
    directed: NDArray[np.bool_] | None = None,
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The places of the arcs to keep as edges, and of those among them that are one-way.

    Opposite arcs of one length are one edge, which runs as the first of them does. Lengths that differ in their last
    digits count as one: they were summed along the same line from either end.
    """
    arcs = np.flatnonzero((source != target) & (True if directed is None else directed))
    low, high = np.minimum(source, target), np.maximum(source, target)
    arcs = arcs[np.lexsort((length[arcs], high[arcs], low[arcs]))]
    starts = np.ones(len(arcs), bool)
    starts[1:] = (np.diff(low[arcs]) != 0) | (np.diff(high[arcs]) != 0)
    starts[1:] |= np.diff(length[arcs]) > 1e-9 * length[arcs[1:]]
    group = np.cumsum(starts) - 1
    first = np.minimum.reduceat(arcs, np.flatnonzero(starts))
    backward = source[arcs] != source[first[group]]
    one_way = np.bincount(group, backward)[group] == 0
    return np.delete(np.arange(len(source)), arcs[backward]), np.sort(arcs[one_way])


def one_way_notes(one_way: NDArray[np.int64], describe: Callable[[int], str], ignore: bool, option: str) -> list[str]:
    """Refuse one-way arcs, unless direction is to be ignored."""
    if len(one_way) and not ignore:
        raise InputError(
            f"{describe(int(one_way[0]))} is one-way: no arc of the same length runs back ({len(one_way):,} such in "
            f"all). Opuntia solves undirected networks. To use every arc both ways, give {option}."
        )
    note = f"Direction was ignored: one-way arcs ({len(one_way):,}) are used both ways, and the shortest counts."
    return [note] if len(one_way) else []


def with_lines(
    geography: Geography, source: NDArray[np.integer], target: NDArray[np.integer], bends: Sequence[Any]
) -> Geography:
    """`geography` with each edge drawn through its `bends`: points from its source to its target, or None."""
    if all(points is None or not len(points) for points in bends):
        return geography
    counts = np.array([0 if points is None else len(points) for points in bends])
    line_start = np.concatenate([[0], np.cumsum(counts + 2)])
    points = np.empty((line_start[-1], 2))
    points[line_start[:-1]], points[line_start[1:] - 1] = geography.xy[source], geography.xy[target]
    for edge in np.flatnonzero(counts).tolist():
        points[line_start[edge] + 1 : line_start[edge + 1] - 1] = bends[edge]
    return replace(geography, points=points, line_start=line_start)


def bends_of(line: NDArray[np.float64], start: NDArray[np.float64]) -> NDArray[np.float64]:
    """The inner points of a line from the end nearer to `start`: an undirected graph may hold it either way round."""
    backward = np.hypot(*(line[-1] - start)) < np.hypot(*(line[0] - start))
    return (line[::-1] if backward else line)[1:-1]
