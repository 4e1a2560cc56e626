"""Each shortcut of the search against the plain sweep on the whole cactus."""

import random

import networks
import numpy as np
import pytest

import opuntia
import opuntia.questions.drivers.on_cacti
from opuntia.questions.posing.network_setting import NetworkSetting
from opuntia.questions.posing.options import Options
from opuntia.solvers.cactus import forest
from opuntia.solvers.cactus.problem import floor
from opuntia.solvers.cactus.ring import even_ring
from opuntia.solvers.cactus.shrink import shrink
from opuntia.solvers.cactus.sweep import Sweeper


def question(seed, values=None):
    rng = random.Random(seed)
    n = rng.choice([10, 60, 400])
    edges, weights = networks.cactus(rng, n, values)
    return (
        networks.network(edges, weights),
        networks.options(rng, edges, n),
        rng.randint(1, rng.choice([3, n // 3])),
        rng,
    )


def plain_bisection(sweeper, k):
    low, high = 0.0, 1e30
    for _ in range(250):
        middle = (low + high) / 2
        low, high = (low, middle) if sweeper.on_numbers(middle)[0] <= k else (middle, high)
    return high


@pytest.mark.parametrize("seed", range(300))
def test_the_search_finds_what_plain_bisection_finds(seed, tune):
    tune("solvers.cactus.bisection", large=0, pairs=seed % 2 * 10**6, success=0.6 if seed % 4 else 0)
    network, options, k, _ = question(seed, "wide" if seed % 4 == 0 else None)
    sweeper = Sweeper(NetworkSetting(network, Options(**options)).floats.cactus)
    assert opuntia.solve(network, k, **options).cost == pytest.approx(plain_bisection(sweeper, k), rel=1e-12, abs=1e-40)


@pytest.mark.parametrize("seed", range(300))
def test_a_tour_lays_out_the_cactus_that_a_search_does(seed, tune, monkeypatch):
    network, options, k, rng = question(seed)
    expected, searched = opuntia.solve(network, k, **options).cost, []
    tune("solvers.cactus.forest", toured=range(10**6))
    tune("solvers.cactus.tour", lanes=rng.choice([1, 3, 32]), apart=rng.choice([1, 5, 128]))
    monkeypatch.setattr(forest, "_searched", lambda *args, usual=forest._searched: searched.append(1) or usual(*args))
    method = "parametric" if options["sites"] == "anywhere" and seed % 2 else "auto"
    found = opuntia.solve(network, k, **options, method=method)
    assert found.optimal and found.cost == pytest.approx(expected, rel=1e-12)
    assert not searched or opuntia.info(network).parallel_edges or len(network.length) > 1.4 * len(network.weight)


@pytest.mark.parametrize("seed", range(200))
def test_an_even_ring_is_cut_as_the_sweep_cuts_it(seed, tune):
    tune("solvers.cactus.bisection", large=0)
    rng = np.random.default_rng(seed)
    n = int(rng.choice([3, 5, 12, 60, 500]))
    length = (np.ones(n), rng.integers(1, 4, n), rng.lognormal(size=n), rng.lognormal(0, 4, n))[seed % 4]
    weight = 0.7 * np.append([1, 1], rng.random(n - 2) < rng.choice([0.5, 1]))
    network = opuntia.Network.from_arrays(np.arange(n), np.roll(np.arange(n), 1), length, rng.permutation(weight))
    sweeper, clients = Sweeper(NetworkSetting(network, Options()).floats.cactus), np.count_nonzero(weight)
    for k in {1, min(2, clients - 1), clients - 1, *rng.integers(1, clients, 2).tolist()}:
        assert even_ring(sweeper.cactus).optimum(k).cost == pytest.approx(plain_bisection(sweeper, k), rel=1e-12)
        found = opuntia.solve(network, k, polish=False)
        assert found.optimal and (found.stats["arithmetic"], found.stats["feasibility_tests"]) == ("float", 1)


@pytest.mark.parametrize("seed", range(300))
def test_a_shrunk_cactus_needs_as_many_centers(seed):
    network, options, k, rng = question(seed, "wide" if seed % 4 == 0 else None)
    whole = Sweeper(NetworkSetting(network, Options(**options)).floats.cactus)
    middle, small = max(plain_bisection(whole, k), 1e-3), whole.cactus
    for ratio in (rng.uniform(1.2, 3), rng.uniform(1, 1.1)):
        low, high = max(middle / ratio, floor(whole.cactus)[1] * (1 + 1e-9)), middle * ratio
        small = shrink(small, low, high)
        for cost in (rng.uniform(low, high) for _ in range(8)):
            assert Sweeper(small).on_numbers(cost)[0] == whole.on_numbers(cost)[0]


def test_shrinking_leaves_a_few_vertices_for_each_center():
    n, rng = 20_000, np.random.default_rng(0)
    parents = rng.integers(np.arange(1, n))
    network = opuntia.Network.from_arrays(np.arange(1, n), parents, rng.random(n - 1), rng.random(n))
    cost = opuntia.solve(network, 10).cost
    assert len(shrink(NetworkSetting(network, Options()).floats.cactus, 0.95 * cost, 1.05 * cost).weight) < 200


@pytest.mark.parametrize("seed", range(150))
def test_the_count_is_constant_between_two_flips(seed):
    network, options, k, rng = question(seed)
    sweeper = Sweeper(NetworkSetting(network, Options(**options)).floats.cactus)
    cost = rng.uniform(0.5, 2) * max(plain_bisection(sweeper, k), 0.1)
    swept = sweeper.on_lines(cost)
    low, high = swept.below.cost, min(swept.above.cost, 9 * cost)
    assert low <= cost < high
    for share in (1e-6, 0.5, 1 - 1e-6):
        assert sweeper.on_numbers(low + share * (high - low))[0] == swept.count


@pytest.mark.parametrize("seed", range(60))
def test_a_curve_is_its_solves(seed, tune):
    tune("solvers.cactus.bisection", large=0)
    network, options, _, rng = question(seed)
    ks = rng.choices(range(1, 30), k=12)
    for k, found in zip(ks, opuntia.curve(network, ks, **options), strict=True):
        alone = opuntia.solve(network, k, **options)
        assert (found.k, len(found.centers)) == (k, len(alone.centers))
        assert found.cost == pytest.approx(alone.cost, rel=1e-13)


@pytest.mark.parametrize("seed", range(40))
def test_the_proof_does_not_lean_on_its_guess(seed, monkeypatch):
    network, options, k, rng = question(seed)
    expected = opuntia.solve(network, k, **options, exact=True).cost
    prove, wrong = opuntia.questions.drivers.on_cacti.prove, rng.choice([0, 1, 3, 200])
    monkeypatch.setattr(
        "opuntia.questions.drivers.on_cacti.prove",
        lambda problem, k, guess, *rest: prove(problem, k, guess * wrong / 2, *rest),
    )
    found = opuntia.solve(network, k, **options, exact=True)
    assert (found.cost, found.optimal) == (expected, True)


def test_near_clients_stay_distinct_on_a_huge_ring():
    edges = [(0, 1, 1e9), (1, 2, 3e-9), (2, 3, 1e-9), (3, 4, 5e-9), (4, 0, 1e9)]
    assert opuntia.solve(networks.network(edges, [0, 1, 1, 1, 1]), 2).cost == pytest.approx(2e-9, rel=1e-12)


@pytest.mark.parametrize("seed", range(20))
def test_pairs_of_probes_give_the_same_centers_on_one_thread_and_on_two(seed, tune, monkeypatch):
    tune("solvers.cactus.bisection", large=0, pairs=0, success=0, wide=1)
    monkeypatch.setattr("opuntia.base.aside._WORTH_A_THREAD", 0)
    network = networks.network(*networks.cactus(random.Random(seed), 300, "real"))
    one, two = (opuntia.solve(network, 2 + 3 * seed, threads=threads) for threads in (1, 2))
    assert one.optimal and (one.cost, one.centers, one.stats) == (two.cost, two.centers, two.stats)
