"""A table of 10,000 clients by 500 sites, against SciPy's Dijkstra from those sites and Polars writing the same rows.

Usage: trips.py
"""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl
from families import town
from measure import in_turns, row, table, verdict
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import opuntia

CLIENTS, SITES = 10_000, 500


def compare(side: int, path: Path) -> float:
    source, target, length, _ = town(side)
    size, rng = max(source.max(), target.max()) + 1, np.random.default_rng(0)
    clients, sites = np.sort(rng.choice(size, CLIENTS, replace=False)), rng.choice(size, SITES, replace=False)
    network = opuntia.Network.from_arrays(source, target, length, np.isin(np.arange(size), clients) * 1.0)
    graph = csr_array((length, (source, target)), (size, size))
    search = partial(dijkstra, graph, directed=False, indices=sites)
    trips = search()[:, clients].T
    assert np.allclose(opuntia.trips(network, sites).costs, trips)
    rows = {"client": clients.repeat(SITES), "site": np.tile(sites, CLIENTS), "length": trips.ravel(), "weight": 1}

    def ours(threads: int) -> None:
        opuntia.write(opuntia.trips(network, sites, threads=threads), path)

    theirs, writing, one, two = in_turns(
        search, partial(pl.DataFrame(rows).write_csv, path), partial(ours, 1), partial(ours, 2)
    )
    row(f"{size:,}", theirs, writing, one, two)
    return (one - writing) / theirs


if __name__ == "__main__":
    table(["Vertices", "SciPy's Dijkstra, s", "writing, s", "trips and write, threads=1, s", "threads=2, s"])
    with tempfile.TemporaryDirectory() as folder:
        worst = max(compare(side, Path(folder, "trips.csv")) for side in (110, 250))
    verdict("On one thread and less the writing, in runs of SciPy's Dijkstra", worst, 2)
