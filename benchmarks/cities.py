"""Whole cities, and TSPLIB's points as matrices: the seconds to a proof, or the gap at the time limit.

Usage: cities.py [FOLDER]. The folder holds cities/NAME/edges.csv and nodes.csv, files/NAME.tsp, and the questions,
one JSON object a line: cases/cities.jsonl with city, k, sites, travel, unweighted and both_ways, and
cases/tsplib.jsonl with points, k and best.
"""

import json
import sys
from functools import partial
from pathlib import Path
from statistics import mean

import numpy as np
from measure import gap, outcome, read, row, table, timed, verdict, warm_up_meshes
from scipy.spatial.distance import cdist

import opuntia

LIMIT = 20


def cities(folder: Path) -> None:
    table(["City", "vertices", "streets", "k", "centers", "result"])
    gaps = []
    for case in map(json.loads, (folder / "cases" / "cities.jsonl").read_text("utf-8").splitlines()):
        network = read(folder / "cities" / case["city"], ignore_direction=case.get("both_ways", False))
        network = network.unweighted() if case["unweighted"] else network
        options = {"travel": case.get("travel", "from-center"), "time_limit": LIMIT}
        taken, found = timed(partial(opuntia.solve, network, case["k"], case["sites"], **options))
        streets = "two-way" if network.oneway is None else "one-way"
        row(case["city"], len(network.weight), streets, case["k"], case["sites"], outcome(taken, found))
        gaps.append(gap(found))
    verdict("Mean gap", mean(gaps), 0.5)
    verdict("Worst gap", max(gaps), 2)


def tsplib(folder: Path) -> None:
    """Distances are rounded to hundredths, as in the papers."""
    table(["Points", "k", "cost", "published", "result"])
    worst = 0.0
    for case in map(json.loads, (folder / "cases" / "tsplib.jsonl").read_text("utf-8").splitlines()):
        text = (folder / "files" / f"{case['points']}.tsp").read_text("utf-8")
        points = np.array(text.partition("NODE_COORD_SECTION")[2].replace("EOF", "").split(), float).reshape(-1, 3)
        matrix = opuntia.Matrix(cdist(points[:, 1:], points[:, 1:]).round(2))
        taken, found = timed(partial(opuntia.solve, matrix, case["k"], time_limit=LIMIT))
        row(case["points"], case["k"], found.cost, case["best"], outcome(taken, found))
        worst = max(worst, 100 * (found.cost / case["best"] - 1))
    verdict("Percent above a published radius", worst, 0.5)


if __name__ == "__main__":
    warm_up_meshes()
    if len(sys.argv) > 1:
        cities(Path(sys.argv[1]))
        tsplib(Path(sys.argv[1]))
