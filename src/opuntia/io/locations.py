"""Reading places on a network: candidate sites, existing facilities, or centers to be scored."""

from __future__ import annotations

import math
import re
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from opuntia.errors import InputError
from opuntia.io import formats
from opuntia.io.cells import headers, identity, numerals
from opuntia.io.cells.coordinates import axes_of, coordinates_of
from opuntia.io.cells.table import Table, shown
from opuntia.io.column import Column, text_of
from opuntia.io.draft import EndIds
from opuntia.io.options import Reading
from opuntia.io.raw.files import File, FilePath, local_file
from opuntia.location import Location
from opuntia.matrix import Matrix, site_ids
from opuntia.network import Network

_FRACTION = re.compile("[0-9]{1,300}(/[1-9][0-9]{0,300})?")
_ROUNDING = 1e-12  # a spreadsheet keeps only 15 digits


def read_locations(
    path: FilePath,
    network: Network | Matrix,
    *,
    id: str | None = None,
    x: str | None = None,
    y: str | None = None,
    sheet: str | None = None,
    layer: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    crs: str | None = None,
    max_snap: float | None = None,
) -> list[Location]:
    """Read places on `network`, to pass as `sites`, `existing` or `centers`.

    The file is a table with an `id` column, a table of centers or a solution that Opuntia wrote, or points, which
    are snapped to the nearest place on an edge. An `InputWarning` gives the largest snapping distance, and
    counts the points beyond `max_snap`, which are left out. For a matrix, the file lists the ids of sites.
    """
    options = {key: value for key, value in dict(locals()).items() if key not in ("path", "network")}
    return locations_in(path, network, Reading(**options, subject="sites"))


def locations_in(path: FilePath, network: Network | Matrix, reading: Reading) -> list[Location]:
    if not isinstance(network, Network | Matrix):
        raise InputError(f"The locations need their Network, not a {type(network).__name__}. Read that first.")
    locations = _read(local_file(path), network, reading)
    reading.raise_warnings(every_note=True)
    return locations


def _read(file: File, network: Network | Matrix, reading: Reading) -> list[Location]:
    format = formats.format_of(file)
    if format == "geojson" and _is_saved_solution(file, reading):
        from opuntia.io.saved import load_placement

        centers, existing = load_placement(file.path, network)
        return centers + existing
    if format in formats.LAYERS:
        from opuntia.io.maps.layers import read_points

        table, points = read_points(file, format, reading)
    else:
        table, points = formats.open_table(file, format, headers.LOCATION_ROLES, reading), None
    reading = reading.limited_to(table.names)
    if "kind" in table.names and "offset" in table.names:  # Opuntia's own GeoJSON also has the assignments
        table = table.only(np.flatnonzero(~table.column(table.names.index("kind")).matches("^assignment$")))
    if isinstance(network, Matrix):
        if (column := table.find("id", reading) if len(table.names) > 1 or table.usual("site") is None else 0) is None:
            raise table.lacks(["id"], " A list of ids needs a first row that says id.")
        return _vertices(table, column, network)
    if not _is_snapped(table, points is not None, network, reading):
        return _listed(table, network, reading)
    from opuntia.io.maps.snapping import snap_locations

    return snap_locations(network, table, points or coordinates_of(table, reading), reading)


def _is_saved_solution(file: File, reading: Reading) -> bool:
    from opuntia.io.maps.geojson import is_geojson, parse

    return file.suffix != "geojson" and not is_geojson(parse(file, reading))


def _is_snapped(table: Table, is_layer: bool, network: Network, reading: Reading) -> bool:
    if table.usual("edge") is not None and table.usual("offset") is not None:
        return False
    if not is_layer and axes_of(table, reading) is None:
        return False
    if not headers.candidates(table.names, "id", reading.id):
        return True
    if network.geography is None or is_layer or isinstance(network.ids, EndIds):
        return network.geography is not None
    return bool((_places(table.column(table.find("id", reading) or 0), network) < 0).all())


def _listed(table: Table, network: Network, reading: Reading) -> list[Location]:
    """Rows with an id are vertices, and the others places inside an edge."""
    column, edge, offset = table.find("id", reading), table.usual("edge"), table.usual("offset")
    if edge is None or offset is None:
        if column is None:
            raise table.lacks(["id"], " A list of ids needs a first row that says id.")
        table.ids(column, "id")
    at_vertex = np.zeros(table.size, bool) if column is None else ~table.column(column).blank()
    found: dict[int, Location] = {}
    if column is not None:
        rows = np.flatnonzero(at_vertex)
        found.update(zip(rows.tolist(), _vertices(table.only(rows), column, network), strict=True))
    if edge is not None and offset is not None:
        rows = np.flatnonzero(~at_vertex)
        found.update(zip(rows.tolist(), _on_edges(table.only(rows), edge, offset, network, reading), strict=True))
    return [found[row] for row in range(table.size)]


def _places(cells: Column, network: Network | Matrix) -> NDArray[np.int64]:
    """Opuntia's own CSV puts an apostrophe before an id that a spreadsheet would take for a formula."""
    ids = text_of(site_ids(network))
    places = identity.find(ids, cells)
    if len(unknown := np.flatnonzero(places < 0)):
        places[unknown] = identity.find(ids, cells.take(unknown).replaced("^'", ""))
    return places


def _vertices(table: Table, column: int, network: Network | Matrix) -> list[Location]:
    cells = table.column(column)
    places = _places(cells, network)
    for row in np.flatnonzero(places < 0)[:1]:
        if isinstance(network, Matrix):
            raise InputError(
                f"{table.where(row, column)}: {shown(cells[row])} is not a site of the matrix. "
                f"Give the id as the matrix spells it, such as {network.sites[0]!r}."
            )
        raise InputError(
            f"{table.where(row, column)}: {shown(cells[row])} is not a vertex of the network. "
            f"{_hint(cells[row], network)}"
        )
    return [Location(vertex) for vertex in site_ids(network).take(places)]


def _hint(text: str, network: Network) -> str:
    def loose(word: str) -> str:
        return identity.loosely(word).lstrip("0")

    for words, kind in ((network.ids, "Did you mean"), (network.names or (), "That is the name of the vertex")):
        for place, word in enumerate(words if len(words) <= 100_000 else ()):
            if word is not None and loose(str(word)) == loose(text):
                return f"{kind} {network.ids[place]!r}{'?' if words is network.ids else ': give that id.'}"
    was_cut = any(note.startswith("Only the largest piece") for note in network.notes)
    return "Give the id as the network's file spells it." + " Or was it outside the largest piece?" * was_cut


def _on_edges(table: Table, edge: int, offset: int, network: Network, reading: Reading) -> list[Location]:
    edges = _edges(table, edge, network)
    sources, targets = network.ids.take(network.source[edges]), network.ids.take(network.target[edges])
    for role, ends in (("source", network.source), ("target", network.target)):
        if (column := table.usual(role)) is not None:
            cells = table.column(column)
            for row in np.flatnonzero((_places(cells, network) != ends[edges]) & ~cells.blank())[:1]:
                raise InputError(
                    f"{table.where(row, column)}: edge {edges[row]} runs from {sources[row]!r} to {targets[row]!r}, "
                    f"so its {role} is not {shown(cells[row])}. Was the file made for another network?"
                )
    offsets = _offsets(table, offset, network.length[edges], reading)
    return [Location(None, *place) for place in zip(edges.tolist(), sources, targets, offsets, strict=True)]


def _edges(table: Table, column: int, network: Network) -> NDArray[np.int64]:
    numbers = table.ids(column, "edge, like the id,").floats()
    for row in np.flatnonzero(~((numbers >= 0) & (numbers < len(network.length)) & (numbers % 1 == 0)))[:1]:
        raise InputError(
            f"{table.where(row, column)}: there is no edge {shown(table.column(column)[row])}. "
            f"The network's edges are numbered 0 to {len(network.length) - 1}."
        )
    return numbers.astype(np.int64)


def _offsets(table: Table, column: int, lengths: NDArray[np.float64], reading: Reading) -> list[Any]:
    """A fraction that Opuntia wrote beside an offset counts, unless the offset has since been edited."""
    values = numerals.amounts(table, column, "offset", reading)
    for row in np.flatnonzero(values > lengths * (1 + _ROUNDING))[:1]:
        raise InputError(
            f"{table.where(row, column)}: the offset {values[row]} is past the end of the edge, "
            f"whose length is {lengths[row]}. Give the distance from the edge's source."
        )
    offsets = np.minimum(values, lengths).tolist()
    for row, text in enumerate(
        table.column(table.names.index("exact_offset")) if "exact_offset" in table.names else ()
    ):
        if _FRACTION.fullmatch(text) and math.isclose(Fraction(text), offsets[row], rel_tol=_ROUNDING):
            offsets[row] = Fraction(text)
    return offsets
