"""Capacities, beside the textbook model in HiGHS.

Usage: capacity.py [FOLDER]. The folder holds cities/NAME/edges.csv and nodes.csv for the cities below.
"""

import math
import statistics
import sys
from functools import partial
from pathlib import Path

import highspy
import numpy as np
from measure import gap, outcome, peak_so_far, read, row, table, timed, verdict
from scipy.sparse import block_array, csr_array, eye_array

import opuntia

LIMIT = 20
POINTS = (50, 5), (50, 16), (100, 10), (100, 33), (200, 20), (200, 66)
CITIES = (
    ("porto_alegre", 10, 89_286),
    ("porto_alegre", 40, 25_366),
    ("sao_paulo", 20, 28_467),
    ("baltimore", 15, 165),
    ("manhattan", 30, 174),
    ("campo_grande", 20, 460),
)


def scattered(n: int, k: int) -> tuple[opuntia.Matrix, int]:
    """Points in a square with 1 to 20 people each, and a capacity that they fill to 88%."""
    rng = np.random.default_rng(n)
    xy, weight = rng.integers(0, 100, (n, 2)), rng.integers(1, 21, n)
    return opuntia.Matrix(np.hypot(*(xy[:, None] - xy).T).round(), weight), math.ceil(weight.sum() / k / 0.88)


def textbook(matrix: opuntia.Matrix, k: int, capacity: float) -> tuple[float, float]:
    """The cost and the bound of one model, with a variable for each pair, each site and the cost."""
    n, m = matrix.costs.shape
    (client, site), pair = np.indices((n, m)).reshape(2, -1), np.arange(n * m)
    blocks = [
        [csr_array((np.ones(n * m), (client, pair))), None, None],
        [csr_array((matrix.costs.ravel(), (client, pair))), None, -np.ones((n, 1))],
        [csr_array((matrix.weight[client], (site, pair))), -capacity * eye_array(m), None],
        [eye_array(n * m), csr_array((-np.ones(n * m), (pair, site))), None],
        [None, np.ones((1, m)), None],
    ]
    rows, model, highs = block_array(blocks, format="csc"), highspy.HighsLp(), highspy.Highs()
    model.num_row_, model.num_col_ = height, width = rows.shape
    model.col_cost_ = np.append(np.zeros(width - 1), 1)
    model.col_lower_, model.col_upper_ = np.zeros(width), np.append(np.ones(width - 1), np.inf)
    model.row_lower_ = np.append(np.ones(n), np.full(height - n, -np.inf))
    model.row_upper_ = np.concatenate([np.ones(n), np.zeros(height - n - 1), [k]])
    model.a_matrix_.start_, model.a_matrix_.index_, model.a_matrix_.value_ = rows.indptr, rows.indices, rows.data
    model.integrality_ = [highspy.HighsVarType.kInteger] * width  # the trips are whole, which helps its bound
    highs.silent()
    highs.setOptionValue("time_limit", float(LIMIT))
    highs.passModel(model)
    highs.run()
    return highs.getInfo().objective_function_value, highs.getInfo().mip_dual_bound


def beside_the_textbook() -> None:
    table(["Points", "k", "cost", "Opuntia", "textbook's cost", "its bound", "its time (s)"])
    for n, k in POINTS:
        matrix, capacity = scattered(n, k)
        ours, found = timed(partial(opuntia.solve, matrix, k, capacity=capacity, time_limit=LIMIT))
        theirs, (cost, bound) = timed(partial(textbook, matrix, k, capacity))
        assert found.lower_bound <= cost + 1e-6 and bound <= found.cost + 1e-6
        row(n, k, f"{found.cost:g}", outcome(ours, found), f"{cost:.0f}", f"{bound:.0f}", theirs)


def cities(folder: Path) -> None:
    table(["At vertices", "k", "capacity", "result"])
    gaps = []
    for name, k, capacity in CITIES:
        network = read(folder / "cities" / name)
        taken, found = timed(partial(opuntia.solve, network, k, capacity=capacity, time_limit=LIMIT))
        row(name, k, f"{capacity:,}", outcome(taken, found))
        gaps.append(gap(found))
    verdict("Mean gap", statistics.mean(gaps), 5)
    verdict("GB", peak_so_far() / 1e9, 4)


if __name__ == "__main__":
    opuntia.solve(scattered(200, 20)[0], 20, capacity=130, gap=0.1)  # to compile
    beside_the_textbook()
    if len(sys.argv) > 1:
        cities(Path(sys.argv[1]))
