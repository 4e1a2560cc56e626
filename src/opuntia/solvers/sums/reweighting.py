"""Sites for the mean with capacities, found without flows: the clients of a center that is too full count for more."""

from __future__ import annotations

import numpy as np

from opuntia.base.arrays import Values
from opuntia.base.watch import Watch
from opuntia.solvers.sums.core import Core
from opuntia.solvers.sums.interchange import Interchange
from opuntia.solvers.sums.problem import Marks

_TURNS = 6


def balanced(
    core: Core, is_open: Marks, weight: Values, steps: int, random: np.random.Generator, watch: Watch
) -> Marks:
    """Each client's `weight` is 1 or more, and is changed in place."""
    none, row = np.zeros(0), core.row
    fine = 10 * np.maximum(core.dearest, core.cost.mean())
    for _ in range(_TURNS):
        plain = core._replace(room=none, people=none, trip=none, cost=core.cost * weight[row], penalty=fine * weight)
        search = Interchange(plain, is_open, fine, random, watch)
        search.run(steps // _TURNS, 0.0, 0.0, 0.0, 0.0)
        is_open, at = search.is_open, np.flatnonzero(search.is_open[core.member])
        nearest = at[np.unique(row[at], return_index=True)[1]]
        served, site = row[nearest], core.member[nearest]
        fill = np.bincount(site, core.people[served])[site] / np.maximum(core.room[site], 1e-300)
        weight[served] = (weight[served] * fill.clip(0.7, 2) ** 0.7).clip(1, 1e6)
        watch.spend(reads=2 * len(row), calls=30)
    return is_open
