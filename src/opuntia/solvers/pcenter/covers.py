"""Row weighting local search over a sequence of set covers, which hand on their centers, rows and weights."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Indices, Places
from opuntia.solvers.pcenter.row_generation import RowGeneration
from opuntia.solvers.search.goals import Goal
from opuntia.solvers.search.ground import Demand, Ground, Plan, Points
from opuntia.solvers.search.rule import Report
from opuntia.solvers.setcover.row_weighting import RowWeighting

_MEAN_WEIGHT = 8  # that rows take into a new cover, at most, so that old lessons fade


class Cover(NamedTuple):
    """A row for each of `clients` and a column for each of `points`, with `size` entries."""

    clients: Places
    points: Points
    weight: Indices
    size: int
    search: RowWeighting


class Covers:
    """`best` is the best plan so far, and `latest` the answer to the last cover, which may fail other clients."""

    def __init__(self, ground: Ground, goal: Goal, best: Plan, clients: Places) -> None:
        self.ground, self.goal, self.best, self.latest = ground, goal, best, best.points
        self.rows = RowGeneration(ground)
        self.rows.admit(clients)

    @property
    def value(self) -> float:
        return self.goal.value(self.best)

    def pose(self, demand: Demand, k: int) -> Cover | None:
        """None if a row has no column."""
        clients, points, incidence = self.rows.pose(demand)
        if not incidence.rows.sizes.all():
            return None
        weight, size = self.rows.weight[clients], len(incidence.rows.member)
        most = _MEAN_WEIGHT * len(weight)
        weight = np.maximum(weight * most // max(weight.sum(), most, 1), 1)
        self.ground.watch.spend(looks=20 * size, calls=10)
        return Cover(clients, points, weight, size, RowWeighting(incidence, k, self.rows.group[clients], weight))

    def solve(self, cover: Cover, steps: int) -> bool:
        """Whether so many more steps solve it."""
        if (chosen := cover.search.run(steps, self.ground.watch)) is not None:
            self.rows.weight[cover.clients], self.latest = cover.weight, cover.points.take(chosen)
        return chosen is not None

    def add_rows(self, demand: Demand, most: int) -> float:
        """For clients whom `latest` fails. Returns about the demand's cost over its own: 1 if it fails nobody."""
        return self.rows.attend(self.latest, demand, most)

    def offer(self, points: Points, demand: Demand, serves: bool) -> bool:
        """Whether their plan is the best yet."""
        plan = self.ground.plan(points, demand, serves)
        if is_better := self.goal.value(plan) < self.value:
            self.best = plan
        return is_better

    def report(self, stalled: bool = False) -> Report:
        return Report(self.ground.watch.steps, self.best, stalled, self.rows.covers, self.rows.clients)
