"""Saved solutions: the JSON of `--json` and `-o x.json`, and the way back from it. Every format opens for ever."""

from opuntia.io.saved.entries import location_record
from opuntia.io.saved.fields import FORMAT, Record, number_record
from opuntia.io.saved.loading import (
    SCORED_BY,
    Plan,
    is_saved,
    load,
    load_placement,
    load_plan,
    load_question,
    with_closed,
)
from opuntia.io.saved.writing import as_record, long_lists

__all__ = [
    "FORMAT",
    "SCORED_BY",
    "Plan",
    "Record",
    "as_record",
    "is_saved",
    "load",
    "load_placement",
    "load_plan",
    "load_question",
    "location_record",
    "long_lists",
    "number_record",
    "with_closed",
]
