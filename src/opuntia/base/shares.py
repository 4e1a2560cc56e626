"""Who counts, and what it means to serve a share of them."""

from __future__ import annotations

import math
from typing import NamedTuple, Protocol

import numpy as np

from opuntia.base.arrays import Values

REACHED = 1 + 1e-9  # a trip counts as within a distance up to this many times it


class Absent(NamedTuple):
    """Those who are at no vertex and in no row, such as people far from any road. They count as not served."""

    clients: int = 0
    weight: float = 0.0


class Peopled(Protocol):
    """A network or a matrix. `_people` are its weights before `unweighted`."""

    @property
    def weight(self) -> Values: ...
    @property
    def _people(self) -> Values | None: ...
    @property
    def _absent(self) -> Absent: ...


def people_of(network: Peopled) -> Values:
    return network.weight if network._people is None else network._people


def absent_weight(network: Peopled) -> float:
    """In the terms of `network.weight`."""
    return network._absent.weight if network._people is None else network._absent.clients


def wanted(weight: Values, share: float, absent: float = 0.0) -> float:
    """The weight that is enough. The margin is for rounding: 90% of ten equal clients are nine."""
    return share * (float(weight.sum()) + absent) * (1 - 1e-12)


def within(distance: Values, weight: Values, share: float, absent: float = 0.0) -> float:
    """The least distance within which the share lies. All of these are clients, and a share of 1 leaves out none."""
    if not absent and (share == 1 or not len(distance)):
        return float(distance.max(initial=0))
    order = np.argsort(distance)
    enough = int(np.searchsorted(np.cumsum(weight[order]), wanted(weight, share, absent)))
    return math.inf if absent and enough == len(order) else float(distance[order[min(enough, len(order) - 1)]])
