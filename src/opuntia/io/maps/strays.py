"""Points that lie far outside the network, and the likely cause."""

from __future__ import annotations

import numpy as np

from opuntia.errors import InputError
from opuntia.io.amended import amended
from opuntia.io.cells import measure
from opuntia.io.cells.coordinates import axes_of, in_degrees
from opuntia.io.cells.measure import Floats
from opuntia.io.cells.speeds import METRES
from opuntia.io.cells.table import Table
from opuntia.io.options import Reading, option
from opuntia.model.geography import WGS84, Geography

_NEAR, _FAR = 10_000, 100_000  # metres: no point is a stray within the first, and beyond the second any outside is


@amended
def refuse_strays(table: Table, points: Geography, gaps: Floats, network: Geography, reading: Reading) -> None:
    """With `max_snap` strays are left out like any far point, unless all points are."""
    extent, metres = measure.extent(network), METRES.get(measure.unit_of(network) or "")
    limit = 10 * extent if metres is None else max(_NEAR / metres, min(10 * extent, max(extent, _FAR / metres)))
    is_stray = gaps > (limit if reading.max_snap is None else reading.max_snap)
    cause = _cause(table, points, network, extent) if np.median(gaps) > extent else None
    if not (is_stray.all() or (reading.max_snap is None and (is_stray.any() or cause))):
        return
    row = int(np.argmax(is_stray if is_stray.any() else gaps))
    where = "outside the network's coordinate system"
    if gaps[row] < np.inf:
        where = (
            f"{measure.spelt(gaps[row], network)} from the network, which is {measure.spelt(extent, network)} across"
        )
    if cause is None and not is_stray.all() and reading.subject in ("existing", "centers"):
        cause = f"Correct or delete it. If it really is that far, allow it with {option('max-snap', 'DISTANCE')}."
    elif cause is None and not is_stray.all():
        cause = f"Correct it, or leave out such points ({is_stray.sum():,}) with {option('max-snap', 'DISTANCE')}."
    elif cause is None and network.crs is None:
        cause = f"The network's coordinate system is not known. If it is not the points', give {option('crs', 'CRS')}."
    elif cause is None:
        cause = (
            f"So are all the others. If they state no coordinate system, name it with {option('points-crs', 'CRS')}. "
            f"If they really are that far, allow it with {option('max-snap', 'DISTANCE')}."
        )
    raise InputError(f"{table.where(row)}: the point is {where}. {cause}")


def _cause(table: Table, points: Geography, network: Geography, extent: float) -> str | None:
    """The slip whose undoing brings most points among the network's vertices."""
    middle = np.nanmedian(network.xy, axis=0)

    def fits(xy: Floats, crs: str | None) -> bool:
        xy = np.median(xy, axis=0, keepdims=True)
        if crs == WGS84 and not (network.crs and in_degrees(xy).all()):
            return False
        xy = measure.transformed(Geography(xy, crs), network)
        return bool(np.isfinite(xy).all() and measure.distances(xy, middle[None], network)[0] <= extent)

    axes = axes_of(table, Reading())
    swap = "Swap them in a GIS program: QGIS has the tool Swap X and Y coordinates."
    if axes is not None and not table.row_name(0).startswith("feature"):
        swap = f"Give {option('x', table.names[axes[1]])} and {option('y', table.names[axes[0]])}."
    degrees = f"The points seem to be in degrees, and the network is not. Give {option('points-crs', WGS84)}."
    if fits(points.xy[:, ::-1], points.crs):
        return f"The order of x and y seems to be swapped. {swap}"
    if points.crs is None and fits(points.xy, WGS84):
        return degrees
    if points.crs is None and fits(points.xy[:, ::-1], WGS84):
        return f"{degrees} Their order of x and y seems to be swapped too. {swap}"
    return None
