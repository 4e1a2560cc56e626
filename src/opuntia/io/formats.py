"""Telling a file's format, and opening the formats that hold a table."""

from __future__ import annotations

import re
from collections.abc import Sequence
from importlib import import_module

from opuntia.errors import InputError
from opuntia.io.cells.table import Table, listed
from opuntia.io.options import Reading, option
from opuntia.io.raw.decoding import marked_encoding
from opuntia.io.raw.files import File

TABLES = {"csv": "delimited", "xlsx": "excel", "parquet": "parquet"}
GRAPHS = ("graphml", "gml", "epanet", "pmed")
LAYERS = ("geojson", "gpkg", "shp")

_ALIASES = {
    **{name: name for name in (*TABLES, *GRAPHS, *LAYERS)},
    **{"tsv": "csv", "tab": "csv", "xlsm": "xlsx", "excel": "xlsx", "pq": "parquet", "inp": "epanet"},
    **{"json": "geojson", "geopackage": "gpkg", "shapefile": "shp"},
}
_MAGIC = {b"PK\x03\x04": "xlsx", b"PAR1\x15": "parquet", b"SQLite format 3\x00": "gpkg", b"\x00\x00\x27\x0a": "shp"}
_OPENINGS = {
    "graphml": r"<(\?xml|graphml|!DOCTYPE graphml|!--)",
    "geojson": r'\{\s*"',
    "gml": r"(?s)((Creator|Version|#)[^\n]*\n\s*)*graph\s*\[",
    "epanet": r"(;[^\n]*\n\s*)*\[(?i:TITLE|JUNCTIONS|OPTIONS|PIPES)\]",
    "pmed": r"[0-9]+[ \t]+[0-9]+[ \t]+[0-9]+[ \t]*([\r\n]|$)",
}
_UNREAD = {
    b"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected workbook. Save it as plain .xlsx or as CSV",
    b"\x1f\x8b": "compressed. Unpack it first",
    b"%PDF-": "a PDF. Export the table as CSV",
}


def format_of(file: File, named: str | None = None) -> str:
    """The format that is named, or else the one shown by the first bytes, the extension or the opening words."""
    if named is not None:
        if named.lower().lstrip(".") not in _ALIASES:
            raise InputError(f"{option('format', 'NAME')} takes {listed([*TABLES, *GRAPHS, *LAYERS])}, not {named!r}.")
        return _ALIASES[named.lower().lstrip(".")]
    for magic, what in _UNREAD.items():
        if file.head.startswith(magic):
            raise InputError(f"{file} is {what}.")
    suffix = file.path.suffix.lower().lstrip(".")
    if suffix in ("dbf", "shx", "prj", "cpg"):
        raise InputError(f"{file} is only a part of a Shapefile. Name the .shp file.")
    if found := binary_format(file) or _ALIASES.get(suffix):
        return found
    opening = file.head.decode(marked_encoding(file.head) or "utf-8", "ignore").lstrip()
    return next((name for name, pattern in _OPENINGS.items() if re.match(pattern, opening)), "csv")


def binary_format(file: File) -> str | None:
    return next((name for magic, name in _MAGIC.items() if file.head.startswith(magic)), None)


def open_table(file: File, format: str, roles: Sequence[str], reading: Reading) -> Table:
    """The table in `file` whose header best names the columns for `roles`."""
    if format not in TABLES:
        raise InputError(f"{file} is a whole network ({format}). Give a table with an id column, or a point layer.")
    return import_module(f"opuntia.io.tables.{TABLES[format]}").read_table(file, roles, reading)
