"""One cycle of the feasibility test (paper, section 3.2), in time linear in its size.

The cycle is cut open at its top, which then stands at both ends: stop 0 and stop m + 1. Each unserved vertex gives
an interval on this line. *Inner* intervals must be pierced here; *outer* ones reach the top, and may be left to a
center beyond it.

A *point* is a stop and a shift to the right of it: a client on its left pays the shift, and one on its right gains it.
A *fixed* point stands for the site nearest to its stop. The shift is their distance, and both sides pay. Where only
some edges are buildable, the points inside those compete with the fixed ones.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.base.arrays import Indices, Places, Quantity, Values
from opuntia.base.jit import jitable, unsigned
from opuntia.solvers.cactus.lines import Judge, at_most, lesser
from opuntia.solvers.cactus.model import BACK, ONWARD, Cactus, has_cycles

# The runs of points that a piercing may start from. A lone point is the last one too, so it has the last two as well.
_GREEDY = 0  # the last point in the first inner interval
_SITES = 1  # the fixed points before that
_EARLIER = 2  # the intervals' left ends
_OUTER_END = 3  # the right end of an outer interval
_WRAPPED_END = 4  # where an outer interval ends after it has passed the top


class State(NamedTuple):
    """What a sweep knows of each vertex. It is served when `have <= need`."""

    need: Values  # how far off a center may be and still serve all that is unserved below: the paper's cover
    have: Values  # how far off the nearest center is: the paper's close
    far: Quantity  # infinity


class Centers(NamedTuple):
    """Center i is the point (`stop[i]`, `shift[i]`) of `block[i]`; or the root `stop[i]`, if the block is -1."""

    block: Places
    stop: Places
    shift: Values


class _Intervals(NamedTuple):
    """The intervals that contain no other, from left to right: `reach[i]` each way from `stop[i]`."""

    position: Values  # of stop j, as the sum of entries 2j and 2j + 1: near stops stay distinct on the longest cycle
    stop: Indices
    reach: Values


class _Chains(NamedTuple):
    """The greedy piercing from each inner interval on: next and q-next of section 2.3, on a line."""

    end: Indices  # the last stop whose site lies in the interval
    slides: NDArray[np.bool_]  # the last point in the interval is its right end, and not that site
    following: Indices  # the first interval that this point misses
    points: Places  # how many points it takes from here
    last: Places  # the interval that has the last of them


class Scratch(NamedTuple):
    """Room for the largest cycle."""

    intervals: _Intervals
    chains: _Chains


def scratch_for(cactus: Cactus, dtype: type) -> Scratch:
    size = 2 + (int(np.diff(cactus.start).max()) if has_cycles(cactus) else 0)
    (stop, end, following), (points, last) = np.empty((3, size), np.int64), np.empty((2, size), np.int32)
    intervals = _Intervals(np.empty(2 * size, cactus.length.dtype), stop, np.empty(size, dtype))
    intervals.position[:2] = 0
    return Scratch(intervals, _Chains(end, np.empty(size, np.bool_), following, points, last))


@jitable
def fold_cycle(
    cactus: Cactus, b: int, state: State, scratch: Scratch, centers: Centers, count: int, judge: Judge
) -> int:
    """Place the centers that cycle b needs, hand its need and have to its top, and return the new count."""
    (intervals, chains), site = scratch, cactus.site
    top, base, end = cactus.top[b], cactus.start[b] - 1, cactus.start[b + 1] - cactus.start[b] + 1
    beyond = site[top] if len(site) else 0
    _measure(cactus.length, cactus.closing[b], base, end, intervals.position)
    if _passes_through(top, base, end, beyond, state, intervals.position, judge):
        return count
    close, size = _stack(cactus.length, cactus.closing[b], base, end, state, intervals, judge)
    first, after, slack = size, 0, state.far  # the inner intervals are those from first to after - 1
    for i in range(size):
        spare = _spare(intervals, i, end)
        if not at_most(beyond, spare, judge):
            first, after = min(first, i), i + 1
        elif not after:
            slack = lesser(slack, spare, judge)
    if first < after:
        _chain(intervals, chains, cactus, base, end, first, after, judge)
        j, shift, i, nearest, slack = _best_first_point(
            intervals, chains, cactus, base, end, first, after, size, state.far, judge
        )
        close = lesser(close, nearest, judge)
        while True:
            centers.block[count], centers.stop[count], centers.shift[count] = b, j, shift
            count += 1
            if i == after:
                break
            j = intervals.stop[i] if chains.slides[i] else chains.end[i]
            shift = intervals.reach[i] if chains.slides[i] else 0
            i = chains.following[i]
    state.have[top] = lesser(state.have[top], close, judge)
    state.need[top] = lesser(state.need[top], slack, judge)
    return count


@jitable
def gap(position: Values, i: int, j: int) -> Quantity:
    """How far stop j lies to the right of stop i."""
    coarse = position[unsigned(2 * j)] - position[unsigned(2 * i)]
    return coarse + (position[unsigned(2 * j + 1)] - position[unsigned(2 * i + 1)])


@jitable
def _measure(length: Values, closing: Quantity, base: int, end: int, position: Values) -> None:
    total, lost = position[0], position[1]
    for j in range(1, end + 1):
        before, step = total, length[unsigned(base + j)] if j < end else closing
        total = before + step
        lost += (before - (total - (total - before))) + (step - (total - before))
        position[unsigned(2 * j)], position[unsigned(2 * j + 1)] = total, lost


@jitable
def _passes_through(
    top: int, base: int, end: int, beyond: Quantity, state: State, position: Values, judge: Judge
) -> bool:
    """Fold the cycle if all its intervals are outer, and it has no center below or one that serves all by the top."""
    need, have, far = state
    close = slack = far
    for j in range(1, end):
        v, up = unsigned(base + j), min(position[unsigned(2 * j)], gap(position, j, end))
        if at_most(have[v], need[v], judge):
            close = lesser(close, have[v] + up, judge)
        else:
            slack = lesser(slack, need[v] - up, judge)
            if not at_most(beyond, slack, judge):
                return False
    if close == far:
        need[top] = lesser(need[top], slack, judge)
    elif at_most(close, slack, judge):
        have[top] = lesser(have[top], close, judge)
    else:
        return False
    return True


@jitable
def _stack(
    length: Values, closing: Quantity, base: int, end: int, state: State, intervals: _Intervals, judge: Judge
) -> tuple[Quantity, int]:
    """Spread `have` round the cycle, and stack the unserved vertices' intervals less those that contain another.

    Returns the distance from the top to the nearest center below it, and the number of intervals.
    """
    (need, have, far), (position, stop, reach) = state, intervals
    close = far
    for j in range(1, end):
        if at_most(have[base + j], need[base + j], judge):
            need[base + j] = far
            close = lesser(close, have[base + j] + min(position[2 * j], gap(position, j, end)), judge)
        else:
            have[base + j] = far  # whatever serves this vertex will be nearer
    near = close + closing
    if close != far:
        for v in range(base + end - 1, base, -1):
            if at_most(near, need[v], judge):
                need[v] = far
            near = lesser(have[v], near, judge) + length[v]
    near, size = close, 0
    for j in range(1, end):
        near, own = lesser(have[base + j], near + length[base + j], judge), need[base + j]
        wanted = not at_most(near, own, judge)
        while wanted and size:
            apart = gap(position, stop[size - 1], j)
            wanted = not at_most(reach[size - 1] + apart, own, judge)
            if not (wanted and at_most(own + apart, reach[size - 1], judge)):
                break
            size -= 1
        if wanted:
            stop[size], reach[size] = j, own
            size += 1
    return close, size


@jitable
def _spare(intervals: _Intervals, i: int, end: int) -> Quantity:
    """How far interval i reaches beyond the top."""
    j = intervals.stop[i]
    return intervals.reach[i] - min(intervals.position[2 * j], gap(intervals.position, j, end))


@jitable
def _first_missed(intervals: _Intervals, i: int, begin: int, limit: int, j: int, pays: Quantity, judge: Judge) -> int:
    """The first interval from `begin` toward `limit` that lies beyond a point, or `limit`. The search starts at i.

    The point is at stop j, and a client on the side of `limit` `pays` this on top of its distance from there.
    """
    position, stop, reach = intervals
    step = 1 if limit > begin else -1
    while i != begin and not at_most(pays + step * gap(position, j, stop[i - step]), reach[i - step], judge):
        i -= step
    while i != limit and at_most(pays + step * gap(position, j, stop[i]), reach[i], judge):
        i += step
    return i


@jitable
def _chain(
    intervals: _Intervals, chains: _Chains, cactus: Cactus, base: int, end: int, first: int, after: int, judge: Judge
) -> None:
    (position, stop, reach), site = intervals, cactus.site
    following, j = after, end - 1
    chains.points[after] = 0
    for i in range(after - 1, first - 1, -1):
        while len(site) and j > stop[i] and not at_most(site[base + j] + gap(position, stop[i], j), reach[i], judge):
            j -= 1
        slides = not len(site) or (len(cactus.open) > 0 and cactus.open[base + j] & ONWARD > 0)
        pays = -reach[i] if slides else site[base + j]
        following = _first_missed(intervals, following, i + 1, after, stop[i] if slides else j, pays, judge)
        chains.end[i], chains.slides[i], chains.following[i] = j, slides, following
        chains.points[i] = chains.points[following] + 1
        chains.last[i] = chains.last[following] if following < after else i


@jitable
def _best_first_point(
    intervals: _Intervals,
    chains: _Chains,
    cactus: Cactus,
    base: int,
    end: int,
    first: int,
    after: int,
    size: int,
    far: Quantity,
    judge: Judge,
) -> tuple[int, Quantity, int, Quantity, Quantity]:
    """Of the piercings with fewest points, one that leaves none unserved and comes nearest the top; else most slack.

    Returns its first point (with no shift if it is fixed), the first interval that this misses, its distance from the
    top, and its slack. The points to try come in a few runs from left to right, so the pointers move a linear
    distance in all.
    """
    (position, stop, reach), site, is_open = intervals, cactus.site, cactus.open
    best_j, best_shift, best_rest, best_nearest, best_slack, best_serves = end, far, first, far, far, False
    rest, left, right, edge = chains.following[first], first - 1, after, 1
    lone = chains.points[first] == 1
    for run in range(_SITES + 1 if len(site) and not len(is_open) else _WRAPPED_END + 1 if lone else _EARLIER + 1):
        slides = chains.slides[first] if run == _GREEDY else run != _SITES
        if run == _GREEDY:
            begin, limit = first, first + 1
        elif run == _SITES:
            begin, limit = 1, chains.end[first] + chains.slides[first] if len(site) else 1
        elif run == _EARLIER:
            begin, limit = (after - 1, size) if lone else (first, chains.following[first])
        else:
            begin, limit = 0, first if run == _OUTER_END else size
        for i in range(begin, limit):
            if not slides:
                j = chains.end[i] if run == _GREEDY else i
                shift = site[base + j]
            elif run != _WRAPPED_END:
                j, shift = stop[i], -reach[i] if run == _EARLIER else reach[i]
            elif i < first:
                j, shift = end, -_spare(intervals, i, end)
            elif i >= after:
                j, shift = 0, _spare(intervals, i, end)
            else:
                continue
            last, pays = j, -shift if slides else shift
            if run != _GREEDY:  # it must pierce the first interval, and leave fewer points to place
                if not at_most(shift + gap(position, stop[first], j), reach[first], judge):
                    continue
                rest = _first_missed(intervals, rest, first, after, j, pays, judge)
                if rest == first or chains.points[rest] >= chains.points[first]:
                    continue
                if slides and len(is_open):
                    edge = _edge_of(position, edge, end, j, shift, judge)
                    if not (is_open[base + edge] & BACK if edge < end else is_open[base + end - 1] & ONWARD):
                        continue
            if rest < after:
                final = chains.last[rest]
                last = stop[final] if chains.slides[final] else chains.end[final]
                pays = -reach[final] if chains.slides[final] else site[base + last]
            # What the first and the last point leave of the outer intervals.
            left = _first_missed(intervals, left, first - 1, -1, j, shift, judge)
            right = _first_missed(intervals, right, after, size, last, pays, judge)
            nearest = lesser(shift + position[2 * j], pays + gap(position, last, end), judge)
            slack = _spare(intervals, left, end) if left >= 0 else far
            slack = lesser(slack, _spare(intervals, right, end) if right < size else far, judge)
            serves = at_most(nearest, slack, judge)
            better = run == _GREEDY or serves
            if run != _GREEDY and serves == best_serves:
                better = not at_most(best_nearest if serves else slack, nearest if serves else best_slack, judge)
            if better:
                best_j, best_shift, best_rest = j, shift if slides else 0, rest
                best_nearest, best_slack, best_serves = nearest, slack, serves
    return best_j, best_shift, best_rest, best_nearest, far if best_serves else best_slack


@jitable
def _edge_of(position: Values, edge: int, end: int, j: int, shift: Quantity, judge: Judge) -> int:
    """The stop at which the edge ends that holds a point. The search starts at `edge`."""
    while edge > 1 and at_most(shift, gap(position, j, edge - 1), judge):
        edge -= 1
    while edge < end and not at_most(shift, gap(position, j, edge), judge):
        edge += 1
    return edge
