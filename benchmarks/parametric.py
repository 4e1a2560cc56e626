"""The paper's method from a thousand to a million vertices: does the bound hold?"""

import math
import time
from functools import partial
from itertools import pairwise

import numpy as np
from families import CACTI, beads, cactus
from measure import MILLION, peak_bytes, row, seconds, solve, table, verdict, warm_up
from rivals import score

SIZES = (1000, 10_000, 100_000, MILLION)

if __name__ == "__main__":
    warm_up(method="parametric")
    table(["", *(f"{n:,} (s)" for n in SIZES), "largest step", "rounds", "unsettled", "tests", "Dijkstra runs", "GB"])
    results = []
    for family in (*CACTI, "type 3(c)"):
        times, stats = [], []
        for n in SIZES:
            arrays, k = (beads(n), n // 7) if family == "type 3(c)" else (cactus(family, n), n // 100)
            runs = []
            for _ in range(3):
                start = time.perf_counter()
                found = solve(arrays, k, method="parametric")
                runs.append(time.perf_counter() - start)
            assert math.isclose(found.cost, solve(arrays, k).cost, rel_tol=1e-9)
            assert found.stats["rounds"] <= math.log2(n) + 1 and found.stats["unsettled_comparisons"] <= math.log2(n)
            times.append(float(np.median(runs)))
            stats.append([found.stats[key] for key in ("rounds", "unsettled_comparisons", "feasibility_tests")])
        step = max(later / earlier for earlier, later in pairwise(times))
        dijkstras = times[-1] / seconds(partial(score, arrays, np.random.default_rng(0).choice(len(arrays.weight), k)))
        results.append((step, dijkstras, peak_bytes(arrays, k, "parametric") / 1e9))
        row(family, *(f"{t:.3g}" for t in times), step, *np.max(stats, axis=0), *results[-1][1:])
    for what, values, most in zip(
        ("Step", "Dijkstra runs", "GB"), zip(*results, strict=True), (20, 10, 1), strict=True
    ):
        verdict(what, max(values), most)
    verdict("Dijkstra runs on average", float(np.mean([result[1] for result in results])), 5)
