"""Made-up questions, which call the same kernels with the same types as real ones. Playing them fills the cache."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from opuntia.base.cache import Cache
from opuntia.base.distances import _dijkstra
from opuntia.base.jit import patience
from opuntia.errors import OpuntiaError
from opuntia.model.matrix import Matrix
from opuntia.model.network import Network
from opuntia.questions.posing.options import Method, Options
from opuntia.questions.solving import best_for_each, is_mixed, mixed, passed, posed

Ground = Literal["tree", "ring", "cactus", "towns", "grid", "streets", "matrix"]
Rule = Literal["everyone", "share", "capacity", "leeway", "mean", "backup", "places"]
TINY = 6


class Scene(NamedTuple):
    """A question on a grid of `side` × `side` vertices. Streets are a mesh with a one-way edge."""

    ground: Ground
    rule: Rule = "everyone"
    method: Method = "auto"
    side: int = TINY
    k: int = 3
    gap: float = 0.1


# A new kernel may need a new scene. tests/questions/test_compiling.py says so if it does.
EVERYTHING = (
    Scene("tree"),
    Scene("cactus"),
    Scene("streets", "leeway"),
    Scene("matrix"),
    Scene("cactus", side=150),
    Scene("ring", side=450),
    Scene("towns", side=230, gap=9),
    Scene("grid", side=20, k=30, gap=0.03),
    Scene("grid", side=14, k=45, gap=0),
    Scene("cactus", method="parametric"),
    Scene("streets", "share", side=16, k=10, gap=0.05),
    Scene("matrix", "share"),
    Scene("matrix", "capacity"),
    Scene("streets", "capacity"),
    Scene("streets", "capacity", side=42, gap=0.02),
    Scene("matrix", "mean", side=17),
    Scene("streets", "backup", side=72, gap=0.5),
    Scene("streets", "places", side=17, gap=0.02),
)


def compile_all() -> None:
    """Fill the cache for every question."""
    patience.seconds = 0
    for scene in EVERYTHING if _dijkstra.cache.writable else ():
        play(scene)
    if not _dijkstra.cache.writable or Cache.has_failed:
        raise OpuntiaError(
            "The compiled kernels cannot be saved. Set NUMBA_CACHE_DIR to a folder that is writable and has room."
        )


def play(scene: Scene) -> None:
    network = _ground(scene.ground, scene.side)
    options = Options(
        method=scene.method,
        gap=0 if scene.side == TINY and scene.rule != "capacity" else scene.gap,
        share=0.8 if scene.rule == "share" else None,
        capacity=1.1 * float(network.weight.sum()) / scene.k if scene.rule in ("capacity", "places") else None,
        goal="mean" if scene.rule in ("mean", "places") else "worst",
        backup=int(scene.rule == "backup"),
        threads=1,
    )
    if is_mixed(network, options):
        passed(driver := mixed(network, options), driver.best(replace(driver.asked, k=scene.k)))
        return
    [solution] = best_for_each(posed(network, options), [scene.k])
    if scene.rule == "leeway":
        from opuntia.questions.leeway import leeway

        leeway(solution, solution.cost)


def _ground(kind: Ground, side: int) -> Network | Matrix:
    random, grid = np.random.default_rng(0), np.arange(side * side).reshape(side, side)
    weight = np.ones(grid.size) if kind in ("ring", "grid") else random.integers(2, 4, grid.size)
    if kind == "matrix":
        x, y = random.random((2, grid.size))
        return Matrix(np.hypot(x[:, None] - x, y[:, None] - y), weight)
    # Rungs join the rows of a comb.
    rungs = {"tree": grid[:0], "towns": grid[:0], "cactus": grid[:-1:2, 2]}.get(kind, grid[:-1, 1:-1])
    source = np.concatenate([grid[:, :-1], grid[:-1, 0], rungs], axis=None)
    target = np.concatenate([grid[:, 1:], grid[1:, 0], rungs + side], axis=None)
    if kind == "ring":
        source, target = grid.ravel(), np.roll(grid, 1).ravel()
    oneway = {"streets": target == 2, "towns": target % side == side - 1}.get(kind)
    return Network.from_arrays(source, target, random.uniform(1, 2, len(source)), weight, oneway=oneway)
