import gzip
import json
import warnings

import numpy as np
import pyproj
import pytest
import rasterio
import rasterio.shutil

import opuntia
from opuntia import InputWarning, cli

ROAD = "LINESTRING (500000 5000000, 501000 5000000)"
CELLS = [[1, 0, 2.5, -9], [-9, 4, 1, 0]]  # of 100 m, north and south of the road's western end


@pytest.fixture
def raster(tmp_path):
    def raster(values=CELLS, crs="EPSG:32633", corner=(100, 0, 500_000, 0, -100, 5_000_100), **options):
        values, options = np.array(values, options.pop("dtype", "float32"), ndmin=3), {"nodata": -9, **options}
        shape, path = values.shape[::-1], tmp_path / options.pop("name", "people.tif")
        about = options.pop("about", {})
        with (
            warnings.catch_warnings(action="ignore"),
            rasterio.open(path, "w", "GTiff", *shape, crs, rasterio.Affine(*corner), values.dtype, **options) as file,
        ):
            file.write(values)
            for name, value in about.items():
                setattr(file, name, [value])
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
    assert "not a readable raster" in refusal(road, save(raster().read_bytes()[:20], "cut.tif"))


@pytest.mark.parametrize(
    ("driver", "suffix"),
    [
        *(("AAIGrid", "asc"), ("AAIGrid", "txt"), ("HFA", "img"), ("EHdr", "bil"), ("ENVI", "img")),
        *(("netCDF", "nc"), ("SAGA", "sdat"), ("RST", "rst")),
    ],
)
def test_other_formats(road, raster, tmp_path, driver, suffix):
    rasterio.shutil.copy(raster(), path := tmp_path / f"copy.{suffix}", driver=driver)
    assert people(opuntia.read(road, path)) == {50: 1, 150: 4, 250: 3.5}


def test_a_variable_of_a_netcdf_file(road, raster, tmp_path, refusal):
    rasterio.shutil.copy(raster([[[1, 0]] * 2, [[0, 2]] * 2]), path := tmp_path / "people.nc", driver="netCDF")
    assert "'Band1' and 'Band2' with --weight" in refusal(road, path)
    assert people(opuntia.read(road, path, weight="Band2")) == {150: 4}


@pytest.mark.parametrize(
    ("about", "weight"),
    [
        *(({"units": unit}, 3) for unit in ("people/km2", "Persons per square kilometer", "km-2", "inh/km²")),
        *(({"units": "people per hectare"}, 300), ({"descriptions": "pop_per_sq_mi"}, 3 / 2.589988)),
        *(({"units": "people"}, 300), ({"descriptions": "Population at 1km, 2020"}, 300)),
    ],
)
def test_a_density_is_multiplied_by_the_area(road, raster, about, weight):
    assert people(opuntia.read(road, raster([[300]], about=about))) == {50: pytest.approx(weight)}


@pytest.mark.parametrize(
    ("crs", "side", "km2"), [(4326, 0.01, 0.874), (3857, 1000, 0.497), ("ESRI:54009", 1000, 0.998)]
)
def test_the_area_is_that_on_the_ground(road, raster, crs, side, km2):
    x, y = pyproj.Transformer.from_crs(32633, crs, always_xy=True).transform(500_400, 5_000_030)
    path = raster([[1]], pyproj.CRS(crs).to_wkt(), (side, 0, x - side / 2, 0, -side, y + side / 2), name="a_pd_1km.tif")
    with pytest.warns(InputWarning, match="density.*--raster-unit km2"):
        assert people(opuntia.read(road, path)) == {400: 1}
    assert people(opuntia.read(road, path, raster_unit="km2")) == {400: pytest.approx(km2, rel=0.004)}


def test_scale_and_offset_come_before_the_sign(road, raster):
    path = raster([[-200, -99, -190, -9]], dtype="int16", about={"scales": 0.5, "offsets": 100.01})
    assert people(opuntia.read(road, path)) == pytest.approx({150: 50.51, 250: 5.01})


@pytest.mark.parametrize(("west", "middle"), [(0, 0), (-180, 180)])
def test_a_raster_that_begins_and_ends_within_the_network(layer, raster, west, middle):
    values = np.zeros((1, 3600))
    values[0, [0, 1800, 3599]] = 2, 50, 3
    road = layer([(f"LINESTRING ({middle - 0.1} 0, {middle + 0.1} 0)", {})], crs="EPSG:4326")
    network = opuntia.read(road, raster(values, "EPSG:4326", (0.1, 0, west, 0, -0.1, 0.05)))
    assert network.weight.sum() == 5 and opuntia.evaluate(network, ["0"]).cost == pytest.approx(2 * 16_698, rel=1e-3)


def test_with_capacities_cells_stay_apart(road, raster, save, tmp_path, capsys):
    files = [str(road), "--nodes", str(raster([[30], [30]])), "--json"]
    centers, plan = str(save("id\n0\n1\n")), str(tmp_path / "plan.json")
    for options in (["--centers", centers, "--capacity", "40", "-o", plan], ["--centers", plan]):
        with warnings.catch_warnings(action="ignore"):
            assert cli.run(["evaluate", *files, *options]) == 0
        assert json.loads(capsys.readouterr().out)["cost"] == 950
