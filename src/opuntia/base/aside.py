"""Work for the second core."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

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
