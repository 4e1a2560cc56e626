"""Speeds in km/h, which turn lengths into minutes."""

from __future__ import annotations

import math
import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from opuntia.base.numbers import is_number
from opuntia.errors import InputError
from opuntia.io.cells import headers, numerals
from opuntia.io.cells.table import Table, shown
from opuntia.io.options import Reading, key, option

METRES = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "US ft": 1200 / 3937, "mi": 1609.344}
_MPH = METRES["mi"] / 1000
_UNIT = r"(?i)\s*(?:km/h|kmh|kph|mph)$"
_SLOWEST, _FASTEST = 1e-6, 1e6


def spelt_speed(text: str) -> float:
    """The km/h of a text such as 50 or 30 mph; NaN for any other."""
    number = re.sub(_UNIT, "", text.strip())
    speed = float(number) if re.fullmatch(r"[0-9]{1,6}(\.[0-9]*)?", number) else math.nan
    return speed * (_MPH if text.strip().lower().endswith("mph") else 1) if speed >= _SLOWEST else math.nan


def one_speed(reading: Reading) -> float | None:
    """The speed that was given for all edges; None if a column was named, or nothing."""
    given = reading.speed
    if given is None or (isinstance(given, str) and not re.match(r"\s*[-+.0-9]|\s*$", given)):
        return None
    speed = spelt_speed(given) if isinstance(given, str) else float(given) if is_number(given) else math.nan
    if not _SLOWEST <= speed <= _FASTEST or isinstance(given, bool):
        raise InputError(
            f"{option('speed', 'SPEED')} is {given!r}. Give a column, km/h above 0 such as 30, or '20 mph'."
        )
    return speed


def speeds_of(table: Table, reading: Reading) -> NDArray[np.float64] | None:
    """Each row's speed, if a column was named."""
    if not isinstance(reading.speed, str) or one_speed(reading) is not None or not table.size:
        return None
    found = headers.candidates(table.names, "speed", reading.speed)
    if not found:
        raise InputError(
            f"{table.label}: there is no {table.noun} {reading.speed!r}. {table.inventory} Name one of them with "
            f"{option('speed', 'SPEED')}, or give one speed for all, in km/h."
        )
    column, cells = found[0], table.column(found[0])
    bare = replace(table, column=lambda other: cells.replaced(_UNIT, "") if other == column else table.column(other))
    speeds = numerals.numbers(bare, column, reading)
    for row in np.flatnonzero(~((speeds >= _SLOWEST) & (speeds <= _FASTEST)))[:1]:
        raise InputError(
            f"{table.where(row, column)}: the speed is {shown(cells[row]) if cells[row] else 'blank'}. Give every edge "
            f"km/h above 0, such as 50 or 30 mph, or one speed for all with {option('speed', 'SPEED')}."
        )
    in_mph = cells.matches("(?i)mph$")
    if key(table.names[column]).endswith("mph"):
        in_mph = ~cells.matches("(?i)(?:km/h|kmh|kph)$")
        reading.note(f"By its name, {table.names[column]!r} is in miles an hour.")
    return speeds * np.where(in_mph, _MPH, 1)


def metres_in(unit: str | None, label: str) -> float:
    if unit is None:
        raise InputError(
            f"{label} does not say in which unit its lengths are, and a speed needs that. "
            f"Give {option('length-unit', 'UNIT')} with m, km, ft or mi."
        )
    if unit not in METRES:
        raise InputError(
            f"{label}: the lengths are in {unit}, which a speed cannot turn into minutes. Leave out "
            f"{option('speed', 'SPEED')}, or name a column of distances with {option('length', 'COLUMN')}."
        )
    return METRES[unit]
