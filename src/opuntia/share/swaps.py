"""A local search for k columns that cover much weight."""

from __future__ import annotations

import numpy as np

from opuntia.base.arrays import Places, Values, places
from opuntia.base.jit import jitable, kernel, unsigned, wide
from opuntia.base.watch import Watch
from opuntia.setcover.sets import Sets

_SLICE = 30_000_000  # steps between two looks at the clock


def uncovered(columns: Sets, chosen: Values, rows: int) -> Values:
    left = np.ones(rows, np.bool_)
    for column in chosen.tolist():
        left[columns.member[columns.start[column] : columns.start[column + 1]]] = False
    return left


def improved(
    columns: Sets, weight: Values, start: Places, pool: Places, allowed: float, restarts: int, watch: Watch
) -> Places:
    """Swap columns of `pool` into `start` until no more than `allowed` is uncovered. A restart moves two at random."""
    rng, k = np.random.default_rng(len(pool)), len(start)
    best, least = start, np.inf
    for restart in range(restarts + 1):
        trial, at, idle = best.copy(), int(rng.integers(len(pool))), 0
        if restart:
            trial[rng.integers(k, size=2)] = rng.choice(pool, 2)
        while idle < len(pool):
            watch.check()
            by_row = places(len(weight)), places(len(weight))
            at, idle, used = _swap(columns, weight, pool, trial, at, idle, *by_row, np.zeros(k), np.zeros(k))
            watch.steps += used + 50_000
        if (left := float(weight[uncovered(columns, trial, len(weight))].sum())) <= least:
            best, least = trial, left
        if least <= allowed:
            break
    return best


@kernel
def _swap(
    columns: Sets,
    weight: Values,
    pool: Places,
    chosen: Places,
    at: int,
    idle: int,
    covers: Places,
    seats: Places,
    alone: Values,
    spared: Values,
) -> tuple[int, int, int]:
    """Try each of the pool from `at` on in the seat that suits it best, until all in turn have been `idle`.

    A row has its `covers` and their `seats` XORed. A seat has the weight that it covers `alone`.
    """
    used, total = 0, 0.0
    for row in range(len(weight)):
        total += weight[row]
    for seat in range(len(chosen)):
        _count(columns, weight, wide(chosen[seat]), seat, 1, covers, seats, alone)
    while idle < len(pool) and used < _SLICE:
        column, gain, best = wide(pool[at]), 0.0, 0
        for i in range(unsigned(columns.start[column]), unsigned(columns.start[column + 1])):
            member = unsigned(columns.member[i])
            if covers[member] == 0:
                gain += weight[member]
            elif covers[member] == 1:
                spared[unsigned(seats[member])] += weight[member]
        least = np.inf
        for seat in range(len(chosen)):
            if alone[seat] - spared[seat] < least:
                best, least = seat, alone[seat] - spared[seat]
            spared[seat] = 0.0
        if gain - least > 1e-11 * total:
            _count(columns, weight, wide(chosen[best]), best, -1, covers, seats, alone)
            _count(columns, weight, column, best, 1, covers, seats, alone)
            chosen[best], idle = column, 0
        at, idle = (at + 1) % len(pool), idle + 1
        used += 2 * (columns.start[column + 1] - columns.start[column] + len(chosen))
    return at, idle, used


@jitable
def _count(
    columns: Sets, weight: Values, column: int, seat: int, step: int, covers: Places, seats: Places, alone: Values
) -> None:
    for i in range(columns.start[column], columns.start[column + 1]):
        row = columns.member[i]
        if covers[row] == 1:
            alone[seats[row]] -= weight[row]
        covers[row] += step
        seats[row] ^= seat
        if covers[row] == 1:
            alone[seats[row]] += weight[row]
