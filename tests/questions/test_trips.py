"""The table of trips, against trips that are worked out in fractions."""

import random
from dataclasses import replace

import networks
import numpy as np
import pandas as pd
import pytest
from oracle import trips_by_turns

import opuntia
from opuntia import Location, Network


@pytest.mark.parametrize("seed", range(60))
def test_with_turns_legs_and_sites_inside_edges(seed):
    rng = random.Random(seed)
    edges, weights = networks.dirtied(rng, *networks.meshed(rng, rng.randint(4, 12), "mixed"))
    n, travel, weights[0] = len(weights), rng.choice(["from-center", "to-center"]), 1
    oneway, leg = [rng.random() < 0.3 or not i for i in range(len(edges))], [rng.choice([0, 2.5]) for _ in weights]
    turns = networks.turns(rng, edges) if seed % 2 else []
    network = replace(networks.network(edges, weights, oneway, leg=leg), _turns=np.array(turns, np.int32))
    sites = [
        Location(at) if isinstance(at, int) else at for at in networks.places(rng, edges, n, rng.randint(1, 12), 0.5)
    ]
    matrix = opuntia.trips(network, sites := list(dict.fromkeys(sites)), travel=travel)
    true = np.array([trips_by_turns(edges, n, oneway, turns, at, travel) for at in sites], float) + leg
    assert list(matrix.clients) == np.flatnonzero(weights).tolist()
    assert matrix.costs == pytest.approx(true.T[list(matrix.clients)])


def test_awkward_ids_come_back(tmp_path):
    ids = ['say "hi"', "a,b", "Žďár", "007"]
    network = Network.from_edges([(ids[i], ids[i + 1], 0.1 * (i + 1)) for i in range(3)], dict.fromkeys(ids, 2.5))
    matrix = opuntia.trips(network)
    again = opuntia.read_matrix(opuntia.write(matrix, tmp_path / "t.csv")[0])
    assert list(again.clients) == list(again.sites) == ids and again.weight.tolist() == [2.5] * 4
    assert np.array_equal(again.costs, matrix.costs)


def test_the_matrix_keeps_the_rows_of_the_clients_and_the_ids_of_the_sites():
    edges = pd.DataFrame({"source": ["a", "b"], "target": ["b", "c"], "length": [1, 2]})
    network = opuntia.read(edges, pd.DataFrame({"id": list("cba"), "weight": [1, 0, 1], "ward": list("xyz")}))
    table = opuntia.solve(opuntia.trips(network, ["b"]), 1).to_pandas("assignments").fillna({"reason": ""})
    assert table[["ward", "reason"]].values.tolist() == [["x", ""], ["y", "not in the matrix"], ["z", ""]]
