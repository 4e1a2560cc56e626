"""What a solver hands back, and the one rule by which a cost is called optimal."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

# Together these stay well inside the 1e-9 that is promised.
JUST_BELOW = 1 - 2e-11  # the share of a cost at which a test has to fail
TOLERANCE = 3e-10  # between a cost and what its centers pay
COVER_MARGIN = 1 + 1e-10  # so that a cost that `solve` returned, or printed, is reached whatever the rounding
_PRECISION = 2e-10  # between a cost and its bound


class Outcome(NamedTuple):
    """`placement` was checked to pay `cost`. At `refuted` a test on the whole problem failed, or it is the floor.

    A solver cannot say that its cost is optimal: only `lower_bound` does.
    """

    cost: Any
    refuted: Any
    placement: Any
    stats: Mapping[str, Any]
    nearest: Any = None  # what that check found of each vertex, if it is at hand: polish starts from it

    def lower_bound(self, exact: bool) -> Any:
        if exact:
            return self.refuted
        if self.refuted > self.cost * (1 + 2 * TOLERANCE):  # a bound that is beaten proves nothing
            return 0.0
        return self.cost if self.refuted >= self.cost * (1 - _PRECISION) else self.refuted
