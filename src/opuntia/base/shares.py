"""What it means to serve a share of the weight."""

from __future__ import annotations

import numpy as np

from opuntia.base.arrays import Values


def wanted(weight: Values, share: float) -> float:
    """The weight that is enough. The margin is for rounding: 90% of ten equal clients are nine."""
    return share * float(weight.sum()) * (1 - 1e-12)


def within(distance: Values, weight: Values, share: float) -> float:
    """The least distance within which the share lies. All of these are clients, and a share of 1 leaves out none."""
    if share == 1 or not len(distance):
        return float(distance.max(initial=0))
    order = np.argsort(distance)
    enough = int(np.searchsorted(np.cumsum(weight[order]), wanted(weight, share)))
    return float(distance[order[min(enough, len(order) - 1)]])
