"""A file of clients, sites or centers: opening it, and telling whether its rows go by id or by coordinates."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.base.wording import count
from opuntia.io import formats
from opuntia.io.amended import amended
from opuntia.io.cells import measure
from opuntia.io.cells.coordinates import great_circle, plane_unit
from opuntia.io.cells.speeds import METRES
from opuntia.io.cells.table import Table, shown
from opuntia.io.options import Reading
from opuntia.io.raw.frames import Source
from opuntia.model.geography import Geography

_SAME_PLACE = 8.0  # metres, which is how far four decimals of a degree can be off


class Listed(NamedTuple):
    """A layer has `points`, one for each row of `table`, and may have features that are `nowhere`."""

    table: Table
    points: Geography | None = None
    nowhere: Table | None = None


def open_places(source: Source, format: str, roles: Sequence[str], reading: Reading, by_id: bool = False) -> Listed:
    """Where rows go `by_id` they need no geometry."""
    if format == "raster":
        raise formats.misplaced_raster(source)
    if format not in formats.LAYERS:
        return Listed(formats.open_table(source, format, roles, reading))
    from opuntia.io.maps.layers import read_points

    return Listed(*read_points(source, format, reading, by_id))


@amended
def lie_elsewhere(
    table: Table, points: Geography | None, named: NDArray[np.float64], network: Geography, reading: Reading
) -> NDArray[np.bool_]:
    """The rows whose `points` are not at the places that they also name, as when ids just count the rows.

    `named` is NaN where a row names none. Points that are nowhere near the network are in another system, and say
    nothing against the ids.
    """
    elsewhere = np.zeros(table.size, bool)
    if points is None or np.isnan(network.xy).all():
        return elsewhere
    xy = measure.transformed(points, network)
    rows = np.flatnonzero(~np.isnan(xy[:, 0] + named[:, 0]))
    gaps = _gaps(xy[rows], named[rows], network)
    drawn = network.xy if network.points is None else network.points
    extent = _gaps(np.nanmin(drawn, axis=0)[None], np.nanmax(drawn, axis=0)[None], network)[0]
    elsewhere[rows] = ~(gaps <= min(_SAME_PLACE, extent / 100))
    for row in np.flatnonzero(elsewhere)[:1]:
        id = "" if (column := table.find("id", reading)) is None else table.column(column)[row]
        fault = (
            f"{table.where(row)}: the coordinates are not those of "
            f"{f'the vertex {shown(id)}' if id else 'its edge and offset'} ({count(int(elsewhere.sum()), 'such row')})."
        )
        if not np.median(gaps) <= 3 * extent:
            if network.points is not None or reading.subject != "nodes":  # or else they replace the network's own
                reading.warn(f"{fault} They are far from the whole network, so the ids were followed.")
            return np.zeros(table.size, bool)
        reading.warn(f"{fault} The coordinates were followed. To go by the ids, give them without coordinates.")
    return elsewhere


def xy_of(vertex: NDArray[np.int64], network: Geography) -> NDArray[np.float64]:
    """NaN for the vertex -1."""
    return np.where(vertex[:, None] < 0, np.nan, network.xy[vertex])


def _gaps(start: NDArray[np.float64], end: NDArray[np.float64], network: Geography) -> NDArray[np.float64]:
    """Roughly in metres, without the libraries that a plain table does not need."""
    with np.errstate(invalid="ignore"):
        if network.lonlat:
            return 1000 * great_circle(np.radians(start), np.radians(end))
        return np.hypot(*(end - start).T) * METRES.get(plane_unit(network.crs) or "m", 1)
