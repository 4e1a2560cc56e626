"""The questions with capacities, against enumeration."""

import math
from itertools import count
from threading import current_thread

import numpy as np
import pytest
from clocks import Clock
from networks import streets
from oracle import matrix_oracle
from packings import NEAR, Packings, points, question

import opuntia
from opuntia.base import watch
from opuntia.solvers.capacitated.packing import Packing
from opuntia.solvers.search import relay

pytestmark = pytest.mark.filterwarnings("ignore::opuntia.InputWarning")
KINDS = ["matrix", "meshed", "oneway"]


def check_solve(network, asked, packings, k):
    if (optimum := packings.optimum(k)) is None:
        with pytest.raises(opuntia.InfeasibleError):
            opuntia.solve(network, k, **asked)
        return None
    found = opuntia.solve(network, k, **asked)
    packings.check(found)
    assert found.optimal and found.cost == pytest.approx(optimum, rel=1e-9, abs=0)
    return found


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(24))
def test_each_question(kind, seed):
    network, asked, packings, k = question(
        kind, seed, **({"hindered": True} if seed % 4 > 1 and kind != "matrix" else {})
    )
    if (found := check_solve(network, asked, packings, k)) is None:
        return
    for each in opuntia.curve(network, [k + 2, k + 1], **asked, use_all=True):
        packings.check(each)
        assert each.optimal and each.cost == pytest.approx(packings.optimum(each.k), rel=1e-9, abs=0)
        assert len(each.centers) == min(each.k, len(packings.free)) or not packings.clients
    assert opuntia.evaluate(network, found).cost == pytest.approx(found.cost, rel=1e-9, abs=0)

    cost = packings.costs[seed % len(packings.costs)]
    if (least := packings.fewest(cost * NEAR)) == math.inf:
        with pytest.raises(opuntia.InfeasibleError):
            opuntia.cover(network, float(cost), **asked)
    else:
        packings.check(fewest := opuntia.cover(network, float(cost), **asked))
        assert fewest.optimal and fewest.k == least and fewest.cost <= cost * NEAR

    centers = [packings.places[site] for site in packings.free[:k]]
    given = {name: asked[name] for name in ("existing", "capacity", "travel") if name in asked}
    if (optimum := packings.cost_of(centers)) is None:
        with pytest.raises(opuntia.InfeasibleError):
            opuntia.evaluate(network, centers, **given)
    else:
        packings.check(scored := opuntia.evaluate(network, centers, **given))
        assert scored.cost == pytest.approx(optimum, rel=1e-9, abs=0)


@pytest.mark.parametrize("seed", range(12))
def test_highs_finds_the_plans_without_the_local_search(seed, monkeypatch):
    monkeypatch.setattr(Packing, "run", lambda self, cost, steps, watch: watch.spend(looks=steps + 1) or math.inf)
    check_solve(*question(KINDS[seed % 3], 100 + seed))


@pytest.mark.parametrize("seed", range(12))
def test_bounds_hold_with_clients_in_cells_and_sites_in_groups(seed, tune):
    tune("solvers.capacitated.column_generation", whole=0, cells=0, trips=[12, 1e6][seed % 2])
    tune("solvers.capacitated.descent", first=10, most=[30, 1e6][seed % 2])
    network, asked, packings, k = question(KINDS[seed % 3], 200 + seed)
    if (optimum := packings.optimum(k)) is not None:
        packings.check(found := opuntia.solve(network, k, **asked, time_limit=0.15))
        assert found.lower_bound <= optimum * NEAR


@pytest.mark.parametrize("asked", [{"time_limit": 0}, {"gap": 0.3}])
def test_an_early_answer_fits_and_its_bound_is_true(asked):
    matrix = opuntia.Matrix(*points(40, 1))
    best, early = (opuntia.solve(matrix, 5, capacity=95, **more) for more in ({}, asked))
    assert best.optimal and early.lower_bound <= best.cost <= early.cost
    assert "gap" not in asked or early.cost <= 1.3 * early.lower_bound
    assert max(load.weight for load in early.assignment.loads) <= 95


@pytest.mark.parametrize("jump", [60.5, None])
def test_a_search_may_be_stopped_at_every_look_at_the_clock(jump, monkeypatch, tune):
    tune("solvers.capacitated.descent", stall=300)
    costs, weights = points(7, 3)
    matrix, packings = opuntia.Matrix(costs, weights), Packings(matrix_oracle(costs.tolist(), weights.tolist()), 26)
    asked = {"capacity": 26, "time_limit": 60, "threads": 1}
    for ask in (lambda: opuntia.curve(matrix, [3, 4], **asked), lambda: [opuntia.cover(matrix, 40, **asked)]):
        for at in count(1):
            monkeypatch.setattr(watch, "time", clock := Clock(at, jump))
            try:
                answers = ask()
            except KeyboardInterrupt as stop:
                answers = getattr(stop, "solutions", ())
            for found in answers:
                packings.check(found)
                assert found.lower_bound <= packings.optimum(found.k)
                assert found.stats.get("fewest_bound", 0) <= packings.fewest(40)
            if clock.looks < at:
                assert answers and all(found.optimal for found in answers)
                break


def test_two_threads_give_the_same_answer(monkeypatch):
    town, ahead, run = streets(20, oneway=0.2), [], relay.Relay._run_ahead
    monkeypatch.setattr(relay, "_WORTH_A_THREAD", 0)
    monkeypatch.setattr(relay.Relay, "_run_ahead", lambda self: ahead.append(current_thread()) or run(self))
    one, two = (opuntia.solve(town, 7, capacity=town.weight.sum() / 6.5, gap=0.03, threads=n) for n in (1, 2))
    assert ahead and current_thread() not in ahead
    assert one == two and np.array_equal(one.assignment.center, two.assignment.center)


@pytest.mark.parametrize("sites", [[0], [0, 1, 2]])
def test_a_trip_may_round_otherwise_from_its_other_end(sites):
    for lengths in ([0.1, 0.2, 0.3], [0.3, 0.2, 0.1]):
        path = opuntia.Network.from_arrays([0, 1, 2, 3, 4], [1, 2, 3, 4, 5], [0, 0, *lengths], [1, 0, 0, 0, 0, 1])
        assert opuntia.solve(path, 1, sites=sites, capacity=2).cost == pytest.approx(0.6)


def test_the_end_of_an_edge_is_the_site_of_its_vertex():
    star = opuntia.Network.from_arrays([0, 0, 0], [1, 2, 3], [1, 1, 1], [0, 1, 1, 1])
    found = opuntia.solve(star, 1, sites=[0, 1], existing=[opuntia.Location(edge=0, offset=0.0)], capacity=2)
    assert found.centers == (opuntia.Location(1),)


def test_decimals_that_add_up_to_the_capacity_fit():
    assert opuntia.solve(opuntia.Matrix([[1], [2]], [0.1, 0.2]), 1, capacity=0.3).cost == 2


def test_a_load_that_highs_would_tolerate_does_not_fit():
    matrix = opuntia.Matrix([[1, 5], [1, 5], [9, 1]], [0.5, 0.5 + 1e-10, 0.1])
    found = opuntia.solve(matrix, 2, capacity=1)
    assert found.optimal and found.cost == 5


def test_unweighted_clients_still_take_the_room_of_their_people():
    path = opuntia.Network.from_arrays([0, 1], [1, 2], [1, 5], [30, 30, 10]).unweighted()
    assert opuntia.solve(path, 2, capacity=40).cost == 5
