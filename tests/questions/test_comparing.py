import pytest

import opuntia
from opuntia import InputError, Network

PATH = Network.from_edges([("a", "b", 4), ("b", "c", 6), ("c", "d", 2)], {"a": 1, "b": 3, "c": 1, "d": 1})


def test_a_plan_counts_everyone_whatever_it_was_solved_for():
    plans = {"near": opuntia.evaluate(PATH, ["a"], within=4), "light": opuntia.evaluate(PATH.unweighted(), ["a"])}
    for plan in opuntia.compare(plans):
        assert (plan.longest_trip, plan.mean_trip, plan.served, plan.better_off) == (12, 34 / 6, 6, 0)


def test_with_capacities_people_go_where_the_plan_sends_them():
    plans = {"free": opuntia.evaluate(PATH, ["a", "d"]), "full": opuntia.evaluate(PATH, ["a", "d"], capacity=3)}
    comparison = opuntia.compare(plans, by={"a": 1, "b": 1, "c": 2, "d": 10})
    assert (comparison["full"].longest_trip, comparison["full"].worse_off) == (12, 1)
    assert list(comparison["full"].groups) == ["1", "2", "10"] and "Only full kept to capacities" in str(comparison)
    assert list(comparison.to_pandas("clients")["change_full"]) == [12, 0, 0, 0]


def test_the_same_clients_may_have_another_road():
    bridged = Network.from_edges(
        [("a", "b", 4), ("b", "c", 6), ("c", "d", 2), ("a", "d", 1)], dict(zip("abcd", [1, 3, 1, 1], strict=True))
    )
    assert (
        opuntia.compare({"before": opuntia.evaluate(PATH, ["a"]), "after": opuntia.evaluate(bridged, ["a"])})[
            "after"
        ].better_off
        == 2
    )


@pytest.mark.parametrize(
    ("other", "by", "cause"),
    [
        (["a"], None, "not a Solution"),
        (None, "ward", "no table"),
        (None, {"a": 1}, "in no group"),
    ],
)
def test_refusals(other, by, cause):
    today = opuntia.evaluate(PATH, ["a"])
    with pytest.raises(InputError, match=cause):
        opuntia.compare({"today": today, "other": other or today}, by=by)
