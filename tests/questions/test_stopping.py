"""Every kind of question keeps to its time limit, and Ctrl-C loses no plan."""

from functools import cache
from itertools import pairwise

import networks
import numpy as np
import pytest
from clocks import WorkClock

import opuntia
from opuntia.base import hooks

pytestmark = pytest.mark.filterwarnings("ignore::opuntia.InputWarning")


@cache
def ground(kind, side):
    """A network or a matrix, and a trip that takes a few centers."""
    rng, n = np.random.default_rng(1), side * side
    if kind in ("streets", "oneway"):
        return networks.streets(side, oneway=0.2 * (kind == "oneway")), 30 * side
    if kind == "cactus":
        return networks.network(*networks.cactus(networks.random.Random(3), n, "unit")), side
    trips = rng.integers(1, 60, (n, n // 3)).astype(float)
    trips[rng.random(trips.shape) < 0.85 * (kind == "gaps")] = np.inf
    trips[np.arange(n), np.arange(n) % (n // 3)] = 5
    return opuntia.Matrix(trips, rng.integers(1, 100, n)), 10


def ask(question, kind, rule, side, **options):
    network, trip = ground(kind, side)
    k, people = side // 2, network.weight.sum()
    options |= {"share": {"share": 0.9}, "within": {"within": trip}, "capacity": {"capacity": 1.02 * people / k}}.get(
        rule, {}
    )
    if question == "cover":
        return [opuntia.cover(network, trip * (network.weight.max() if rule == "worst" else 1), **options)]
    return opuntia.curve(network, range(k, 6 * k if question == "curve" else k + 1), **options)


KINDS = ["streets", "oneway", "cactus", "matrix", "gaps"]
RULES = ["worst", "share", "within", "capacity"]
QUESTIONS = [
    (each, rule) for each in ("solve", "curve", "cover") for rule in RULES if (each, rule) != ("cover", "within")
]


@pytest.mark.parametrize("limit", [0, 3])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("question", "rule"), QUESTIONS)
def test_an_answer_or_a_refusal_comes_within_two_seconds_of_the_limit(question, rule, kind, limit, monkeypatch):
    clock = WorkClock(monkeypatch, 0.008)
    try:
        answers = ask(question, kind, rule, 18, time_limit=limit, threads=1)
    except opuntia.OpuntiaError as error:
        assert isinstance(error, opuntia.InfeasibleError) or "Time ran out" in str(error)
    else:
        values = [-found.served if rule == "within" else found.cost for found in answers]
        assert all(more <= fewer for fewer, more in pairwise(values))
    assert clock.seconds <= limit + 2


@pytest.mark.parametrize("limit", [0, 3])
@pytest.mark.parametrize("kind", ["oneway", "gaps"])
@pytest.mark.parametrize(
    ("rule", "more"),
    [
        ("worst", {"goal": "mean"}),
        ("worst", {"goal": "mean", "longest": 600}),
        ("capacity", {"goal": "mean", "split": True}),
        ("capacity", {"within": 300}),
        ("worst", {"backup": 1}),
        ("share", {"budget": 20, "price": 2}),
        ("within", {"existing": [0, 1, 2], "close": 2}),
    ],
)
@pytest.mark.parametrize("question", ["solve", "curve"])
def test_the_mean_and_the_further_limits_keep_to_the_time_too(question, rule, more, kind, limit, monkeypatch):
    clock = WorkClock(monkeypatch, 0.008)
    try:
        assert ask(question, kind, rule, 18, **more, time_limit=limit, threads=1)
    except opuntia.OpuntiaError as error:
        assert isinstance(error, opuntia.InfeasibleError) or "Time ran out" in str(error)
    assert clock.seconds <= limit + 2


@pytest.mark.parametrize("polish", [True, False])
@pytest.mark.parametrize("kind", ["oneway", "matrix"])
@pytest.mark.parametrize(("question", "rule"), [each for each in QUESTIONS if each[0] != "curve"])
def test_ctrl_c_in_any_kernel_loses_no_plan(question, rule, kind, polish, monkeypatch):
    options, held = {"threads": 1, "polish": polish, "gap": 0.3}, []
    with monkeypatch.context() as patch:
        clock = WorkClock(patch, 0)
        patch.setattr(hooks, "holds_plan", lambda: held.append(clock.calls))
        ask(question, kind, rule, 4, **options)
    calls = np.arange(held[0] + 1, clock.calls + 1)
    for call in np.union1d(calls[:: len(calls) // 12 + 1], calls[-6:]):
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt) as stop:
            WorkClock(patch, 0, call)
            ask(question, kind, rule, 4, **options)
        assert isinstance(stop.value, opuntia.Interrupted) and stop.value.solution.centers


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("limit", [5, 11, 23])
def test_a_curve_that_is_cut_short_never_gets_worse_with_more_centers(rule, limit, monkeypatch):
    WorkClock(monkeypatch, 0.002)
    curve = ask("curve", "streets", rule, 12, time_limit=limit, threads=1)
    values = [-found.served if rule == "within" else found.cost for found in curve]
    assert all(more <= fewer for fewer, more in pairwise(values))
    assert all(len(found.centers) <= found.k and found.lower_bound <= found.cost for found in curve)


@pytest.mark.parametrize("more", [{"goal": "mean"}, {"backup": 1}, {"within": 150, "capacity": 99, "split": True}])
def test_ctrl_c_loses_no_plan_of_the_solver_for_sums(more, monkeypatch):
    network, options, held = ground("streets", 6)[0], {"threads": 1, "gap": 0.3, **more}, []
    with monkeypatch.context() as patch:
        clock = WorkClock(patch, 0)
        patch.setattr(hooks, "holds_plan", lambda: held.append(clock.calls))
        opuntia.solve(network, 4, **options)
    calls = np.arange(held[0] + 1, clock.calls + 1)
    for call in np.union1d(calls[:: len(calls) // 12 + 1], calls[-6:]):
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt) as stop:
            WorkClock(patch, 0, call)
            opuntia.solve(network, 4, **options)
        assert isinstance(stop.value, opuntia.Interrupted) and stop.value.solution.centers
