"""Forbidden turns and legs, against a search over edges that knows no ports."""

import math
import random
from dataclasses import replace

import networks
import numpy as np
import pytest
from oracle import trips_by_turns

import opuntia
from opuntia.model.assignment import assign


@pytest.mark.parametrize("seed", range(150))
def test_trips_obey_turns(seed):
    rng = random.Random(seed)
    edges, weights = networks.dirtied(rng, *networks.meshed(rng, rng.randint(4, 9), "mixed"))
    oneway, travel = [rng.random() < 0.3 for _ in edges], rng.choice(["from-center", "to-center"])
    turns, leg = networks.turns(rng, edges), [rng.choice([0, 2.5]) for _ in weights]
    network = replace(networks.network(edges, weights, oneway, leg=leg), _turns=np.array(turns, np.int32))
    centers = networks.places(rng, edges, len(weights), rng.randint(1, 2), 0.6)
    found = assign(network, [opuntia.Location(c) if isinstance(c, int) else c for c in centers], seed % 2, travel)
    each = [trips_by_turns(edges, len(weights), oneway, turns, center, travel) for center in centers]
    assert found.distance.tolist() == [min(trips) + own for *trips, own in zip(*each, leg, strict=True)]
    assert (found.center < 0).tolist() == (found.distance == math.inf).tolist()
