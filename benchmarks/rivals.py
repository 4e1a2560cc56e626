"""What people run today."""

from __future__ import annotations

import math
import time
from bisect import bisect_left

import highspy
import numpy as np
from families import Arrays
from scipy.sparse import block_array, csc_array, csr_array, eye_array
from scipy.sparse.csgraph import dijkstra

import opuntia


def score(arrays: Arrays, centers: np.ndarray) -> float:
    """The cost of a given placement, by one SciPy Dijkstra run."""
    n = len(arrays.weight)
    graph = csr_array((arrays.length, (arrays.source, arrays.target)), shape=(n, n))
    return float((arrays.weight * dijkstra(graph, directed=False, indices=centers, min_only=True)).max())


def cost_matrix(arrays: Arrays) -> np.ndarray:
    """Weight × distance, from each client to each vertex."""
    n = len(arrays.weight)
    order = np.argsort(arrays.length)
    shortest = order[np.unique((arrays.source.astype(np.int64) * n + arrays.target)[order], return_index=True)[1]]
    graph = csr_array((arrays.length[shortest], (arrays.source[shortest], arrays.target[shortest])), shape=(n, n))
    clients = np.flatnonzero(arrays.weight)
    return arrays.weight[clients, None] * dijkstra(graph, directed=False, indices=clients)


def trips_to_clients(network: opuntia.Network) -> np.ndarray:
    """From each vertex to each client, with a row for each client."""
    n, both = len(network.weight), ~network.oneway
    tail, head = np.append(network.source, network.target[both]), np.append(network.target, network.source[both])
    length = np.append(network.length, network.length[both])
    order = np.argsort(length)
    shortest = order[np.unique((tail.astype(np.int64) * n + head)[order], return_index=True)[1]]
    backward = csr_array((length[shortest], (head[shortest], tail[shortest])), shape=(n, n))
    return dijkstra(backward, indices=np.flatnonzero(network.weight))


def textbook(arrays: Arrays, k: int, limit: float = math.inf) -> float | None:
    """Centers at vertices: all-pairs distances, then bisection with a full set cover in HiGHS. None past the limit."""
    deadline, matrix = time.monotonic() + limit, cost_matrix(arrays)
    costs = np.unique(matrix[np.isfinite(matrix)])
    try:
        return float(costs[bisect_left(costs, True, key=lambda cost: _fewest(matrix <= cost, deadline) <= k)])
    except TimeoutError:
        return None


def textbook_share(trips: np.ndarray, weight: np.ndarray, k: int, share: float, deadline: float) -> float | None:
    """Bisection with a maximal covering problem in HiGHS, from each client's trip to each site."""
    costs = np.unique(trips[np.isfinite(trips)])

    def serves(limit: float) -> bool:
        return _missed(trips <= limit, weight, k, deadline) <= (1 - share) * weight.sum() * (1 + 1e-9)

    try:
        return float(costs[bisect_left(costs, True, key=serves)])
    except TimeoutError:
        return None


def textbook_within(trips: np.ndarray, weight: np.ndarray, k: int, within: float, deadline: float) -> float | None:
    """The weight served, by one maximal covering problem in HiGHS."""
    try:
        return weight.sum() - _missed(trips <= within, weight, k, deadline)
    except TimeoutError:
        return None


def spopt_within(trips: np.ndarray, weight: np.ndarray, k: int, within: float, deadline: float) -> float | None:
    """The same by spopt's MCLP, solved by HiGHS."""
    import pulp
    from spopt.locate import MCLP

    model = MCLP.from_cost_matrix(trips, weight, within, k)
    model.problem.solve(pulp.HiGHS(msg=False, timeLimit=max(deadline - time.monotonic(), 0.1), gapRel=0))
    return model.problem.objective.value() if model.problem.sol_status == pulp.LpSolutionOptimal else None


def _missed(covers: np.ndarray, weight: np.ndarray, k: int, deadline: float) -> float:
    clients, sites = covers.shape
    rows = block_array([[csc_array(covers), eye_array(clients)], [-np.ones((1, sites)), None]], format="csc")
    return _least(np.append(np.zeros(sites), weight), rows, np.append(np.ones(clients), -k), deadline)


def _fewest(covers: np.ndarray, deadline: float) -> int:
    return round(_least(np.ones(covers.shape[1]), csc_array(covers), np.ones(len(covers)), deadline))


def _least(cost: np.ndarray, sparse: csc_array, least: np.ndarray, deadline: float) -> float:
    (rows, columns), model, highs = sparse.shape, highspy.HighsLp(), highspy.Highs()
    model.num_row_, model.num_col_ = rows, columns
    model.col_cost_, model.col_lower_, model.col_upper_ = cost, np.zeros(columns), np.ones(columns)
    model.row_lower_, model.row_upper_ = least, np.full(rows, np.inf)
    model.a_matrix_.start_, model.a_matrix_.index_ = sparse.indptr, sparse.indices
    model.a_matrix_.value_ = sparse.data.astype(float)
    model.integrality_ = [highspy.HighsVarType.kInteger] * columns
    highs.silent()
    highs.setOptionValue("time_limit", max(0.0, deadline - time.monotonic()))
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.passModel(model)
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise TimeoutError
    return highs.getObjectiveValue()


def spopt(arrays: Arrays, k: int, limit: float) -> float | None:
    """spopt's PCenter, solved by HiGHS. It has no weights, so they go into its cost matrix. None past the limit."""
    import pulp
    from spopt.locate import PCenter

    model = PCenter.from_cost_matrix(cost_matrix(arrays), k)
    model.problem.solve(pulp.HiGHS(msg=False, timeLimit=limit, gapRel=0))
    return model.problem.objective.value() if model.problem.sol_status == pulp.LpSolutionOptimal else None
