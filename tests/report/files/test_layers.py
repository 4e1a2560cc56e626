import json
from dataclasses import replace

import numpy as np
import pyogrio.raw
import pytest
import shapely

import opuntia
from opuntia.model.geography import Geography


def halfway(xy, line=None, **geography):
    """The one center of a single edge."""
    drawn = {} if line is None else {"points": np.array(line, float), "line_start": np.array([0, len(line)])}
    network = opuntia.Network.from_edges([("a", "b", 10)])
    return opuntia.solve(replace(network, geography=Geography(np.array(xy, float), **drawn, **geography)), 1)


def features(solution, tmp_path):
    opuntia.write(solution, tmp_path / "map.geojson")
    return json.loads((tmp_path / "map.geojson").read_text(), parse_constant=pytest.fail)["features"]


def test_a_center_lies_on_its_bent_line(tmp_path):
    opuntia.write(halfway([[0, 0], [6, 2]], [[0, 0], [0, 2], [6, 2]], crs="EPSG:32631"), tmp_path / "map.gpkg")
    meta, _, geometry, _ = pyogrio.raw.read(tmp_path / "map.gpkg", layer="centers")
    assert meta["crs"] == "EPSG:32631"
    assert shapely.get_coordinates(shapely.from_wkb(geometry)).tolist() == [[2, 2]]
    assert pyogrio.read_info(tmp_path / "map.gpkg", layer="assignments")["features"] == 2


def test_geojson_is_in_wgs84(tmp_path):
    center, *vertices = features(halfway([[499_000, 0], [501_000, 0]], crs="EPSG:32631"), tmp_path)
    assert center["geometry"]["coordinates"] == pytest.approx([3, 0])  # the zone's central meridian, on the equator
    assert [(v["properties"]["id"], v["properties"]["center"]) for v in vertices] == [("a", 1), ("b", 1)]


def test_a_degree_of_longitude_counts_for_less_in_the_north(tmp_path):
    solution = halfway([[0, 60], [2, 61]], [[0, 60], [2, 60], [2, 61]], lonlat=True)
    assert features(solution, tmp_path)[0]["geometry"]["coordinates"] == pytest.approx([2, 60])


def test_an_edge_across_the_180th_meridian_goes_the_short_way(tmp_path):
    center = features(halfway([[179, 0], [-177, 0]], lonlat=True), tmp_path)[0]
    assert center["geometry"]["coordinates"] == pytest.approx([-179, 0])


def test_unknown_coordinates_give_no_geometry_and_an_unknown_system_a_warning(tmp_path):
    solution = halfway([[500, 700], [np.nan, np.nan]])
    with pytest.warns(opuntia.InputWarning, match="own x and y"):
        assert [bool(feature["geometry"]) for feature in features(solution, tmp_path)] == [False, True, False]
    opuntia.write(solution, tmp_path / "map.gpkg")
    assert [bool(g) for g in pyogrio.raw.read(tmp_path / "map.gpkg", layer="assignments")[2]] == [True, False]
