"""Meshed networks: which sizes finish, and how long the rivals take.

Usage: meshed.py [FOLDER]. The folder holds the real networks as networks/NAME/edges.csv and nodes.csv, and the
questions as cases/pmed.jsonl and cases/meshed.jsonl: one JSON object a line, with network, k, cost, sites, existing.
"""

import json
import math
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import rivals
from families import Arrays, cactus, cored, streets, two_towns
from measure import MILLION, in_turns, outcome, read, row, solve, table, timed, verdict, warm_up_meshes

import opuntia

LIMIT = 30  # seconds for a rival, or for a grid


def cores() -> None:
    table(["10⁶ vertices, k = 10,000", "pure cactus (s)", "around a core of 200 (s)", "ratio"])
    worst = 0.0
    for family in ("tree", "necklace", "bushy", "deep"):
        pure, meshed = in_turns(*(partial(solve, make(family, MILLION), 10_000) for make in (cactus, cored)))
        row(family, pure, meshed, meshed / pure)
        worst = max(worst, meshed / pure)
    verdict("Worst", worst, 10)


def grids(ks: tuple[int, ...] = (3, 10, 30, 100)) -> None:
    table([f"Grid: seconds, or the gap after {LIMIT} s", *(f"k = {k}" for k in ks)])
    for values, side in (("even", 30), ("even", 100), ("real", 100), ("real", 300)):
        cells = [outcome(*timed(partial(solve, streets(side, values), k, time_limit=LIMIT))) for k in ks]
        row(f"{values}, {side * side:,} vertices", *cells)


def far_apart() -> None:
    table(["Two grids on a tree of 500,000 vertices, k = 20", "two-way", "a third of their streets one-way"])
    for far in (False, True):
        arrays, cells = two_towns(500_000, far), []
        is_street = np.minimum(arrays.source, arrays.target) >= 500_000
        for oneway in (None, is_street & (np.random.default_rng(0).random(len(is_street)) < 1 / 3)):
            network = opuntia.Network.from_arrays(*arrays, oneway=oneway)
            cells.append(outcome(*timed(partial(opuntia.solve, network, 20, time_limit=LIMIT))))
        row("far apart" if far else "side by side", *cells)


def cases(folder: Path, name: str) -> Iterator[tuple[dict[str, Any], Arrays, float]]:
    """Each question on a real network, and how long its right answer took."""
    for case in map(json.loads, (folder / "cases" / f"{name}.jsonl").read_text("utf-8").splitlines()):
        if "network" in case and case["cost"] is not None:
            network = read(folder / "networks" / case["network"])
            options = {key: case[key] for key in ("sites", "existing") if key in case}
            taken, found = timed(partial(opuntia.solve, network, case["k"], **options))
            assert found.optimal and math.isclose(found.cost, case["cost"], rel_tol=1e-9)
            yield case, Arrays(network.source, network.target, network.length, network.weight), taken


def rival(solver: Callable[..., float | None], case: dict[str, Any], arrays: Arrays, limit: float) -> float:
    taken, cost = timed(partial(solver, arrays, case["k"], limit))
    assert cost is None or math.isclose(cost, case["cost"], rel_tol=1e-6)
    return math.inf if cost is None else taken


def pmed(folder: Path) -> None:
    table(["OR-Library", "vertices", "k", "Opuntia (s)", "textbook (s)", f"spopt (s), {LIMIT} s at most"])
    ours = theirs = 0.0
    for case, arrays, taken in cases(folder, "pmed"):
        textbook = rival(rivals.textbook, case, arrays, math.inf)
        spopt = rival(rivals.spopt, case, arrays, LIMIT) if len(arrays.weight) <= 200 else "not run"
        row(case["network"], len(arrays.weight), case["k"], f"{taken:.3f}", textbook, spopt)
        ours, theirs = ours + taken, theirs + textbook
    row("all", "", "", ours, theirs, "")
    verdict(f"Our share of the textbook's time ({theirs / ours:.0f} times faster)", ours / theirs, 1 / 5)


def real(folder: Path) -> None:
    table(["Real networks", "vertices", "cases", "slowest (s)", "at vertices: k", "Opuntia (s)", "textbook (s)"])
    by_network: dict[str, list[tuple[dict[str, Any], Arrays, float]]] = {}
    for result in cases(folder, "meshed"):
        by_network.setdefault(result[0]["network"], []).append(result)
    for name, results in by_network.items():
        plain = [result for result in results if result[0].get("sites") == "vertices" and "existing" not in result[0]]
        case, arrays, taken = max(plain, key=lambda result: result[2])
        textbook = rival(rivals.textbook, case, arrays, LIMIT)
        row(name, len(arrays.weight), len(results), max(r[2] for r in results), case["k"], f"{taken:.3f}", textbook)
    verdict("Slowest", max(taken for results in by_network.values() for *_, taken in results), 10)


if __name__ == "__main__":
    warm_up_meshes()
    if len(sys.argv) > 1:
        pmed(Path(sys.argv[1]))
        real(Path(sys.argv[1]))
    cores()
    grids()
    far_apart()
