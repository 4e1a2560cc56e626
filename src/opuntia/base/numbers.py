"""Lengths, weights and costs: checking them, and their exact values."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from typing import TypeGuard

import numpy as np
from numpy.typing import NDArray

from opuntia.base.arrays import Quantity, Values
from opuntia.errors import InputError

Number = float | Fraction

# Products and quotients of two or three such numbers, summed over any network, stay inside float64.
SMALLEST, LARGEST = 1e-100, 1e100


def as_fraction(value: Quantity) -> Fraction:
    """The exact value of a number. A float counts as its shortest decimal, so 0.1 is 1/10."""
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    return Fraction(value if isinstance(value, Decimal) else Decimal(repr(float(value))))


def is_number(value: object) -> TypeGuard[float]:
    return isinstance(value, Real | Decimal)


def fault_of(value: object) -> str | None:
    """Why `value` cannot be a length or a weight, or None if it can."""
    if value is None:
        return "is missing"
    if not is_number(value):
        return f"is {value!r}, which is not a number"
    if value != value:
        return "is missing (NaN)"
    if value < 0:
        return f"is negative ({value})"
    if value == math.inf:
        return "is infinite"
    if value != 0 and not SMALLEST <= value <= LARGEST:
        return f"is outside the supported range of {SMALLEST:g} to {LARGEST:g}"
    return None


def checked(values: object, name: str, where: Callable[[int], str]) -> tuple[NDArray[np.float64], dict[int, Fraction]]:
    """A fresh float array of lengths or weights, and the exact value of each that its float does not spell."""
    array = as_vector(values, name)

    def refuse_if_bad(place: int, value: object) -> None:
        if fault := fault_of(value):
            raise InputError(f"{where(place)}: the {name} {fault}. Give a finite number that is 0 or more.")

    exact: dict[int, Fraction] = {}
    if array.dtype.kind in "fb" or (array.dtype.kind in "iu" and array.max(initial=0) <= 2**53):
        floats = array.astype(np.float64)
        if len(floats) and not (floats.min() >= SMALLEST and floats.max() <= LARGEST):
            for place in np.flatnonzero(~((floats >= SMALLEST) & (floats <= LARGEST)) & (floats != 0))[:1]:
                refuse_if_bad(int(place), array[place].item())
            floats += 0.0  # -0.0 becomes 0.0
        return floats, exact
    items = array.tolist()
    for place, value in enumerate(items):
        refuse_if_bad(place, value)
        if not isinstance(value, float) and as_fraction(value) != as_fraction(float(value)):
            exact[place] = as_fraction(value)
    return np.array([float(value) for value in items], np.float64) + 0.0, exact


def as_vector(values: object, name: str) -> Values:
    """`values` as a one-dimensional array, without turning numbers into text or large integers into floats."""
    try:
        array = np.asarray(values)
    except (ValueError, OverflowError):
        array = np.empty((0, 0))
    if array.ndim != 1:
        raise InputError(f"{name} must be a flat sequence of numbers.")
    if isinstance(values, np.ndarray) and np.ma.is_masked(values):
        return np.array(values.tolist(), object)
    if isinstance(values, list | tuple) and (array.dtype.kind in "US" or (array.dtype.kind == "f" and _huge(array))):
        return np.array(values, object)
    return array


def _huge(array: Values) -> bool:
    return bool((array >= 2**53).any())


def as_integers(floats: NDArray[np.float64], exact: Mapping[int, Fraction]) -> tuple[NDArray[np.object_], int]:
    """Python integers and one denominator, whose quotients are the exact values."""
    if not exact and floats.max(initial=0) < 2**53 and (floats == np.floor(floats)).all():
        return floats.astype(np.int64).astype(object), 1
    distinct, which = np.unique(floats, return_inverse=True)
    ratios = [Decimal(repr(value)).as_integer_ratio() for value in distinct.tolist()]
    scale = math.lcm(*{below for _, below in ratios}, *{value.denominator for value in exact.values()})
    integers = np.array([above * (scale // below) for above, below in ratios], object)[which]
    for place, value in exact.items():
        integers[place] = int(value * scale)
    return integers, scale


def common_unit(values: Values) -> float:
    """A number of which all these positive values are whole multiples but for rounding, or 0 if none is found."""
    for unit in (*(10.0**-digits for digits in range(10)), float(values.min())):
        whole = np.round(times := values / unit)
        if whole.sum() < 2**51 and (abs(times - whole) <= 1e-15 * times).all():
            return unit * int(np.gcd.reduce(whole.astype(np.int64)))
    return 0.0


def ranks(floats: NDArray[np.float64], exact: Mapping[int, Fraction]) -> NDArray[np.float64]:
    """Numbers in the order of the exact values, and 0 where those are. No common denominator is needed for that."""
    distinct, which = np.unique(np.append(floats, 0.0), return_inverse=True)
    rank = which[:-1].astype(np.float64)
    alike: dict[int, list[int]] = {}
    for place in exact:
        alike.setdefault(int(which[place]), []).append(place)
    for group, members in alike.items():
        plain = as_fraction(distinct[group])
        order = {value: i for i, value in enumerate(sorted({plain, *(exact[place] for place in members)}))}
        for place in members:
            rank[place] += (order[exact[place]] - order[plain]) / (2 * len(order))
    return rank
