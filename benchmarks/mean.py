"""The mean trip on matrices, beside spopt's PMedian and the FasterPAM of the kmedoids package."""

import statistics
import time

import kmedoids
import numpy as np
import pulp
from measure import row, table, timed, verdict
from spopt.locate import PMedian

import opuntia

LIMIT = 120


def points(n: int) -> np.ndarray:
    """The distances between points in towns of many sizes."""
    rng = np.random.default_rng(n)
    towns = rng.random((40, 2))
    xy = towns[rng.choice(40, n, p=rng.dirichlet(np.ones(40)))] + rng.normal(0, 0.06, (n, 2))
    return np.hypot(*(xy[:, None] - xy).T)


def by_spopt(trips: np.ndarray, k: int) -> float:
    model = PMedian.from_cost_matrix(trips, np.ones(len(trips)), k)
    return model.solve(pulp.HiGHS(msg=False, timeLimit=LIMIT, gapRel=0), results=False).problem.objective.value()


def to_reach(trips: np.ndarray, k: int, total: float) -> float:
    """Seconds until a plan is known whose trips sum to no more, reading the matrix included."""
    start, reached = time.perf_counter(), []

    def look(k: int, bound: float, mean: float) -> None:
        if not reached and mean * len(trips) <= total * (1 + 1e-9):
            reached.append(time.perf_counter() - start)
            raise KeyboardInterrupt

    try:
        opuntia.solve(opuntia.Matrix(trips), k, goal="mean", time_limit=LIMIT, progress=look)
    except KeyboardInterrupt:
        pass
    return reached[0] if reached else np.inf


if __name__ == "__main__":
    opuntia.solve(opuntia.Matrix(points(400)), 10, goal="mean")
    table(["Points", "k", "Opuntia, proved in (s)", "spopt (s)", "Times as quick"])
    ratios = []
    for n, k in (100, 5), (150, 30), (200, 10), (250, 5):
        trips = points(n)
        ours, found = timed(lambda: opuntia.solve(opuntia.Matrix(trips), k, goal="mean"))  # noqa: B023
        theirs, total = timed(lambda: by_spopt(trips, k))  # noqa: B023
        assert found.optimal and found.mean * n <= total * (1 + 1e-7)
        ratios.append(theirs / ours)
        row(n, k, f"{ours:.3f}", theirs, f"{ratios[-1]:.0f}")
    verdict("Our time to a proof, in hundredths of spopt's", 100 / statistics.geometric_mean(ratios), 1)

    table(["Points", "k", "FasterPAM, best of ten starts (s)", "Opuntia, to that value (s)"])
    ratios = []
    for n, k in (500, 20), (1000, 5), (1000, 100), (3000, 10), (3000, 50), (3000, 300), (6000, 30):
        trips = points(n)
        theirs, total = timed(lambda: min(kmedoids.fasterpam(trips, k, random_state=seed).loss for seed in range(10)))  # noqa: B023
        ratios.append((ours := to_reach(trips, k, total)) / theirs)
        row(n, k, theirs, ours)
    verdict("Our time to FasterPAM's value, as a ratio to its own, at worst", max(ratios), 1)
