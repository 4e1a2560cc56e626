"""A share of the weight, and the most within a distance, beside the textbook route and spopt.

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
from measure import outcome, peak_so_far, read, row, solve, table, timed, verdict, warm_up_meshes

import opuntia

LIMIT, RIVALS_LIMIT = 20, 30
QUESTIONS = {
    "san_francisco": [(4, "share", 0.9), (4, "within", 5000)],
    "sao_paulo": [(5, "share", 0.8), (15, "share", 0.9), (30, "share", 0.95), (5, "within", 1500), (15, "within", 900)],
    "porto_alegre": [(5, "share", 0.95), (5, "within", 3000), (30, "within", 800)],
}
RIVALS = {"share": [rivals.textbook_share], "within": [rivals.textbook_within, rivals.spopt_within]}


def census() -> None:
    arrays, rng = town(224), np.random.default_rng(0)
    weight = np.zeros(len(arrays.weight))
    weight[rng.choice(np.flatnonzero(arrays.weight), 10_000, replace=False)] = rng.integers(1, 1000, 10_000)
    table(["10,000 clients on 50,000 vertices, 90%", "result"])
    for k in (5, 30):
        row(f"k = {k}", outcome(*timed(partial(solve, arrays._replace(weight=weight), k, share=0.9, time_limit=30))))
    verdict("GB", peak_so_far() / 1e9, 2)


def beside_the_rivals(folder: Path) -> None:
    table(["At vertices", "k", "question", "Opuntia", "textbook (s)", "spopt (s)"])
    columns, ratios = {"source": "DestinationName", "target": "name", "length": "distance", "weight": "demand"}, []
    for name, questions in QUESTIONS.items():
        is_city = (folder / "cities" / name).exists()
        network = (
            read(folder / "cities" / name)
            if is_city
            else opuntia.read_matrix(folder / "files" / f"{name}_od.csv", **columns)
        )
        measuring, trips = timed(partial(rivals.trips_to_clients, network)) if is_city else (0, network.costs)
        for k, kind, value in questions:
            ours, found = timed(partial(opuntia.solve, network, k, "vertices", time_limit=LIMIT, **{kind: value}))
            low, high = (found.lower_bound, found.cost) if kind == "share" else (found.served, found.served_bound)
            cells = []
            for rival in RIVALS[kind]:
                weight, deadline = network.weight[network.weight > 0], time.monotonic() + RIVALS_LIMIT
                theirs, best = timed(partial(rival, trips, weight, k, value, deadline))
                assert best is None or low * (1 - 1e-6) <= best <= high * (1 + 1e-6)
                cells.append(measuring + theirs if best else f"over {RIVALS_LIMIT}")
                ratios += [ours / (measuring + theirs)] if best else []
            row(name, k, f"{kind} {value}", outcome(ours, found), *cells)
    verdict("Our greatest share of a rival's time", max(ratios, default=math.nan), 1 / 10)


if __name__ == "__main__":
    warm_up_meshes()
    if len(sys.argv) > 1:
        beside_the_rivals(Path(sys.argv[1]))
    census()
