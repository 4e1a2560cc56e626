"""Stage 1 (paper, section 5.1): O(1) lines for each vertex, whose crossings hold all costs but those of type 3(c).

Lines are places along the spine. A client's *reach* is cost / weight, less its pendant. What comes up the spine into
a block is the end of one earlier client's reach; these lines are all that the block can compare it with, and all
that the block compares among its own clients.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from opuntia.base.arrays import Values
from opuntia.base.jit import kernel
from opuntia.solvers.cactus.parametric.stems import STEM, Clients, Spine, Stems


def first_stage(stems: Stems) -> tuple[Values, int]:
    """The lines and their number. Room for Stage 2's follows them, since a copy would double the peak of memory."""
    spine, block = stems.spine, stems.clients.block
    on_cycle, in_stem = spine.around > 0, stems.role >= STEM
    each = np.where(on_cycle, np.where(spine.entry >= 0, 24, 12), 2)
    count = int(each[block].sum() + np.where(on_cycle, 14, 2)[in_stem].sum())
    lines = np.empty(count + len(block), np.complex128)
    _draw(spine, stems.clients, in_stem, lines)
    return lines, count


@kernel
def _draw(spine: Spine, clients: Clients, in_stem: NDArray[np.bool_], lines: Values) -> None:
    done = 0
    for i, b in enumerate(clients.block):
        x, around, reach = spine.x[b], spine.around[b], complex(-clients.pendant[i], clients.weight[i])
        if around == 0:
            lines[done], lines[done + 1] = x + reach, x - reach
            done += 2
            continue
        # The entry goes to the top by either hemisphere, and the client either way round. Reach may lap the cycle.
        for route in range(4 if spine.entry[b] >= 0 else 2):
            hemisphere = around - spine.minor[b] if route & 2 else spine.minor[b]
            at = x + hemisphere - (around - clients.position[i] if route & 1 else clients.position[i])
            for turns in range(3):
                lines[done], lines[done + 1] = at + (turns - 1) * around + reach, at + turns * around - reach
                done += 2
    # Constant lines: the hinges and grafts, and on each cycle the hinges' antipodes, by either hemisphere.
    for b in range(len(in_stem)):
        if in_stem[b]:
            lines[done], lines[done + 1] = spine.x[b], spine.x[b] + spine.minor[b]
            done += 2
            for mark in range(12 if spine.around[b] > 0 else 0):
                lines[done] = spine.x[b] + mark // 3 * (spine.around[b] / 2) + (mark % 3 - 1) * spine.minor[b]
                done += 1


def reach_ends(stems: Stems) -> Values:
    """For each client, the line where its reach ends on the spine above."""
    spine, clients = stems.spine, stems.clients
    around = spine.around[clients.block]
    up = np.where(around > 0, np.minimum(clients.position, around - clients.position), spine.minor[clients.block])
    return (spine.x + spine.minor)[clients.block] - up - clients.pendant + 1j * clients.weight
