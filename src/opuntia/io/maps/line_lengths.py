"""The lengths of a layer's lines: from a column that can be believed, or measured on the ground."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from opuntia.errors import InputError
from opuntia.io.cells import headers, measure, numerals
from opuntia.io.cells.coordinates import plane_unit
from opuntia.io.cells.speeds import METRES
from opuntia.io.cells.table import listed
from opuntia.io.draft import Draft
from opuntia.io.maps.layers import Layer
from opuntia.io.options import Reading, option
from opuntia.model.geography import Geography


def set_lengths(
    draft: Draft, layer: Layer, geography: Geography, reading: Reading
) -> tuple[int | None, NDArray[np.float64]]:
    """Returns the column that they came from, and the share of its feature that each line is."""
    plane = geography if geography.lonlat else replace(geography, crs=None)
    is_stretched = measure.is_stretched(geography)
    drawn = _drawn(layer, geography if is_stretched else plane)
    unit = "m" if layer.lonlat or is_stretched else plane_unit(layer.crs)
    whole = np.bincount(layer.feature, drawn).astype(float)[layer.feature]
    share = np.divide(drawn, whole, out=1 / np.bincount(layer.feature)[layer.feature], where=whole > 0)
    column = None if reading.length_from else _length_column(layer, whole, reading)
    if column is not None and is_stretched and reading.length is None:
        stated, on_map = numerals.numbers(layer.table, column, reading) @ share, _drawn(layer, plane).sum()
        is_off = abs(on_map - drawn.sum()) > 0.005 * on_map  # an equal-area map errs both ways, and little in all
        if is_off and any(abs(stated * metres / on_map - 1) < 0.002 for metres in METRES.values()):
            reading.warn(
                f"{draft.label}: lengths are not from {layer.table.names[column]!r}, which is as stretched as the map."
            )
            column = None
    if column is None:
        draft.length, draft.length_unit = drawn, unit
        how = "geodesic, " * (layer.lonlat or is_stretched)
        why = " The projection would stretch them." * is_stretched
        reading.note(f"Lengths are {how}measured along the lines' coordinates{f', in {unit}' if unit else ''}.{why}")
        return None, share
    if reading.length is None:
        reading.note(f"Lengths are those in {layer.table.names[column]!r}, which agree with the lines.")
    draft.take_lengths(layer.table, column, reading)
    assert draft.length is not None
    draft.length = draft.length * share
    lacks_unit = reading.speed is not None and not (draft.length_unit or reading.length_unit)
    if lacks_unit and unit in METRES and drawn.any():
        ratio = draft.length.sum() / (drawn.sum() * METRES[unit])
        draft.length_unit = next((name for name, metres in METRES.items() if abs(ratio * metres - 1) < 0.05), None)
    return column, share


def _drawn(layer: Layer, geography: Geography) -> NDArray[np.float64]:
    return np.add.reduceat(measure.steps(layer.points, layer.start, geography), layer.start[:-1])


def _length_column(layer: Layer, drawn: NDArray[np.float64], reading: Reading) -> int | None:
    """The column that was named, or one that agrees with the lines. A stored length goes stale when they are edited."""
    table = layer.table
    if reading.length is not None:
        return table.find("length", reading)
    columns = headers.candidates(table.names, "length", None)
    for column in columns:
        if headers.rank(table.names[column], "length") == 0 and _agrees(layer, column, drawn, reading):
            return column
    if names := [table.names[column] for column in columns]:
        tell = reading.warn if headers.rank(names[0], "length") == 0 else reading.note
        why = ", whose values do not agree with the lines" * (tell == reading.warn)
        tell(
            f"{table.label}: lengths are not from {listed(names)}{why}. To use them, give {option('length', 'COLUMN')}."
        )
    return None


def _agrees(layer: Layer, column: int, drawn: NDArray[np.float64], reading: Reading) -> bool:
    """Whether a column is the drawn length in some unit, give or take its rounding."""
    try:
        stated = numerals.amounts(layer.table, column, "length", replace(reading, notes={}))
    except InputError:
        return False
    if not (stated.any() and drawn.any()):
        return False
    return bool(np.allclose(stated * (drawn.sum() / stated.sum()), drawn, rtol=0.05, atol=0.01 * drawn.mean()))
