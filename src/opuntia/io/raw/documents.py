"""JSON, as one document or as GeoJSON with a feature on each line."""

from __future__ import annotations

import json
import re

import numpy as np

from opuntia.errors import InputError
from opuntia.io import limits
from opuntia.io.options import Reading
from opuntia.io.raw.decoding import as_text
from opuntia.io.raw.files import File

_BETWEEN = re.compile("[ \t\r\n\x1e\ufeff]*")  # RFC 8142 puts a record separator before each


def documents(file: File, reading: Reading) -> list[object]:
    """The values in the file, one after the other. There is at least one."""
    text = as_text(file, reading)
    brackets = np.frombuffer(re.sub(r'(?s)"(?:[^"\\]++|\\.)*+"?|[^"\[\]{}]++', "", text).encode(), np.uint8)
    if np.cumsum(np.where(np.isin(brackets, list(b"[{")), 1, -1)).max(initial=0) > limits.NESTING:
        raise limits.too_deep(str(file))
    decode, found, end = json.JSONDecoder(strict=False).raw_decode, list[object](), 0
    try:
        while (start := _after_gap(text, end)) < len(text) or not found:
            document, end = decode(text, start)
            found.append(document)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{file}, line {error.lineno}, column {error.colno}: this is not valid JSON ({error.msg}). "
            "Correct it, or export the file again."
        ) from None
    except ValueError:
        raise InputError(f"{file} holds a number with thousands of digits. Export it again.") from None
    return found


def _after_gap(text: str, start: int) -> int:
    return gap.end() if (gap := _BETWEEN.match(text, start)) else start
