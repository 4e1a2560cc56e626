"""No option is ignored in silence.

Whatever obeys an option says so with `Reading.use`. Every other that was given is reported here, so an option that a
reader forgets gives a warning and not a wrong answer.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from opuntia.errors import InputError
from opuntia.io import formats
from opuntia.io.options import Reading
from opuntia.io.raw.frames import Source

ATTRIBUTED = ("graphml", "gml")
# Options that only some formats can obey. To go on without one would answer another question than the one asked.
_ONLY_FOR = {
    "source": (*formats.TABLES, *formats.LAYERS),
    "target": (*formats.TABLES, *formats.LAYERS),
    "length": (*formats.TABLES, *formats.LAYERS, *ATTRIBUTED),
    "sheet": ("xlsx",),
    "layer": formats.LAYERS,
    "join": formats.LAYERS,
    "junctions": formats.LAYERS,
    "mode": ("osm", *formats.LAYERS),
    "area": ("osm", *formats.LAYERS),
    "turns": ("osm",),
    "label_ids": ATTRIBUTED,
}
_BY_FORMAT_ALONE = ("join", "junctions", "area", "turns", "label_ids", "mode")
# These are obeyed, or refused where they are read.
_ALWAYS = ("format", "length_from", "speed", "length_unit", "largest_piece", "has_places")
_PURPOSES = {
    "source target": "names a column of a table of edges or trips",
    "length": "names the column or attribute with the lengths",
    "id name weight": "names a column of a table of clients or places",
    "x y": "names a column of a table of points; a layer has its own coordinates",
    "sheet": "chooses among the sheets of a workbook",
    "layer": "chooses among the layers of a GeoPackage or the bands of a raster",
    "encoding": "is for text that is not Unicode",
    "delimiter": "is for CSV files",
    "decimal": "is for numbers that are written as text, with that mark",
    "crs points_crs": "is for coordinates whose system is not stated",
    "ignore_direction": "is for networks with one-way edges",
    "unweighted": "is for clients with weights, and here every one weighs 1",
    "mode": "is for OpenStreetMap's streets",
    "max_snap legs": "is for points that are snapped to the edges",
    "raster_unit merge_cells": "is for a raster of people",
    "through_traffic": "is for streets that OpenStreetMap keeps for destinations",
    "leg_speed": "is for --legs, where lengths are minutes",
}


def given_among(arguments: Mapping[str, object]) -> list[str]:
    """The options that are not at their defaults."""
    names = []
    for name, value in arguments.items():
        default = getattr(Reading, name, None)
        if name not in ("path", "nodes", "network") and value is not None and (default is None or value != default):
            names.append(name)
    is_twice = "nodes_sheet" in names and arguments["nodes_sheet"] == arguments.get("nodes_layer")
    return [name for name in names if not (is_twice and name == "nodes_sheet")]


def refuse_unfit(given: Iterable[str], source: Source, format: str, reading: Reading) -> None:
    for name in given:
        if format not in _ONLY_FOR.get(name, (format,)):
            raise InputError(f"{_spelt(name)} does not apply to {source} ({format}).")
    reading.use(*(name for name in _BY_FORMAT_ALONE if format in _ONLY_FOR[name]))


def warn_of_idle(given: Iterable[str], reading: Reading) -> None:
    purposes = {name: purpose for names, purpose in _PURPOSES.items() for name in names.split()}
    for name in given:
        if name not in reading.used and name not in _ALWAYS:
            purpose = purposes.get(name) or purposes.get(name.rpartition("_")[2], "is for other input")
            reading.warn(f"{_spelt(name)} has no effect here: it {purpose}.")


def _spelt(name: str) -> str:
    flag = "no-" * (name in ("turns", "merge_cells")) + name.replace("_", "-")
    return f"--{flag}" if name.startswith(("sites_", "existing_", "centers_")) else f"--{flag} ({name}= in Python)"
