"""Arrays that hold either floats or exact numbers, and the infinity of each."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Places = NDArray[np.int32]
Indices = NDArray[np.int64]
Values = NDArray[Any]  # float64; complex128 for lines; object for exact numbers
Quantity = Any  # an entry of `Values`. The kernels are written once for all those kinds, which no one type spans


class Infinity:
    """Infinity for exact numbers. `math.inf` would turn them into floats, and overflow on the largest."""

    __slots__ = ()

    def __add__(self, other: object) -> Infinity:
        return self

    __radd__ = __sub__ = __mul__ = __rmul__ = __add__

    def __lt__(self, other: object) -> bool:
        return False

    def __le__(self, other: object) -> bool:
        return other is self

    def __gt__(self, other: object) -> bool:
        return other is not self

    def __ge__(self, other: object) -> bool:
        return True


INFINITY = Infinity()


def is_exact(values: Values) -> bool:
    return values.dtype.kind == "O"


def infinity(like: Values) -> Quantity:
    return INFINITY if is_exact(like) else like.dtype.type(math.inf)


def infinities(n: int, like: Values) -> Values:
    return np.full(n, infinity(like), like.dtype)


def places(n: int) -> Places:
    """Room for n places. Pages that a kernel never writes cost no memory."""
    return np.zeros(n, np.int32)


def frozen(array: Values) -> Values:
    """A read-only view, as a `Network` holds them. Numba compiles again for an array that differs in this."""
    view = array.view()
    view.setflags(write=False)
    return view


def greatest_product(a: Values, b: Values) -> tuple[int, float]:
    """Where it first is, and what. It goes by pieces, since fresh memory costs more than multiplying."""
    best = 0, 0.0
    for start in range(0, len(a), step := 2**14):
        products = a[start : start + step] * b[start : start + step]
        if products[at := int(products.argmax())] > best[1]:
            best = start + at, products.item(at)
    return best


def distinct(values: Places) -> Places:
    """In order. `np.unique` hashes first, which takes several times as long."""
    values = np.sort(values)
    return values[np.diff(values, prepend=-1) > 0]
