"""The parts of the solver for sums, against enumeration and a linear program."""

from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import linprog

from opuntia.base.watch import Watch
from opuntia.solvers.sums.covers import Covers
from opuntia.solvers.sums.pool import Pool
from opuntia.solvers.sums.pricing import Pricing
from opuntia.solvers.sums.problem import Capacities, Costs, Limits, Problem
from opuntia.solvers.sums.rows import Rows
from opuntia.solvers.sums.transportation import Transportation, prohibitive
from opuntia.solvers.trips.matrix import MatrixTrips
from opuntia.solvers.trips.nearby import Nearby


def posed(seed, clients, sites, k, reach, slope=0):
    """Points in a square, whose people fill most of k centers."""
    rng, none, every = np.random.default_rng(seed), np.zeros(clients), np.arange(sites, dtype=np.int32)
    trips = np.linalg.norm(rng.random((clients, 1, 2)) - rng.random((sites, 2)), axis=2)
    people = rng.integers(1, 9, clients) * 1.0
    room = np.ceil(people.sum() / k * rng.uniform(1, 1.5, sites))
    problem = Problem(
        MatrixTrips.of(trips, np.arange(clients, dtype=np.int32), every),
        Costs(slope * people, none, np.inf, none + reach, none + np.inf),
        Limits(np.tile([1.0, 1, 0], (sites, 1)), np.array([k, np.inf, np.inf]), every < 0),
        1,
        Capacities(people, room, True),
        0.0,
    )
    (pool := Pool(problem.trips)).reach_to(problem.costs.reach)
    pool.hold(every, Watch())
    return rng, trips, problem, pool.core(problem, every, Watch())


def least_cost(trips, problem, sites):
    """None if some people have no place."""
    (people, room, _), trips, (m, n) = problem.capacities, trips[:, sites], (len(trips), len(sites))
    bounds = [(0, None if is_near else 0) for is_near in (trips <= problem.costs.reach[:, None]).ravel()]
    by_site, by_client = np.tile(np.eye(n), m), np.repeat(np.eye(m), n, axis=1)
    return linprog(trips.ravel(), by_site, room[list(sites)], by_client, people, bounds).fun


@pytest.mark.parametrize("seed", range(20))
def test_rows_are_found_for_just_the_sites_that_fail_and_hold_for_all_others(seed):
    rng, trips, problem, core = posed(seed, 14, 6, 3, 0.6)
    (rows := Rows(14, rng)).pose(core, Watch())
    choices = [
        (np.isin(range(6), sites) * 1.0, least_cost(trips, problem, sites)) for sites in combinations(range(6), 3)
    ]
    for openness, _ in choices:
        rows.add_short(openness, Watch())
        rows.add_crowded(openness, Watch())
    covering = rows.covering
    for openness, cost in choices:
        sums = np.bincount(covering.row, covering.part * openness[covering.member], len(covering.clients))
        assert (sums > 1 - 1e-9).all() == (cost is not None)


@pytest.mark.parametrize("seed", range(20))
def test_a_cover_is_found_if_there_is_one(seed):
    rng, trips, problem, core = posed(seed, 16, 7, 3, 0.5)
    is_met, is_open = Covers(16, 3, rng).sought(core, np.arange(7) < 3, 0, 10**8, Watch())
    assert is_met == any(least_cost(trips, problem, sites) is not None for sites in combinations(range(7), 3))
    assert not is_met or (is_open.sum() <= 3 and least_cost(trips, problem, np.flatnonzero(is_open)) is not None)


@pytest.mark.parametrize("seed", range(10))
def test_flows_from_guessed_charges_cost_the_least(seed):
    _, trips, problem, core = posed(seed, 700, 5, 5, 2.0, slope=1)
    sent = Transportation(core, np.ones(5, np.bool_), prohibitive(core), Watch())
    assert not sent.unplaced.any() and sent.cost == pytest.approx(least_cost(trips, problem, range(5)), rel=1e-9)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("slope", [0, 1])
def test_lowered_multipliers_lower_each_site_by_its_ratio(seed, slope):
    rng, trips, problem, _ = posed(seed, 30, 40, 6, 0.3, slope)
    (people, room, _), ratio, multiplier = problem.capacities, rng.uniform(0.2, 1.3, 40).clip(1), rng.random(30)

    def worth(multiplier):
        gain = np.where(trips <= 0.3, multiplier[:, None] - slope * people[:, None] * trips, 0)
        return np.array([-linprog(-gain[:, j], [people], [room[j]], bounds=(0, 1)).fun for j in range(40)])

    pricing = Pricing(problem, Nearby(problem.trips), problem.costs.reach, Watch(threads=2))
    before, greatest = worth(multiplier), pricing.greatest_near(multiplier, ratio)
    assert (pricing.worth(multiplier, np.ones(30, np.int32), 0.0) >= before - 1e-9).all()
    assert (worth(multiplier / greatest) <= before / ratio + 1e-9).all() and greatest.min() < ratio.max()
