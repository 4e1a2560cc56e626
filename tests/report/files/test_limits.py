"""The tables of plans with prices, closed centers, split clients and too few places."""

import pandas as pd
import pyogrio
import pytest

import opuntia

pytestmark = pytest.mark.filterwarnings("ignore::opuntia.InputWarning")


@pytest.fixture
def town():
    edges = pd.DataFrame({"source": list("abc"), "target": list("bcd"), "length": [4, 6, 2]})
    nodes = pd.DataFrame({"id": list("abcd"), "population": [1, 3, 1, 1], "x": [0, 4, 10, 12], "y": [0, 1, 0, 1]})
    return opuntia.read(edges, nodes)


def test_what_opens_at_what_price_and_what_closes(town, tmp_path):
    sites = pd.DataFrame({"id": ["b", "c"], "name": ["Bridge", "Cross"], "cost": [7, 5]})
    built = pd.DataFrame({"id": ["a", "d"], "name": ["Abbey", "Dock"]})
    plan = opuntia.solve(town, 1, sites, built, goal="mean", close=1, budget=7, price="cost")
    table = plan.to_pandas()
    assert list(zip(table["name"], table["status"], strict=True)) == [
        ("Bridge", "new"),
        ("Dock", "existing"),
        ("Abbey", "closed"),
    ]
    assert table["price"][0] == plan.spent == 7 and table["price"][1:].isna().all()
    opuntia.write(plan, tmp_path / "plan.gpkg")
    assert list(pyogrio.read_dataframe(tmp_path / "plan.gpkg", layer="catchments")["name"]) == ["Bridge", "Dock"]
    curve = pd.read_csv(
        opuntia.write(opuntia.curve(town, None, sites, budget=[5, 12], price="cost"), tmp_path / "c.csv")[0]
    )
    assert curve[["budget", "spent", "sites"]].values.tolist() == [[5, 5, "Cross"], [12, 12, "Bridge; Cross"]]


@pytest.mark.parametrize(("cell", "fault"), [(None, "is blank"), (-3, "is negative")])
def test_a_bad_price_names_its_row(town, cell, fault):
    with pytest.raises(opuntia.InputError, match=f"row 1, column 'cost': the price {fault}"):
        opuntia.solve(town, None, pd.DataFrame({"id": ["b", "c"], "cost": [7, cell]}), budget=9, price="cost")


def test_the_parts_of_split_clients(town, tmp_path):
    plan = opuntia.evaluate(town, ["a", "d"], goal="mean", capacity=3, split=True)
    flows = pd.read_csv(opuntia.write(plan, tmp_path / "p.csv")[2])
    assert flows[flows["id"] == "b"][["center_id", "people", "distance"]].values.tolist() == [["a", 2, 4], ["d", 1, 8]]
    centers = plan.to_pandas()
    assert list(centers["weight"]) == list(flows.groupby("center")["people"].sum()) == [3, 3]
    assert list(centers["mean_distance"]) == pytest.approx([8 / 3, 10 / 3])
    assert opuntia.read_locations(opuntia.write(plan, tmp_path / "p.geojson")[0], town) == list(plan.centers)
    assert opuntia.compare({"free": opuntia.evaluate(town, ["a", "d"]), "full": plan})["full"].worse_off == 1


def test_who_has_no_place_and_why(town):
    table = opuntia.evaluate(town, ["a"], within=5, capacity=3).to_pandas("assignments")
    assert list(table["unplaced"]) == [1, 0, 1, 1]
    assert list(table["reason"].fillna("")) == ["no room", "", "no center near enough", "no center near enough"]
