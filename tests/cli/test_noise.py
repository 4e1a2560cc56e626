"""Notes, warnings, and trips with a unit."""

import pickle
import shutil
from pathlib import Path

import pytest

import opuntia

BLOCK = Path(__file__).parents[2] / "examples" / "block.osm"


@pytest.fixture
def city():
    shutil.copy(BLOCK, "block.osm")
    return "solve block.osm -k 1 --speed typical -o plan.json"


def test_routine_notes_are_one_line_unless_verbose_and_files_keep_them_all(run, city):
    brief, full = run(city).err, run(f"{city} --verbose").err
    assert "--verbose shows" in brief and "one-way edges" in brief and "in their direction only" not in brief
    assert "--verbose" not in full and "in their direction only" in full
    assert "OpenStreetMap contributors" in brief and "in their direction only" in Path("plan.json").read_text()


def test_quiet_leaves_the_answer_and_the_warnings(run, city):
    assert run(f"{city} --quiet")[1:] == (run(city).out, "")
    Path("nodes.csv").write_text("id,weight\na,1\nb,1\nc,1\n")
    assert run("info NET --quiet").err.startswith("Warning: Vertices that are missing")
    assert run("info NET --quiet --verbose").code == 2


def test_a_solution_folds_them_too_also_after_a_pickle(city):
    solution = pickle.loads(pickle.dumps(opuntia.solve(opuntia.read("block.osm", speed="typical"), 1)))
    assert "summary(all=True) shows" in str(solution) and "in their direction only" not in str(solution)
    assert "in their direction only" in solution.summary(all=True)


@pytest.mark.parametrize("matrix", [False, True])
def test_no_output_holds_an_absolute_path(run, folder, matrix):
    Path("nodes.csv").write_text("id,weight\na,1\nb,1\nc,1\n")
    Path("trips.csv").write_text("id,north,south\na,1,2\nb,3,1\nc,2,2\nd,1,1\n")
    network = f"{folder}/trips.csv --matrix" if matrix else f"{folder}/edges.csv"
    done = run(f"solve {network} --nodes {folder}/nodes.csv -k 1 -o plan.json -o plan.html")
    assert done.err.count("missing from nodes.csv") == 1
    assert all(str(folder) not in text for text in (done.out, done.err, *map(Path.read_text, folder.glob("plan.*"))))


@pytest.mark.parametrize(
    ("unit", "typed", "value"),
    [("km", "2", 2), ("km", "2km", 2), ("km", "2500m", 2.5), ("m", "1mi", 1609.344), ("min", "90seconds", 1.5)],
)
def test_a_trip_may_have_a_unit(run, unit, typed, value):
    assert run(f"solve NET -k 1 --length-unit {unit} --within {typed} --json").json["within"] == value


def test_a_cost_with_a_unit_is_refused_where_weights_multiply(run):
    line = "cover NET --length-unit km --cost 2000m"
    assert run(line).code == 2 and "Add --unweighted" in run(line).err
    assert run(f"{line} --unweighted --json").json["target"] == 2


@pytest.mark.parametrize(
    ("line", "cause", "remedy"),
    [
        ("--within 8min", "state no unit", "--within 8min --length-unit min"),
        ("--within 8min --length-unit km", "--speed", "--within 8min --length-unit km --speed 30"),
        ("--within 8m --length-unit min", "as in 8min", "--within 8min --length-unit min"),
        ("--within 8furlongs", "m, km, ft", "--within 8"),
        ("--within 1,500", "2.5km", "--within 1500"),
    ],
)
def test_a_unit_that_cannot_be_converted_is_refused_with_a_remedy(run, line, cause, remedy):
    done = run(f"solve NET -k 1 {line}")
    assert done.code == 2 and cause in done.err
    assert run(f"solve NET -k 1 {remedy}").code == 0
