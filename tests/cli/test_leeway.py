import csv
import re
from pathlib import Path

import pyogrio
import pytest


def rows(name):
    return [
        (row["center"], row["id"], float(row["cost"])) for row in csv.DictReader(Path(name).read_text().splitlines())
    ]


def test_it_lists_the_other_places_in_every_format(run):
    done = run("leeway NET -k 1 --sites vertices --cost 12 -o l.csv -o l.gpkg -o l.svg -o l.html -o l.xlsx")
    assert done.out.startswith("1 of 1 center can stand elsewhere, with cost 12 at worst\n")
    assert rows("l.csv") == [("1", "b", 8), ("1", "a", 12)]
    record = run("leeway NET -k 1 --sites vertices --cost 12 --json").json
    assert record["leeway_cost"] == 12 and record["leeway"] == [
        [{"vertex": "b", "cost": 8}, {"vertex": "a", "cost": 12}]
    ]
    assert pyogrio.read_info("l.gpkg", layer="leeway")["features"] == 2
    assert "Where it could stand" in Path("l.svg").read_text("utf-8")
    assert run("solve NET -k 1 --sites l.csv --json").json["centers"] == [{"vertex": "b"}]


def test_a_percentage_is_above_the_cost_of_the_given_centers_and_sites_limit_the_places(run):
    Path("mine.csv").write_text("id\na\n")
    Path("plots.csv").write_text("id\nc\nd\n")
    run("leeway NET --centers mine.csv --cost 50% -o all.csv")
    assert rows("all.csv") == [("1", "b", 8), ("1", "a", 12), ("1", "c", 18)]
    run("leeway NET --centers mine.csv --cost 50% --sites plots.csv -o some.csv")
    assert rows("some.csv") == [("1", "c", 18)]


def test_the_best_other_places_are_named_even_if_none_is_good_enough(run):
    Path("plots.csv").write_text("id,name\na,Abbey\nb,Bridge\nc,Cross\n")
    done = run("leeway NET -k 1 --sites plots.csv --goal mean -o l.csv")
    assert done.out.startswith("0 of 1 center can stand elsewhere") and rows("l.csv") == [("1", "b", 3)]
    assert re.search(r"(?s)Cross.* 5 +no.*Abbey.* 5.67 +no", done.out.partition("best first")[2])


def test_with_within_a_percentage_is_of_the_people_served(run):
    run("solve NET -k 1 --within 6 --sites vertices -o plan.json")
    run("leeway NET --centers plan.json --cost 20% -o l.csv")
    assert sorted(rows("l.csv")) == [("1", "a", 4), ("1", "b", 5), ("1", "c", 5)]


@pytest.mark.parametrize("whose", ["--budget 5 --sites plots.csv --price cost -k 1", "--centers plan.json"])
def test_no_place_breaks_the_budget_or_the_longest_trip(run, whose):
    Path("plots.csv").write_text("id,cost\na,1\nb,5\nc,6\nd,2\n")
    run("solve NET -k 1 --budget 5 --sites plots.csv --price cost --goal mean -o plan.json")
    run(f"leeway NET {whose} --goal mean --cost 99 -o l.csv")
    assert [row[1] for row in rows("l.csv")] == ["b", "a", "d"]
    run(f"leeway NET {whose} --goal mean --cost 99 --longest 11 -o l.csv")
    assert [row[1] for row in rows("l.csv")] == ["b"]


def test_the_remedy_for_a_saved_share_works(run):
    run("solve NET -k 1 --share 60% -o plan.json")
    refused = run("leeway NET --centers plan.json")
    assert refused.code == 2 and "evaluate -o FILE.csv" in refused.err
    run("evaluate NET --centers plan.json -o plan.csv")
    assert run("leeway NET --centers plan.csv").code == 0


@pytest.mark.parametrize(
    ("options", "cause"),
    [("", "either -k"), ("-k 1 --cost x%", "as 5%"), ("-k 1 --cost -3", "0 or more"), ("-k 2 --backup 1", "--backup")],
)
def test_refusals(run, options, cause):
    done = run(f"leeway NET {options}")
    assert done.code == 2 and cause in done.err


def test_a_saved_plan_keeps_to_its_sites_and_its_budget(run):
    Path("plots.csv").write_text("id,price\na,1\nb,2\nc,9\n")
    run("solve NET --sites plots.csv --price price --budget 2 --goal mean -o plan.json")
    (places,) = run("leeway NET --centers plan.json --cost 99 --json").json["leeway"]
    assert [at["vertex"] for at in places] == ["b", "a"]
