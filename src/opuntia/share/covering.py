"""Maximal covering: do k columns leave no more than so much weight uncovered? The cheap ways to tell come first."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Places, Values
from opuntia.base.watch import Watch
from opuntia.setcover import highs
from opuntia.setcover.bound import Fractional, Terms, improve
from opuntia.setcover.sets import Sets, kept, transposed
from opuntia.setcover.verdict import Verdict
from opuntia.share.swaps import improved, uncovered

_MARGIN = 1e-9  # of the total weight: far above the rounding in a bound
_POOL = 300  # columns that are priced at a time, and 20 more for each of the k
_NODES = 300  # of HiGHS, for each unit of effort


class Covering(NamedTuple):
    """`columns` list their rows in order, and there are more than k of them."""

    columns: Sets
    weight: Values
    k: int
    allowed: float

    def left(self, chosen: Values) -> float:
        return float(self.weight[uncovered(self.columns, chosen, len(self.weight))].sum())


def decide(
    covering: Covering, start: Places, price: Values, effort: int, watch: Watch
) -> tuple[Places, Verdict | None]:
    """The best k columns found, and a verdict unless they will do. `price` is by row, and is improved in place.

    At `effort` 0 HiGHS is not asked.
    """
    columns, weight, k, allowed = covering
    everything = np.arange(len(columns.sizes), dtype=np.int32)
    best = improved(columns, weight, start, everything, allowed, 0, watch)
    if covering.left(best) <= allowed:
        return best, None
    room, spare, use = _room_and_spares(covering, best, price, watch)
    if room < 0:
        return best, Verdict.IMPOSSIBLE
    useful = everything[spare <= room]
    pool = useful[np.argsort(spare[useful], kind="stable")[: _POOL + 20 * k]]
    for first in (np.argsort(-use, kind="stable")[:k].astype(np.int32), best):
        found = improved(columns, weight, first, pool, allowed, (20 + 4 * k) * (1 + min(effort, 4)), watch)
        best = min(best, found, key=covering.left)
        if covering.left(best) <= allowed:
            return best, None
    if not effort:
        return best, Verdict.UNDECIDED
    answer = _exhaust(
        covering._replace(columns=kept(columns, spare <= room, np.ones(len(weight), np.bool_))), effort, watch
    )
    return (best, answer) if isinstance(answer, Verdict) else (useful[answer], None)


def _room_and_spares(covering: Covering, best: Places, price: Values, watch: Watch) -> tuple[float, Values, Values]:
    """How far the allowance lies above the bound, how much of that room each column would use up, and their use.

    With a price on each row of at most its weight, k columns leave at least the sum of the prices, less what the k
    columns that collect most collect. The prices are improved on a pool of columns, and the bound counts them all.
    """
    columns, weight, k, allowed = covering
    every_row, use, total = np.ones(len(weight), np.bool_), np.zeros(len(columns.sizes)), float(weight.sum())
    use[best], toll, bounds = 1, 0.0, []
    np.minimum(price if price.any() else weight / 2, weight, out=price)
    while True:
        collected = np.add.reduceat(price[columns.member], columns.start[:-1])
        order = np.argsort(-collected, kind="stable")
        bounds.append(price.sum() - collected[order[:k]].sum())
        watch.steps += 4 * len(columns.member)
        room = allowed + _MARGIN * total - bounds[-1]
        if room < 0 or _has_settled(bounds, room):
            return room, collected[order[k - 1]] - collected, use
        pool = use > 1e-4
        pool[order[: _POOL + 20 * k]] = True
        scale = max(toll or collected[order[k - 1]], total / k / 200)  # so that a column costs about 1
        state, terms = Fractional(price / scale, use[pool]), Terms(np.ones(len(weight)), weight / scale, np.ones(1), k)
        terms.toll[0] = (toll or scale) / scale
        improve(kept(columns, pool, every_row), terms, state, 200, np.inf, watch)
        np.clip(state.price * scale, 0, weight, out=price)
        use[pool], toll = state.use, float(terms.toll[0]) * scale


def _has_settled(bounds: list[float], room: float) -> bool:
    """The bounds have stopped rising fast enough, and the last is about the best."""
    is_slow = len(bounds) > 4 and 4 * (bounds[-1] - max(bounds[:-2])) < room
    return len(bounds) > 40 or (is_slow and bounds[-1] >= max(bounds) - room / 8)


def _exhaust(covering: Covering, effort: int, watch: Watch) -> Values | Verdict:
    """HiGHS chooses columns, and rows to give up. It is allowed a little more than its tolerances could hide.

    So its proof holds, and its choice is counted again. One that falls short has given up rows that cannot all be.
    """
    columns, weight, k, allowed = covering
    count, spared = len(columns.sizes), np.flatnonzero(weight <= allowed)
    rows = transposed(columns, len(weight))
    lists: list[Values] = [*np.split(rows.member, rows.start[1:-1]), np.arange(count)]
    for column, row in enumerate(spared.tolist(), count):
        lists[row] = np.append(lists[row], column)
    cost = np.append(np.zeros(count), weight[spared] * (1000 / allowed) if len(spared) else [])
    most = [np.inf] * len(weight) + [k]
    for _ in range(20 * effort):
        by_row = Sets(np.cumsum([0, *map(len, lists)]), np.concatenate(lists).astype(np.int32))
        least = (np.arange(len(lists)) < len(weight)).astype(np.float64)
        program = highs.Program(transposed(by_row, len(cost)), cost, least, np.array(most, np.float64))
        answer = highs.within(program, 1000.01, _NODES * effort, watch)
        if isinstance(answer, Verdict):
            return answer
        chosen = np.flatnonzero(answer[:count])
        if len(chosen) <= k and covering.left(chosen) <= allowed:
            return chosen
        given_up = np.flatnonzero(uncovered(columns, chosen, len(weight))[spared])
        if len(chosen) > k or weight[spared[given_up]].sum() <= allowed:
            break
        heaviest = given_up[np.argsort(-weight[spared[given_up]], kind="stable")]
        lists.append(count + heaviest[: np.count_nonzero(np.cumsum(weight[spared[heaviest]]) <= allowed) + 1])
        most.append(len(lists[-1]) - 1)
    return Verdict.UNDECIDED
