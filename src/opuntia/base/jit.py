"""The one place that knows how kernels are compiled and cached.

A kernel takes flat arrays, scalars and named tuples of them, and allocates nothing. That keeps reference counting
out of its loops, and lets the same source run compiled on floats and uncompiled on exact numbers.
"""

from __future__ import annotations

import functools
import hashlib
import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeVar

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.extending import overload, register_jitable

from opuntia.base.collector import paused_collector

P = ParamSpec("P")
R = TypeVar("R")

_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_INLINED: Any = {**_OPTIONS, "forceinline": True}  # a call would copy whole named tuples of arrays
_log = logging.getLogger("opuntia")


def jitable(function: Callable[P, R]) -> Callable[P, R]:
    """Let kernels call `function`. To Python it stays a plain function."""
    return register_jitable(**_INLINED)(function)


def compiled_as(function: Callable[..., Any]) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Where a kernel calls `function`, compile the decorated function in its place."""

    def register(replacement: Callable[P, R]) -> Callable[P, R]:
        overload(function, jit_options=_INLINED, strict=False)(lambda *args: replacement)
        return replacement

    return register


def wide(place: Any) -> int:
    """A place as 64 bits. A `jitable` is compiled once for each mix of integer widths that it is called with."""
    return place


compiled_as(wide)(lambda place: np.int64(place))


class kernel(Generic[P, R]):
    """A function that runs compiled, without the GIL; or as Python, if an argument is an array of objects."""

    def __init__(self, function: Callable[P, R]) -> None:
        self.function = function
        functools.update_wrapper(self, function)

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        if _holds_objects(args):
            return _run_on_lists(self.function, args)
        if getattr(self._compiled, "overloads", True):
            return self._compiled(*args)
        with paused_collector():  # the first call compiles
            return self._compiled(*args)

    @functools.cached_property
    def _compiled(self) -> Any:
        dispatcher: Any = numba.njit(nogil=True, **_OPTIONS)(self.function)
        if not numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
            try:
                dispatcher._cache = _Cache(self.function)
            except RuntimeError:
                _say(logging.WARNING, "No cache folder is writable, so every run compiles. Set NUMBA_CACHE_DIR to one.")
        return dispatcher


def _holds_objects(value: Any) -> bool:
    if isinstance(value, tuple):
        return any(map(_holds_objects, value))
    return isinstance(value, np.ndarray) and value.dtype.kind == "O"


def _run_on_lists(function: Callable[..., R], args: tuple[Any, ...]) -> R:
    """Python indexes lists several times faster than arrays, and their integers cannot overflow."""
    copies: dict[int, tuple[np.ndarray, list[Any]]] = {}

    def listed(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            return copies.setdefault(id(value), (value, value.tolist()))[1]
        return type(value)(*map(listed, value)) if hasattr(value, "_fields") else value

    result = function(*map(listed, args))
    for array, items in copies.values():
        if array.flags.writeable:
            array[:] = np.fromiter(items, array.dtype, len(items))
    return result


class _Cache(FunctionCache):
    """Numba's cache, keyed on all kernel sources: its own key misses a change to a callee in another file."""

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        return super()._index_key(sig, codegen), _sources_digest(), numba.config.BOUNDSCHECK  # type: ignore[attr-defined]

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Numba would first import all that its compiler knows, which doubles the start-up of a small run.
        rtsys.initialize(target_context)
        try:
            found = self._load_overload(sig, target_context)
        except Exception:  # a damaged or unreadable cache costs only time
            found = None
        if found is None:
            _say(logging.INFO, "Compiling kernels for this machine. It takes some seconds, and only the first time.")
        return found

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception as error:
            _say(logging.WARNING, f"Compiled kernels could not be cached in {self.cache_path}: {type(error).__name__}.")


@functools.cache
def _sources_digest() -> str:
    sources = (path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py")))
    return hashlib.sha256(b"".join(text for text in sources if b"opuntia.base.jit import" in text)).hexdigest()


@functools.cache
def _say(level: int, message: str) -> None:
    """Log each message once."""
    _log.log(level, message)
