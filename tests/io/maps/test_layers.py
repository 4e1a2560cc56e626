import json
import sqlite3
from contextlib import closing

import numpy as np
import pyproj
import pytest
import shapely

import opuntia
from opuntia import InputWarning, Location

ROADS = [("LINESTRING (0 0, 300 0, 300 400)", {"toll": 1}), ("LINESTRING (0 0, 0 -200)", {"toll": 2})]


def with_column(name, values):
    return [(line, {name: value}) for (line, _), value in zip(ROADS, values, strict=True)]


@pytest.mark.parametrize("name", ["l.geojson", "l.json", "l.gpkg", "l.shp"])
def test_ends_are_vertices(layer, edges_of, name):
    network = opuntia.read(layer(ROADS, name))
    assert edges_of(network) == [("0", "1", 700), ("0", "2", 200)]
    assert (network.length_unit, network.geography.line_start.tolist()) == ("m", [0, 3, 5])
    assert "measured along the lines" in network.notes[-1]
    assert opuntia.read(layer(ROADS, name), length="toll").length.tolist() == [1, 2]


def test_degrees_are_measured_on_the_ellipsoid(layer):
    network = opuntia.read(layer([("LINESTRING Z (0 0 5, 0.5 0 9, 1 0 5)", {})], crs=None))
    assert network.length[0] == pytest.approx(6378137 * np.pi / 180, rel=1e-12)


def test_a_length_column_counts_only_if_it_agrees_with_the_lines(layer):
    network = opuntia.read(layer(with_column("LENGTH_KM", [0.701, 0.2])))
    assert (network.length.tolist(), network.length_unit) == ([0.701, 0.2], "km")
    with pytest.warns(InputWarning, match="not from 'length'"):
        assert opuntia.read(layer(with_column("length", [200, 700]))).length.tolist() == [700, 200]


def test_parts_share_their_features_length(layer):
    path = layer([("MULTILINESTRING ((0 0, 100 0), (100 0, 400 0))", {"t": 8})])
    assert opuntia.read(path, length="t").length.tolist() == [2, 6]


def test_columns_name_the_ends(layer, edges_of):
    named = [(line, {"from": "a", "to": to}) for (line, _), to in zip(ROADS, "bc", strict=True)]
    assert edges_of(opuntia.read(layer(named))) == [("a", "b", 700), ("a", "c", 200)]
    named[1][1]["to"] = "b"
    with pytest.warns(InputWarning, match="--source"):
        assert len(opuntia.read(layer(named)).ids) == 3
    assert edges_of(opuntia.read(layer(named), source="from", target="to"))[1] == ("a", "b", 200)


@pytest.mark.parametrize(("crs", "gap"), [("EPSG:32633", 2), (None, 2 / 111319.49)])
def test_pieces_are_reported_and_joined(layer, crs, gap):
    path = layer([("LINESTRING (-9 0, 0 0)", {}), (f"LINESTRING ({gap} 0, 9 0)", {})], crs=crs)
    with pytest.warns(InputWarning, match="2 separate pieces.* 2.1 m of another.*--join 2.1"):
        opuntia.read(path, join=1.9)
    network = opuntia.read(path, join=2.1)
    assert network.source.tolist() == [0, 1]
    assert network.geography.points[2].tolist() == [0, 0]


def test_other_features_are_left_out_aloud(layer):
    with pytest.warns(InputWarning, match=r"feature 3: .* \(2 in all\)"):
        assert len(opuntia.read(layer([*ROADS, ("POINT (0 0)", {}), (None, {})])).length) == 2


def test_doubtful_coordinate_systems(layer):
    with pytest.warns(InputWarning, match="could be degrees"):
        opuntia.read(path := layer([("LINESTRING (0 0, 1 0)", {})], "l.shp", crs=None))
    assert opuntia.read(path, crs="EPSG:4326").length[0] == pytest.approx(111319.49)
    with pytest.warns(InputWarning, match="states another"):
        assert opuntia.read(layer(ROADS, "l.gpkg"), crs="EPSG:2263").length_unit == "US ft"


def test_layers_are_chosen_by_kind_or_by_name(layer, refusal):
    layer(ROADS, "all.gpkg", layer="roads")
    path = layer([("POINT (5 5)", {"demand": 3})], "all.gpkg", layer="homes")
    assert opuntia.read(path, path).weight.tolist() == [0, 0, 0, 3]
    layer(ROADS[:1], "all.gpkg", layer="rails")
    assert "--layer NAME" in refusal(path)
    assert len(opuntia.read(path, layer="rails").length) == 1


def test_clients_split_their_edges(layer, edges_of, weights_of):
    homes = [("POINT (310 100)", {"id": "far", "pop": 5}), ("POINT (100 -3)", {"id": "near", "pop": 2})]
    homes.append(("POINT (100 4)", {"id": "across", "pop": 1}))
    network = opuntia.read(layer(ROADS), layer(homes, "homes.shp"))
    assert weights_of(network) == {"0": 0, "1": 0, "2": 0, "far": 5, "near": 2, "across": 1}
    assert edges_of(network) == [
        ("0", "near", 100),
        ("0", "2", 200),
        ("near", "across", 0),
        ("across", "far", 300),
        ("far", "1", 300),
    ]
    assert "largest snapping distance is 10 m, for feature 1" in network.notes[-1]
    lines = np.split(network.geography.points, network.geography.line_start[1:-1])
    assert [shapely.LineString(line).length for line in lines] == pytest.approx(network.length)


def test_numbers_in_a_table_of_points_are_not_taken_for_vertices(layer, save, weights_of):
    network = opuntia.read(layer(ROADS), save("id,x,y,weight\n1,0,-50,4\n", "homes.csv"))
    assert weights_of(network) == {"0": 0, "1": 0, "2": 0, "client 1": 4}


def test_points_place_a_network_that_has_no_coordinates(layer, save):
    points = layer([("POINT (1 2)", {"id": 7, "weight": 3}), ("POINT (3 4)", {"id": 8, "weight": 1})])
    network = opuntia.read(save("u,v,length\n8,7,5\n"), points)
    assert (network.weight.tolist(), network.geography.xy.tolist()) == ([1, 3], [[3, 4], [1, 2]])


def test_sites_are_brought_into_the_networks_system(layer):
    network = opuntia.read(layer([("LINESTRING (500000 5000000, 500000 5001000)", {"t": 10})]), length="t")
    to_degrees = pyproj.Transformer.from_crs(32633, 4326, always_xy=True).transform
    points = [("POINT ({} {})".format(*to_degrees(*xy)), {}) for xy in ((500020, 5000250), (500000, 5001005))]
    with pytest.warns(InputWarning, match="largest snapping distance is 20 m"):
        inside, end = opuntia.read_locations(layer(points, "sites.geojson", crs=None), network)
    assert inside == Location(None, 0, "0", "1", pytest.approx(2.5))
    assert end == Location("1")


@pytest.mark.parametrize("longitude", [10, 179.99])
def test_snapping_in_degrees_finds_the_truly_nearest_place(layer, longitude):
    random, ellipsoid = np.random.default_rng(1), pyproj.Geod(ellps="WGS84")

    def turned(xy):
        return np.column_stack([(xy[:, 0] + 180) % 360 - 180, xy[:, 1]])

    corners, points = (random.random((n, 2)) * 0.03 + [longitude, 70] for n in (8, 30))
    network = opuntia.read(layer([(shapely.LineString(turned(corners)).wkt, {})], crs=None))
    homes = layer([(point.wkt, {}) for point in shapely.points(turned(points))], "homes.geojson", crs=None)
    feet = opuntia.read(homes.with_name("lines.geojson"), homes, unweighted=True).geography.xy[len(network.ids) :]
    dense = shapely.get_coordinates(shapely.segmentize(shapely.LineString(corners), 2e-5))
    for point, foot in zip(points, feet, strict=True):
        least = ellipsoid.inv(*np.broadcast_to(point, dense.shape).T.copy(), *dense.T)[2].min()
        assert ellipsoid.inv(*point, *foot)[2] == pytest.approx(least, abs=1.2)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("[" * 10**6, "nested"),
        ('{"type":\n}', "line 2, column 1"),
        ('{"nodes": []}', "not GeoJSON"),
        ('{"type": "Point", "coordinates": [0, 0]}', "has no lines, only Point"),
        ('{"type": "LineString", "coordinates": [[0, 0]]}', "feature 1: the geometry is not valid"),
        ('{"type": "LineString", "coordinates": [[0, 0], [NaN, 1]]}', "feature 1: a coordinate is not"),
        ('{"type": "LineString", "coordinates": [[0, 0], [0, 95]], "crs": "EPSG:4326"}', "out of range"),
        ('{"type": "LineString", "coordinates": [[0, 0], [0, 1]], "crs": "EPSG:1"}', "not a known coordinate system"),
    ],
    ids=lambda value: value[:30],
)
def test_bad_geojson(save, refusal, content, expected):
    assert expected in refusal(save(content, "l.geojson"))


def test_a_link_to_a_coordinate_system_is_not_followed(save, refusal):
    crs = {"type": "link", "properties": {"href": "system.wkt"}}
    path = save(json.dumps({"type": "LineString", "coordinates": [[0, 0], [0, 5]], "crs": crs}), "l.geojson")
    assert "links are not followed" in refusal(path)
    assert opuntia.read(path, crs="EPSG:32633").length.tolist() == [5]


@pytest.mark.parametrize("name", ["l.shp", "l.gpkg"])
def test_gdal_sees_no_other_format_in_disguise(layer, save, refusal, name):
    source = f"<SrcDataSource>{layer(ROADS)}</SrcDataSource>"
    virtual = f'<OGRVRTDataSource><OGRVRTLayer name="lines">{source}</OGRVRTLayer></OGRVRTDataSource>'
    assert "whatever its name says" in refusal(save(virtual, name))


def test_a_view_is_not_run(layer, refusal):
    path = layer(ROADS, "l.gpkg", layer="roads", SPATIAL_INDEX="NO")
    with closing(sqlite3.connect(path)) as database:
        database.executescript("ALTER TABLE roads RENAME TO kept; CREATE VIEW roads AS SELECT * FROM kept;")
    assert "is a view" in refusal(path, layer="roads")


def test_the_parts_of_a_shapefile(layer, refusal):
    path = layer(ROADS, "l.shp")
    assert "Name the .shp" in refusal(path.with_suffix(".dbf"))
    path.with_suffix(".shx").unlink()
    assert "lacks its .shx" in refusal(path)
