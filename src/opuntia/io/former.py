"""Solutions that the release of format 1 saved for a file which it misread.

Their edges and offsets speak of the network as it was read then. So the file is read that way once more, and if that
is the network they were saved for, each center is carried over to the same place.
"""

from __future__ import annotations

import os
from collections.abc import Sequence

import numpy as np

from opuntia.convert.drawing import lines_of
from opuntia.errors import InputError
from opuntia.geography import Geography
from opuntia.io.cells import measure
from opuntia.io.draft import EndIds
from opuntia.io.maps.snapping import locations_at, nearest_places
from opuntia.io.networks import read_with
from opuntia.location import Location
from opuntia.network import Network

_LATER_OPTIONS = {"speed": None, "length_unit": None, "largest_piece": False, "max_snap": None, "points_crs": None}


def as_read_then(network: Network) -> Network | None:
    """None if the network came from no file, or from one that is gone or was refused then."""
    origin = network._origin
    if origin is None or not all(os.path.isfile(path) for path in (origin["path"], origin["nodes"]) if path):
        return None
    try:
        return read_with({**origin, **_LATER_OPTIONS, "as_released": True})
    except InputError:
        return None


def carried_over(locations: Sequence[Location], then: Network, now: Network) -> list[Location]:
    """A center at what has turned out to be no vertex, such as a box in a drawing, is dropped."""
    return [moved for at in locations if (moved := _carried_over(at, then, now)) is not None]


def _carried_over(at: Location, then: Network, now: Network) -> Location | None:
    if at.vertex is not None and at.vertex in now.ids and not (isinstance(then.ids, EndIds) and at.vertex.isdigit()):
        return at
    if (place := _on_an_edge(at, then)) is None:
        return None
    edge, share = place
    ends = [then.ids[int(vertices[edge])] for vertices in (then.source, then.target)]
    ends_now = [now.ids[int(vertices[edge])] for vertices in (now.source, now.target)] if edge < len(now.length) else []
    if then.geography is not None and now.geography is not None and ends_now not in (ends, ends[::-1]):
        if np.isfinite(xy := _on_the_ground(then, then.geography, edge, share, now.geography)).all():
            return locations_at(now, *nearest_places(now.geography, now.source, now.target, xy)[:2])[0]
    if len(then.length) != len(now.length) and ends_now not in (ends, ends[::-1]):  # edges were closed or added
        source, target = now.ids.find(ends)
        is_same, is_turned = ((now.source == a) & (now.target == b) for a, b in ((source, target), (target, source)))
        if not (is_same | is_turned).any():
            return next((Location(end) for end in (ends if share < 0.5 else ends[::-1]) if end in now.ids), None)
        edge = int((is_same | is_turned).argmax())
        ends_now = ends if is_same[edge] else ends[::-1]
    is_reversed = ends_now != ends and ends_now == ends[::-1]
    return locations_at(now, np.array([edge]), np.array([1 - share if is_reversed else share]))[0]


def _on_an_edge(at: Location, network: Network) -> tuple[int, float] | None:
    """An edge, and how far along it from 0 to 1."""
    if at.edge is not None:
        return at.edge, float(at.offset or 0) / (network.length[at.edge] or 1)
    ends = np.flatnonzero(np.column_stack([network.source, network.target]) == network.ids.find([at.vertex])[0])
    return (int(ends[0] // 2), float(ends[0] % 2)) if len(ends) else None


def _on_the_ground(network: Network, drawn: Geography, edge: int, share: float, now: Geography) -> np.ndarray:
    """Measured along the line as it was then: in the plane, unless in degrees."""
    points, start = lines_of(drawn, network.source, network.target)
    line = points[start[edge] : start[edge + 1]]
    walked = np.append(0, np.cumsum(measure.distances(line[:-1], line[1:], drawn if drawn.lonlat else Geography(line))))
    x = np.unwrap(line[:, 0], period=360) if drawn.lonlat else line[:, 0]
    xy = np.array([[np.interp(share * walked[-1], walked, axis) for axis in (x, line[:, 1])]])
    return measure.transformed(Geography(xy, drawn.crs), now)
