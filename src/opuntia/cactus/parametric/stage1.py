"""Stage 1 (paper, section 5.1): O(1) lines for each vertex, whose crossings hold all costs but those of type 3(c).

Lines are places along the spine. A client's *reach* is cost / weight, less its pendant. What comes up the spine into
a block is the end of one earlier client's reach; these lines are all that the block can compare it with, and all
that the block compares among its own clients.
"""

from __future__ import annotations

import numpy as np

from opuntia.base.arrays import Values
from opuntia.cactus.parametric.stems import STEM, Stems


def first_stage(stems: Stems) -> Values:
    spine, clients = stems.spine, stems.clients
    x, minor, around = (values[clients.block] for values in (spine.x, spine.minor, spine.around))
    reach = 1j * clients.weight - clients.pendant
    on_bridge = around == 0
    entered = ~on_bridge & (spine.entry[clients.block] >= 0)
    plain = np.concatenate([x[on_bridge] + reach[on_bridge], x[on_bridge] - reach[on_bridge], _landmarks(stems)])
    done = len(plain)
    lines = np.empty(done + 12 * (np.count_nonzero(~on_bridge) + np.count_nonzero(entered)), np.complex128)
    lines[:done] = plain
    # The entry goes to the top by either hemisphere, and the client either way round. Reach may lap the cycle.
    for which, hemisphere in ((~on_bridge, minor), (entered, around - minor)):
        for way in (clients.position, around - clients.position):
            at, turn, own = (x + hemisphere - way)[which], around[which], reach[which]
            for side, turns in zip([np.add] * 3 + [np.subtract] * 3, (-1, 0, 1, 0, 1, 2), strict=True):
                side(at + turns * turn, own, out=lines[done : done + len(own)])
                done += len(own)
    return lines


def _landmarks(stems: Stems) -> Values:
    """Constant lines: the hinges and grafts, and on each cycle the hinges' antipodes, by either hemisphere."""
    x, minor, around = (values[stems.role >= STEM] for values in (stems.spine.x, stems.spine.minor, stems.spine.around))
    marks = [x, x + minor]
    x, minor, half = x[around > 0], minor[around > 0], around[around > 0] / 2
    marks += [x + halves * half + side * minor for halves in range(4) for side in (-1, 0, 1)]
    return np.concatenate(marks).astype(np.complex128)


def reach_ends(stems: Stems) -> Values:
    """For each client, the line where its reach ends on the spine above."""
    spine, clients = stems.spine, stems.clients
    around = spine.around[clients.block]
    up = np.where(around > 0, np.minimum(clients.position, around - clients.position), spine.minor[clients.block])
    return (spine.x + spine.minor)[clients.block] - up - clients.pendant + 1j * clients.weight
