"""Telling a file's format, and opening the formats that hold a table."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from importlib import import_module

from opuntia.errors import InputError
from opuntia.io.cells.table import Table, listed
from opuntia.io.options import Reading, option
from opuntia.io.raw.decoding import marked_encoding
from opuntia.io.raw.files import File, unread
from opuntia.io.raw.frames import Frame, Source
from opuntia.io.raw.packing import members

TABLES = {"csv": "delimited", "xlsx": "excel", "parquet": "parquet", "frame": "frames"}
GRAPHS = ("graphml", "gml", "epanet", "pmed")
LAYERS = ("geojson", "gpkg", "shp", "geoframe")
_NAMED = [name for name in (*TABLES, *GRAPHS, *LAYERS, "osm") if not name.endswith("frame")]

_ALIASES = {
    **{name: name for name in _NAMED},
    **dict.fromkeys(("geojsonl", "geojsons", "geojsonseq", "ndjson", "jsonl"), "geojson"),
    **{"tsv": "csv", "tab": "csv", "xlsm": "xlsx", "excel": "xlsx", "pq": "parquet", "inp": "epanet"},
    **{"pbf": "osm", "json": "geojson", "geopackage": "gpkg", "shapefile": "shp"},
}
_MAGIC = {b"PK\x03\x04": "xlsx", b"PAR1\x15": "parquet", b"SQLite format 3\x00": "gpkg", b"\x00\x00\x27\x0a": "shp"}
TIFF_MAGIC = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
# GDAL's drivers for rasters, by a file's opening or else its extension. None of them follows a link.
_RASTER_OPENINGS = {
    "GTiff": b"|".join(map(re.escape, TIFF_MAGIC)),
    "HFA": b"EHFA_HEADER_TAG",
    "netCDF": rb"CDF[\x01\x02]|\x89HDF",
    "AAIGrid": rb"(?i)\s*n(?:cols|rows)[ \t]+[0-9]+\s+n(?:cols|rows)",
    "GRASSASCIIGrid": rb"north:\s*[-0-9.]+\s+south:",
}
_RASTER_SUFFIXES = {
    "sdat": "SAGA",
    "rst": "RST",
    "gri": "RRASTER",
    **dict.fromkeys(("bil", "bsq", "bip", "flt"), "EHdr"),
}
_OPENINGS = {
    "graphml": r"<(\?xml|graphml|!DOCTYPE graphml|!--)",
    "geojson": r'(\[\s*)?\{\s*"',
    "gml": r"(?s)((Creator|Version|#)[^\n]*\n\s*)*graph\s*\[",
    "epanet": r"(;[^\n]*\n\s*)*\[(?i:TITLE|JUNCTIONS|OPTIONS|PIPES)\]",
    "pmed": r"[0-9]+[ \t]+[0-9]+[ \t]+[0-9]+[ \t]*([\r\n]|$)",
}
_UNREAD = {
    b"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected workbook. Save it as plain .xlsx or as CSV",
    b"\x1f\x8b": "compressed twice. Unpack it first",
    b"%PDF-": "a PDF. Export the table as CSV",
    b"7z\xbc\xaf": "a 7z archive. Unpack it first",
    b"Rar!\x1a": "a RAR archive. Unpack it first",
    b"\xfd7zXZ": "packed with xz. Unpack it first",
    b"\xff\xe0\x04o5m": "OpenStreetMap data in the o5m format. Convert it: osmium cat IN.o5m -o OUT.osm.pbf",
}
# By extension, and for XML by the first element.
_OTHER_MAPS = {
    **{"kml": "a KML file", "kmz": "a KML file in a zip (KMZ)", "gpx": "a GPX file", "fgb": "a FlatGeobuf file"},
    **{"dxf": "a DXF drawing", "mif": "a MapInfo file", "gdbtable": "a File Geodatabase"},
    "featurecollection": "a file in the Geography Markup Language",
}


def format_of(file: Source, named: str | None = None) -> str:
    """The format that is named, or else the one shown by the first bytes, the extension or the opening words."""
    if isinstance(file, Frame):
        if named is not None:
            raise InputError(f"format= is for files, and {file} is none. Leave it out.")
        return "frame" if file.geometry is None else "geoframe"
    if named is not None:
        if named.lower().lstrip(".") not in _ALIASES:
            raise InputError(f"{option('format', 'NAME')} takes {listed(_NAMED)}, not {named!r}.")
        return _ALIASES[named.lower().lstrip(".")]
    if raster_driver(file):
        return "raster"
    for magic, what in _UNREAD.items():
        if file.head.startswith(magic):
            raise InputError(f"{file} is {what}.")
    suffix, opening = file.suffix, file.head.decode(marked_encoding(file.head) or "utf-8", "ignore").lstrip()
    root = re.match(r"(?s)(?:<[?!](?:--.*?--|[^>]*)>\s*)*+<(?:\w+:)?(\w+)", opening)
    if other := _OTHER_MAPS.get(root[1].lower() if root else suffix):
        raise unread(file, other)
    if root and root[1] == "VRTDataset":
        raise InputError(f'{file} only links to other rasters. Make one file of it: gdal_translate "{file}" people.tif')
    if root and root[1] == "osm":
        return "osm"
    if suffix in ("dbf", "shx", "prj", "cpg"):
        raise InputError(f"{file} is only a part of a Shapefile. Name the .shp file.")
    if found := binary_format(file) or _ALIASES.get(suffix):
        return found
    return next((name for name, pattern in _OPENINGS.items() if re.match(pattern, opening)), "csv")


def raster_driver(file: File) -> str | None:
    """ENVI and ESRI name their files alike, but not their headers."""
    found = next((driver for driver, opening in _RASTER_OPENINGS.items() if re.match(opening, file.head)), None)
    for header in (file.path.with_suffix(".hdr"), file.path.with_name(f"{file.path.name}.hdr")):
        if not found and file.suffix in ("img", "dat", "envi", *_RASTER_SUFFIXES) and header.is_file():
            found = "ENVI" if File(header).head.startswith(b"ENVI") else "EHdr"
    return found or _RASTER_SUFFIXES.get(file.suffix)


def binary_format(file: File) -> str | None:
    found = next((name for magic, name in _MAGIC.items() if file.head.startswith(magic)), None)
    return _archive_format(file) if found == "xlsx" else "osm" if file.is_pbf else found


def _archive_format(file: File) -> str:
    """A damaged archive is left to the workbook's reader, unless its name says otherwise."""
    stream = io.BytesIO(file.data)
    if file.suffix in ("xlsx", "xlsm") and not zipfile.is_zipfile(stream):
        return "xlsx"
    suffixes = {name.rpartition(".")[2].lower() for name in members(stream, str(file))}
    rasters = suffixes & {"tif", "tiff", "asc", "img", "nc", *_RASTER_SUFFIXES}
    if rasters and not suffixes & {"shp", "rels"}:  # as GHSL's come, with their manual
        raise InputError(f"{file} is an archive of several files. Unpack it, and name the .{min(rasters)} file.")
    for other in suffixes & _OTHER_MAPS.keys() if "shp" not in suffixes else ():
        raise unread(file, _OTHER_MAPS[other])
    return "shp" if "shp" in suffixes else "xlsx"


def open_table(file: Source, format: str, roles: Sequence[str], reading: Reading) -> Table:
    """The table in `file` whose header best names the columns for `roles`."""
    if format not in TABLES:
        raise InputError(f"{file} is a whole network ({format}). Give a table with an id column, or a point layer.")
    return import_module(f"opuntia.io.tables.{TABLES[format]}").read_table(file, roles, reading)


def open_slices(file: Source, format: str, roles: Sequence[str], reading: Reading) -> Iterator[Table]:
    """The same, some rows at a time."""
    return import_module(f"opuntia.io.tables.{TABLES[format]}").read_slices(file, roles, reading)


def misplaced_raster(file: Source) -> InputError:
    return InputError(
        f"{file} is a raster, which can only say where people live. Give it as {option('nodes', 'FILE')}, "
        "with a network that has coordinates."
    )
