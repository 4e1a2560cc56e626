"""Speeds in km/h, which turn lengths into minutes."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from functools import lru_cache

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
# For each kind of road: the usual limit, and the countries that have another.
_IMPLIED: dict[str, tuple[float, dict[float, str]]] = {
    "urban": (50, {30: "be-bru", 40: "ar ph", 30 * _MPH: "gb uk", 60: "by ru za"}),
    "rural": (90, {70: "be-bru be-vlg se", 80: "ca-on ch dk fi fr nl no ph", 100: "at de za", 110: "ar"}),
    "trunk": (110, {90: "es", 100: "at ch nl ro"}),
    "motorway": (130, {100: "ph", 110: "by no ru se", 70 * _MPH: "gb uk", 120: "be ch es fi pt za", 140: "bg pl"}),
    "living_street": (20, {7: "at de"}),
    **{"motorroad": (100, {}), "expressway": (120, {}), "bicycle_road": (30, {}), "walk": (7, {}), "none": (130, {})},
    **{"nsl_single": (60 * _MPH, {}), "nsl_dual": (70 * _MPH, {}), "nsl_restricted": (30 * _MPH, {})},
}


def spelt_speed(text: str) -> float:
    """The km/h of a text such as 50 or 30 mph; NaN for any other."""
    number = re.sub(_UNIT, "", text.strip())
    speed = float(number) if re.fullmatch(r"[0-9]{1,6}(\.[0-9]*)?", number) else math.nan
    return speed * (_MPH if text.strip().lower().endswith("mph") else 1) if speed >= _SLOWEST else math.nan


@lru_cache(1024)
def spelt_limit(text: str) -> float:
    """Also OpenStreetMap's words, such as DE:urban, DE:zone30 and walk. Of several limits the lowest counts."""
    limits = [_one_limit(part.strip().lower()) for part in re.split("[;|]", text)]
    return min((limit for limit in limits if not math.isnan(limit)), default=math.nan)


def _one_limit(text: str) -> float:
    country, _, road = text.rpartition(":") if text in _IMPLIED else text.partition(":")
    if zone := re.fullmatch(r"(?:zone:?)?([1-9][0-9]{0,2})", road):
        return int(zone[1]) * (_MPH if country in ("gb", "uk", "us") else 1)
    if road not in _IMPLIED:
        return spelt_speed(text)
    usual, others = _IMPLIED[road]
    names = (country, country.partition("-")[0])
    return next((limit for name in names for limit, where in others.items() if name in where.split()), usual)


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
    if not found and reading.speed == "typical":
        raise InputError(
            f"{table.label} has no classes of road from OpenStreetMap (highway or fclass), which typical speeds need. "
            f"Give {option('speed', 'SPEED')} a {table.noun} of speeds, or one speed for all, in km/h."
        )
    if not found:
        raise InputError(
            f"{table.label}: there is no {table.noun} {reading.speed!r}. {table.inventory} Name one of them with "
            f"{option('speed', 'SPEED')}, or give one speed for all, in km/h."
        )
    column, cells = found[0], table.column(found[0])
    is_word, plain = cells.matches("(?i)^(?:[a-z-]{2,6}:.+|walk|none)$"), cells.replaced(_UNIT, "")
    bare = replace(table, column=lambda other: plain if other == column else table.column(other))
    speeds = np.empty(table.size)
    speeds[is_word] = list(map(spelt_limit, cells.take(np.flatnonzero(is_word))))
    speeds[~is_word] = numerals.numbers(bare.only(np.flatnonzero(~is_word)) if is_word.any() else bare, column, reading)
    for row in np.flatnonzero(~((speeds >= _SLOWEST) & (speeds <= _FASTEST)))[:1]:
        raise InputError(
            f"{table.where(row, column)}: the speed is {shown(cells[row]) if cells[row] else 'blank'}. Give every edge "
            f"km/h above 0, such as 50 or 30 mph, or one speed for all with {option('speed', 'SPEED')}."
        )
    in_mph = cells.matches("(?i)mph$")
    if key(table.names[column]).endswith("mph"):
        in_mph = ~cells.matches("(?i)(?:km/h|kmh|kph)$")
        reading.note(f"By its name, {table.names[column]!r} is in miles an hour.")
    return speeds * np.where(in_mph & ~is_word, _MPH, 1)


def metres_in(unit: str | None, label: str) -> float:
    if unit is None:
        raise InputError(
            f"{label} does not say in which unit its lengths are, and a speed needs that. "
            f"Give {option('length-unit', 'UNIT')} with m, km, ft or mi."
        )
    if unit not in METRES:
        other = f"name a column of distances with {option('length', 'COLUMN')}"
        raise InputError(
            f"{label}: the lengths are in {unit}, which a speed cannot turn into minutes. Leave out "
            f"{option('speed', 'SPEED')}, or {option('length-from', 'hops') if unit == 'hops' else other}."
        )
    return METRES[unit]
