"""Do k columns cover all rows? The cheap ways to tell come first."""

from __future__ import annotations

import numpy as np

from opuntia.base.arrays import Places, Values
from opuntia.base.watch import Watch
from opuntia.setcover import highs, swaps
from opuntia.setcover.bound import room_and_spares, starting_prices
from opuntia.setcover.branching import branch
from opuntia.setcover.dominance import reduce
from opuntia.setcover.sets import Matrix, restricted
from opuntia.setcover.verdict import Verdict


def set_cover(matrix: Matrix, k: int, group: Places, effort: int, watch: Watch) -> Values | Verdict:
    """At `effort` 0 only dominance, a local search and a bound are tried. `group` is as in `swaps.search`."""
    columns, taken, price = np.arange(matrix.shape[1]), [], None
    while True:
        if not matrix.rows.sizes.all():
            return Verdict.IMPOSSIBLE
        matrix, rows, kept, forced = reduce(matrix, watch)
        taken.append(columns[forced])
        k, columns, group, size = k - len(forced), columns[kept], group[rows], len(matrix.rows.member)
        if k < min(1, len(rows)):
            return Verdict.IMPOSSIBLE
        if not len(rows):
            return np.concatenate(taken)
        if price is None and (found := swaps.search(matrix, k, group, 50 * size, watch)) is not None:
            return np.concatenate([*taken, columns[found]])
        if watch.expired:
            return Verdict.UNDECIDED
        price = starting_prices(matrix) if price is None else price[rows]
        room, spare = room_and_spares(matrix.columns, k, price, min(300, 10 + 10**8 // size))
        if room < 0:
            return Verdict.IMPOSSIBLE
        useful = spare <= room
        if useful.mean() > 0.9:
            answer = _search(matrix, k, group, price, effort, watch)
            return answer if isinstance(answer, Verdict) else np.concatenate([*taken, columns[answer]])
        matrix, columns = restricted(matrix, np.ones(len(rows), np.bool_), useful), columns[useful]


def _search(matrix: Matrix, k: int, group: Places, price: Values, effort: int, watch: Watch) -> Values | Verdict:
    """Budgets are counted in steps and nodes, not seconds, so that the same input gives the same centers."""
    size = len(matrix.rows.member)
    found = swaps.search(matrix, k, group, (500 + 3000 * effort) * size, watch)
    if found is not None or not effort:
        return Verdict.UNDECIDED if found is None else found
    answer = branch(matrix.columns, k, price, min(300_000 * size, 2 * 10**9) * effort, watch)
    return highs.decide(matrix, k, 100 * effort, watch) if answer is Verdict.UNDECIDED else answer
