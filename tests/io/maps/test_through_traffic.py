"""Ways for destinations only."""

import random

import networkx as nx
import pytest

import opuntia
from opuntia.model.assignment import assign

# From 1 to 4 straight on through 2 and 3, or round by 5.
NODES = {1: (0, 0), 2: (100, 0), 3: (700, 0), 4: (800, 0), 5: (400, 400), 6: (400, 0), 7: (400, -100), 8: (500, -100)}


def ways(tags):
    return [([1, 2], ""), ([2, 6, 3], tags), ([3, 4], ""), ([2, 5, 3], ""), ([6, 7], tags), ([7, 8], "")]


@pytest.mark.parametrize(
    ("tags", "options", "through"),
    [
        *(("access=destination", {}, 1200), ("motor_vehicle=customers", {}, 1200), ("hgv=destination", {}, 800)),
        *(("access=destination", {"through_traffic": True}, 800), ("access=destination motorcar=yes", {}, 800)),
        *(("vehicle=destination", {"mode": "bike"}, 1200), ("motor_vehicle=destination", {"mode": "bike"}, 800)),
        *(("access=destination", {"mode": "walk"}, 800), ("foot=destination", {"mode": "walk"}, 1200)),
    ],
)
def test_they_serve_only_what_lies_on_them_or_behind_them(town, tags, options, through):
    network = opuntia.read(town(NODES, ways(tags)), **options)
    for start, end, due in (("1", "4", through), ("1", "8", 600), ("8", "4", 600), ("6", "1", 400)):
        assert opuntia.evaluate(network, [start]).assignment[end][1] == pytest.approx(due, abs=0.1)


def test_in_a_layer_with_a_mode(layer):
    lines = [
        (
            f"LINESTRING ({', '.join('{} {}'.format(*NODES[node]) for node in nodes)})",
            {"highway": "residential", "access": tags},
        )
        for nodes, tags in ways("destination")
    ]
    assert opuntia.evaluate(opuntia.read(layer(lines), mode="drive"), ["0"]).cost == 1200


@pytest.mark.parametrize("seed", range(6))
def test_trips_and_the_optimum_agree_with_a_graph_of_three_layers(town, seed):
    rng, grid = random.Random(seed), nx.convert_node_labels_to_integers(nx.grid_2d_graph(4, 4), 1)
    nodes = {n: ((n - 1) // 4 * 100 + rng.uniform(0, 60), (n - 1) % 4 * 100 + rng.uniform(0, 60)) for n in grid}
    public = nx.random_spanning_tree(grid, seed=seed).edges
    network = opuntia.read(town(nodes, [(ends, "access=destination" * (ends not in public)) for ends in grid.edges]))
    layers = nx.DiGraph()
    layers.add_weighted_edges_from(((v, stage), (v, stage + 1), 0) for v in network.ids for stage in (0, 1))
    edges = list(zip(network.ids.take(network.source), network.ids.take(network.target), network.length, strict=True))
    for u, v, length in edges:
        for stage in (1,) if (int(u), int(v)) in public else (0, 2):
            layers.add_weighted_edges_from([((u, stage), (v, stage), length), ((v, stage), (u, stage), length)])
    reach = dict(nx.all_pairs_dijkstra_path_length(layers))
    for edge, (u, v, length) in enumerate(edges):
        stage = int((int(u), int(v)) in public)
        due = [min(length / 4 + reach[u, stage][w, 2], length * 3 / 4 + reach[v, stage][w, 2]) for w in network.ids]
        for travel in ("from-center", "to-center"):
            found = assign(network, [opuntia.Location(None, edge, u, v, length / 4)], False, travel)
            assert found.distance.tolist() == pytest.approx(due)
    least = min(max(reach[u, 0][w, 2] for w in network.ids) for u in network.ids)
    assert opuntia.solve(network, 1, sites="vertices").cost == pytest.approx(least)
