"""From a file's bytes to its text."""

from __future__ import annotations

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from opuntia.errors import InputError
from opuntia.io.options import Reading, option
from opuntia.io.raw.files import File

# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_REMEDY = f"Save it as UTF-8, or name its encoding with {option('encoding', 'NAME')}, such as cp1250, cp1251 or gbk."
_NOT_WESTERN = re.compile(rb"[\xa1-\xff]{4}|(?:[\x81-\x9f][\x40-\xfc]){3}")
_BINARY = re.compile(rb"[\x01-\x08\x0e-\x19]")


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of UTF-16 without one."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0:200:2], head[1:200:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros) > 10 * letters.count(0):
            return encoding
    return None


def as_utf8(file: File, reading: Reading) -> bytes:
    """The text in UTF-8 with no byte-order mark. Plain ASCII is not copied."""
    if file.data.isascii() and not marked_encoding(file.head) and not _BINARY.search(file.head):
        reading.use("encoding")
        return file.data
    return as_text(file, reading).encode(errors="replace")


def as_text(file: File, reading: Reading, declared: str | None = None) -> str:
    """A mark decides, then valid UTF-8, then the option: so one option serves a run whose files differ."""
    marked = marked_encoding(file.head)
    if file.data.isascii() or _is_unicode(reading.encoding):  # the option is true of the file
        reading.use("encoding")
    if marked:
        return _decode(file, marked).lstrip("\ufeff")
    if len(_BINARY.findall(file.head)) > len(file.head) // 100:
        raise InputError(f"{file} is not text, nor any format that Opuntia reads. Export it as CSV.")
    try:
        return file.data.decode()
    except UnicodeDecodeError as error:
        reading.use("encoding")
        named = reading.encoding or declared
        return _decode(file, named) if named else _as_western(file, reading, error.start)


@contextmanager
def utf8_stream(file: File, reading: Reading) -> Iterator[IO[bytes]]:
    """As `as_utf8`. A file that is UTF-8 already is never held whole."""
    marked = marked_encoding(file.head)
    if marked not in (None, "utf-8-sig") or _BINARY.search(file.head) or not _is_utf8(file, reading):
        yield io.BytesIO(as_utf8(file, reading))
        return
    with file.opened() as stream:
        stream.read(len(codecs.BOM_UTF8) * bool(marked))
        yield stream


def _is_utf8(file: File, reading: Reading) -> bool:
    decoder, is_ascii = codecs.getincrementaldecoder("utf-8")(), True
    try:
        for chunk in file.chunks():
            is_ascii &= decoder.decode(chunk).isascii()
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    if is_ascii or _is_unicode(reading.encoding):
        reading.use("encoding")
    return True


def _is_unicode(encoding: str | None) -> bool:
    return (encoding or "").lower().startswith("utf")


def line_at(text: str, position: int) -> int:
    """The line that holds `position`, as an editor counts it."""
    return 1 + text.count("\n", 0, position) + text.count("\r", 0, position) - text.count("\r\n", 0, position)


def _decode(file: File, encoding: str) -> str:
    try:
        return file.data.decode(encoding)
    except UnicodeDecodeError as error:
        before = error.object[: error.start].decode(encoding, "replace")
        raise InputError(f"{file}, row {line_at(before, len(before))}: this is not {encoding}. {_REMEDY}") from None
    except (LookupError, ValueError):
        raise InputError(f"{file}: {encoding!r} is not a known encoding. {_REMEDY}") from None


def _as_western(file: File, reading: Reading, first_fault: int) -> str:
    """Nothing in a file tells its code page. Windows-1252 is tried where it gives likely words, and never silently."""
    text = file.data.decode("cp1252", "replace")
    where = f"{file}, row {line_at(text, first_fault)}"
    if "\ufffd" in text or _NOT_WESTERN.search(file.data):
        raise InputError(f"{where}: the text is not UTF-8, and its code page cannot be told. {_REMEDY}")
    if re.search(rb"[\xc2-\xc5][\x80-\x9f\xa1-\xbf]|\xe2\x80[\x80-\xbf]", file.data):
        raise InputError(f"{where}: the text mixes UTF-8 with another encoding. Retype this row. {_REMEDY}")
    before, after = text[max(first_fault - 15, 0) : first_fault], text[first_fault : first_fault + 15]
    word = re.split(r'[\s,;"]', before)[-1] + re.split(r'[ \t\r\n,;"]', after)[0]
    reading.warn(
        f"{where}: the text is not UTF-8 and was read as Windows-1252, which gives {word!r}. "
        f"If that is wrong, name the code page with {option('encoding', 'NAME')}."
    )
    return text
