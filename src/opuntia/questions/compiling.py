"""Compiling ahead of need: for one question on a second core, or for all of them."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

from opuntia.base.cache import Cache
from opuntia.base.distances import _dijkstra
from opuntia.base.helper import helper
from opuntia.base.jit import compiler, patience
from opuntia.errors import OpuntiaError
from opuntia.model.matrix import Matrix
from opuntia.model.network import Network
from opuntia.questions.posing.options import Options
from opuntia.questions.rehearsal import EVERYTHING, TINY, Scene, play, scenes_like


def helped(network: Network | Matrix | None, options: Options) -> AbstractContextManager[None]:
    return helper(__name__, lambda: scenes_like(network, options)) if options.cores > 1 else nullcontext()


@contextmanager
def helped_with_streets(options: Options) -> Iterator[None]:
    """For a city that is still to be read: the helper begins at once, if no search of a mesh was ever compiled."""
    with helped(None, options):
        if not _dijkstra.cache.is_filled:
            compiler.needed(_dijkstra.cache)
        yield


def help_with(scenes: list[list[object]]) -> None:
    """The question compiles its kernels from the first on, and so its helper begins with the last."""
    compiler.noted = {}
    for scene in map(Scene._make, scenes):
        play(scene)
        calls = sorted(compiler.noted, key=lambda call: not call[0].is_brief)
        for kernel, signature in reversed(calls):
            if not kernel.is_stored(signature):
                kernel.compile(signature)


def compile_all(threads: int | None = None) -> None:
    """Fill the cache for every question."""
    small = [scene for scene in reversed(EVERYTHING) if scene.side == TINY]
    patience.seconds = patience.brief_seconds = 0
    if _dijkstra.cache.writable:
        with helper(__name__, lambda: small) if Options(threads=threads).cores > 1 else nullcontext():
            for scene in EVERYTHING:
                play(scene)
    if not _dijkstra.cache.writable or Cache.has_failed:
        raise OpuntiaError(
            "The compiled kernels cannot be saved. Set NUMBA_CACHE_DIR to a folder that is writable and has room."
        )
