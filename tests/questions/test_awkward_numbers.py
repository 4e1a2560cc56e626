"""Numbers that rounding gets wrong: no wrong cost is called optimal, and every search ends.

EXAMPLES=20000 in the environment runs the properties at length.
"""

import math
import os
import random
from fractions import Fraction

import networks
import numpy as np
import pytest
from checks import check_questions, check_solve
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from oracle import Oracle

import opuntia
from opuntia import Location, Network
from opuntia.base.numbers import ranks
from opuntia.base.outcome import Outcome
from opuntia.solvers.cactus import lines

NUMBERS = {
    "last bits": st.builds(
        lambda x, ulps: x * (1 + ulps * 2.0**-52), st.sampled_from([0.3, 1.0, 3.0]), st.integers(0, 5)
    ),
    "sums of decimals": st.lists(st.sampled_from([0.1, 0.2, 0.3, 0.7]), min_size=1, max_size=3).map(sum),
    "scales": st.builds(
        lambda x, power: x * 10.0**power, st.integers(1, 3), st.sampled_from([-40, -17, -8, 0, 8, 17, 40])
    ),
    "ends of the range": st.sampled_from([1e-100, 3e-100, 1.0, 5e99, 1e100]),
    "small": st.integers(1, 9),
}
examples = settings(
    max_examples=int(os.environ.get("EXAMPLES", 120)),
    derandomize=True,
    database=None,
    phases=[Phase.generate],
    deadline=None,
    suppress_health_check=list(HealthCheck),
)


@st.composite
def questions(draw, make, inside=0.0):
    rng = random.Random(draw(st.integers(0, 10**6)))
    length, weight = (NUMBERS[draw(st.sampled_from(list(NUMBERS)))] for _ in range(2))
    edges, weights = make(rng, draw(st.integers(2, 7)))
    edges = [(u, v, draw(length)) for u, v, _ in edges]
    weights = [draw(weight) if rng.random() < 0.8 else 0 for _ in weights]
    return edges, weights, networks.options(rng, edges, len(weights), inside), draw(st.integers(1, 4)), rng


@examples
@given(questions(networks.cactus), st.sampled_from(["bisection", "parametric"]), st.booleans())
def test_cacti(question, method, exact):
    edges, weights, options, k, _ = question
    options["sites"] = "anywhere" if method == "parametric" else options["sites"]
    check_questions(
        networks.network(edges, weights), options, Oracle(edges, weights, **options), k, method=method, exact=exact
    )


@examples
@given(questions(networks.meshed, 0.2), st.sampled_from([0, 0, 0.4]), st.sampled_from([None, None, 0.7]))
def test_meshes_keep_true_bounds(question, oneway, share):
    edges, weights, options, k, rng = question
    options["share"], oneway = share, [rng.random() < oneway for _ in edges]
    network, oracle = networks.network(edges, weights, oneway), Oracle(edges, weights, oneway=oneway, **options)
    if (optimum := oracle.optimum(k)) is None:
        with pytest.raises(opuntia.InfeasibleError):
            opuntia.solve(network, k, **options)
        return
    fewest = opuntia.cover(network, optimum, **options)
    assert fewest.stats["fewest_bound"] <= oracle.fewest(optimum)
    assert fewest.cost <= optimum * (1 + 1e-9)
    for found in (opuntia.solve(network, k, **options), *opuntia.curve(network, [k, k + 1], **options), fewest):
        assert len(found.centers) <= found.k
        assert found.cost == pytest.approx(oracle.cost_of(found.centers), rel=1e-9, abs=0)
        assert found.lower_bound <= oracle.optimum(found.k) * (1 + 1e-9)
        assert found.optimal


def path(length):
    return Network.from_arrays(np.arange(len(length)), np.arange(len(length)) + 1, length)


NEARLY_EQUAL = [(0, 1, 0.30000000000000027), (0, 2, 0.3), (0, 3, 50), (3, 4, 3)], [0, 0.3, 0.1 + 0.2, 0.3, 0.3]


def test_weights_equal_but_for_their_last_bit():
    assert check_solve(*NEARLY_EQUAL, 2).cost == pytest.approx(0.45)


@pytest.mark.parametrize("make", [networks.cactus, networks.meshed])
@pytest.mark.parametrize("error", [0.7, 1.3])
def test_a_wrong_closed_form_cannot_be_called_optimal(make, error, monkeypatch):
    monkeypatch.setattr(lines.Flip, "closed_form", lambda flip, noise: flip.cost * error)
    for seed in range(15):
        edges, weights = make(random.Random(seed), 8, "mixed")
        found, oracle = opuntia.solve(networks.network(edges, weights), 2), Oracle(edges, weights)
        assert found.lower_bound <= oracle.optimum(2) * (1 + 1e-9)
        assert found.cost == pytest.approx(oracle.cost_of(found.centers), rel=1e-9)


@pytest.mark.parametrize(("refuted", "bound"), [(10 * (1 - 2e-11), 10), (9.99999, 9.99999), (11, 0)])
def test_only_a_test_just_below_makes_a_cost_optimal(refuted, bound):
    assert Outcome(10.0, refuted, None, {}).lower_bound(exact=False) == bound


@pytest.mark.parametrize("on_a_mesh", [False, True])
@pytest.mark.parametrize("shrink_from", [0, 100])
def test_a_ring_of_three_scales(on_a_mesh, shrink_from, tune):
    tune("solvers.cactus.bisection", large=shrink_from)
    edges = [(v, (v + 1) % 6, length) for v, length in enumerate([1e40, 1e20, 1, 1, 1e20, 1e40])]
    edges += [(0, 6, 1), (0, 7, 1), (0, 8, 1), (6, 7, 1), (7, 8, 1)] * on_a_mesh
    assert check_solve(edges, [1] * 6 + [0] * 3, 5).cost == 0.5


def test_the_parametric_method_on_lengths_of_every_size():
    network = path(np.geomspace(1e-90, 1e90, 999))
    found = opuntia.solve(network, 500, method="parametric")
    assert found.stats["feasibility_tests"] < 200
    assert found.cost == pytest.approx(opuntia.solve(network, 500).cost, rel=1e-9, abs=0)


def test_many_denominators_are_never_brought_to_one(monkeypatch):
    rng = random.Random(0)
    network = path([Fraction(rng.randint(1, 10**6), rng.randint(1, 10**6)) for _ in range(60)])
    expected = opuntia.solve(network, 5, exact=True).cost
    monkeypatch.setattr("opuntia.questions.posing.network_setting.as_integers", None)
    assert opuntia.solve(network, 5).cost == pytest.approx(expected, rel=1e-12)


def test_ranks_keep_an_order_that_floats_lose():
    tiny, half = Fraction(1, 10**30), Fraction(1, 2)
    rank = ranks(np.array([0.5, 0.5, 0.5, 0, 0.5, 2]), {0: half + tiny, 2: half - tiny, 4: half + tiny})
    assert 0 == rank[3] < rank[2] < rank[1] < rank[0] == rank[4] < rank[5]


def test_an_exact_solution_with_many_denominators_as_existing():
    edges, weights = [(v, v + 1, 1) for v in range(11)], [1 + v % 3 for v in range(12)]
    existing = [Location(edge=e, offset=Fraction(10**29, 3 * 10**29 + 2 * e + 1)) for e in (0, 1, 2, 9)]
    assert check_solve(edges, weights, 2, existing=existing, exact=True)


def test_an_offset_near_the_end_of_a_long_edge():
    network, at = Network.from_arrays([0], [1], [1000000.1], [0, 1]), [Location(edge=0, offset=1000000.099)]
    found = opuntia.solve(network, 1, sites=at)
    costs = found.cost, found.assignment.cost, opuntia.solve(network, 0, existing=at).cost
    assert costs == pytest.approx([0.001] * 3, rel=1e-12, abs=0)


@pytest.mark.parametrize("kind", networks.KINDS)
@pytest.mark.parametrize("target", [1e299, 5e-324])
def test_targets_at_the_ends_of_the_floats(kind, target):
    for seed in range(8):
        network, options, oracle, _ = networks.question(kind, seed, values="wide")
        if (fewest := oracle.fewest(Fraction(target))) < math.inf:
            assert opuntia.cover(network, target, **options).k == fewest


@pytest.mark.parametrize("options", [{}, {"method": "parametric"}, {"exact": True}])
def test_out_of_time_a_long_curve_shares_its_tests(options):
    network = networks.network(*networks.cactus(random.Random(1), 600, "mixed"))
    hurried, best = (
        opuntia.curve(network, range(1, 301), time_limit=0, **options),
        opuntia.curve(network, range(1, 301)),
    )
    assert max(found.stats["feasibility_tests"] for found in hurried) < 120
    for found, optimal in zip(hurried, best, strict=True):
        assert found.lower_bound <= optimal.cost * (1 + 1e-9) and found.cost <= 2.00001 * found.lower_bound
        assert len(found.centers) <= found.k and optimal.cost <= found.cost * (1 + 1e-9)


def test_a_cover_at_cost_0_on_a_ring_of_three_scales():
    ring = networks.network([(3, 1, 1e-40), (2, 0, 2.0), (3, 2, 1e-17), (0, 3, 2e-40)], [1e100, 0, 1.0, 5e99])
    assert opuntia.cover(ring, 0).k == 3


def test_a_very_light_client_does_not_hide_the_heavy_ones():
    edges = [(1, 3, 1.0), (1, 0, 1e-100), (3, 0, 1.0), (2, 0, 5e99), (1, 2, 1e100)]
    assert check_solve(edges, [1e-100, 5e99, 3e-100, 1e100], 1).cost == pytest.approx(1e100 / 3)
