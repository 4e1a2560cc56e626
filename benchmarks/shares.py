"""Serving a share of the weight, beside the textbook route.

Usage: shares.py [FOLDER]. The folder holds cities/NAME/edges.csv and nodes.csv for sao_paulo and porto_alegre, and
spopt's San Francisco matrix as files/san_francisco_od.csv.
"""

import math
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np
import rivals
from families import town
from measure import gap, outcome, peak_so_far, read, row, solve, table, timed, verdict, warm_up_meshes

import opuntia

LIMIT, RIVALS_LIMIT = 20, 40
QUESTIONS = (5, 0.8), (5, 0.95), (15, 0.9), (30, 0.8), (30, 0.95)


def census() -> None:
    arrays, rng = town(224), np.random.default_rng(0)
    weight = np.zeros(len(arrays.weight))
    weight[rng.choice(np.flatnonzero(arrays.weight), 10_000, replace=False)] = rng.integers(1, 1000, 10_000)
    table(["10,000 clients on 50,000 vertices, 90%", "result"])
    for k in (5, 30):
        row(f"k = {k}", outcome(*timed(partial(solve, arrays._replace(weight=weight), k, share=0.9, time_limit=30))))
    verdict("GB", peak_so_far() / 1e9, 4)


def textbook(network: opuntia.Network | opuntia.Matrix, k: int, share: float) -> float | None:
    deadline = time.monotonic() + RIVALS_LIMIT
    trips = network.costs if isinstance(network, opuntia.Matrix) else rivals.trips_to_clients(network)
    return rivals.textbook_share(trips, network.weight[network.weight > 0], k, share, deadline)


def beside_the_textbook(folder: Path) -> None:
    table(["At vertices", "k", "share", "Opuntia", "textbook (s)"])
    names = {"source": "DestinationName", "target": "name", "length": "distance", "weight": "demand"}
    matrix = opuntia.read_matrix(folder / "files" / "san_francisco_od.csv", **names)
    cases = [("san_francisco", matrix, 4, 0.9)]
    for city in ("sao_paulo", "porto_alegre"):
        cases += [(city, read(folder / "cities" / city), *question) for question in QUESTIONS]
    gaps, ratios = [], []
    for name, network, k, share in cases:
        sites = {} if network is matrix else {"sites": "vertices"}
        ours, found = timed(partial(opuntia.solve, network, k, share=share, time_limit=LIMIT, **sites))
        theirs, cost = timed(partial(textbook, network, k, share))
        assert cost is None or found.lower_bound * (1 - 1e-6) <= cost <= found.cost * (1 + 1e-6)
        row(name, k, f"{share:.0%}", outcome(ours, found), theirs if cost else f"over {RIVALS_LIMIT}")
        gaps.append(gap(found))
        ratios += [ours / theirs] if cost and found.optimal else []
    verdict("Worst gap", max(gaps), 3)
    verdict("Our greatest share of the textbook's time", max(ratios, default=math.nan), 1 / 5)


if __name__ == "__main__":
    warm_up_meshes()
    if len(sys.argv) > 1:
        beside_the_textbook(Path(sys.argv[1]))
    census()
