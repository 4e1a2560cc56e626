"""--within and --capacity on a -4- b -6- c -2- d, where b has 3 people and the others 1."""

from pathlib import Path

import pytest


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve NET -k 1 --within -1", "--within is -1"),
        ("solve NET -k 1 --within nan", "--within is nan"),
        ("solve NET -k 1 --within", "--within"),
        ("solve NET -k 1 --within 3 --share 90%", "--share and --within"),
        ("solve NET -k 1 --within 3 --capacity 9", "--within and --capacity"),
        ("cover NET --cost 3 --within 3", "Give that trip as --cost"),
        ("solve NET -k 1 --capacity -5", "0 or more"),
        ("solve NET -k 1 --capacity 1,000", "0 or more"),
        ("solve NET -k 1 --capacity inf", "0 or more"),
        ("solve NET -k 1 --capacity beds", "--sites FILE with a column"),
        ("solve NET -k 1 --capacity beds --sites nodes.csv", "no column 'beds'"),
    ],
)
def test_refusals(run, line, cause):
    done = run(line)
    assert (done.code, done.out) == (2, "") and cause in done.err


@pytest.mark.parametrize("cell", ["", "-2", "many"])
def test_a_bad_capacity_names_its_row(run, cell):
    Path("sites.csv").write_text(f"id,beds\na,4\nc,{cell}\nd,3\n")
    done = run("solve NET -k 2 --sites sites.csv --capacity beds")
    assert done.code == 2 and "sites.csv, row 3" in done.err


def test_an_existing_center_without_a_capacity_names_its_row(run):
    Path("sites.csv").write_text("id,beds\na,4\nd,3\n")
    Path("built.csv").write_text("id\nd\nb\n")
    done = run("solve NET -k 1 --sites sites.csv --existing built.csv --capacity beds")
    assert done.code == 2 and "built.csv" in done.err and "row 3" in done.err
