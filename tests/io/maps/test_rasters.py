import gzip
import warnings

import numpy as np
import pyproj
import pytest
import rasterio

import opuntia
from opuntia import InputWarning

ROAD = "LINESTRING (500000 5000000, 501000 5000000)"
CELLS = [[1, 0, 2.5, -9], [-9, 4, 1, 0]]  # of 100 m, north and south of the road's western end


@pytest.fixture
def raster(tmp_path):
    def raster(values=CELLS, crs="EPSG:32633", corner=(100, 0, 500_000, 0, -100, 5_000_100), **options):
        values, options = np.array(values, options.pop("dtype", "float32"), ndmin=3), {"nodata": -9, **options}
        shape, path = values.shape[::-1], tmp_path / "people.tif"
        with (
            warnings.catch_warnings(action="ignore"),
            rasterio.open(path, "w", "GTiff", *shape, crs, rasterio.Affine(*corner), values.dtype, **options) as file,
        ):
            file.write(values)
        return path

    return raster


@pytest.fixture
def road(layer):
    return layer([(ROAD, {})])


def people(network):
    """By metres along the road."""
    return {
        round(x - 500_000): w for x, w in zip(network.geography.xy[:, 0], network.weight.tolist(), strict=True) if w
    }


@pytest.mark.parametrize(
    "options",
    [
        *({}, {"compress": "lzw", "tiled": True}, {"BIGTIFF": "YES", "dtype": "float64"}),
        {"values": np.where(np.equal(CELLS, -9), np.nan, CELLS), "nodata": None},
        {"values": CELLS[::-1], "corner": (100, 0, 500_000, 0, 100, 4_999_900)},
        {"values": np.transpose(CELLS), "corner": (0, 100, 500_000, -100, 0, 5_000_100)},
    ],
)
def test_cells_count_at_their_middles_and_merge(road, raster, save, options):
    path = raster(**options)
    for nodes in (path, save(gzip.compress(path.read_bytes()), "people.gz")):
        assert people(opuntia.read(road, nodes)) == {50: 1, 150: 4, 250: 3.5}


@pytest.mark.parametrize(("crs", "side"), [("EPSG:4326", 1 / 1200), ("ESRI:54009", 100), ("EPSG:3035", 1000)])
def test_any_coordinate_system(road, raster, crs, side):
    x, y = pyproj.Transformer.from_crs(32633, crs, always_xy=True).transform(500_400, 5_000_030)
    corner = side, 0, x - 1.5 * side, 0, -side, y + 1.5 * side
    assert people(opuntia.read(road, raster(np.pad([[7]], 1), crs, corner))) == {400: 7}


def test_only_the_window_round_the_network_counts(road, raster):
    values = np.zeros((200, 200))
    values[[100, 96, 0, 199], [103, 104, 0, 103]] = 2, 3, 50, 60
    path = raster(values, corner=(100, 0, 490_000, 0, -100, 5_010_000))
    network = opuntia.read(road, path)
    assert people(network) == {350: 2, 450: 3} and opuntia.evaluate(network, ["0"], share=1).cost == 450
    with pytest.warns(InputWarning, match="weight of 3 .* not served"):
        network = opuntia.read(road, path, max_snap=100)
    with pytest.raises(opuntia.OpuntiaError):
        opuntia.evaluate(network, ["0"], share=0.5)


@pytest.mark.parametrize(
    ("mark", "dtype"), [(-99999, "float32"), (-200, "float64"), (65535, "uint16"), (2**32 - 1, "uint32")]
)
def test_a_mark_for_no_data_that_the_header_lacks(road, raster, mark, dtype):
    with pytest.warns(InputWarning, match="no data"):
        assert people(opuntia.read(road, raster([[mark, 3]], nodata=None, dtype=dtype))) == {150: 3}


def test_bands(road, raster, refusal):
    path = raster([[[1, 0]], [[0, 2]]])
    assert "--nodes-layer" in refusal(road, path)
    assert people(opuntia.read(road, path, nodes_layer="2")) == people(opuntia.read(road, path, weight="2")) == {150: 2}


def test_a_crowd_agrees_with_exact_snapping(road, raster, monkeypatch):
    values = np.random.default_rng(0).uniform(0, 2, (20, 100))
    path = raster(values, corner=(10, 0, 500_000, 0, -10, 5_000_100))
    exact = opuntia.read(road, path)
    monkeypatch.setattr("opuntia.io.maps.crowds.MOST_EXACT", 100)
    monkeypatch.setattr("opuntia.io.maps.rasters._CELLS", 300)
    rough = opuntia.read(road, path)
    assert rough.weight.sum() == pytest.approx(values.sum()) == exact.weight.sum()
    for share in (0.3, 0.9, 1):
        costs = [opuntia.evaluate(network, ["0"], share=share).cost for network in (exact, rough)]
        assert abs(costs[0] - costs[1]) <= 12.5


def test_refusals(road, raster, save, refusal):
    assert "--nodes" in refusal(raster())
    assert "has coordinates" in refusal(save("u,v,length\na,b,1\n"), raster())
    assert "does not cover" in refusal(road, raster(corner=(100, 0, 600_000, 0, -100, 5_000_100)))
    assert "has nobody" in refusal(road, raster([[0, -9]]))
    assert "where on the ground" in refusal(road, raster(crs=None, corner=(1, 0, 0, 0, 1, 0)))
    assert "not a readable GeoTIFF" in refusal(road, save(raster().read_bytes()[:20], "cut.tif"))
