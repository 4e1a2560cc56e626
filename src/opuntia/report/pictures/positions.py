"""Where each vertex is drawn: by its coordinates as far as it has them, and by a schematic where it has none."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.base.wording import count
from opuntia.geography import Geography
from opuntia.network import Network
from opuntia.report.tracing import Points, as_points


class Positions(NamedTuple):
    """`drawn` has the points of the edges' lines, if they have any. `remark` warns of what is not true to place."""

    vertices: Points
    drawn: Points | None = None
    remark: str = ""


def positions(network: Network) -> Positions:
    geography = network.geography
    if geography is None:
        return _schematic(network)
    vertices = as_points(geography.xy)
    drawn = None if geography.points is None else as_points(geography.points)
    known = np.isfinite(vertices)
    everything = vertices[known] if drawn is None else np.concatenate([vertices[known], drawn[np.isfinite(drawn)]])
    if 2 * known.sum() < len(known) or (everything == everything[0]).all():
        return _schematic(network)
    if geography.lonlat or _looks_like_degrees(network, vertices):
        vertices, drawn = _flattened(vertices, everything), None if drawn is None else _flattened(drawn, everything)
    if known.all():
        return Positions(vertices, drawn)
    remark = f"Placed by guess, for lack of coordinates: {count(int((~known).sum()), 'vertex', 'vertices')}."
    return Positions(_completed(network, vertices, known), drawn, remark)


def on_a_plane(geography: Geography) -> Points:
    points = as_points(geography.xy)
    return _flattened(points, points) if geography.lonlat else points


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


def _flattened(points: Points, everything: Points) -> Points:
    """Longitude and latitude on a plane that is true at the middle latitude, uncut by the 180th meridian."""
    across_180 = np.ptp(everything.real % 360) < np.ptp(everything.real) - 1
    middle = (everything.imag.min() + everything.imag.max()) / 2
    return (points.real % 360 if across_180 else points.real) * max(np.cos(np.radians(middle)), 0.05) + 1j * points.imag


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
