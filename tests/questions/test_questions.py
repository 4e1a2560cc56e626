"""cover, curve, evaluate and the assignment on cacti; and the questions that are refused."""

import dataclasses
import math
import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import networks
import numpy as np
import pytest
from checks import check_solution
from oracle import Oracle

import opuntia
from opuntia import InfeasibleError, InputError, Location, Network

PATH = Network.from_edges([("a", "b", 4), ("b", "c", 6), ("c", "d", 2)])
ISLANDS = Network.from_edges([("a", "b", 2), ("c", "d", 6), ("e", "f", 1)])
MESH = Network.from_edges([("a", "b", 1), ("b", "c", 1), ("c", "d", 1), ("d", "a", 1), ("a", "c", 1)])


def question(seed, make=networks.cactus):
    rng = random.Random(seed)
    edges, weights = make(rng, rng.randint(2, 10))
    options = networks.options(rng, edges, len(weights))
    return networks.network(edges, weights), options, Oracle(edges, weights, **options), rng


@pytest.mark.parametrize("seed", range(200))
def test_cover(seed):
    network, options, oracle, rng = question(seed)
    exact, k = seed % 2 == 0, rng.randint(1, 4)
    cost = opuntia.solve(network, k, **options, exact=exact).cost
    assert opuntia.cover(network, cost, **options, exact=exact).k <= k
    cost = oracle.optimum(k) * rng.choice([1, Fraction(999_999, 10**6), Fraction(1, 2), 3])
    if (fewest := oracle.fewest(cost)) == math.inf:
        with pytest.raises(InfeasibleError, match="least cost that can be reached"):
            opuntia.cover(network, cost, **options, exact=exact)
        return
    found = opuntia.cover(network, cost, **options, exact=exact)
    assert found.k == len(found.centers) == fewest
    check_solution(found, oracle, fewest, oracle.optimum(fewest), exact)


@pytest.mark.parametrize("seed", range(80))
def test_curve(seed):
    network, options, oracle, _ = question(seed)
    ks, exact = [4, 1, 99, 2, 1, 50, *[0] * bool(options["existing"])], seed % 2 == 0
    for k, found in zip(ks, opuntia.curve(network, ks, **options, exact=exact), strict=True):
        assert found.k == k
        check_solution(found, oracle, k, oracle.optimum(k), exact)


@pytest.mark.parametrize("seed", range(300))
def test_evaluate_and_the_assignment(seed):
    rng, exact = random.Random(seed), seed % 2 == 0
    make, values = rng.choice([networks.cactus, networks.meshed]), None if exact else rng.choice(["ties", "unit"])
    edges, weights = make(rng, rng.randint(2, 14), values)
    edges = [(u, v, length * (rng.random() < 0.9)) for u, v, length in edges]
    centers, existing = (networks.places(rng, edges, len(weights), rng.randint(least, 3)) for least in (1, 0))
    oracle, places = Oracle(edges, weights, existing=existing), centers + existing
    found = opuntia.evaluate(networks.network(edges, weights), centers, existing, exact)
    assignment = found.assignment
    assert found.cost == oracle.cost_of(centers)
    assert type(found.cost) is (Fraction if exact else float)

    nearest = [min((oracle.distance(v, place), i) for i, place in enumerate(places)) for v in range(len(weights))]
    assert list(zip(assignment.distance, assignment.center, strict=True)) == nearest
    assert assignment[0] == ((found.centers + found.existing)[nearest[0][1]], nearest[0][0])
    assert assignment.worst == tuple(v for v in oracle.clients if oracle.weights[v] * nearest[v][0] == found.cost)
    for i, load in enumerate(assignment.loads):
        served = [v for v in oracle.clients if nearest[v][1] == i]
        farthest = max(served, key=lambda v: nearest[v][0], default=None)
        assert load == (
            len(served),
            sum(oracle.weights[v] for v in served),
            farthest,
            nearest[farthest][0] if served else 0,
        )


def test_an_existing_center_leaves_the_new_one_to_the_island():
    with pytest.warns(opuntia.InputWarning):
        network = Network.from_edges([("a", "b", 4), ("b", "c", 6), ("c", "d", 2)], {"a": 1, "island": 5})
    found = opuntia.solve(network, 1, existing=[Location(None, 1, "b", "c", 2.0)])
    assert (found.cost, found.centers) == (6, (Location("island"),))


def test_fractions_and_large_integers_keep_their_values():
    network = Network.from_edges(
        [(0, 1, Fraction(1, 3)), (1, 2, 2**60 + 1)], {0: Fraction(1, 7), 1: 0, 2: Fraction(1, 7)}
    )
    assert opuntia.solve(network, 1, exact=True).cost == (2**60 + 1 + Fraction(1, 3)) / 14


def test_the_extremes_of_the_range():
    network = Network.from_arrays([0, 1, 2], [1, 2, 0], [1e100, 1e-100, 1e100], [1e-100, 1e100, 1e100])
    assert [found.cost for found in opuntia.curve(network, [1, 2])] == [1.0, 0.5]
    assert opuntia.solve(network, 2, exact=True).cost == Fraction(1, 2)


def test_unweighted_keeps_who_is_a_client():
    network = Network.from_arrays([0, 1], [1, 2], [4, 100], [1, 9, 0])
    assert opuntia.solve(network.unweighted(), 1).cost == 2


def test_a_solution_is_frozen_and_pickles_with_its_network():
    found = opuntia.solve(PATH, 2)
    with pytest.raises(dataclasses.FrozenInstanceError):
        found.cost = 0
    assert found.assignment.worst
    copy = pickle.loads(pickle.dumps(found))
    assert copy == found == opuntia.solve(copy.network, 2)
    assert dict(copy.assignment) == dict(found.assignment)
    assert not copy.network.length.flags.writeable


def test_the_arrays_given_are_copied():
    length = np.array([4.0])
    network = Network.from_arrays(np.array([0], np.int32), np.array([1], np.int32), length)
    length[0] = 100
    assert opuntia.solve(network, 1).cost == 2


@pytest.mark.parametrize("make", [networks.cactus, networks.meshed])
def test_one_network_serves_several_threads(make):
    network = networks.network(*make(random.Random(3), 20_000 if make is networks.cactus else 60, "mixed"))
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda k: opuntia.solve(network, k), range(1, 9))) == [
            opuntia.solve(network, k) for k in range(1, 9)
        ]


@pytest.mark.parametrize("options", [{}, {"method": "parametric"}, {"exact": True}, {"sites": "vertices"}])
def test_with_no_time_a_cactus_is_within_a_factor_of_two(options):
    network = networks.network(*networks.cactus(random.Random(1), 300, "real"))
    found, best = opuntia.solve(network, 9, **options, time_limit=0), opuntia.solve(network, 9, **options)
    assert found.lower_bound <= best.cost <= found.cost <= 2.000001 * found.lower_bound
    assert not found.optimal
    assert opuntia.evaluate(network, found).cost == pytest.approx(found.cost, rel=1e-12)


@pytest.mark.parametrize(
    ("make", "method"), [(networks.cactus, "auto"), (networks.cactus, "parametric"), (networks.meshed, "auto")]
)
def test_progress_closes_in_and_ctrl_c_hands_over_the_best_so_far(make, method):
    network, seen = networks.network(*make(random.Random(5), 150, "real")), []
    best = opuntia.solve(network, 6, method=method, progress=lambda *bounds: seen.append(bounds))
    assert all(k == 6 and low <= best.cost * (1 + 1e-9) and best.cost <= high * (1 + 1e-9) for k, low, high in seen)
    stops = [next(bounds for bounds in seen if bounds[2] < 1.5 * bounds[1] and bounds != seen[0])]
    stops[0] = seen[seen.index(stops[0]) + 1]

    def press(*bounds):
        if bounds in stops:
            stops.clear()
            raise KeyboardInterrupt

    with pytest.raises(opuntia.Interrupted) as stop:
        opuntia.solve(network, 6, method=method, progress=press)
    found = stop.value.solution
    assert found.lower_bound <= best.cost <= found.cost * (1 + 1e-12)
    assert opuntia.evaluate(network, found).cost == pytest.approx(found.cost, rel=1e-9)


REFUSED = [
    (lambda: opuntia.solve(PATH, 0), "0 only with existing"),
    (lambda: opuntia.solve(PATH, -1, existing=["a"]), "k is -1"),
    (lambda: opuntia.solve(PATH, 1.5), "k is 1.5"),
    (lambda: opuntia.solve(PATH, True), "k is True"),
    (lambda: opuntia.solve(PATH, "2"), "k is '2'"),
    (lambda: opuntia.curve(PATH, []), "at least one k"),
    (lambda: opuntia.solve("edges.csv", 1), "opuntia.read"),
    (lambda: opuntia.solve(PATH, 1, method="fast"), "'fast'"),
    (lambda: opuntia.solve(PATH, 1, time_limit=math.nan), "time limit"),
    (lambda: opuntia.solve(PATH, 1, sites="a"), "collection of vertex ids"),
    (lambda: opuntia.solve(PATH, 1, sites=["a", "z"]), "Unknown site: 'z'"),
    (lambda: opuntia.solve(PATH, 1, sites=[True, False, True, False]), "mask"),
    (lambda: opuntia.solve(PATH, 1, existing="ab"), "collection"),
    (lambda: opuntia.solve(PATH, 1, existing=[0]), "Unknown existing center: 0"),
    (lambda: opuntia.solve(PATH, 1, existing=[("a", [])]), "Unknown existing center"),
    (lambda: opuntia.solve(networks.network([(0, 1, 1)], [1, 1]), 1, sites=[-1]), "Unknown site: -1"),
    (lambda: opuntia.evaluate(PATH, [Location(edge=3, offset=0)]), "no edge"),
    (lambda: opuntia.evaluate(PATH, [Location(edge=0, offset=5)]), "from 0 to 4"),
    (lambda: opuntia.evaluate(PATH, [Location(None, 0, "b", "a", 1)]), "runs from 'a' to 'b'"),
    (lambda: opuntia.cover(PATH, -1), "cost is -1"),
    (lambda: opuntia.cover(PATH, math.inf), "cost is inf"),
    (lambda: opuntia.solve(MESH, 1, exact=True), "lies on two cycles"),
    (lambda: Network.from_arrays([0], [2], [1], [1, 1]), "edge 0: the target 2 is out of range"),
    (lambda: Network.from_arrays([0.5], [1], [1]), "edge 0: the source is 0.5"),
    (lambda: Network.from_arrays([0, 1], [1], [1]), "2, 1 and 1 entries"),
    (lambda: Network.from_arrays([0], [1], [math.nan]), "edge 0: the length is missing"),
    (lambda: Network.from_arrays([0], [1], [1], [1, -2]), "vertex 1: the weight is negative"),
    (lambda: Network.from_arrays([0], [1], [1e200]), "supported range"),
    (lambda: Network.from_arrays([], [], []), "no vertices"),
    (lambda: Network.from_edges([("a", "b")]), "edge 0 is"),
    (lambda: Network.from_edges([("a", "b", 1), ("b", "c", "2")]), r"edge 1 \('b' to 'c'\): the length is '2'"),
    (lambda: Network.from_edges([("a", "b", math.inf)]), "infinite"),
    (lambda: Network.from_edges([("a", None, 1)]), "an end is missing"),
    (lambda: Network.from_edges([("a", "b", 1)], {"a": None, "b": 1}), "vertex 'a': the weight is missing"),
]


@pytest.mark.parametrize(("ask", "message"), REFUSED)
def test_bad_input_is_named(ask, message):
    with pytest.raises(InputError, match=message):
        ask()


INFEASIBLE = [
    (lambda: opuntia.solve(ISLANDS, 2), "smallest k that works is 3"),
    (lambda: opuntia.curve(ISLANDS, [5, 1], existing=["a"]), "smallest k that works is 2"),
    (lambda: opuntia.solve(ISLANDS, 9, sites=["a", "c"]), "serve the client '[ef]'"),
    (lambda: opuntia.solve(PATH, 1, sites=[]), "serve the client"),
    (lambda: opuntia.cover(PATH, 7, sites=["b"]), "client 'd' at a cost of 7. The least cost that can be reached is 8"),
    (lambda: opuntia.evaluate(ISLANDS, ["a", "e"]), "client 'c'"),
]


@pytest.mark.parametrize(("ask", "message"), INFEASIBLE)
def test_an_infeasible_question_says_what_would_work(ask, message):
    with pytest.raises(InfeasibleError, match=message):
        ask()
