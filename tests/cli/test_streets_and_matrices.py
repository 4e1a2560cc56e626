"""The command on one-way streets and matrices, with shares and gaps."""

import csv
from pathlib import Path

import networks
import pytest

import opuntia


@pytest.fixture(autouse=True)
def files(folder):
    Path("ring.csv").write_text("source,target,length,oneway\na,b,1,yes\nb,c,2,yes\nc,a,4,yes\n")
    Path("m.csv").write_text("zone,north,south\na,1,5\nb,4,2\n=c,,3\n")
    Path("xy.csv").write_text("id,pop,x,y\na,1,0,0\nb,1,1,0\n=c,8,2,0\nnorth,,0,1\nsouth,,2,-1\n")


def test_a_saved_solution_keeps_its_direction_and_its_share(run):
    saved = run("solve ring.csv -k 1 --travel to-center --share 60% -o plan.json --json").json
    assert (saved["cost"], saved["centers"], saved["left_out"]) == (1, [{"vertex": "b"}], {"clients": 1, "weight": 1})
    loaded = opuntia.load("plan.json", opuntia.read("ring.csv"))
    assert (loaded.optimal, loaded.travel, loaded.share, loaded.assignment.cost) == (True, "to-center", 0.6, 1)
    assert not opuntia.load("plan.json", opuntia.read("ring.csv", ignore_direction=True)).optimal
    assert run("evaluate ring.csv --centers plan.json --json").json["cost"] == 1
    assert run("evaluate ring.csv --centers plan.json --travel from-center --share 1 --json").json["cost"] == 6


def test_a_matrix_has_tables_and_a_page_but_no_map(run):
    done = run("solve m.csv --matrix -k 1 -o plan.csv -o plan.xlsx -o plan.json -o plan.html")
    assert "at south" in done.out and "There is no map" in done.err
    assert "There is no map" in (page := Path("plan.html").read_text("utf-8")) and "Share of the places" in page
    assert [row["center_id"] for row in csv.DictReader(Path("plan.assignments.csv").read_text().splitlines())] == [
        "south"
    ] * 3
    for name in ("plan.csv", "plan.xlsx", "plan.json"):
        assert run(f"evaluate m.csv --matrix --centers {name} --json").json["cost"] == 5
    assert run("solve m.csv --matrix -k 1 --existing plan.csv --json").json["centers"] == [{"vertex": "north"}]
    assert run("curve m.csv --matrix -k 1-2 -o chart.png").code == 0
    assert run("info m.csv --matrix --json").json["trips"] == 5
    refused = run("solve m.csv --matrix -k 1 -o map.png")
    assert refused.code == 2 and "--nodes" in refused.err


def test_with_coordinates_a_matrix_has_a_map(run):
    done = run("solve m.csv --matrix --nodes xy.csv -k 1 --share 0.8 -o map.png -o map.html -o map.gpkg -o t.csv")
    assert done.code == 0 and "Left out: 1 client with 1 person (10%)." in done.out
    assert '"share":0.8' in Path("map.html").read_text("utf-8")
    assert [row["left_out"] for row in csv.DictReader(Path("t.assignments.csv").read_text().splitlines())] == [
        "true",
        "false",
        "false",
    ]


def test_evaluate_compares_the_trips_and_draws_both(run):
    Path("today.csv").write_text("id\nd\n")
    done = run("evaluate NET --centers today.csv -k 1 -o page.html")
    assert "Given Optimum Cost 24 6 Mean trip 6.33 3.67 Longest trip 12 6" in " ".join(done.out.split())
    assert "--unweighted" in done.out and ">Best plan</button>" in Path("page.html").read_text("utf-8")


def test_titles_are_brief(run):
    Path("edges.csv").write_text("source,target,length\na,b,59001.8460278\n")
    assert "the longest trip is 29500.9230139." in run("solve edges.csv -k 1 -o page.html -o map.svg").out
    assert all("Longest trip 29,501 with" in Path(name).read_text("utf-8") for name in ("page.html", "map.svg"))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve NET -k 1 --share 90", "Did you mean 90% or 0.9?"),
        ("solve NET -k 1 --share 120%", "out of range"),
        ("solve NET -k 1 --gap 2", "2% or 0.02"),
        ("solve NET -k 1 --gap soon", "such as 2%"),
        ("solve NET -k 1 --travel home", "from-center or to-center"),
        ("solve NET -k 1 --share 90% --exact", "Leave out exact"),
        ("solve m.csv -k 1 --matrix --speed 30", "--speed does not apply to a matrix"),
    ],
)
def test_refusals(run, line, message):
    done = run(line)
    assert done.code == 2 and message in done.err


@pytest.mark.parametrize(("limit", "hints"), [("", 1), ("--gap 0.1%", 0), ("--time-limit 99", 0)])
def test_a_long_search_says_once_how_to_end_it(run, monkeypatch, limit, hints):
    monkeypatch.setattr("opuntia.base.watch.PATIENCE", 0)
    grid = networks.streets(6)
    rows = zip(grid.source, grid.target, grid.length, strict=True)
    Path("grid.csv").write_text("u,v,length\n" + "".join(f"{u},{v},{length}\n" for u, v, length in rows))
    assert run(f"solve grid.csv -k 4 {limit}").err.count("--time-limit 60") == hints
