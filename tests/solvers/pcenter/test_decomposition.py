"""Meshes far apart, each solved alone: against the oracle, and against the search of the whole core."""

import random

import networks
import numpy as np
import pytest
from checks import check_questions
from oracle import Oracle

import opuntia
from opuntia.solvers.pcenter.decomposition import solver as rule
from opuntia.solvers.pcenter.decomposition.block_tree import BlockTree
from opuntia.solvers.pcenter.row_generation import RowGeneration
from opuntia.solvers.pcenter.rule import Everyone
from opuntia.solvers.search.solver import GivenUp
from opuntia.solvers.setcover.verdict import Verdict


def country(rng, towns, size, between, values=None):
    """Towns and cactus parts, each hung on some vertex before it."""
    pairs, n = [], 1
    for _ in range(towns):
        ring = [rng.randrange(max(0, n - 3), n), *range(n, n + rng.randint(3, size - 1))]
        pairs += [*zip(ring, ring[1:] + ring[:1], strict=True), (ring[0], ring[2])]
        pairs += [tuple(rng.sample(ring, 2)) for _ in range(rng.randint(0, len(ring) // 2))]
        more = ring[-1] + 1 + rng.randint(0, between)
        pairs, n = pairs + networks.cactus_pairs(rng, more, ring[-1] + 1), more
    return networks.valued(rng, n, pairs, values)


def question(seed, towns, size, between, values=None):
    rng = random.Random(seed)
    edges, weights = country(rng, rng.randint(2, towns), size, between, values)
    if seed % 4 == 0:
        edges, weights = networks.dirtied(rng, edges, weights)
    return edges, weights, networks.options(rng, edges, len(weights), sites_inside=0.2), rng


@pytest.fixture
def always_apart(tune):
    tune("solvers.pcenter.decomposition.blocks", "FAR", in_all=0, each_block=0, largest=0, hard=0)


@pytest.fixture
def never_whole(monkeypatch):
    def whole(*_):
        pytest.fail("The whole core was searched.")

    monkeypatch.setattr(Everyone, "start", whole)


@pytest.mark.parametrize("seed", range(80))
@pytest.mark.usefixtures("always_apart")
def test_against_the_oracle(seed):
    edges, weights, options, rng = question(seed, 3, 5, 2, "wide" if seed % 5 == 1 else None)
    check_questions(networks.network(edges, weights), options, Oracle(edges, weights, **options), rng.randint(1, 4))


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.usefixtures("always_apart")
def test_with_legs_and_where_one_cannot_build(seed):
    edges, weights, options, rng = question(seed, 3, 5, 2)
    more = networks.obstacles(rng, edges, weights)
    oracle = Oracle(edges, weights, **options, **more)
    check_questions(networks.network(edges, weights, **more), options, oracle, rng.randint(1, 4))


def directions(rng, edges):
    part = rng.choice([0.05, 0.2, 0.6])
    return [rng.random() < part for _ in edges]


@pytest.mark.parametrize("seed", range(100))
@pytest.mark.usefixtures("always_apart")
def test_one_way_towns_against_the_oracle(seed):
    edges, weights, options, rng = question(seed, 3, 5, 2, "wide" if seed % 5 == 1 else None)
    options["travel"], oneway = rng.choice(["from-center", "to-center"]), [True, *directions(rng, edges)[1:]]
    more = networks.obstacles(rng, edges, weights, seed % 2) if seed % 3 == 0 else {}
    oracle = Oracle(edges, weights, oneway=oneway, **options, **more)
    check_questions(networks.network(edges, weights, oneway, **more), options, oracle, rng.randint(1, 5))


@pytest.mark.parametrize("has_oneway", [False, True])
@pytest.mark.parametrize("seed", [seed for seed in range(120) if seed % 4])
def test_against_the_whole_core(seed, has_oneway, request):
    edges, weights, options, rng = question(seed, 6, 25, 15)
    network, k = networks.network(edges, weights), rng.randint(1, len(weights) // 3)
    if has_oneway:  # a way back beside each keeps every client within reach
        back = [(v, u, 2 * length) for u, v, length in rng.sample(edges, len(edges) // 8)]
        oneway = [(v, u, 2 * length) in back for u, v, length in edges] + [True] * len(back)
        network = networks.network(edges + back, weights, oneway)
    whole = opuntia.solve(network, k, **options, polish=False)
    fewest = opuntia.cover(network, whole.cost * 1.25, **options, polish=False)
    request.getfixturevalue("always_apart"), request.getfixturevalue("never_whole")
    found = opuntia.solve(network, k, **options, polish=False)
    assert found.optimal and whole.optimal and len(found.centers) <= k
    assert found.cost == pytest.approx(whole.cost, rel=1e-9)
    assert opuntia.evaluate(network, found).cost == pytest.approx(whole.cost, rel=1e-9)
    covered = opuntia.cover(network, whole.cost * 1.25, **options, polish=False)
    assert covered.optimal and covered.k == fewest.k and covered.cost <= whole.cost * 1.25 * (1 + 1e-9)


@pytest.mark.parametrize("seed", [seed for seed in range(80) if seed % 4])
@pytest.mark.usefixtures("always_apart")
def test_the_quick_bound_against_enumeration(seed, monkeypatch):
    edges, weights, options, rng = question(seed, 3, 5, 2)
    oracle, made = Oracle(edges, weights, **options), []
    monkeypatch.setattr(rule, "BlockTree", lambda *args: made.append(BlockTree(*args)) or made[-1])
    cost = opuntia.solve(networks.network(edges, weights), rng.randint(1, 5), **options).cost * 1.01
    assert made[0].least(cost) <= made[0].count(cost, None, 1).least == oracle.fewest(cost) <= made[0].enough(cost)


def two_towns(side, road, seed=0, oneway=0.0):
    """Even grids at the two ends of a road."""
    rng, grid, size = np.random.default_rng(seed), networks.streets(side, seed, oneway), side * side
    way = np.array([size - 1, *range(2 * size, 2 * size + road - 1), size])
    return opuntia.Network.from_arrays(
        np.concatenate([grid.source, grid.source + size, way[:-1]]),
        np.concatenate([grid.target, grid.target + size, way[1:]]),
        np.concatenate([grid.length, grid.length, rng.uniform(0.5, 1.5, road) * 2000 / road]),
        oneway=np.concatenate([grid.oneway, grid.oneway, np.zeros(road, bool)]) if oneway else None,
    )


@pytest.mark.usefixtures("never_whole")
@pytest.mark.parametrize("oneway", [0, 0.2])
def test_a_long_road_between_towns_takes_few_tests(oneway):
    network = two_towns(7, 60_000, oneway=oneway)
    found = opuntia.solve(network, 12)
    assert found.optimal and found.stats["feasibility_tests"] < 40
    assert opuntia.evaluate(network, found).cost == pytest.approx(found.cost, rel=1e-9)
    assert opuntia.solve(network, 12, threads=1).centers == found.centers


@pytest.mark.parametrize("sites", ["anywhere", "vertices"])
@pytest.mark.parametrize("limits", [{"time_limit": 1e-9}, {"gap": 0.2}])
@pytest.mark.parametrize("oneway", [0, 0.2])
def test_bounds_hold_when_the_search_ends_early(sites, limits, oneway):
    network = two_towns(7, 2000, oneway=oneway)
    for k in (3, 14, 40):
        best, found = opuntia.solve(network, k, sites), opuntia.solve(network, k, sites, **limits)
        assert found.lower_bound <= best.cost * (1 + 1e-9) and best.cost <= found.cost * (1 + 1e-9)
        assert found.cost <= found.lower_bound * (1 + limits.get("gap", 9 if oneway else 1)) * (1 + 1e-9)
        fewest = opuntia.cover(network, best.cost, sites, **limits)
        assert fewest.stats["fewest_bound"] <= len(best.centers) and fewest.cost <= best.cost * (1 + 1e-9)


@pytest.mark.parametrize("after", range(1, 9))
def test_ctrl_c_hands_over_true_bounds(after):
    network, calls = two_towns(7, 2000), iter(range(1, 10**6))

    def progress(*_):
        if next(calls) == after:
            raise KeyboardInterrupt

    with pytest.raises(opuntia.Interrupted) as stop:
        opuntia.solve(network, 14, progress=progress)
    found = stop.value.solution
    assert 0 < found.lower_bound <= opuntia.solve(network, 14).cost <= found.cost * (1 + 1e-9)


@pytest.mark.parametrize("seed", [1, 2, 3, 5, 6, 7, 9, 10, 11, 13, 14, 15])
@pytest.mark.usefixtures("always_apart", "never_whole")
def test_covers_that_stay_open_prove_nothing(seed, monkeypatch):
    edges, weights, options, _ = question(seed, 4, 25, 10)
    network, luck, serve, bounds = networks.network(edges, weights), random.Random(seed), RowGeneration.serve, []
    best = opuntia.solve(network, 6, **options)

    def doubtful(rows, demand, k, effort):
        return Verdict.UNDECIDED if effort < 4 and luck.random() < 0.5 else serve(rows, demand, k, effort)

    monkeypatch.setattr(RowGeneration, "serve", doubtful)
    found = opuntia.solve(network, 6, **options, progress=lambda k, low, high: bounds.append(low))
    assert found.optimal and found.cost == pytest.approx(best.cost, rel=1e-9)
    assert max(bounds) <= best.cost * (1 + 1e-9)


def test_what_rounding_spoils_is_left_to_the_whole_core(monkeypatch):
    def spoilt(*_):
        raise GivenUp

    network = two_towns(4, 1100)
    best = opuntia.solve(network, 7, "vertices")
    monkeypatch.setattr(BlockTree, "count", spoilt)
    found = opuntia.solve(network, 7, "vertices")
    assert found.optimal and found.cost == pytest.approx(best.cost, rel=1e-9)
    assert opuntia.cover(network, best.cost, "vertices").k == len(best.centers)


def test_a_hard_town_with_short_stretches_is_left_to_the_whole_core(monkeypatch, tune):
    network = two_towns(5, 30)
    best = opuntia.solve(network, 7)
    tune("solvers.pcenter.decomposition.blocks", "FAR", in_all=0)
    monkeypatch.setattr(
        "opuntia.solvers.pcenter.decomposition.meshed_block.MeshedBlock._serve", lambda *_: Verdict.UNDECIDED
    )
    found = opuntia.solve(network, 7)
    assert found.optimal and found.cost == pytest.approx(best.cost, rel=1e-9)
