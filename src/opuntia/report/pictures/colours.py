"""The colours of a map, in a picture and on a page."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Indices, Values
from opuntia.base.shares import REACHED
from opuntia.base.wording import brief, printable, with_unit
from opuntia.model.solution import Solution
from opuntia.report.pieces import reach
from opuntia.report.summary import terms

# From short trips to long, ever darker. No red, which marks the trips that are too long.
RAMP = ("#a8d48c", "#5cbfa6", "#3a9bc9", "#3468bd", "#5636a8", "#2d0f4e")
FULL = 0.99  # of a capacity: whole clients seldom fill the last of it
_ROOMY = 2  # a limit of more times the longest trip would leave all trips one colour


class Colours(NamedTuple):
    ink: str = "#1d2329"
    grey: str = "#68717a"
    paper: str = "#fbfbf9"
    idle: str = "#c6cacf"
    border: str = "#e3d2a6"
    new: str = "#ffc20a"
    alarm: str = "#e01b1b"
    marked: str = "#e0219a"
    full: str = "#6b3410"
    better: str = "#1273c4"
    worse: str = "#e01b1b"


COLOURS = Colours()


class Bands(NamedTuple):
    """Band i + 1 has the trips up to `tops[i]`, and the last all longer ones. Band 0 is farther than any client."""

    tops: list[float]
    colours: list[str]
    labels: list[str]

    def of(self, trips: Values, farthest: float) -> Indices:
        band = 1 + np.searchsorted(np.array(self.tops) * REACHED, trips.astype(float))
        return np.where(trips > max(farthest, self.tops[-1]) * REACHED, 0, band)


def bands_of(solution: Solution) -> Bands:
    """Round steps up to the longest trip that is served. A sliver at the end joins the last."""
    longest = terms.trips_of_all(solution.network, solution.assignment)[1]
    if terms.leaves_out(solution) and reach(solution) <= _ROOMY * longest:
        longest = reach(solution)
    step = round_step(longest / (len(RAMP) + 0.5)) if longest else 1.0
    tops = [step * i for i in range(1, len(RAMP)) if step * (i + 0.3) < longest]
    texts = [brief(top) for top in (*tops, longest)]
    labels = [f"{low}–{high}" for low, high in zip(["0", *texts], texts, strict=False)]
    labels.append(printable(with_unit(f"over {texts[-1]}", solution.network.length_unit)))
    colours = [RAMP[i] for i in np.linspace(0, len(RAMP) - 1, len(tops) + 1).round().astype(int)]
    return Bands([*tops, longest], [COLOURS.idle, *colours, COLOURS.alarm], ["no one this far", *labels])


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10, 20, ... or their tenths that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10, 20) if factor * power >= least)
