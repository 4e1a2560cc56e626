"""A frame gives what its file gives."""

import math
import pickle
import sys
import warnings

import geopandas as gpd
import numpy as np
import pandas as pd
import polars as pl
import pytest
import shapely

import opuntia
from opuntia import InputError, InputWarning, Location

EDGES = pd.DataFrame({"from": [1, 2], "to": [2, 3], "length": [0.1, 5.0]})
LONG = pd.DataFrame({"origin": [1, 1, 2, 2], "destination": [7, 8, 7, 8], "minutes": [10, np.nan, 25, 12]})
WIDE = LONG.pivot(index="origin", columns="destination", values="minutes")
CORNER = np.array([500_000, 5_500_000])
# A block of 1,000 by 600 m, whose west side is one-way.
SIDES = [[(0, 0), (1000, 0)], [(1000, 0), (1000, 600), (0, 600)], [(0, 600), (0, 0)]]
ROADS = gpd.GeoDataFrame(
    {"oneway": [False, False, True]}, geometry=[shapely.LineString(CORNER + side) for side in SIDES], crs=25832
)


def points(*places, **columns):
    return gpd.GeoDataFrame(columns, geometry=shapely.points(CORNER + np.reshape(places, (-1, 2))), crs=25832)


HOMES = points((200, -20), (300, 615), population=[2, 3])


def in_polars(frame):
    return pl.DataFrame(frame.to_dict("list"), nan_to_null=True)


def sites(frame, network):
    with warnings.catch_warnings(action="ignore"):
        return opuntia.read_locations(frame, network)


@pytest.mark.parametrize(
    "edges",
    [
        *(EDGES, EDGES.set_axis([9, 4]), EDGES.set_index(["from", "to"]), EDGES.convert_dtypes(), EDGES.astype(str)),
        *(EDGES.astype("float32"), EDGES.astype("category"), EDGES.astype(object), EDGES.reindex([0, 5, 1])),
        *(in_polars(EDGES), in_polars(EDGES).lazy(), EDGES.assign(tags=[[1], None], built=pd.Timestamp(2020))),
    ],
)
def test_edges(edges, edges_of):
    assert edges_of(opuntia.read(edges)) == [("1", "2", 0.1), ("2", "3", 5)]


@pytest.mark.parametrize(
    ("nodes", "options"),
    [
        (pd.DataFrame({"id": [3.0, 1, 2], "weight": [6, 4, 5]}), {}),
        (pd.DataFrame({"node": [3, 1, 2], "pop": [6, 4, 5]}).set_index("node"), {}),
        (pd.DataFrame({"homes": [6, 4, 5], "floors": 1}, [3, 1, 2]), {"id": "index", "weight": "homes"}),
        (pd.Series([6, 4, 5], [3, 1, 2]), {}),
        (pl.DataFrame({"id": ["3", "1", "2"], "demand": [6, 4, 5]}), {}),
    ],
)
def test_vertices(nodes, options, weights_of):
    network = opuntia.read(EDGES, nodes, **options)
    assert weights_of(network) == {"1": 4, "2": 5, "3": 6} and opuntia.evaluate(network, [2]).cost == 30


@pytest.mark.parametrize(
    "trips",
    [
        *(LONG, LONG.dropna(), LONG.convert_dtypes(), in_polars(LONG), LONG.set_index("origin")),
        *(LONG.set_index(["destination", "origin"]), WIDE.rename_axis(index=None, columns=None).stack()),
        *(WIDE, WIDE.reset_index(), LONG.pivot(index="origin", columns="destination")),
        WIDE.reset_index(drop=True).assign(id=[1, 2]),
        in_polars(LONG).pivot("destination", index="origin"),
    ],
)
def test_trips(trips, monkeypatch):
    monkeypatch.setattr("opuntia.io.tables.columnar.SLICE_ROWS", 3)
    matrix = opuntia.read_matrix(trips)
    assert (list(matrix.clients), list(matrix.sites)) == (["1", "2"], ["7", "8"])
    assert matrix.costs.tolist() == [[10, math.inf], [25, 12]]


def test_a_long_frame_with_unknown_names_is_not_taken_for_a_wide_one():
    trips = LONG.fillna(3).set_axis(["a", "b", "c"], axis=1)[["c", "a", "b"]]
    with pytest.raises(InputError, match="--source"):
        opuntia.read_matrix(trips)
    assert opuntia.read_matrix(trips, source="a", target="b").costs.tolist() == [[10, 3], [25, 12]]
    assert opuntia.read_matrix(trips, source="index").costs.shape == (4, 3)


@pytest.mark.parametrize(
    ("roads", "homes"),
    [
        (ROADS.set_axis([9, 3, 5]), HOMES.set_axis([4, 4])),
        (ROADS.rename_geometry("shape"), HOMES.assign(plot=HOMES.buffer(500))),
        (ROADS.dissolve("oneway"), HOMES.to_crs(3857)),
        (ROADS.to_crs(4326), HOMES.set_geometry(HOMES.buffer(8)).to_crs("+proj=aeqd +lat_0=49 +lon_0=9")),
        (pd.DataFrame(ROADS), pd.DataFrame(HOMES)),
        (
            ROADS,
            pl.DataFrame({"id": [0, 1], "x": HOMES.geometry.x.tolist(), "y": HOMES.geometry.y.tolist(), "pop": [2, 3]}),
        ),
    ],
)
def test_lines_and_points(roads, homes):
    network = opuntia.read(roads, homes)
    station = sites(points((100, -5)).to_crs(4326).geometry, network)
    assert opuntia.evaluate(network, station).cost == pytest.approx(3 * 2200, rel=1e-3)


def test_a_frame_and_its_file_make_one_network(tmp_path):
    ROADS.to_file(tmp_path / "roads.gpkg")
    HOMES.to_file(tmp_path / "homes.gpkg")
    best = pickle.loads(pickle.dumps(opuntia.solve(opuntia.read(ROADS, HOMES), 1)))
    opuntia.write(best, tmp_path / "best.json")
    assert opuntia.load(tmp_path / "best.json", opuntia.read(tmp_path / "roads.gpkg", tmp_path / "homes.gpkg")) == best


@pytest.mark.parametrize("shape", [None, shapely.Point(), ROADS.geometry[0]])
def test_people_without_a_point_stay_in_the_total(shape):
    with pytest.warns(InputWarning, match="row 1: features that are no point"):
        network = opuntia.read(ROADS, HOMES.set_geometry([HOMES.geometry[0], shape], crs=25832))
    assert opuntia.evaluate(network, ["0"], share=0.4).cost == 200
    with pytest.raises(opuntia.OpuntiaError):
        opuntia.evaluate(network, ["0"], share=0.5)


def test_a_weight_that_several_points_repeat_is_named():
    with pytest.warns(InputWarning, match="each of its 2 points has the feature's whole weight"):
        opuntia.read(ROADS, HOMES.dissolve(aggfunc="sum"))


def test_lists_of_places():
    network = opuntia.read(ROADS)
    for ids in (pd.Series([2, 0]), pl.Series("site", ["2", "0"]), pd.DataFrame({"id": [2, 0]}, [5, 6])):
        assert opuntia.read_locations(ids, network) == [Location("2"), Location("0")]
    assert sites(points((500, 5), id=[0]), network) == [Location(None, 0, "0", "1", 500)]
    assert opuntia.read_locations(HOMES[HOMES.population > 9], network) == []


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        (
            [EDGES.assign(to=[2, None]).set_axis(["p", "q"])],
            "the network frame, row 'q', column 'to': the target is blank",
        ),
        ([in_polars(EDGES.assign(length=[1, -5]))], "row 1, column 'length': the length is negative"),
        ([HOMES], "has no lines, only Point"),
        ([ROADS, HOMES[:0]], "the nodes frame has no points"),
        ([ROADS, HOMES.to_crs(4326).set_crs(None, allow_override=True)], "seem to be in degrees"),
        ([EDGES, {1: 2}], "not a dict"),
    ],
)
def test_refusals(refusal, inputs, message):
    assert message in refusal(*inputs)


@pytest.fixture(scope="module")
def best():
    return opuntia.evaluate(opuntia.read(ROADS, HOMES), ["1", Location(None, 1, "1", "client 2", 900.0)])


@pytest.mark.parametrize("table", ["centers", "assignments", "catchments"])
def test_frames_out_are_the_layers_of_the_file(best, tmp_path, table):
    opuntia.write(best, tmp_path / "best.gpkg")
    ours, filed = best.to_geopandas(table), gpd.read_file(tmp_path / "best.gpkg", layer=table)
    assert ours.crs == ROADS.crs and ours.geom_equals(filed.geometry).all() and len(ours)
    assert ours.to_wkt().drop(columns="geometry").to_json(double_precision=6).replace(".0", "") == (
        filed.to_wkt().drop(columns="geometry").to_json(double_precision=6).replace(".0", "")
    )


def test_centers_are_read_back_where_they_were_left(best):
    assert tuple(opuntia.read_locations(best.to_pandas(), best.network)) == best.centers
    assert tuple(opuntia.read_locations(best.to_geopandas().to_crs(4326), best.network)) == best.centers
    edited = pd.concat([best.to_geopandas(), points((0, 0))], ignore_index=True)
    edited.loc[1, "geometry"] = shapely.Point(CORNER + np.array([0, 600]))
    with pytest.warns(InputWarning) as caught:
        assert opuntia.read_locations(edited, best.network) == [Location("1"), Location("2"), Location("0")]
    assert "row 1: the coordinates are not those of its edge and offset" in str(caught[0].message)


def test_what_a_frame_out_needs_is_named(best, monkeypatch):
    with pytest.raises(InputError, match="no coordinates"):
        opuntia.solve(opuntia.read(EDGES), 1).to_geopandas()
    with pytest.raises(InputError, match="to_geopandas"):
        best.to_pandas("catchments")
    monkeypatch.setitem(sys.modules, "geopandas", None)
    with pytest.raises(InputError, match=r"needs geopandas.*pip install.*frames"):
        best.to_geopandas()


def test_questions_take_frames_of_points():
    warnings.filterwarnings("ignore", "The points of")
    network, plots = opuntia.read(ROADS, HOMES), points((0, -5), (1000, -5)).to_crs(4326)
    assert opuntia.solve(network, 1, sites=plots).cost == pytest.approx(3 * 1300)
    assert opuntia.solve(network, 0, existing=plots[1:].geometry).cost == pytest.approx(3900)
    assert opuntia.evaluate(network, plots[:1], existing=plots[:0]).cost == pytest.approx(3 * 2300)
    assert opuntia.evaluate(network, pl.DataFrame({"x": [501_000], "y": [5_500_000]})).cost == pytest.approx(3900)
