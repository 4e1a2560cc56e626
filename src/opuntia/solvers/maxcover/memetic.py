"""A memetic search (Moscato) with two members: anneal a fresh placement, and cross it with the best by regions."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Places
from opuntia.base.distances import Seeds, dijkstra, planted
from opuntia.base.watch import Watch
from opuntia.solvers.maxcover.annealing import Annealing, Cooling
from opuntia.solvers.maxcover.covering import Covering
from opuntia.solvers.search.ground import Plan


class _Tuning(NamedTuple):
    hot: float = 0.08  # for a fresh placement: enough to forget the start
    mends_from: int = 200  # sweeps. After fewer, a longer cooling gains more than mending
    region: int = 5  # centers, at least. At most it has half of all
    grafts: float = 0.6  # of the mends, that take a region from the other placement
    jumps: float = 0.25  # that move an idle center far. The rest only anneal a region again
    graft: Cooling = Cooling(30, 0.015)  # enough to close the seam
    again: Cooling = Cooling(100, 0.06)


TUNING = _Tuning()


class Memetic:
    def __init__(self, covering: Covering, start: Places, enough: float, watch: Watch) -> None:
        self.covering, self._enough, self._watch = covering, enough, watch
        self.incumbent, self._rng = Annealing(covering, start, enough, watch), np.random.default_rng(watch.steps)

    def round(self, sweeps: int, start: Places | None = None, hot: float = TUNING.hot) -> Iterator[None]:
        """It yields after each slice of the work."""
        start, before = self.incumbent.best if start is None else start, self._watch.steps
        fresh = Annealing(self.covering, start, self._enough, self._watch)
        yield from fresh.cool(Cooling(sweeps, hot), start, len(start), forgets=True)
        steps = (self._watch.steps - before) * (sweeps >= TUNING.mends_from and len(start) > TUNING.region)
        yield from self._mend(fresh, self.incumbent.best, steps)
        if fresh.missed < self.incumbent.missed:
            self.incumbent, fresh = fresh, self.incumbent
        yield from self._mend(self.incumbent, fresh.best, steps)

    def _mend(self, annealing: Annealing, other: Places, steps: int) -> Iterator[None]:
        covering, rng, k, until = self.covering, self._rng, len(other), self._watch.steps + steps
        hops = np.ones(len(covering.near.arcs))
        while self._watch.steps < until and not annealing.is_done:
            chosen, kind, size = (
                annealing.best.copy(),
                rng.random(),
                int(rng.integers(TUNING.region, k // 2 + TUNING.region)),
            )
            middles = chosen[rng.integers(k, size=1)]
            if kind < TUNING.jumps:
                idle = np.argsort(covering.losses(chosen))[int(k * rng.random() ** 3)]
                middles, chosen[idle] = np.append(middles, chosen[idle]), middles[0]
            seeds = planted(covering.runs.columns, Seeds(middles, np.zeros(len(middles))))
            away = dijkstra(covering.near, hops, seeds).distance
            self._watch.spend(settles=covering.runs.columns, calls=10)
            chosen, nearest = (each[np.argsort(away[each] + rng.random(k))] for each in (chosen, other))
            if kind > 1 - TUNING.grafts:
                chosen[:size] = nearest[:size]
                yield from annealing.cool(TUNING.graft, chosen, min(size + size // 2 + TUNING.region, k))
            else:
                yield from annealing.cool(TUNING.again, chosen, min(size // 2 + TUNING.region, k))


def start_for(covering: Covering, plan: Plan, k: int) -> Places:
    """k columns: those at the plan's points, less the idlest or with more from all over."""
    chosen = pruned(covering, np.unique(covering.column_at[plan.points.vertex]), k, np.inf)
    k = min(k, covering.runs.columns)
    return np.append(chosen, np.linspace(0, covering.runs.columns - 1, k - len(chosen))).astype(np.int32)


def pruned(covering: Covering, chosen: Places, least: int, allowed: float) -> Places:
    """Drop the idlest columns, for as long as more than `least` are left and they miss no more than is `allowed`."""
    stride = len(chosen)
    while len(chosen) > least and stride:
        stride = min(stride, (len(chosen) - least + 7) // 8)
        fewer = chosen[np.sort(np.argsort(covering.losses(chosen), kind="stable")[stride:])]
        chosen, stride = (fewer, stride) if covering.missed(fewer) <= allowed else (chosen, stride // 2)
    return chosen
