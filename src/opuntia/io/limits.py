"""How large an input may be. Each limit is far above real use, and docs/formats.md lists them all."""

from opuntia.errors import InputError

FILE_BYTES = 4 * 2**30
UNPACKED_BYTES = 2**29  # of a workbook, or of a file packed with zip, gzip or bzip2
PACKING_RATIO = 200  # of one that unpacks to more than 16 MiB
SHEET_ROWS = 2**20  # Excel's own
COLUMNS = 2**14  # Excel's own
CELLS = 100_000_000  # of a sheet, or filled in by the defaults of a GraphML file
CELL_CHARACTERS = 2**24
PARQUET_ROWS = 100_000_000
PARQUET_ROWS_A_BYTE = 100  # beyond the first million
RASTER_CELLS = 1_000_000_000  # in the window that is read
NESTING = 100
HEADER_ROW = 100
UNLISTED_VERTICES = 100_000  # that a pmed header may claim beyond those its edges could touch
JOINED_PAIRS = 50_000_000


def too_deep(where: str) -> InputError:
    return InputError(f"{where}: nested more than {NESTING} levels deep, which is the limit. Export the file again.")
