import os
import sys
from pathlib import Path

import pytest

import opuntia


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve NET", "-k"),
        ("solve NET -k two", "-k"),
        ("solve NET -k 1.5", "-k"),
        ("solve NET -k -1", "-k is -1"),
        ("solve NET -k 0", "--existing"),
        ("solve NET -k 1 --method magic", "bisection"),
        ("solve NET -k 1 --sites vertexes", "anywhere, vertices, a file"),
        ("solve NET -k 1 --time-limit nan", "--time-limit"),
        ("solve NET -k 1 --time-limit -3", "--time-limit"),
        ("solve NET -k 1 --existing absent.json", "absent.json"),
        ("solve absent.csv -k 1", "absent.csv"),
        ("cover NET --cost -1", "--cost"),
        ("cover NET --cost 1/0", "--cost"),
        ("cover NET --cost inf", "--cost"),
        ("cover NET --cost 1,5", "--cost"),
        ("cover NET --cost 1e999999999", "--cost"),
        ("curve NET -k 5-1", "rising range"),
        ("curve NET -k 1-9:0", "rising range"),
        ("curve NET -k 1-999999999999", "Give a step"),
        ("evaluate NET --centers nodes.csv --sites vertices", "Add -k"),
        ("dissolve NET", "No such command"),
    ],
)
def test_bad_usage_exits_2_with_the_cause(run, line, cause):
    code, out, err = run(line)
    assert (code, out) == (2, "")
    assert cause in err


def test_infeasible_exits_3_and_writes_nothing(run):
    Path("edges.csv").write_text("source,target,length\na,b,1\nc,d,1\n")
    code, out, err = run("solve NET -k 1 -o plan.json")
    assert (code, out) == (3, "") and "2" in err
    assert sorted(os.listdir()) == ["edges.csv", "nodes.csv"]


@pytest.fixture
def no_solving(monkeypatch):
    for name in ("solve", "curve"):
        monkeypatch.setattr(opuntia, name, lambda *args, **options: pytest.fail("the search began"))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve NET -k 1 -o map.bmp", ".html"),
        ("solve NET -k 1 -o nowhere/plan.json", "no folder"),
        ("solve NET -k 1 -o folder.png", "is a folder"),
        (f"solve NET -k 1 -o {'x' * 300}.csv", "Cannot write"),
        ("solve NET -k 1 -o edges.csv", "an input"),
        ("solve NET -k 1 -o folder.png/../nodes.csv", "an input"),
        ("solve NET -k 1 -o link.csv", "an input"),
        ("solve NET -k 1 --sites old.assignments.csv -o old.csv", "an input"),
        ("solve NET -k 1 -o plan.csv -o plan.assignments.csv", "both go to"),
        ("solve edges.csv -k 1 -o fine.json -o map.geojson", "no coordinates"),
        ("curve NET -k 1-2 -o map.gpkg", "a curve"),
    ],
)
def test_a_bad_output_fails_before_the_search_and_touches_nothing(run, no_solving, line, cause):
    Path("folder.png").mkdir()
    Path("old.assignments.csv").write_text("id\na\n")
    os.link("edges.csv", "link.csv")
    before = {path: path.is_file() and path.read_bytes() for path in Path().iterdir()}
    code, out, err = run(line)
    assert (code, out) == (2, "") and cause in err
    assert {path: path.is_file() and path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize(
    ("library", "name", "extra"),
    [("matplotlib", "map.png", "plot"), ("xlsxwriter", "plan.xlsx", "excel"), ("pyogrio", "map.gpkg", "geo")],
)
def test_a_missing_extra_names_the_install_command(run, no_solving, monkeypatch, library, name, extra):
    monkeypatch.setitem(sys.modules, library, None)
    code, _, err = run(f"solve NET -k 1 -o {name}")
    assert code == 2 and f'pip install ".[{extra}]"' in err


def test_one_failed_output_leaves_the_others_as_they_were(run, monkeypatch):
    def disk_full(answer, path):
        path.write_text("half a pa")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("opuntia.report.pictures.page.write", disk_full)
    Path("plan.json").write_text("old")
    code, out, err = run("solve NET -k 1 -o plan.json -o map.html")
    assert code == 2 and "map.html: No space left" in err and "Cost 6" in out
    assert Path("plan.json").read_text() == "old"
    assert sorted(os.listdir()) == ["edges.csv", "nodes.csv", "plan.json"]
