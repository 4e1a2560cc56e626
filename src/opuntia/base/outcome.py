"""What a solver hands back, and the one rule by which a cost is called optimal."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Places, Values
from opuntia.base.distances import Nearest
from opuntia.base.numbers import Number

# Together these stay well inside the 1e-9 that is promised.
JUST_BELOW = 1 - 2e-11  # the share of a cost at which a test has to fail
TOLERANCE = 3e-10  # between a cost and what its centers pay
COVER_MARGIN = 1 + 1e-10  # so that a cost that `solve` returned, or printed, is reached whatever the rounding
_PRECISION = 2e-10  # between a cost and its bound

Stats = Mapping[str, int | str]


class Placement(NamedTuple):
    """Center i is `distance[i]` into an edge from `anchor[i]`, which is 2e for the source of edge e and 2e + 1 for
    its target; or at the vertex or site `~anchor[i]`. All count as in the input.

    It says each thing once, so it cannot contradict itself. The anchor is the nearer end, which keeps the digits.
    """

    anchor: Places
    distance: Values

    def take(self, which: Values) -> Placement:
        return Placement(self.anchor[which], self.distance[which])

    def joined(self, other: Placement) -> Placement:
        return Placement(*map(np.append, self, other))


def at_sites(sites: Values) -> Placement:
    return Placement(~sites.astype(np.int32), np.zeros(len(sites)))


class Outcome(NamedTuple):
    """`placement` was checked to pay `cost`. At `refuted` a test on the whole problem failed, or it is the floor.

    A solver cannot say that its cost is optimal: only `lower_bound` does.
    """

    cost: Number
    refuted: Number
    placement: Placement
    stats: Stats
    nearest: Nearest | None = None  # what that check found of each vertex, if it is at hand: polish starts from it
    missed: tuple[float, float] | None = None  # where that is made least: the weight not served, and its bound
    assigned: Places | None = None  # each client's center, where that need not be the nearest

    def lower_bound(self, exact: bool) -> Number:
        if exact:
            return self.refuted
        if self.refuted > self.cost * (1 + 2 * TOLERANCE):  # a bound that is beaten proves nothing
            return 0.0
        return self.cost if self.refuted >= self.cost * (1 - _PRECISION) else self.refuted
