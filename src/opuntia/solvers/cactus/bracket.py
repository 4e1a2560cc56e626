"""What a search knows of the optimum, and which cost it should test next."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from opuntia.solvers.cactus.lines import Flip
from opuntia.solvers.cactus.sweep import Sweeper


class _Guesses(NamedTuple):
    narrow: float = 0.8  # the width at which shrinking is first worth a try
    close: float = 0.1  # the most width of a step, and of a bracket that is swept on lines
    plain_tests: int = 4  # before the first sweep on lines
    near_even: float = 0.9  # of the even cost, or of k: what lies nearer tells nothing new
    at_even: float = 0.98
    longer_up: int = 4  # times the last step, if that fell short
    longer_down: int = 20
    fall: float = 0.8  # of the cost that the count suggests, while there is no lower end
    overshoot: float = 0.1  # the most that a probe is drawn to the middle, for the width and for chance:
    for_width: float = 1 / 8
    for_chance: float = 0.3
    apart: float = 3  # errors to each side, for a pair of probes


GUESSES = _Guesses()


class End(NamedTuple):
    """One end of a bracket, with the count of centers on its outer side."""

    cost: float
    centers: int
    pin: Flip | None = None


@dataclass
class Bracket:
    """The optima for all of `ks` lie between `low` and `high`, where `sweeper` stands for the whole cactus.

    Widths and steps are logarithms of ratios. All below `sweeper` is guesswork, which can cost only time.
    """

    ks: Sequence[int]
    low: End
    high: End
    sweeper: Sweeper
    even: float = 0.0  # the cost of centers spread evenly over the whole length
    step: float = 0.0  # the optimum is expected this far above `low`, or if negative, below `high`
    shrink_at: float = GUESSES.narrow  # the width at which shrinking is next worth a try
    lines_at: float = math.inf  # the width below which a sweep on lines pays
    relaxed: bool = False  # the bound from centers anywhere has been tried
    twin: Sweeper | None = None  # for the second of a pair of probes
    widths: tuple[float, ...] = ()  # before each test so far

    @property
    def width(self) -> float:
        return math.log(min(self.high.cost / self.low.cost, 1e300)) if self.low.cost else math.inf

    @property
    def wants_lines(self) -> bool:
        is_late = self.width < GUESSES.close and len(self.widths) >= GUESSES.plain_tests
        return self.width <= self.lines_at and (self.step != 0 or is_late)

    def probes(self, in_pairs: bool) -> list[float]:
        """The next cost to test, or two. The count of centers is close to a power of the cost."""
        low, high, width, widths = self.low, self.high, self.width, self.widths
        wanted = self.ks[len(self.ks) // 2] + 0.5
        if not widths and low.cost < self.even < GUESSES.near_even * high.cost:
            return [self.even]
        if GUESSES.at_even * self.even < high.cost <= self.even and high.centers >= GUESSES.near_even * self.ks[-1]:
            # As on a path or a ring, where the optimum is only a few edges' worth lower.
            self.even, self.step = 0.0, -wanted / len(self.sweeper.cactus.weight)
        if 0 < abs(self.step) < min(width / 2, GUESSES.close):
            step, self.step = self.step, self.step * (GUESSES.longer_up if self.step > 0 else GUESSES.longer_down)
            return [(low if step > 0 else high).cost * math.exp(step)]
        if not low.cost:
            boldest = 2.0 ** -min(64, 2 ** max(0, len(widths) - 1))  # so that any scale is reached in few steps
            return [high.cost * max(GUESSES.fall * min(high.centers / wanted, 1), boldest)]
        shares = [1 / 3, 2 / 3] if in_pairs else [0.5]
        if low.centers - high.centers > 2 and not (len(widths) >= 2 and width > widths[-2] / 2):
            share = math.log(low.centers / wanted) / math.log(low.centers / max(high.centers, 0.25))
            # Overshoot by about the error to expect, so that the far end moves too.
            error = GUESSES.for_width * width + GUESSES.for_chance / math.sqrt(low.centers - high.centers)
            apart = min(error * math.sqrt(share * (1 - share)) * GUESSES.apart, share / 2, (1 - share) / 2)
            drawn = share + (0.5 - share) * min(GUESSES.overshoot, error)
            shares = [share - apart, share + apart] if in_pairs else [drawn]
        return [low.cost * math.exp(width * share) for share in shares]
