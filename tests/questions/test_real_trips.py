"""Legs, edges that are not buildable, and forbidden turns, in every question and method."""

import random

import networks
import numpy as np
import pytest
from checks import check_questions
from oracle import Oracle

import opuntia
from opuntia import InputWarning, Location, Matrix, Network


@pytest.mark.parametrize("kind", ["meshed", "oneway"])
@pytest.mark.parametrize("share", [None, 0.7])
@pytest.mark.parametrize("seed", range(40))
def test_on_meshes(kind, share, seed):
    network, options, oracle, rng = networks.question(kind, seed, 7, hindered=True, share=share)
    check_questions(network, options, oracle, rng.randint(1, 3))


@pytest.mark.parametrize("seed", range(120))
def test_on_cacti(seed, tune):
    tune("solvers.cactus.bisection", large=seed % 2 * 100)
    rng = random.Random(seed)
    edges, weights = networks.cactus(rng, rng.randint(3, 12), "wide" if seed % 10 == 0 else None)
    options, real = networks.options(rng, edges, len(weights)), networks.obstacles(rng, edges, weights)
    method = {"method": "parametric"} if seed % 3 == 0 else {}
    options["sites"] = "anywhere" if seed % 7 or method else options["sites"]
    network, oracle = networks.network(edges, weights, **real), Oracle(edges, weights, **options, **real)
    check_questions(network, options, oracle, rng.randint(1, 4), exact=seed % 4 == 0, **method)


@pytest.mark.parametrize("seed", range(40))
def test_the_sweep_against_the_search_on_larger_cacti(seed, tune):
    """A one-way edge that leads to nobody, from every vertex, puts all into the core."""
    tune("solvers.cactus.bisection", large=0)
    rng = random.Random(seed)
    (edges, weights), k = networks.cactus(rng, rng.randint(20, 70)), rng.randint(1, 9)
    real, n = networks.obstacles(rng, edges, weights), len(weights)
    padded = {
        "leg": real["leg"] and [*real["leg"], 0],
        "buildable": (real["buildable"] or [True] * len(edges)) + [False] * n,
    }
    oneway = [False] * len(edges) + [True] * n
    best = opuntia.solve(networks.network(edges + [(v, n, 1) for v in range(n)], [*weights, 0], oneway, **padded), k)
    for method in ("bisection", "parametric"):
        found = opuntia.solve(networks.network(edges, weights, **real), k, method=method)
        assert found.optimal and found.cost == pytest.approx(best.cost, rel=1e-9)
        assert found.stats["arithmetic"] == "float"


def test_a_longer_parallel_edge_is_used_if_only_it_is_buildable():
    network = Network.from_arrays([0, 0, 0], [1, 1, 1], [10, 12, 11], buildable=[False, True, False])
    found = opuntia.solve(network, 1, exact=True)
    assert (found.cost, found.centers) == (6, (Location(None, 1, 0, 1, 6),))


def test_travel_turns_a_matrix_of_one_set_of_places_and_is_kept():
    matrix = Matrix([[0, 1, 1], [9, 0, 7], [8, 6, 0]])
    default, outward = opuntia.solve(matrix, 1), opuntia.solve(matrix, 1, travel="from-center")
    assert (default.cost, outward.cost, opuntia.solve(matrix, 1, travel="to-center").cost) == (6, 1, 6)
    assert [opuntia.evaluate(matrix, found).cost for found in (default, outward)] == [6, 1]


def test_travel_without_one_way_edges_is_said_to_have_no_effect():
    with pytest.warns(InputWarning, match="no effect"):
        opuntia.solve(Network.from_arrays([0], [1], np.ones(1)), 1, travel="to-center")
