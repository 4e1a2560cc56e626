"""Of the plans that are as good as the one found, one that changes little and keeps trips short."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from opuntia.base.arrays import Places, Values
from opuntia.base.watch import Watch
from opuntia.solvers.sums.assignment import assigned, spare_for
from opuntia.solvers.sums.branching import cost_of
from opuntia.solvers.sums.core import Core
from opuntia.solvers.sums.interchange import Interchange
from opuntia.solvers.sums.pool import Pool
from opuntia.solvers.sums.problem import ALL, NEW, PRICE, Costs, Marks, Plan, Problem
from opuntia.solvers.sums.standing import Standing

_STEPS = 200_000_000  # at most, for each part
_SAME = 1 + 1e-12


def finished(
    standing: Standing, pool: Pool, people: Values, use_all: bool, polish: bool, watch: Watch
) -> Iterator[Plan]:
    """Each is better than the last. The `pool` holds the sites that were searched."""
    assert standing.plan is not None
    plan = standing.plan
    problem, random = standing.at(standing.value * _SAME), np.random.default_rng(0)
    limits, given, steps = problem.limits, problem.capacities, min(_STEPS, 100_000 * len(people))
    old = np.flatnonzero(limits.uses[:, NEW] == 0).astype(np.int32)

    def if_as_good(other: Plan) -> Plan:
        return other if standing.measure(other) <= standing.value * _SAME else plan

    used = plan.sites if problem.demand > 1 else np.unique(plan.site[plan.site >= 0])
    sites = limits.filled(np.concatenate([used, old, *([plan.sites, pool.sites] if use_all else [])]))
    yield (plan := plan._replace(sites=sites))
    if (not problem.costs.slope.any() or not len(pool.sites)) and (problem.costs.reach > pool.reach).any():
        pool.reach_to(problem.costs.reach)
    pool.hold(np.union1d(pool.sites, np.append(plan.sites, old)).astype(np.int32), watch)
    if not use_all:
        core = pool.core(problem, np.union1d(plan.sites, old).astype(np.int32), watch)
        if not np.array_equal(sites := _fewest_changes(core, problem, core.marks(plan.sites), watch), plan.sites):
            yield (plan := if_as_good(pool.plan(problem, sites, steps, random, watch)))
    if problem.costs.slope.any():
        return
    if given is not None:
        # The search leaves clients anywhere that fits.
        goal = problem.costs
        weight = np.where(goal.penalty < np.inf, goal.penalty, goal.step)
        first = (plan.trip[plan.trip < np.inf].max(initial=0) + 1) * (len(plan.sites) + 2)
        first *= float((people[weight > 0] / weight[weight > 0]).max(initial=1))
        costs = Costs(people, goal.step * first, goal.within, goal.reach, goal.penalty * first)
        core = pool.core(shorter := problem._replace(costs=costs), plan.sites, watch)
        core = core._replace(fixed=np.ones(len(plan.sites), np.bool_))
        spare = spare_for(len(people), len(plan.sites))
        for known in (None,) if given.split else (plan, None):  # the quicker first
            other = if_as_good(assigned(core, given.split, len(people), steps, random, watch, known, spare))
            if shorter.value(other) < shorter.value(plan):
                yield (plan := other)
    elif polish and len(movable := plan.sites[limits.uses[plan.sites, NEW] > 0]):
        yield if_as_good(problem.nearest(_nearer(problem, plan, movable, pool, people, steps, watch), watch))


def _fewest_changes(core: Core, problem: Problem, is_open: Marks, watch: Watch) -> Places:
    """Give up each new center that is not needed, for an existing one that was closed if there is any."""
    uses, until, is_needed = core.limits.uses, watch.steps + _STEPS, np.zeros(len(is_open), np.bool_)
    if not core.has_capacities and is_open.all():
        search = Interchange(core, is_open, np.full(len(core.clients), 1e200), np.random.default_rng(0), watch)
        is_needed = search.best[0] + search.losses > problem.ceiling * _SAME
    new = np.flatnonzero(is_open & (uses[:, NEW] > 0) & ~is_needed)
    for site in new[np.argsort(-uses[new, PRICE], kind="stable")].tolist():
        for back in np.flatnonzero(~is_open & (uses[:, NEW] == 0)).tolist() or [site]:
            watch.check()
            other = is_open.copy()
            other[back], other[site] = True, False
            if watch.steps < until and cost_of(core, other, watch) <= problem.ceiling:
                is_open = other
                break
    return core.sites[is_open]


def _nearer(
    problem: Problem, plan: Plan, movable: Places, pool: Pool, people: Values, steps: int, watch: Watch
) -> Places:
    """Sites with a shorter mean trip, at which all who are served stay so, for no more money."""
    goal, limits, none = problem.costs, problem.limits, np.zeros(len(people))
    is_served, is_fixed = goal.of(slice(None), plan.trip) == 0, limits.fixed.copy()
    is_fixed[np.setdiff1d(plan.sites, movable)] = True
    reach = np.where(is_served & (goal.step > 0), np.minimum(goal.within, goal.reach), goal.reach)
    must = (is_served & (goal.penalty > 0)) | (goal.penalty == np.inf)
    costs = Costs(people * is_served, none, np.inf, np.where(must, reach, -1.0), np.where(must, np.inf, 0.0))
    most = limits.uses[plan.sites].sum(axis=0) * np.array([1, 1, _SAME])
    most[ALL] = len(plan.sites)
    limits = limits._replace(most=np.minimum(most, limits.most), fixed=is_fixed)
    core = pool.core(problem._replace(costs=costs, limits=limits), pool.sites, watch)
    typical = float(core.cost.max(initial=0)) or 1.0
    fine = np.full(len(people), typical * len(people))
    search = Interchange(core, core.marks(plan.sites), fine, np.random.default_rng(0), watch)
    search.run(min(steps // 4, 100 * len(core.cost)), 0.0, 0.0, 0.0, 0.0)
    return core.sites[search.best[1]]
