"""Vertex interchange for the p-median (Teitz and Bart) on a table of trips, with restarts."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Places, Values, places
from opuntia.base.jit import kernel, unsigned
from opuntia.base.watch import SLICE, Watch


class _Tuning(NamedTuple):
    restarts: int = 80  # each from the best, with two rows changed at random
    fruitless: int = 30  # in a row, after which more are unlikely to help


TUNING = _Tuning()


class _Service(NamedTuple):
    """By column: its least entry and its second least, and the seats of their rows. Seat k is the base."""

    first: Values
    second: Values
    owner: Places
    runner: Places
    loss: Values  # scratch, by seat


def improved(table: Values, base: Values, chosen: Places, steps: int, watch: Watch) -> Places:
    """No column pays more than its `base`. The result is never worse than `chosen`, even if time runs out."""
    rng, k, (rows, columns) = np.random.default_rng(0), len(chosen), table.shape
    best, least, fruitless = chosen, float(np.minimum(table[chosen].min(axis=0), base).sum()), 0
    service = _Service(np.zeros(columns), np.zeros(columns), places(columns), places(columns), np.zeros(k + 1))
    for restart in range(TUNING.restarts if k > 1 else 1):
        trial = best.copy()
        if restart:
            trial[rng.integers(k, size=2)] = rng.integers(rows, size=2)
        row, idle = int(rng.integers(rows)), 0
        while idle < rows and steps > 0 and not watch.expired:
            row, idle, used = _swap(table.ravel(), base, trial, row, idle, min(steps, SLICE), service)
            steps -= used + 20_000
        if (total := float(np.minimum(table[trial].min(axis=0), base).sum())) < least * (1 - 1e-12):
            best, least, fruitless = trial, total, 0
        fruitless += 1
        if steps <= 0 or watch.expired or fruitless > min(TUNING.fruitless, rows // 4):
            break
    return best


@kernel
def _swap(
    table: Values, base: Values, chosen: Places, row: int, idle: int, steps: int, service: _Service
) -> tuple[int, int, int]:
    """Try each row from `row` on in the seat that suits it best, until all in turn have been `idle`."""
    (first, second, owner, runner, loss), k, columns = service, len(chosen), len(base)
    rows, used, changed = len(table) // columns, 0, k
    while idle < rows and used < steps:
        for c in range(columns if changed >= 0 else 0):
            if (
                changed == k
                or changed == owner[c]
                or changed == runner[c]
                or table[chosen[changed] * columns + c] < second[c]
            ):
                first[c], second[c], owner[c], runner[c] = base[c], base[c], k, k
                for seat in range(k):
                    entry = table[chosen[seat] * columns + c]
                    if entry < first[c]:
                        first[c], second[c], owner[c], runner[c] = entry, first[c], seat, owner[c]
                    elif entry < second[c]:
                        second[c], runner[c] = entry, seat
                used += 2 * k
        for seat in range(k):
            loss[seat] = 0.0
        gain, begin = 0.0, unsigned(row * columns)
        for c in range(unsigned(columns)):
            entry = table[begin + c]
            if entry < first[c]:
                gain += first[c] - entry
            else:
                loss[unsigned(owner[c])] += (entry if entry < second[c] else second[c]) - first[c]
        changed = 0
        for seat in range(k):
            changed = seat if loss[seat] < loss[changed] else changed
        if gain - loss[changed] > 1e-13:
            chosen[changed], idle = row, 0
        else:
            changed = -1
        row, idle, used = (row + 1) % rows, idle + 1, used + 2 * (columns + k)
    return row, idle, used
