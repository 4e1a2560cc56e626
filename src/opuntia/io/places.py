"""Where centers lie on the ground, and finding those places again in another reading of the map."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from opuntia.io.cells import measure
from opuntia.io.cells.measure import Floats
from opuntia.io.fingerprint import id_text
from opuntia.io.maps.segments import Segments, east_scale
from opuntia.io.maps.snapping import enterable_steps, locations_at, nearest_places, snapped_at
from opuntia.model.convert.drawing import lines_of, runs
from opuntia.model.geography import Geography
from opuntia.model.location import Location
from opuntia.model.matrix import Matrix
from opuntia.model.network import Network

_SAME = 0.05  # metres


class Place(NamedTuple):
    """`at` is in the terms of the network that it came from. `way` is OpenStreetMap's id."""

    at: Location
    x: float
    y: float
    way: int | None


def map_of(network: Network | Matrix) -> Geography | None:
    """None where coordinates may be only a sketch."""
    drawn = network.geography if isinstance(network, Network) else None
    return drawn if drawn is not None and (drawn.crs or drawn.points is not None) else None


def places_of(network: Network, drawn: Geography, locations: Sequence[Location]) -> list[Place]:
    """A coordinate that is not known is NaN."""
    inside = [at for at in locations if at.vertex is None]
    is_inside, xy = np.array([at.vertex is None for at in locations], bool), np.empty((len(locations), 2))
    xy[~is_inside] = drawn.xy[network.ids.find([at.vertex for at in locations if at.vertex is not None])]
    edges, offsets = np.array([at.edge for at in inside], np.int64), np.array([at.offset for at in inside], float)
    line, start = lines_of(drawn, network.source, network.target)
    taken, start = runs(start[edges], start[edges + 1] - 1)
    line = line[taken]
    run = np.diff(line, axis=0, append=line[-1:])
    run[start[1:] - 1] = 0
    run[:, 0] -= 360 * drawn.lonlat * np.round(run[:, 0] / 360)
    steps = np.nan_to_num(np.hypot(run[:, 0] * (east_scale(line[:, 1]) if drawn.lonlat else 1), run[:, 1]))
    before, length = np.append(0, np.cumsum(steps)), network.length[edges]
    reached = before[start[:-1]] + np.diff(before[start]) * offsets / np.where(length > 0, length, 1)
    step = (np.searchsorted(before, reached, "right") - 1).clip(start[:-1], start[1:] - 2)
    along = (reached - before[step]) / np.where(steps[step] > 0, steps[step], 1)
    xy[is_inside] = line[step] + run[step] * along[:, None]
    ways = (None if at.edge is None or drawn._way_id is None else int(drawn._way_id[at.edge]) for at in locations)
    return [Place(at, x, y, way) for at, (x, y), way in zip(locations, xy.tolist(), ways, strict=True)]


def found_again(
    places: Sequence[Place], crs: str | None, network: Network, drawn: Geography
) -> tuple[list[Location], Floats]:
    """The nearest location to each place, and how far off that is.

    Where several lie there, as on a bridge and under it, the one with the same ids or on the same way is taken.
    """
    drawn = replace(drawn, _enterable=None)
    xy = measure.transformed(Geography(np.reshape([(place.x, place.y) for place in places], (-1, 2)), crs), drawn)
    same = _SAME / measure.metres_in_unit(drawn)
    vertex = network.ids.find([place.at.vertex for place in places])
    gaps = np.where(vertex >= 0, np.nan_to_num(measure.distances(xy, drawn.xy[vertex], drawn), nan=np.inf), np.inf)
    locations, rows = [place.at for place in places], np.flatnonzero(gaps > same)
    if not len(rows) or np.isnan(drawn.xy[network.source, 0] + drawn.xy[network.target, 0]).all():
        return locations, gaps
    ends = drawn, network.source, network.target
    snapped, line, (steps, edges) = nearest_places(*ends, xy[rows]), lines_of(*ends)[0], enterable_steps(*ends)
    feet = Segments(line[steps], line[steps + 1], drawn.lonlat).within(snapped.xy, same)
    unlike = [
        _unlike(places[row], edge, network, drawn)
        for row, edge in zip(rows[feet.point].tolist(), edges[feet.segment].tolist(), strict=True)
    ]
    feet = feet._replace(gap=np.round(feet.gap / same, 2) + 2 * np.array(unlike)).nearest(feet.point)
    best = snapped_at(*ends, feet, snapped.xy)
    for row, location in zip(rows.tolist(), locations_at(network, best.edge, best.share), strict=True):
        locations[row] = location
    gaps[rows] = snapped.gap
    return locations, gaps


def _unlike(place: Place, edge: int, network: Network, drawn: Geography) -> int:
    ends = [id_text(network.ids[int(vertices[edge])]) for vertices in (network.source, network.target)]
    is_on_way = drawn._way_id is None or place.way in (None, drawn._way_id[edge])
    return 2 * (not is_on_way) + (ends != [id_text(place.at.source), id_text(place.at.target)])
