"""Do k columns cover all rows? Reductions, local search and reduced-cost fixing, and only then enumeration."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from opuntia.base.arrays import Places, Values
from opuntia.base.watch import Watch
from opuntia.solvers.setcover import highs
from opuntia.solvers.setcover.branching import branch
from opuntia.solvers.setcover.dominance import Reduced, reduce
from opuntia.solvers.setcover.lagrangian import Fractional, at_zero, reduced_costs
from opuntia.solvers.setcover.row_weighting import RowWeighting
from opuntia.solvers.setcover.sets import Incidence, restricted
from opuntia.solvers.setcover.verdict import Verdict

if TYPE_CHECKING:
    from opuntia.solvers.setcover.relaxation import Relaxation

Relax = Callable[[Reduced], "Relaxation"]


class _Tuning(NamedTuple):
    first_passes: int = 50  # of swaps over the entries, before any bound
    passes: int = 2000  # of swaps, for each unit of effort
    rounds: int = 400  # of new multipliers; on a large cover, `least_rounds` and as many as `steps` allow
    least_rounds: int = 30
    steps: int = 10**8  # for those, and for branching at effort 0
    worthwhile: float = 0.9  # of the columns: if the multipliers rule out no more than the rest, it branches
    few_columns: int = 20  # up to these two, branching tends to be ten times as quick as HiGHS
    few_entries: int = 15_000
    when_few: int = 8  # and so it gets so many times the steps
    lag: int = 4  # where a frontier search is promising, the other ways get so many times less effort
    nodes: int = 500  # of HiGHS, for each unit of effort


TUNING = _Tuning()


def set_cover(incidence: Incidence, k: int, group: Places, relax: Relax, effort: int, watch: Watch) -> Values | Verdict:
    """`group` is as for `RowWeighting`, and `relax` poses what is left of the cover. `effort` 0 only branches.

    Budgets are counted in steps and nodes, not seconds, so that the same input gives the same centers.
    """
    columns, taken, state, is_first = np.arange(incidence.shape[1]), [], at_zero(*incidence.shape), True
    left = np.arange(incidence.shape[0])
    while True:  # each round drops a tenth of the columns
        if not incidence.rows.sizes.all():
            return Verdict.IMPOSSIBLE
        incidence, rows, kept, forced = reduce(incidence, watch)
        taken.append(columns[forced])
        k, columns, left, size = k - len(forced), columns[kept], left[rows], len(incidence.rows.member)
        if k < min(1, len(rows)):
            return Verdict.IMPOSSIBLE
        if not len(rows):
            return np.concatenate(taken)
        if is_first and (found := _swapped(incidence, k, group[left], TUNING.first_passes, watch)) is not None:
            return np.concatenate([*taken, columns[found]])
        state, is_first = Fractional(state.multiplier[rows], state.use[kept]), False
        rounds = min(TUNING.rounds, TUNING.least_rounds + TUNING.steps // size)
        room, reduced = reduced_costs(incidence.columns, k, state, rounds, watch)
        if room < 0:
            return Verdict.IMPOSSIBLE
        useful = reduced <= room
        if useful.mean() > TUNING.worthwhile:
            part = Reduced(incidence, left, columns, np.concatenate(taken))
            answer = _by_fronts(part, k, relax, effort, watch) if effort else None
            if answer is None:
                answer = _enumerate(incidence, k, group[left], state, effort, watch)
            elif answer is Verdict.UNDECIDED and effort >= TUNING.lag:
                answer = _enumerate(incidence, k, group[left], state, effort // TUNING.lag, watch)
            return answer if isinstance(answer, Verdict) else np.concatenate([*taken, columns[answer]])
        incidence, columns = restricted(incidence, np.ones(len(rows), np.bool_), useful), columns[useful]
        state = Fractional(state.multiplier, state.use[useful])


def _swapped(incidence: Incidence, k: int, group: Places, passes: int, watch: Watch) -> Places | None:
    weight = np.ones(incidence.shape[0], np.int64)
    return RowWeighting(incidence, k, group, weight).run(passes * len(incidence.rows.member), watch)


def _by_fronts(part: Reduced, k: int, relax: Relax, effort: int, watch: Watch) -> Places | Verdict | None:
    from opuntia.solvers.setcover.frontier_search import frontier_search  # small questions do without SciPy

    return frontier_search(part.matrix, k, relax(part), effort, watch)


def _enumerate(
    incidence: Incidence, k: int, group: Places, state: Fractional, effort: int, watch: Watch
) -> Values | Verdict:
    if effort and (found := _swapped(incidence, k, group, TUNING.passes * effort, watch)) is not None:
        return found
    is_small = k <= TUNING.few_columns and len(incidence.rows.member) <= TUNING.few_entries
    steps = TUNING.steps * (1 + 2 * effort) * (TUNING.when_few if is_small else 1)
    answer = branch(incidence.columns, k, state, steps, watch)
    return (
        highs.decide(incidence, k, TUNING.nodes * effort, watch) if answer is Verdict.UNDECIDED and effort else answer
    )
