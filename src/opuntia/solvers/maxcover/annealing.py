"""Simulated annealing (Murray and Church): each center in turn is lifted, wanders, and is put down."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from opuntia.base.adjacency import NEIGHBOUR, Adjacency
from opuntia.base.arrays import Indices, Places, Values, places
from opuntia.base.jit import jitable, kernel, unsigned, wide
from opuntia.base.watch import SLICE, Watch
from opuntia.solvers.maxcover.covering import Covering
from opuntia.solvers.maxcover.runs import Runs


class _Tuning(NamedTuple):
    moves: int = 32  # that a center tries while it is lifted. Lifting it costs its ball, and a move only its runs
    cold: float = 0.003  # the last temperature. All are shares of what a center is worth
    missing: float = 100.0  # where next to nobody is missed, a center is worth so many times its part of those


TUNING = _Tuning()
_BLOCK = 4  # bits of a row's number within its block


class _Open(NamedTuple):
    """The weight that no center covers before row r is `before[r >> _BLOCK] + within[r]`."""

    weight: Values
    covers: Places
    within: Values
    total: Values  # of each block
    before: Values


class Cooling(NamedTuple):
    """Each center that is free is lifted so many times, while the temperature falls from `hot`."""

    sweeps: int
    hot: float


class Annealing:
    """`best` are the columns that have missed least, and `missed` is how much. It stops once that is `enough`."""

    def __init__(self, covering: Covering, start: Places, enough: float, watch: Watch) -> None:
        self._covering, self._enough, self._watch = covering, enough, watch
        self.best, self.missed, self._total = start, covering.missed(start), float(covering.weight.sum())
        blocks = (len(covering.weight) >> _BLOCK) + 1
        weight = np.pad(covering.weight, (0, (blocks << _BLOCK) - len(covering.weight)))
        self._open = _Open(weight, places(len(weight)), np.zeros(len(weight)), np.zeros(blocks), np.zeros(blocks + 1))
        self._random = np.array([len(start) + watch.steps % 1_000_003 + 1])

    @property
    def is_done(self) -> bool:
        return self.missed <= self._enough or not len(self.best) or self._covering.runs.columns < 2

    def cool(self, cooling: Cooling, start: Places, free: int, forgets: bool = False) -> Iterator[None]:
        """Only the first `free` columns of `start` move. It yields after each slice of the work.

        If it `forgets`, the best is that of the last slice, and so not the start.
        """
        covering, chosen, visits = self._covering, start.copy(), cooling.sweeps * free
        heat = cooling.hot * min(self._total - self.missed, TUNING.missing * self.missed) / max(len(chosen), 1)
        while visits and not self.is_done:
            self._watch.check()
            best, factor = chosen.copy(), (TUNING.cold / cooling.hot) ** (1 / (cooling.sweeps * free))
            done, steps = _anneal(
                covering.runs, covering.near, self._open, chosen, best, free, visits, heat, factor, self._random
            )
            self._watch.spend(looks=steps, reads=len(covering.weight), calls=10)
            visits, heat = visits - done, heat * factor**done
            if (missed := covering.missed(best)) <= self.missed or forgets:
                self.best, self.missed = best, missed
            yield


@kernel
def _anneal(
    runs: Runs,
    near: Adjacency,
    state: _Open,
    chosen: Places,
    best: Places,
    free: int,
    visits: int,
    heat: float,
    cooling: float,
    random: Indices,
) -> tuple[int, int]:
    """Returns how many of the visits it made in one slice, and the steps."""
    columns, steps, least, luck, done = len(runs.start) - 1, 0, np.inf, random[0], 0
    widest = int(math.log2(columns)) + 1
    for row in range(len(state.covers)):
        state.covers[row] = 0
    for block in range(len(state.total)):
        _add_up(state, block)
    for column in chosen:
        _toggle(runs, wide(column), 1, state)
    while done < visits and steps < SLICE:
        luck = luck * 48271 % 2147483647
        seat = luck % free
        column = wide(chosen[seat])
        steps += 2 * _toggle(runs, column, -1, state) + len(state.total)
        for block in range(len(state.total)):
            state.before[block + 1] = state.before[block] + state.total[block]
        gain = _gain(runs, column, state)
        for _ in range(TUNING.moves):
            luck = luck * 48271 % 2147483647
            other = column
            if luck & 3:  # to a neighbour, or to one of its neighbours
                for hop in range(1 + (luck >> 2 & 1)):
                    arcs = near.first[other + 1] - near.first[other]
                    other = near.arcs[near.first[other] + ((luck >> 3 + 12 * hop & 4095) * arcs >> 12)] & NEIGHBOUR
            else:  # or along the order, at any scale
                stride = 1 + (luck >> 9 & (1 << ((luck >> 3 & 63) * widest >> 6)) - 1)
                other = (column + (stride if luck & 4 else columns - stride % columns)) % columns
            found, luck = _gain(runs, other, state), luck * 48271 % 2147483647
            steps += 25 + runs.start[other + 1] - runs.start[other]
            if found >= gain or (gain - found < 12 * heat and gain - found < heat * math.log(2147483647 / luck)):
                column, gain = other, found
        chosen[seat], heat, done = column, heat * cooling, done + 1
        if state.before[len(state.total)] - gain < least:
            least = state.before[len(state.total)] - gain
            for i in range(len(chosen)):
                best[i] = chosen[i]
        _toggle(runs, column, 1, state)
    random[0] = luck
    return done, steps


@jitable
def _gain(runs: Runs, column: int, state: _Open) -> float:
    gain = 0.0
    for i in range(runs.start[column], runs.start[column + 1], 2):
        begin, end = runs.bound[unsigned(i)], runs.bound[unsigned(i + 1)]
        blocks = state.before[unsigned(end >> _BLOCK)] - state.before[unsigned(begin >> _BLOCK)]
        gain += blocks + (state.within[unsigned(end)] - state.within[unsigned(begin)])
    return gain


@jitable
def _toggle(runs: Runs, column: int, step: int, state: _Open) -> int:
    """Count a column in or out, and return the steps."""
    fresh = steps = 0
    for i in range(runs.start[column], runs.start[column + 1], 2):
        for row in range(unsigned(runs.bound[i]), unsigned(runs.bound[i + 1])):
            state.covers[row] += step
    for i in range(runs.start[column], runs.start[column + 1], 2):
        for block in range(max(fresh, runs.bound[i] >> _BLOCK), (runs.bound[i + 1] - 1 >> _BLOCK) + 1):
            _add_up(state, block)
            fresh, steps = block + 1, steps + 20
    return steps + 6 * (runs.start[column + 1] - runs.start[column])


@jitable
def _add_up(state: _Open, block: int) -> None:
    total = 0.0
    for i in range(1 << _BLOCK):
        row = unsigned((block << _BLOCK) + i)
        state.within[row] = total
        total += state.weight[row] * (state.covers[row] == 0)
    state.total[block] = total
