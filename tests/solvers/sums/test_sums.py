"""Every goal with every limit, against enumeration."""

import math
import re
from itertools import pairwise

import numpy as np
import plans
import pytest
from clocks import WorkClock

import opuntia
from opuntia.base.watch import OutOfTime
from opuntia.solvers.sums import finder, generation, pool, proof
from opuntia.solvers.sums.assignment import planned

pytestmark = pytest.mark.filterwarnings("ignore::opuntia.InputWarning")


def close_to(value):
    return pytest.approx(value, rel=1e-8, abs=1e-9)


@pytest.fixture
def way(request, monkeypatch):
    """Each seed takes one of the ways that otherwise only large or hard problems do."""
    if (turn := request.getfixturevalue("seed") % 4) in (1, 2):
        monkeypatch.setattr(generation, "_FEW_PAIRS", 0)
        monkeypatch.setattr(generation, "sampled", lambda *given, every=generation.sampled: every(*given)[:2])
        monkeypatch.setattr(finder, "_PER_TURN", 2)
    if turn in (2, 3):  # the proof has to find the plan
        monkeypatch.setattr(finder.Finder, "search", lambda self, *given: given[-1].spend(calls=1))
    if turn == 3:
        monkeypatch.setattr(proof, "_SLOW", -1)
        monkeypatch.setattr(proof.Tree, "share_left", 0)


@pytest.mark.parametrize("seed", range(120))
@pytest.mark.parametrize("goal", plans.GOALS)
@pytest.mark.parametrize("with_capacities", [False, True])
def test_the_plan_is_the_best_and_is_proved(seed, goal, with_capacities, way):
    network, trips, k, asked = plans.question(seed, goal, with_capacities)
    if (best := plans.optimum(network, trips, k, asked)) == math.inf:
        with pytest.raises(opuntia.InfeasibleError):
            opuntia.solve(network, k, **asked)
        return
    found = opuntia.solve(network, k, **asked)
    assert found.optimal and plans.worth(found, trips, k, asked) == close_to(best)
    assert plans.said(found) == close_to((best, best))
    assert found.spent == (
        close_to(plans.spent([at.vertex for at in found.centers], asked)) if "price" in asked else None
    )
    assert plans.said(opuntia.evaluate(network, found))[0] == close_to(best)


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize("with_capacities", [False, True])
def test_a_search_that_is_cut_short_has_a_true_plan_and_bound(seed, with_capacities, way, monkeypatch):
    network, trips, k, asked = plans.question(seed, plans.GOALS[seed // 4 % 4], with_capacities)
    best, _ = plans.optimum(network, trips, k, asked), WorkClock(monkeypatch, 0.01)
    try:
        found = opuntia.solve(network, k, **asked, time_limit=0.1 + seed / 100, threads=1)
    except opuntia.OpuntiaError as error:
        assert best == math.inf if isinstance(error, opuntia.InfeasibleError) else "Time ran out" in str(error)
        return
    value, bound = plans.said(found)
    assert plans.worth(found, trips, k, asked) == close_to(value) and bound <= best * plans.NEAR + 1e-9
    assert not found.optimal or value == close_to(best)


@pytest.mark.parametrize("seed", range(60))
def test_a_remedy_is_the_least_that_works(seed):
    network, trips, k, asked = plans.question(seed, plans.GOALS[seed % 4], seed % 5 == 0)
    asked["longest"] = float(np.median(trips[trips < math.inf]))
    try:
        opuntia.solve(network, k, **asked)
    except opuntia.InfeasibleError as error:
        offers = dict(re.findall(r"(longest|budget|k) (?:trip that can be met|that works) is (\S+)\.", str(error)))
        for name, least in offers.items():
            for change, works in (0, True), (-1 if name == "k" else -1e-6, False):
                eased = {"k": k, **asked, name: (int if name == "k" else float)(least) + change}
                assert (plans.optimum(network, trips, eased.pop("k"), eased) < math.inf) == works
        loose = {name: value for name, value in asked.items() if name != "longest"}
        if "within" not in asked and "share" not in asked:
            assert ("longest" in offers) == (plans.optimum(network, trips, k, loose) < math.inf)
    else:
        assert plans.optimum(network, trips, k, asked) < math.inf


@pytest.mark.parametrize("seed", range(60))
def test_cover_takes_the_fewest_centers_or_the_least_money(seed, way):
    network, trips, _, asked = plans.question(seed, ("worst", "share", "mean")[seed % 3], seed % 5 == 0)
    asked = {name: value for name, value in asked.items() if name not in ("close", "budget")}
    values = {new: plans.value(network, trips, new + kept, asked) for new, kept in plans.site_sets(None, asked)}
    if not (targets := sorted(value for value in values.values() if value < math.inf)):
        with pytest.raises(opuntia.InfeasibleError):
            opuntia.cover(network, 1e6, **asked)
        return
    found = opuntia.cover(network, target := targets[len(targets) // 2], **asked)
    size = (lambda new: plans.spent(new, asked)) if "price" in asked else len
    least = min(size(new) for new, value in values.items() if value <= target * plans.NEAR)
    assert found.optimal and size([at.vertex for at in found.centers]) == close_to(least)
    assert plans.worth(found, trips, None, asked) <= target * plans.NEAR + 1e-12


@pytest.mark.parametrize("seed", range(30))
def test_a_tradeoff_runs_between_its_ends_on_unbeaten_plans(seed):
    network, trips, k, asked = plans.question(seed, "mean", False)
    asked = {name: value for name, value in asked.items() if name not in ("goal", "longest")}
    pairs = [
        [plans.value(network, trips, new + kept, goal) for goal in ({"share": 1}, {"goal": "mean"})]
        for new, kept in plans.site_sets(k, asked)
    ]
    if min(pairs)[0] == math.inf:
        with pytest.raises(opuntia.InfeasibleError):
            opuntia.tradeoff(network, k, **asked)
        return
    found = opuntia.tradeoff(network, k, 4, **asked)
    assert len(found) <= 4 and found[0].cost == close_to(min(pairs)[0])
    assert found[-1].mean == close_to(min(mean for _, mean in pairs))
    assert all(one.cost < other.cost and one.mean > other.mean for one, other in pairwise(found))
    for plan in found:
        assert plan.optimal and plan.mean == close_to(
            min(mean for trip, mean in pairs if trip <= plan.cost * plans.NEAR)
        )


def test_a_curve_steps_through_budgets():
    path = opuntia.Network.from_arrays(range(4), range(1, 5), [1] * 4)
    price = {0: 1, 1: 2, 2: 9, 3: 2, 4: 1}
    found = opuntia.curve(path, None, budget=[4, 1, 2], price=price)
    assert [(plan.cost, plan.spent) for plan in found] == [(1, 3), (4, 1), (2, 2)]


def test_no_center_moves_unless_that_helps():
    path = opuntia.Network.from_arrays(range(6), range(1, 7), [1] * 6)
    found = opuntia.solve(path, 2, existing=[1, 5], close=2)
    assert (found.cost, found.centers, found.closed) == (2, (), ())
    found = opuntia.solve(path, 2, existing=[0, 1], close=2)
    assert (found.cost, len(found.centers), len(found.closed)) == (2, 1, 1)


def scattered(n, seed):
    rng = np.random.default_rng(seed)
    return opuntia.Matrix(np.hypot(*((xy := rng.random((n, 2)))[:, None] - xy).T), rng.integers(1, 20, n))


@pytest.mark.parametrize(
    "asked", [{"goal": "mean"}, {"backup": 1, "share": 1}, {"within": 0.15, "capacity": 300, "split": True}]
)
def test_one_core_gives_the_centers_of_two(asked):
    one, two = (opuntia.solve(scattered(260, 1), 6, **asked, threads=threads) for threads in (1, 2))
    assert one.optimal and one.centers == two.centers


@pytest.mark.parametrize("seed", range(6))
def test_evaluate_gives_the_least_that_the_capacities_allow(seed):
    matrix, centers = scattered(120, seed), range(12)
    capacity = dict(zip(centers, 1.1 * matrix.weight.sum() / 12 * np.linspace(0.5, 1.5, 12), strict=True))
    scored = opuntia.evaluate(matrix, centers, capacity=capacity)
    least = opuntia.solve(matrix, 0, sites=centers, existing=centers, capacity=capacity)
    assert least.optimal and (scored.cost, scored.lower_bound) == close_to((least.cost, least.cost))


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"goal": "mean", "within": 1}, "different questions"),
        ({"goal": "mean", "backup": 1}, "backup does not go with the mean"),
        ({"budget": 3}, "needs prices"),
        ({"split": True}, "Give a capacity"),
        ({"close": 1}, "0 existing centers"),
        ({"budget": 3, "price": {0: 1, 1: -1}}, "price of 1 is -1"),
        ({"budget": 3, "price": {0: 1}}, "No price is given for 1"),
        ({"longest": math.nan}, "longest is nan"),
    ],
)
def test_a_question_that_makes_no_sense_is_refused(asked, words):
    with pytest.raises(opuntia.InputError, match=words):
        opuntia.solve(opuntia.Network.from_edges([(0, 1, 2)]), 1, **asked)


def test_an_assignment_that_is_missed_proves_nothing(monkeypatch):
    def nobody(core, split, clients, *given, **more):
        return planned(core, np.zeros(0, int), np.zeros(0), clients)

    monkeypatch.setattr(pool, "assigned", nobody)
    path = opuntia.Network.from_arrays([0, 1], [1, 2], [1, 2], [4, 1, 7])
    found = opuntia.solve(path, 1, [1], capacity=12, longest=9)
    assert found.optimal and found.cost == 2


def test_no_bound_serves_more_people_than_there_are_places():
    found = opuntia.solve(scattered(260, 1), 3, within=0.5, capacity=100, split=True, time_limit=0)
    assert found.served_bound == 300


def test_the_search_ends_when_highs_has_no_time_left(monkeypatch):
    asked = []

    def out_of_time(program, ceiling, is_decision, nodes, watch):
        assert not asked, "HiGHS is asked again after the time limit"
        asked.append(program)
        watch.deadline = -math.inf
        raise OutOfTime

    monkeypatch.setattr(proof, "solved", out_of_time)
    matrix = scattered(60, 2)
    found = opuntia.solve(matrix, 6, goal="mean", capacity=matrix.weight.sum() // 5.8, threads=1)
    assert asked and found.centers and not found.optimal
