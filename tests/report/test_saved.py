import json
import math
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import opuntia
from opuntia import InputError, Location, Network
from opuntia.io.saved import load_question
from opuntia.model.assignment import Flows

EDGES = [("a", 7, 4.0), (7, ("é", 1), 0.1), (("é", 1), "d", 9)]
WEIGHTS = {"a": 1, 7: 2, ("é", 1): 0, "d": 5}
FORMAT_1 = Path(__file__).with_name("format_1.json")
FORMAT_2 = Path(__file__).with_name("format_2.json")
FORMAT_3 = Path(__file__).with_name("format_3.json")


@pytest.fixture
def network():
    return Network.from_edges(EDGES, WEIGHTS)


def test_a_format_1_file_still_opens(network):
    """Never write this file again: it stands for the ones that users have kept."""
    solution = opuntia.load(FORMAT_1, network)
    assert (solution.cost, solution.optimal, solution.question) == (Fraction(8, 3), True, "solve")
    assert solution.centers == (Location(None, 0, "a", 7, Fraction(8, 3)),)
    assert solution.existing == (Location("d"),)


@pytest.mark.parametrize("exact", [False, True])
def test_every_kind_of_solution_comes_back_equal(network, tmp_path, exact):
    for solution in (
        opuntia.solve(network, 1, existing=["d"], exact=exact),
        opuntia.solve(network, 9, sites="vertices", exact=exact),
        opuntia.cover(network, 3, exact=exact),
        opuntia.evaluate(network, [("é", 1), 7], exact=exact),
    ):
        opuntia.write(solution, tmp_path / "plan.json")
        back = opuntia.load(tmp_path / "plan.json", network)
        assert back == solution and type(back.cost) is type(solution.cost) and back.stats == solution.stats


def capacitated(network):
    """The client 7 does not go to its nearest center."""
    centers, assigned = (Location("a"), Location("d")), np.array([0, 1, -1, 1], np.int32)
    rules = {"capacities": (1.0, math.inf), "_assigned": assigned, "_sites": (*centers, Location(None, 0, "a", 7, 1.0))}
    return opuntia.Solution(9.1, 9.1, True, centers, 2, network, sites="candidates", **rules)


def test_a_format_2_file_still_opens(network):
    """Never write this file again either."""
    solution = opuntia.load(FORMAT_2, network)
    assert solution == capacitated(network) and solution._sites == capacitated(network)._sites
    assert solution.assignment[7] == (Location("d"), 9.1)


def moved(network):
    """The center at 7 closes, one opens at a, and the client d is split."""
    a, seven, d, spare = map(Location, ("a", 7, "d", ("é", 1)))
    by_site = {"price": {a: 2.5, spare: 4.0}, "capacity": {a: 4.0, seven: 1.0, d: 4.0, spare: math.inf}}
    asked = opuntia.Question(goal="mean", longest=20, budget=3, close=1, split=True, k=1, **by_site)
    flows = Flows(np.array([0, 1, 3, 3], np.int32), np.array([0, 0, 0, 1], np.int32), np.array([1.0, 2, 1, 4]))
    plan = {"closed": (seven,), "prices": (2.5,), "capacities": (4.0, 4.0), "mean_bound": 2.5, "_assigned": flows}
    return opuntia.Solution(13.1, 0.0, False, (a,), 1, network, (d,), sites="vertices", asked=asked, **plan)


def test_a_format_3_file_holds_the_whole_question_and_the_flows(network, tmp_path):
    """Nor this one."""
    opuntia.write(solution := moved(network), tmp_path / "plan.json")
    record = json.loads((tmp_path / "plan.json").read_text())
    assert (record["format"], record["spent"], record["mean_bound"], record["closed"][0]["vertex"]) == (3, 2.5, 2.5, 7)
    for back in (opuntia.load(path, network) for path in (FORMAT_3, tmp_path / "plan.json")):
        assert back == solution and back.asked.arguments == solution.asked.arguments
        assert (back.flows != solution.flows).nnz == 0 and back.mean == pytest.approx(21.1 / 8)


def test_coverage_and_capacities_come_back_whole(network, tmp_path):
    covering = opuntia.Solution(4.0, 0.0, False, (Location(7),), 1, network, within=4.5, served=3.0, served_bound=5.0)
    for solution in (covering, capacitated(network)):
        opuntia.write(solution, tmp_path / "plan.json")
        back = opuntia.load(tmp_path / "plan.json", network)
        assert back == solution and dict(back.assignment) == dict(solution.assignment)
        assert json.loads((tmp_path / "plan.json").read_text())["format"] == 2


@pytest.mark.parametrize(("travel", "cost"), [(None, 5), ("to-center", 5), ("from-center", 2)])
def test_a_matrix_is_turned_only_as_it_was(tmp_path, travel, cost):
    def matrix(weight):
        return opuntia.Matrix([[0, 2], [5, 0]], [1, weight], clients=["a", "b"], sites=["a", "b"])

    path = tmp_path / "plan.json"
    opuntia.write(solution := opuntia.evaluate(matrix(1), ["a"], travel=travel), path)
    back = opuntia.load(path, matrix(1))
    assert back == solution and back.assignment.cost == cost and load_question(path)["travel"] == travel
    assert opuntia.load(path, matrix(3)).cost == 3 * cost


def test_coverage_is_scored_afresh_under_other_weights(network, tmp_path):
    opuntia.write(opuntia.evaluate(network, [7], within=4), tmp_path / "plan.json")
    assert opuntia.load(tmp_path / "plan.json", Network.from_edges(EDGES, WEIGHTS | {"a": 3})).served == 5


@pytest.mark.parametrize("capacity", [5, {"a": 1, 7: 2, "d": 7}])
def test_capacities_still_bind_under_other_weights(network, tmp_path, capacity):
    solution = opuntia.evaluate(network, ["a", "d"], capacity=capacity)
    opuntia.write(solution, tmp_path / "plan.json")
    assert opuntia.load(tmp_path / "plan.json", network) == solution
    other = Network.from_edges(EDGES, WEIGHTS | {7: 1.5})
    assert opuntia.load(tmp_path / "plan.json", other) == opuntia.evaluate(other, ["a", "d"], capacity=capacity)


def test_ids_that_json_lacks_come_back(tmp_path):
    ids = [np.int64(3), frozenset("xy"), Fraction(1, 3), b"z", 2.5, "3"]
    network = Network.from_edges(zip(ids, ids[1:], [1] * 5, strict=False))
    opuntia.write(opuntia.evaluate(network, ids), tmp_path / "plan.json")
    assert [at.vertex for at in opuntia.load(tmp_path / "plan.json", network).centers] == ids


def test_under_other_weights_the_placement_is_scored_afresh():
    solution = opuntia.load(FORMAT_1, Network.from_edges(EDGES, WEIGHTS | {"a": 3}))
    assert (solution.cost, solution.optimal) == (8, False)


def test_the_numbering_of_the_vertices_does_not_matter(tmp_path):
    opuntia.write(opuntia.solve(Network.from_arrays([2, 0], [0, 1], [1, 3]), 2), tmp_path / "plan.json")
    assert opuntia.load(tmp_path / "plan.json", Network.from_edges([("2", "0", 1), ("0", "1", 3)])).optimal


@pytest.mark.parametrize("last", [(("é", 1), "d", 9.001), (("é", 1), "e", 9), (7, "d", 9), None])
def test_another_network_is_refused(last):
    with pytest.raises(InputError, match="another network"):
        opuntia.load(FORMAT_1, Network.from_edges(EDGES[:2] + [last] * bool(last)))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('{"format": 4}', "newer format"),
        ('{"format": 1, "question": "curve"}', "a curve"),
        ('{"format": 1, "centers": [{"vertex": "zz"}]}', "no vertex 'zz'"),
        ('{"format": 1, "cent', "not valid JSON"),
        ("[" * 1_000_000, "nested too deeply"),
    ],
    ids=range(5),
)
def test_other_files_are_refused_with_the_reason(network, tmp_path, content, cause):
    (tmp_path / "plan.json").write_text(content)
    with pytest.raises(InputError, match=cause):
        opuntia.load(tmp_path / "plan.json", network)


@pytest.mark.parametrize("path", [FORMAT_1, FORMAT_2, FORMAT_3], ids=["1", "2", "3"])
def test_no_damage_gives_anything_but_an_input_error(network, tmp_path, path):
    text, refused = path.read_text(), 0
    parts = [lambda r: r, lambda r: r["centers"][0], lambda r: (r["centers"] + r["existing"])[1]]
    for part in [*parts, lambda r: r["network"], lambda r: r.get("asked", {})]:
        for key in part(json.loads(text)):
            for junk in (
                None,
                -1,
                10**400,
                float("nan"),
                "1/0",
                "9" * 999,
                [],
                [[]],
                [[], [{}]],
                [-1, "x"],
                {"a": {}},
                True,
            ):
                record = json.loads(text)
                part(record)[key] = junk
                (tmp_path / "plan.json").write_text(json.dumps(record))
                try:
                    opuntia.load(tmp_path / "plan.json", network)
                except (InputError, opuntia.InfeasibleError):
                    refused += 1
    assert refused > 100
