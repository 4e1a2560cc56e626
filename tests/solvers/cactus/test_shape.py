"""The layout, `info` and the tree representation, against NetworkX."""

import random

import networks
import networkx as nx
import pytest

import opuntia


def cleaned(edges, n):
    zero = nx.empty_graph(n)
    zero.add_edges_from((u, v) for u, v, length in edges if length == 0)
    first = {v: min(group) for group in nx.connected_components(zero) for v in group}
    graph = nx.empty_graph(set(first.values()))
    graph.add_edges_from((first[u], first[v]) for u, v, _ in edges if first[u] != first[v])
    return graph, first


@pytest.mark.parametrize("is_toured", [False, True])
@pytest.mark.parametrize("seed", range(300))
def test_shape(seed, is_toured, tune):
    tune("solvers.cactus.forest", toured=range(100 * is_toured))
    tune("solvers.cactus.tour", lanes=1 + seed % 4, apart=2 + seed % 5)
    rng = random.Random(seed)
    edges, weights = rng.choice([networks.cactus, networks.meshed])(rng, rng.randint(2, 30))
    edges, weights = networks.dirtied(rng, edges, weights)
    network, (graph, first) = networks.network(edges, weights), cleaned(edges, len(weights))
    shape, blocks = opuntia.info(network), list(nx.biconnected_components(graph))
    meshed = [block for block in blocks if graph.subgraph(block).size() > len(block)]
    assert shape.components == nx.number_connected_components(graph)
    assert shape.loops == sum(u == v for u, v, _ in edges)
    assert shape.parallel_edges == len(edges) - shape.loops - len({frozenset(e[:2]) for e in edges if e[0] != e[1]})
    if meshed:
        assert shape.kind == "meshed"
        assert any({first[end] for end in edges[shape.meshed_edge][:2]} <= block for block in meshed)
        assert len(meshed) > 1 or (shape.core_vertices, shape.core_edges) == (
            len(meshed[0]),
            graph.subgraph(meshed[0]).size(),
        )
        with pytest.raises(opuntia.InputError, match="lies on two cycles"):
            opuntia.tree_representation(network)
        return

    tree, cycles = opuntia.tree_representation(network), {frozenset(block) for block in blocks if len(block) > 2}
    on_cycle = set().union(*cycles)
    assert shape.kind == ("cactus" if cycles else "tree")
    assert set(tree.grafts) == set(graph) - on_cycle
    assert set(tree.hinges) == {v for v in on_cycle if graph.degree[v] >= 3}
    assert set(map(frozenset, tree.cycles)) == cycles
    assert all(graph.has_edge(cycle[i - 1], cycle[i]) for cycle in tree.cycles for i in range(len(cycle)))
    assert (shape.grafts, shape.hinges, shape.cycles) == (len(tree.grafts), len(tree.hinges), len(cycles))
    nodes = [*tree.grafts, *tree.hinges, *map(frozenset, tree.cycles)]
    expected = [set(bridge) for bridge in nx.bridges(graph)] + [{v, c} for c in cycles for v in tree.hinges if v in c]
    assert len(tree.edges) == len(expected)
    assert all({nodes[a], nodes[b]} in expected for a, b in tree.edges)
