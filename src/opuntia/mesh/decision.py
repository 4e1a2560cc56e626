"""The feasibility test on the core: a set cover on few clients, joined by those that its answer fails."""

from __future__ import annotations

import numpy as np

from opuntia.base.arrays import Places, Values, places
from opuntia.base.watch import Watch
from opuntia.mesh.balls import grow, joined, packing
from opuntia.mesh.columns import candidates
from opuntia.mesh.core import Fold, Mesh, Points
from opuntia.setcover.solver import set_cover
from opuntia.setcover.verdict import Verdict


class Decider:
    """Remembers, from one test to the next, which clients mattered and which of them shared a center."""

    def __init__(self, mesh: Mesh, watch: Watch) -> None:
        self.mesh, self.watch = mesh, watch
        self.active = np.zeros(mesh.size, np.bool_)
        self.covers = 0
        self.nearly: Points | None = None  # of the last test's covers, the one that failed its clients by least
        self._group = places(mesh.size)

    def decide(self, fold: Fold, k: int, effort: int) -> Points | Verdict:
        """Points in the core that serve all who wait, and that make at most k centers with the fringe's."""
        mesh, k, self.nearly, least = self.mesh, k - fold.centers, None, 0.0
        if k < 0 or len(apart := packing(mesh, fold, k)) > k:
            return Verdict.IMPOSSIBLE
        if len(fold.waiting) <= k:
            return mesh.at_vertices(fold.waiting)
        if self.active.sum() <= k:
            self.active[apart] = True
        clients = fresh = fold.waiting[self.active[fold.waiting]]
        balls = grow(mesh, fresh, fold.need, 0)
        while not self.watch.expired:
            points, matrix = candidates(mesh, balls, len(clients))
            self.covers += 1
            chosen = set_cover(matrix, k, self._group[clients], effort, self.watch)
            if isinstance(chosen, Verdict):
                return chosen
            points = points.take(chosen)
            distance, seed = mesh.nearest(points)
            self._group = seed // 2
            failed = fold.waiting[(distance > fold.need)[fold.waiting] & ~self.active[fold.waiting]]
            if not len(failed):
                return points
            if (share := (fold.need[failed] / distance[failed]).min()) > least:
                self.nearly, least = points, share
            fresh = self._worst(failed, distance, fold, max(k, len(clients) // 4, 4))
            self.active[fresh] = True
            balls = joined(balls, grow(mesh, fresh, fold.need, len(clients)))
            clients = np.append(clients, fresh)
        return Verdict.UNDECIDED

    def _worst(self, failed: Places, distance: Values, fold: Fold, most: int) -> Places:
        """The worst failed client of each center, and failed clients that lie apart from each other."""
        worst_first = failed[np.argsort(fold.need[failed] / distance[failed], kind="stable")]
        one_each = worst_first[np.unique(self._group[worst_first], return_index=True)[1]]
        return np.union1d(one_each, packing(self.mesh, fold._replace(waiting=failed), most))
