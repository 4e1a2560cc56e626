"""The four questions on meshed networks, against the oracle."""

import random

import networks
import numpy as np
import pytest
from checks import check_solution, check_solve
from oracle import Oracle

import opuntia
from opuntia.solvers.setcover.dominance import Reduced
from opuntia.solvers.setcover.frontier_search import frontier_search
from opuntia.solvers.setcover.highs import decide
from opuntia.solvers.setcover.verdict import Verdict


def question(seed, values=None):
    rng = random.Random(seed)
    edges, weights = networks.meshed(rng, rng.randint(4, 12), values)
    if seed % 3 == 0:
        edges, weights = networks.dirtied(rng, edges, weights)
    options = networks.options(rng, edges, len(weights), sites_inside=0.2)
    return edges, weights, rng.randint(0 if options["existing"] else 1, 4), options


@pytest.mark.parametrize("seed", range(400))
def test_every_mix_of_options(seed):
    edges, weights, k, options = question(seed)
    check_solve(edges, weights, k, **options)


@pytest.mark.parametrize("seed", range(150))
def test_anywhere(seed):
    rng = random.Random(seed)
    check_solve(*networks.meshed(rng, rng.randint(4, 11)), rng.randint(1, 4))


@pytest.mark.parametrize("seed", range(150))
def test_lengths_and_weights_from_a_billionth_to_a_billion(seed):
    edges, weights, k, options = question(seed, "wide")
    check_solve(edges, weights, k, **options)


@pytest.mark.parametrize("seed", range(150))
def test_a_cactus_pushed_through_the_meshed_path(seed):
    """A far-off mesh without clients at each end of a cactus pulls the way between them into the core."""
    rng = random.Random(seed)
    n, k = rng.randint(2, 80), rng.randint(1, 9)
    edges, weights = networks.cactus(rng, n)
    options = {"sites": rng.choice(["anywhere", rng.sample(range(n), rng.randint(1, n))]), "existing": [0][: seed % 2]}
    plain = opuntia.solve(networks.network(edges, weights), k, **options, exact=True)
    for at in rng.sample(range(n), rng.randint(1, n)):
        a, b, c = range(len(weights), len(weights) + 3)
        edges = [*edges, (at, a, 50), (at, b, 50), (at, c, 50), (a, b, 50), (b, c, 50)]
        weights = [*weights, 0, 0, 0]
    found = opuntia.solve(networks.network(edges, weights), k, **options)
    assert found.stats["core_vertices"] >= 4
    assert found.optimal
    assert found.cost == pytest.approx(plain.cost, rel=1e-10)


@pytest.mark.parametrize("seed", range(150))
def test_cover(seed):
    edges, weights, k, options = question(seed)
    oracle = Oracle(edges, weights, **options)
    cost = oracle.optimum(k)
    if cost is None:
        cost = oracle.optimum(len(weights)) or 1
    cost *= [1, 2][seed % 2]
    fewest = oracle.fewest(cost)
    if fewest > len(weights):
        with pytest.raises(opuntia.InfeasibleError):
            opuntia.cover(networks.network(edges, weights), float(cost), **options)
        return
    found = opuntia.cover(networks.network(edges, weights), float(cost), **options)
    assert len(found.centers) == found.k == found.stats["fewest_bound"] == fewest
    check_solution(found, oracle, fewest, oracle.optimum(fewest))


@pytest.mark.parametrize("seed", range(60))
def test_curve(seed):
    rng = random.Random(seed)
    edges, weights = networks.meshed(rng, rng.randint(4, 10))
    options = networks.options(rng, edges, len(weights))
    oracle, ks = Oracle(edges, weights, **options), [3, 1, 12, 2, 5]
    for k, found in zip(ks, opuntia.curve(networks.network(edges, weights), ks, **options), strict=True):
        check_solution(found, oracle, k, oracle.optimum(k))
        assert len(found.centers) == oracle.fewest(oracle.optimum(k))


@pytest.mark.parametrize("seed", range(200))
def test_with_no_time_the_greedy_answer_is_within_its_factor(seed):
    edges, weights, k, options = question(seed)
    oracle = Oracle(edges, weights, **options)
    if (optimum := oracle.optimum(k)) is None:
        k = len(weights)
        if (optimum := oracle.optimum(k)) is None:
            options["sites"] = "vertices"
            oracle = Oracle(edges, weights, **options)
            optimum = oracle.optimum(k)
    found = opuntia.solve(networks.network(edges, weights), k, **options, time_limit=0)
    assert len(found.centers) <= k
    assert found.cost == pytest.approx(oracle.cost_of(found.centers), rel=1e-9)
    assert found.lower_bound <= optimum * (1 + 1e-10)
    assert found.cost <= found.lower_bound * (2 if isinstance(options["sites"], str) else 3) * (1 + 1e-10)
    assert found.optimal == (found.cost == found.lower_bound)


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.parametrize("by_fronts", [False, True])
def test_highs_or_the_frontier_search_alone_gives_the_same_optimum(seed, by_fronts, monkeypatch):
    def alone(matrix, k, group, relax, effort, watch):
        if not matrix.rows.sizes.all():
            return Verdict.IMPOSSIBLE
        if not by_fronts or not matrix.shape[0] or not k:
            return decide(matrix, k, 10**6, watch)
        whole = Reduced(matrix, *map(np.arange, matrix.shape), np.arange(0))
        return frontier_search(matrix, k, relax(whole), 1, watch)

    rng = random.Random(seed)
    network = networks.network(*networks.meshed(rng, 45))
    k, sites = rng.randint(2, 8), rng.choice(["anywhere", "vertices"])
    expected = opuntia.solve(network, k, sites).cost
    monkeypatch.setattr("opuntia.solvers.pcenter.row_generation.set_cover", alone)
    assert opuntia.solve(network, k, sites).cost == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("seed", range(100))
def test_outlying_cycles_that_join_the_core(seed, monkeypatch, tune):
    tune("questions.posing.layouts", city=0, growth=10)
    monkeypatch.delattr("opuntia.solvers.cactus.sweep._sweep_cactus")
    rng = random.Random(seed)
    edges, weights = networks.meshed(rng, rng.randint(4, 7))
    for _ in range(rng.randint(1, 2)):
        at, (a, b) = rng.randrange(len(weights)), range(len(weights), len(weights) + 2)
        edges = [*edges, *((u, v, rng.randint(1, 9)) for u, v in [(at, a), (a, b), (b, at)])]
        weights = [*weights, rng.randint(0, 5), rng.randint(1, 5)]
    k, network = rng.randint(1, 3), networks.network(edges, weights)
    check_solve(edges, weights, k, sites=rng.choice(["anywhere", "vertices"]))
    assert opuntia.solve(network, k).stats["core_vertices"] == opuntia.info(network).core_vertices
