"""Quantities as lines in the cost, and comparisons that notice where they would flip.

Every quantity of a feasibility test is `offset + cost / weight`, where the weight is that of one client, with a
sign, or 0 for a constant. A line is kept as the complex number `offset + weight * 1j`: adding a length and changing
sign then need no code of their own, and any plain number is a constant line. Two sloped lines are never added.

A *judge* decides comparisons at one cost and records the nearest costs, on both sides, at which any of them flips.
Between those two the whole test takes the same branches.
"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import INFINITY, Quantity, Values, is_exact
from opuntia.base.jit import compiled_as, jitable
from opuntia.base.numbers import Number, as_fraction


class Flip(NamedTuple):
    """Where two lines cross: `cost / weight + gap == cost / other`. Two clients pin this cost, or one."""

    cost: Quantity
    gap: float = 0.0
    weight: float = 0.0
    other: float = 0.0

    def closed_form(self, noise: float) -> float:
        """The cost, rounded once. A sum of short decimals is taken for the decimal that it stands for.

        Between nearly equal weights their decimals say something else than their floats, and the floats are kept.
        """
        if self.weight == self.other:
            return float(self.cost)
        short = float(f"{self.gap:.12g}")
        gap = short if self.gap % 1 and abs(short - self.gap) <= noise * abs(short) else self.gap
        slopes = [1 / as_fraction(weight) if weight else 0 for weight in (self.weight, self.other)]
        cost = float(as_fraction(gap) / (slopes[1] - slopes[0]))
        return cost if abs(cost - self.cost) <= 2 * noise * self.cost else float(self.cost)


class Line:
    """The exact twin of a complex number that stands for a line."""

    __slots__ = ("imag", "real")

    def __init__(self, real: int, imag: int) -> None:
        self.real, self.imag = real, imag

    def __add__(self, length: int) -> Line:
        return Line(self.real + length, self.imag)

    __radd__ = __add__

    def __sub__(self, length: int) -> Line:
        return Line(self.real - length, self.imag)

    def __rsub__(self, length: int) -> Line:
        return Line(length - self.real, -self.imag)

    def __neg__(self) -> Line:
        return Line(-self.real, -self.imag)


def parts(lines: Values) -> tuple[Values, Values]:
    """The offsets and the signed weights of finite lines."""
    if not is_exact(lines):
        return lines.real, lines.imag
    return np.array([line.real for line in lines], object), np.array([line.imag for line in lines], object)


def value_at(lines: Values, cost: Number) -> Values:
    offset, weight = parts(lines)
    value = np.divide(np.asarray(cost), weight, where=weight != 0, out=np.zeros_like(offset))
    value += offset
    return value


# A float judge is an array: its cost, an interval (low, high) round that and the first flip met inside it, and the
# four numbers of the Flips below and above.
_COST, _LOW, _HIGH, _FIRST, _BELOW, _ABOVE = 0, 1, 2, 3, 4, 8


def float_judge(cost: float, low: float = 0.0, high: float = 0.0) -> Values:
    judge = np.zeros(_ABOVE + 4)
    judge[[_COST, _LOW, _HIGH, _ABOVE]] = cost, low, high, math.inf
    return judge


class ExactJudge:
    """A judge for `Line`s of integers, at `cost` or infinitely little below it. It divides nothing."""

    __slots__ = ("above", "below", "cost", "just_below")

    def __init__(self, cost: Fraction, just_below: bool = False) -> None:
        self.cost, self.just_below = cost.as_integer_ratio(), just_below
        self.below, self.above = (0, 1), (1, 0)

    def at_most(self, a: Quantity, b: Quantity) -> bool:
        if b is INFINITY or a is INFINITY:
            return b is INFINITY
        gap, x, y = a.real - b.real, a.imag, b.imag
        if x == y:
            return gap <= 0
        # b - a = cost * rise / run - gap
        rise, run = (x - y, x * y) if x and y else (1, y - x)
        rising = (rise > 0) == (run > 0)
        top, bottom = (gap * run, rise) if rise > 0 else (-gap * run, -rise)
        if top <= 0:
            return rising
        if top * self.cost[1] + self.just_below <= self.cost[0] * bottom:
            if top * self.below[1] > self.below[0] * bottom:
                self.below = top, bottom
            return rising
        if top * self.above[1] < self.above[0] * bottom:
            self.above = top, bottom
        return not rising


Judge = ExactJudge | Values


def flips(judge: Judge) -> tuple[Flip, Flip, float]:
    """The nearest flips below and above the judge's cost, and the first that it met inside (low, high), or 0."""
    if isinstance(judge, ExactJudge):
        return Flip(Fraction(*judge.below)), Flip(Fraction(*judge.above) if judge.above[1] else math.inf), 0.0
    return Flip(*judge[_BELOW:_ABOVE].tolist()), Flip(*judge[_ABOVE:].tolist()), judge.item(_FIRST)


@jitable
def crossing(gap: float, weight: float, other: float) -> tuple[float, bool]:
    """Where `cost / weight + gap` meets `cost / other`, and whether the second is the greater from there on."""
    run = weight * other / (weight - other) if weight != 0 and other != 0 else other - weight
    return gap * run, run > 0


def at_most(a: Quantity, b: Quantity, judge: Judge) -> bool:
    return judge.at_most(a, b) if isinstance(judge, ExactJudge) else _float_at_most(a, b, judge)


@compiled_as(at_most)
def _float_at_most(a: Quantity, b: Quantity, judge: Values) -> bool:
    if a.imag == b.imag or a.real == math.inf or b.real == math.inf:
        return a.real <= b.real
    return _judged(a.real - b.real, a.imag, b.imag, judge)


@jitable
def _judged(gap: float, weight: float, other: float, judge: Values) -> bool:
    root, rising = crossing(gap, weight, other)
    if judge[_BELOW] < root < judge[_ABOVE]:
        at = _BELOW if root <= judge[_COST] else _ABOVE
        judge[at], judge[at + 1], judge[at + 2], judge[at + 3] = root, gap, weight, other
        if judge[_LOW] < root < judge[_HIGH] and judge[_FIRST] == 0:
            judge[_FIRST] = root
    return (root <= judge[_COST]) == rising


@jitable
def lesser(a: Quantity, b: Quantity, judge: Judge) -> Quantity:
    return a if at_most(a, b, judge) else b
