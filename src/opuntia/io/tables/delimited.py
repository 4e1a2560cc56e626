"""CSV and its kin.

Python's csv module defines how a file is read. A large file goes to Polars instead, but only where its quotes and
rows are so regular that the two cannot differ.
"""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import islice
from typing import IO, NamedTuple

import numpy as np

from opuntia.errors import InputError
from opuntia.io import limits
from opuntia.io.cells import headers
from opuntia.io.cells.table import Table, from_rows, is_empty, note_title
from opuntia.io.column import SPACES, Column
from opuntia.io.options import Reading, option
from opuntia.io.raw.decoding import as_utf8, utf8_stream
from opuntia.io.raw.files import File

LARGE_BYTES = 1_000_000  # about where Polars repays its import
SLICE_BYTES = 2**22
_OPENING_BYTES = 2**22  # in which the header is sought

Row = tuple[int, list[str]]


class Layout(NamedTuple):
    delimiter: str
    rows: list[Row]  # the first few
    header: int  # its place in `rows`
    score: int
    skipped: int = 0  # lines between the header and this slice


def read_table(file: File, roles: Sequence[str], reading: Reading) -> Table:
    data = _without_wrapping(as_utf8(file, reading))
    return _read(str(file), data, _find_layout(str(file), data, roles, reading), reading)


def read_slices(file: File, roles: Sequence[str], reading: Reading) -> Iterator[Table]:
    """The table in slices, so that neither its text nor its cells are ever all held at once."""
    with utf8_stream(file, reading) as stream:
        origin, data = stream.tell(), _next_lines(stream, max(SLICE_BYTES, _OPENING_BYTES))
        if data.startswith(b"```"):
            yield read_table(file, roles, reading)
            return
        layout = _find_layout(str(file), data, roles, reading)
        if len(layout.rows) == layout.header + 1 or b"\n" not in data:
            yield _read(str(file), data + stream.read(), layout, reading)
            return
        data, skipped = data[: _line_start(data, layout.rows[layout.header + 1][0])], 0
        stream.seek(origin + len(data))
        while lines := _next_lines(stream, SLICE_BYTES):
            yield _read(str(file), data + lines, layout._replace(skipped=skipped), reading)
            skipped += lines.count(b"\n")


def _next_lines(stream: IO[bytes], size: int) -> bytes:
    lines = stream.read(size) + stream.readline()
    return lines + stream.read() if lines.count(b'"') % 2 else lines  # the cut may be inside a cell


def _read(label: str, data: bytes, layout: Layout, reading: Reading) -> Table:
    table = _read_regular(label, data, layout) if len(data) > LARGE_BYTES else None
    table = table or _read_any(label, data, layout, reading)
    return replace(table, decimal="," if layout.delimiter == ";" else ".", point_is_sure=layout.delimiter == ",")


def _without_wrapping(data: bytes) -> bytes:
    """Blank the code fence around a table that was copied from a page."""
    return re.sub(rb"(?m)^```\w*", b"", data) if data.startswith(b"```") else data


def _rows(label: str, data: bytes, delimiter: str) -> Iterator[Row]:
    """The rows that are not empty, each with the line on which it starts."""
    csv.field_size_limit(max(csv.field_size_limit(), limits.CELL_CHARACTERS))
    lines: list[str] = []

    def recorded() -> Iterator[str]:
        for line in io.TextIOWrapper(io.BytesIO(data), "utf-8", newline=""):
            lines.append(line)
            yield line
        lines.append("\n")  # so that a quote left open on the last line spans two
        yield "\n"

    number = 1
    try:
        for cells in csv.reader(recorded(), delimiter=delimiter, skipinitialspace=True):
            if len(lines) > 1:  # a stray quote would swallow rows, so here the quoting must be exact
                tidy = [re.sub(r'" +', '"', line) if delimiter != " " else line for line in lines]
                next(csv.reader(tidy, delimiter=delimiter, skipinitialspace=True, strict=True))
            if not is_empty(cells):
                yield number, cells
            number += len(lines)
            lines.clear()
    except csv.Error:
        raise InputError(
            f"{label}, row {number}: a quote opens here and is not properly closed, or a cell is longer than "
            f'{limits.CELL_CHARACTERS:,} characters. Close the quote, and write one inside a cell as "".'
        ) from None


def _find_layout(label: str, data: bytes, roles: Sequence[str], reading: Reading) -> Layout:
    """The delimiter under which some row names the most columns."""
    declared = re.match(rb'"?sep=([ -~\t])"?[ \t,;]*[\r\n]', data, re.IGNORECASE)
    delimiters = reading.delimiter or (declared[1].decode() if declared and declared[1] != b'"' else ",;\t| ")
    layouts = []
    for delimiter in delimiters:
        rows: list[Row] = []
        with suppress(InputError):  # told later, if this proves to be the delimiter
            rows.extend(islice(_rows(label, data, delimiter), bool(declared), limits.HEADER_ROW))
        if rows:
            layouts.append(Layout(delimiter, rows, *headers.find_header([cells for _, cells in rows], roles, reading)))
    if not layouts:
        next(_rows(label, data, delimiters[0]), None)
        raise InputError(f"{label} is empty. Give it a header, such as {','.join(roles[:3])}, and rows below that.")
    layout = max(layouts, key=_merit)
    note_title(label, layout.rows[: layout.header], layout.rows[layout.header][1], reading)
    reading.use("delimiter")
    return layout


def _merit(layout: Layout) -> tuple[int, ...]:
    names = layout.rows[layout.header][1]
    width = len(names)
    below = [len(cells) for _, cells in layout.rows[layout.header :]]
    # Spaces also stand between words, so they delimit only where the rows bear it out.
    credible = layout.delimiter != " " or (layout.score > 1 and 2 * below.count(width) > len(below))
    splits = width > 1 and layout.delimiter != " "
    return credible, layout.score, splits, not headers.has_number(names), set(below) == {width}, width


def _read_any(label: str, data: bytes, layout: Layout, reading: Reading) -> Table:
    number, names = layout.rows[layout.header]
    rows = [(line + layout.skipped, cells) for line, cells in _rows(label, data, layout.delimiter) if line > number]
    width = _named_width(names)
    for line, cells in rows:
        if len(cells) > width and _overflows(cells[width:], len(names) - width, layout.delimiter):
            raise InputError(
                f"{label}, row {line}: {len(cells)} cells, but the header in row {number} names {width} columns. "
                f"Put quotes around a cell that holds {layout.delimiter!r}, name every column, "
                f"or give {option('delimiter', 'CHARACTER')}."
            )
    if short := [line for line, cells in rows if len(cells) < width]:
        more = f" and {len(short) - 1:,} more" if len(short) > 1 else ""
        reading.warn(f"{label}, row {short[0]}{more}: fewer cells than the header. The last ones count as blank.")
    return from_rows(label, (number, names[:width]), rows)


def _named_width(names: Sequence[str]) -> int:
    return max(place for place, name in enumerate(names, 1) if name.strip(SPACES))


def _overflows(extra: Sequence[str], unnamed: int, delimiter: str) -> bool:
    """Remarks may stand in unnamed columns, but digits there may be the rest of a number such as 1,5."""
    return not is_empty(extra[unnamed:]) or (delimiter == "," and headers.has_number(extra[:1]))


def _read_regular(label: str, data: bytes, layout: Layout) -> Table | None:
    """The table by way of Polars, or None if the file is not regular."""
    import polars as pl

    from opuntia.io.series import SeriesColumn

    names, first_rows = layout.rows[layout.header][1], layout.rows[layout.header + 1 :]
    if not first_rows or layout.delimiter not in ",;\t|" or not 2 <= len(names) <= limits.COLUMNS:
        return None
    body = data[_line_start(data, first_rows[0][0]) : len(data.rstrip(b"\r\n"))]
    delimiters = _count_delimiters(body, layout.delimiter)
    if delimiters is None:
        return None
    try:
        schema = dict.fromkeys(map(str, range(len(names))), pl.String)
        frame = pl.read_csv(body + b"\n", has_header=False, separator=layout.delimiter, schema=schema)
    except pl.exceptions.PolarsError:
        return None
    column = cache(lambda place: SeriesColumn.trimmed(frame.to_series(place)))
    width = _named_width(names)
    if delimiters != frame.height * (len(names) - 1) or not all(
        column(place).blank().all() for place in range(width, len(names))
    ):
        return None

    def row_name(row: int) -> str:
        below = (line for line, _ in _rows(label, data, layout.delimiter) if line >= first_rows[0][0])
        return f"row {next(islice(below, row, None)) + layout.skipped}"

    def stack(places: Sequence[int]) -> tuple[Callable[[], Column], None]:
        return lambda: SeriesColumn.trimmed(pl.concat([frame.to_series(place) for place in places], rechunk=True)), None

    empty = column(0).blank()
    for place in range(1, width):
        empty = empty & column(place).blank() if empty.any() else empty
    table = replace(from_rows(label, layout.rows[layout.header], []), size=frame.height, column=column, stack=stack)
    table = table.only(np.flatnonzero(~empty)) if empty.any() else table
    return replace(table, names=table.names[:width], row_name=row_name)


def _line_start(data: bytes, line: int) -> int:
    return next(islice(re.finditer(rb"\r\n?|\n", data), line - 2, None)).end()


def _count_delimiters(body: bytes, delimiter: str) -> int | None:
    """How many stand outside quotes. None unless quotes enclose whole cells and no line ends in a lone CR."""
    if b"\r" in body and body.count(b"\r") != body.count(b"\r\n"):
        return None
    if b'"' not in body:
        return int(np.count_nonzero(np.frombuffer(body, np.uint8) == ord(delimiter)))
    text = np.frombuffer(b"\n" + body + b"\n", np.uint8)
    is_quote = text == ord('"')
    quotes, borders = np.flatnonzero(is_quote), np.zeros(256, bool)
    borders[list(b'\r\n"' + delimiter.encode())] = True
    if len(quotes) % 2 or not (borders[text[quotes[0::2] - 1]].all() and borders[text[quotes[1::2] + 1]].all()):
        return None
    return int(np.count_nonzero((text == ord(delimiter)) & ~np.logical_xor.accumulate(is_quote)))
