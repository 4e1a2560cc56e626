"""The feasibility test (paper, section 3): the fewest centers that reach a cost, in one linear pass."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import INFINITY, Quantity, Values, infinity, is_exact
from opuntia.base.jit import generic_kernel, jitable, kernel
from opuntia.solvers.cactus.cycle import Centers, Scratch, State, fold_cycle, scratch_for
from opuntia.solvers.cactus.lines import ExactJudge, Flip, Judge, Line, at_most, flips, float_judge, lesser
from opuntia.solvers.cactus.model import Cactus, has_cycles

OUT_OF_REACH = 2**62  # the count when some client has no allowed site within its reach
_IDLE_JUDGE = float_judge(0.0)  # plain numbers never ask it


class Swept(NamedTuple):
    """A sweep on lines. Its count, centers and state hold for every cost from `below` up to `above`."""

    count: int  # type: ignore[assignment]
    below: Flip
    above: Flip
    unsettled: float  # where the first comparison flips that does so inside the interval asked about; else 0
    centers: Centers
    state: State


class _Room(NamedTuple):
    state: State
    centers: Centers
    scratch: Scratch


class Sweeper:
    """Runs feasibility tests on one cactus. It reuses its arrays, so a result lasts until the next test.

    The vertices of a meshed core get no centers: their `need` and `have` are left in the state.
    """

    def __init__(self, cactus: Cactus) -> None:
        self.cactus = cactus
        n, dtype = len(cactus.weight), object if is_exact(cactus.weight) else np.complex128
        need, have, shift = (np.empty(n, dtype) for _ in range(3))
        state, centers = State(need, have, infinity(need)), Centers(np.empty(n, np.int32), np.empty(n, np.int32), shift)
        self._lines = self._last = _Room(state, centers, scratch_for(cactus, dtype))

    def on_numbers(self, cost: float) -> tuple[int, State]:
        """The fewest centers that reach `cost`, on a cactus of floats. Plain numbers need no judge."""
        _start_numbers(self.cactus.weight, self.cactus.built, cost, state := self._numbers.state)
        return self._count(self._numbers, _IDLE_JUDGE), state

    def on_needs(self, need: Values, have: Values) -> tuple[int, State]:
        """The same test, from where another has left off."""
        state = self._numbers.state
        state.need[:], state.have[:] = need, have
        return self._count(self._numbers, _IDLE_JUDGE), state

    @cached_property
    def _numbers(self) -> _Room:
        """In the first half of the lines' memory."""
        state, centers, scratch = self._lines
        need, have, shift, reach = (
            lines.view(np.float64)[: len(lines)] for lines in (*state[:2], centers.shift, scratch.intervals.reach)
        )
        scratch = scratch._replace(intervals=scratch.intervals._replace(reach=reach))
        return _Room(State(need, have, np.inf), centers._replace(shift=shift), scratch)

    def _count(self, room: _Room, judge: Judge) -> int:
        state, centers, scratch = self._last = room
        if has_cycles(self.cactus):
            return _sweep_cactus(self.cactus, state, scratch, centers, judge)
        return _sweep_forest(self.cactus, state, centers, judge)

    def on_lines(self, cost: Quantity, low: float = 0.0, high: float = 0.0, just_below: bool = False) -> Swept:
        """The same test with every quantity a line in the cost.

        Floats can be asked about the interval (low, high) round the cost, and exact numbers `just_below` it.
        """
        cactus, state = self.cactus, self._lines.state
        judge: Judge
        if is_exact(cactus.weight):
            judge = ExactJudge(cost, just_below)
            state.need[:] = [Line(0, weight) if weight else INFINITY for weight in cactus.weight]
            state.have[:] = cactus.built if len(cactus.built) else INFINITY
        else:
            judge = float_judge(cost, low, high)
            _start_lines(cactus.weight, cactus.built, state)
        count = self._count(self._lines, judge)
        return Swept(count, *flips(judge), self.centers(count), state)

    def centers(self, count: int) -> Centers:
        """Those of the last test, which gave this count."""
        return Centers(*(array[: 0 if count == OUT_OF_REACH else count].copy() for array in self._last.centers))


@kernel
def _start_numbers(weight: Values, built: Values, cost: float, state: State) -> None:
    for v in range(len(weight)):
        state.need[v] = cost / weight[v] if weight[v] else np.inf
        state.have[v] = built[v] if len(built) else np.inf


@kernel
def _start_lines(weight: Values, built: Values, state: State) -> None:
    for v in range(len(weight)):
        state.need[v] = complex(0.0 if weight[v] else np.inf, weight[v])
        state.have[v] = built[v] if len(built) else np.inf


@generic_kernel
def _sweep_cactus(cactus: Cactus, state: State, scratch: Scratch, centers: Centers, judge: Judge) -> int:
    return _sweep(cactus, state, scratch, centers, judge)


@generic_kernel
def _sweep_forest(cactus: Cactus, state: State, centers: Centers, judge: Judge) -> int:
    """Without scratch Numba leaves out the code for cycles, which takes longer to compile than any other."""
    return _sweep(cactus, state, None, centers, judge)


@jitable
def _sweep(cactus: Cactus, state: State, scratch: Scratch | None, centers: Centers, judge: Judge) -> int:
    """Section 3.1 for bridges, 3.2 for cycles. A need moves up only while some site can still meet it."""
    start, site, need, have = cactus.start, cactus.site, state.need, state.have
    for v in range(len(site)):
        if not at_most(site[v], need[v], judge) and not at_most(have[v], need[v], judge):
            return OUT_OF_REACH
    count = 0
    for b in range(len(cactus.top)):
        v, top = start[b], cactus.top[b]
        if scratch is not None and start[b + 1] - v > 1:
            count = fold_cycle(cactus, b, state, scratch, centers, count, judge)
            continue
        near = have[v]
        if not at_most(near, need[v], judge):
            slack = need[v] - cactus.length[v]
            if at_most(site[top] if len(site) else 0, slack, judge):
                need[top] = lesser(need[top], slack, judge)
                continue
            slides = not len(site) or (len(cactus.open) > 0 and cactus.open[v] > 0)
            centers.block[count], centers.stop[count], centers.shift[count] = b, 1, -need[v] if slides else 0
            count += 1
            near = -need[v] if slides else site[v]
        have[top] = lesser(have[top], near + cactus.length[v], judge)
    fringe = start[len(cactus.top)]
    for root in range(fringe, fringe + cactus.roots):
        if not at_most(have[root], need[root], judge):
            centers.block[count], centers.stop[count], centers.shift[count] = -1, root, 0
            count += 1
    return count
