import csv
import json
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pyogrio
import pytest

import opuntia
from opuntia.report.names import names_of

pytestmark = pytest.mark.filterwarnings("ignore::opuntia.InputWarning")

FILES = {
    "edges.csv": "source,target,length\na,b,4\nb,c,6\nc,d,2\n",
    "nodes.csv": "id,population,x,y,district,code\nd,1,12,0,East,007\na,1,0,0,West,010\n"
    "b,3,4,0,West,011\nc,1,10,0,East,2\n",
    "sites.csv": "id,Name,beds,weight\nc,=Quay,20,5\nd,Mill,30,6\n",
    "built.csv": "facility_id,school_name,x,y,node\nF7,Old School,1,0.5,n1\n",
}


@pytest.fixture
def town(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    return opuntia.read("edges.csv", "nodes.csv")


@pytest.fixture
def plan(town):
    sites, built = (
        opuntia.read_locations("sites.csv", town),
        opuntia.read_locations("built.csv", town, id="facility_id"),
    )
    return opuntia.solve(town, 1, sites=sites[:1], existing=built)


def rows(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_facilities_keep_their_names_and_columns(plan):
    assert names_of(plan.network, plan.centers + plan.existing) == ["=Quay", "Old School"]
    assert plan.centers == (opuntia.Location("c"),) and plan.centers[0].columns == {"beds": 20, "weight": 5}
    new, built = rows(opuntia.write(plan, "plan.csv")[0])
    assert (new["name"], new["beds"], new["given_weight"], new["weight"]) == ("'=Quay", "20", "5", "2.0")
    assert (built["facility_id"], built["y"], built["given_y"]) == ("F7", "0.0", "0.5")
    opuntia.write(plan, "plan.gpkg")
    assert list(pyogrio.read_dataframe("plan.gpkg", layer="catchments")["name"]) == ["=Quay", "Old School"]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".gpkg", ".geojson"])
def test_a_written_plan_is_read_with_its_names_and_status(plan, suffix):
    again = opuntia.evaluate(plan.network, opuntia.read_locations(opuntia.write(plan, f"p{suffix}")[0], plan.network))
    assert (again.centers, again.existing) == (plan.centers, plan.existing)
    assert list(again.to_pandas()["name"]) == ["=Quay", "Old School"]
    assert list(again.to_pandas().columns) == list(plan.to_pandas().columns)


def test_columns_that_look_like_a_plan_s_own_come_back(town):
    sites = pd.DataFrame({"id": ["b", "d"], "plan": ["A", "B"], "cost": [1, 2], "address": ["1 Quay", "2 Dock"]})
    again = opuntia.read_locations(opuntia.write(opuntia.evaluate(town, sites), "p.csv")[0], town)
    assert [at.columns for at in again] == sites.drop(columns="id").to_dict("records")


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".gpkg", ".geojson"])
def test_no_name_or_kind_of_column_spoils_a_file(town, suffix):
    odd = {name: ["assignment"] for name in ("*", "^a$", "FID", "geometry", "kind", "Center")}
    solution = opuntia.evaluate(town, pl.DataFrame({"id": ["b"], "list": [[1, 2]], **odd}))
    [again] = opuntia.read_locations(opuntia.write(solution, f"p{suffix}")[0], town)
    assert again.columns == {f"given_{name}": "assignment" for name in odd}


def test_names_outlive_saving_and_pickling(plan):
    for again in (opuntia.load(opuntia.write(plan, "p.json")[0], plan.network), pickle.loads(pickle.dumps(plan))):
        assert again.to_pandas().equals(plan.to_pandas())


def test_a_frame_names_the_centers_of_every_question(town):
    sites = pd.DataFrame({"id": ["b", "d"], "name": ["Bridge", "Dock"]})
    assert [at.name for at in opuntia.cover(town, 4, sites=sites).centers] == ["Bridge", "Dock"]
    assert [at.name for at in opuntia.curve(town, [1], sites=sites)[0].centers] == ["Bridge"]
    assert list(opuntia.evaluate(town, sites).to_pandas()["status"]) == ["given", "given"]


def test_a_plan_with_closed_centers(town, tmp_path):
    text = "center,status,id,edge,source,target,offset\n1,new,d,,,,\n2,existing,b,,,,\n3,closed,a,,,,\n"
    (tmp_path / "plan.csv").write_text(text)
    scored = opuntia.evaluate(town, opuntia.read_locations("plan.csv", town), existing=["b"])
    table = scored.to_pandas()
    assert list(zip(table["id"], table["status"], strict=True)) == [("d", "new"), ("b", "existing"), ("a", "closed")]
    assert scored.cost == 4 and table["clients"].isna().tolist() == [False, False, True]


def test_the_longest_trip_without_each_center_is_that_of_the_others(valley):
    solution = opuntia.solve(valley, 4)
    others = [solution.centers[:i] + solution.centers[i + 1 :] for i in range(4)]
    longest = [opuntia.evaluate(valley, centers).assignment.longest for centers in others]
    assert list(solution.to_pandas()["longest_without"]) == pytest.approx(longest)


def test_assignments_follow_the_rows_of_the_clients(plan):
    table = plan.to_pandas("assignments")
    assert list(table["id"]) == list("dabc") and list(table["code"]) == ["007", "010", "011", "2"]
    assert list(table["population"]) == [1, 1, 3, 1] and list(table["distance"]) == [2, 1, 3, 0]
    assert list(table["center_name"]) == ["=Quay", "Old School", "Old School", "=Quay"]


def test_every_point_has_a_row_and_a_reason_for_having_no_center(tmp_path):
    def layer(name, *features):
        features = [{"type": "Feature", "geometry": shape, "properties": own} for shape, own in features]
        (tmp_path / name).write_text(json.dumps({"type": "FeatureCollection", "features": features}))
        return tmp_path / name

    lines = [({"type": "LineString", "coordinates": [[9, y], [9.01, y]]}, {}) for y in (50, 50.01)]
    places = {"near": [9.001, 50], "far": [9.005, 50.005], "apart": [9.002, 50.01], "lost": None}
    homes = [(xy and {"type": "Point", "coordinates": xy}, {"population": 2, "=w": w}) for w, xy in places.items()]
    network = opuntia.read(layer("roads.geojson", *lines), layer("homes.geojson", *homes), max_snap=100)
    found = rows(opuntia.write(opuntia.evaluate(network, ["client 1"], within=50), tmp_path / "a.csv")[1])
    assert [(row["'=w"], row["center"], row["left_out"], row["reason"]) for row in found] == [
        ("near", "1", "false", ""),
        ("far", "", "true", "too far from the network"),
        ("apart", "", "true", "no center in reach"),
        ("lost", "", "true", "no point"),
    ]
    assert float(found[1]["y"]) == 50.005


@pytest.mark.parametrize("is_one_set", [True, False])
def test_a_numbered_site_has_a_client_s_place_only_if_the_trips_say_so(is_one_set):
    trips = pd.DataFrame(
        {"origin": [1, 1, 2, 2], "destination": [1, 2, 1, 2], "minutes": [0, 9, 9, 0] if is_one_set else [9, 3, 2, 8]}
    )
    nodes = pd.DataFrame({"id": [3, 2, 1], "name": list("CBA"), "weight": [4, 1, 5], "x": [3, 2, 1], "y": [0, 0, 0]})
    solution = opuntia.evaluate(opuntia.read_matrix(trips, nodes), ["2"])
    centers, clients = solution.to_pandas(), solution.to_pandas("assignments")
    assert np.array_equal(centers["x"], [2 if is_one_set else np.nan], equal_nan=True)
    assert ("name" in centers) == is_one_set
    assert list(clients["name"]) == list("CBA") and clients["reason"][0] == "not in the matrix"
