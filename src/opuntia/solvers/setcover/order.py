"""Spectral orders of the rows (Fiedler), in which a short, smooth front passes over them all.

The rows are embedded in a plane by the two lowest eigenvectors of their overlaps, and that is swept in some direction.
Any order gives right answers, so this can cost only time.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import connected_components

from opuntia.base.arrays import Indices, Values
from opuntia.base.watch import Watch
from opuntia.solvers.setcover.relaxation import as_sparse
from opuntia.solvers.setcover.sets import Incidence


class _Tuning(NamedTuple):
    angles: tuple[float, ...] = (0.0, 0.4, -0.4, 0.8, -0.8, 1.2, -1.2, 1.57)  # from the first eigenvector
    kept: int = 2  # of them, each both ways
    growth: float = 2.0  # of the logarithm of a front's size, with each column in use that it cuts


TUNING = _Tuning()


def orders(incidence: Incidence, use: Values, watch: Watch) -> list[Indices]:
    """`use` is a fractional cover. Separate pieces come one after the other, the small ones first."""
    matrix = as_sparse(incidence)
    piece, plane = _embedded(matrix, use, watch)
    size, ahead = np.bincount(piece)[piece], [plane @ (np.cos(angle), np.sin(angle)) for angle in TUNING.angles]
    used = matrix[:, use > 0].tocsc()
    ahead.sort(key=lambda place: _hardness(used, use[use > 0], np.lexsort((place, piece, size))))
    return [np.lexsort((way * place, piece, size)) for place in ahead[: TUNING.kept] for way in (1, -1)]


def _embedded(matrix: sparse.csr_array, use: Values, watch: Watch) -> tuple[Indices, Values]:
    """Each row's piece and its point. The eigenvectors are those of cells: rows whose most used column is the same."""
    cell = np.unique((matrix * (use + 1)).tocsr().argmax(1), return_inverse=True)[1]
    meets = sparse.csr_array((np.ones(len(cell)), (cell, np.arange(len(cell))))) @ matrix
    meets = (meets / meets.sum(0)).tocsr()
    weight = use + use.mean() + 1e-9
    overlap = (meets * weight) @ meets.T
    count, piece = connected_components(overlap, directed=False)
    plane = np.zeros((len(piece), 2))
    for cells in np.split(np.argsort(piece, kind="stable"), np.bincount(piece).cumsum()[: count - 1]):
        watch.check()
        if len(cells) > 1:
            near = overlap[cells][:, cells].toarray()
            root, last = np.sqrt(near.sum(1)), min(len(cells) - 1, 2)
            vectors = linalg.eigh(-near / root / root[:, None], subset_by_index=(1, last))[1]
            plane[cells, :last] = vectors / root[:, None]
            watch.spend(looks=len(cells) ** 3 // 4, calls=20)
    watch.spend(reads=12 * matrix.nnz, calls=200)
    return piece[cell], matrix @ (weight[:, None] * (meets.T @ plane)) / (matrix @ weight)[:, None]


def _hardness(used: sparse.csc_array, use: Values, order: Indices) -> float:
    """A guess at the logarithm of the sizes of all fronts."""
    rank, start = np.argsort(order)[used.indices], used.indptr[:-1]
    begin, end = (np.bincount(edge.reduceat(rank, start), use, len(order)) for edge in (np.minimum, np.maximum))
    return float(np.logaddexp.reduce(TUNING.growth * np.cumsum(begin - end)))
