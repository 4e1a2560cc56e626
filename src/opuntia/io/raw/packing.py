"""Files packed with gzip, bzip2 or zip, within the limits on what they unpack to."""

from __future__ import annotations

import bz2
import gzip
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, cast

from opuntia.errors import InputError
from opuntia.io import limits


def packing_of(stream: IO[bytes], label: str) -> str | None:
    """ "gz", "bz2", or "zip" for an archive of one file. Every other archive is a format of its own."""
    start = stream.read(10)
    if start.startswith(b"PK\x03\x04"):
        return "zip" if zipfile.is_zipfile(stream) and len(members(stream, label)) == 1 else None
    return "gz" if start.startswith(b"\x1f\x8b") else "bz2" if start[:3] + start[4:] == b"BZh1AY&SY" else None


def members(stream: IO[bytes], label: str) -> list[str]:
    """The files in an archive, less those that macOS adds."""
    with unpacking(label), zipfile.ZipFile(stream) as archive:
        names = archive.namelist()
    return [name for name in names if not name.endswith(("/", ".DS_Store")) and not name.startswith("__MACOSX/")]


def unpacked(stream: IO[bytes], packing: str, label: str) -> IO[bytes]:
    """Read it within `unpacking`."""
    stream.seek(0)
    if packing == "zip":
        return zipfile.ZipFile(stream).open(members(stream, label)[0])
    return cast(IO[bytes], gzip.GzipFile(fileobj=stream) if packing == "gz" else bz2.BZ2File(stream))


def check_size(size: int, packed: int, label: str, remedy: str) -> None:
    if size > min(limits.UNPACKED_BYTES, max(limits.PACKING_RATIO * packed, 2**24)):
        raise InputError(
            f"{label} would unpack to {size >> 20:,} MiB or more. The limit is {limits.UNPACKED_BYTES >> 20} MiB, and "
            f"{limits.PACKING_RATIO} times the file's size. {remedy}"
        )


@contextmanager
def unpacking(label: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, EOFError, ValueError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
        raise InputError(
            f"{label} cannot be unpacked ({error}). Download or pack it again, with no password."
        ) from None
