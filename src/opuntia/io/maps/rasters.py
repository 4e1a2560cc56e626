"""A raster of people, such as WorldPop's or GHSL's. Each cell with someone in it is a point at its middle."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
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
from opuntia.io.formats import TIFF_MAGIC
from opuntia.io.options import Reading, key, option
from opuntia.io.raw.files import File
from opuntia.model.convert.doubts import is_mark
from opuntia.model.geography import Geography

if TYPE_CHECKING:
    from rasterio.io import DatasetReader

MARGIN = 500.0  # metres round the network whose people count, unless `max_snap` is more
_CELLS = 2**21  # that are read at once


def read_cells(file: File, network: Geography, reading: Reading) -> tuple[Table, Geography]:
    """The cells round the network: a table whose one column is the weight, and their middles."""
    rasterio = require("rasterio", "raster", "Reading a raster")
    try:
        with _opened(file) as raster:
            band, crs = _band(file, raster, reading), _crs(file, raster, network, reading)
            rows, columns = _window(file, raster, crs, network, reading)
            cell, people = _people(file, raster, band, rows, columns, reading)
            (a, b, c, d, e, f), shape = raster.transform[:6], raster.shape
    except (rasterio.errors.RasterioError, rasterio.errors.CRSError, UnicodeError) as error:
        raise InputError(f"{file} is not a readable GeoTIFF ({error.__cause__ or error}). Download it again.") from None
    part = f"{len(columns):,} by {len(rows):,} cells"
    if not len(cell):
        raise InputError(
            f"{file} has nobody in its {part} round the network. Check that it is the right file and band."
        )
    rest = f" The rest of its {shape[1]:,} by {shape[0]:,} is in no total." * ((len(rows), len(columns)) != shape)
    reading.note(
        f"In the {part} of {file} round the network, {count(len(cell), 'cell')} with a weight of "
        f"{rounded(people.sum())} count, each at its middle.{rest}"
    )
    row, column = np.divmod(cell, shape[1])
    xy = np.empty((len(cell), 2))
    xy[:, 0], xy[:, 1] = a * (column + 0.5) + b * (row + 0.5) + c, d * (column + 0.5) + e * (row + 0.5) + f
    table = Table(
        str(file),
        ["population"],
        len(cell),
        lambda _: Column(list(map(number_text, people.tolist()))),
        lambda place: _cell_name(int(cell[place]), shape[1]),
        lambda _: people,
    )
    return table, Geography(xy, crs, crs is not None and parse_crs(crs).is_geographic)


def _cell_name(cell: int, width: int) -> str:
    return f"the cell in row {cell // width}, column {cell % width}"


@contextmanager
def _opened(file: File) -> Iterator[DatasetReader]:
    """GDAL is held to its GeoTIFF driver, as others fetch URLs. It would open a mask beside the file with any."""
    import rasterio

    with ExitStack() as stack, warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        if file.packing or not file.path.is_file():
            yield stack.enter_context(stack.enter_context(rasterio.MemoryFile(file.data)).open(driver="GTiff"))
            return
        path = file.path.absolute()
        for mask in path.parent.glob("*.[mM][sS][kK]"):
            if mask.stem.lower() == path.name.lower() and not File(mask).head.startswith(TIFF_MAGIC):
                raise InputError(f"{mask} is no TIFF, so it cannot be the mask of {file}. Move it away.")
        stack.enter_context(rasterio.Env(GDAL_CACHEMAX=2**27))
        yield stack.enter_context(rasterio.open(path, driver="GTiff"))


def _band(file: File, raster: DatasetReader, reading: Reading) -> int:
    bands = [band for band, use in zip(raster.indexes, raster.colorinterp, strict=True) if use.name != "alpha"]
    names = [raster.descriptions[band - 1] or str(band) for band in bands]
    given = reading.layer or reading.weight
    found = [band for band, name in zip(bands, names, strict=True) if not given or key(given) in (key(name), str(band))]
    if len(found) != 1:
        fault = f"has no one band {given!r}" if given else "has several bands"
        raise InputError(f"{file} {fault}. Choose among {listed(names)} with {reading.part_option('layer')}.")
    if raster.colorinterp[found[0] - 1].name in ("red", "green", "blue", "palette"):
        reading.warn(f"{file} seems to be a picture. Its values were taken as people all the same.")
    reading.use_part(given) if given and given == reading.layer else reading.use("weight")
    return found[0]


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
) -> tuple[range, range]:
    """The rows and the columns of the cells that touch the box round the network."""
    lattice = _box(network, reading)
    x, y = measure.transformed(Geography(lattice, network.crs, network.lonlat), Geography(lattice, crs)).T
    if crs is not None and parse_crs(crs).is_geographic:  # some count their longitudes from 0 to 360
        x = x - 360 * np.round((x - (raster.bounds.left + raster.bounds.right) / 2) / 360)
    is_known = np.isfinite(x + y)
    a, b, c, d, e, f = (~raster.transform)[:6]
    x, y, spans = x[is_known], y[is_known], []
    for along, size in ((d * x + e * y + f, raster.height), (a * x + b * y + c, raster.width)):
        first, last = np.clip([along.min(initial=size), along.max(initial=-1)], -1, size)
        spans.append(range(max(int(np.floor(first)), 0), min(int(np.floor(last)) + 1, size)))
    if not (spans[0] and spans[1]):
        remedy = (
            f"Name the network's coordinate system with {option('crs', 'CRS')}, or give" if not network.crs else "Give"
        )
        raise InputError(f"{file} does not cover the network. {remedy} the raster of the network's country.")
    if len(spans[0]) * len(spans[1]) > limits.RASTER_CELLS:
        raise InputError(
            f"{file} has {len(spans[0]) * len(spans[1]):,} cells round the network. The limit is "
            f"{limits.RASTER_CELLS:,}. Give a coarser raster, or a part of the network with {option('area', 'AREA')}."
        )
    return spans[0], spans[1]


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
    file: File, raster: DatasetReader, band: int, rows: range, columns: range, reading: Reading
) -> tuple[NDArray[np.int64], Floats]:
    """The cells that have anyone, by their place in the whole raster, and how many each has."""
    if np.dtype(raster.dtypes[band - 1].replace("complex_int16", "complex64")).kind == "c":
        raise InputError(f"{file} holds complex numbers, not people. Check that it is the right file.")
    cells, people, marks, step = [], [], set(), _CELLS // len(columns) + 1
    for top in rows[::step]:
        window = (top, min(top + step, rows.stop)), (columns.start, columns.stop)
        stored = raster.read(band, window=window, masked=True)
        values = np.ma.filled(stored.astype(np.float64), np.nan).ravel()
        # A mark for no data is often lost from the header, but stays in the cells.
        odd = np.unique(values[(values < 0) | (values >= 2**15 - 1)])
        odd = odd[(odd < 0) | (odd == np.inf) | is_mark(odd)]
        marks.update(odd[:5].tolist())
        values[np.isin(values, odd)] = np.nan
        values = values * raster.scales[band - 1] + raster.offsets[band - 1]
        row, column = np.divmod(filled := np.flatnonzero(values > 0), len(columns))
        cells.append((top + row) * raster.width + columns.start + column)
        people.append(values[filled])
    if marks:
        values_text = listed([f"{mark:g}" for mark in sorted(marks)[:5]], str)
        reading.warn(f"{file}: cells with values such as {values_text} were taken to have no data, and nobody in them.")
    return np.concatenate(cells), np.concatenate(people)
