"""The whole command, from the start of its process to its summary.

Usage: command.py [FOLDER]. The folder holds the README's two files, as files/poa_osm.pbf and files/poa_hexgrid.csv.
"""

import os
import statistics
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import polars as pl
from families import cactus, streets
from measure import MILLION, in_turns, row, seconds, table, verdict

SMALL = Path(__file__).parents[1] / "examples" / "valley" / "edges.csv"
NETWORKX = """import sys, networkx
with open(sys.argv[1], "rb") as file:
    next(file)
    networkx.read_weighted_edgelist(file, delimiter=",")"""


def python(*arguments: object, **environment: str) -> None:
    subprocess.run(
        [sys.executable, *map(str, arguments)], env=os.environ | environment, capture_output=True, check=True
    )


def first_solve(path: Path) -> None:
    with tempfile.TemporaryDirectory() as cache:
        python("-m", "opuntia", "solve", path, "-k", 4, NUMBA_CACHE_DIR=cache)


def write(path: Path, arrays: tuple) -> Path:
    edges = pl.DataFrame(dict(zip(("source", "target", "length"), arrays, strict=False)))
    edges.with_columns(pl.format("bus-{}", end).alias(end) for end in ("source", "target")).write_csv(path)
    return path


def readme(files: Path) -> None:
    asked = ["--nodes", files / "poa_hexgrid.csv", "--unweighted", "--max-snap", 500, "--speed", "typical", "-k", 10]
    with tempfile.TemporaryDirectory() as cache:
        command = "solve", files / "poa_osm.pbf", *asked, "-o", Path(cache, "map.html")
        runs = [seconds(partial(python, "-m", "opuntia", *command, NUMBA_CACHE_DIR=cache)) for _ in range(5)]
    table(["The README's city, from an empty cache (s)", "then"])
    row(runs[0], statistics.median(runs[1:]))


if __name__ == "__main__":
    if len(sys.argv) > 1:
        readme(Path(sys.argv[1], "files"))
    opuntia = partial(python, "-m", "opuntia")
    with tempfile.TemporaryDirectory() as folder:
        large, grid = (
            write(Path(folder, "large.csv"), cactus("tree", MILLION + 1)),
            write(Path(folder, "grid.csv"), streets(10)),
        )
        opuntia("solve", large, "-k", 4)
        numba, helps, small, *first = in_turns(
            partial(python, "-c", "import numba"),
            partial(opuntia, "--help"),
            partial(opuntia, "solve", SMALL, "-k", 4),
            partial(first_solve, SMALL),
            partial(first_solve, grid),
            repeats=9,
        )
        city = write(Path(folder, "city.csv"), streets(90, "real"))
        first += [seconds(partial(first_solve, path)) for path in (large, city)]
        ours, loading = in_turns(partial(opuntia, "solve", large, "-k", 100), partial(python, "-c", NETWORKX, large))
    table(["", "seconds", "beside", "seconds", "ratio"])
    row("--help", helps, "import numba", numba, helps / numba)
    row("solve, small file", small, "import numba", numba, small / numba)
    row("solve, a million rows with text ids", ours, "NetworkX only loading it", loading, ours / loading)
    for what, taken in zip(("small cactus", "small mesh", "million rows", "city"), first, strict=True):
        row(f"very first solve, {what}", taken, "", "", "")
    verdict("--help", helps / numba, 1)
    verdict("Small file", small / numba, 3)
    verdict("A million rows", ours / loading, 0.5)
    verdict("First solve of a small file", max(first[:2]) / numba, 4)
    verdict("First solve", max(first), 15)
