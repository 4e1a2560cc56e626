import logging
import random
import warnings

import osmium
import pytest

import opuntia
from opuntia import InputWarning

NODES = {1: (0, 0), 2: (1000, 0), 3: (2000, 0), 4: (3000, 0)}
WAYS = [([1, 2], ""), ([2, 3, 4], "")]
BOX = (-0.001, -0.001, 0.02, 0.001)
RING = "POLYGON ((-0.001 -0.001, 0.02 -0.001, 0.02 0.001, -0.001 0.001, -0.001 -0.001))"


def as_pbf(path, options=""):
    packed = path.with_suffix(".pbf")
    with osmium.SimpleWriter(osmium.io.File(str(packed), f"pbf{options}")) as writer:
        for item in osmium.FileProcessor(str(path)):
            writer.add(item)
    return packed


@pytest.mark.parametrize("options", ["", ",pbf_compression=none", ",pbf_dense_nodes=false", ",add_metadata=false"])
def test_an_area_of_a_pbf_is_as_if_the_other_nodes_were_missing(town, edges_of, options):
    rng, side = random.Random(options), 95  # more nodes than a block holds
    ids = sorted(rng.sample(range(1, 10**10), side**2))
    grid = dict(zip(rng.sample(ids, len(ids)), (divmod(i, side) for i in range(side**2)), strict=True))
    at = {place: node for node, place in grid.items()}
    nodes = {n: (100 * grid[n][0] - 900, 100 * grid[n][1] - 900, "barrier=block" * (rng.random() < 0.05)) for n in ids}
    ways = [([at[x, y] for x in range(side)], f"name=Row{y}") for y in range(side)]
    ways += [([at[x, y], at[x, y + 1]], "") for x in range(0, 20, 2) for y in range(20)]
    rules = [
        ("restriction=no_straight_on", [side + 1 + i], ways[side + i][0][1], [side + 2 + i]) for i in range(0, 200, 4)
    ]
    inside = {node: place for node, place in nodes.items() if max(map(abs, place[:2])) < 550}
    with warnings.catch_warnings(action="ignore"):
        due = opuntia.read(town(inside, ways, rules, "inside.osm"))
    whole = town(nodes, ways, rules)
    for path in [as_pbf(whole, options)] + [whole] * (not options):
        network = opuntia.read(path, area=(-0.005, -0.005, 0.005, 0.005))
        assert edges_of(network) == edges_of(due) and network._turns.tolist() == due._turns.tolist()
        assert network.geography.streets == due.geography.streets


def test_the_ways_to_give_an_area(town, layer, save):
    path = town(NODES, WAYS)
    poly = save("town\n1\n -0.001 -0.001\n 0.02 -0.001\n 0.02 0.001\n -0.001 0.001\nEND\nEND\n", "town.poly")
    metres = "POLYGON ((-99 -99, 2200 -99, 2200 99, -99 99, -99 -99))"
    layers = layer([(RING, {})], "a.geojson", None), layer([(metres, {"n": 1})], "a.gpkg", "EPSG:3857")
    for area in (BOX, ",".join(map(str, BOX)), poly, *layers):
        assert list(opuntia.read(path, area=area).ids) == ["1", "2", "3"]


def test_a_layer_keeps_the_lines_that_reach_into_the_area(layer, homes):
    lines = [(f"LINESTRING ({x} 0, {x + 0.015} 0)", {}) for x in (0, 0.015, 0.03)]
    with pytest.warns(InputWarning, match="outside the area.*1 of 2"):
        network = opuntia.read(layer(lines, crs=None), homes((50, 5), (4000, 5)), area=BOX)
    assert network.length.sum() == pytest.approx(3339.6, abs=0.1) and network.weight.sum() == 1


@pytest.mark.parametrize(
    ("area", "cause"),
    [
        ("1,2,3", "W,S,E,N"),
        ("3,2,1,4", "west must be below east"),
        ((0, 0, 1, float("nan")), "W,S,E,N"),
        ("500000,5400000,510000,5410000", "within ±180"),
        ("nowhere.geojson", "does not exist"),
        ("10,10,11,11", "The file spans 0,0,0.0269"),
        (7, "W,S,E,N"),
    ],
)
def test_bad_areas(town, refusal, area, cause):
    path = town(NODES, WAYS)
    assert cause in refusal(path, area=area) and cause in refusal(as_pbf(path), area=area)


def test_a_damaged_pbf_is_refused(town, save):
    data, rng, refused = as_pbf(town(NODES, WAYS), ",pbf_compression=none").read_bytes(), random.Random(0), 0
    for _ in range(150):
        place = rng.randrange(20, len(data))
        damaged = data[:place] + bytes([rng.randrange(256)]) + data[place + 1 :] * (rng.random() < 0.9)
        try:
            with warnings.catch_warnings(action="ignore"):
                opuntia.read(save(damaged, "damaged.pbf"), area=BOX)
        except opuntia.InputError:
            refused += 1
    assert refused > 30


def test_a_read_tells_how_far_it_is(town, caplog):
    with caplog.at_level(logging.DEBUG, "opuntia.stage"):
        opuntia.read(as_pbf(town(NODES, WAYS)), area=BOX)
    assert any(message.endswith("%") for message in caplog.messages)
