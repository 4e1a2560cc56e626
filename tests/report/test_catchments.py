import random
from dataclasses import replace

import networks
import numpy as np
import pyogrio.raw
import pytest
import shapely

import opuntia
from opuntia import Network
from opuntia.model.geography import Geography
from opuntia.report.catchments import catchments


def check(solution):
    """They are valid and apart, and each holds just the clients of its center."""
    _, shapes = catchments(solution)
    network, assignment, known = solution.network, solution.assignment, shapes[~shapely.is_missing(shapes)]
    assert shapely.is_valid(known).all() and {shape.geom_type for shape in known} == {"MultiPolygon"}
    assert shapely.union_all(known).area == pytest.approx(shapely.area(known).sum())
    clients = network.weight > 0
    inside = shapely.contains_xy(shapes[:, None], *network.geography.xy[clients].T)
    centers = np.where(assignment.left_out, -1, assignment.center)[clients]
    assert (inside == (np.arange(len(shapes))[:, None] == centers)).all()


@pytest.mark.parametrize("seed", range(8))
def test_each_holds_its_own_clients(seed):
    rng, side = np.random.default_rng(seed), 3 + seed
    xy = np.column_stack(np.divmod(np.arange(side**2), side)) + rng.uniform(-0.4, 0.4, (side**2, 2)) * (seed % 2)
    geography = Geography(xy / 1000 + (-51, 60), lonlat=True) if seed % 4 < 2 else Geography(xy * 100 + 5e6)
    network = replace(networks.streets(side, seed), geography=geography)
    centers = random.Random(seed).sample(range(side**2), 1 + seed)
    check(opuntia.evaluate(network, centers, share=0.7 if seed % 3 == 2 else None))


def test_thinning_a_large_network_loses_no_client():
    xy = np.column_stack(np.divmod(np.arange(90**2), 90)) + np.random.default_rng(0).uniform(-0.5, 0.5, (90**2, 2))
    check(opuntia.evaluate(replace(networks.streets(90), geography=Geography(xy**3)), [0, 500, 2750, 8000], share=0.9))


def test_with_capacities_land_goes_with_the_assignment(crowded):
    check(crowded)


def test_a_geopackage_has_them_as_a_layer(valley, tmp_path):
    solution = opuntia.solve(valley, 3, existing=["Kingsford"])
    opuntia.write(solution, tmp_path / "plan.gpkg")
    meta, _, shapes, columns = pyogrio.raw.read(tmp_path / "plan.gpkg", layer="catchments")
    rows = dict(zip(meta["fields"], columns, strict=True))
    assert meta["geometry_type"] == "MultiPolygon" and list(rows["status"]) == ["new"] * 3 + ["existing"]
    inside = shapely.contains_xy(shapely.from_wkb(shapes)[:, None], *valley.geography.xy.T)
    assert (inside @ valley.weight).tolist() == rows["weight"].tolist()


def test_they_need_coordinates():
    with pytest.raises(opuntia.InputError, match="need coordinates"):
        catchments(opuntia.solve(Network.from_edges([("a", "b", 1)]), 1))
