"""Random numbers inside kernels: Park and Miller's minimal standard, which needs no more than 64 bits."""

from __future__ import annotations

import math

import numpy as np

from opuntia.base.arrays import Indices
from opuntia.base.jit import jitable

_PRIME = 2**31 - 1


def seeded(random: np.random.Generator) -> Indices:
    return random.integers(1, _PRIME, 1)


@jitable
def below(seed: Indices, count: int) -> int:
    seed[0] = seed[0] * 48271 % _PRIME
    return seed[0] * count >> 31


@jitable
def tolerated(seed: Indices, temperature: float) -> float:
    """How much worse a move may be, by Metropolis's rule."""
    return -temperature * math.log((below(seed, 2**30) + 1) / 2**30)
