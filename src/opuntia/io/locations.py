"""Reading places on a network: candidate sites, existing facilities, or centers to be scored."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from opuntia.errors import InputError
from opuntia.io import effects, formats
from opuntia.io.cells import flags, headers, identity, numerals
from opuntia.io.cells.coordinates import axes_of, coordinates_of
from opuntia.io.cells.table import Table, shown
from opuntia.io.column import Column, text_of
from opuntia.io.draft import EndIds
from opuntia.io.facilities import facilities, is_own
from opuntia.io.listings import lie_elsewhere, open_places, xy_of
from opuntia.io.options import Reading
from opuntia.io.raw.documents import documents
from opuntia.io.raw.files import File, Tag, local_file, tag_in
from opuntia.io.raw.frames import Frame, Input, Source, source_of
from opuntia.model.geography import Geography
from opuntia.model.location import Location
from opuntia.model.matrix import Matrix, site_ids
from opuntia.model.network import Network

_FRACTION = re.compile("[0-9]{1,300}(/[1-9][0-9]{0,300})?")
_NEEDS_HEADER = " A list of ids needs a first row that says id."
_ROUNDING = 1e-12  # a spreadsheet keeps only 15 digits


def read_locations(
    path: Input,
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
    name: str | None = None,
) -> list[Location]:
    """Read places on `network`, to pass as `sites`, `existing` or `centers`.

    The file or frame is a table with an `id` column, a table of centers or a solution that Opuntia wrote, or points,
    which are snapped to the nearest place on an edge. An `InputWarning` gives the largest snapping distance,
    and counts the points beyond `max_snap`, which are left out. For a matrix, the file lists the ids of sites.

    On an OpenStreetMap extract, a tag such as "amenity=fire_station" takes the places from the extract itself.

    Each place keeps its `name` and its other `columns`, and so do the centers of a solution that come from them.
    """
    options = {key: value for key, value in dict(locals()).items() if key not in ("path", "network")}
    reading = Reading(**options, subject="sites")
    locations = _read(tag_in(path) or source_of(path, "sites"), network, reading)[1]
    effects.warn_of_idle(effects.given_among(options), reading)
    reading.raise_warnings(every_note=True)
    return locations


def locations_in(given: object, network: Network | Matrix, reading: Reading, by_column: bool = False) -> list[Location]:
    """`by_column` says that the question takes its capacities from a column."""
    source = tag_in(given) or source_of(given, reading.subject)
    table, locations = _read(source, network, reading)
    if table is not None and isinstance(source, File) and not (by_column or is_own(table)):
        flags.warn_of_capacities(table, reading)
    reading.drop_folders(given)
    reading.raise_warnings(every_note=isinstance(source, Frame))  # a command shows the other notes as such
    return locations


def locations_of_frame(frame: object, network: Network | Matrix, role: str) -> list[Location]:
    """The frame that a question was given as its "sites", "existing" or "centers"."""
    return locations_in(frame, network, Reading(subject=role))


def _read(source: Source | Tag, network: Network | Matrix, reading: Reading) -> tuple[Table | None, list[Location]]:
    """The places with their names and columns, and a table with a row for each. A saved solution has none."""
    table, places = _places_in(source, network, reading)
    return table, places if table is None else facilities(table, places, reading)


def _places_in(
    source: Source | Tag, network: Network | Matrix, reading: Reading
) -> tuple[Table | None, list[Location]]:
    if not isinstance(network, Network | Matrix):
        raise InputError(f"The locations need their Network, not a {type(network).__name__}. Read that first.")
    format = "osm" if isinstance(source, Tag) else formats.format_of(source)
    if format == "geojson" and isinstance(source, File) and _is_saved_solution(source, reading):
        from opuntia.io.saved import load_placement

        centers, existing = load_placement(source.path, network)
        return None, centers + existing
    by_id = isinstance(network, Matrix) or network.geography is None
    if isinstance(source, Tag):
        table, points = _tagged(source, network, reading)
    else:
        table, points, _ = open_places(source, format, headers.LOCATION_ROLES, reading, by_id)
    reading = reading.limited_to(table.names)
    if is_own(table) and "id" in table.names:  # the user's own columns ride along, and may look like ids too
        table, reading = replace(table, id_column=table.names.index("id")), reading.limited_to(["id"])
    if "kind" in table.names and "offset" in table.names:  # Opuntia's own GeoJSON also has the assignments
        table, points = _only(table, points, ~table.column(table.names.index("kind")).matches("^(assignment|flow)$"))
    table, points = _meant(table, points, network, reading)
    if points is not None and not table.size:
        return table, []
    if isinstance(network, Matrix):
        if (column := table.find("id", reading) if len(table.names) != 1 or table.usual("site") is None else 0) is None:
            raise table.lacks(["id"], f" The sites of a matrix go by their ids.{_NEEDS_HEADER * (points is None)}")
        return table, _vertices(table, column, network)
    by_place = _go_by_place(table, points, network, reading)
    if not by_place.any():
        return table, _listed(table, network, reading)
    from opuntia.io.maps.snapping import snapped_rows

    listed, (some, points) = np.flatnonzero(~by_place), _only(table, points, by_place)
    rows, snapped = snapped_rows(network, some, points or coordinates_of(some, reading), reading)
    reading.use("max_snap")
    found = dict(zip(np.flatnonzero(by_place)[rows].tolist(), snapped, strict=True))
    if len(listed):
        found.update(zip(listed.tolist(), _listed(table.only(listed), network, reading), strict=True))
    return table.only(np.array(sorted(found), np.int64)), [found[row] for row in sorted(found)]


def _tagged(tag: Tag, network: Network | Matrix, reading: Reading) -> tuple[Table, Geography | None]:
    origin = network._origin if isinstance(network, Network) else None
    if origin is None or formats.format_of(file := local_file(origin["path"]), origin["format"]) != "osm":
        raise InputError(
            f"{tag} does not exist as a file, and as a tag it needs a network that is read from an OpenStreetMap "
            "extract. Give a file of places."
        )
    from opuntia.io.maps.amenities import read_tagged

    return read_tagged(file, tag, replace(reading, area=origin["area"]))


def _meant(
    table: Table, points: Geography | None, network: Network | Matrix, reading: Reading
) -> tuple[Table, Geography | None]:
    """Less a row of totals and the facilities that are closed, and with the ids found whatever their column's name."""
    axes = axes_of(table, reading) if points is None else None
    needs_ids = isinstance(network, Matrix) or not (points or axes or table.candidates("edge"))
    if needs_ids and not table.candidates("id", reading.id):
        table = replace(table, id_column=identity.column_of(text_of(site_ids(network)), table, reading))
    ids = table.candidates("id", reading.id)
    if points is None and (keys := axes or ids):
        cells = table.column((ids or keys)[0])
        table = table.without_total(keys[0], lambda row: _places(Column([cells[row]]), network)[0] >= 0, reading)
    if reading.subject != "sites" and not (reading.subject == "centers" and is_own(table)):  # a plan keeps its closed
        table, points = _only(table, points, flags.open_rows(table, reading))
    if not is_own(table):
        flags.warn_of_flags(table, reading)
    return table, points


def _only(table: Table, points: Geography | None, rows: NDArray[np.bool_]) -> tuple[Table, Geography | None]:
    return table.only(np.flatnonzero(rows)), points and replace(points, xy=points.xy[rows])


def _is_saved_solution(file: File, reading: Reading) -> bool:
    first, *more = [None, None] if file.suffix == "geojson" else documents(file, reading)
    return not more and not (isinstance(first, dict) and "type" in first)


def _go_by_place(table: Table, layer: Geography | None, network: Network, reading: Reading) -> NDArray[np.bool_]:
    """The rows to be snapped. A point is where its coordinates say, whatever its id."""
    drawn, every = network.geography, np.ones(table.size, bool)
    if (edge := table.usual("edge")) is not None and table.usual("offset") is not None:
        # In a table of Opuntia's own, people edit the id or the offset. In a layer they move or add a point.
        return ~every if layer is None or drawn is None else _were_moved(table, edge, layer, network, drawn, reading)
    if layer is None and axes_of(table, reading) is None:
        return ~every
    if not table.candidates("id", reading.id):
        return every
    if drawn is None or layer is not None or isinstance(network.ids, EndIds):
        return every & (drawn is not None)
    vertex = _places(table.column(table.find("id", reading) or 0), network)
    if (vertex < 0).all():
        return every
    points = coordinates_of(table, reading)
    is_new = (vertex < 0) & (points is not None and ~np.isnan(points.xy[:, 0]))
    return is_new | lie_elsewhere(table, points, xy_of(vertex, drawn), drawn, reading)


def _were_moved(
    table: Table, edge: int, layer: Geography, network: Network, drawn: Geography, reading: Reading
) -> NDArray[np.bool_]:
    from opuntia.model import tracing

    is_new, named = table.column(edge).blank(), np.full((table.size, 2), np.nan)
    if (column := table.find("id", reading)) is not None:
        is_new = is_new & table.column(column).blank()
    if len(rows := np.flatnonzero(~is_new)):
        named[rows] = tracing.coordinates_of(network, _listed(table.only(rows), network, reading))
    return is_new | lie_elsewhere(table, layer, named, drawn, reading)


def _listed(table: Table, network: Network, reading: Reading) -> list[Location]:
    """Rows with an id are vertices, and the others places inside an edge."""
    column, edge, offset = table.find("id", reading), table.usual("edge"), table.usual("offset")
    if edge is None or offset is None:
        if column is None:
            raise table.lacks(["id"], _NEEDS_HEADER)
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


def _offsets(table: Table, column: int, lengths: NDArray[np.float64], reading: Reading) -> list[float | Fraction]:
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
