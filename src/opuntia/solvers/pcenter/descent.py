"""The primal heuristic for the p-center: set covers at ever lower *aims*, by local search with row generation.

An aim lies a stride below the best value. The stride grows after cheap wins and shrinks after failures, down to the
*last* aim, at which any gain will do. That one is never given up: it only reports that the descent has stalled.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator

from opuntia.base.watch import SLICE
from opuntia.solvers.pcenter.covers import Cover, Covers
from opuntia.solvers.pcenter.crowds import NEAR, among_crowds, is_crowded
from opuntia.solvers.search.goals import LeastCost
from opuntia.solvers.search.rule import NEVER, Report

_FIRST, _LEAST, _MOST = 0.15, 0.002, 0.5  # strides, as shares of the best value. Below the least comes the last aim
_LONG = 10**8  # steps. In a shorter search, a proof is likely to be cheaper than more swaps


class CoverDescent:
    """It hears nothing from outside, so its reports are the same however they are read. No plan is below `low`."""

    def __init__(self, covers: Covers, low: float) -> None:
        self._covers, self._goal, self._watch, self._low = covers, covers.goal, covers.ground.watch, low
        self._may_crowd = isinstance(covers.goal, LeastCost)  # once

    def __iter__(self) -> Iterator[Report]:
        """It ends only where nothing better can exist, with a report that nobody need wait beyond."""
        covers, goal, stride, least, wins = self._covers, self._goal, _FIRST, _LEAST, 0
        while (high := covers.value) and (last := goal.below(high)) >= self._low:
            aim = goal.below(high, max(high * (1 - stride), (high + self._low) / 2)) if stride >= least else last
            before = self._watch.steps
            if (yield from self._reach(aim, is_last=aim == last)):
                wins += 1
                if aim == last and 1 - covers.value / high < stride / 8:
                    least = stride  # a large fringe has countless tiny gains, and it would creep through them all
                elif wins >= 2 and self._watch.steps - before < before / 8:
                    stride = min(max(1.5 * stride, least), _MOST)
            elif aim == last:
                break
            elif self._is_for_crowds(aim, high):
                self._may_crowd = False
                yield from among_crowds(covers, goal.test(aim).k, covers.value * (1 - _FIRST))
                stride, wins = NEAR, 0
            else:
                stride, wins = (1 - aim / high) / 3, 0
            yield covers.report()
        yield covers.report(stalled=True)._replace(steps=NEVER)

    def _is_for_crowds(self, aim: float, high: float) -> bool:
        return self._may_crowd and aim < high * (1 - NEAR) and is_crowded(self._covers, self._goal.test(aim).k)

    def _reach(self, aim: float, is_last: bool) -> Generator[Report, None, bool]:
        """Whether a better plan was found: one that serves all at this aim, or a near miss that gets half way."""
        covers, (cost, k, _) = self._covers, self._goal.test(aim)
        demand = covers.ground.demand(cost)
        k -= demand.spent
        if k < min(1, len(demand.waiting)):
            return False
        covers.add_rows(demand, k)
        nearest, nearest_miss, began = 0.0, covers.latest, self._watch.steps
        while (cover := covers.pose(demand, k)) is not None:
            if not (yield from self._solve(cover, _budget(cover.size, k, began, is_last), is_last)):
                if nearest:
                    covers.offer(nearest_miss, demand, serves=False)
                return False
            if (share := covers.add_rows(demand, k)) == 1:
                return covers.offer(covers.latest, demand, serves=True)
            if not is_last and self._is_for_crowds(aim, covers.value):
                return False
            if share > nearest:
                nearest, nearest_miss = share, covers.latest
                is_halfway = not is_last and cost / share <= (cost + covers.best.cost) / 2
                if is_halfway and covers.offer(nearest_miss, demand, serves=False):
                    return True
            yield covers.report()
        return False

    def _solve(self, cover: Cover, steps: int, is_last: bool) -> Generator[Report, None, bool]:
        """Whether so many steps solve it. At the last aim it goes on, stalled."""
        watch, until = self._watch, self._watch.steps + steps
        while not self._covers.solve(cover, min(until - watch.steps, SLICE) if watch.steps < until else SLICE):
            if watch.steps >= until and not is_last:
                return False
            yield self._covers.report(stalled=watch.steps >= until)
        return True


def _budget(size: int, k: int, steps: int, is_last: bool) -> int:
    """Some passes over a cover's `size` entries. The last aim also gets a part of all `steps` so far."""
    passes, part = min(50 + size // 20, 1000), 4
    if steps <= _LONG:
        passes, part = min(passes, 12 * k), 16
    return size * passes + is_last * steps // part
