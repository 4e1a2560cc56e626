"""The parts of the method, each against a slow twin."""

import math
from itertools import product

import numpy as np
import pytest
from packings import points, question
from scipy.optimize import linear_sum_assignment, linprog

import opuntia
from opuntia.base.watch import Watch
from opuntia.questions.posing.options import Options
from opuntia.questions.solving import posed
from opuntia.solvers.capacitated import knapsack
from opuntia.solvers.capacitated.column_generation import ColumnGeneration
from opuntia.solvers.capacitated.descent import sample
from opuntia.solvers.capacitated.knapsack import items_at
from opuntia.solvers.capacitated.problem import Instance, Packed
from opuntia.solvers.capacitated.subproblem import Rows, Subproblem, survey
from opuntia.solvers.setcover.sets import grouped
from opuntia.solvers.trips.matrix import MatrixTrips


def problem_of(costs, weights, room, built=0):
    clients, sites = (np.arange(size, dtype=np.int32) for size in costs.shape)
    return Instance(MatrixTrips.of(costs, clients, sites), weights, np.full(len(sites), float(room)), built)


@pytest.mark.parametrize("seed", range(8))
def test_a_knapsack_is_bounded_closely_and_filled_well(seed):
    (costs, weights), rng = points(11, seed), np.random.default_rng(seed)
    seen = survey(problem_of(costs, weights, 41), 70.0, 1e6, Watch())
    subproblem = Subproblem(seen, weights, Rows(np.arange(11, dtype=np.int32), np.zeros(0, np.int32)), 60.0, Watch())
    multiplier = weights * rng.choice([0, 1, 1, 1.1], 11) + seed % 2 * rng.random(11)
    choices = np.array([one for one in product([0, 1], repeat=11) if weights @ one <= 41])
    most = np.array([(choices @ (multiplier * (trips <= 60))).max() for trips in costs.T])
    value = subproblem.values(items := items_at(multiplier, subproblem.size), np.zeros(11))
    assert (most <= value * (1 + 1e-12)).all() and (value <= most * knapsack._CLOSE + 1e-9).all()
    taken = subproblem.fillings(items, np.arange(11, dtype=np.int32))
    assert (taken @ weights <= 41).all() and taken @ multiplier == pytest.approx(most, rel=1e-3)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("has_cells", [False, True])
def test_multipliers_come_near_the_linear_program_and_never_above(seed, has_cells, tune):
    tune("solvers.capacitated.column_generation", **({"whole": 0, "cells": 2} if has_cells else {}))
    costs = points(n := 60, seed)[0]
    client, site = np.nonzero(costs <= 25)
    ones, pair = np.eye(n), np.eye(len(site))
    most = np.block([[-6 * ones, ones[:, site]], [-ones[site], pair]])
    least = linprog(
        np.r_[np.ones(n), np.zeros(len(site))],
        most,
        np.zeros(len(most)),
        np.c_[0 * ones, ones[:, client]],
        np.ones(n),
        (0, 1),
    ).fun
    master, needed = ColumnGeneration(problem_of(costs, np.ones(n), 6), Watch()), math.ceil(least - 1e-9)
    assert master.least_centers(25.0, int(0.95 * least) - 1, 30.0, 3) >= int(0.95 * least)
    assert master.least_centers(25.0, needed, 30.0, 3) <= needed


@pytest.mark.parametrize("seed", range(6))
def test_chains_find_a_maximum_flow(seed):
    costs = points(150, seed)[0][:, :6]
    problem = problem_of(costs, np.ones(150), 26, built=6)
    some = sample(problem, problem.sites, math.inf, 1e6, Watch())
    packing = some.packing(Packed(math.inf, problem.sites, np.full(150, -1, np.int32)))
    for cost in (90.0, 40.0, 70.0, 50.0, 60.0, 55.0):
        beyond = np.repeat(costs > cost, 26, axis=1)
        found = some.run(packing, cost, 0, Watch())
        assert (found is None) == beyond[linear_sum_assignment(beyond)].any()
        assert found is None or found.cost == costs[np.arange(150), found.owner].max() <= cost


@pytest.mark.parametrize("seed", range(4))
def test_the_mean_trip_is_near_the_least_at_that_cost(seed):
    costs = points(300, seed)[0]
    found = opuntia.evaluate(opuntia.Matrix(costs), range(8), capacity=40)
    places = np.repeat(np.where(costs <= found.cost, costs, 1e9)[:, :8], 40, axis=1)
    assert found.assignment.mean <= 1.02 * places[linear_sum_assignment(places)].mean()


@pytest.mark.filterwarnings("ignore::opuntia.InputWarning")
@pytest.mark.parametrize("kind", ["matrix", "meshed", "oneway"])
@pytest.mark.parametrize("seed", range(12))
def test_a_group_has_the_least_trips_of_its_sites(kind, seed):
    network, asked, _, _ = question(kind, seed)
    problem = posed(network, Options(**asked))._problem._replace(weight=np.zeros(1))
    label = np.unique(np.random.default_rng(seed).integers(0, 2 + seed, len(problem.room)), return_inverse=True)[1]
    groups = grouped(label.astype(np.int32), problem.sites, label.max() + 1)
    least = np.array([problem.trips.nearest(problem.sites[label == g], Watch()).distance for g in np.unique(label)])
    limit = np.median(least) * (1 + 1e-9) if least.size else 0.0
    table, found = problem.table(groups, limit, Watch()), np.full(least.shape, np.inf)
    found[table.row, table.member] = table.trip
    assert found == pytest.approx(np.where(least <= limit, least, np.inf))


def test_polish_moves_centers_for_a_shorter_mean_trip():
    matrix = opuntia.Matrix(*points(80, 2))
    plain, polished = (opuntia.solve(matrix, 6, capacity=160, gap=0.1, polish=polish) for polish in (False, True))
    assert polished.cost <= plain.cost and polished.assignment.mean < plain.assignment.mean
