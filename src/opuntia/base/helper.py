"""A second process that compiles into the cache, since Numba compiles on one thread at a time.

Only the cache passes between the two and neither waits for the other, so that a helper's failure costs only time.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import numba

from opuntia.base.jit import compiler

# Its input ends when this process does, however that comes about. The user's script is never imported.
_PROGRAM = """
import sys
sys.path[:] = sys.argv[3:]
import gc, importlib, json, os, threading
threading.Thread(target=lambda: (os.read(0, 1), os._exit(0)), daemon=True).start()
gc.disable()
importlib.import_module(sys.argv[1]).help_with(json.loads(sys.argv[2]))
os._exit(0)
"""
_only_one = threading.Lock()


@contextmanager
def helper(module: str, task: Callable[[], object]) -> Iterator[None]:
    """Once `compiler.needed` is called in this block, the module's `help_with(task())` runs beside it until it ends."""
    if not _may_start() or not _only_one.acquire(blocking=False):
        yield
        return
    started: list[subprocess.Popen[bytes]] = []
    first = threading.Lock()

    def start() -> None:
        if first.acquire(blocking=False):
            with suppress(Exception):
                started.append(_started(module, json.dumps(task())))

    try:
        compiler.call_help = start
        yield
    finally:
        compiler.call_help = None
        _only_one.release()
        for process in started:
            with process:
                process.kill()


def _may_start() -> bool:
    """A frozen or embedding program would start itself again, and a pool of workers has no idle core."""
    pools = sys.modules.get("multiprocessing")
    is_python = os.path.basename(sys.executable or "").lower().startswith("python")
    return is_python and not getattr(sys, "frozen", False) and not (pools and pools.parent_process())


def _started(module: str, task: str) -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-c", _PROGRAM, module, task, *map(str, sys.path)],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"NUMBA_CACHE_DIR": vars(numba.config)["CACHE_DIR"], "OPENBLAS_NUM_THREADS": "1"},
    )
