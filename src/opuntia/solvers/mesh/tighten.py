"""From a cover found at one cost to the least cost at which the same centers serve the same clients."""

from __future__ import annotations

import numpy as np

from opuntia.base.arrays import Values
from opuntia.base.outcome import Placement
from opuntia.solvers.cactus.lines import Flip, value_at
from opuntia.solvers.cactus.placement import locate
from opuntia.solvers.cactus.problem import Stance, placed
from opuntia.solvers.cactus.sweep import Swept
from opuntia.solvers.mesh.core import Mesh
from opuntia.solvers.search.ground import Points

_MOST_STEPS = 200


class Tightened:
    """The fringe's sweep at `probe`, and `points` in the core. It holds at every cost from `cost` up to `probe`.

    Centers inside edges slide as the cost falls. `cost` is the closed form of the clients that stop them.
    """

    def __init__(self, mesh: Mesh, points: Points, swept: Swept, probe: float) -> None:
        self.mesh, self.points = mesh, points
        self._fringe = swept.centers
        need, have = swept.state.need[mesh.first :], swept.state.have[mesh.first :]
        old, new = mesh.spread(value_at(have, probe)), mesh.nearest(points)
        clients = np.flatnonzero(need.imag > 0)
        by_old = clients[old.distance[clients] <= new.distance[clients]]
        by_new = clients[old.distance[clients] > new.distance[clients]]

        # Each client's slack at the vertex where its center's service enters the core, and that center's distance.
        entry, seeds = old.seed[by_old], mesh.seeds(points)
        old_slack = need[by_old] - (old.distance[by_old] - old.distance[entry])
        self._seed = new.seed[by_new]
        self._slack = need[by_new] - (new.distance[by_new] - seeds.distance[self._seed])
        fixed = np.where(points.edge[self._seed // 2] >= 0, 0.0, seeds.distance[self._seed])
        pin = max(swept.below, _last_crossing(have[entry], old_slack), _last_crossing(fixed + 0j, self._slack))
        # The room on an edge is concave in the cost, so these Newton steps rise to its root.
        for _ in range(_MOST_STEPS):
            # A little above the cost, or a very light client who is just served there would hide the heavy ones.
            forward, backward = self._tightest(pin.cost * (1 + mesh.noise)).reshape(-1, 2).T
            both = (forward.imag > 0) & (backward.imag > 0) & (points.edge >= 0)
            crossing = _last_crossing(mesh.length[points.edge[both]] - backward[both], forward[both])
            if crossing.cost <= pin.cost:
                break
            pin = crossing
        else:
            pin = Flip(probe)
        self.cost = pin.closed_form(mesh.noise) if pin.cost <= probe * (1 + 2 * mesh.noise) else probe

    def _tightest(self, cost: float) -> Values:
        """For each seed, the line of least slack among its clients."""
        order = np.argsort(-value_at(self._slack, cost), kind="stable")
        lines = np.full(2 * len(self.points.edge), complex(np.inf))
        lines[self._seed[order]] = self._slack[order]
        return lines

    def placement(self, cost: float) -> Placement:
        mesh, points = self.mesh, self.points
        forward, backward = self._tightest(cost).reshape(-1, 2).T
        length = np.zeros(len(points.edge))
        length[points.edge >= 0] = mesh.length[points.edge[points.edge >= 0]]
        # Go as far as the heavier side allows: its slack is the one that rounding has hurt least.
        from_source = forward.imag >= backward.imag
        far = np.clip(value_at(np.where(from_source, forward, backward), cost), 0, length)
        distance = np.where(from_source, far, length - far)
        rest = np.where(from_source, length - far, far)
        return joined_placement(mesh, locate(mesh.problem, self._fringe, cost), points, distance, rest)


def joined_placement(mesh: Mesh, fringe: Placement, points: Points, distance: Values, rest: Values) -> Placement:
    inside = points.edge >= 0
    other, edge = points.vertex.copy(), points.edge.copy()
    other[inside], edge[inside] = mesh.target[edge[inside]], mesh.edge[edge[inside]]
    core = Stance(points.vertex + mesh.first, edge, distance * inside, other + mesh.first, rest * inside)
    return fringe.joined(placed(mesh.problem, core))


def _last_crossing(distance: Values, slack: Values) -> Flip:
    """The least cost at which each `distance`, which does not rise with the cost, is within its `slack`."""
    if not len(slack):
        return Flip(0.0)
    gap, x, y = distance.real - slack.real, distance.imag, slack.imag
    roots = gap * np.where(x != 0, x * y / (x - y), y)
    i = int(roots.argmax())
    return Flip(roots.item(i), gap.item(i), x.item(i), y.item(i))
