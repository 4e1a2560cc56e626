"""Polish an outcome, in the arithmetic that it was found in and within the time that was kept for it."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any

import numpy as np

from opuntia.base.arrays import Values, is_exact
from opuntia.base.outcome import TOLERANCE, Outcome
from opuntia.base.shares import within
from opuntia.base.watch import OutOfTime, Watch
from opuntia.cactus.problem import Placement, at_sites, at_vertices, cost_of
from opuntia.polish.rounds import Polishing
from opuntia.polish.terrains import MatrixTerrain, NetworkTerrain, Terrain
from opuntia.questions.matrix_setting import MatrixSetting
from opuntia.questions.setting import Setting

_STEPS = 3e7  # for one placement, or a tenth of what its search took
_KEPT_TIME = 0.1  # of a time limit, at most


class Polisher:
    """Making one takes its share of the time away from `watch`. A long curve polishes each placement less."""

    def __init__(self, setting: Setting | MatrixSetting, watch: Watch, placements: int) -> None:
        self._setting, self._watch, self._own = setting, watch, Watch()
        self._own.deadline, self._steps, self._searched = watch.deadline, _STEPS * min(4 / placements, 1), 0
        self._tables: dict[bytes, Values] = {}
        if setting.options.polish or setting.options.use_all:
            self._terrain = _terrain_of(setting, watch.threads)  # now, so that the second core can prepare it
        if setting.options.polish and watch.deadline < math.inf:
            watch.deadline -= min(_KEPT_TIME * watch.seconds_left, placements * (0.4 + len(setting.mass) / 2e6))

    def polish(self, outcome: Outcome, k: int) -> Outcome:
        options = self._setting.options
        if self._watch.interrupted or not (options.use_all or (options.polish and not self._own.expired)):
            return outcome
        steps, self._searched = max(self._steps, (self._watch.steps - self._searched) / 10), self._watch.steps
        try:
            start, weight, mass = self._in_floats(outcome.placement), self._weight, self._setting.mass
            if options.leaves_out:
                weight = weight * (self._trips(start) <= outcome.cost * (1 + TOLERANCE))
                mass = mass * weight
            in_integers = outcome.stats.get("arithmetic") == "exact"
            work = Polishing(self._terrain, weight, mass, start, float(outcome.cost), not in_integers, outcome.nearest)
            try:
                if options.use_all:
                    work.fill(k)
                if options.polish:
                    work.run(steps, self._own, self._tables)
                if options.use_all:
                    work.fill(k)
            except OutOfTime:
                pass
            except KeyboardInterrupt:
                self._watch.interrupted = True
            return self._exactly(outcome, work) if in_integers else self._roughly(outcome, start, work)
        except KeyboardInterrupt:
            self._watch.interrupted = True
            return outcome

    @property
    def _weight(self) -> Values:
        setting = self._setting
        return setting.floats.cactus.weight if isinstance(setting, Setting) else setting.trips.weight

    def _trips(self, placement: Placement) -> Values:
        distance, built = self._terrain.nearest(placement).distance, self._terrain.built
        return np.minimum(distance, built) if len(built) else distance

    def _in_floats(self, placement: Any) -> Placement:
        setting = self._setting
        if isinstance(setting, MatrixSetting):
            return at_vertices(placement, setting.mass)
        if not is_exact(placement.distance):
            return placement
        placement = at_sites(setting.integers, placement)
        distance, rest = (
            (lengths * setting.unit_of_length).astype(float) for lengths in (placement.distance, placement.rest)
        )
        return placement._replace(distance=distance, rest=rest)

    def _roughly(self, outcome: Outcome, start: Placement, work: Polishing) -> Outcome:
        """A cost that was not optimal may have fallen."""
        setting, paid = self._setting, work.paid
        if setting.options.leaves_out:
            (paid, mean), (_, before) = self._share_of(work.placement), self._share_of(start)
            if mean > before and len(work.origin) == len(start.edge):  # far clients have come within the cost
                return outcome
        cost = paid if paid < outcome.cost * (1 - TOLERANCE) else outcome.cost
        placement = work.placement if isinstance(setting, Setting) else work.placement.vertex
        return outcome._replace(cost=cost, placement=placement, nearest=None)

    def _share_of(self, placement: Placement) -> tuple[float, float]:
        """The cost, and the mean trip of those within it."""
        is_client = self._setting.mass > 0
        trip, mass = self._trips(placement)[is_client], self._setting.mass[is_client]
        cost = within(trip, mass, self._setting.options.share or 1)
        served = trip <= cost * (1 + 1e-9)
        return cost, float(np.average(trip[served], weights=mass[served])) if served.any() else 0.0

    def _exactly(self, outcome: Outcome, work: Polishing) -> Outcome:
        """A center is where it was, or at a vertex. Floats cannot tell a tie from a near miss, so all is checked."""
        setting, stayed = self._setting, work.origin[work.origin >= 0]
        assert isinstance(setting, Setting)
        if len(stayed) == len(work.origin):
            return outcome
        moved = at_vertices(work.placement.vertex[work.origin < 0], outcome.placement.distance)
        placement = outcome.placement.take(stayed).joined(moved)
        paid = Fraction(cost_of(setting.integers, placement)) * setting.unit
        return outcome._replace(cost=paid, placement=placement) if paid <= outcome.cost else outcome


def _terrain_of(setting: Setting | MatrixSetting, threads: int) -> Terrain:
    if isinstance(setting, Setting):
        return NetworkTerrain(setting.floats, threads)
    trips = setting.trips
    return MatrixTerrain(trips.costs, trips.sites, trips.built, trips.home, trips.away)
