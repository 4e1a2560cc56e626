"""Excel workbooks."""

from __future__ import annotations

import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from itertools import islice
from typing import IO, TYPE_CHECKING
from xml.parsers import expat

import numpy as np
from numpy.typing import NDArray

from opuntia.base.extras import require
from opuntia.errors import InputError
from opuntia.io import limits
from opuntia.io.amended import amended
from opuntia.io.cells import headers
from opuntia.io.cells.parts import choose_part
from opuntia.io.cells.table import Numeral, Table, from_rows, is_empty, note_title
from opuntia.io.column import number_text
from opuntia.io.options import Reading, option
from opuntia.io.raw.files import File
from opuntia.io.raw.markup import guarded_parser
from opuntia.io.raw.packing import check_size

if TYPE_CHECKING:
    from openpyxl import Workbook
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.worksheet._read_only import ReadOnlyWorksheet

Row = tuple[int, list[str]]

_ESCAPE = re.compile("_x(00[01][0-9A-Fa-f])_")  # how a workbook spells a control character
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/")


class _Formula(str):
    """The text of a cell that holds a formula."""


def read_table(file: File, roles: Sequence[str], reading: Reading) -> Table:
    require("openpyxl", "excel", "Reading a workbook")
    try:
        _check_archive(file)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions that it drops
            label, rows = _read_sheet(file, roles, reading)
    except InputError:
        raise
    except Exception as error:  # a damaged part can fail anywhere in zipfile, zlib, expat or openpyxl
        raise InputError(f"{file} is not a readable .xlsx workbook ({error}). Save it again, or as CSV.") from None
    if not rows:
        raise InputError(f"{label} is empty. Give it a header, such as {', '.join(roles[:3])}, and rows below that.")
    header, _ = headers.find_header([cells for _, cells in rows[: limits.HEADER_ROW]], roles, reading)
    note_title(label, rows[:header], rows[header][1], reading)
    body = rows[header + 1 :]
    return replace(from_rows(label, rows[header], body), typed=lambda column: _typed(body, column))


def read_slices(file: File, roles: Sequence[str], reading: Reading) -> Iterator[Table]:
    yield read_table(file, roles, reading)


def _read_sheet(file: File, roles: Sequence[str], reading: Reading) -> tuple[str, list[Row]]:
    """A formula gives way to its saved value. Programs that write formulas without working them out save none, or 0."""
    import openpyxl

    data = _transitional(file.data)

    def book(data_only: bool) -> Workbook:
        return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only, keep_links=False)

    with closing(book(data_only=False)) as formulas:
        sheet = _choose_sheet(file, formulas, roles, reading)
        label = f"{file}, sheet {sheet.title!r}"
        rows = list(_rows(label, sheet))
    if any(isinstance(cell, _Formula) for _, cells in rows for cell in cells):
        with closing(book(data_only=True)) as values:
            saved = dict(_rows(label, values[sheet.title]))
        unworked = ("", "0") if _awaits_calculation(file) else ()
        for number, cells in rows:
            for column, value in enumerate(saved.get(number, [""] * len(cells))):
                if isinstance(cells[column], _Formula) and value not in unworked:
                    cells[column] = value
    _unescape(rows)
    return label, [row for row in rows if not is_empty(row[1])]


@amended
def _unescape(rows: list[tuple[int, list[str]]]) -> None:
    for _, cells in rows:
        cells[:] = [_ESCAPE.sub(lambda found: chr(int(found[1], 16)), cell) if "_x" in cell else cell for cell in cells]


def _transitional(data: bytes) -> bytes:
    """A workbook in Strict Open XML differs only in its namespaces, which openpyxl does not know."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "_rels/.rels" not in archive.namelist() or b"purl.oclc.org/ooxml" not in archive.read("_rels/.rels"):
            return data
        with zipfile.ZipFile(copy := io.BytesIO(), "w") as usual:
            for name in archive.namelist():
                usual.writestr(name, _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", archive.read(name)))
    return copy.getvalue()


def _awaits_calculation(file: File) -> bool:
    with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        parts = [name for name in archive.namelist() if name.endswith("workbook.xml")]
        return any(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(name)) for name in parts)


def _check_archive(file: File) -> None:
    """The stated sizes can be trusted: zipfile unpacks no more than they say."""
    with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        size = sum(part.file_size for part in archive.infolist())
        check_size(size, len(file.data), str(file), "Save the table as CSV or Parquet.")
        if "[Content_Types].xml" not in archive.namelist():
            raise InputError(f"{file} is a zip archive but no .xlsx workbook. Unpack it, or save it as .xlsx or CSV.")
        for part in archive.infolist():
            with archive.open(part) as stream:
                _check_opening(f"{file}, part {part.filename}", stream)


def _check_opening(label: str, stream: IO[bytes]) -> None:
    """Entities are declared before the first element, and runaway nesting is caught if it starts early."""
    parser, depth, elements = guarded_parser(label), 0, 0

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth, elements
        depth, elements = depth + 1, elements + 1
        if depth > limits.NESTING:
            raise limits.too_deep(label)

    def end(name: str) -> None:
        nonlocal depth
        depth -= 1

    parser.StartElementHandler, parser.EndElementHandler = start, end
    with suppress(expat.ExpatError):  # pictures are no XML, and openpyxl reports the parts that should be
        while elements < 10_000 and (chunk := stream.read(2**18)):
            parser.Parse(chunk)


def _choose_sheet(file: File, book: Workbook, roles: Sequence[str], reading: Reading) -> ReadOnlyWorksheet:
    """The sheet that was named, or else the visible one whose header names the most columns."""
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    openings = {
        title: [cells for _, cells in islice(_rows(f"{file}, sheet {title!r}", sheet), limits.HEADER_ROW)]
        for title, sheet in sheets.items()
        if sheet.sheet_state == "visible" and reading.sheet is None
    }
    scores = {title: headers.find_header(rows, roles, reading)[1] for title, rows in openings.items() if rows}
    fitting = [title for title, score in scores.items() if score == max(scores.values())]
    if reading.subject not in ("network", "nodes"):  # an id column is enough, so more columns are no better
        fitting = [title for title, score in scores.items() if score] or fitting
    chosen = choose_part(file, "sheet", list(sheets), fitting or list(sheets)[:1], reading)
    if reading.subject == "network" and not reading.has_nodes:
        for title, rows in openings.items():
            if title != chosen and rows and headers.find_header(rows, ("id", "weight"), reading)[1] == 2:
                reading.warn(
                    f"{file}: to use the weights in sheet {title!r}, give it as {option('nodes', 'FILE')} too."
                )
    return sheets[chosen]


def _rows(label: str, sheet: ReadOnlyWorksheet) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs state them wrongly
    cells = 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        cells += len(row)
        if number > limits.SHEET_ROWS or cells > limits.CELLS:
            raise InputError(
                f"{label} has more than {limits.SHEET_ROWS:,} rows or {limits.CELLS:,} cells, which is the limit. "
                "Save the table as CSV or Parquet."
            )
        texts = ["" if cell.value is None else _text(cell) for cell in row]
        if not is_empty(texts):
            yield number, texts


def _text(cell: ReadOnlyCell) -> str:
    if cell.data_type == "f":
        return _Formula(getattr(cell.value, "text", cell.value) or "=")
    if isinstance(cell.value, bool) or not isinstance(cell.value, int | float):
        return str(cell.value)
    text = number_text(cell.value)
    padded = text.isdigit() and re.fullmatch("00+", cell.number_format or "")  # 7 is shown, and meant, as 007
    return Numeral(text.zfill(len(cell.number_format)) if padded else text)


def _typed(rows: Sequence[Row], column: int) -> NDArray[np.float64]:
    cells = (row[column] if column < len(row) else "" for _, row in rows)
    return np.array([float(cell) if isinstance(cell, Numeral) else math.nan for cell in cells], float)
