"""The Lagrangian bound on a set cover, with the reduced costs that rule out columns (Beasley).

For any multipliers of 0 or more, a cover has at least their sum, plus all negative reduced costs. One that uses a
column with a positive reduced cost has that much more. So the bound is a proof however the multipliers were found.
They come from `primal_dual`.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Values
from opuntia.base.jit import jitable, kernel, unsigned
from opuntia.base.watch import SLICE, Watch
from opuntia.solvers.primal_dual import Variables, iterate, move, variables
from opuntia.solvers.setcover.sets import Sets

MARGIN = 1e-6  # far above the rounding in a bound
_BALANCE = 0.25  # how much faster the uses move than the multipliers


class Fractional(NamedTuple):
    """A `multiplier` for each row, and how much each column is in `use`."""

    multiplier: Values
    use: Values


class Multipliers(NamedTuple):
    """Of the `rows` and of some `cuts`, each a set of rows, which together prove the `bound`."""

    rows: Values
    cuts: Sets
    of_cuts: Values
    bound: float


def at_zero(rows: int, columns: int) -> Fractional:
    return Fractional(np.zeros(rows), np.zeros(columns))


def reduced_costs(columns: Sets, k: int, state: Fractional, rounds: int, watch: Watch) -> tuple[float, Values]:
    """How far k lies above the bound, and how much of that room each column would use up.

    With negative room there is no cover of k. `state` is improved in place.
    """
    bound, reduced = improve(columns, np.ones(len(state.multiplier)), state, rounds, k + MARGIN, watch)
    return k + MARGIN - bound, reduced


def improve(
    columns: Sets, demand: Values, state: Fractional, rounds: int, enough: float, watch: Watch
) -> tuple[float, Values]:
    """The bound and the reduced costs. A row wants `demand` covers, and a column that lists it twice counts twice."""
    rows, size = len(state.multiplier), len(columns.member) + 4 * (len(state.multiplier) + len(state.use))
    primal = variables(state.use, 1 / _BALANCE / (columns.sizes + 1))
    dual = variables(state.multiplier, _BALANCE / np.bincount(columns.member, minlength=rows).clip(1))
    cover, reduced = _Cover(columns, demand, np.zeros(rows)), np.zeros(len(state.use))
    period = min(rounds, 25 + rounds // 8, 100)
    while True:
        watch.check()
        periods = max(min(rounds, SLICE // size) // period, 1)
        bound, done = _ascend(cover, primal, dual, periods, period, enough, reduced)
        watch.spend(looks=done * period * size, calls=3)
        rounds -= done * period
        if bound > enough or rounds < period:
            return bound, reduced


class _Cover(NamedTuple):
    columns: Sets
    demand: Values
    covered: Values  # by row, from the primal step to the dual


@kernel
def _ascend(
    cover: _Cover, primal: Variables, dual: Variables, periods: int, period: int, enough: float, reduced: Values
) -> tuple[float, int]:
    """Returns the bound of the multipliers that it leaves, and how many periods it ran."""
    done = 0
    while True:
        bound = 0.0
        for c in range(len(reduced)):
            reduced[c] = _reduced_cost(cover.columns, c, dual.value)
            bound += min(reduced[c], 0.0)
        for row in range(len(dual.value)):
            bound += dual.value[row] * cover.demand[row]
        if bound > enough or done == periods:
            return bound, done
        iterate(_primal_step, _dual_step, cover, primal, dual, period)
        done += 1


@jitable
def _reduced_cost(columns: Sets, c: int, multiplier: Values) -> float:
    collected = 0.0
    for at in range(unsigned(columns.start[c]), unsigned(columns.start[c + 1])):
        collected += multiplier[unsigned(columns.member[at])]
    return 1 - collected


@jitable
def _primal_step(cover: _Cover, primal: Variables, dual: Variables, trust: float) -> None:
    columns = cover.columns
    for c in range(len(primal.value)):
        use = primal.value[c] - primal.step[c] * _reduced_cost(columns, c, dual.value)
        reflected = move(primal, c, 0.0 if use < 0 else 1.0 if use > 1 else use, trust)
        if reflected != 0:
            for at in range(unsigned(columns.start[c]), unsigned(columns.start[c + 1])):
                cover.covered[unsigned(columns.member[at])] += reflected


@jitable
def _dual_step(cover: _Cover, primal: Variables, dual: Variables, trust: float) -> None:
    for row in range(len(dual.value)):
        move(dual, row, max(dual.value[row] + dual.step[row] * (cover.demand[row] - cover.covered[row]), 0.0), trust)
        cover.covered[row] = 0.0
