"""Time and memory at a tenth of a region and at its full size, each question in a fresh process.

Usage: region.py FOLDER. It holds regions/new_york.npz, with the arrays source, target, decimetres and people.
"""

import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
from measure import gap, peak_so_far, row, table
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import opuntia

LIMIT, GAP = 60, 0.08
QUESTIONS: dict[str, tuple[int, dict[str, Any]]] = {
    "Mean": (100, {"goal": "mean"}),
    "Within 5 km": (50, {"within": 5000}),
    "Worst trip": (50, {"share": 1}),
    "Capacities": (120, {"fill": 0.78}),
    "Backup": (60, {"share": 1, "backup": 1}),
}


def part(path: Path, share: float) -> opuntia.Network:
    """The vertices nearest to the first."""
    region = np.load(path)
    source, target, length, people = region["source"], region["target"], region["decimetres"] / 10, region["people"]
    away = dijkstra(csr_array((length, (source, target)), (len(people),) * 2), directed=False, indices=0)
    is_kept = away <= np.quantile(away, share)
    number, edges = np.cumsum(is_kept) - 1, is_kept[source] & is_kept[target]
    return opuntia.Network.from_arrays(
        number[source[edges]], number[target[edges]], length[edges], people[is_kept] * 1.0
    )


def measure(path: Path, name: str, share: float) -> None:
    network, (k, asked), firsts = part(path, share), QUESTIONS[name], []
    if "fill" in asked:
        asked = {"capacity": network.weight.sum() / int(k * share) // asked["fill"]}
    start = time.perf_counter()

    def look(k: int, low: float, high: float) -> None:
        firsts.extend([time.perf_counter() - start] * (0 < low and high < np.inf))

    found = opuntia.solve(network, int(k * share), "vertices", **asked, gap=GAP, time_limit=LIMIT, progress=look)
    taken, sizes = time.perf_counter() - start, (f"{len(network.weight):,}", f"{np.count_nonzero(network.weight):,}")
    row(name, *sizes, found.k, f"{firsts[0]:.1f}", f"{taken:.1f}", f"{gap(found):.1f}%", peak_so_far() // 2**20)


if __name__ == "__main__":
    if len(sys.argv) > 2:
        measure(Path(sys.argv[1], "regions", "new_york.npz"), sys.argv[2], float(sys.argv[3]))
    else:
        table(["Question", "Vertices", "Clients", "k", "First plan and bound (s)", "To 8% (s)", "Gap", "Peak (MB)"])
        for name in QUESTIONS:
            for share in "0.1", "1":
                subprocess.run([sys.executable, __file__, sys.argv[1], name, share], check=True)
