"""GeoPackage and Shapefile, through GDAL.

GDAL picks a driver by a file's content, and some of its drivers fetch URLs. So it gets only absolute paths of local
files that begin as these two formats do.
"""

from __future__ import annotations

import sqlite3
import warnings
from contextlib import closing
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from opuntia.base.extras import require
from opuntia.errors import InputError
from opuntia.io.cells.parts import choose_part
from opuntia.io.cells.table import Table
from opuntia.io.column import Column, number_text
from opuntia.io.formats import binary_format
from opuntia.io.options import Reading
from opuntia.io.raw.files import File

_NAMES = {"gpkg": "GeoPackage", "shp": "Shapefile"}


def read_features(file: File, format: str, kind: str, reading: Reading) -> tuple[Table, Any, str | None]:
    """The attributes, the Shapely geometries and the stated coordinate system."""
    pyogrio = require("pyogrio", "geo", f"Reading a {_NAMES[format]}")
    shapely = require("shapely", "geo", f"Reading a {_NAMES[format]}")
    path = _checked_path(file, format, pyogrio)
    try:
        with warnings.catch_warnings(), np.errstate(invalid="ignore"):
            warnings.filterwarnings("ignore", module="pyogrio")  # of measures dropped, and the like
            if format == "gpkg":
                _refuse_views(file, "")
            layers = {name: (shape or "").lower() for name, shape in pyogrio.list_layers(path)}
            fitting = [name for name, shape in layers.items() if kind in shape or (kind == "line" and "curve" in shape)]
            fitting = fitting or [name for name, shape in layers.items() if shape]
            layer = choose_part(file, "layer", list(layers), fitting, reading)
            if format == "gpkg":
                _refuse_views(file, layer)
            encoding = reading.encoding if format == "shp" else None
            meta, _, wkb, fields = pyogrio.raw.read(
                path, layer=layer, encoding=encoding, force_2d=True, datetime_as_string=True
            )
            size = len(fields[0]) if wkb is None and len(fields) else 0
            geometries = np.full(size, None) if wkb is None else shapely.from_wkb(wkb, on_invalid="ignore")
    except InputError:
        raise
    except Exception as error:  # on a damaged file pyogrio raises nearly any kind
        raise InputError(f"{file} is not a readable {_NAMES[format]} ({error}). Export it again.") from None
    label = f"{file}, layer {layer!r}" if len(layers) > 1 else str(file)
    text, typed = cache(lambda column: _text(fields[column])), lambda column: _typed(fields[column])
    table = Table(label, list(meta["fields"]), len(geometries), text, lambda row: f"feature {row + 1}", typed)
    return table, geometries, None if "Undefined" in (meta["crs"] or "")[:30] else meta["crs"]


def _refuse_views(file: File, layer: str) -> None:
    """A view is a query, and may never end. GDAL runs those that stand in for the format's own tables on opening."""
    with closing(sqlite3.connect(f"{file.path.absolute().as_uri()}?immutable=1", uri=True)) as database:
        computed = "SELECT name FROM sqlite_master WHERE type IN ('view', 'table') AND rootpage = 0"
        for (name,) in database.execute(computed):
            if str(name).lower() == layer.lower() or str(name).lower().startswith("gpkg_"):
                raise InputError(f"{file}: {name!r} is a view, and views are not run. Export it as a plain layer.")


def _checked_path(file: File, format: str, pyogrio: Any) -> str:
    if binary_format(file) != format or (format == "gpkg" and not file.head[68:72].startswith(b"GP")):
        raise InputError(f"{file} is not a {_NAMES[format]}, whatever its name says. Export it again.")
    if format == "shp" and not any(file.path.with_suffix(suffix).exists() for suffix in (".shx", ".SHX")):
        raise InputError(f"{file} lacks its .shx file. Keep the .shp, .shx, .dbf and .prj files together.")
    path = str(file.path.absolute())
    if not file.path.is_file() or path.startswith("/vsi") or pyogrio.util.vsi_path(path) != path:
        raise InputError(f"GDAL would not take {file} for a plain file. Copy it to a simpler path ending in .{format}.")
    return path


def _text(values: NDArray[Any]) -> Column:
    return Column.of("" if value is None else number_text(value) for value in values.tolist())


def _typed(values: NDArray[Any]) -> NDArray[np.float64] | None:
    if values.dtype.kind not in "iuf":
        return None
    return (values.astype(str) if values.dtype == np.float32 else values).astype(np.float64)
