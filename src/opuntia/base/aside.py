"""Work for the second core."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

import numpy as np

from opuntia.base.arrays import Places, Values

R = TypeVar("R")

_WORTH_A_THREAD = 100_000  # vertices


def aside(work: Callable[[], R], size: int, threads: int) -> Callable[[], R]:
    """A function that gives the result of `work`, which has begun already if a thread is allowed and worth it."""
    if threads < 2 or size < _WORTH_A_THREAD:
        return cache(work)
    pool = ThreadPoolExecutor(1, "opuntia-aside")
    result = pool.submit(work).result
    pool.shutdown(wait=False)
    return result


def taken(values: Values, which: Places, threads: int) -> Values:
    """`values[which]`, half on each core: it waits on memory for every entry."""
    out, half = np.empty(len(which), values.dtype), len(which) // 2
    rest = aside(lambda: _take(values, which[half:], out[half:]), len(which), threads)
    _take(values, which[:half], out[:half])
    rest()
    return out


def _take(values: Values, which: Places, out: Values) -> None:
    """By pieces, since NumPy widens all the places first. Any other mode goes through a buffer."""
    for start in range(0, len(which), step := 2**16):
        values.take(which[start : start + step], out=out[start : start + step], mode="clip")
