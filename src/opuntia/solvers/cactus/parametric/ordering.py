"""Lines in the order of their values: `argsort`, in a fraction of its time and memory.

A *key* is a value's bits, whose last make way for the line's number. Keys are dealt into buckets by their first bits,
and each bucket is radix sorted within the cache. Where the lost bits mattered, the values decide.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.base.arrays import Indices, Values
from opuntia.base.jit import jitable, kernel, prefetch, unsigned
from opuntia.solvers.cactus.lines import value_at


class _Tuning(NamedTuple):
    chunk: int = 2**15  # keys made at a time: more calls, for a buffer that stays in the cache
    first_bits: int = 20  # at most: smaller buckets, but more of them to write to at once
    digit: int = 10  # bits at most: fewer passes over a bucket, but more counts
    few: int = 24  # keys, up to which insertion beats counting
    swaps: int = 4  # for each of some equal keys, before they are left to `argsort`


TUNING = _Tuning()
_AHEAD = 24


def order_at(lines: Values, cost: float) -> Indices:
    m, bits = len(lines), len(lines).bit_length()
    shift = 64 - min(max(bits - 2, 2), TUNING.first_bits)
    ends, keys = np.zeros(2 ** (64 - shift), np.int64), np.empty(m, np.int64)
    for some in _keys(lines, cost, bits):
        _deal(some, shift, ends, keys[:0])
    spare, ends = np.empty(ends.max(), np.int64), np.cumsum(ends) - ends
    for some in _keys(lines, cost, bits):
        _deal(some, shift, ends, keys)
    _sort_buckets(keys, ends, bits, shift, spare, np.zeros(2**TUNING.digit, np.int64))
    is_unsure = np.zeros(m, np.bool_)
    _unpack(lines, cost, keys, 2**bits - 1, is_unsure)
    unsure = keys[is_unsure]
    keys[is_unsure] = unsure[np.argsort(value_at(lines[unsure], cost))]
    return keys


def _keys(lines: Values, cost: float, bits: int) -> Iterator[Indices]:
    for first in range(0, len(lines), TUNING.chunk):
        some = lines[first : first + TUNING.chunk]
        _evaluate(some, cost, values := np.empty(len(some)))
        _number(keys := values.view(np.int64), first, 2**bits - 1)
        yield keys


@jitable
def _value(line: complex, cost: float) -> float:
    return line.real + (cost / line.imag if line.imag else 0.0)


@kernel
def _evaluate(lines: Values, cost: float, values: Values) -> None:
    for i in range(len(lines)):
        values[i] = _value(lines[i], cost)


@kernel
def _number(keys: Indices, first: int, mask: int) -> None:
    """The bits of negative floats are turned over, so that all sort as integers."""
    for i in range(len(keys)):
        keys[i] = (keys[i] ^ (keys[i] >> 63 & 0x7FFF_FFFF_FFFF_FFFF)) & ~mask | first + i


@kernel
def _deal(some: Indices, shift: int, ends: Indices, keys: Indices) -> None:
    """With no room in `keys` it only counts."""
    for key in some:
        bucket = unsigned((key >> shift) + len(ends) // 2)
        if len(keys):
            keys[unsigned(ends[bucket])] = key
        ends[bucket] += 1


@kernel
def _sort_buckets(keys: Indices, ends: Indices, low: int, high: int, spare: Indices, counts: Indices) -> None:
    """By the bits from `low` up to `high`."""
    first = 0
    for stop in ends:
        if stop - first <= TUNING.few:
            for i in range(first + 1, stop):
                key, at = keys[i], i
                while at > first and keys[at - 1] > key:
                    keys[at], at = keys[at - 1], at - 1
                keys[at] = key
        else:
            digit = TUNING.digit
            while 1 << digit > 2 * (stop - first):
                digit -= 1
            for shift in range(low, high, 2 * digit):
                _by_digit(keys, first, spare, 0, stop - first, shift, digit, counts)
                _by_digit(spare, 0, keys, first, stop - first, min(shift + digit, high), digit, counts)
        first = stop


@jitable
def _by_digit(
    source: Indices, first: int, target: Indices, at: int, size: int, shift: int, digit: int, counts: Indices
) -> None:
    mask = (1 << digit) - 1
    for d in range(mask + 1):
        counts[d] = 0
    for i in range(first, first + size):
        counts[unsigned(source[unsigned(i)] >> shift & mask)] += 1
    for d in range(mask + 1):
        counts[d], at = at, at + counts[d]
    for i in range(first, first + size):
        key = source[unsigned(i)]
        own = unsigned(key >> shift & mask)
        target[unsigned(counts[own])] = key
        counts[own] += 1


@kernel
def _unpack(lines: Values, cost: float, keys: Indices, mask: int, is_unsure: NDArray[np.bool_]) -> None:
    """Leave the lines' numbers. Equal keys are put in order if a few swaps do it, and else marked."""
    first = 0
    while first < len(keys):
        stop, key = first, keys[first] | mask
        while stop < len(keys) and keys[stop] <= key:
            if stop + _AHEAD < len(keys):
                prefetch(lines, keys[stop + _AHEAD] & mask)
            keys[stop] &= mask
            stop += 1
        swaps = TUNING.swaps * (stop - first)
        for i in range(first + 1, stop):
            own, at = keys[i], i
            while at > first and swaps and _value(lines[keys[at - 1]], cost) > _value(lines[own], cost):
                keys[at], at, swaps = keys[at - 1], at - 1, swaps - 1
            keys[at] = own
        for i in range(first, first if swaps else stop):
            is_unsure[i] = True
        first = stop
