"""Seeded networks of any size, as the four arguments of `Network.from_arrays`. Vertices and edges are shuffled."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

CACTI = ("tree", "path", "ring", "necklace", "bushy", "deep")
VALUES = {
    "mixed": "weights 1 to 100, lengths 1 to 1,000",
    "unit": "all 1",
    "real": "log-normal, 30% of weights 0",
    "unweighted": "weights 1, log-normal lengths",
}


class Arrays(NamedTuple):
    source: np.ndarray
    target: np.ndarray
    length: np.ndarray
    weight: np.ndarray


def cactus(family: str, n: int, values: str = "mixed", seed: int = 0) -> Arrays:
    rng = np.random.default_rng(seed)
    return _valued(rng, n, *_grown(rng, family, 1, n), values)


def cored(family: str, n: int, core: int = 200, seed: int = 0) -> Arrays:
    """A cactus around a grid of `core` vertices, ten wide."""
    rng = np.random.default_rng(seed)
    ends = (np.append(*parts) for parts in zip(_grid(10, core // 10), _grown(rng, family, core, n), strict=True))
    return _valued(rng, n, *ends, "mixed")


def streets(side: int, values: str = "even", seed: int = 0) -> Arrays:
    """A square grid. With "even" values all vertices weigh 1 and blocks differ by a fifth: the hardest kind."""
    rng = np.random.default_rng(seed)
    grid = _valued(rng, side * side, *_grid(side, side), "unit" if values == "even" else values)
    return grid._replace(length=rng.uniform(90, 110, len(grid.length))) if values == "even" else grid


def town(side: int, seed: int = 0) -> Arrays:
    """Street-like: a shaken grid less a quarter of its edges, with a client at each vertex of its largest piece."""
    rng, n = np.random.default_rng(seed), side * side
    place = np.column_stack(np.divmod(np.arange(n), side)) + rng.uniform(-0.35, 0.35, (n, 2))
    source, target = np.compress(rng.random(2 * side * (side - 1)) < 0.75, _grid(side, side), axis=1)
    piece = connected_components(coo_array((np.ones(len(source)), (source, target)), (n, n)), directed=False)[1]
    length = 100 * np.hypot(*(place[source] - place[target]).T)
    return Arrays(source, target, length, (piece == np.bincount(piece).argmax()).astype(float))


def two_towns(n: int, far: bool, seed: int = 0) -> Arrays:
    """Two even grids of 225 vertices on a long, thin tree: at its two ends, or both at one."""
    rng, grid, v = np.random.default_rng(seed), streets(15), np.arange(1, n)
    parts = [(np.maximum(v - rng.integers(1, 4, n - 1), 0), v, rng.uniform(0.02, 0.04, n - 1))]
    for first, at in ((n, 0), (n + 225, n - 1 if far else 0)):
        parts += [(grid.source + first, grid.target + first, grid.length), ([at], [first], [1.0])]
    return Arrays(*map(np.concatenate, zip(*parts, strict=True)), np.ones(n + 450))


def beads(n: int, seed: int = 0) -> Arrays:
    """A necklace of n / 7 type 3(c) cycles, for k = n / 7: a heavy client draws each center onto the long side."""
    rng, count = np.random.default_rng(seed), n // 7
    v = 7 * np.arange(count)[:, None]
    source, target = (v + ends for ends in ([-1, 0, 1, 2, 3, 2, 4, 5], [0, 1, 2, 3, 4, 4, 5, 6]))
    out, side = rng.integers(4000, 6000, (count, 1)), rng.integers(1200, 1600, (count, 1))
    length = np.hstack([30 * out, out * 0 + 70, out, side, side, side * 0 + 900, out, out * 0 + 70])
    weight = rng.integers(200, 900, (count, 1)) * [1, 0, 0, 50, 0, 0, 1] + [0, 0, 0, 0, 0, 0, 1]
    length += rng.integers(0, 30, length.shape)
    return Arrays(
        source.ravel()[1:], target.ravel()[1:], length.ravel()[1:].astype(float), weight.ravel().astype(float)
    )


def _grown(rng: np.random.Generator, family: str, first: int, n: int) -> tuple[np.ndarray, np.ndarray]:
    """Bridges, and cycles of 3 to 12 vertices, that add the vertices from `first` to n - 1."""
    size = rng.integers(2, 12, n)
    if family == "ring":
        size[0] = n
    elif family != "necklace":
        size[(rng.random(n) < 0.5) | (family in ("tree", "path"))] = 1
    start = first + np.cumsum(size) - size
    start = start[start < n]
    size = np.diff(start, append=n)
    choices = {"path": 1, "ring": 1, "necklace": np.append(1, size[:-1]), "deep": np.minimum(start, 30)}
    top = start - 1 - rng.integers(choices.get(family, start), size=len(start))
    before = np.arange(first - 1, n - 1)
    before[start - first] = top
    return np.append(before, (start + size - 1)[size > 1]), np.append(np.arange(first, n), top[size > 1])


def _grid(width: int, height: int) -> tuple[np.ndarray, np.ndarray]:
    v = np.arange(width * height).reshape(height, width)
    return np.append(v[:, :-1], v[:-1]), np.append(v[:, 1:], v[1:])


def _valued(rng: np.random.Generator, n: int, source: np.ndarray, target: np.ndarray, values: str) -> Arrays:
    name, order, m = rng.permutation(n).astype(np.int32), rng.permutation(len(source)), len(source)
    if values == "mixed":
        length, weight = rng.integers(1, 1001, m).astype(float), rng.integers(1, 101, n).astype(float)
    else:
        length = np.ones(m) if values == "unit" else rng.lognormal(size=m)
        weight = rng.lognormal(size=n) * (rng.random(n) >= 0.3) if values == "real" else np.ones(n)
    return Arrays(name[source[order]], name[target[order]], length, weight)
