"""Keeping a table's columns once its file is closed, to hand them on with the answer."""

from __future__ import annotations

from collections.abc import Collection
from contextlib import suppress
from copy import copy
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from opuntia.base.roles import is_id
from opuntia.errors import InputError
from opuntia.io.cells.table import Table
from opuntia.io.column import Column
from opuntia.model.rows import Cells

# A leading zero or a 16th digit marks a code, which a number would spoil.
_WHOLE = "-?(?:0|[1-9][0-9]{0,14})"


def columns_of(table: Table, but: Collection[int | None] = ()) -> dict[str, Cells]:
    """By name. Those that are neither text nor numbers, such as lists, are left behind."""
    columns: dict[str, Cells] = {}
    for column, name in enumerate(table.names):
        if name and column not in but:
            while name in columns:
                name += "_"
            with suppress(InputError):
                columns[name] = _cells(table, column)
    return columns


def _cells(table: Table, column: int) -> Cells:
    cells = table.column(column)
    number = _WHOLE + r"(?:\.[0-9]+)?(?:e-[0-9]+)?" * table.point_is_sure
    is_number = not is_id(table.names[column]) and cells.matches(f"^(?:{number})?$").all() and not cells.blank().all()
    return cells.floats() if is_number else cells


def detached(table: Table) -> Table:
    """The same table, but it needs no file or frame any more, and can be pickled."""
    cells = [Column([""] * table.size)] * len(table.names)
    typed: list[NDArray[np.float64] | None] = [None] * len(table.names)
    for column in range(len(table.names)):
        with suppress(InputError):
            cells[column], typed[column] = table.column(column), copy(table.typed(column))
    rows = list(map(table.row_name, range(table.size)))
    return replace(table, column=cells.__getitem__, typed=typed.__getitem__, row_name=rows.__getitem__, stack=None)
