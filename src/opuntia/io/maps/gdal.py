"""GeoPackage and Shapefile, through GDAL.

GDAL picks a driver by a file's content, and some of its drivers fetch URLs. So it gets only absolute paths of local
files that begin as these two formats do.
"""

from __future__ import annotations

import io
import re
import sqlite3
import tempfile
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path
from types import ModuleType

import numpy as np
from numpy.typing import NDArray

from opuntia.base.extras import require
from opuntia.errors import InputError
from opuntia.io.amended import amended
from opuntia.io.cells import headers
from opuntia.io.cells.parts import choose_part
from opuntia.io.cells.table import Table
from opuntia.io.column import Column, number_text
from opuntia.io.formats import binary_format
from opuntia.io.options import Reading
from opuntia.io.raw.files import File
from opuntia.io.raw.packing import check_size, members, unpacking

_NAMES = {"gpkg": "GeoPackage", "shp": "Shapefile"}
_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_OPENINGS = (b"SQLi", b"\x00\x00\x27\x0a")


def read_features(
    file: File, format: str, kind: str, reading: Reading
) -> tuple[Table, NDArray[np.object_], str | None]:
    """The attributes, the Shapely geometries and the stated coordinate system."""
    pyogrio = require("pyogrio", "geo", f"Reading a {_NAMES[format]}")
    shapely = require("shapely", "geo", f"Reading a {_NAMES[format]}")
    if binary_format(file) != format or (format == "gpkg" and not file.head[68:72].startswith(b"GP")):
        raise InputError(f"{file} is not a {_NAMES[format]}, whatever its name says. Export it again.")
    try:
        with _on_disk(file, format) as paths, warnings.catch_warnings(), np.errstate(invalid="ignore"):
            warnings.filterwarnings("ignore", module="pyogrio")  # of measures dropped, and the like
            if format == "gpkg":
                _refuse_views(file, paths[0], "")
            layers = {
                name: (path, (shape or "").lower())
                for path in paths
                for name, shape in pyogrio.list_layers(_checked_path(file, path, pyogrio))
            }
            layer = choose_part(file, "layer", list(layers), _fitting(layers, kind), reading)
            path = layers[layer][0]
            if format == "gpkg":
                _refuse_views(file, path, layer)
            encoding = reading.encoding if format == "shp" and not _states_encoding(path) else None
            reading.use(*["encoding"] * bool(encoding))
            meta, keys, wkb, fields = pyogrio.raw.read(
                str(path), layer=layer, encoding=encoding, datetime_as_string=True, return_fids=True
            )
            names, fields, key = list(meta["fields"]), list(fields), pyogrio.read_info(str(path), layer)["fid_column"]
            if format == "gpkg" and key not in names and _is_wanted(key, names, reading):
                names, fields = [key, *names], [keys, *fields]
            size = len(fields[0]) if wkb is None and len(fields) else 0
            geometries = np.full(size, None) if wkb is None else shapely.from_wkb(wkb, on_invalid="ignore")
    except InputError:
        raise
    except Exception as error:  # on a damaged file pyogrio raises nearly any kind
        raise InputError(f"{file} is not a readable {_NAMES[format]} ({error}). Export it again.") from None
    label = f"{file}, layer {layer!r}" if len(layers) > 1 else str(file)
    text, typed = cache(lambda column: _text(fields[column])), lambda column: _typed(fields[column])
    table = Table(label, names, len(geometries), text, lambda row: f"feature {row + 1}", typed)
    return table, geometries, None if "Undefined" in (meta["crs"] or "")[:30] else meta["crs"]


def _fitting(layers: dict[str, tuple[Path, str]], kind: str) -> list[str]:
    for words in (("line", "curve"),) if kind == "line" else (("point",), ("polygon", "surface")):
        if names := [name for name, (_, shape) in layers.items() if any(word in shape for word in words)]:
            return names
    return [name for name, (_, shape) in layers.items() if shape]


@amended
def _is_wanted(key: str, names: list[str], reading: Reading) -> bool:
    """GDAL keeps a table's primary key apart from its columns. It is the id if it is named as one, and is the best."""
    return headers.candidates([key, *names], "id", reading.id) == [0]


@contextmanager
def _on_disk(file: File, format: str) -> Iterator[list[Path]]:
    """The plain files to open: the file itself, or what is unpacked from it."""
    if not file.packing and not file.head.startswith(b"PK"):
        yield [file.path.absolute()]
        return
    with tempfile.TemporaryDirectory() as folder:
        if not file.head.startswith(b"PK"):
            Path(folder, f"layer.{format}").write_bytes(file.data)
        else:
            names = [name for name in members(io.BytesIO(file.data), str(file)) if name[-4:].lower() in _PARTS]
            with unpacking(str(file)), zipfile.ZipFile(io.BytesIO(file.data)) as archive:
                size = sum(archive.getinfo(name).file_size for name in names)
                check_size(size, len(file.data), str(file), "Unpack it, and name the .shp file.")
                for name in names:  # under a plain name, which cannot lead out of the folder
                    plain = Path(folder, re.sub(r"[^\w -]", "_", name[:-4].rpartition("/")[2]) + name[-4:].lower())
                    if plain.exists():
                        raise InputError(f"{file} has two files named {plain.name}. Unpack it, and name the .shp file.")
                    plain.write_bytes(archive.read(name))
        yield sorted(Path(folder).glob(f"*.{format}"))


@amended
def _states_encoding(path: Path) -> bool:
    return _has_part(path, ".cpg")


def _has_part(path: Path, suffix: str) -> bool:
    return path.with_suffix(suffix).exists() or path.with_suffix(suffix.upper()).exists()


def _refuse_views(file: File, path: Path, layer: str) -> None:
    """A view is a query, and may never end. GDAL runs those that stand in for the format's own tables on opening."""
    with closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as database:
        computed = "SELECT name FROM sqlite_master WHERE type IN ('view', 'table') AND rootpage = 0"
        for (name,) in database.execute(computed):
            if str(name).lower() == layer.lower() or str(name).lower().startswith("gpkg_"):
                raise InputError(f"{file}: {name!r} is a view, and views are not run. Export it as a plain layer.")


def _checked_path(file: File, path: Path, pyogrio: ModuleType) -> str:
    if not path.is_file() or str(path).startswith("/vsi") or pyogrio.util.vsi_path(str(path)) != str(path):
        raise InputError(f"GDAL would not take {file} for a plain file. Copy it to a simpler path with its extension.")
    with path.open("rb") as stream:
        if (opening := stream.read(4)) not in _OPENINGS:
            raise InputError(f"{path.name} in {file} is not a Shapefile, whatever its name says. Export it again.")
    if opening == _OPENINGS[1] and not _has_part(path, ".shx"):
        raise InputError(f"{file} lacks its .shx file. Keep the .shp, .shx, .dbf and .prj files together.")
    return str(path)


def _text(values: NDArray[np.generic]) -> Column:
    return Column.of("" if value is None else number_text(value) for value in values.tolist())


def _typed(values: NDArray[np.generic]) -> NDArray[np.float64] | None:
    if values.dtype.kind not in "iuf":
        return None
    return (values.astype(str) if values.dtype == np.float32 else values).astype(np.float64)
