"""The one place that knows how kernels are compiled.

A kernel takes flat arrays, scalars and named tuples of them, and allocates nothing. That keeps reference counting
out of its loops, and lets the same source run compiled on floats and uncompiled on exact numbers.
"""

from __future__ import annotations

import functools
import logging
import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from types import FunctionType
from typing import Any, Generic, ParamSpec, TypeVar, cast

import numba
import numpy as np
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.typing import Signature as Typed
from numba.extending import intrinsic, overload, register_jitable

from opuntia.base.cache import Cache
from opuntia.base.collector import paused_collector

P = ParamSpec("P")
R = TypeVar("R")

_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_INLINED: Any = {**_OPTIONS, "forceinline": True}  # a call would copy whole named tuples of arrays


def jitable(function: Callable[P, R]) -> Callable[P, R]:
    """Let kernels call `function`. To Python it stays a plain function."""
    return register_jitable(**_INLINED)(function)


def shared(function: Callable[P, R]) -> Callable[P, R]:
    """As `jitable`, for a function that does enough work to be called rather than copied into each caller."""
    return register_jitable(**_OPTIONS)(function)


def compiled_as(function: Callable[..., object]) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Where a kernel calls `function`, compile the decorated function in its place."""

    def register(replacement: Callable[P, R]) -> Callable[P, R]:
        overload(function, jit_options=_INLINED, strict=False)(lambda *args: replacement)
        return replacement

    return register


def wide(place: Any) -> int:
    """A place as 64 bits. A `jitable` is compiled once for each mix of integer widths that it is called with."""
    return place


def unsigned(place: Any) -> int:
    """A place that is not negative, so that indexing need not look. Adding a signed integer makes it a float."""
    return place


def prefetch(array: object, place: int) -> None:
    """Ask the processor for an entry that will soon be read."""


@intrinsic
def _prefetch(typer: object, array: numba.types.Array, place: object) -> tuple[object, object]:
    def generate(
        context: BaseContext, builder: cgutils.ir.IRBuilder, signature: Typed, args: tuple[object, ...]
    ) -> object:
        data = context.make_array(signature.args[0])(context, builder, args[0]).data
        address, word = builder.bitcast(builder.gep(data, [args[1]]), cgutils.voidptr_t), cgutils.int32_t
        kind = cgutils.ir.FunctionType(cgutils.ir.VoidType(), [address.type, word, word, word])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        builder.call(hint, [address, word(0), word(3), word(1)])  # to read, to keep, data
        return context.get_dummy_value()

    return numba.void(array, numba.int64), generate


compiled_as(prefetch)(lambda array, place: _prefetch(array, place))  # type: ignore[call-arg]
compiled_as(wide)(lambda place: np.int64(place))
compiled_as(unsigned)(lambda place: np.uint64(place))


class kernel(Generic[P, R]):
    """A function that runs compiled, without the GIL; or as Python while the work is small."""

    def __init__(self, function: Callable[P, R]) -> None:
        self.function = function
        functools.update_wrapper(self, function)

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        if getattr(self._compiled, "overloads", True):
            return self._compiled(*args)
        if not self._is_cached and _longest(args) > patience.entries:
            patience.seconds = 0
        with compiler.awaited():
            if not self._is_cached and patience.seconds > 0:
                start = time.thread_time()
                # Where Python raises, compiled code has an infinity. The arrays are still untouched.
                with suppress(ArithmeticError):
                    result = _run_on_lists(self.function, args)
                    patience.seconds -= time.thread_time() - start
                    return result
            if not self._is_cached:
                _announce()
            with paused_collector():
                self._compiled.compile(tuple(map(numba.typeof, args)))
        return self._compiled(*args)

    @functools.cached_property
    def cache(self) -> Cache:
        return Cache(cast(FunctionType, self.function))

    @functools.cached_property
    def _compiled(self) -> Any:
        dispatcher = numba.njit(nogil=True, **_OPTIONS)(self.function)
        vars(dispatcher)["_cache"] = self.cache
        return dispatcher

    @functools.cached_property
    def _is_cached(self) -> bool:
        return self.cache.is_filled


class generic_kernel(kernel[P, R]):
    """A kernel that also takes exact numbers. On arrays of objects it runs as Python."""

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        return _run_on_lists(self.function, args) if _holds_objects(args) else super().__call__(*args, **kwargs)


@dataclass
class _Patience:
    """Kernels that are not yet compiled run as Python, until they have taken `seconds` or met a longer array."""

    seconds: float = 2.0  # a fifth of what compiling takes
    entries: int = 12_000


class _Compiler:
    """Times the waits for compiled code, so that the clock of a search can stand still for them."""

    def __init__(self) -> None:
        self._time, self._threads, self._lock = (0.0, math.inf), 0, threading.Lock()

    @property
    def seconds(self) -> float:
        before, since = self._time
        return before if since == math.inf else before + time.monotonic() - since

    @contextmanager
    def awaited(self) -> Iterator[None]:
        try:
            self._count(1)
            yield
        finally:
            self._count(-1)

    def _count(self, threads: int) -> None:
        with self._lock:
            self._threads += threads
            self._time = self.seconds, time.monotonic() if self._threads > 0 else math.inf


patience, compiler = _Patience(), _Compiler()


@functools.cache
def _announce() -> None:
    logging.getLogger("opuntia").info(
        "Compiling kernels for this machine. It takes some seconds, only the first time, and no time limit counts them."
    )


def _longest(value: object) -> int:
    if isinstance(value, tuple):
        return max(map(_longest, value), default=0)
    return value.size if isinstance(value, np.ndarray) else 0


def _holds_objects(values: tuple[object, ...]) -> bool:
    for value in values:
        if value.dtype.hasobject if type(value) is np.ndarray else isinstance(value, tuple) and _holds_objects(value):
            return True
    return False


def _run_on_lists(function: Callable[..., R], args: tuple[object, ...]) -> R:
    """Python indexes lists several times faster than arrays, and their integers cannot overflow."""
    copies: dict[int, tuple[np.ndarray, list[object]]] = {}

    def listed(value: Any) -> object:
        if isinstance(value, np.ndarray):
            return copies.setdefault(id(value), (value, value.tolist()))[1]
        return type(value)(*map(listed, value)) if hasattr(value, "_fields") else value

    result = function(*map(listed, args))
    for array, items in copies.values():
        if array.flags.writeable:
            array[:] = np.fromiter(items, array.dtype, len(items))
    return result
