"""Finding the optimum on a million vertices, as a multiple of scoring one placement with SciPy.

Usage: ratio.py [--no-polish]
"""

import sys
from functools import partial
from statistics import geometric_mean

import numpy as np
from families import CACTI, VALUES, cactus
from measure import MILLION, in_turns, row, solve, table, verdict, warm_up
from rivals import score

KS = (1, 10, 10_000, MILLION // 5)

if __name__ == "__main__":
    warm_up()
    for values, meaning in VALUES.items():
        table([meaning, *(f"k = {k:,}" for k in KS)])
        ratios = {}
        for family in CACTI:
            arrays, cells = cactus(family, MILLION, values), []
            for k in KS:
                centers = np.random.default_rng(0).choice(MILLION, k, replace=False)
                ours, theirs = in_turns(
                    partial(solve, arrays, k, polish="--no-polish" not in sys.argv), partial(score, arrays, centers)
                )
                ratios[family, k] = ours / theirs
                cells.append(f"{ours / theirs:.2f} ({ours:.2f} s)")
            row(family, *cells)
        row("geometric mean", *(geometric_mean(ratios[family, k] for family in CACTI) for k in KS))
        verdict("Worst", max(ratios.values()), 2)
