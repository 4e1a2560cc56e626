import csv
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def path(folder):
    Path("edges.csv").write_text("source,target,length\n" + "".join(f"{i},{i + 1},1\n" for i in range(4)))
    Path("nodes.csv").write_text("id,population,x,y\n" + "".join(f"{i},{1 if i else 6},{i},0\n" for i in range(5)))


def rows(name):
    return list(csv.DictReader(Path(name).read_text("utf-8-sig").splitlines()))


def test_it_says_what_a_longer_trip_saves_in_every_format(run):
    done = run("tradeoff NET -k 1 -o t.csv -o t.svg -o t.xlsx -o t.html -o t.json")
    assert done.out.startswith("3 plans: the mean trip falls from 1.6 to 1 as the longest rises from 2 to 4\n")
    assert "From plan 1 to 2, 1 more for the farthest saves everyone 0.4 on average (25%)." in done.out
    found = [(row["longest_trip"], row["mean_trip"], row["sites"]) for row in rows("t.csv")]
    assert found == [("2.0", "1.6", "2"), ("3.0", "1.2", "1"), ("4.0", "1.0", "0")]
    assert [(row["plan"], row["id"]) for row in rows("t.centers.csv")] == [("1", "2"), ("2", "1"), ("3", "0")]
    assert "Plan 3" in Path("t.svg").read_text("utf-8")


def test_each_plan_can_be_written_out_and_compared(run):
    run("tradeoff NET -k 1 -o all.json --each plan.json --each plan.geojson")
    assert sorted(path.name for path in Path().glob("plan*.json")) == [f"plan-{i}.json" for i in (1, 2, 3)]
    plans = run("compare NET --plan plan-1.json --plan plan-3.json --json").json["plans"]
    assert [(plan["mean_trip"], plan["better_off"]) for plan in plans] == [(1.6, 0), (1, 6)]
    for whole in ("all.json", "t.centers.csv"):
        run("tradeoff NET -k 1 -o t.csv")
        assert run(f"evaluate NET --centers {whole}").code == 2


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("", "-k"),
        ("-k 1 --steps 1", "from 2"),
        ("-k 1 -o t.gpkg", "no coordinates"),
        ("-k 1 --each none/p.json", "no folder"),
    ],
)
def test_refusals(run, options, cause):
    done = run(f"tradeoff NET {options}")
    assert done.code == 2 and cause in done.err
