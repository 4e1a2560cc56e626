"""The fewest centers that reach a cost on a meshed network."""

from __future__ import annotations

import numpy as np

from opuntia.mesh.balls import packing
from opuntia.mesh.core import Fold, Mesh, Points
from opuntia.mesh.decision import Decider
from opuntia.setcover.verdict import Verdict


def fewer(decider: Decider, fold: Fold, count: int, prove: bool) -> tuple[Points | None, int]:
    """The core's part of the smallest placement found with fewer than `count` centers, and a proved least count."""
    points, watch, effort = None, decider.watch, int(prove)
    bound = fold.centers + len(packing(decider.mesh, fold, count))
    failed = count  # below this the quick test has failed, which proves nothing
    try:
        while bound < count and not watch.expired:
            k = (failed + count) // 2 if failed < count else count - 1
            found = decider.decide(fold, k, 0 if failed < count else effort)
            watch.tests += 1
            if found is Verdict.UNDECIDED and k == count - 1 and not prove:
                break
            if isinstance(found, Verdict):
                effort *= 4 if failed >= count else 1
                failed, bound = k + 1, k + 1 if found is Verdict.IMPOSSIBLE else bound
            else:
                failed = bound if points is None else failed
                points, count = found, fold.centers + len(found.edge)
    except KeyboardInterrupt:
        watch.interrupted = True
    return points, bound


def greedy_cover(mesh: Mesh, fold: Fold) -> Points:
    """Open a center at clients that lie apart, again and again, until all are served."""
    opened = fold.waiting[:0]
    while len(fold.waiting):
        opened = np.append(opened, packing(mesh, fold, mesh.size))
        distance = mesh.nearest(mesh.at_vertices(opened)).distance
        fold = fold._replace(waiting=fold.waiting[distance[fold.waiting] > fold.need[fold.waiting]])
    return mesh.at_vertices(opened)
