"""A lower bound on a set cover, from prices on its rows.

For any prices of 0 or more, a cover has at least what the rows pay, less all that columns collect above 1. One that
uses a column has that column's `spare` more, which is what it collects below 1. So the bound is a proof however the
prices were found. They come from the primal-dual hybrid gradient method, with Halpern's anchor and restarts.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Values
from opuntia.base.jit import kernel, unsigned
from opuntia.base.watch import SLICE, Watch
from opuntia.solvers.setcover.sets import Sets

MARGIN = 1e-6  # far above the rounding in a bound
_BALANCE = 0.25  # how much faster the uses move than the prices


class Fractional(NamedTuple):
    """A `price` for each row, and how much each column is in `use`."""

    price: Values
    use: Values


class Prices(NamedTuple):
    """Of the `rows` and of some `cuts`, each a set of rows, which together prove the `bound`."""

    rows: Values
    cuts: Sets
    of_cuts: Values
    bound: float


def unpriced(rows: int, columns: int) -> Fractional:
    return Fractional(np.zeros(rows), np.zeros(columns))


def room_and_spares(columns: Sets, k: int, state: Fractional, rounds: int, watch: Watch) -> tuple[float, Values]:
    """How far k lies above the bound, and how much of that room each column would use up.

    With negative room there is no cover of k. `state` is improved in place.
    """
    bound, spare = improve(columns, np.ones(len(state.price)), state, rounds, k + MARGIN, watch)
    return k + MARGIN - bound, spare


def improve(
    columns: Sets, demand: Values, state: Fractional, rounds: int, enough: float, watch: Watch
) -> tuple[float, Values]:
    """The bound and the spares. A row wants `demand` covers, and a column that lists it twice counts twice."""
    rows, size = len(state.price), len(columns.member) + 4 * (len(state.price) + len(state.use))
    pace = Fractional(
        _BALANCE / np.bincount(columns.member, minlength=rows).clip(1), 1 / _BALANCE / (columns.sizes + 1)
    )
    anchor, spare, period = unpriced(rows, len(state.use)), np.zeros(len(state.use)), min(rounds, 25 + rounds // 8, 100)
    while True:
        watch.check()
        periods = max(min(rounds, SLICE // size) // period, 1)
        bound, done = _iterate(columns, demand, periods, period, enough, pace, anchor, np.zeros(rows), state, spare)
        watch.spend(looks=done * period * size, calls=3)
        rounds -= done * period
        if bound > enough or rounds < period:
            return bound, spare


@kernel
def _iterate(
    columns: Sets,
    demand: Values,
    periods: int,
    period: int,
    enough: float,
    pace: Fractional,
    anchor: Fractional,
    covered: Values,
    state: Fractional,
    spare: Values,
) -> tuple[float, int]:
    """Returns the bound of the prices that it leaves, and how many periods it ran."""
    price, use = state
    for step in range(periods * period + 1):
        age = step % period
        bound, trust = 0.0, (age + 1) / (age + 2)
        for c in range(len(use)):
            begin, end, collected = unsigned(columns.start[c]), unsigned(columns.start[c + 1]), 0.0
            for at in range(begin, end):
                collected += price[unsigned(columns.member[at])]
            spare[c] = 1 - collected
            moved = use[c] - pace.use[c] * spare[c]
            moved = 0.0 if moved < 0 else 1.0 if moved > 1 else moved
            if age == 0:
                anchor.use[c] = use[c]
            ahead = 2 * moved - use[c]
            if ahead != 0:
                for at in range(begin, end):
                    covered[unsigned(columns.member[at])] += ahead
            use[c] = moved if age == period - 1 else trust * ahead + (1 - trust) * anchor.use[c]
            if spare[c] < 0:
                bound += spare[c]
        if age == 0:  # only after a plain step are all prices 0 or more
            for row in range(len(price)):
                bound += price[row] * demand[row]
                anchor.price[row] = price[row]
            if bound > enough or step == periods * period:
                for c in range(len(use)):
                    use[c] = anchor.use[c]
                return bound, step // period
        for row in range(len(price)):
            moved = price[row] + pace.price[row] * (demand[row] - covered[row])
            moved, covered[row] = 0.0 if moved < 0 else moved, 0.0
            price[row] = (
                moved if age == period - 1 else trust * (2 * moved - price[row]) + (1 - trust) * anchor.price[row]
            )
    return 0.0, periods
