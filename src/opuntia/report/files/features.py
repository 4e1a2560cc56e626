"""What the two map formats share."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import polars as pl

from opuntia.base.extras import require
from opuntia.errors import InputError
from opuntia.geography import WGS84, Geography
from opuntia.network import Network
from opuntia.report.files import tables
from opuntia.solution import Solution


def check_coordinates(network: Network, path: Path) -> None:
    geography = network.geography
    if geography is None or not np.isfinite(geography.xy).all(axis=1).any():
        raise InputError(
            f"Cannot write {path}: the network has no coordinates. "
            "Give a nodes table with x and y columns, or write .html or .png for a schematic map."
        )
    if path.suffix.lower() == ".geojson" and crs_of(geography) not in (None, WGS84):
        require("pyproj", "geo", f"Writing {path}")


def crs_of(geography: Geography) -> str | None:
    return geography.crs or (WGS84 if geography.lonlat else None)


def layers(solution: Solution) -> dict[str, pl.DataFrame]:
    """By name, the tables of points. Each has the columns x and y."""
    return {"centers": tables.centers(solution), "assignments": tables.assignments(solution)}
