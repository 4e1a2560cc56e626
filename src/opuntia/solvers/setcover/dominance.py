"""The classical reductions of a set cover: forced columns, and dominated rows and columns (Garfinkel and Nemhauser)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.base.jit import jitable, kernel, wide
from opuntia.base.watch import Watch
from opuntia.solvers.setcover.sets import Incidence, Sets, restricted

_WORDS = 8  # of a set's signature, at most
_MOST_STEPS = 10**8  # in one pass: dominance only saves time, so it may stop short


class Reduced(NamedTuple):
    """Each cover of `matrix`, with the `forced` columns, covers the original. All three arrays count as it did."""

    matrix: Incidence
    rows: NDArray[np.intp]
    columns: NDArray[np.intp]
    forced: NDArray[np.intp]


def reduce(matrix: Incidence, watch: Watch) -> Reduced:
    """Drop columns that another contains and rows that contain another, and take a row's only column; repeatedly."""
    rows, columns = (np.arange(count) for count in matrix.shape)
    forced, idle, rule = columns[:0], 0, 0
    while idle < 3 and len(rows):
        watch.check()
        watch.spend(reads=len(matrix.rows.member), calls=3)
        keep_rows, keep_columns = (np.ones(count, np.bool_) for count in matrix.shape)
        if rule == 0:
            keep_columns = largest_columns(matrix)
        elif rule == 1:
            only = np.unique(matrix.rows.member[matrix.rows.start[:-1][matrix.rows.sizes == 1]])
            keep_columns[only] = False
            keep_rows[matrix.columns.member[np.repeat(~keep_columns, matrix.columns.sizes)]] = False
            forced = np.append(forced, columns[only])
        else:
            keep_rows = _unnested(matrix.rows, matrix.columns, keep_larger=False)
        rule, idle = (rule + 1) % 3, idle + 1
        if not (keep_rows.all() and keep_columns.all()):
            matrix, rows, columns = restricted(matrix, keep_rows, keep_columns), rows[keep_rows], columns[keep_columns]
            idle = 1
    return Reduced(matrix, rows, columns, forced)


def largest_columns(matrix: Incidence) -> NDArray[np.bool_]:
    """Those that no other contains. Only the columns' lists need be in order."""
    return _unnested(matrix.columns, matrix.rows, keep_larger=True)


def _unnested(sets: Sets, holders: Sets, keep_larger: bool) -> NDArray[np.bool_]:
    keep = sets.sizes > 0 if keep_larger else np.ones(len(sets.sizes), np.bool_)
    words = min(_WORDS, (len(holders.start) + 61) // 63)
    _drop_nested(sets, holders, keep_larger, words, np.zeros(len(keep) * words, np.int64), keep)
    return keep


@kernel
def _drop_nested(
    sets: Sets, holders: Sets, keep_larger: bool, words: int, signature: NDArray[np.int64], keep: NDArray[np.bool_]
) -> None:
    """A set that contains set a holds a's rarest member. A signature of bits rules out most of those at once."""
    for a in range(len(keep)):
        for at in range(sets.start[a], sets.start[a + 1]):
            signature[a * words + sets.member[at] // 63 % words] |= 1 << sets.member[at] % 63
    steps, last = _MOST_STEPS + 8 * len(sets.member), 0
    for a in range(len(keep)):
        if not keep[a] or sets.start[a] == sets.start[a + 1] or steps < 0:
            continue
        if keep_larger and last != a and keep[last] and _contains(sets, last, a):  # neighbours tend to be alike
            keep[a] = False
            continue
        begin, end = 0, len(holders.member) + 1
        for at in range(sets.start[a], sets.start[a + 1]):
            member = sets.member[at]
            if holders.start[member + 1] - holders.start[member] < end - begin:
                begin, end = holders.start[member], holders.start[member + 1]
        for at in range(end - 1, begin - 1, -1):
            b = wide(holders.member[at])
            steps -= 1
            if b == a or not keep[b]:
                continue
            word = 0
            while word < words and not signature[a * words + word] & ~signature[b * words + word]:
                word += 1
            if word == words and _contains(sets, b, a):
                keep[a if keep_larger else b] = False
                if keep_larger:
                    last = b
                    break


@jitable
def _contains(sets: Sets, b: int, a: int) -> bool:
    wanted = sets.start[a]
    for at in range(sets.start[b], sets.start[b + 1]):
        if wanted < sets.start[a + 1] and sets.member[at] == sets.member[wanted]:
            wanted += 1
    return wanted == sets.start[a + 1]
