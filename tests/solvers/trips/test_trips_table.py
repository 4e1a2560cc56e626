"""The table of trips, against SciPy's distances."""

from itertools import chain

import networks
import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from opuntia.base.watch import Watch
from opuntia.model.locating import spots_of
from opuntia.questions.posing.sites import trips_between
from opuntia.solvers.trips import nearby
from opuntia.solvers.trips import network as on_networks


def posed(seed):
    rng, network = np.random.default_rng(seed), networks.streets(12, seed, oneway=0.2)
    n, both = len(network.weight), ~network.oneway
    ends = np.append(network.source, network.target[both]), np.append(network.target, network.source[both])
    sites, clients = (np.sort(rng.choice(n, size, replace=False)).astype(np.int32) for size in (70, 90))
    table = dijkstra(csr_array((np.append(network.length, network.length[both]), ends), (n, n)), indices=sites)
    trips = trips_between(network, spots_of(network, network.ids.take(sites), "site"), clients, "from-center")
    reach = np.median(table) * rng.uniform(0.9 if seed % 2 else 0.1, 1, len(clients))
    return trips, table[:, clients], reach, np.arange(len(sites), dtype=np.int32)


@pytest.mark.parametrize("seed", range(8))
def test_the_lists_hold_all_trips_within_reach(seed, monkeypatch):
    monkeypatch.setattr(on_networks, "_MANY", 0)
    trips, expected, reach, sites = posed(seed)
    table, found = trips.table(sites, reach, Watch()), np.full(expected.shape, np.inf)
    found[table.row, table.member] = table.trip
    assert found == pytest.approx(np.where(expected <= reach, expected, np.inf))
    for rank in 1, 2, 3:
        assert trips.nearest(sites, Watch(), rank).distance == pytest.approx(np.sort(expected, axis=0)[rank - 1])
    add = trips.growing(Watch())
    for first, end in (0, 1), (1, 9), (9, 40):
        assert add(sites[first:end]) == pytest.approx(expected[:end].min(axis=0))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("room", [3000, 2**30])
def test_rounded_blocks_never_overstate_a_trip(seed, room, monkeypatch):
    monkeypatch.setattr(nearby, "_MOST_BYTES", room)
    trips, expected, reach, _ = posed(seed)
    near = nearby.Nearby(trips)
    for wanted in reach / 2, reach, reach:
        found = np.full((trips.places, len(reach)), np.inf)
        for block in chain(*near.each_half(wanted, 1.1 * wanted, lambda blocks, _: list(blocks), Watch(threads=2))):
            rows = block.trips.reshape(len(block.clients), -1) * block.unit
            found[np.ix_(block.columns, block.clients)] = np.where(rows <= block.most, rows, np.inf).T
        lack = (expected - found[trips.sites])[expected <= wanted]
        assert lack.min() >= 0 and lack.max() < 1e-4 * reach.max()
