import shlex
from dataclasses import replace
from pathlib import Path

import pytest

import opuntia
from opuntia import cli
from opuntia.cli.values import parse_ks

EXAMPLES = Path(__file__).parents[2] / "examples"


def table(out, title):
    return [line.split() for line in out.partition(f"{title}\n")[2].partition("\n\n")[0].splitlines()[1:]]


def test_solve_says_cost_place_worst_served_and_that_it_is_optimal(run):
    code, out, _ = run("solve NET -k 1")
    assert code == 0
    assert out.startswith("Cost 6 with 1 center: optimal\n")
    assert "largest weight x distance" in out
    assert "between b and c, 2 from b" in out
    assert [row[0] for row in table(out, "Worst-served clients")] == ["a", "b", "d"]


def test_json_has_the_centers_and_their_loads(run):
    record = run("solve NET -k 1 --json").json
    assert (record["format"], record["k"], record["cost"], record["lower_bound"]) == (1, 1, 6, 6)
    assert record["optimal"] is True and record["exact_cost"] is None
    assert record["centers"] == [{"edge": 1, "source": "b", "target": "c", "offset": pytest.approx(2)}]
    assert [(load["clients"], load["weight"]) for load in record["loads"]] == [(4, 6)]
    assert record["worst"] == ["a", "b", "d"]
    assert "feasibility_tests" in record["stats"]


def test_exact_prints_fractions(run):
    Path("edges.csv").write_text("source,target,length\na,b,13\n")
    assert run("solve edges.csv -k 1 --exact --json").json["exact_cost"] == "13/2"
    assert "Longest trip 13/2 (6.5)" in run("solve edges.csv -k 1 --exact").out


def test_sites_existing_and_unweighted_reach_the_solver(run):
    Path("ends.csv").write_text("id\na\nd\n")
    assert run("solve NET -k 1 --sites vertices --json").json["centers"] == [{"vertex": "b"}]
    assert run("solve NET -k 1 --sites ends.csv --json").json["cost"] == 12
    assert run("solve NET -k 2 --unweighted --json").json["cost"] == 2
    out = run("solve NET -k 0 --existing ends.csv").out
    assert "Cost 12 with 0 new centers and 2 existing" in out and "at d (existing)" in out


def test_it_says_when_fewer_centers_suffice(run):
    assert run("solve NET -k 9").out.startswith("Cost 0 with only 4 of 9 centers")
    assert "only" not in run("solve NET -k 2").out
    Path("ends.csv").write_text("id\na\nb\nc\n")
    first, second, *_ = run("solve NET -k 3 --sites ends.csv --within 100").out.splitlines()
    assert "only 1 of 3 centers" in first and "--use-all" in second
    assert "with 3 centers" in run("solve NET -k 3 --sites ends.csv --within 100 --use-all").out
    assert "already reached with 4 centers" in run("curve NET -k 1-6").out


@pytest.mark.parametrize("flags", ["", "--exact"])
def test_a_printed_cost_can_be_pasted_into_cover(run, flags):
    Path("nodes.csv").write_text("id,weight\na,1\nb,2\n")
    Path("edges.csv").write_text("source,target,length\na,b,2\n")
    words = run(f"solve NET -k 1 {flags}").out.split()
    cost = words[1] if flags else words[-1].rstrip(".")
    assert cost == ("4/3" if flags else "1.33333333333")
    assert run(f"cover NET --cost {cost} {flags}").out.startswith("1 center reaches")


def test_curve_shows_the_gain_of_each_added_center(run):
    assert table(run("curve NET -k 1,2,4").out, "Cost for each k") == [
        ["1", "6", "3.67", "6"],
        ["2", "3", "3", "50%", "1.33", "3"],
        ["4", "0", "1.5", "50%", "0", "0"],
    ]
    assert [step["gain"] for step in run("curve NET -k 1,2,4 --json").json["solutions"]] == [None, 3, 1.5]


def test_lists_of_k():
    assert parse_ks("7, 1-3,10..30:10,2") == [1, 2, 3, 7, 10, 20, 30]


def test_evaluate_compares_with_the_optimum(run):
    Path("mine.csv").write_text("id\na\n")
    assert "optimal" not in run("evaluate NET --centers mine.csv").out
    assert "cost 6. That is a gain of 6, or 50%" in run("evaluate NET --centers mine.csv -k 1").out
    record = run("evaluate NET --centers mine.csv -k 1 --json").json
    assert (record["cost"], record["optimum"]["cost"], record["gain"]) == (12, 6, 6)
    Path("mine.csv").write_text("id\nb\nd\n")
    assert "the given placement is better by 2" in run("evaluate NET --centers mine.csv -k 1").out


def test_a_saved_solution_comes_back_with_its_existing_centers(run):
    Path("built.csv").write_text("id\nd\n")
    first = run("solve NET -k 1 --existing built.csv --exact --json -o plan.json").json
    again = run("evaluate NET --centers plan.json -k 1 --exact --json").json
    assert (again["centers"], again["existing"], again["gain"]) == (first["centers"], first["existing"], 0)
    assert run("solve NET -k 0 --existing plan.json --json").json["cost"] == first["cost"] == 3


def test_a_saved_solution_serves_as_existing_where_it_no_longer_reaches_everyone(run):
    run("solve NET -k 1 --sites vertices -o plan.json")
    Path("nodes.csv").write_text("id,weight\na,1\nisland,5\n")
    assert run("solve NET -k 1 --existing plan.json --json").json["centers"] == [{"vertex": "island"}]


def test_an_unfinished_search_says_how_far_off_it_may_be(run, monkeypatch):
    solve, cover = opuntia.solve, opuntia.cover
    monkeypatch.setattr(opuntia, "solve", lambda *a, **k: replace(solve(*a, **k), optimal=False, lower_bound=4.5))
    monkeypatch.setattr(
        opuntia, "cover", lambda *a, **k: replace(cover(*a, **k), optimal=False, stats={"fewest_bound": 2})
    )
    code, out, _ = run("solve NET -k 1")
    assert code == 0 and "not proved optimal" in out and "lower bound 4.5" in out and "at most 33.4% above" in out
    assert "fewer centers may do: the lower bound is 2 centers" in run("cover NET --cost 0").out


def test_long_tables_are_cut_and_say_how_to_get_all(run):
    Path("edges.csv").write_text("source,target,length\n" + "".join(f"{i},{i + 1},1\n" for i in range(199)))
    out = run("solve edges.csv -k 100").out
    assert "and 50 more centers; add --all" in out and len(out.splitlines()) < 75
    assert run("solve edges.csv -k 100 --all").out.count("0.5 from") == 100


def test_info_tells_the_shape(run):
    assert "is a tree" in run("info NET").out
    Path("edges.csv").write_text("source,target,length\na,b,1\nb,c,1\nc,a,1\nc,d,1\nc,d,2\n")
    out = run("info NET").out
    assert "is a cactus" in out and "1 hinge, 1 cycle" in out and "Parallel edges" in out
    Path("edges.csv").write_text("source,target,length\na,b,1\nb,c,1\nc,a,1\nc,d,1\nd,a,1\n")
    assert "On two cycles" in run("info NET").out
    assert run("info NET --json").json["kind"] == "meshed"


def test_notes_are_printed_once_and_kept_in_the_files(run):
    Path("nodes.csv").write_text("id,weight\na,1\nb,1\nc,1\n")
    _, out, err = run("solve NET -k 1 -o plan.json -o plan.html")
    assert (out + err).count("'d'") == 1 and "InputWarning" not in err
    assert "'d'" in Path("plan.json").read_text() and "&#x27;d&#x27;" in Path("plan.html").read_text("utf-8")


def test_lengths_from_coordinates_are_named(run):
    assert "coordinates" in run("solve NET -k 1 --length-from coordinates").err


def test_the_examples_run(monkeypatch, tmp_path):
    monkeypatch.chdir(EXAMPLES / "valley")
    lines = [line for line in (EXAMPLES / "README.md").read_text().splitlines() if line.startswith("opuntia ")]
    commands = [[str(tmp_path / w) if w == "map.html" else w for w in shlex.split(line)[1:]] for line in lines]
    assert [cli.run(command) for command in commands] == [0] * 6


def test_evaluate_says_that_options_of_a_search_have_no_effect(run):
    assert "--time-limit has no effect" in run("evaluate NET --centers nodes.csv --time-limit 5").err
    assert "no effect" not in run("evaluate NET --centers nodes.csv --time-limit 5 -k 1").err
    assert "no effect" not in run("evaluate NET --centers nodes.csv").err
