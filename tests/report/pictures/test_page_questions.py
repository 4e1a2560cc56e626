"""The page for each kind of question and answer."""

import csv
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import opuntia
from opuntia import cli
from opuntia.base.wording import brief
from opuntia.model.assignment import Flows
from opuntia.model.question import Question

VALLEY = Path(__file__).parents[3] / "examples" / "valley"


def test_a_download_is_evaluated_with_its_names_and_statuses(visit, valley, tmp_path):
    def run(*arguments):
        assert cli.run(list(map(str, [*arguments, VALLEY / "edges.csv", "--nodes", VALLEY / "nodes.csv"]))) == 0

    (built := tmp_path / "built.csv").write_text("id,name\nKingsford,Old Hall\nNorthfold,=Depot\n")
    (plots := tmp_path / "plots.csv").write_text(f'id,name\nMarsh End,"Plot, wet"\n{valley.ids[5]},Dry plot\n')
    run("solve", "-k", 1, "--use-all", "--existing", built, "--sites", plots, "-o", tmp_path / "map.html")
    tab = visit(tmp_path / "map.html")
    (free,) = {"Plot, wet", "Dry plot"} - set(tab.texts("#loads .name"))
    assert "Old Hall" in tab.js("drawn.labels")
    tab.drag(tab.center(1), tab.vertex(5 if free == "Dry plot" else valley.ids.index("Marsh End")))
    tab.click("#loads button:nth-child(2)")
    tab.click("#remove")
    assert tab.texts("#loads .name") == [free, "Old Hall", "=Depot"]
    run("evaluate", "--centers", tab.download(tmp_path / "plan.csv"), "-o", tmp_path / "scored.csv")
    rows = csv.DictReader((tmp_path / "scored.csv").read_text("utf-8-sig").splitlines())
    assert {row["name"]: row["status"] for row in rows} == {free: "new", "'=Depot": "existing", "Old Hall": "closed"}


def test_a_comparison_switches_between_its_plans_and_maps_the_change(visit, town):
    plans = {"today": opuntia.evaluate(town, [217, 682]), "<b>new": opuntia.evaluate(town, [232, 667, 465], within=3)}
    today, new = (comparison := opuntia.compare(plans, within=9, by={v: v < 450 for v in range(900)})).plans
    tab = visit(comparison)
    assert tab.texts("#picker button") == list(plans) and tab.places() == [232, 667, 465]
    assert tab.row("longest") == [f"{brief(plan.longest_trip)} min" for plan in (today, new)]
    assert tab.row("mean") == [f"{brief(plan.mean_trip)} min" for plan in (today, new)]
    assert [cell.split()[0] for cell in tab.row("near")] == [brief(plan.served) for plan in (today, new)]
    assert re.findall(r"\d[\d,]*", tab.text("#gains")) == [brief(new.better_off), brief(new.worse_off)]
    colours = [tab.pixel(tab.vertex(v)) for v in (2 * 30 + 27, 2 * 30 + 2)]
    assert colours == tab.js("[colours.better, colours.worse]") and "Only in today" in tab.texts("#key span")
    assert "By group" in tab.text("#tables")
    tab.click("[data-plan='0']")
    assert tab.places() == [217, 682] and tab.text("h1").startswith("today: mean trip")


def test_plans_on_different_networks_have_no_map(town, tmp_path):
    faster = replace(town, length=town.length / 2)
    comparison = opuntia.compare({"today": opuntia.evaluate(town, [1]), "faster": opuntia.evaluate(faster, [1])})
    text = opuntia.write(comparison, tmp_path / "page.html")[0].read_text("utf-8")
    assert "different networks" in text and "<canvas" not in text and "Side by side" in text


@pytest.fixture
def short_of_places(crowded):
    """b is split between the two centers, and 15 of d's 20 people have no place."""
    flows = Flows(*np.array([[0, 1, 1, 2, 3], [0, 0, 1, 1, 1]], np.int32), np.array([30.0, 20, 10, 20, 5]))
    asked = Question(within=9, capacity=1, split=True)
    return replace(crowded, capacities=(50.0, 35.0), _assigned=flows, within=9, asked=asked, served=np.nan)


def test_the_map_shows_who_has_no_place(visit, short_of_places):
    tab = visit(short_of_places)
    assert tab.row("left")[1].split() == ["15", "15%"] and "No place within 9 km" in tab.texts("#key span")
    assert tab.texts("#farthest span") == ["d", f"15 of 20 {tab.js('words.noun')}"]
    assert tab.texts("#loads .tag") == ["full", "full"] and tab.pixels("alarm") > 50
    tab.fill("#time", 5)  # the part of b that goes to d is not within it
    assert tab.row("near")[1].split()[0] == "75"


def test_a_figure_shows_who_has_no_place(short_of_places):
    served, left = opuntia.plot(short_of_places, Figure().add_subplot()).collections[:2]
    assert left.get_offsets().tolist() == [[12, 0]] and left.get_sizes()[0] < served.get_sizes()[-1]


def test_a_plan_with_capacities_is_compared_as_the_library_does(visit, short_of_places, crowded):
    comparison = opuntia.compare({"today": opuntia.evaluate(crowded.network, ["a"]), "new": short_of_places})
    tab, new = visit(comparison), comparison["new"]
    assert re.findall(r"\d[\d,]*", tab.text("#gains")) == [brief(new.better_off), brief(new.worse_off)]
    assert tab.row("mean")[1] == f"{brief(new.mean_trip)} km" and "cannot score" in tab.text("#plain")
