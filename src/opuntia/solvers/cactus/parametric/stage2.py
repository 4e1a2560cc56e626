"""Stage 2 (paper, section 5.4): one more line for each client, for the costs of type 3(c), in O(n log n).

A client that comes up the spine unserved is absorbed at one cycle at most: the first that its reach does not cross,
or the first whose own centers can serve it too. If it pins a center on that cycle's major hemisphere, the way on to
the top is longer by the difference of the hemispheres.
"""

from __future__ import annotations

import numpy as np

from opuntia.base.arrays import Places, Values, places
from opuntia.base.distances import Seeds
from opuntia.base.jit import kernel
from opuntia.solvers.cactus.contract import find
from opuntia.solvers.cactus.layout import lay_out
from opuntia.solvers.cactus.lines import value_at
from opuntia.solvers.cactus.model import Cactus
from opuntia.solvers.cactus.parametric.arrangement import uncross
from opuntia.solvers.cactus.parametric.interval import Interval
from opuntia.solvers.cactus.parametric.stage1 import reach_ends
from opuntia.solvers.cactus.parametric.stems import Stems, assemble, with_pendants
from opuntia.solvers.cactus.problem import Allowed, pose
from opuntia.solvers.cactus.sweep import Sweeper


def second_stage(stems: Stems, lines: Values, count: int, interval: Interval) -> None:
    """The first `count` lines are Stage 1's. None cross inside the interval, so any cost there stands for all."""
    if len(more := _detours(stems, interval.middle)):
        lines = lines[: count + len(more)]
        lines[count:] = more
        uncross(lines, interval)


def _detours(stems: Stems, cost: float) -> Values:
    spine = stems.spine
    cycles = np.flatnonzero((spine.around > 0) & (spine.entry >= 0))
    if not len(cycles):
        return np.zeros(0, np.complex128)
    threshold = spine.x[cycles] + _nearest_own_center(stems, cycles, cost)
    in_stems = np.argsort(spine.stem[cycles], kind="stable")
    cycles, threshold = cycles[in_stems], threshold[in_stems]

    # For each client, the cycles from `above` to `stop` are those further up its stem.
    count, stem = len(stems.role), spine.stem[stems.clients.block].astype(np.int64)
    key = spine.stem[cycles].astype(np.int64) * count + cycles
    above = np.searchsorted(key, stem * count + stems.clients.block, "right").astype(np.int32)
    stop = np.searchsorted(key, (stem + 1) * count).astype(np.int32)
    ends = reach_ends(stems)
    end, absorbed = value_at(ends, cost), places(len(ends))
    by_rank, by_threshold = (np.argsort(-values).astype(np.int32) for values in (end, threshold))
    onward = np.arange(len(cycles) + 1, dtype=np.int32)
    _absorb(end, by_rank, above, stop, threshold, by_threshold, (spine.x + spine.minor)[cycles], onward, absorbed)

    cycle = cycles[absorbed[absorbed < stop]]
    return ends[absorbed < stop] - (spine.around - 2 * spine.minor)[cycle]


def _nearest_own_center(stems: Stems, cycles: Values, cost: float) -> Values:
    """How near its entry each cycle can have a center, for its own clients' sake alone: the paper's Θ.

    Infinite for a cycle that would rather leave a client to the next block.
    """
    marked = np.zeros(len(stems.role), np.bool_)
    marked[cycles] = True
    size = np.diff(stems.cactus.start) * with_pendants(stems.cactus, stems.role, marked)
    alone = assemble(stems.cactus._replace(site=np.zeros(0), open=np.zeros(0, np.int8)), size, marked)
    state, tops = Sweeper(alone).on_numbers(cost)[1], slice(alone.start[-1], None)
    entry = stems.spine.entry[cycles] - stems.cactus.start[cycles] + (np.cumsum(size) - size)[cycles]
    turned = Sweeper(_rooted_at(alone, entry)).on_numbers(cost)[1]
    nearest = np.where(turned.have[tops] <= turned.need[tops], turned.have[tops], 0.0)
    return np.where(state.have[tops] <= state.need[tops], nearest, np.inf)


def _rooted_at(cactus: Cactus, roots: Values) -> Cactus:
    """The same cactus under other roots, one in each component, in their order."""
    n, first, last = len(cactus.weight), cactus.start[:-1], cactus.start[1:] - 1
    before = np.arange(-1, cactus.start[-1] - 1)
    before[first] = cactus.top
    is_cycle = first < last
    order = np.concatenate([roots, np.setdiff1d(np.arange(n), roots, assume_unique=True)])
    name = places(n)
    name[order] = np.arange(n)  # a layout roots each component at its lowest number
    source = name[np.append(before, last[is_cycle])]
    target = name[np.append(np.arange(len(before)), cactus.top[is_cycle])]
    length = np.append(cactus.length, cactus.closing[is_cycle])
    layout = lay_out(n, source, target, length)
    return pose(layout, length, cactus.weight[order], Allowed(), Seeds(places(0), np.zeros(0))).cactus


@kernel
def _absorb(
    end: Values,
    by_rank: Places,
    above: Places,
    stop: Places,
    threshold: Values,
    by_threshold: Places,
    top: Values,
    onward: Places,
    absorbed: Places,
) -> None:
    """Go from long reach to short: a cycle that fails one client fails all later ones, and is struck off."""
    struck = 0
    for client in by_rank:
        while struck < len(threshold) and threshold[by_threshold[struck]] > end[client]:
            onward[by_threshold[struck]] += 1
            struck += 1
        low, high = int(above[client]), int(min(stop[client], find(onward, above[client])))
        while low < high:  # is there an earlier cycle that the reach does not cross?
            middle = (low + high) // 2
            if top[middle] > end[client]:
                high = middle
            else:
                low = middle + 1
        absorbed[client] = low
