"""What becomes of the longest trip when one center is out of service."""

from __future__ import annotations

import numpy as np

from opuntia.base.arrays import Values
from opuntia.model.assignment import assign
from opuntia.model.question import Question
from opuntia.model.solution import Solution


def longest_without(solution: Solution) -> Values | None:
    """For each of `centers + existing`: the longest trip to the nearest of the others, of all who can reach one now.

    None with capacities, where it would take a new assignment for each.
    """
    network, centers = solution.network, solution.centers + solution.existing
    if solution.capacities is not None:
        return None
    first, second = (assign(network, centers, False, solution.travel, Question(backup=out)) for out in (0, 1))
    clients = np.flatnonzero((network.weight > 0) & (first.center >= 0))
    longest = np.full(len(centers), first.distance[clients].max(initial=0))
    np.maximum.at(longest, first.center[clients], second.distance[clients])
    return longest
