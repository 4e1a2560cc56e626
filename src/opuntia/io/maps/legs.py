"""A client's straight way to the network, in the unit of the network's lengths."""

from __future__ import annotations

from opuntia.base.wording import decimal
from opuntia.errors import InputError
from opuntia.io.cells import measure
from opuntia.io.cells.measure import Floats
from opuntia.io.cells.speeds import METRES
from opuntia.io.draft import Draft
from opuntia.io.options import Reading, option
from opuntia.model.convert.drawing import lines_of
from opuntia.model.geography import Geography

_IN_AN_HOUR = {"h": 1, "min": 60, "s": 3600}


def legs_of(gaps: Floats, draft: Draft, geography: Geography, reading: Reading) -> Floats | None:
    """`gaps` are in the unit of the map. None if the units cannot be told, which is an error with `legs`."""
    unit, map_unit, factor = draft.length_unit, measure.unit_of(geography), None
    is_timed = unit in _IN_AN_HOUR
    distance_unit = draft.distance_unit if is_timed else unit
    if unit != "hops" and None in (map_unit, distance_unit) and _is_to_scale(draft, geography, is_timed):
        map_unit, unit = map_unit or distance_unit, unit or map_unit
        factor = None if is_timed else 1.0
    if map_unit in METRES and unit in _IN_AN_HOUR:
        factor = METRES[map_unit] * _IN_AN_HOUR[unit] / (1000 * reading.leg_speed)
    elif map_unit in METRES and unit in METRES:
        factor = METRES[map_unit] / METRES[unit]
    elif map_unit is not None and map_unit == unit:
        factor = 1.0
    if reading.legs and factor is None:
        raise InputError(f"{option('legs')} needs the ways to the road in the unit of the lengths. {_remedy(draft)}")
    if reading.legs:
        pace = f", at {decimal(reading.leg_speed)} km/h" * is_timed
        reading.note(f"Each client's straight way to the network is added to its trips{pace}.")
    return None if factor is None else gaps * factor


def _is_to_scale(draft: Draft, geography: Geography, is_timed: bool) -> bool:
    """Whether the lengths are about those on the map. Roads wind, so they may be half as long again."""
    length = draft.distance if is_timed else draft.length
    line, start = lines_of(geography, draft.source, draft.target)
    drawn = measure.line_lengths(line, start, geography)
    known = drawn > 0
    return length is not None and bool(known.any() and 0.9 < length[known].sum() / drawn[known].sum() < 1.5)


def _remedy(draft: Draft) -> str:
    if draft.length_unit == "hops":
        return f"Hops are no distance: leave out {option('length-from', 'hops')}."
    if draft.length_unit is None and draft.geography and measure.unit_of(draft.geography):
        return f"Name that with {option('length-unit', 'UNIT')}."
    unit = f", and the unit with {option('length-unit', 'UNIT')}" * (draft.length_unit is None)
    return f"Name the coordinate system of {draft.label} with {option('crs', 'CRS')}{unit}."
