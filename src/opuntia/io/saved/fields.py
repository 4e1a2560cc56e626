"""The values in a saved solution, each checked as it is taken."""

from __future__ import annotations

import json
import math
import re
from fractions import Fraction
from pathlib import Path
from typing import Any

from opuntia.base.numbers import Number
from opuntia.errors import InputError
from opuntia.io.fingerprint import plain
from opuntia.io.raw.files import FilePath

Record = dict[str, Any]

FORMAT, NEWEST = 1, 3
PARTS = ("centers", "existing", "closed")
BY_SITE = ("capacity", "price")
MOST_BYTES = 2**31

_FRACTION = re.compile(r"[0-9]{1,4000}(/[1-9][0-9]{0,4000})?")


class Damaged(Exception):
    """Part of a file is not what a saved solution holds there."""


def refusal(path: FilePath, cause: object) -> InputError:
    return InputError(f"{path} is not a whole saved solution: {cause}. Save it again with -o FILE.json.")


def elsewhere(path: FilePath, cause: str) -> InputError:
    return InputError(f"{path} was saved for another network: {cause}. Use the network that it was made for.")


def parse(path: Path) -> Any:
    try:
        if path.stat().st_size > MOST_BYTES:
            raise refusal(path, f"it is larger than {MOST_BYTES >> 30} GiB")
        return json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    except RecursionError:
        raise refusal(path, "its brackets are nested too deeply") from None
    except ValueError as error:
        raise refusal(path, f"it is not valid JSON ({error})") from None


def field(record: Record, key: str, *kinds: type) -> Any:
    if type(record.get(key)) not in kinds:
        raise Damaged(f'"{key}" is missing or has the wrong type')
    return record[key]


def choice(record: Record, key: str, choices: tuple[str, ...]) -> Any:
    if record.get(key) not in choices:
        raise Damaged(f'"{key}" is none of {", ".join(choices)}')
    return record[key]


def number(record: Record, key: str) -> Number:
    if (exact := record.get(f"exact_{key}")) is not None:
        if not (isinstance(exact, str) and _FRACTION.fullmatch(exact) and Fraction(exact) < 1e300):
            raise Damaged(f'"exact_{key}" is not a fraction such as "13/2"')
        return Fraction(exact)
    if not 0 <= field(record, key, int, float) < 1e300:
        raise Damaged(f'"{key}" is not a finite number that is 0 or more')
    return float(record[key])


def number_record(key: str, value: Number | None) -> Record:
    """A number as a float under `key`, and as a string such as "13/2" under `exact_key` if it is a fraction."""
    return {
        key: None if value is None else plain(float(value)),
        f"exact_{key}": str(value) if isinstance(value, Fraction) else None,
    }


def amounts(record: Record, key: str, centers: int) -> tuple[float, ...] | None:
    if record.get(key) is None:
        return None
    if len(given := field(record, key, list)) != centers:
        raise Damaged(f'"{key}" does not have one for each center')
    return tuple(amount({key: one}, key) for one in given)


def amount(record: Record, key: str) -> float:
    """JSON has no infinity, so null stands for it."""
    return math.inf if record[key] is None else float(number(record, key))
