"""A plan beside today's centers, in the words of the input. The network is a -4- b -6- c -2- d."""

from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def today(folder):
    Path("nodes.csv").write_text("id,population\na,10\nb,30\nc,10\nd,10\n")
    Path("built.csv").write_text("id\nd\n")


def flat(text):
    return " ".join(text.split())


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("solve NET -k 1 --sites vertices", "cost 240. This plan is better by 200, or 83.3%."),
        ("solve NET -k 1 --unweighted", "longest trip 12. This plan is better by 10, or 83.3%."),
        ("solve NET -k 1 --within 2", "20 of 60 people (33.3%) within 2. This plan is better by 40 people"),
        ("solve NET -k 1 --share 80%", "80% of the people within 8. This plan is better by 6, or 75%."),
        ("solve NET -k 1 --capacity 60", "longest trip 12. This plan is better by 8"),
        ("solve NET -k 1 --capacity 40", "there is room for only 40, against 60 people."),
        ("cover NET --cost 2 --unweighted", "longest trip 12. This plan is better by 10"),
        ("curve NET -k 1-2 --unweighted", "longest trip 12. The last plan is better by 10"),
        ("leeway NET -k 1 --unweighted", "longest trip 12. This plan is better by 10"),
        ("evaluate NET --centers nodes.csv --unweighted", "longest trip 12. This plan is better by 12, or 100%."),
    ],
)
def test_every_summary_gives_todays_figures(run, line, said):
    (told,) = (
        one for one in run(f"{line} --existing built.csv").out.splitlines() if one.startswith("Today, with the 1")
    )
    assert said in told


def test_the_figures_stand_side_by_side_with_who_gains(run):
    out = flat(run("solve NET -k 1 --existing built.csv --sites vertices --unweighted").out)
    assert "Today Plan Longest trip 12 4 Mean trip 6.33 1 Centers 1 2" in out
    assert "Opens: b." in out and "shorter than today for 40 people, and longer for none" in out
    assert "Today" not in run("solve NET -k 0 --existing built.csv").out


def test_today_need_not_reach_everyone(run):
    Path("nodes.csv").write_text("id,population\na,10\nisland,5\n")
    out = flat(run("solve NET -k 1 --existing built.csv").out)
    assert "there is no center for 5 people" in out and "People without a center 5 0" in out


def test_a_curve_names_the_sites_of_each_k(run):
    Path("edges.csv").write_text("source,target,length\n" + "".join(f"v{i},v{i + 1},1\n" for i in range(5)))
    Path("nodes.csv").write_text("id,population\n" + "".join(f"v{i},{10**i}\n" for i in range(6)))
    rows = run("curve NET -k 1,2,4,5 --within 0").out.partition("Sites for each k\n")[2].splitlines()
    assert [sorted(flat(row).replace(",", "").split()) for row in rows[1:3]] == [["1", "v5"], ["2", "v4", "v5"]]
    assert flat(rows[4]) == "5 as above, + v1"


@pytest.mark.parametrize(
    ("column", "headline"),
    [
        ("population", "40 of 60 people"),
        ("pupils", "40 of 60 pupils"),
        ("demand", "A demand of 40 out of 60"),
        ("weight", "A weight of 40 out of 60"),
    ],
)
def test_weights_are_called_what_they_are(run, column, headline):
    Path("nodes.csv").write_text(f"id,{column}\na,10\nb,30\nc,10\nd,10\n")
    out = run(f"solve NET -k 1 --within 2 --weight {column}").out
    assert out.startswith(headline) and ("people" in out.lower()) == (column == "population")


def test_with_within_each_trip_says_whom_it_covers(run):
    out = run("solve NET -k 1 --within 2").out
    assert "For those within 2, the mean trip is 2 and the longest trip is 2." in out
    assert "For everyone, the mean is 4.33 and the longest 10." in out


def test_the_default_cost_is_explained_with_the_likelier_questions(run):
    lines = run("solve NET -k 1").out.splitlines()
    assert "people x distance" in lines[1] and all(flag in lines[2] for flag in ("--unweighted", "--within"))
