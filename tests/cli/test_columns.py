"""Capacities and prices from the columns of the files of places."""

from pathlib import Path

import pandas as pd
import pytest

import opuntia


@pytest.fixture(autouse=True)
def files(folder):
    Path("built.csv").write_text("id,name,beds\nb,Bridge,3\n")
    Path("plots.csv").write_text("id\nc\nd\n")


def test_a_column_in_one_file_and_a_number_for_the_other(run):
    refused = run("solve NET -k 1 --existing built.csv --sites plots.csv --capacity beds")
    assert refused.code == 2 and "plots.csv has no column 'beds'" in refused.err and "beds,300" in refused.err
    for sites in ("--sites plots.csv", ""):
        done = run(f"solve NET -k 1 --existing built.csv {sites} --capacity beds,300 --json").json
        assert done["capacities"] == [300, 3] and done["existing"][0]["name"] == "Bridge"


def test_existing_centers_alone_need_no_sites(run):
    Path("built.csv").write_text("id;beds\nb;3,5\nd;4\n")
    assert run("solve NET -k 0 --existing built.csv --capacity beds --json").json["capacities"] == [3.5, 4]
    Path("built.csv").write_text("id,beds\na,6\nb,3\nd,4\n")
    assert run("solve NET -k 0 --close 2 --existing built.csv --capacity beds --json").json["capacities"] == [6]
    refused = run("solve NET -k 1 --existing built.csv --capacity beds")
    assert refused.code == 2 and "--sites FILE" in refused.err


def test_a_misspelt_column_is_not_made_up_for_by_the_number(run):
    done = run("solve NET -k 1 --existing built.csv --capacity bed,300")
    assert done.code == 2 and "built.csv has no column 'bed'" in done.err


@pytest.mark.filterwarnings("ignore::opuntia.InputWarning")
def test_in_python_a_frame_has_the_column():
    network, sites = opuntia.read("edges.csv", "nodes.csv"), pd.DataFrame({"id": list("abd"), "beds": [9, 3, 3]})
    assert opuntia.solve(network, 1, sites=sites, capacity="beds").capacities == (9,)
    built = opuntia.read_locations("built.csv", network)
    assert opuntia.solve(network, 1, ["c"], built, capacity=("beds", 4)).capacities == (4, 3)
    with pytest.raises(opuntia.InputError, match="row 1, column 'beds': the capacity is blank"):
        opuntia.solve(network, 1, sites=sites.assign(beds=[9, None, 3]), capacity="beds")


def test_saved_centers_keep_their_capacities_beside_a_column(run):
    run("solve NET -k 1 --sites plots.csv --capacity 6 -o first.json")
    assert run("solve NET -k 1 --existing first.json --sites built.csv --capacity beds --json").json["capacities"] == [
        3,
        6,
    ]
