"""Words of bits, which read the same in Python and compiled."""

from __future__ import annotations

import numba
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import intrinsic

from opuntia.base.jit import compiled_as

BITS = 63  # to a word, so that none is negative
FULL = 2**BITS - 1  # worked out in a kernel, it would overflow


def lowest(word: int) -> int:
    """The place of the lowest bit that is set."""
    return (word & -word).bit_length() - 1


def ones(word: int) -> int:
    """How many bits are set."""
    return word.bit_count()


@intrinsic
def _ones(typer: object, word: object) -> tuple[object, object]:
    return numba.int64(numba.int64), lambda context, builder, signature, args: builder.ctpop(args[0])


compiled_as(lowest)(lambda word: trailing_zeros(word))  # type: ignore[call-arg]
compiled_as(ones)(lambda word: _ones(word))  # type: ignore[call-arg]
