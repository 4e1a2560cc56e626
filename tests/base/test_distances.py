import random

import networks
import numpy as np
import pytest
from scipy.sparse import csgraph

from opuntia.base.adjacency import adjacency
from opuntia.base.distances import Seeds, dijkstra, from_each, from_own, planted


@pytest.mark.parametrize("in_order", [False, True])
@pytest.mark.parametrize("seed", range(30))
def test_nearest_seeds_against_all_distances(seed, in_order):
    rng = random.Random(seed)
    edges, weights = networks.meshed(rng, 40, "ties")
    n, (source, target, length) = len(weights), np.array(edges, np.int32).T.copy()
    oneway, direct = np.array([rng.random() < 0.2 for _ in edges]), np.full((n, n), np.inf)
    np.minimum.at(direct, (source, target), length)
    np.minimum.at(direct, (target[~oneway], source[~oneway]), length[~oneway])
    seeds = Seeds(np.array(rng.choices(range(n), k=4)), np.array(rng.choices([0.0, 1.0, 2.0], k=4)))
    trips = csgraph.floyd_warshall(direct)[seeds.vertex] + seeds.distance[:, None]
    graph, length = adjacency(n, source, target, oneway), length.astype(float)
    found = dijkstra(graph, length, planted(n, seeds), in_order)
    table = from_each(graph, length, seeds.vertex.astype(np.int32), target)
    assert (table + seeds.distance[:, None]).tolist() == trips[:, target].tolist()
    center, owner = np.array([0, 0, 1, 3]), np.array(rng.choices([0, 1, 3], k=len(target)))
    own = from_own(graph, length, seeds, center, target, owner)
    assert own.tolist() == [trips[center == each, v].min() for each, v in zip(owner, target, strict=True)]
    assert found.distance.tolist() == trips.min(axis=0).tolist()
    assert found.seed.tolist() == np.where(trips.min(axis=0) < np.inf, trips.argmin(axis=0), -1).tolist()
