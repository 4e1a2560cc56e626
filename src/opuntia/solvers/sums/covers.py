"""Plans for tests: local search on the rows so far, in turn with finding those that its answer fails."""

from __future__ import annotations

import numpy as np

from opuntia.base.arrays import Values
from opuntia.base.watch import Watch
from opuntia.solvers.sums.assignment import spare_for
from opuntia.solvers.sums.core import Core
from opuntia.solvers.sums.problem import Marks
from opuntia.solvers.sums.rows import Rows
from opuntia.solvers.sums.weighting import covered

_CROWDS = 30  # rows of more than one client that are kept, and one more for every ten centers
_LEAST_SPARE = 0.03  # below which none is asked for, and no margin: the places may be just enough
_MARGIN = 0.3  # of a center, for such a row. Sites that only just meet it fail the next one that is like it


class Covers:
    """It keeps its rows and their weights. Each center has `spare` room, in clients, so that whole ones will fit."""

    def __init__(self, clients: int, centers: int, random: np.random.Generator) -> None:
        self._rows, self._random, self.spare = Rows(clients, random), random, spare_for(clients, centers)

    @property
    def fines(self) -> Values:
        """By client."""
        return (self._rows.weight * self._rows.is_single) @ self._rows.sets

    def sought(self, core: Core, is_open: Marks, ease: float, steps: int, watch: Watch) -> tuple[bool, Marks]:
        """Whether it found sites that serve all, and those at the end. With no `ease` it asks for no margin.

        Only the search counts against the `steps`, since finding more rows is no sign of failure.
        """
        self.spare *= self.spare > _LEAST_SPARE
        until, rows = watch.steps + 1.4 * steps, self._rows
        rows.pose(core.spared(self.spare), watch)
        rows.weight = np.sqrt(rows.weight)  # or new rows would count for too little beside the old
        while steps > 0 and watch.steps < until:
            rows.turn += 1
            rows.weight = np.maximum(rows.weight, 1)
            if (is_bare := rows.is_bare).any():
                rows.weight[is_bare] += rows.weight.max()
                break
            before, began, margin = rows.weight.copy(), watch.steps, _MARGIN * ease * (self.spare > 0) * ~rows.is_single
            is_met, is_open = covered(rows.covering, margin, is_open, rows.weight, steps, self._random, watch)
            steps, rows.used[rows.weight > before] = steps - (watch.steps - began), rows.turn
            if len(too_old := np.sort(rows.used[~rows.is_single])[: -_CROWDS - int(is_open.sum()) // 10]):
                rows.keep(rows.is_single | (rows.used >= too_old[-1]))
            if is_met and not rows.add_short(1.0 * is_open, watch) | rows.add_crowded(1.0 * is_open, watch):
                return True, is_open
        self.spare *= 0.9
        return False, is_open
