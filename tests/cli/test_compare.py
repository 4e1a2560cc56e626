import csv
from pathlib import Path

import pyogrio
import pytest

NODES = "id,weight,x,y,ward\na,1,0,0,West\nb,3,4,0,West\nc,1,10,0,=East\nd,1,12,0,=East\n"
BOTH = "compare NET --plan today.csv --plan new.json"


@pytest.fixture(autouse=True)
def plans(folder, run):
    Path("nodes.csv").write_text(NODES)
    Path("today.csv").write_text("id,name\na,Old Hall\n")
    Path("plots.csv").write_text("id,name\nc,Quay\n")
    run("solve NET -k 1 --sites plots.csv -o new.json")


def rows(name):
    return list(csv.DictReader(Path(name).read_text("utf-8-sig").splitlines()))


def test_the_json_has_each_plan_in_all_and_by_group(run):
    today, new = run(f"{BOTH} --within 5 --by ward --json").json["plans"]
    keys = ("longest_trip", "mean_trip", "served", "better_off", "worse_off")
    assert [today["name"], *map(today.get, keys)] == ["today", 12, 34 / 6, 4, 0, 0]
    assert [new["name"], *map(new.get, keys)] == ["new", 10, 5, 2, 2, 4]
    assert {name: [*map(group.get, keys)] for name, group in new["groups"].items()} == {
        "=East": [2, 1, 2, 2, 0],
        "West": [10, 7, 0, 0, 4],
    }
    assert new["percentiles"] == {"50": 6, "75": 6, "90": 10, "95": 10}


def test_every_format(run):
    done = run(f"{BOTH} --by ward " + " ".join(f"-o c.{end}" for end in "csv xlsx gpkg geojson svg html json".split()))
    assert done.out.startswith("From today to new: the longest trip goes from 12 to 10, the mean from 5.67 to 5\n")
    assert [(row["plan"], row["group"]) for row in rows("c.csv")][1:3] == [("new", ""), ("today", "'=East")]
    assert [(row["center_name_new"], row["change_new"]) for row in rows("c.clients.csv")][:2] == [
        ("Quay", "10.0"),
        ("Quay", "2.0"),
    ]
    assert [(row["plan"], row["name"]) for row in rows("c.centers.csv")] == [("today", "Old Hall"), ("new", "Quay")]
    assert [layer for layer, _ in pyogrio.list_layers("c.gpkg")] == ["clients", "centers"]
    assert "By ward" in Path("c.svg").read_text("utf-8")


def test_a_plan_from_the_page_is_read_with_its_status(run):
    header = "center,status,id,edge,source,target,offset\n"
    Path("page.csv").write_text(header + "1,new,,2,c,d,1\n2,existing,b,,,,\n3,closed,a,,,,\n")
    moved = run("compare NET --plan today.csv --plan moved=page.csv --json").json["plans"][1]
    assert (moved["name"], moved["centers"], moved["longest_trip"]) == ("moved", 2, 4)
    run("evaluate NET --centers page.csv -o e.csv")
    assert [row["status"] for row in rows("e.csv")] == ["new", "existing", "closed"]
    assert run("evaluate NET --centers page.csv -k 1 --json").json["optimum"]["existing"] == [{"vertex": "b"}]


def test_a_plan_that_cannot_reach_everyone_is_still_compared(run):
    Path("edges.csv").write_text("source,target,length\na,b,4\nc,d,2\n")
    Path("both.csv").write_text("id\na\nd\n")
    today, both = run("compare NET --plan today.csv --plan both.csv --json").json["plans"]
    assert (today["without_center"], today["served"], today["longest_trip"], both["better_off"]) == (2, 4, 4, 2)


@pytest.mark.parametrize(("options", "served"), [("", [2, 5]), ("--within 3", [1, 2]), ("--within 6 --split", [2, 5])])
def test_all_plans_can_be_scored_with_capacities(run, options, served):
    Path("today.csv").write_text("id,beds\na,2\n")
    plans = run(f"compare NET --plan today.csv --plan plots.csv --capacity beds,5 {options} --json").json["plans"]
    assert [plan["served"] for plan in plans] == served


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("compare NET --plan today.csv", "two plans or more"),
        ("compare NET --plan today.csv --plan today.csv", "same name"),
        ("compare NET --plan today.csv --plan none.csv", "no such file"),
        (f"{BOTH} --by district", "'ward'"),
        (f"{BOTH} -o today.csv", "an input"),
    ],
)
def test_refusals(run, line, cause):
    done = run(line)
    assert done.code == 2 and cause in done.err
