"""Columns that would change the question, such as a status of closed. None is passed over in silence."""

from __future__ import annotations

import re

import numpy as np
from numpy.typing import NDArray

from opuntia.base.wording import count
from opuntia.io.cells.table import Table, shown
from opuntia.io.options import Reading, key, option

Rules = tuple[tuple[str, str], ...]

_YES, _NO = r"(?i)^(?:y|yes|t|true|x|1(?:\.0)?)$", r"(?i)^(?:n|no|f|false|0(?:\.0)?)$"
_STATUS = "(?:(?:facility|site|road|link|op|operat[a-z]+|business|current|establishment)?(?:status|state)(?:name)?)"
_SHUT = (
    "(?i)^(?:(?:permanently|temporarily).)?(?:closed|shut|inactive|disused|abandoned|demolished|decommissioned|defunct|"
    "out.of.(?:service|use)|(?:not|non).?(?:open|operational|operating|functional|functioning|active|in.service))"
)
_PLANNED = "(?i)^(?:planned|proposed|future|candidate|potential|under.construction)"
_BUILT = "(?i)^(?:exist|built|required|mandatory|fixed|forced|must|open$)"
# The name of a column, and the cells that mark a row.
_CLOSED = (
    (_STATUS, _SHUT),
    ("(?:is)?(?:closed|shut|inactive|disused|abandoned|blocked|outofservice)", _YES),
    ("(?:is)?(?:active|operational|inservice|enabled)", _NO),
)
_NOT_OPEN = (("(?:is)?open", _NO),)  # among sites, that is only not yet built
_IS_BUILT = "(?:is|already)?(?:exist(?:s|ing)|built|open|current)(?:site|facility)?"
_KIND = f"{_STATUS}|(?:facility|site)?(?:type|kind|role)"
_REQUIRED = (
    (f"{_IS_BUILT}|(?:is)?(?:required|mandatory|fixed|forced?|locked|must[a-z]*|pre(?:defined|selected)[a-z]*)", _YES),
    (_KIND, _BUILT),
)
_BARRED = (
    ("(?:is)?(?:candidate|eligible|available|allowed|feasible|suitable)(?:site)?", _NO),
    ("(?:is)?(?:excluded?|forbidden)", _YES),
)
_AS_EXISTING = "If those are built or must be chosen, list them in a file for --existing (existing= in Python)."
_UNBUILT = ((_IS_BUILT, _NO), (_KIND, _PLANNED))
_ENDED = (("(?:date)?(?:close|closed|closing|closure)(?:date|year|on)?", "[0-9]{4}"),)
_DOUBTS: dict[str, list[tuple[Rules, str]]] = {
    "network": [(_CLOSED + _NOT_OPEN, "If those edges cannot be used, delete them.")],
    "nodes": [
        (_REQUIRED[:1], _AS_EXISTING),
        (_BARRED, "If no center may stand there, list the others in a file for --sites (sites= in Python)."),
    ],
    "sites": [(_REQUIRED, _AS_EXISTING), (_CLOSED + _BARRED, "If no center may stand there, delete those rows.")],
    "existing": [(_UNBUILT + _ENDED, "If those do not serve today, delete their rows.")],
    "centers": [(_ENDED, "If those have closed, delete their rows.")],
}


def open_rows(table: Table, reading: Reading) -> NDArray[np.bool_]:
    """The facilities that are not marked as closed."""
    is_open = np.ones(table.size, bool)
    for column, rows in _marked(table, _CLOSED + _NOT_OPEN):
        is_open &= ~rows
        reading.warn(f"{_said(table, column, rows)}, left out as closed. To count them, rename that {table.noun}.")
    return is_open


def warn_of_flags(table: Table, reading: Reading) -> None:
    """A flag that is the same for all tells nothing apart."""
    for rules, remedy in _DOUBTS.get(reading.subject, ()):
        for column, rows in _marked(table, rules):
            if not rows.all() and table.names[column] != reading.weight:
                reading.warn(f"{_said(table, column, rows)}, counted like the others. {remedy}")


def warn_of_capacities(table: Table, reading: Reading) -> None:
    for column, name in enumerate(table.names):
        if re.search("capacit|^cap$", key(name)) and (table.column(column).floats() > 0).any():
            reading.warn(
                f"{table.label}: the {table.noun} {name!r} is not used. To give each place its own capacity, name it "
                f"with {option('capacity', 'COLUMN')}. A number for the files without it may follow, as in {name},300."
            )


def _marked(table: Table, rules: Rules) -> list[tuple[int, NDArray[np.bool_]]]:
    found = (
        (column, table.column(column).matches(cells))
        for column, name in enumerate(table.names)
        for names, cells in rules
        if re.fullmatch(names, key(name))
    )
    return [(column, rows) for column, rows in found if rows.any()]


def _said(table: Table, column: int, rows: NDArray[np.bool_]) -> str:
    row = int(rows.argmax())
    return f"{table.where(row, column)}: {shown(table.column(column)[row])} marks {count(int(rows.sum()), 'row')}"
