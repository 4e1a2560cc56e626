"""Fork and join on two cores, with the same result as on one."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from opuntia.base.watch import Watch

A = TypeVar("A")
B = TypeVar("B")


def together(first: Callable[[Watch], A], second: Callable[[Watch], B], watch: Watch) -> tuple[A, B]:
    """The two share nothing that changes. Each is handed the watch to count on."""
    other = watch.aside(0)
    if watch.threads < 2:
        results = first(watch), second(other)
    else:
        with ThreadPoolExecutor(1, "opuntia-together") as pool:
            try:
                later, one = pool.submit(second, other), first(watch)
                while not wait([later], 0.05).done:
                    watch.check()
                results = one, later.result()
            finally:
                other.interrupted = True
    watch.spend(looks=other.steps)
    return results
