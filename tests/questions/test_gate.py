"""The centers that the user receives cost what is said, and a bound is true wherever a search is stopped."""

import itertools
import os
import random
from contextlib import suppress
from fractions import Fraction
from functools import cache

import networks
import numpy as np
import pytest
from clocks import Clock
from oracle import Oracle

import opuntia
from opuntia import Network
from opuntia.base import watch
from opuntia.questions import gate
from opuntia.questions.drivers.driver import Driver
from opuntia.questions.posing import network_setting

EXAMPLES = int(os.environ.get("EXAMPLES", 250))  # `make long` runs many more
NEAR = 1 + Fraction(1, 10**9)


@pytest.mark.parametrize("kind", ["cactus", "meshed", "oneway"])
def test_everyday_decimals_with_a_few_very_heavy_clients(kind):
    for seed in range(EXAMPLES // (1 if kind == "cactus" else 4)):
        network, options, oracle, rng = networks.question(kind, seed, 8, "everyday", hindered=seed % 5 == 0)
        with suppress(opuntia.InfeasibleError):
            found = opuntia.solve(network, rng.randint(1, 4), **options, polish=seed % 2)
            assert found.optimal, seed
            for paid in (oracle.cost_of(found.centers), found.assignment.cost, opuntia.evaluate(network, found).cost):
                assert paid == pytest.approx(found.cost, rel=1e-9), seed


@pytest.fixture(params=["searched", "certified"])
def scoring(request, monkeypatch):
    monkeypatch.setattr(network_setting, "LARGE", 0 if request.param == "certified" else 10**9)


def spoilt(outcome):
    return outcome._replace(placement=outcome.placement._replace(anchor=np.full_like(outcome.placement.anchor, ~0)))


@pytest.mark.usefixtures("scoring")
@pytest.mark.parametrize("asked", [{}, {"exact": True}, {"share": 0.9}, {"within": 1.5}])
def test_a_spoilt_placement_is_never_returned(asked, monkeypatch):
    path = Network.from_arrays(range(8), range(1, 9), [1] * 8)
    best, centers = opuntia.solve(path, 2, **asked, polish=False), Driver.centers
    monkeypatch.setattr("opuntia.questions.posing.polishing.Polisher.polish", lambda _, outcome, *rest: spoilt(outcome))
    assert opuntia.solve(path, 2, **asked) == best
    monkeypatch.setattr(Driver, "centers", lambda question, outcome, exact: centers(question, spoilt(outcome), exact))
    with pytest.raises(opuntia.OpuntiaError, match="Please report it"):
        opuntia.solve(path, 2, **asked)


def test_a_center_where_none_may_stand_is_never_returned(monkeypatch):
    path = Network.from_arrays([0, 1, 2, 3], [1, 2, 3, 4], [1] * 4, buildable=[True, False, False, True])
    monkeypatch.setattr(Driver, "centers", lambda *_: (opuntia.Location(2),))
    with pytest.raises(opuntia.OpuntiaError, match="no allowed site"):
        opuntia.solve(path, 1)


@pytest.mark.parametrize("kind", ["cactus", "meshed", "oneway"])
@pytest.mark.parametrize("seed", range(30))
def test_the_certificate_takes_only_the_shortest_trips(kind, seed):
    network, options, _, rng = networks.question(kind, seed)
    travel, centers = options.get("travel", "from-center"), rng.sample(range(len(network.weight)), 2)
    trips = opuntia.evaluate(network, centers, travel=travel, within=1).assignment.distance
    spots, zeros = gate.spots_of(network, centers, "center"), network.length == 0
    if network.oneway is None or not (network.oneway & zeros).any():
        assert gate._are_shortest(network, spots, travel, trips, 0.0)
    for value in (0, 0.001, 1e6, np.inf):
        wrong = trips.copy()
        wrong[rng.sample(range(len(trips)), 2)] = value
        assert (wrong == trips).all() or not gate._are_shortest(network, spots, travel, wrong, 0.0)


def _is_true(found, oracle, asked):
    assert len(found.centers) <= found.k
    if "within" in asked:
        best = oracle.most_served(found.k, asked["within"])
        assert oracle.served_by(found.centers, asked["within"]) == pytest.approx(found.served)
        assert found.served / NEAR <= best <= found.served_bound * NEAR
    elif found.question == "cover":
        assert found.stats["fewest_bound"] <= oracle.fewest(Fraction(found.target) * NEAR) <= found.k
        assert oracle.cost_of(found.centers) <= found.target * NEAR
    else:
        assert found.lower_bound / NEAR <= oracle.optimum(found.k) <= found.cost * NEAR
        assert oracle.cost_of(found.centers) == pytest.approx(found.cost, rel=1e-9)
    return True


SEARCHES = [
    ("cactus", 4, {}),
    ("cactus", 4, {"exact": True}),
    ("cactus", 4, {"method": "parametric"}),
    ("meshed", 5, {}),
    ("oneway", 2, {}),
    ("matrix", 4, {}),
    ("meshed", 5, {"share": 0.8}),
    ("matrix", 4, {"share": 0.8}),
    ("meshed", 5, {"within": 0.5}),
    ("towns", 5, {}),
]


# A jump of 40 s ends the part of the time that one k has, one of 60.5 s all of it, and 1000 s the overtime too.
@pytest.mark.parametrize("jump", [40, 60.5, 1000, None])
@pytest.mark.parametrize(("kind", "seed", "asked"), SEARCHES)
def test_a_search_may_be_stopped_at_every_look_at_the_clock(kind, seed, asked, jump, monkeypatch, tune):
    if kind == "towns":
        tune("solvers.pcenter.decomposition.blocks", "FAR", in_all=0, each_block=0, largest=0, hard=0)
    share = {"share": asked["share"]} if "share" in asked else {}
    network, options, oracle, _ = networks.question(kind.replace("towns", "meshed"), seed, 8, "decimal", **share)
    options |= {"sites": "anywhere"} if "method" in asked else {}
    oracle = Oracle(oracle.edges, oracle.mass, **options) if "method" in asked else oracle
    oracle.optimum, oracle.fewest, oracle.most_served = map(cache, (oracle.optimum, oracle.fewest, oracle.most_served))
    options |= asked | {"time_limit": 60, "threads": 1}
    questions = [lambda: opuntia.curve(network, [2, 3, 4], **options)]
    if "within" not in asked and jump != 40:
        questions.append(lambda: [opuntia.cover(network, float(oracle.optimum(2)) * 1.01, **options)])
    for ask in questions:
        for at in itertools.count(1):
            monkeypatch.setattr(watch, "time", clock := Clock(at, jump))
            try:
                answers = ask()
            except KeyboardInterrupt as stop:
                answers = getattr(stop, "solutions", ())
            assert all(_is_true(found, oracle, asked) for found in answers)
            if clock.looks < at:
                assert answers and all(found.optimal for found in answers)
                break


@pytest.mark.parametrize("kind", ["cactus", "meshed"])
@pytest.mark.parametrize("seed", range(40))
def test_with_no_time_the_factor_of_two_holds_however_far_the_numbers_are_spread(kind, seed):
    rng = random.Random(seed)
    edges, weights = getattr(networks, kind)(rng, 12, "wide")
    for found in opuntia.curve(
        networks.network(edges, weights), range(1, 8), time_limit=0, exact=kind == "cactus" and seed % 2
    ):
        assert found.cost <= 2 * found.lower_bound * NEAR
