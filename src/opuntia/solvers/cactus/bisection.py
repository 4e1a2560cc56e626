"""The optimal cost on a cactus of floats, by a search over the feasibility test.

Three things keep the sweeps few and cheap. The next cost is interpolated on the count of centers. The cactus
shrinks as the bracket narrows. And near the end, sweeps on lines jump to where a comparison flips, which also
names the clients that pin the optimum.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from opuntia.base.aside import aside
from opuntia.base.watch import Watch
from opuntia.solvers.cactus.bracket import GUESSES, Bracket, End
from opuntia.solvers.cactus.compaction import compact
from opuntia.solvers.cactus.lines import Flip
from opuntia.solvers.cactus.model import Cactus, closing_lengths
from opuntia.solvers.cactus.precision import noise
from opuntia.solvers.cactus.problem import Problem, ceiling, floor
from opuntia.solvers.cactus.ring import even_ring
from opuntia.solvers.cactus.shrink import shrink
from opuntia.solvers.cactus.sweep import Sweeper


class _Tuning(NamedTuple):
    large: int = 5_000  # vertices; a smaller cactus is swept faster than it is shrunk
    pairs: int = 300_000  # vertices, from which a cactus that shrinks no more is tested at two costs at once
    kept: float = 0.9  # of the vertices: a shrunk cactus with more is not worth its memory, unless clients are few
    few_clients: float = 0.5  # of the vertices
    each_center: int = 10  # vertices, below which shrinking again gains too little
    success: float = 0.6  # of the vertices. With fewer left, it shrinks again at a bracket so many times `narrower`,
    narrower: int = 8
    much_narrower: int = 100  # and else at this, if the bracket was still `wide`
    wide: float = 0.05
    beyond_flips: int = 16  # lines pay in a bracket so many times the last distance between flips,
    lines_again: int = 1000  # or so many times narrower than at their last try
    first_step: float = 1 / 8  # of an edge, above the bound from centers anywhere


TUNING = _Tuning()
_PRESOLVING_TESTS = 8
_MOST_TESTS = 300  # of one bracket: several times what it takes, unless rounding spoils the tests


class Bounds(NamedTuple):
    """Where a search has left the optimum for each of `ks`. Nothing rests on this until it is confirmed."""

    ks: Sequence[int]
    low: float
    high: float


def bisect(problem: Problem, ks: Sequence[int], watch: Watch, reached: float) -> Iterator[Bounds]:
    """The optimum for each of the sorted, feasible `ks`, which all reach `reached`. Each test serves them all."""
    cactus, error = problem.cactus, noise(problem.cactus)
    low = _lowest(cactus, error, watch, ks[-1])
    if plenty := [k for k in ks if k >= low.centers]:
        yield Bounds(plenty, low.cost, low.cost)
    ks = [k for k in ks if k < low.centers]
    ring = even_ring(cactus) if ks and len(cactus.weight) >= TUNING.large else None
    while ring and ks and not watch.expired:
        cost = ring.optimum(ks[0]).closed_form(error)
        yield Bounds([ks.pop(0)], cost, cost)
    if ks:
        yield from _close([_opened(problem, ks, low, reached, error)], error, watch)


def presolved(problem: Problem, k: int, watch: Watch) -> tuple[Cactus, float, float]:
    """In O(n): a cost that k centers fail, one that they reach, and a cactus that does for all between."""
    cactus, error = problem.cactus, noise(problem.cactus)
    if len(cactus.weight) < TUNING.large or (low := _lowest(cactus, error, watch, k)).centers <= k:
        return cactus, 0.0, ceiling(problem)
    bracket = _opened(problem, [k], low, math.inf, error)
    while bracket.width > GUESSES.narrow and len(bracket.widths) < _PRESOLVING_TESTS:
        watch.check()
        (bracket,) = _split(bracket, error, 1)
        watch.tested(k, bracket.low.cost, bracket.high.cost)
    _shrink(bracket, error)
    return bracket.sweeper.cactus, bracket.low.cost * (1 - 3 * error), bracket.high.cost * (1 + 3 * error)


def _opened(problem: Problem, ks: Sequence[int], low: End, reached: float, error: float) -> Bracket:
    cactus = problem.cactus
    high = min(End(ceiling(problem) * (1 + error), min(cactus.roots, ks[0])), End(reached, ks[0]))
    length = cactus.length.sum() + closing_lengths(cactus).sum()
    even = float(cactus.weight.max() * length) * (1 + 2 * error) / max(2 * ks[len(ks) // 2], 1)
    return Bracket(ks, low, high, Sweeper(cactus), even)


def _lowest(cactus: Cactus, error: float, watch: Watch, k: int) -> End:
    """The least cost that any number of centers reaches, and how many that takes."""
    client, least = floor(cactus)
    cost = float(least)
    if cost == 0:
        waiting = cactus.weight > 0
        return End(0.0, int(np.count_nonzero(waiting & (cactus.built > 0) if len(cactus.built) else waiting)))
    weight = float(cactus.weight[client])
    cost = Flip(cost, cost / weight, 0.0, weight).closed_form(error)
    watch.tested(k, cost, math.inf)
    return End(cost, Sweeper(cactus).on_numbers(cost * (1 + error))[0])


def _close(brackets: list[Bracket], error: float, watch: Watch) -> Iterator[Bounds]:
    """Out of time, it still goes on until each cost is within a factor of 2 of its bound."""
    while brackets:
        bracket = brackets.pop()
        if bracket.width <= 2 * error:
            cost = _pin(bracket, error).closed_form(error)
            yield Bounds(bracket.ks, cost, cost)
        elif len(bracket.widths) > _MOST_TESTS:
            yield Bounds(bracket.ks, 0.0, bracket.high.cost)  # which leaves it to exact arithmetic
        elif watch.expired and bracket.width <= math.log(1.999):
            yield Bounds(bracket.ks, bracket.low.cost, bracket.high.cost)
        else:
            try:
                _shrink(bracket, error)
                _relax(bracket, error)
                sides = _split(bracket, error, watch.threads)
                watch.tested(sides[-1].ks[0], sides[-1].low.cost, sides[-1].high.cost)
            except KeyboardInterrupt:
                if watch.interrupted or bracket.width > math.log(2):  # far from an answer, or asked twice
                    raise
                watch.interrupted, sides = True, [bracket]
            brackets += sides


def _pin(bracket: Bracket, error: float) -> Flip:
    """The flip in a closed bracket, on whichever side of it rounding has put it."""
    if pin := bracket.high.pin or bracket.low.pin:
        return pin
    cost = bracket.high.cost
    swept = bracket.sweeper.on_lines(cost)
    pin = min(swept.below, swept.above, key=lambda flip: abs(flip.cost - cost))
    return pin if abs(pin.cost - cost) <= 8 * error * cost else Flip(cost)


def _shrink(bracket: Bracket, error: float) -> None:
    cactus, width = bracket.sweeper.cactus, bracket.width
    if width > bracket.shrink_at or len(cactus.weight) < TUNING.large:
        return
    bracket.sweeper, bracket.twin = Sweeper(cactus), None  # a new one holds no memory until it sweeps
    small = shrink(cactus, bracket.low.cost * (1 - 4 * error), bracket.high.cost * (1 + 4 * error))
    if len(small.weight) < TUNING.kept * len(cactus.weight) or _has_few_clients(small):
        bracket.sweeper = Sweeper(small)
    has_spare = bracket.ks[0] * TUNING.each_center < len(small.weight)
    if has_spare and len(small.weight) < TUNING.success * len(cactus.weight):
        bracket.shrink_at = width / TUNING.narrower
    else:
        bracket.shrink_at = width / TUNING.much_narrower if has_spare and width > TUNING.wide else -1.0


def _has_few_clients(cactus: Cactus) -> bool:
    return bool(np.count_nonzero(cactus.weight) < TUNING.few_clients * len(cactus.weight))


def _relax(bracket: Bracket, error: float) -> None:
    """Sites keep a cactus large. Without them it is small, and its optimum is a bound that is about one edge short."""
    cactus, low, high = bracket.sweeper.cactus, bracket.low, bracket.high
    n = len(cactus.weight)
    is_kept_large = len(cactus.site) and n >= TUNING.large
    is_due = not bracket.relaxed and len(bracket.ks) == 1 and bracket.width <= GUESSES.narrow
    if not (is_kept_large and is_due):
        return
    bracket.relaxed = True
    edge = float(cactus.weight.max() * cactus.length.sum()) / n / low.cost
    if edge * bracket.ks[0] > 1 or not _has_few_clients(cactus):  # the count of centers tells as much
        return
    anywhere = Sweeper(compact(cactus._replace(site=cactus.site[:0], open=cactus.open[:0]), cactus.weight))
    count = anywhere.on_numbers(low.cost)[0]
    if count > bracket.ks[0]:
        relaxed = Bracket(bracket.ks, End(low.cost, count), End(high.cost, high.centers), anywhere)
        cost = next(_close([relaxed], error, inner := Watch())).low * (1 - 8 * error)
        if inner.interrupted:
            raise KeyboardInterrupt
        if cost > low.cost:
            bracket.low, bracket.even, bracket.step = End(cost, bracket.ks[0] + 1), 0.0, edge * TUNING.first_step


def _split(bracket: Bracket, error: float, threads: int) -> list[Bracket]:
    """Run one test or a pair, and return what is left of the bracket on each side.

    The second of a pair counts only if the first leaves it open, so that one thread need not always make it.
    """
    cactus, on_lines = bracket.sweeper.cactus, bracket.wants_lines
    stays_large = bracket.shrink_at < 0 and len(cactus.weight) >= TUNING.pairs
    first, *second = bracket.probes(in_pairs=stays_large and len(bracket.ks) == 1)
    bracket.widths = (*bracket.widths, bracket.width)
    if not second:
        return _sides(bracket, _tested(bracket.sweeper, first, on_lines), error)
    twin = bracket.twin = bracket.twin or Sweeper(cactus)
    later = aside(lambda: _tested(twin, second[0], on_lines), len(cactus.weight), threads)
    (side,) = _sides(bracket, _tested(bracket.sweeper, first, on_lines), error)
    if side.low.cost < second[0] < side.high.cost:
        return _sides(side, later(), error)
    if threads > 1:
        later()  # the twin must be idle before its next sweep
    return [side]


class _Tested(NamedTuple):
    cost: float
    centers: int
    flips: tuple[Flip, Flip] | None = None


def _tested(sweeper: Sweeper, cost: float, on_lines: bool) -> _Tested:
    if not on_lines:
        return _Tested(cost, sweeper.on_numbers(cost)[0])
    swept = sweeper.on_lines(cost)
    return _Tested(cost, swept.count, (swept.below, swept.above))


def _sides(bracket: Bracket, tested: _Tested, error: float) -> list[Bracket]:
    (cost, count, flips), low, high = tested, bracket.low, bracket.high
    as_high = as_low = End(cost, count)
    if flips:
        below, above = flips
        # A flip outside the bracket pins nothing in it.
        as_high = End(max(below.cost, low.cost), count, below if below.cost >= low.cost * (1 - 2 * error) else None)
        as_low = End(min(above.cost, high.cost), count, above if above.cost <= high.cost * (1 + 2 * error) else None)
        between = (above.cost - below.cost) / cost
        bracket.lines_at = max(TUNING.beyond_flips * between, min(bracket.width, 1) / TUNING.lines_again)
    sides = (
        ([k for k in bracket.ks if k < count], as_low, high),
        ([k for k in bracket.ks if k >= count], low, as_high),
    )
    return [replace(bracket, ks=ks, low=a, high=b) for ks, a, b in sides if ks]
