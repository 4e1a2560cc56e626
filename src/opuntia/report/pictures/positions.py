"""Where each vertex is drawn: by its coordinates as far as it has them, and by a schematic where it has none."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.base.wording import count
from opuntia.io.cells import measure
from opuntia.model.geography import Geography
from opuntia.model.matrix import Matrix
from opuntia.model.network import Network
from opuntia.model.tracing import Plane, Points, as_points, as_xy, plane_of

_DEGREE = 111_195.0  # metres along a meridian, on a sphere of the earth's mean radius


class Positions(NamedTuple):
    """`drawn` has the points of the edges' lines, if they have any. `remark` warns of what is not true to place.

    A schematic has no `plane`. `scale`, where it is known, is what one unit of the drawing measures, and in what.
    """

    vertices: Points
    drawn: Points | None = None
    remark: str = ""
    plane: Plane | None = None
    scale: tuple[float, str] | None = None


def positions(network: Network | Matrix) -> Positions:
    """A matrix has its clients, and then its sites."""
    geography = network.geography
    if isinstance(network, Matrix):
        assert geography is not None
        plane = plane_of(points := as_points(geography.xy), geography.lonlat)
        return Positions(plane.flat(points), plane=plane, scale=_scale(geography, points, geography.lonlat))
    if geography is None:
        return _schematic(network)
    vertices = as_points(geography.xy)
    drawn = None if geography.points is None else as_points(geography.points)
    known = np.isfinite(vertices)
    everything = vertices[known] if drawn is None else np.concatenate([vertices[known], drawn[np.isfinite(drawn)]])
    if 2 * known.sum() < len(known) or (everything == everything[0]).all():
        return _schematic(network)
    lonlat = geography.lonlat or _looks_like_degrees(network, vertices)
    plane, scale = plane_of(everything, lonlat), _scale(geography, everything, lonlat) or _by_lengths(network, vertices)
    vertices, drawn = plane.flat(vertices), None if drawn is None else plane.flat(drawn)
    if known.all():
        return Positions(vertices, drawn, "", plane, scale)
    remark = f"Placed by guess, for lack of coordinates: {count(int((~known).sum()), 'vertex', 'vertices')}."
    return Positions(_completed(network, vertices, known), drawn, remark, None, scale)


def _scale(geography: Geography, points: Points, lonlat: bool) -> tuple[float, str] | None:
    """On the ground, at the middle of the map."""
    if lonlat:
        return _DEGREE, "m"
    if geography.crs is None or (unit := measure.unit_of(geography)) is None:
        return None
    middle = as_xy(points.mean(keepdims=True))
    size = float(measure.distances(middle, middle + 0.5**0.5, geography)[0])
    return (size, unit) if 0 < size < np.inf else None


def _by_lengths(network: Network, vertices: Points) -> tuple[float, str] | None:
    """Coordinates of no stated unit have a scale if most edges are as long as they are drawn, but for one factor."""
    drawn = np.abs(vertices[network.source] - vertices[network.target])
    ratios = network.length[drawn > 0] / drawn[drawn > 0]
    if not len(ratios) or network.length_unit in ("s", "min", "h"):
        return None
    low, middle = np.quantile(ratios, [0.1, 0.5])
    return (float(low), network.length_unit or "") if 0 < middle <= 1.05 * low else None


def _schematic(network: Network) -> Positions:
    from opuntia.report.pictures.schematic import adjacency, schematic

    return Positions(schematic(adjacency(network)), None, "A schematic: lengths are not to scale.")


def _looks_like_degrees(network: Network, vertices: Points) -> bool:
    """Whether columns called x and y fit the lengths far better as longitude and latitude than as a plane."""
    step = vertices[network.source] - vertices[network.target]
    usable = np.isfinite(step) & (step != 0) & (network.length > 0)
    if usable.sum() < 10 or np.nanmax(np.abs(vertices.real)) > 180 or np.nanmax(np.abs(vertices.imag)) > 85:
        return False
    step, length = step[usable], network.length[usable]
    squeezed = step.real * np.cos(np.radians(vertices.imag[network.source[usable]])) + 1j * step.imag
    ratios = [np.log(np.abs(drawn) / length) for drawn in (squeezed, step)]
    on_globe, on_plane = (np.median(np.abs(ratio - np.median(ratio))) for ratio in ratios)
    return bool(on_globe < 0.7 * on_plane)


def _completed(network: Network, vertices: Points, known: NDArray[np.bool_]) -> Points:
    """Give the others the shape that they have in a schematic, stretched to meet their known neighbours."""
    from scipy.sparse import csgraph
    from scipy.sparse.linalg import cg

    from opuntia.report.pictures.schematic import adjacency, pack, schematic

    graph = adjacency(network)
    sketch, scale = schematic(graph), _usual_edge(network, vertices, known) / 2
    _, component = csgraph.connected_components(graph, directed=False)
    adrift = np.bincount(component, known)[component] == 0
    result, free = vertices.copy(), np.flatnonzero(~known & ~adrift)
    if adrift.any():
        corner = vertices[known].real.min() + 1j * (vertices[known].imag.min() - 3 * scale)
        result[adrift] = corner + scale * pack(sketch[adrift], np.unique(component[adrift], return_inverse=True)[1])
    if len(free):
        origin = vertices[known].mean()
        laplacian = csgraph.laplacian(graph).tocsr()[free]
        pull = laplacian @ (scale * sketch - np.where(known, vertices - origin, 0))
        result[free] = origin + cg(laplacian[:, free].astype(complex), pull, rtol=1e-8, maxiter=1000)[0]
    return result


def _usual_edge(network: Network, vertices: Points, known: NDArray[np.bool_]) -> float:
    sizes = np.abs(vertices[network.source] - vertices[network.target])
    if (sizes > 0).any():
        return float(np.median(sizes[sizes > 0]))
    return float(np.abs(vertices[known] - vertices[known][0]).max() / np.sqrt(len(known))) or 1.0
