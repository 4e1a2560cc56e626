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
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass
from types import FunctionType
from typing import Any, Generic, ParamSpec, TypeVar, cast

import numba
import numpy as np
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.typing import Signature as Typed
from numba.extending import intrinsic, overload, register_jitable

from opuntia.base.cache import Cache, Signature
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
        self.function, self.is_brief, self._seconds = function, False, 0.0
        functools.update_wrapper(self, function)

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        if getattr(self._compiled, "overloads", True):
            return self._compiled(*args)
        if self._may_wait(args):
            start = time.thread_time()
            # Where Python raises, compiled code has an infinity. The arrays are still untouched.
            with suppress(ArithmeticError), compiler.awaited() if patience.seconds <= 0 else nullcontext():
                result = _run_on_lists(self.function, args)
                self._seconds += (taken := time.thread_time() - start)
                patience.seconds -= taken
                return result
        self.compile(_signature(args))
        return self._compiled(*args)

    def _may_wait(self, args: tuple[object, ...]) -> bool:
        """Whether this call is to run as Python."""
        if compiler.noted is not None:
            compiler.noted[cast("kernel[..., object]", self), _signature(args)] = None
            return True
        if self._is_cached:
            return False
        if (entries := _longest(args)) > patience.entries:
            patience.seconds = 0
        if patience.seconds > 0:
            return True
        compiler.needed(self.cache)
        is_cheap = self.is_brief and entries <= patience.brief_entries and self._seconds < patience.brief_seconds
        return is_cheap and not self.is_stored(_signature(args)) and self.cache.can_wait

    def compile(self, signature: Signature) -> None:
        """Or load it from the cache."""
        is_new = not self.is_stored(signature)
        with paused_collector(), compiler.awaited() if is_new else nullcontext():
            self._compiled.compile(signature)

    def is_stored(self, signature: Signature) -> bool:
        return self.cache.holds(signature, self._compiled.targetctx)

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


def brief(marked: kernel[P, R]) -> kernel[P, R]:
    """Mark a kernel in which a city's question spends only milliseconds. The first run need not compile it."""
    marked.is_brief = True
    return marked


@dataclass
class _Patience:
    """Kernels that are not yet compiled run as Python, until they have taken `seconds` or met a longer array."""

    seconds: float = 2.0  # a fifth of what compiling takes
    entries: int = 12_000
    brief_seconds: float = 1.2  # for each brief kernel after that: about what it takes to compile one
    brief_entries: int = 60_000


class _Compiler:
    """Times the waits for compiled code, so that the clock of a search can stand still for them.

    While calls are `noted`, all kernels run as Python.
    """

    def __init__(self) -> None:
        self.call_help: Callable[[], None] | None = None
        self.noted: dict[tuple[kernel[..., object], Signature], None] | None = None
        self._time, self._threads, self._lock = (0.0, math.inf), 0, threading.Lock()

    @property
    def seconds(self) -> float:
        before, since = self._time
        return before if since == math.inf else before + time.monotonic() - since

    def needed(self, cache: Cache) -> None:
        _announce()
        if cache.writable and (call_help := self.call_help):
            call_help()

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


def _signature(args: tuple[object, ...]) -> Signature:
    return tuple(map(numba.typeof, args))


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
