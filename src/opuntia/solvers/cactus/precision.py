"""Where a sweep on floats can be believed.

Its sums run along one walk, so they are right relative to a client's own reach. The exception is a cycle: distances
there are differences of positions, which are kept in two floats and so hold two scales of length but not three.
"""

from __future__ import annotations

import numpy as np

from opuntia.base.arrays import Values
from opuntia.solvers.cactus.model import Cactus, closing_lengths

_HARMLESS = 1e-13  # of an edge or a reach


def noise(cactus: Cactus) -> float:
    """The relative rounding error to expect of a float sweep: its sums run along paths of at most n edges."""
    return 2.0**-52 * (16 + 4 * len(cactus.weight) ** 0.5)


def blurs(cactus: Cactus) -> Values:
    """By block, the error in a position, or 0 where it is harmless to the shortest edge. Empty if it is so for all."""
    lengths, n = (cactus.length, closing_lengths(cactus)), len(cactus.weight)
    if not len(lengths[1]) or _error(n, n * max(map(np.max, lengths))) <= _HARMLESS * min(map(np.min, lengths)):
        return np.zeros(0)
    first, size = cactus.start[:-1], np.diff(cactus.start)
    error = _error(size, np.add.reduceat(cactus.length, first) + cactus.closing)
    shortest = np.minimum(np.minimum.reduceat(cactus.length, first), cactus.closing)
    return error * ((size > 1) & (error > _HARMLESS * shortest))


def least_trusted(cactus: Cactus) -> float:
    """Below this cost a test on floats proves nothing."""
    blur = float(blurs(cactus).max(initial=0))
    return blur and blur * float(cactus.weight.max()) / _HARMLESS


def _error(size: int | Values, total: Values) -> Values:
    return 2.0**-102 * np.sqrt(size) * total
