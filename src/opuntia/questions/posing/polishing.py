"""Polish an outcome, in the arithmetic that it was found in and within the time that was kept for it."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Values, is_exact
from opuntia.base.outcome import Outcome, Placement
from opuntia.base.watch import OutOfTime, Watch
from opuntia.questions.posing.network_setting import NetworkSetting
from opuntia.questions.posing.setting import Setting
from opuntia.solvers.cactus.problem import cost_of
from opuntia.solvers.polish.rounds import Polishing


class _Tuning(NamedTuple):
    steps: float = 3e7  # for one placement, if there are at most `full` of them
    full: int = 4
    after_search: float = 0.1  # or this share of the steps that its search took, if that is more
    kept_time: float = 0.1  # of a time limit, at most
    seconds: float = 0.4  # that are kept for each placement, and one more for so many `places`
    places: float = 2e6


TUNING = _Tuning()


class Polisher:
    """Making one takes its share of the time away from `watch`. A long curve polishes each placement less."""

    def __init__(self, setting: Setting, watch: Watch, placements: int) -> None:
        self._setting, self._watch, self._own, self._searched = setting, watch, watch.aside(0), 0
        self._steps = TUNING.steps * min(TUNING.full / placements, 1)
        self._tables: dict[bytes, Values] = {}
        if setting.options.polish or setting.options.use_all:
            self._terrain = setting.terrain()  # now, so that the second core can prepare it
        if setting.options.polish and watch.deadline < math.inf:
            wanted = placements * (TUNING.seconds + len(setting.weight) / TUNING.places)
            watch.deadline -= min(TUNING.kept_time * watch.seconds_left, wanted)

    @property
    def is_wanted(self) -> bool:
        options = self._setting.options
        return not self._watch.interrupted and (options.use_all or (options.polish and not self._own.expired))

    def polish(self, outcome: Outcome, k: int, is_served: Values | None = None) -> Outcome:
        """Nobody comes to pay more than the outcome's cost. If only some places are served, the rest do not count."""
        setting, options, watch = self._setting, self._setting.options, self._watch
        steps, self._searched = max(self._steps, TUNING.after_search * (watch.steps - self._searched)), watch.steps
        weight, mass, start = setting.weight, setting.mass, outcome.placement
        if is_served is not None:
            weight, mass = weight * is_served, mass * is_served
        if in_integers := is_exact(start.distance):
            assert isinstance(setting, NetworkSetting)
            start = setting.in_floats(start)
        work = Polishing(self._terrain, weight, mass, start, float(outcome.cost), not in_integers, outcome.nearest)
        try:
            if options.use_all:
                work.fill(k)
            if options.polish:
                work.run(steps, self._own, self._tables)
            if options.use_all:
                work.fill(k)
        except (OutOfTime, KeyboardInterrupt) as stop:
            watch.stopped_by(stop)
        if in_integers and isinstance(setting, NetworkSetting):
            return _exactly(setting, outcome, work)
        return outcome._replace(placement=work.placement, nearest=work.found)


def _exactly(setting: NetworkSetting, outcome: Outcome, work: Polishing) -> Outcome:
    """A center is where it was, or at a vertex. Floats cannot tell a tie from a near miss, so all is checked."""
    stayed, moved = work.origin[work.origin >= 0], work.placement.anchor[work.origin < 0]
    if not len(moved):
        return outcome
    placement = outcome.placement.take(stayed).joined(Placement(moved, np.zeros(len(moved), object)))
    paid = Fraction(cost_of(setting.integers, placement)) * setting.unit
    return outcome._replace(cost=paid, placement=placement) if paid <= outcome.cost else outcome
