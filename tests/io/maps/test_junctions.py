"""Where lines meet, against Shapely's own noding; and the hints for lines that do not."""

import random
import re
import warnings

import networkx as nx
import numpy as np
import pytest
import shapely

import opuntia
from opuntia import InputWarning


@pytest.fixture(autouse=True)
def pieces_are_expected(no_unexpected_warnings):
    warnings.filterwarnings("ignore", ".*separate pieces")


def lines(*texts):
    return [(f"LINESTRING ({text})", {}) for text in texts]


def distances(network):
    graph, xy = nx.MultiGraph(), [tuple(point) for point in network.geography.xy.round(6).tolist()]
    graph.add_weighted_edges_from(
        zip((xy[v] for v in network.source), (xy[v] for v in network.target), network.length, strict=True)
    )
    return dict(nx.all_pairs_dijkstra_path_length(graph))


@pytest.mark.parametrize("junctions", ["touches", "crossings"])
@pytest.mark.parametrize("seed", range(40))
def test_random_lines_against_all_pairs(layer, junctions, seed):
    rng = random.Random(seed)
    grid = [(x, y) for x in range(5) for y in range(5)]
    drawn = [shapely.LineString(rng.sample(grid, rng.randint(2, 3))) for _ in range(6)]
    drawn = [
        line
        for i, line in enumerate(drawn)
        if line.is_simple and not any(line.intersection(b).length for b in drawn[:i])
    ]
    ends = {point for line in drawn for point in (line.coords[0], line.coords[-1])}
    stops = [{line.coords[0], line.coords[-1]} for line in drawn]
    for (i, a), b in ((pair, b) for pair in enumerate(drawn) for b in drawn if b is not pair[1]):
        for point in map(tuple, shapely.get_coordinates(a.intersection(b)).tolist()):
            is_end = any(shapely.Point(point).distance(shapely.Point(end)) < 1e-9 for end in ends)
            if junctions == "crossings" or is_end or (point in a.coords and point in b.coords):
                stops[i].add(point)
    graph = nx.MultiGraph()
    for line, points in zip(drawn, stops, strict=True):
        along = sorted((line.project(shapely.Point(point)), tuple(np.round(point, 6).tolist())) for point in points)
        graph.add_weighted_edges_from((a, b, t - s) for (s, a), (t, b) in zip(along, along[1:], strict=False))  # noqa: RUF007
    path = layer([(line.wkt, {}) for line in drawn])
    network, plain = opuntia.read(path, junctions=junctions), opuntia.read(path, junctions="ends")
    assert distances(network) == {point: pytest.approx(far) for point, far in nx.all_pairs_dijkstra_path_length(graph)}
    assert np.array_equal(network.geography.xy[: len(plain.ids)], plain.geography.xy)


def test_a_side_street_a_bridge_and_a_line_drawn_twice(layer):
    path = layer(lines("0 0, 150 0, 200 0", "100 0, 100 50", "180 -9, 180 9", "200 0, 150 0, 0 0"))
    network = opuntia.read(path)
    assert network.length.tolist() == [100, 50, 18, 100]
    assert "cut in 2 places" in network.notes[1]


@pytest.mark.parametrize("crs", ["EPSG:32633", None])
@pytest.mark.parametrize("junctions", ["ends", "touches"])
@pytest.mark.parametrize(
    "side", ["100 0, 100 50", "100 0.4, 100 50", "100 -0.4, 100 50", "200.3 0, 300 0", "100 -50, 100 50"]
)
def test_a_hint_works_when_followed(layer, crs, junctions, side):
    features = lines("0 0, 200 0", side)
    if crs is None:
        features = [
            (shapely.transform(shapely.from_wkt(text), lambda xy: xy / 111_320).wkt, {}) for text, _ in features
        ]
    path = layer(features, crs=crs)
    hint = opuntia.read(path, junctions=junctions).notes[-1]
    if "pieces" in hint:
        join, meet = re.search(r"--join (\S+)", hint), re.search(r"--junctions (\w+)", hint)
        followed = opuntia.read(path, join=join and float(join[1]), junctions=meet[1] if meet else junctions)
        assert opuntia.info(followed).components == 1 and 99 < opuntia.solve(followed, 1).cost < 151
    else:
        assert (side, junctions) == ("100 0, 100 50", "touches")


def test_lines_drawn_against_their_columns(layer):
    features = [
        ("LINESTRING (9 0, 0 0)", {"from": "a", "to": "b"}),
        ("LINESTRING (9 0, 9 5)", {"from": "b", "to": "c"}),
        ("LINESTRING (0 5, 9 5)", {"from": "c", "to": "d"}),
    ]
    for options in ({}, {"source": "from", "target": "to"}):
        network = opuntia.read(layer(features), **options)
        assert dict(zip(network.ids, network.geography.xy.tolist(), strict=True)) == {
            "a": [0, 0],
            "b": [9, 0],
            "c": [9, 5],
            "d": [0, 5],
        }


def test_a_fragment_is_named(layer):
    with pytest.warns(InputWarning, match="around the vertex '3'.*--largest-piece"):
        network = opuntia.read(path := layer(lines("0 0, 900 0", "900 0, 990 0", "500 400, 510 400")))
    with pytest.raises(opuntia.InfeasibleError, match=r"around '[34]'.*--largest-piece"):
        opuntia.solve(network, 1)
    assert opuntia.solve(opuntia.read(path, largest_piece=True), 1).cost == 495
