"""`solve` on cacti, against the oracle."""

import random
from fractions import Fraction

import networks
import pytest
from checks import check_solve
from oracle import Oracle

import opuntia

NAMED = {
    "the way round the long side": (
        13,
        1,
        [(0, 1, 10), (1, 3, 4), (1, 2, 3), (2, 3, 3), (3, 4, 10)],
        [1, 0, 100, 0, 1],
    ),
    "a served vertex gives no arc": (Fraction(3, 2), 1, [(0, 1, 10), (1, 2, 10), (2, 0, 10), (1, 3, 3)], [0, 1, 0, 1]),
    "a lone point at one end": (4, 1, [(0, 1, 3), (1, 2, 3), (2, 0, 4), (0, 3, 3)], [0, 2, 0, 1]),
    "a lone point at the other": (4, 1, [(0, 2, 4), (2, 1, 3), (1, 0, 3), (0, 3, 3)], [0, 2, 0, 1]),
    "arcs round the whole ring": (20, 1, [(0, 1, 10), (1, 2, 9), (2, 0, 1), (0, 3, 30)], [0, 1, 1, 1]),
    "decimals as typed": (Fraction(3, 10), 1, [(0, 1, 0.1), (1, 2, 0.2), (2, 3, 0.3)], [1, 1, 1, 1]),
    "thirds": (Fraction(14, 3), 1, [(0, 1, 7)], [1, 2]),
    "one vertex": (0, 1, [], [5]),
    "no clients": (0, 1, [(0, 1, 2)], [0, 0]),
    "k beyond n": (0, 10**30, [(0, 1, 2)], [1, 1]),
    "zero length joins the heavier weight": (6, 1, [(0, 1, 0), (1, 2, 4)], [1, 3, 3]),
    "the shorter parallel edge": (1, 1, [(0, 1, 9), (1, 0, 2), (0, 1, 5), (1, 1, 1)], [1, 1]),
}


@pytest.mark.parametrize("name", NAMED)
@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("method", ["bisection", "parametric"])
def test_named_cost_is_its_closed_form(name, exact, method):
    cost, k, edges, weights = NAMED[name]
    assert check_solve(edges, weights, k, exact=exact, method=method).cost == (cost if exact else float(cost))


@pytest.mark.parametrize("seed", range(400))
def test_anywhere(seed):
    rng = random.Random(seed)
    edges, weights = networks.cactus(rng, rng.randint(2, 11))
    if seed % 3 == 0:
        edges, weights = networks.dirtied(rng, edges, weights)
    k = rng.randint(1, 4)
    if found := check_solve(edges, weights, k, exact=seed % 2 == 0):
        assert len(found.centers) == Oracle(edges, weights).fewest(Oracle(edges, weights).optimum(k))


@pytest.mark.parametrize("seed", range(500))
def test_every_mix_of_options(seed, tune):
    rng = random.Random(seed)
    tune("solvers.cactus.bisection", large=rng.choice([0, 100]))
    edges, weights = networks.cactus(rng, rng.randint(2, 12))
    dirty = seed % 3 == 0
    if dirty:
        edges, weights = networks.dirtied(rng, edges, weights)
    options = networks.options(rng, edges, len(weights), sites_inside=0 if dirty else 0.2)
    check_solve(edges, weights, rng.randint(0 if options["existing"] else 1, 4), **options, exact=seed % 2 == 0)


@pytest.mark.parametrize("seed", range(100))
def test_small_integers_give_the_nearest_float(seed):
    rng = random.Random(seed)
    edges, weights = networks.cactus(rng, rng.randint(2, 60), rng.choice(["ties", "mixed", "decimal"]))
    network, k = networks.network(edges, weights), rng.randint(1, 6)
    assert opuntia.solve(network, k).cost == float(opuntia.solve(network, k, exact=True).cost)


@pytest.mark.parametrize("seed", range(250))
def test_lengths_and_weights_from_a_billionth_to_a_billion(seed):
    rng = random.Random(seed)
    edges, weights = networks.cactus(rng, rng.randint(2, 9), "wide")
    options = networks.options(rng, edges, len(weights)) if seed % 2 else {}
    found = check_solve(edges, weights, rng.randint(1, 3), **options)
    assert opuntia.evaluate(found.network, found).cost == pytest.approx(found.cost, rel=1e-9, abs=0)
