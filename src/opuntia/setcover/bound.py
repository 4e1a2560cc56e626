"""A lower bound on a set cover, from prices on its rows (Lagrangian relaxation)."""

from __future__ import annotations

import numpy as np

from opuntia.base.arrays import Values
from opuntia.base.jit import kernel
from opuntia.setcover.sets import Matrix, Sets

MARGIN = 1e-6  # far above the rounding in a bound


def starting_prices(matrix: Matrix) -> Values:
    return 1.0 / np.maximum.reduceat(matrix.columns.sizes[matrix.rows.member], matrix.rows.start[:-1])


def room_and_spares(columns: Sets, k: int, price: Values, rounds: int) -> tuple[float, Values]:
    """How far k lies above the bound, and how much of that room each column would use up.

    With negative room there is no cover of k. `price` is improved in place.
    """
    spare = np.zeros(len(columns.start) - 1)
    bound = _raise_prices(columns, k, rounds, price.copy(), np.zeros(len(price)), np.zeros(len(price)), price, spare)
    return k + MARGIN - bound, spare


@kernel
def _raise_prices(
    columns: Sets, k: int, rounds: int, price: Values, lack: Values, drift: Values, best_price: Values, spare: Values
) -> float:
    """For any prices of 0 or more, a cover has at least their sum less all that columns collect above 1.

    One that uses a column has that column's `spare` more, which is what it collects below 1. Subgradient steps.
    """
    best, pace, stalled = -np.inf, 0.25, 0
    for round_ in range(rounds + 1):
        last = round_ == rounds or best > k + MARGIN or pace < 3e-4
        bound = 0.0
        for row in range(len(price)):
            if last:
                price[row] = best_price[row]
            bound += price[row]
            lack[row] = 1.0
        for c in range(len(spare)):
            collected = 0.0
            for at in range(columns.start[c], columns.start[c + 1]):
                collected += price[columns.member[at]]
            spare[c] = 1.0 - collected
            if collected > 1:
                bound += spare[c]
                for at in range(columns.start[c], columns.start[c + 1]):
                    lack[columns.member[at]] -= 1.0
        if last:
            return bound
        stalled += 1
        if bound > best:
            best, stalled = bound, 0
            for row in range(len(price)):
                best_price[row] = price[row]
        elif stalled > rounds // 20 + 4:
            pace, stalled = pace / 2, 0
        norm = 1e-9
        for row in range(len(price)):
            drift[row] = 0.25 * lack[row] + 0.75 * drift[row] if round_ else lack[row]
            if price[row] > 0 or drift[row] > 0:
                norm += drift[row] * drift[row]
        step = pace * (k + 0.2 - bound) / norm
        for row in range(len(price)):
            price[row] = min(1.0, max(0.0, price[row] + step * drift[row]))
    return best
