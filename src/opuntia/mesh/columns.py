"""The places worth trying for a center, and which clients each serves: vertices, and where a client's reach ends."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from opuntia.base.arrays import Places, Values, places
from opuntia.base.jit import kernel
from opuntia.mesh.balls import Balls
from opuntia.mesh.core import Mesh, Points
from opuntia.setcover.sets import Matrix, Sets, grouped, matrix_of


def candidates(mesh: Mesh, balls: Balls, rows: int) -> tuple[Points, Matrix]:
    """One column for each point."""
    vertices = mesh.at_vertices(np.arange(mesh.size, dtype=np.int32))
    if len(mesh.site):
        served = balls.slack >= mesh.site[balls.vertex]
        return vertices, matrix_of(grouped(balls.vertex[served], balls.row[served], mesh.size), rows)
    by_slack = np.argsort(balls.slack, kind="stable").astype(np.int32)
    entries = grouped(balls.vertex[by_slack], by_slack, mesh.size)
    at, slack = Sets(entries.start, balls.row[entries.member]), balls.slack[entries.member]
    points, columns = Points(places(0), places(0), np.zeros(0)), Sets(np.zeros(1, np.int64), places(0))
    for _ in ("count", "fill"):
        marks = np.full(rows, -1, np.int64), np.zeros(rows), np.zeros(rows)
        count, size = _along_edges(mesh.source, mesh.target, mesh.length, at, slack, *marks, points, columns)
        if len(points.edge) < count:
            points, columns = (
                Points(places(count), places(count), np.zeros(count)),
                Sets(np.zeros(count + 1, np.int64), places(size)),
            )
    both = Sets(np.append(at.start, columns.start[1:] + at.start[-1]), np.append(at.member, columns.member))
    return Points(*map(np.append, vertices, points)), matrix_of(both, rows)


@kernel
def _along_edges(
    source: Places,
    target: Places,
    length: Values,
    at: Sets,
    slack: Values,
    seen: NDArray[np.int64],
    from_source: Values,
    from_target: Values,
    points: Points,
    columns: Sets,
) -> tuple[int, int]:
    """Walk each edge from its source. A point counts where some client's reach ends, if another's has begun since.

    `at` lists each vertex's clients by rising `slack`. With no room in `points`, this only counts.
    """
    count = size = 0
    for e in range(len(length)):
        x, y = source[e], target[e]
        for i in range(at.start[y], at.start[y + 1]):
            from_source[at.member[i]] = -np.inf
        for i in range(at.start[x], at.start[x + 1]):
            from_source[at.member[i]], from_target[at.member[i]] = slack[i], -np.inf
        for i in range(at.start[y], at.start[y + 1]):
            from_target[at.member[i]] = slack[i]
        begun = at.start[y + 1]  # the target's clients from here on reach the point
        for i in range(at.start[x], at.start[x + 1]):
            rest = length[e] - slack[i]
            if rest <= 0:
                break
            if from_target[at.member[i]] >= rest:  # served all along the edge
                continue
            gained = False
            while begun > at.start[y] and slack[begun - 1] >= rest:
                begun -= 1
                gained |= slack[begun] < length[e] - from_source[at.member[begun]]
            if not gained:
                continue
            fill = count < len(points.edge)
            for side in range(2):
                for j in range(begun if side else i, at.start[(y if side else x) + 1]):
                    if seen[at.member[j]] != count:
                        seen[at.member[j]] = count
                        if fill:
                            columns.member[size] = at.member[j]
                        size += 1
            if fill:
                points.vertex[count], points.edge[count], points.distance[count] = x, e, slack[i]
                columns.start[count + 1] = size
            count += 1
    return count, size
