"""The mean and the limits on a -4- b -6- c -2- d, where b has 30 people and the others 10."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

import opuntia
from opuntia.cli.progress import Bar
from opuntia.cli.values import parse_budgets

SITES, TODAY = "--sites sites.csv", "--existing built.csv"


@pytest.fixture(autouse=True)
def files(folder):
    Path("nodes.csv").write_text("id,population,x,y\na,10,0,0\nb,30,4,0\nc,10,10,0\nd,10,12,0\n")
    Path("sites.csv").write_text("id,name,price,beds\na,Alder,2,20\nb,Birch,7,25\nc,Cedar,3,15\n")
    Path("built.csv").write_text("id,name,beds\nc,Old Cedar,10\nd,Dock,15\n")


def flat(text):
    return " ".join(text.split())


def test_the_mean_is_the_headline_and_has_its_bound(run):
    assert run("solve NET -k 1 --goal mean").out.startswith("Mean trip 3 with 1 center: optimal\n")
    record = run("solve NET -k 1 --goal mean --json").json
    assert (record["format"], record["mean_trip"], record["mean_bound"], record["cost"]) == (3, 3, 3, 8)
    assert run("cover NET --cost 1.5 --goal mean").out.startswith("2 centers reach the target, mean trip 1.5: optimal")
    assert [each["mean_trip"] for each in run("curve NET -k 1-2 --goal mean --json").json["solutions"]] == [3, 1]
    plain = run("solve NET -k 1 --json").json
    assert (plain["format"], plain["mean_bound"], plain["closed"], plain["spent"]) == (1, None, [], None)


def test_an_unproved_mean_says_how_far_off_it_may_be(run, monkeypatch):
    solve = opuntia.solve
    monkeypatch.setattr(opuntia, "solve", lambda *a, **k: replace(solve(*a, **k), optimal=False, mean_bound=2.5))
    out = run("solve NET -k 1 --goal mean").out
    assert "not proved optimal" in out and "lower bound 2.5" in out and "at most 20% above" in out


def test_the_bar_follows_the_mean(run, monkeypatch):
    seen = []
    monkeypatch.setattr(Bar, "_narrowed", lambda self, k, known, closeness: seen.append(known))
    run("solve NET -k 2 --goal mean")
    assert seen[-1] == "mean trip between 1 and 1"


def test_a_longest_trip_that_cannot_be_met_is_exit_3_with_one_that_can(run):
    done = run("solve NET -k 1 --goal mean --longest 5000m --length-unit km")
    least = re.search(r"least longest trip that can be met is (\d+)", done.err)[1]
    assert (done.code, done.out, least) == (3, "", "8")
    assert "with no trip above 8," in run(f"solve NET -k 1 --goal mean --longest {least}").out


def test_a_budget_needs_no_k_and_says_what_opens_and_is_spent(run):
    line = f"solve NET {SITES} --price price --budget 6 --unweighted"
    out, record = run(line).out, run(f"{line} --json").json
    assert out.startswith("Longest trip 4 with 2 centers: optimal\n")
    assert "Opens: Alder, Cedar.\nSpent: 5 of a budget of 6.\n" in out
    assert (record["spent"], record["prices"], "k" in record["asked"]) == (5, [2, 3], False)
    assert run(f"{line} -k 1 --json").json["spent"] == 3
    assert run(f"solve NET {SITES} --price price --budget 1").code == 3


def test_cover_with_prices_is_the_cheapest_plan(run):
    out = run(f"cover NET {SITES} --price price --cost 8km --length-unit km --unweighted").out
    assert out.startswith("2 centers reach the target, longest trip 8 km, for 5: optimal") and "No cheaper plan" in out


def test_a_curve_steps_through_budgets(run):
    out = flat(run(f"curve NET {SITES} --price price --budget 2-12:5 --goal mean").out)
    assert out.startswith("Mean trip with a budget of 2 to 12: optimal")
    assert "Budget Opens 2 Alder 7 Alder, Cedar 12 Alder, Birch, Cedar" in out
    steps = run(f"curve NET {SITES} --price price --budget 2,7 -k 1 --goal mean --json").json["solutions"]
    assert [(each["asked"]["budget"], each["spent"]) for each in steps] == [(2, 2), (7, 7)]
    assert [each["k"] for each in run("curve NET --price 1 --budget 2 -k 1-3 --json").json["solutions"]] == [1, 2, 3]


@pytest.mark.parametrize(
    ("text", "budgets"),
    [("1-4", [1, 2, 3, 4]), ("0-1e6:4e5", [0, 4e5, 8e5, 1e6]), ("0.5-0.7, 3", [0.5, 0.6, 0.7, 3]), ("7", [7])],
)
def test_lists_of_budgets(text, budgets):
    assert parse_budgets(text) == budgets


def test_a_move_says_by_name_what_closes_and_opens_and_is_kept_when_saved(run):
    said = "Closes: Dock.\nToday, with the 2 existing centers: mean trip 4.67. This plan is better by 3.7"
    Path("nodes.csv").write_text("id,population\na,10\nb,30\nc,11\nd,9\n")
    out = run(f"solve NET -k 1 --close 1 {TODAY} {SITES} --goal mean -o plan.json").out
    assert "Opens: Birch.\n" in out and said in out and "Dock, at d (closed)" in out
    again = run("evaluate NET --centers plan.json")
    assert said in again.out and "new" not in again.out
    record = run("evaluate NET --centers plan.json -k 0 --json").json
    assert [at["vertex"] for at in record["closed"]] == ["d"] and len(record["optimum"]["closed"]) == 1
    assert [at["vertex"] for at in run("solve NET -k 0 --existing plan.json --json").json["existing"]] == ["b", "c"]


def test_backup_gives_the_trips_with_a_center_out_and_with_none(run):
    out = run("solve NET -k 2 --backup 1 --unweighted -o plan.json").out
    assert out.startswith("Longest trip 10 with 2 centers") and "once the nearest is out of service" in out
    assert "With every center in service, the mean trip of everyone is 1 and the longest 4." in out
    assert run("evaluate NET --centers plan.json --unweighted --json").json["cost"] == 10
    assert run("evaluate NET --centers plan.json --unweighted --backup 0 --json").json["cost"] == 4


def test_when_places_run_short_it_says_how_many_have_none_and_where(run):
    line = f"solve NET -k 1 {SITES} {TODAY} --capacity beds --within 2 --split"
    out = flat(run(f"{line} -o plan.json").out)
    assert (
        out.startswith("45 of 60 people (75%) placed within 2") and "Today, with the 2 existing centers: 20 of" in out
    )
    assert "Without a place: 15 people (25%): 5 for lack of room, and 10 with no center within 2." in out
    assert "Nearest center a 10 10 4 b 30 5 0" in out
    for record in (run(f"{line} --json").json, run("evaluate NET --centers plan.json --json").json):
        assert (record["served"], record["unplaced"], record["left_out"]["weight"]) == (45, 15, 15)
        assert sum(map(sum, record["flows"])) == 45


def test_an_assignment_that_is_not_proved_best_has_its_bound(run, monkeypatch):
    line = "evaluate NET --centers sites.csv --capacity 30 --time-limit 9"
    assert "no other assignment does better" in run(line).out and "no effect" not in run(line).err
    evaluate = opuntia.evaluate
    monkeypatch.setattr(opuntia, "evaluate", lambda *a, **k: replace(evaluate(*a, **k), lower_bound=1.5))
    assert "not proved best: with these centers, no assignment does better than the lower bound 1.5" in run(line).out


def test_evaluate_sets_the_best_for_a_budget_beside_the_given_centers(run):
    record = run(f"evaluate NET --centers built.csv {SITES} --price price --budget 9 --goal mean --json").json
    assert (record["spent"], record["optimum"]["spent"]) == (None, 5) and record["gain"] == pytest.approx(5 / 3 + 2 / 3)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve NET", "-k 5"),
        ("solve NET -k 1 --goal median", "worst or mean"),
        ("solve NET -k 1 --goal mean --within 3", "--goal and --within"),
        ("solve NET -k 1 --longest far", "--longest is far"),
        ("solve NET --budget 5", "--budget needs --price"),
        ("solve NET --budget 1,000 --price 1", "no separators"),
        ("solve NET --budget 1-5 --price 1", "run curve"),
        ("solve NET --budget $5 --price 1", "currency"),
        ("solve NET --budget 5 --price -1", "--price is '-1'"),
        (f"solve NET --budget 5 --price 1 --close 1 {TODAY}", "--close needs -k"),
        ("solve NET -k 1 --close 1", "--close needs --existing"),
        (f"solve NET -k 1 --close 3 {TODAY}", "2 existing centers"),
        ("solve NET -k 1 --backup -1", "--backup is -1"),
        ("solve NET -k 2 --backup 1 --goal mean", "backup does not go with"),
        ("solve NET -k 1 --split", "--split needs --capacity"),
        ("curve NET -k 1-2 --budget 1-5 --price 1", "both ranges"),
        ("curve NET --budget 5-1 --price 1", "rising range"),
        ("curve NET --budget 0-1e9:1 --price 1", "larger step"),
        (f"evaluate NET --centers sites.csv --close 1 {TODAY}", "Add -k"),
    ],
)
def test_refusals(run, line, cause):
    done = run(line)
    assert (done.code, done.out) == (2, "") and cause in done.err
