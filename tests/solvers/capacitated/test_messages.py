"""Capacities that cannot be used, and too little room."""

import math

import numpy as np
import pandas as pd
import pytest

import opuntia
from opuntia.base.watch import SLICE
from opuntia.solvers.capacitated import mip
from opuntia.solvers.capacitated.packing import Packing
from opuntia.solvers.setcover.verdict import Verdict

PATH = opuntia.Network.from_edges(zip("abc", "bcd", [4, 6, 2], strict=True), {"a": 30, "b": 30, "c": 30, "d": 10})
ROOM = dict.fromkeys("abcd", 60)


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"capacity": -1}, "capacity is -1"),
        ({"capacity": "60"}, "capacity is .*60"),
        ({"capacity": True}, "capacity is True"),
        ({"capacity": [60, 60]}, "or a mapping from site to number"),
        ({"capacity": ROOM | {"b": None}}, "capacity of 'b' is None"),
        ({"capacity": ROOM | {"b": np.float64("nan")}}, "capacity of 'b' is nan"),
        ({"capacity": ROOM | {"b": -5}}, "capacity of 'b' is -5"),
        ({"capacity": ROOM | {"e": 5}}, "Unknown site: 'e'"),
        ({"capacity": ROOM | {opuntia.Location("a"): 5}}, "'a' has two capacities"),
        ({"capacity": {"a": 60, "c": 60}}, "No capacity is given for 'b', 'd'"),
        ({"capacity": {"a": 60}, "sites": ["a"], "existing": ["d"]}, "No capacity is given for 'd'"),
        ({"capacity": 60, "existing": ["d", "d"]}, "'d' is listed twice"),
    ],
)
def test_a_bad_capacity_is_named(asked, message):
    with pytest.raises(opuntia.InputError, match=message):
        opuntia.solve(PATH, 2, **asked)


def test_a_series_is_a_mapping_and_infinity_is_no_limit():
    found = opuntia.solve(PATH, 1, sites=["a", "b"], capacity=pd.Series({"a": math.inf, "b": 99, "c": 0}))
    assert (found.cost, found.capacities) == (12, (math.inf,))


@pytest.mark.parametrize(
    ("asked", "message", "remedies"),
    [
        (
            {"k": 2, "capacity": 45},
            "a weight of 100, and at most 90 places in 2 centers. It takes at least k = 3, or a capacity of 50",
            [{"k": 3}, {"capacity": 60}],
        ),
        (
            {"k": 1, "capacity": {"a": 50, "d": 40}, "sites": ["a"], "existing": ["d"]},
            "at most 90 places in 1 new center and 1 existing. It takes at least 10 more places, or more sites",
            [{"capacity": {"a": 60, "d": 40}}],
        ),
        (
            {"k": 4, "capacity": 29},
            "fits nowhere: it has a weight of 30, and the largest capacity is 29",
            [{"capacity": 30}],
        ),
        ({"k": 2, "capacity": 50}, "100, do not fit into 2 centers.* The smallest k that works is 3", [{"k": 3}]),
        (
            {"k": 2, "capacity": 50, "sites": ["a", "d"]},
            "do not fit into centers at all 2 sites, though these have 100 places",
            [{"capacity": 60}],
        ),
    ],
)
def test_too_little_room_is_said_with_the_numbers(asked, message, remedies):
    with pytest.raises(opuntia.InfeasibleError, match=message):
        opuntia.solve(PATH, **asked)
    assert all(opuntia.solve(PATH, **asked | remedy).optimal for remedy in remedies)


def test_a_client_is_named_whom_only_small_sites_reach():
    matrix = opuntia.Matrix([[1, math.inf], [1, 1]], [8, 1], clients=["mill", "farm"])
    with pytest.raises(opuntia.InfeasibleError, match=r"'mill' fits nowhere.* no allowed site in its reach"):
        opuntia.solve(matrix, 2, capacity={0: 5, 1: 50})


def test_cover_and_evaluate_say_what_is_short():
    with pytest.raises(opuntia.InfeasibleError, match=r"client 'b' at a cost of 3\. The nearest is 4 away"):
        opuntia.cover(PATH, 3, sites=["a", "d"], capacity=60)
    with pytest.raises(opuntia.InfeasibleError, match="do not fit into centers at all 2 sites at a cost of 4"):
        opuntia.cover(PATH, 4, sites=["a", "d"], capacity={"a": 30, "d": 70})
    with pytest.raises(opuntia.InfeasibleError, match="at most 80 places in 2 centers"):
        opuntia.evaluate(PATH, ["a", "d"], capacity=40)


@pytest.mark.parametrize(("most", "message"), [(0, "any assignment"), (4, "fits 2 centers; with k = 3 one does")])
def test_running_out_of_time_is_not_infeasibility(most, message, monkeypatch):
    def run(self, cost, steps, watch):
        watch.spend(looks=SLICE)
        return search(self, cost, steps, watch) if 2 < len(self.sites) <= most else math.inf

    search = Packing.run
    monkeypatch.setattr("opuntia.solvers.search.search.ONE_TRY", 10 * SLICE)
    monkeypatch.setattr(Packing, "run", run)
    monkeypatch.setattr(mip, "decide", lambda *test: Verdict.UNDECIDED)
    with pytest.raises(opuntia.OpuntiaError, match=f"Time ran out before .*{message}") as error:
        opuntia.solve(PATH, 2, capacity=60, time_limit=0)
    assert not isinstance(error.value, opuntia.InfeasibleError)


@pytest.mark.parametrize(("weights", "capacity"), [((np.arange(49) % 7 + 1) / 10, 1.99), (np.full(49, 1 / 3), 1.66)])
def test_room_that_no_sum_of_demands_can_use_does_not_count(weights, capacity):
    path = opuntia.Network.from_arrays(np.arange(48), np.arange(1, 49), np.ones(48), weights)
    with pytest.raises(opuntia.InfeasibleError, match="too little room"):
        opuntia.solve(path, 10, capacity=capacity)
