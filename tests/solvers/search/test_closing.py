"""The descent and the climb, on grids that are hard enough to need both."""

import threading
from itertools import count, islice

import networks
import pytest
from checks import check_questions

import opuntia
from opuntia.base import aside
from opuntia.base.watch import Watch
from opuntia.questions.posing.network_setting import NetworkSetting
from opuntia.questions.posing.options import Options
from opuntia.solvers.pcenter import descent, rule
from opuntia.solvers.search import closing, relay
from opuntia.solvers.search.climb import Climb
from opuntia.solvers.search.closing import Schedule
from opuntia.solvers.search.rule import Report


@pytest.fixture
def eager(monkeypatch):
    """Start the climb and the second thread at once."""
    monkeypatch.setattr(rule, "SCHEDULE", Schedule(head_start=0))
    monkeypatch.setattr(closing, "_QUICK", 0)
    monkeypatch.setattr(relay, "_WORTH_A_THREAD", 0)


@pytest.mark.parametrize("kind", ["meshed", "oneway", "matrix"])
@pytest.mark.parametrize("seed", range(15))
def test_every_question_with_the_climb(kind, seed, eager):
    network, options, oracle, rng = networks.question(kind, seed, 12)
    check_questions(network, options, oracle, rng.randint(1, 4), threads=2)


@pytest.mark.parametrize("kind", ["meshed", "oneway", "matrix"])
@pytest.mark.parametrize("seed", range(25))
def test_every_question_as_among_crowds(kind, seed, eager, monkeypatch, tune):
    monkeypatch.setattr(descent, "is_crowded", lambda *_: True)
    tune("solvers.pcenter.rule", sparse=1)
    network, options, oracle, rng = networks.question(kind, seed, 12)
    check_questions(network, options, oracle, rng.randint(1, 4))


@pytest.mark.parametrize("kind", ["meshed", "oneway"])
@pytest.mark.parametrize("seed", range(40))
def test_every_question_as_in_a_huge_fringe(kind, seed, tune):
    tune("solvers.pcenter.rule", swamped=-1)
    network, options, oracle, rng = networks.question(kind, seed, 12)
    check_questions(network, options, oracle, rng.randint(1, 4))


def test_balancing_spreads_a_huddle_and_its_excess_is_true():
    network = networks.streets(12)
    ground = NetworkSetting(network, Options()).ground(Watch())
    demand = ground.demand(0.0)
    rounds = list(islice(ground.balanced(ground.beside(demand.waiting[:1]), demand, 4), 30))
    assert all(ground.nearest(points).distance.max() <= excess * (1 + 1e-9) for points, excess, _ in rounds)
    assert min(found.excess for found in rounds) <= 1.15 * opuntia.solve(network, 4, "vertices").cost


@pytest.mark.parametrize("seed", range(20))
def test_work_aside_changes_nothing_on_a_cactus(seed, monkeypatch):
    monkeypatch.setattr(aside, "_WORTH_A_THREAD", 0)
    network, options, oracle, _ = networks.question("cactus", seed)
    check_questions(network, options, oracle, 3, threads=2)


@pytest.mark.parametrize("gap", [0, 0.03])
def test_the_threads_do_not_change_the_centers(gap, eager, monkeypatch):
    network, climbed, step = networks.streets(11), [], Climb.step
    monkeypatch.setattr(Climb, "step", lambda climb: step(climb) or climbed.append(climb._bracket.low))
    one, two, again = (opuntia.solve(network, 9, gap=gap, threads=threads) for threads in (1, 2, 2))
    assert one == two == again and one.cost <= (1 + gap) * one.lower_bound
    assert 0 < max(climbed) <= one.cost
    assert one.optimal == (one.cost == one.lower_bound)


def test_one_thread_starts_no_other(eager, monkeypatch):
    started, start = [], threading.Thread.start
    monkeypatch.setattr(threading.Thread, "start", lambda thread: started.append(thread.name) or start(thread))
    opuntia.solve(networks.streets(7), 4, threads=1)
    assert "opuntia-descent" not in started
    opuntia.solve(networks.streets(7), 4, threads=2)
    assert "opuntia-descent" in started


@pytest.mark.parametrize("share", [None, 0.9])
def test_out_of_time_a_curve_has_every_k_with_true_bounds(share):
    network, ks = networks.streets(4), range(1, 13)
    for found, best in zip(
        *(opuntia.curve(network, ks, time_limit=limit, share=share) for limit in (0, None)), strict=True
    ):
        assert found.k == best.k >= len(found.centers)
        assert found.lower_bound <= best.cost <= found.cost * (1 + 1e-9)
        assert found.cost == pytest.approx(found.assignment.cost)


def test_a_relaxation_that_costs_no_steps_does_not_hold_up_the_descent(eager, monkeypatch):
    network, tries, reports = networks.streets(7), count(), rule.Everyone.descent
    best = opuntia.solve(network, 4)

    def late(self, bracket, watch):
        yield Report(10**6, bracket.best, False)
        yield from reports(self, bracket, watch)

    def in_vain(*_):
        assert next(tries) < 1000
        return False

    monkeypatch.setattr(rule.Everyone, "descent", late)
    monkeypatch.setattr(rule.Everyone, "refute", in_vain)
    found = opuntia.solve(network, 4)
    assert found.optimal and found.cost == pytest.approx(best.cost) and next(tries) > 0
