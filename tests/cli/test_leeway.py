import csv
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


def test_the_remedy_for_a_saved_share_works(run):
    run("solve NET -k 1 --share 60% -o plan.json")
    refused = run("leeway NET --centers plan.json")
    assert refused.code == 2 and "evaluate -o FILE.csv" in refused.err
    run("evaluate NET --centers plan.json -o plan.csv")
    assert run("leeway NET --centers plan.csv").code == 0


@pytest.mark.parametrize(
    ("options", "cause"),
    [("", "either -k"), ("-k 1 --cost x%", "as 5%"), ("-k 1 --cost -3", "0 or more"), ("-k 1 --within 3", "--within")],
)
def test_refusals(run, options, cause):
    done = run(f"leeway NET {options}")
    assert done.code == 2 and cause in done.err
