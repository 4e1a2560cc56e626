"""A raster of people, such as WorldPop's or GHSL's. Each cell with someone in it is a point at its middle."""

from __future__ import annotations

import re
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from itertools import product
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from opuntia.base.extras import require
from opuntia.base.wording import count, rounded
from opuntia.errors import InputError
from opuntia.io import limits
from opuntia.io.cells import measure
from opuntia.io.cells.coordinates import parse_crs
from opuntia.io.cells.measure import Floats
from opuntia.io.cells.speeds import METRES
from opuntia.io.cells.table import Table, listed
from opuntia.io.column import Column, number_text
from opuntia.io.formats import TIFF_MAGIC, raster_driver
from opuntia.io.options import Reading, key, option
from opuntia.io.raw.files import File
from opuntia.model.convert.doubts import is_mark
from opuntia.model.geography import WGS84, Geography

if TYPE_CHECKING:
    from rasterio.io import DatasetReader

MARGIN = 500.0  # metres round the network whose people count, unless `max_snap` is more
_CELLS = 2**21  # that are read at once
# Square metres, and the words for a side.
_AREAS = {
    "km2": (1e6, "km|kilomet(?:er|re)s?"),
    "ha": (1e4, ""),
    "mi2": (METRES["mi"] ** 2, "mi|miles?"),
    "m2": (1.0, "m|met(?:er|re)s?"),
}


def read_cells(file: File, network: Geography, reading: Reading) -> tuple[Table, Geography]:
    """The cells round the network: a table whose one column is the weight, and their middles."""
    rasterio = require("rasterio", "raster", "Reading a raster")
    try:
        with _opened(file, reading) as raster:
            band, crs = _band(file, raster, reading), _crs(file, raster, network, reading)
            rows, runs = _window(file, raster, crs, network, reading)
            cell, people = _people(file, raster, band, rows, runs, reading)
            unit, width = _unit(file, raster, band, reading), sum(map(len, runs))
            (a, b, c, d, e, f), shape = raster.transform[:6], raster.shape
    except (rasterio.errors.RasterioError, rasterio.errors.CRSError, UnicodeError) as error:
        raise InputError(f"{file} is not a readable raster ({error.__cause__ or error}). Download it again.") from None
    part = f"{width:,} by {len(rows):,} cells"
    if not len(cell):
        raise InputError(
            f"{file} has nobody in its {part} round the network. Check that it is the right file and band."
        )
    row, column = np.divmod(cell, shape[1])
    xy = np.empty((len(cell), 2))
    xy[:, 0], xy[:, 1] = a * (column + 0.5) + b * (row + 0.5) + c, d * (column + 0.5) + e * (row + 0.5) + f
    middles = Geography(xy, crs, crs is not None and parse_crs(crs).is_geographic)
    if unit != "cell":
        people = people * (_cell_areas(middles, np.array([a, d]), np.array([b, e])) / _AREAS[unit][0])
        reading.note(f"The values of {file} are people per {unit}, and were multiplied by the area of each cell.")
    rest = f" The rest of its {shape[1]:,} by {shape[0]:,} is in no total." * ((len(rows), width) != shape)
    reading.note(
        f"In the {part} of {file} round the network, {count(len(cell), 'cell')} with a weight of "
        f"{rounded(people.sum())} count, each at its middle.{rest}"
    )
    table = Table(
        str(file),
        ["population"],
        len(cell),
        lambda _: Column(list(map(number_text, people.tolist()))),
        lambda place: _cell_name(int(cell[place]), shape[1]),
        lambda _: people,
    )
    return table, middles


def _cell_name(cell: int, width: int) -> str:
    return f"the cell in row {cell // width}, column {cell % width}"


@contextmanager
def _opened(file: File, reading: Reading) -> Iterator[DatasetReader]:
    """GDAL is held to one driver, as some fetch URLs. It would open a mask beside the file with any."""
    import rasterio

    with ExitStack() as stack, warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        driver, path = raster_driver(file), file.path.absolute()
        stack.enter_context(rasterio.Env(GDAL_CACHEMAX=2**27, CPL_VSIL_CURL_ALLOWED_FILENAME="none"))
        for mask in path.parent.glob("*.[mM][sS][kK]"):
            if mask.stem.lower() == path.name.lower() and not File(mask).head.startswith(TIFF_MAGIC):
                raise InputError(f"{mask} is no TIFF, so it cannot be the mask of {file}. Move it away.")
        if file.packing or not path.is_file():
            raster = stack.enter_context(stack.enter_context(rasterio.MemoryFile(file.data)).open(driver=driver))
        else:
            raster = stack.enter_context(rasterio.open(path, driver=driver))
        if not raster.count:  # a netCDF file of several variables
            names = [name.rpartition(":")[2] for name in raster.subdatasets]
            variable = raster.subdatasets[_chosen(file, "variable", names, reading.weight, option("weight", "NAME"))]
            reading.use("weight")
            raster = stack.enter_context(rasterio.open(variable, driver=driver))
        yield raster


def _chosen(file: File, kind: str, names: list[str], given: str | None, remedy: str) -> int:
    """By name, or by number from 1."""
    found = [place for place, name in enumerate(names) if not given or key(given) in (key(name), str(place + 1))]
    if len(found) != 1:
        fault = f"has no one {kind} {given!r}" if given else f"has several {kind}s"
        raise InputError(f"{file} {fault}. Choose among {listed(names)} with {remedy}.")
    return found[0]


def _band(file: File, raster: DatasetReader, reading: Reading) -> int:
    bands = [band for band, use in zip(raster.indexes, raster.colorinterp, strict=True) if use.name != "alpha"]
    names = [raster.descriptions[band - 1] or str(band) for band in bands]
    given = reading.layer or (None if "weight" in reading.used else reading.weight)
    band = bands[_chosen(file, "band", names, given, reading.part_option("layer"))]
    if raster.colorinterp[band - 1].name in ("red", "green", "blue", "palette"):
        reading.warn(f"{file} seems to be a picture. Its values were taken as people all the same.")
    reading.use_part(given) if given and given == reading.layer else reading.use("weight")
    return band


def _unit(file: File, raster: DatasetReader, band: int, reading: Reading) -> str:
    """What the people are counted per: "cell", or a key of `_AREAS`."""
    reading.use("raster_unit")
    if reading.raster_unit:
        return reading.raster_unit
    tags = [*raster.tags(band).items(), *raster.tags().items()]
    said = [
        text for name, text in tags if re.fullmatch("units?|unittype|longname|(?:tifftagimage)?description", key(name))
    ]
    said = [raster.units[band - 1] or "", raster.descriptions[band - 1] or "", *said]
    for text in (unicodedata.normalize("NFKC", text).lower().replace("_", " ").replace("−", "-") for text in said):
        for unit, (_, side) in _AREAS.items():
            square = rf"(?:per |/ ?)(?:(?:{side}) ?(?:\^|\*\*)?2|sq(?:uare|\.)? ?(?:{side}))|\b(?:{side})(?:\^|\*\*)?-2"
            if re.search(r"(?:per |/ ?)(?:ha|hectare)\b|\bha\^?-1" if unit == "ha" else rf"(?:{square})\b", text):
                return unit
    if re.search("(?i)densit|(?<![a-z])(?:pd|dens|pph|popdens?)(?![a-z])", " ".join([*said, file.path.name])):
        reading.warn(
            f"{file} seems to hold a density, but states no unit, so its values were taken as people in each cell. Say "
            f"which it is with {option('raster-unit', 'km2')}, or ha or cell."
        )
    return "cell"


def _cell_areas(middles: Geography, across: Floats, down: Floats) -> Floats:
    """In square metres on the ground. `across` and `down` are a cell's sides."""
    if not (middles.lonlat or measure.is_stretched(middles)):
        side = METRES.get(measure.unit_of(middles) or "m", 1)
        return np.array(abs(across[0] * down[1] - across[1] * down[0]) * side**2)
    earth = Geography(middles.xy, WGS84, lonlat=True)

    def at(offset: Floats) -> Floats:
        return measure.in_space(measure.transformed(replace(middles, xy=middles.xy + offset), earth), earth)

    return np.linalg.norm(np.cross(at(across / 2) - at(-across / 2), at(down / 2) - at(-down / 2)), axis=1)


def _crs(file: File, raster: DatasetReader, network: Geography, reading: Reading) -> str | None:
    if raster.transform.is_identity or raster.transform.is_degenerate:
        raise InputError(f"{file} does not say where on the ground it lies. Export it as a GeoTIFF.")
    if raster.crs:
        return raster.crs.to_wkt()
    if (crs := reading.crs_if_unstated()) is None:
        reading.warn(
            f"{file} states no coordinate system, and was taken to be in the network's. "
            f"Name another with {option('points-crs', 'CRS')}."
        )
    return crs or network.crs


def _window(
    file: File, raster: DatasetReader, crs: str | None, network: Geography, reading: Reading
) -> tuple[range, list[range]]:
    """The rows and the runs of columns of the cells that touch the box round the network."""
    lattice = _box(network, reading)
    x, y = measure.transformed(Geography(lattice, network.crs, network.lonlat), Geography(lattice, crs)).T
    turns = [0]
    if crs is not None and parse_crs(crs).is_geographic:  # the raster may begin and end within the box, as at 0 and 360
        x, turns = x - 360 * np.round((x - x[len(x) // 2]) / 360), [-360, 0, 360]
    a, b, c, d, e, f = (~raster.transform)[:6]
    x, y, inside = x[np.isfinite(x + y)], y[np.isfinite(x + y)], [np.zeros(size, bool) for size in raster.shape]
    for turn in turns:
        spans = [_span(d * (x + turn) + e * y + f, raster.height), _span(a * (x + turn) + b * y + c, raster.width)]
        for marks, span in zip(inside, spans, strict=True):
            marks[span] |= all(span.start < span.stop for span in spans)
    rows, columns = map(np.flatnonzero, inside)
    if not len(rows):
        remedy = (
            f"Name the network's coordinate system with {option('crs', 'CRS')}, or give" if not network.crs else "Give"
        )
        raise InputError(f"{file} does not cover the network. {remedy} the raster of the network's country.")
    if len(rows) * len(columns) > limits.RASTER_CELLS:
        raise InputError(
            f"{file} has {len(rows) * len(columns):,} cells round the network. The limit is "
            f"{limits.RASTER_CELLS:,}. Give a coarser raster, or a part of the network with {option('area', 'AREA')}."
        )
    runs = np.split(columns, np.flatnonzero(np.diff(columns) > 1) + 1)
    return range(rows[0], rows[-1] + 1), [range(run[0], run[-1] + 1) for run in runs]


def _span(along: Floats, size: int) -> slice:
    first, last = np.clip([along.min(initial=size), along.max(initial=-1)], -1, size)
    return slice(max(int(np.floor(first)), 0), min(int(np.floor(last)) + 1, size))


def _box(network: Geography, reading: Reading) -> Floats:
    """Points all over it, since its sides are curves in another projection."""
    drawn = network.xy if network.points is None else network.points
    if np.isnan(drawn).all():
        raise InputError("A raster cannot be snapped, as no edge has coordinates at both ends. Add them.")
    low, high = np.nanmin(drawn, axis=0), np.nanmax(drawn, axis=0)
    margin = max(MARGIN / METRES.get(measure.unit_of(network) or "m", 1), reading.max_snap or 0)
    middle, step = np.tile((low + high) / 2, (2, 1)), 1e-5 if network.lonlat else 1.0
    reach = margin * step / measure.distances(middle, middle - step * np.eye(2), network)
    x, y = np.linspace(low - np.nan_to_num(reach), high + np.nan_to_num(reach), 65).T
    return np.column_stack([axis.ravel() for axis in np.meshgrid(x, y.clip(-90, 90) if network.lonlat else y)])


def _people(
    file: File, raster: DatasetReader, band: int, rows: range, runs: list[range], reading: Reading
) -> tuple[NDArray[np.int64], Floats]:
    """The cells that have anyone, by their place in the whole raster, and how many each has."""
    if np.dtype(raster.dtypes[band - 1].replace("complex_int16", "complex64")).kind == "c":
        raise InputError(f"{file} holds complex numbers, not people. Check that it is the right file.")
    cells, people, marks, step = [], [], set(), _CELLS // sum(map(len, runs)) + 1
    scale, offset = raster.scales[band - 1], raster.offsets[band - 1]
    for top, columns in product(rows[::step], runs):
        window = (top, min(top + step, rows.stop)), (columns.start, columns.stop)
        stored = np.ma.filled(raster.read(band, window=window, masked=True).astype(np.float64), np.nan).ravel()
        values = stored * scale + offset
        if offset and "int" in raster.dtypes[band - 1]:  # packed, so that 0 is only met to half a step
            values[np.abs(values) < abs(scale) / 2] = 0
        # A mark for no data is often lost from the header, but stays in the cells.
        large = np.unique(stored[stored >= 2**15 - 1 + bool(offset)])
        is_odd = (values < 0) | np.isin(stored, large[(large == np.inf) | is_mark(large)])
        marks.update(np.unique(stored[is_odd])[:5].tolist())
        values[is_odd] = np.nan
        row, column = np.divmod(filled := np.flatnonzero(values > 0), len(columns))
        cells.append((top + row) * raster.width + columns.start + column)
        people.append(values[filled])
    if marks:
        values_text = listed([f"{mark:g}" for mark in sorted(marks)[:5]], str)
        reading.warn(f"{file}: cells with values such as {values_text} were taken to have no data, and nobody in them.")
    return np.concatenate(cells), np.concatenate(people)
