"""SciPy and NumPy matrices of lengths as plain edges."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from opuntia.base.arrays import Values
from opuntia.base.numbers import as_vector, checked
from opuntia.errors import InputError
from opuntia.model.convert.directions import Parts, edges_among_arcs, obeyed

_MOST_VERTICES = 200_000_000  # a sparse matrix can claim any shape for free


def from_matrix(matrix: Any, weight: ArrayLike | None, ignore_direction: bool) -> Parts:
    shape = getattr(matrix, "shape", None)
    if shape is None or len(shape) != 2 or shape[0] != shape[1]:
        what = f"a {type(matrix).__name__}" if shape is None else f"one of shape {shape}"
        raise InputError(f"Give a square SciPy or NumPy matrix, not {what}.")
    if shape[0] > _MOST_VERTICES:
        raise InputError(f"The matrix has {shape[0]:,} rows. The limit is {_MOST_VERTICES:,}.")
    weight = np.ones(shape[0]) if weight is None else weight
    if (count := len(as_vector(weight, "weight"))) != shape[0]:
        raise InputError(f"The matrix has {shape[0]} rows, but weight has {count} entries. Give one for each row.")
    source, target, lengths = _entries(matrix)

    def describe(arc: int) -> str:
        return f"The entry ({source[arc]}, {target[arc]})"

    kept, marks = edges_among_arcs(source, target, checked(lengths, "length", describe)[0])
    oneway, notes = obeyed(marks, ignore_direction)
    return Parts(source[kept], target[kept], lengths[kept], weight, oneway, notes)


def _entries(matrix: Any) -> tuple[NDArray[np.integer], NDArray[np.integer], Values]:
    if hasattr(matrix, "tocsr"):
        rows = matrix.tocsr(copy=True)
        rows.sum_duplicates()  # as SciPy itself reads them
        entries = rows.tocoo()
        return entries.row, entries.col, entries.data
    dense = np.asarray(matrix)
    is_edge = ~np.ma.getmaskarray(matrix) if np.ma.isMaskedArray(matrix) else dense != 0
    source, target = np.nonzero(is_edge & (dense != np.inf))
    return source, target, dense[source, target]
