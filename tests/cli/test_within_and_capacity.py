"""--within and --capacity on a -4- b -6- c -2- d, where b has 3 people and the others 1."""

import csv
from pathlib import Path

import pytest

from opuntia.questions.drivers.mixed import Mixed


@pytest.fixture(autouse=True)
def people(folder):
    Path("nodes.csv").write_text(Path("nodes.csv").read_text().replace("weight", "population"))


def column(name, header):
    return [row[header] for row in csv.DictReader(Path(name).read_text().splitlines())]


def test_within_says_and_shows_who_is_reached(run):
    done = run("solve NET -k 1 --within 2 -o plan.json -o plan.csv -o map.svg -o map.html -o map.gpkg")
    assert done.out.startswith("4 of 6 people (66.7%) within 2 with 1 center: optimal\n")
    assert column("plan.assignments.csv", "left_out") == ["false", "false", "true", "true"]
    assert all("Not reached" in Path(name).read_text("utf-8") for name in ("map.svg", "map.html"))
    again = run("evaluate NET --centers plan.json -k 2 --json").json
    assert (again["served"], again["optimum"]["served"], again["optimum"]["served_bound"], again["gain"]) == (
        4,
        6,
        6,
        2,
    )
    assert run("evaluate NET --centers plan.json --share 100% --json").json["cost"] == 10


def test_its_curve_is_of_people(run):
    done = run("curve NET -k 1-2 --within 2 -o chart.svg -o chart.html -o curve.csv")
    assert done.out.startswith("People within 2 with 1 to 2 centers: optimal\n")
    assert column("curve.csv", "served") == ["4.0", "6.0"] and column("curve.csv", "gain") == ["", "2.0"]
    assert "6 of 6 people (100%) within 2 with 2 centers<" in Path("chart.html").read_text("utf-8")


def test_nobody_need_be_within_reach(run):
    Path("nodes.csv").write_text("id,weight,x,y\na,1,0,0\nb,0,4,0\nc,0,10,0\nd,0,12,0\n")
    Path("sites.csv").write_text("id\nd\n")
    outputs = " ".join(f"-o none.{suffix}" for suffix in ("csv", "json", "png", "html", "gpkg", "geojson", "xlsx"))
    done = run(f"solve NET -k 1 --within 1 --sites sites.csv {outputs}")
    assert done.code == 0 and done.out.startswith("0 of 1 client (0%) within 1 ")


def test_capacities_are_in_every_output(run):
    done = run("solve NET -k 2 --capacity 3 -o plan.json -o plan.csv -o map.svg -o map.gpkg")
    assert (
        done.out.startswith("Longest trip 8 with 2 centers: optimal\n") and "4 (66.7%) not at the nearest" in done.out
    )
    assert column("plan.csv", "weight") == column("plan.csv", "capacity") == ["3.0", "3.0"]
    assert column("plan.assignments.csv", "displaced") == ["true", "true", "false", "false"]
    assert Path("map.svg").read_text("utf-8").count(">3 of 3, full<") == 2
    for given in ("plan.json", "plan.csv --capacity capacity"):
        record = run(f"evaluate NET --centers {given} --json").json
        assert (record["cost"], record["capacities"], record["displaced"]) == (8, [3, 3], 4)
    assert run("cover NET --cost 2 --capacity 3 --json").json["k"] == 3
    assert [each["cost"] for each in run("curve NET -k 2-3 --capacity 3 --json").json["solutions"]] == [8, 2]


def test_a_center_has_the_capacity_of_its_own_file_or_else_of_its_site(run):
    Path("sites.csv").write_text("id,beds\na,4\nc,1\nd,3\n")
    Path("built.csv").write_text("id\nd\n")
    line = "solve NET -k 1 --sites sites.csv --existing built.csv --capacity beds --json -o plan.json"
    assert run(line).json["capacities"] == [4, 3]
    Path("built.csv").write_text("id,beds\nd,2\n")
    assert run(line).json["capacities"] == run("evaluate NET --centers plan.json --json").json["capacities"] == [4, 2]
    Path("mine.csv").write_text("id\na\nd\n")
    assert run("evaluate NET --centers mine.csv --sites sites.csv --capacity beds --json").json["capacities"] == [4, 3]


def test_a_saved_assignment_is_where_evaluate_starts(run, monkeypatch):
    run("solve NET -k 2 --capacity 3 -o plan.json")
    known, know = [], Mixed.know
    monkeypatch.setattr(Mixed, "know", lambda self, *given: known.append(given[0].center) or know(self, *given))
    record = run("evaluate NET --centers plan.json --json").json
    assert [["abcd"[v] for v in range(4) if known[0][v] == c] for c in (0, 1)] == record["assignment"]


def test_too_little_room_is_exit_3_with_the_numbers(run):
    done = run("solve NET -k 1 --capacity 5 -o plan.json")
    assert done.code == 3 and "6" in done.err and "5" in done.err and not Path("plan.json").exists()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve NET -k 1 --within -1", "--within is -1"),
        ("solve NET -k 1 --within nan", "--within is nan"),
        ("solve NET -k 1 --within", "--within"),
        ("solve NET -k 1 --within 3 --share 90%", "--share and --within"),
        ("cover NET --cost 3 --within 3", "Give that trip as --cost"),
        ("solve NET -k 1 --capacity -5", "0 or more"),
        ("solve NET -k 1 --capacity 1,000", "0 or more"),
        ("solve NET -k 1 --capacity inf", "0 or more"),
        ("solve NET -k 1 --capacity beds", "--sites FILE with a column"),
        ("solve NET -k 1 --capacity beds --sites nodes.csv", "no column 'beds'"),
    ],
)
def test_refusals(run, line, cause):
    done = run(line)
    assert (done.code, done.out) == (2, "") and cause in done.err


@pytest.mark.parametrize("cell", ["", "-2", "many"])
def test_a_bad_capacity_names_its_row(run, cell):
    Path("sites.csv").write_text(f"id,beds\na,4\nc,{cell}\nd,3\n")
    done = run("solve NET -k 2 --sites sites.csv --capacity beds")
    assert done.code == 2 and "sites.csv, row 3" in done.err


def test_an_existing_center_without_a_capacity_names_its_row(run):
    Path("sites.csv").write_text("id,beds\na,4\nd,3\n")
    Path("built.csv").write_text("id\nd\nb\n")
    done = run("solve NET -k 1 --sites sites.csv --existing built.csv --capacity beds")
    assert done.code == 2 and "built.csv" in done.err and "row 3" in done.err


def test_a_saved_plan_brings_the_sites_that_its_capacities_are_for(run):
    Path("sites.csv").write_text("id,beds\na,6\nc,6\n")
    run("solve NET -k 2 --sites sites.csv --capacity beds -o plan.json")
    assert run("evaluate NET --centers plan.json -k 1 --json").json["optimum"]["centers"][0]["vertex"] == "c"


def test_a_client_that_fits_nowhere_is_told_in_the_inputs_word_with_a_remedy(run):
    Path("nodes.csv").write_text("id,demand\na,1\nb,3\nc,1\nd,1\n")
    done = run("solve NET -k 3 --capacity 2")
    assert done.code == 3 and "a demand of 3" in done.err and "people" not in done.err and "--split" in done.err
    assert run("solve NET -k 3 --capacity 2 --split").code == 0
