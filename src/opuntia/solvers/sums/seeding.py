"""Sites to begin with, by the seeding of k-means++ (Arthur and Vassilvitskii, 2007) in batches."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from opuntia.base.arrays import Places, places
from opuntia.base.watch import Watch
from opuntia.solvers.sums.problem import Problem


def sampled(problem: Problem, random: np.random.Generator, watch: Watch) -> Places:
    """A few times as many free sites as a plan has. The first of them make one."""
    trips, limits, chosen = problem.trips, problem.limits, places(0)
    free, fixed = (np.flatnonzero(marks).astype(np.int32) for marks in (limits.free, limits.fixed))
    home, centers = np.append(free, -1)[trips.nearest(free, watch).seed], limits.centers
    weight, count = problem.costs.slope if problem.costs.slope.any() else np.ones(len(home)), 4 * centers + 20
    power, growth = (8, 6) if problem.is_test else (2, 2)  # the farthest decide a cover
    add, batch = trips.growing(watch), fixed
    while len(chosen) < min(count, len(free)) and (len(chosen) < centers or not watch.expired):
        trip, waiting = add(batch), (home >= 0) & ~np.isin(home, chosen)
        luck = np.log(random.exponential(size=len(home)) / weight) - power * np.log(trip.clip(1e-300, 1e300))
        batch = home[waiting][np.argsort(luck[waiting])] if waiting.any() else np.setdiff1d(free, chosen)
        batch = batch[: 1 + len(chosen) // (growth if len(chosen) < centers and not watch.expired else 1)]
        chosen = np.append(chosen, batch[np.sort(np.unique(batch, return_index=True)[1])]).astype(np.int32)
    if problem.capacities is not None:  # as many again where the people are
        batch = home[np.argsort(random.exponential(size=len(home)) / problem.capacities.people)[: 2 * centers]]
        chosen = np.append(chosen, np.setdiff1d(batch[batch >= 0], chosen)).astype(np.int32)
    if problem.demand == 1 or not len(chosen):
        return chosen
    return np.append(_with_neighbours(problem, chosen[: centers // problem.demand + 1], watch), chosen)


def _with_neighbours(problem: Problem, sites: Places, watch: Watch) -> Places:
    """Each, followed by as many other free sites of its cell as make up the demand."""
    cells = np.where(problem.limits.free, problem.trips.cells(sites, watch), -1)
    cells[sites] = -1
    order = np.lexsort((abs(np.arange(len(cells)) - sites[cells]), cells))
    ends = np.searchsorted(cells[order], np.arange(len(sites) + 1))
    others = (order[start:stop][: problem.demand - 1] for start, stop in pairwise(ends))
    return np.concatenate(list(map(np.append, sites, others))).astype(np.int32)
