"""A cactus is solved in floats. It is then proved in whole numbers, if that is asked for or floats were too coarse."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

from opuntia.base.numbers import Number, as_fraction
from opuntia.base.outcome import Outcome
from opuntia.base.watch import Watch
from opuntia.questions.posing.network_setting import NetworkSetting
from opuntia.solvers.cactus.precision import least_trusted
from opuntia.solvers.cactus.problem import Estimate, beyond_all
from opuntia.solvers.cactus.proof import prove
from opuntia.solvers.cactus.solver import Results, solve_cactus
from opuntia.solvers.cactus.sweep import OUT_OF_REACH, Sweeper


class OnCactus:
    def __init__(self, setting: NetworkSetting, watch: Watch) -> None:
        self._setting, self._watch = setting, watch

    def least_costs(self, ks: Sequence[int], reached: Number = math.inf) -> Iterator[tuple[Sequence[int], Outcome]]:
        """All of `ks` are known to reach the cost `reached`. Each outcome holds for the ks beside it."""
        watch = self._watch
        for alike, guide in self._in_floats(ks, float(reached)):
            if isinstance(guide, Outcome) and (watch.interrupted or not self._setting.options.exact):
                yield alike, guide
            else:
                try:
                    yield from self._in_integers(alike, guide, reached)
                except KeyboardInterrupt:
                    if isinstance(guide, Estimate):
                        raise
                    watch.interrupted = True
                    yield alike, guide
            if watch.interrupted:
                return

    def fewest(self, cost: Number) -> tuple[int, Outcome]:
        """`cost` is not below the floor."""
        setting, count = self._setting, OUT_OF_REACH
        cost = min(cost, beyond_all(setting.floats))
        if not setting.options.exact and cost >= least_trusted(setting.floats.cactus):
            count = Sweeper(setting.floats.cactus).on_numbers(float(cost))[0]
        if count == OUT_OF_REACH:  # of floats, at least
            cost = max(as_fraction(cost), setting.floor(exact=True)[1])
            count = Sweeper(setting.integers.cactus).on_lines(cost / setting.unit).count
        self._watch.tests += 1
        return count, next(self.least_costs([count], cost))[1]

    def _in_floats(self, ks: Sequence[int], reached: float) -> Results:
        if self._setting.options.method == "parametric":
            from opuntia.solvers.cactus.parametric import solve_parametric

            return solve_parametric(self._setting.floats, ks, self._watch, reached)
        return solve_cactus(self._setting.floats, ks, self._watch, reached)

    def _in_integers(
        self, ks: Sequence[int], guide: Outcome | Estimate, reached: Number
    ) -> Iterator[tuple[Sequence[int], Outcome]]:
        """Costs that floats cannot tell apart may differ, so each k has its own proof while there is time."""
        unit, stats = self._setting.unit, {**guide.stats, "arithmetic": "exact"}
        guess = as_fraction(min(guide.cost * (1 + 1e-13), reached)) / unit
        known = as_fraction(guide.refuted * (1 - 1e-9) if isinstance(guide, Outcome) else 0)  # floats are good to 1e-9
        for done, k in enumerate(ks, 1):
            found = prove(self._setting.integers, k, guess, unit, self._watch, known / unit)
            guess = Fraction(found.cost)
            outcome = Outcome(guess * unit, max(found.refuted * unit, known), found.placement, stats)
            if not guess:  # no more centers do better than 0
                yield ks[done - 1 :], outcome
                return
            yield [k], outcome
            if self._watch.expired and ks[done:] and outcome.cost <= 2 * known:
                yield ks[done:], outcome._replace(refuted=known)
                return
