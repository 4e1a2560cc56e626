"""The OR-Library's p-median files: a line with n, m and p, then a line for each of the m edges."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from opuntia.errors import InputError
from opuntia.io import limits
from opuntia.io.cells import numerals
from opuntia.io.cells.table import Table, from_rows, shown, with_points
from opuntia.io.column import Column
from opuntia.io.draft import Draft
from opuntia.io.options import Reading
from opuntia.io.raw.decoding import as_text
from opuntia.io.raw.files import File

_OTHERWISE = "If this is a plain list of edges, put the header source,target,length above it, spaced like the rows."


def read_draft(file: File, format: str, reading: Reading) -> Draft:
    lines = re.split(r"\r\n?|\n", as_text(file, reading).rstrip("\x1a"))
    rows = [(number, words) for number, line in enumerate(lines, 1) if (words := line.split())]
    n, p = _header(file, rows)
    for number, words in rows:
        if len(words) != 3:
            raise InputError(f"{file}, row {number}: {len(words)} values. Give two vertices and a length.")
    table = replace(from_rows(str(file), (rows[0][0], ["source", "target", "length"]), rows[1:]), header_name=None)
    source, target = _vertices(table, 0, n), _vertices(table, 1, n)
    # The published optima hold only if a repeated edge takes its last length.
    pairs = zip(np.minimum(source, target).tolist(), np.maximum(source, target).tolist(), strict=True)
    last = np.array(list({pair: row for row, pair in enumerate(pairs)}.values()), np.int64)
    draft = Draft(str(file), Column([str(vertex) for vertex in range(1, n + 1)]), source[last], target[last])
    if not reading.length_from:
        draft.length = numerals.amounts(with_points(table), 2, "length", reading)[last]
    repeats = f" Of repeated edges ({table.size - len(last):,}) the last counts." * (len(last) < table.size)
    reading.note(f"{file} is an OR-Library problem that was posed for k = {p}.{repeats}")
    return draft


def _header(file: File, rows: list[tuple[int, list[str]]]) -> tuple[int, int]:
    number, words = rows[0] if rows else (1, [])
    if len(words) != 3 or not all(re.fullmatch("[0-9]{1,30}", word) for word in words):
        raise InputError(f"{file}, row {number}: a pmed file starts with the numbers of vertices, edges and centers.")
    n, m, p = map(int, words)
    if n > 2 * (len(rows) - 1) + limits.UNLISTED_VERTICES:
        raise InputError(
            f"{file}, row {number}: the header claims {n:,} vertices. The limit is {limits.UNLISTED_VERTICES:,} more "
            "than the file's edges could touch. Correct the header."
        )
    if m != len(rows) - 1:
        raise InputError(
            f"{file}, row {number}: as a pmed header this claims {m:,} edges, but {len(rows) - 1:,} follow. "
            f"Was the file cut short? {_OTHERWISE}"
        )
    return n, p


def _vertices(table: Table, column: int, n: int) -> NDArray[np.int64]:
    values = table.column(column).floats()
    for row in np.flatnonzero(~((values >= 1) & (values <= n) & (values % 1 == 0)))[:1]:
        raise InputError(
            f"{table.where(row, column)}: {shown(table.column(column)[row])} is out of range. "
            f"The header numbers the vertices 1 to {n}."
        )
    return values.astype(np.int64) - 1
