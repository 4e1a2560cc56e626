"""Do k columns cover all rows? The cheap ways to tell come first."""

from __future__ import annotations

import numpy as np

from opuntia.base.arrays import Places, Values
from opuntia.base.watch import Watch
from opuntia.setcover import highs
from opuntia.setcover.bound import Fractional, room_and_spares, unpriced
from opuntia.setcover.branching import branch
from opuntia.setcover.dominance import reduce
from opuntia.setcover.sets import Incidence, restricted
from opuntia.setcover.swaps import Swaps
from opuntia.setcover.verdict import Verdict

_BRANCHING = 10**8  # steps
_FEW_COLUMNS, _FEW_ENTRIES = 20, 15_000  # up to which branching tends to be ten times as quick as HiGHS
_NODES = 500  # of HiGHS, for each unit of effort


def set_cover(incidence: Incidence, k: int, group: Places, effort: int, watch: Watch) -> Values | Verdict:
    """`group` is as for `Swaps`. At `effort` 0 HiGHS is not asked.

    Budgets are counted in steps and nodes, not seconds, so that the same input gives the same centers.
    """
    columns, taken, state, is_first = np.arange(incidence.shape[1]), [], unpriced(*incidence.shape), True
    while True:  # each round drops a tenth of the columns
        if not incidence.rows.sizes.all():
            return Verdict.IMPOSSIBLE
        incidence, rows, kept, forced = reduce(incidence, watch)
        taken.append(columns[forced])
        k, columns, group, size = k - len(forced), columns[kept], group[rows], len(incidence.rows.member)
        if k < min(1, len(rows)):
            return Verdict.IMPOSSIBLE
        if not len(rows):
            return np.concatenate(taken)
        if is_first and (found := _swapped(incidence, k, group, 50, watch)) is not None:
            return np.concatenate([*taken, columns[found]])
        state, is_first = Fractional(state.price[rows], state.use[kept]), False
        room, spare = room_and_spares(incidence.columns, k, state, min(400, 30 + 10**8 // size), watch)
        if room < 0:
            return Verdict.IMPOSSIBLE
        useful = spare <= room
        if useful.mean() > 0.9:
            answer = _exhaust(incidence, k, group, state, effort, watch)
            return answer if isinstance(answer, Verdict) else np.concatenate([*taken, columns[answer]])
        incidence, columns = restricted(incidence, np.ones(len(rows), np.bool_), useful), columns[useful]
        state = Fractional(state.price, state.use[useful])


def _swapped(incidence: Incidence, k: int, group: Places, passes: int, watch: Watch) -> Places | None:
    weight = np.ones(incidence.shape[0], np.int64)
    return Swaps(incidence, k, group, weight).run(passes * len(incidence.rows.member), watch)


def _exhaust(
    incidence: Incidence, k: int, group: Places, state: Fractional, effort: int, watch: Watch
) -> Values | Verdict:
    if effort and (found := _swapped(incidence, k, group, 2000 * effort, watch)) is not None:
        return found
    is_small = k <= _FEW_COLUMNS and len(incidence.rows.member) <= _FEW_ENTRIES
    answer = branch(incidence.columns, k, state, _BRANCHING * (1 + 2 * effort) * (8 if is_small else 1), watch)
    return highs.decide(incidence, k, _NODES * effort, watch) if answer is Verdict.UNDECIDED and effort else answer
