"""Timing, and results as Markdown beside their targets."""

from __future__ import annotations

import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from families import Arrays, cactus, cored, streets

import opuntia

MILLION = 10**6


def solve(arrays: Arrays, k: int, **options: Any) -> opuntia.Solution:
    """From plain arrays to a proved optimum: the network's checks and its layout are part of the time."""
    found = opuntia.solve(opuntia.Network.from_arrays(*arrays), k, **options)
    assert found.optimal or "time_limit" in options
    return found


def warm_up(**options: Any) -> None:
    solve(cactus("bushy", 20_000), 10, **options)


def warm_up_meshes() -> None:
    solve(cored("bushy", 20_000), 10)
    solve(streets(30), 30, time_limit=4)
    solve(streets(12), 5, share=0.9, time_limit=2)


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def gap(found: opuntia.Solution) -> float:
    """In percent."""
    if found.mean_bound is not None:
        return 100 * (found.mean / found.mean_bound - 1)
    return 100 * ((found.cost / found.lower_bound if found.within is None else found.served_bound / found.served) - 1)


def outcome(taken: float, found: opuntia.Solution) -> str:
    return f"{taken:.2f} s" if found.optimal else f"{gap(found):.2g}% after {taken:.0f} s"


def peak_so_far() -> int:
    return _memory("VmHWM")


def read(folder: Path, **options: Any) -> opuntia.Network:
    with warnings.catch_warnings(action="ignore"):
        return opuntia.read(folder / "edges.csv", nodes=folder / "nodes.csv", **options)


def in_turns(*works: Callable[[], object], repeats: int = 3) -> list[float]:
    """The median time of each. They take turns, so that a slow spell of the machine hits them all."""
    rounds = [[seconds(work) for work in works] for _ in range(repeats)]
    return [statistics.median(times) for times in zip(*rounds, strict=True)]


def peak_bytes(arrays: Arrays, k: int, method: str = "auto") -> int:
    """The peak memory of a fresh process that loads the arrays and solves, above its imports. Linux only."""
    with tempfile.TemporaryDirectory() as folder:
        np.savez(Path(folder, "arrays.npz"), *arrays)
        command = [sys.executable, __file__, str(Path(folder, "arrays.npz")), str(k), method]
        return int(subprocess.run(command, capture_output=True, check=True).stdout)


def table(header: Sequence[object]) -> None:
    print()
    row(*header)
    row(*["---"] * len(header))


def row(*cells: object) -> None:
    print("|", " | ".join(f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells), "|", flush=True)


def verdict(what: str, value: float, most: float) -> None:
    print(f"\n{what}: {value:.2f}, target at most {most:g}: {'met' if value <= most else 'MISSED'}", flush=True)


def _memory(field: str) -> int:
    return 1024 * int(Path("/proc/self/status").read_text().partition(f"{field}:")[2].split()[0])


if __name__ == "__main__":
    path, k, method = sys.argv[1:]
    solve(cactus("bushy", 6000), 10)
    before = _memory("VmRSS")
    solve(Arrays(*np.load(path).values()), int(k), method=method)
    print(_memory("VmHWM") - before)
