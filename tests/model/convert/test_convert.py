from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import shapely
from scipy import sparse

from opuntia import InputError, InputWarning, Network


def test_a_multigraph_keeps_its_ids_and_edges(edges_of, weights_of):
    graph = nx.MultiGraph([((0, 1), "b", {"km": 2}), ((0, 1), "b", {"km": Fraction(1, 4)}), ("b", "b", {"km": 1})])
    graph.add_node(7, demand=3)
    assert edges_of(Network.from_networkx(graph, "km")) == [((0, 1), "b", 2), ((0, 1), "b", 0.25), ("b", "b", 1)]
    with pytest.warns(InputWarning, match="weigh 0"):
        assert weights_of(Network.from_networkx(graph, "km", "demand")) == {(0, 1): 0, "b": 0, 7: 3}


def test_a_graph_shaped_like_osmnxs(edges_of):
    graph = nx.MultiDiGraph(crs="epsg:4326")
    graph.add_nodes_from([(11, {"x": 0, "y": 0}), (12, {"x": 2, "y": 0})])
    graph.add_edge(11, 12, length=0.1 + 0.2, geometry=shapely.LineString([(0, 0), (1, 1), (2, 0)]))
    graph.add_edge(12, 11, length=0.3)
    network = Network.from_networkx(graph)
    assert edges_of(network) == [(11, 12, 0.1 + 0.2)]
    assert (network.geography.lonlat, network.geography.points.tolist()) == (True, [[0, 0], [1, 1], [2, 0]])
    graph.add_edge(12, 11, length=5)
    assert Network.from_networkx(graph).oneway.tolist() == [False, True]
    assert Network.from_networkx(graph, ignore_direction=True).oneway is None


@pytest.mark.parametrize(
    ("graph", "weight", "expected"),
    [
        (nx.Graph([(0, 1, {"weight": 1})]), None, r"no attribute 'length', only \['weight'\]"),
        (nx.Graph([(0, 1, {"length": -1})]), None, "from 0 to 1: the length is negative"),
        (nx.Graph([(0, 1, {"length": "1"})]), None, "not a number"),
        (nx.Graph([(0, 1, {"length": 1})]), "demand", "No vertex has"),
        (nx.Graph([(0, 1, {"length": 1})]), {0: 1}, "names of attributes"),
        (nx.Graph(), None, "no vertices"),
        ([(0, 1)], None, "NetworkX graph"),
    ],
)
def test_bad_graphs(graph, weight, expected):
    with pytest.raises(InputError, match=expected):
        Network.from_networkx(graph, weight=weight)


@pytest.mark.parametrize("kind", [sparse.csr_array, sparse.coo_matrix, sparse.lil_array, sparse.dia_array, np.array])
def test_symmetric_matrices(edges_of, kind):
    network = Network.from_scipy(kind(np.array([[0, 2, 0], [2, 0, 0], [0, 0, 0]])), [1, 0, 4])
    assert (edges_of(network), network.weight.tolist()) == ([(0, 1, 2)], [1, 0, 4])


def test_a_stored_zero_is_an_edge_and_infinity_is_none(edges_of):
    assert edges_of(Network.from_scipy(sparse.csr_array(([0, 0], ([0, 1], [1, 0]))))) == [(0, 1, 0)]
    assert edges_of(Network.from_scipy(np.array([[0, np.inf], [np.inf, 0]]))) == []


def test_a_triangle_of_a_matrix_is_one_way(edges_of):
    matrix = sparse.csr_array([[0, 2], [0, 0]])
    assert Network.from_scipy(matrix).oneway.tolist() == [True]
    assert edges_of(Network.from_scipy(matrix, ignore_direction=True)) == [(0, 1, 2)]


@pytest.mark.parametrize(
    ("matrix", "weight", "expected"),
    [
        (np.ones((2, 3)), None, "square"),
        (np.ones((2, 2)), [1], "1 entries"),
        (np.array([[0, np.nan], [1, 0]]), None, r"\(0, 1\): the length is missing"),
        (sparse.coo_array((10**12, 10**12)), None, "limit"),
    ],
)
def test_bad_matrices(matrix, weight, expected):
    with pytest.raises(InputError, match=expected):
        Network.from_scipy(matrix, weight)
