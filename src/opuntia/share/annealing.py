"""Columns that miss little weight, by simulated annealing: each center in turn is lifted, wanders, and is put down."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from opuntia.base.adjacency import NEIGHBOUR, Adjacency
from opuntia.base.arrays import Indices, Places, Values, places
from opuntia.base.jit import jitable, kernel, unsigned, wide
from opuntia.base.watch import SLICE, Watch
from opuntia.share.covering import Covering
from opuntia.share.runs import Runs


class _Tuning(NamedTuple):
    moves: int = 32  # that a center tries while it is lifted. Lifting it costs its ball, and a move only its runs
    cold: float = 0.001  # the last temperature, as a share of what a center is worth
    missing: float = 3.0  # where next to nobody is missed, a center is worth so many times its part of those


TUNING = _Tuning()
_BLOCK = 4  # bits of a row's number within its block


class _Open(NamedTuple):
    """The weight that no center covers before row r is `before[r >> _BLOCK] + within[r]`."""

    weight: Values
    covers: Places
    within: Values
    total: Values  # of each block
    before: Values


class Annealing:
    """`best` are the columns that have missed least, and `missed` is how much."""

    def __init__(self, covering: Covering, start: Places, watch: Watch) -> None:
        self._covering, self._watch, self.best, self.missed = covering, watch, start, covering.missed(start)
        blocks = (len(covering.weight) >> _BLOCK) + 1
        weight = np.pad(covering.weight, (0, (blocks << _BLOCK) - len(covering.weight)))
        self._open = _Open(weight, places(len(weight)), np.zeros(len(weight)), np.zeros(blocks), np.zeros(blocks + 1))
        self._random = np.array([len(start) + watch.steps % 1_000_003 + 1])

    def cool(self, sweeps: int, hot: float, start: Places | None = None, enough: float = 0.0) -> Iterator[None]:
        """From the best or from `start`, lift each center so many times, or until `enough` is reached.

        It yields after each slice of the work.
        """
        covering, chosen = self._covering, (self.best if start is None else start).copy()
        if not len(chosen) or covering.runs.columns < 2:
            return
        served, visits = float(covering.weight.sum()) - self.missed, sweeps * len(chosen)
        heat = hot * min(served, TUNING.missing * self.missed) / len(chosen)
        cooling = (TUNING.cold / hot) ** (1 / visits)
        while visits and self.missed > enough:
            self._watch.check()
            best = chosen.copy()
            done, steps = _anneal(
                covering.runs, covering.near, self._open, chosen, best, visits, heat, cooling, self._random
            )
            self._watch.spend(looks=steps, reads=len(covering.weight), calls=5)
            visits, heat = visits - done, heat * cooling**done
            if (missed := covering.missed(best)) <= self.missed:
                self.best, self.missed = best, missed
            yield


@kernel
def _anneal(
    runs: Runs,
    near: Adjacency,
    state: _Open,
    chosen: Places,
    best: Places,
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
        seat = luck % len(chosen)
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
