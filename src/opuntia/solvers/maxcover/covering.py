"""Maximal covering at one distance: a row for each client who waits, and a column for each place worth trying."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from opuntia.base.adjacency import Adjacency, adjacency
from opuntia.base.arrays import Indices, Places, Values, distinct, places
from opuntia.base.distances import Seeds, dijkstra, planted
from opuntia.base.jit import kernel, unsigned
from opuntia.base.watch import Watch
from opuntia.solvers.maxcover.runs import Runs
from opuntia.solvers.maxcover.searches import Batch
from opuntia.solvers.maxcover.tables import AT_ONCE, Links, MatrixTables, MeshTables, Stops
from opuntia.solvers.search.ground import Points

MOST_BOUNDS = 10**8  # 400 MB. From there on, places inside edges are left out


class Covering(NamedTuple):
    """`near` links the columns of neighbouring places, and `column_at` gives one for each site or vertex.

    No place serves more at `cost - grain` than some column does, so that is the cost at which it proves things.
    Unless it `is_whole` it proves nothing. It never changes.
    """

    cost: float
    grain: float
    clients: Places
    weight: Values
    runs: Runs
    points: Points
    near: Adjacency
    column_at: Places
    is_whole: bool

    def missed(self, chosen: Values) -> float:
        return float(self.weight[self.runs.take(chosen).covers(len(self.weight)) == 0].sum())

    def losses(self, chosen: Values) -> Values:
        """The weight that each of these columns covers alone."""
        runs = self.runs.take(chosen)
        return runs.sums(self.weight * (runs.covers(len(self.weight)) == 1))


class _Room(NamedTuple):
    """The places that serve a row change at `rank[i]`, by the bits `flips[i]`. `inside[p]` marks those that hold p."""

    rank: Places
    flips: Indices
    inside: Indices


def covering_of(
    tables: MeshTables | MatrixTables,
    cost: float,
    reach: float,
    grain: float,
    waiting: Places,
    weight: Values,
    watch: Watch,
) -> Covering:
    clients = tables.order[np.isin(tables.order, waiting)]
    room = _Room(places(2 * len(clients) + 1), np.zeros(2 * len(clients) + 1, np.int64), np.zeros(AT_ONCE, np.int64))
    bound, used, is_whole = places(4 * len(clients) + 16), 0, True
    sizes, kept = [places(0)], [Points(places(0), places(0), np.zeros(0))]
    for table, stops, points in tables.batches(clients, reach, grain, watch):
        watch.check()
        if used > MOST_BOUNDS and (points.edge >= 0).any():
            stops, points, is_whole = Stops(*(a[points.edge < 0] for a in stops)), points.take(points.edge < 0), False
        size = places(len(points.edge))
        while (end := _list_runs(table, stops, reach, room, size, bound, used)) > len(bound):
            bound.resize(end + end // 2, refcheck=False)  # in place, so that they are never held twice
        watch.spend(looks=2 * len(size) * len(table.row), reads=end - used, calls=3)
        used = end
        sizes.append(size[size > 0])
        kept.append(points.take(size > 0))
    bound.resize(used, refcheck=False)
    runs = Runs(np.append(0, np.cumsum(np.concatenate(sizes), dtype=np.int64)), bound)
    points = Points(*map(np.concatenate, zip(*kept, strict=True)))
    watch.spend(settles=2 * tables.links.nodes + runs.columns, calls=20)
    return Covering(cost, grain, clients, weight[clients], runs, points, *_neighbours(tables.links, points), is_whole)


def _neighbours(links: Links, points: Points) -> tuple[Adjacency, Places]:
    """Each node goes to its nearest column, and columns are neighbours where their nodes are."""
    count, node = len(points.edge), points.vertex + np.int32(links.first_site)
    graph = adjacency(links.nodes, links.source, links.target)
    cell = dijkstra(graph, links.length, planted(links.nodes, Seeds(node, np.zeros(count)))).seed.clip(0)
    own = np.arange(count)
    one, other = (
        np.concatenate([cell[links.source], own, own[1:]]),
        np.concatenate([cell[links.target], cell[node], own[:-1]]),
    )
    pairs = distinct((np.minimum(one, other) << 32 | np.maximum(one, other))[one != other])
    return adjacency(count, (pairs >> 32).astype(np.int32), pairs.astype(np.int32)), cell[links.first_site :]


@kernel
def _list_runs(table: Batch, stops: Stops, reach: float, room: _Room, size: Places, bound: Places, used: int) -> int:
    """Add the bounds of each place that no other among its neighbours outdoes. Returns where they end, or would."""
    (trips, row, rank), (near, far, offset, length) = table, stops
    for first in range(0, len(size), AT_ONCE):
        count, changes, last, any_row = min(AT_ONCE, len(size) - first), 0, 0, 0
        for p in range(count):
            room.inside[p] = -1
        for i in range(len(row)):
            bits = 0
            for p in range(count):
                at = unsigned(first + p)
                serves = offset[at] <= reach - trips[unsigned(row[i] + near[at])]
                if length[at] < np.inf:
                    serves |= offset[at] >= length[at] - (reach - trips[unsigned(row[i] + far[at])])
                bits |= int(serves) << p
            if bits != last:
                room.rank[changes], room.flips[changes], changes = rank[i], bits ^ last, changes + 1
                for p in range(count):
                    room.inside[p] &= bits if bits >> p & 1 else -1
            last, any_row = bits, any_row | bits
            if bits and (i + 1 == len(row) or rank[i + 1] > rank[i] + 1):
                room.rank[changes], room.flips[changes], changes, last = rank[i] + 1, bits, changes + 1, 0
        for p in range(count):
            is_kept, begin = any_row >> p & 1 == 1, used
            for q in range(count):
                is_kept &= not (room.inside[p] >> q & 1 and (q < p or not room.inside[q] >> p & 1))
            for change in range(changes if is_kept else 0):
                if used < len(bound):
                    bound[used] = room.rank[change]
                used += room.flips[change] >> p & 1
            size[first + p] = used - begin
    return used
