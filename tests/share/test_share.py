"""Shares, against the oracle and against plain enumeration."""

import itertools
import random

import networks
import numpy as np
import pytest
from checks import check_questions

import opuntia
from opuntia import InputError, Matrix, Network
from opuntia.base.watch import Watch
from opuntia.setcover.sets import Sets
from opuntia.setcover.verdict import Verdict
from opuntia.share import covering, decision


@pytest.mark.parametrize("kind", networks.KINDS)
@pytest.mark.parametrize("seed", range(60))
def test_every_question(kind, seed):
    share = [0.3, 0.5, 0.75, 0.8, 0.9, 1][seed % 6]
    network, options, oracle, rng = networks.question(kind, seed + seed // 6, 8, share=share)
    check_questions(network, options, oracle, rng.randint(0 if options["existing"] else 1, 3))


@pytest.mark.parametrize("seed", range(60))
def test_the_bound_and_highs_against_enumeration(seed):
    rng = random.Random(seed)
    rows, k = rng.randint(8, 16), rng.randint(1, 3)
    lists = [sorted(rng.sample(range(rows), rng.randint(1, 5))) for _ in range(12)]
    weight = np.array([rng.choice([1, 1 + 1e-8, rng.randint(1, 9), 1e-7]) for _ in range(rows)])
    problem = covering.Covering(
        Sets(np.cumsum([0, *map(len, lists)]), np.concatenate(lists).astype(np.int32)), weight, k, 0
    )
    left = {chosen: problem.left(np.array(chosen)) for chosen in itertools.combinations(range(12), k)}
    least, start = min(left.values()), np.arange(k, dtype=np.int32)
    enough, too_little = problem._replace(allowed=least + 1e-10), problem._replace(allowed=least - 1e-10)
    room, spare, _ = covering._room_and_spares(enough, start, np.zeros(rows), Watch())
    assert all(spare[list(chosen)].max() <= room for chosen in left if left[chosen] == least)
    assert problem.left(covering._exhaust(enough, 100, Watch())) <= enough.allowed
    assert not least or covering.decide(too_little, start, np.zeros(rows), 100, Watch())[1] is Verdict.IMPOSSIBLE


@pytest.mark.parametrize("sites", ["anywhere", "vertices"])
@pytest.mark.parametrize("oneway", [0, 0.2])
def test_merged_clients_keep_the_bounds_true(sites, oneway, monkeypatch):
    network = networks.streets(8, oneway=oneway)
    best = opuntia.solve(network, 3, sites, existing=[0], share=0.8)
    monkeypatch.setattr(decision, "_FIRST_ENTRIES", 100)
    monkeypatch.setattr(decision, "_MOST_ENTRIES", 300)
    found = opuntia.solve(network, 3, sites, existing=[0], share=0.8)
    assert best.optimal and not found.optimal
    assert 0 < found.lower_bound < best.cost <= found.cost == pytest.approx(opuntia.evaluate(network, found).cost)


@pytest.mark.parametrize("limits", [{"time_limit": 0}, {"gap": 0.2}])
def test_limits_keep_the_bounds_true(limits):
    network = networks.streets(8)
    best, found = opuntia.solve(network, 4, share=0.9), opuntia.solve(network, 4, share=0.9, **limits)
    assert found.lower_bound <= best.cost <= found.cost == pytest.approx(found.assignment.cost)
    assert "gap" not in limits or found.cost <= 1.2 * found.lower_bound


def test_the_remote_farm_is_left_out():
    network = Network.from_arrays([0, 1, 2], [1, 2, 3], [2, 2, 90], [40, 10, 40, 10])
    found = opuntia.solve(network, 1, share=0.9)
    assert (found.cost, found.share, found.assignment.left_out.tolist()) == (2, 0.9, [False, False, False, True])
    assert (found.assignment.mean, found.assignment.loads[0].weight) == (pytest.approx(16 / 9), 90)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"share": 90}, "such as 0.9"),
        ({"share": 0}, "above 0"),
        ({"share": 0.9, "exact": True}, "whom to leave out"),
        ({"share": 0.9, "method": "parametric"}, "serves every client"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        opuntia.solve(Matrix([[1]]), 1, **options)


def test_tiny_weights_count_people_and_scale_nothing():
    network = Network.from_arrays([0, 1], [1, 2], [5, 90], [4e-100, 4e-100, 1e-100])
    assert opuntia.solve(network, 1, share=0.7).centers[0].offset == 2.5


def test_too_many_clients_are_refused_at_once():
    with pytest.raises(InputError, match="Coarsen the demand"):
        opuntia.solve(Network.from_arrays(np.arange(50_000), np.arange(50_000) + 1, np.ones(50_000)), 5, share=0.9)
