"""Lengths and points in any coordinate system."""

import re
import shlex

import pyproj
import pytest

import opuntia
from opuntia import InputWarning

ENDS = (10.0, 60.0), (10.02, 60.01)
TRUE = pyproj.Geod(ellps="WGS84").inv(*ENDS[0], *ENDS[1])[2]


def ends_in(crs):
    return [pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform(*end) for end in ENDS]


def road(layer, crs, **attributes):
    (a, b), (c, d) = ends_in(crs)
    return layer([(f"LINESTRING ({a} {b}, {c} {d})", attributes)], crs=crs)


@pytest.mark.parametrize("crs", ["EPSG:3857", "EPSG:3395", "EPSG:4807", "EPSG:6933", "EPSG:4087", "EPSG:32632"])
def test_lengths_are_true_on_the_ground(layer, save, crs):
    assert opuntia.read(road(layer, crs)).length[0] == pytest.approx(TRUE, rel=1e-3)
    nodes = save(
        "id,x,y,weight\n" + "".join(f"{name},{x},{y},1\n" for name, (x, y) in zip("ab", ends_in(crs), strict=True)),
        "n.csv",
    )
    network = opuntia.read(save("u,v\na,b\n"), nodes, crs=crs, length_from="coordinates")
    assert network.length[0] * {"m": 1, "km": 1000}[network.length_unit] == pytest.approx(TRUE, rel=5e-3)


def test_a_true_projection_keeps_its_plane_and_a_stretched_column_is_not_believed(layer):
    assert opuntia.read(layer([("LINESTRING (500000 0, 500100 0)", {})])).length[0] == 100
    (a, b), (c, d) = ends_in("EPSG:3857")
    with pytest.warns(InputWarning, match="as stretched as the map"):
        network = opuntia.read(road(layer, "EPSG:3857", length=abs(complex(c - a, d - b))))
    assert network.length[0] == pytest.approx(TRUE)


def test_a_line_cut_at_the_antimeridian(layer):
    path = layer([("MULTILINESTRING ((179.99 0, 180 0), (-180 0, -179.99 0))", {})], crs=None)
    assert opuntia.solve(opuntia.read(path), 1).cost == pytest.approx(1113.19, rel=1e-5)


def test_a_polygon_counts_once_at_a_point_inside_it(layer):
    horseshoe = "MULTIPOLYGON (((0 0, 90 0, 90 90, 80 90, 80 9, 9 9, 9 90, 0 90, 0 0)), ((1 95, 2 95, 2 96, 1 95)))"
    network = opuntia.read(layer([("LINESTRING (-99 50, 199 50)", {})]), layer([(horseshoe, {"pop": 7})], "t.gpkg"))
    assert network.weight.tolist() == [0, 0, 7]
    assert not 9 < network.geography.xy[2, 0] < 80


@pytest.mark.parametrize(
    ("crs", "header", "points", "cause"),
    [
        ("EPSG:4326", "lat,lon", ENDS, "swapped"),
        ("EPSG:32632", "lat,lon", ENDS, "swapped"),
        ("EPSG:32632", "y,x", ends_in("EPSG:32632"), "swapped"),
        ("EPSG:32632", "x,y", ENDS, "in degrees"),
        ("EPSG:32632", "y,x", ENDS, "in degrees.*swapped"),
        ("EPSG:4326", "x,y", ends_in("EPSG:32632"), "--points-crs"),
    ],
)
def test_far_points_are_refused_with_a_remedy_that_works(layer, save, refusal, crs, header, points, cause):
    files = road(layer, crs), save(f"{header},weight\n" + "".join(f"{x},{y},1\n" for x, y in points), "homes.csv")
    message = refusal(*files)
    assert re.search(cause, message)
    remedies = {name: shlex.split(value)[0] for name, value in re.findall(r"\((x|y|points_crs)=('.*?') in", message)}
    network = opuntia.read(*files, **remedies or {"points_crs": "EPSG:32632"})
    assert opuntia.solve(network, 1).cost == pytest.approx(TRUE / 2, rel=1e-3)


def test_max_snap_counts_the_weight_that_it_leaves_out(layer, save, refusal):
    files = (
        road(layer, "EPSG:4326", **{"from": "a", "to": "b"}),
        save("id,lon,lat,pop\nt1,10,60,6\nt2,0,0,2\n", "h.csv"),
    )
    assert "--max-snap" in refusal(*files)
    with pytest.warns(InputWarning, match=r"row 3.* 1 of 2, with a weight of 2 \(25%\)"):
        assert list(opuntia.read(*files, max_snap=500).ids) == ["a", "b", "t1"]


def test_a_column_that_is_right_in_all_keeps_its_unit_on_an_equal_area_map(layer):
    corner = "LINESTRING (1500000 1570000, 1501000 1570000, 1501000 1571000)"
    network = opuntia.read(layer([(corner, {"length_km": 2.0})], crs="EPSG:5070"))
    assert (network.length[0], network.length_unit) == (2, "km")
