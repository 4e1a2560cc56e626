"""Which outputs the coordinates of a network or a matrix allow."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from opuntia.base.extras import require
from opuntia.errors import InputError
from opuntia.model.geography import WGS84, Geography
from opuntia.model.matrix import Matrix
from opuntia.model.network import Network

NO_MAP = "There is no map, as the matrix lacks coordinates. For one, give all clients and sites x and y in --nodes."


def has_map(network: Network | Matrix) -> bool:
    """A network without coordinates is drawn as a schematic."""
    return isinstance(network, Network) or (
        network.geography is not None and bool(np.isfinite(network.geography.xy).all())
    )


def check_coordinates(network: Network | Matrix, path: Path, geographic: bool) -> None:
    geography = network.geography
    if not has_map(network):
        raise InputError(f"Cannot write {path}. {NO_MAP} Or write .html, .csv or .xlsx.")
    if not geographic:
        return
    if geography is None or not np.isfinite(geography.xy).all(axis=1).any():
        raise InputError(
            f"Cannot write {path}: the network has no coordinates. "
            "Give a nodes table with x and y columns, or write .html or .png for a schematic map."
        )
    if path.suffix.lower() == ".geojson" and crs_of(geography) not in (None, WGS84):
        require("pyproj", "geo", f"Writing {path}")


def crs_of(geography: Geography) -> str | None:
    return geography.crs or (WGS84 if geography.lonlat else None)
