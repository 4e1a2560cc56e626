"""Local files, as bytes. Libraries get these bytes or a checked path, so none is ever handed a URL or a glob."""

from __future__ import annotations

import io
import os
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import IO, BinaryIO, NamedTuple

from opuntia.errors import InputError
from opuntia.io import limits
from opuntia.io.raw.packing import check_size, members, packing_of, unpacked, unpacking

FilePath = str | os.PathLike[str]

_REMOTE = re.compile(r"[a-zA-Z][a-zA-Z0-9+.-]+:/|/vsi\w+[/?]")


@dataclass
class File:
    """An input that is read at most once, so that it may be a pipe. `data` and `head` are unpacked."""

    path: Path

    def __str__(self) -> str:
        return str(self.path)

    @cached_property
    def data(self) -> bytes:
        return self._read(-1)

    @cached_property
    def head(self) -> bytes:
        """Enough of the start to tell the format."""
        return self._read(4096)

    @cached_property
    def packing(self) -> str | None:
        with self.stored() as stream:
            return packing_of(stream, str(self))

    @cached_property
    def suffix(self) -> str:
        """The extension of what is packed, in lower case and without its dot."""
        name = self.path.stem if self.path.suffix.lower() in (".gz", ".bz2") else self.path.name
        if self.packing == "zip":
            with self.stored() as stream:
                name = members(stream, str(self))[0]
        return Path(name).suffix.lower().lstrip(".")

    @property
    def is_pbf(self) -> bool:
        return self.head[4:15] == b"\n\tOSMHeader"

    def stored(self) -> BinaryIO:
        """The bytes as they are on disk."""
        try:
            return self.path.open("rb") if self.path.is_file() else io.BytesIO(self._piped)
        except OSError as error:
            raise InputError(f"{self} cannot be read: {error.strerror}.") from None

    @cached_property
    def _piped(self) -> bytes:
        return self.path.read_bytes()

    @contextmanager
    def opened(self) -> Iterator[IO[bytes]]:
        """The unpacked bytes, whose size only `chunks` holds to the limit."""
        with self.stored() as stream:
            if self.packing:
                with unpacking(str(self)), unpacked(stream, self.packing, str(self)) as inner:
                    yield inner
                return
            try:
                yield stream
            except OSError as error:
                raise InputError(f"{self} cannot be read: {error.strerror}.") from None

    def chunks(self) -> Iterator[bytes]:
        with self.stored() as stream:
            packed, total = stream.seek(0, os.SEEK_END), 0
        with self.opened() as stream:
            while chunk := stream.read(2**22):
                if self.packing:
                    check_size(total := total + len(chunk), packed, str(self), "Unpack it first.")
                yield chunk

    def _read(self, size: int) -> bytes:
        with self.opened() as stream:
            data = b"".join(self.chunks()) if self.packing and size < 0 else stream.read(size)
        if not data:
            raise InputError(f"{self} is empty. Save or export it again.")
        return data


class Tag(NamedTuple):
    """In place of a file: what has one of these values in the network's own extract."""

    key: str
    values: tuple[str, ...]

    def __str__(self) -> str:
        return f"{self.key}={','.join(self.values)}"


def tag_in(given: object) -> Tag | None:
    """KEY=VALUE, unless a file has that name."""
    if not isinstance(given, str | os.PathLike) or os.path.exists(given):
        return None
    found = re.fullmatch(r"([\w:-]+) ?= ?([^=]+)", os.fsdecode(given))
    return found and Tag(found[1], tuple(value.strip() for value in re.split("[,;|]", found[2])))


def local_file(path: object) -> File:
    if not isinstance(path, str | os.PathLike):
        raise InputError(
            f"Give the path of a file, or a pandas, Polars or GeoPandas frame, not a {type(path).__name__}. For other "
            "data in memory, use Network.from_edges, from_arrays, from_networkx or from_scipy."
        )
    if _REMOTE.match(os.fsdecode(path)):
        raise InputError(f"{path} is not a local file, and Opuntia reads no others. Download it first.")
    try:
        file = File(Path(os.fsdecode(path)).expanduser())
        status = file.path.stat()
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the name and the folder.") from None
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"{path} cannot be read: {getattr(error, 'strerror', error)}.") from None
    if stat.S_ISDIR(status.st_mode) and file.path.suffix.lower() == ".gdb":
        raise unread(path, "a File Geodatabase")
    if not (stat.S_ISREG(status.st_mode) or stat.S_ISFIFO(status.st_mode)):
        raise InputError(f"{path} is a {'folder' if stat.S_ISDIR(status.st_mode) else 'device'}. Name a file.")
    if status.st_size > limits.FILE_BYTES and (file.packing or not file.is_pbf):  # osmium streams a PBF file
        raise InputError(f"{path} is larger than {limits.FILE_BYTES >> 30} GiB, which is the limit.")
    return file


def unread(path: object, what: str) -> InputError:
    """The error for a map format that GDAL can convert."""
    return InputError(
        f"{path} is {what}, which Opuntia does not read. Convert it to a GeoPackage: export it from QGIS, or run "
        f'ogr2ogr converted.gpkg "{path}"'
    )
