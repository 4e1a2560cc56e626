"""The one place that knows how kernels are compiled.

A kernel takes flat arrays, scalars and named tuples of them, and allocates nothing. That keeps reference counting
out of its loops, and lets the same source run compiled on floats and uncompiled on exact numbers.
"""

from __future__ import annotations

import functools
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, Generic, ParamSpec, TypeVar

import numba
import numpy as np
from numba.core import cgutils
from numba.extending import intrinsic, overload, register_jitable

from opuntia.base.cache import cache_for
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


def compiled_as(function: Callable[..., Any]) -> Callable[[Callable[P, R]], Callable[P, R]]:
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


def prefetch(array: Any, place: int) -> None:
    """Ask the processor for an entry that will soon be read."""


@intrinsic
def _prefetch(typing: Any, array: Any, place: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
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
        if patience.seconds > 0 and not self._is_cached:
            if _longest(args) <= patience.entries:
                # Where Python raises, compiled code has an infinity. The arrays are still untouched.
                with patience.spent(), suppress(ArithmeticError):
                    return _run_on_lists(self.function, args)
            patience.seconds = 0
        start = time.monotonic()
        with paused_collector():  # the first call compiles
            result = self._compiled(*args)
        patience.compiling += time.monotonic() - start
        return result

    @functools.cached_property
    def _compiled(self) -> Any:
        dispatcher: Any = numba.njit(nogil=True, **_OPTIONS)(self.function)
        if not numba.config.DISABLE_JIT and (cache := cache_for(self.function)):  # type: ignore[attr-defined]
            dispatcher._cache = cache
        return dispatcher

    @functools.cached_property
    def _is_cached(self) -> bool:
        return getattr(self._compiled._cache, "is_filled", False)


class generic_kernel(kernel[P, R]):
    """A kernel that also takes exact numbers. On arrays of objects it runs as Python."""

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        return _run_on_lists(self.function, args) if _holds_objects(args) else super().__call__(*args, **kwargs)


@dataclass
class _Patience:
    """Kernels that are not yet compiled run as Python, until they have taken `seconds` or met a longer array."""

    seconds: float = 2.0  # a fifth of what compiling takes
    entries: int = 12_000
    compiling: float = 0.0  # seconds so far, which are no sign of a long search

    @contextmanager
    def spent(self) -> Iterator[None]:
        start = time.thread_time()
        yield
        self.seconds -= time.thread_time() - start


patience = _Patience()


def _longest(value: Any) -> int:
    if isinstance(value, tuple):
        return max(map(_longest, value), default=0)
    return value.size if isinstance(value, np.ndarray) else 0


def _holds_objects(values: tuple[Any, ...]) -> bool:
    for value in values:
        if value.dtype.hasobject if type(value) is np.ndarray else isinstance(value, tuple) and _holds_objects(value):
            return True
    return False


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
