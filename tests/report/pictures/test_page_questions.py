"""The page for each kind of question and answer."""

import csv
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import opuntia
from opuntia import Location, cli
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


@pytest.fixture
def plots(valley):
    return dict(zip(list(valley.ids)[5:13], [3, 4, 5, 6, 7, 8, 9, 30], strict=True))


def test_it_shows_what_closes_and_what_is_spent_and_when_that_is_too_much(visit, valley, plots):
    built, dear = list(valley.ids)[:3], list(plots)[-1]
    best = opuntia.solve(valley, 2, list(plots), built, goal="mean", close=2, budget=12, price=plots)
    tab = visit(best)
    assert tab.text("h1").startswith(f"Mean trip {brief(best.mean)} km")
    assert (
        tab.text("#standing").endswith(f"It spends {best.spent:g} of 12.") and tab.row("spent")[1] == f"{best.spent:g}"
    )
    assert tab.texts("#loads .closed .name") == [at.vertex for at in best.closed] != []
    tab.mouse(tab.vertex(valley.ids.index(dear)))
    assert "Price: 30" in tab.text("#tip")
    tab.drag(tab.center(1), tab.vertex(valley.ids.index(dear)))
    moved = opuntia.evaluate(valley, [dear, *best.centers[1:]], best.existing)
    assert tab.row("mean") == [f"{brief(plan.mean)} km" for plan in (best, moved)]
    assert tab.row("spent")[1] == f"{30 + sum(best.prices[1:]):g}" and "over the budget of 12" in tab.text("#standing")


def test_where_no_other_site_will_do_the_next_best_are_offered(visit, valley, plots):
    best = opuntia.solve(valley, 2, list(plots), backup=1)
    tab = visit(best)
    assert "if the nearest is out" in tab.text("h1") and tab.row("cost")[1] == brief(best.cost)
    tab.click("#loads button")
    tab.fill("#allowed", 1)
    tab.wait("leeway.isDone && state.allowed === 1")
    free = [site for site in plots if Location(site) not in best.centers]
    costs = sorted(opuntia.evaluate(valley, [site, best.centers[1]], backup=1).cost for site in free)
    assert "next best" in tab.text("#places") and tab.texts("#offers span:last-child") == list(map(brief, costs))


def test_a_slider_runs_along_a_tradeoff(visit, valley):
    plans = opuntia.tradeoff(valley, 3)
    tab = visit(plans)
    assert len(plans) > 1
    tab.js("byId('slider').focus()")
    for plan in plans:
        assert tab.places() == [valley.ids.index(at.vertex) for at in plan.centers]
        assert [tab.row(name)[1] for name in ("longest", "mean")] == [f"{brief(v)} km" for v in (plan.cost, plan.mean)]
        tab.press("ArrowRight")
    tab.click("circle[data-plan='0']")
    tab.click("#loads button")
    tab.click("#remove")
    assert "A trip is over the limit" in tab.text("#standing")


def test_with_capacities_today_has_its_own_loads(visit, valley, plots):
    built, asked = list(valley.ids)[:2], {"within": 15, "capacity": 900, "split": True}
    best, today = opuntia.solve(valley, 1, list(plots), built, **asked), opuntia.evaluate(valley, built, **asked)
    tab = visit(best)
    assert [cell.split()[0] for cell in tab.row("near")] == [brief(today.served), brief(best.served)]
    tab.click("[data-plan='0']")
    assert tab.texts("#loads .load") == [f"{brief(load.weight)} of 900" for load in today.assignment.loads]
