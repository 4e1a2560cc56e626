"""The descent and the climb, on grids that are hard enough to need both."""

import threading

import networks
import pytest
from checks import check_questions

import opuntia
from opuntia.search import closing, relay
from opuntia.search.climb import Climb


@pytest.fixture
def eager(monkeypatch):
    """Start the climb and the second thread at once."""
    monkeypatch.setattr(closing, "_HEAD_START", 0)
    monkeypatch.setattr(relay, "_WORTH_A_THREAD", 0)


@pytest.mark.parametrize("kind", ["meshed", "oneway", "matrix"])
@pytest.mark.parametrize("seed", range(15))
def test_every_question_with_the_climb(kind, seed, eager):
    network, options, oracle, rng = networks.question(kind, seed, 12)
    check_questions(network, options, oracle, rng.randint(1, 4), threads=2)


@pytest.mark.parametrize("gap", [0, 0.03])
def test_the_threads_do_not_change_the_centers(gap, eager, monkeypatch):
    network, climbed, step = networks.streets(11), [], Climb.step
    monkeypatch.setattr(Climb, "step", lambda *arguments: climbed.append(step(*arguments)) or climbed[-1])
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
