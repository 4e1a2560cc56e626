"""Frontier search: dynamic programming over partial covers, with dominance and bounds (Morin and Marsten).

It is quick where the rows lie along a strip or a tree of narrow districts, however many columns it takes.
"""

from __future__ import annotations

from typing import NamedTuple

from opuntia.base.arrays import Places
from opuntia.base.watch import Watch
from opuntia.solvers.setcover.front import Front, first_front
from opuntia.solvers.setcover.lagrangian import MARGIN
from opuntia.solvers.setcover.order import orders
from opuntia.solvers.setcover.relaxation import Relaxation
from opuntia.solvers.setcover.sets import Incidence
from opuntia.solvers.setcover.verdict import Verdict


class _Tuning(NamedTuple):
    steps: int = 15 * 10**8  # of the race, for each unit of effort
    trial: float = 1 / 16  # of those, for a first race,
    headway: float = 1 / 5  # in which the leader must place this share of the columns, or there is no second
    least_gain: float = 0.1  # of the bound, in four rounds of cuts
    narrow: float = 1 / 2  # of a race's steps, with which its leader then goes on at a fixed width
    steps_each: int = 1000  # for one partial cover
    most_words: int = 3 * 10**7  # in a front, for memory's sake
    most_bits: int = 5 * 10**8  # rows times columns, likewise
    most_columns: int = 1500  # of a cover: the eigenvectors take the cube of that


TUNING = _Tuning()


def frontier_search(
    incidence: Incidence, k: int, relaxation: Relaxation, effort: int, watch: Watch
) -> Places | Verdict | None:
    """None if this is not the way for such a cover.

    One order may be a thousand times as quick as the next, so several race: the smallest front moves.
    """
    if incidence.shape[0] * incidence.shape[1] > TUNING.most_bits or k > TUNING.most_columns:
        return None
    for steps in (TUNING.steps * effort * TUNING.trial, TUNING.steps * effort):
        _tighten(relaxation, k, watch.steps + steps / 2, watch)
        if (multipliers := relaxation.multipliers).bound > k + MARGIN:
            return Verdict.IMPOSSIBLE
        fronts = [
            first_front(incidence, multipliers, order, k, watch) for order in orders(incidence, relaxation.use, watch)
        ]
        until, widest = watch.steps + steps, TUNING.most_words // (fronts[0].board.words + 16)
        while watch.steps < until:
            turn = min(range(len(fronts)), key=lambda i: fronts[i].size)
            fronts[turn] = fronts[turn].advanced(widest, watch)
            if (answer := _answer(fronts[turn])) is not None:
                return answer
        front = min(fronts, key=lambda front: front.k)
        is_promising = k - front.k >= TUNING.headway * k
        width = min(int(steps * TUNING.narrow) // TUNING.steps_each // front.k + 1, widest)
        while (answer := _answer(front := front.advanced(width, watch))) is None:
            pass
        if answer is not Verdict.UNDECIDED:
            return answer
        if not is_promising:
            return None
    return Verdict.UNDECIDED


def _tighten(relaxation: Relaxation, k: int, until: float, watch: Watch) -> None:
    best = [relaxation.bound(k + MARGIN)]
    while best[-1] <= k + MARGIN and (watch.steps < until or len(best) < 3) and relaxation.cut():
        best.append(max(best[-1], relaxation.bound(k + MARGIN)))
        if len(best) > 4 and best[-1] - best[-5] < TUNING.least_gain:
            return


def _answer(front: Front) -> Places | Verdict | None:
    """None while it can go on."""
    if (cover := front.cover) is not None or (front.size and front.k):
        return cover
    return Verdict.IMPOSSIBLE if front.is_whole else Verdict.UNDECIDED
