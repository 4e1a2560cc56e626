"""The spanning tree of a meshed block that does best at one cost.

Clients' ways to their nearest centers form a forest, so some spanning tree does as well as the block itself. A set
cover either finds centers that beat the tree at hand, and so a better tree, or proves that there are none.
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Places, Values, places
from opuntia.base.distances import Seeds, dijkstra, planted
from opuntia.base.watch import Watch
from opuntia.solvers.cactus.contract import spanning
from opuntia.solvers.cactus.layout import Core
from opuntia.solvers.cactus.model import Cactus
from opuntia.solvers.mesh.core import Mesh
from opuntia.solvers.mesh.ground import MeshGround
from opuntia.solvers.pcenter.decomposition.blocks import Part
from opuntia.solvers.pcenter.decomposition.oneway import OneWayTree
from opuntia.solvers.pcenter.decomposition.subcactus import Handed, Subcactus
from opuntia.solvers.pcenter.row_generation import RowGeneration
from opuntia.solvers.search.ground import Demand, Points
from opuntia.solvers.search.solver import GivenUp
from opuntia.solvers.setcover.verdict import Verdict


class _Aim(NamedTuple):
    """`k` centers, of which one is within `need` of the top, helped by one that is `have` beyond it."""

    k: int
    need: float = np.inf
    have: float = np.inf


class MeshedBlock:
    """Covers are posed with needs that are less by the share `margin`, so that no tie is mistaken for a gain."""

    def __init__(self, core: Mesh, part: Part, watch: Watch) -> None:
        self._core, self._part, self._watch, none = core, part, watch, np.zeros(0)
        site = core.site[part.vertices] if len(core.problem.cactus.site) else none
        cactus = Cactus(places(1), places(0), 0, none, none, np.ones(len(part.vertices)), site, none)
        edges = Core(part.source, part.target, core.edge[part.edges], core.oneway[part.edges])
        layout = core.problem.layout._replace(core=edges)
        self._mesh = Mesh(core.problem._replace(layout=layout, cactus=cactus, core_length=core.length[part.edges]))
        self._site, self.margin, self.covers = self._mesh.site.item(-1), 2 * self._mesh.noise, 0

    @cached_property
    def _rows(self) -> RowGeneration:
        return RowGeneration(MeshGround(self._mesh, self._watch))

    @property
    def clients_used(self) -> int:
        return len(self._rows.clients) if self.covers else 0

    def first_tree(self) -> Subcactus:
        """The shortest ways to the top."""
        return self._tree(self._mesh.at_vertices(places(1) + self._mesh.size - 1), np.zeros(0))

    def best(
        self, tree: Subcactus, need: Values, have: Values, effort: int, enough: int | None
    ) -> tuple[Subcactus, Handed, bool]:
        """A tree no worse than this, what it hands over, and whether that is proved the best.

        For a root, the proof may be only that `enough` centers do not do.
        """
        handed, is_bold, may_drop = self.fold(tree, need, have), False, enough is None
        while enough is None or handed.spent > enough:
            self._watch.check()
            aim = (
                self._fewer(handed.spent) if is_bold else self._better(handed, have) if enough is None else _Aim(enough)
            )
            demand, beyond = self._demand(aim, need, have)
            found = self._serve(demand, aim.k, effort)
            if isinstance(found, Verdict):
                if not is_bold:
                    return tree, handed, found is Verdict.IMPOSSIBLE
                is_bold = may_drop = False
                continue
            before, handed = handed, self.fold(tree := self._tree(found, beyond), need, have)
            if handed.standing >= before.standing:
                raise GivenUp  # rounding has spoilt the tree
            is_bold = may_drop and not self._part.is_root
        return tree, handed, True

    def at_best(self, need: Values, have: Values) -> Handed:
        """Something that no placement beats, from quick proofs alone. Out of time, from the quickest."""
        demand = self._demand(self._fewer(0), need, have)[0]
        least = len(self._rows.ground.apart(demand, self._mesh.size)) if len(demand.waiting) else 0
        while (
            not self._watch.expired and self._serve(demand, least, 0) is Verdict.IMPOSSIBLE and least < self._mesh.size
        ):
            least += 1
        return Handed(least, np.inf, self._site)

    def fold(self, tree: Subcactus, need: Values, have: Values) -> Handed:
        """A root also serves its top."""
        handed, top = tree.fold(need, have), tree.vertex[-1]
        if self._part.is_root:
            return Handed(handed.spent + bool(min(handed.have, have[top]) > min(handed.need, need[top])), np.inf, 0.0)
        return handed

    def _better(self, handed: Handed, have: Values) -> _Aim:
        """The least that would beat `handed`. Whatever does more, does that too."""
        if handed.need < np.inf:
            return _Aim(handed.spent, have=handed.need)
        if (nearer := handed.have * (1 - self.margin)) == np.inf:  # one-way edges may keep all centers from the top
            starts = np.append(have[self._part.vertices], self._mesh.site)
            nearer = 2 * float(self._mesh.length.sum() + starts.max(where=starts < np.inf, initial=0)) + 1
        return _Aim(handed.spent, need=nearer) if self._site < nearer else self._fewer(handed.spent)

    def _fewer(self, spent: int) -> _Aim:
        return _Aim(spent - 1, have=np.inf if self._part.is_root else self._site)

    def _demand(self, aim: _Aim, need: Values, have: Values) -> tuple[Demand, Values]:
        """And the distance from each vertex to a center beyond it."""
        mesh, need, have = self._mesh, need[self._part.vertices], have[self._part.vertices]
        need = np.where(have <= need, np.inf, np.maximum(need * (1 - self.margin), np.minimum(need, mesh.site)))
        if not self._part.is_root:
            need[-1], have[-1] = aim.need, aim.have
        return Demand(np.nan, 0, np.flatnonzero(mesh.spread(have).distance > need).astype(np.int32), need), have

    def _serve(self, demand: Demand, k: int, effort: int) -> Points | Verdict:
        if k < min(1, len(demand.waiting)):
            return Verdict.IMPOSSIBLE
        if not len(demand.waiting):
            return self._mesh.at_vertices(places(0))
        self.covers += 1
        return self._rows.serve(demand, k, effort)

    def _tree(self, points: Points, beyond: Values) -> Subcactus:
        """One that holds each vertex's way to its nearest center."""
        mesh, entry = self._mesh, np.flatnonzero(beyond < np.inf)
        seeds = Seeds(*map(np.append, mesh.seeds(points), (entry, beyond[entry])))
        distance, seed = dijkstra(mesh.outward, mesh.length, planted(mesh.size, seeds))
        way = np.full(mesh.size, -1)
        backward = np.where(mesh.oneway, np.nan, mesh.length)
        for tail, head, length in ((mesh.source, mesh.target, mesh.length), (mesh.target, mesh.source, backward)):
            tight = np.flatnonzero((distance[tail] + length == distance[head]) & (seed[tail] == seed[head]))
            way[head[tight]] = tight
        across = (seed[mesh.source] // 2 == seed[mesh.target] // 2) & (seed[mesh.source] < 2 * len(points.edge))
        holding: Places = points.edge[points.edge >= 0]
        holding = holding[across[holding] & (way[mesh.source[holding]] < 0) & (way[mesh.target[holding]] < 0)]
        others = np.argsort(distance[mesh.source] + mesh.length + distance[mesh.target], kind="stable")
        order = np.concatenate([way[way >= 0], holding, others])
        kept = order[spanning(mesh.size, mesh.source[order], mesh.target[order])]
        return (OneWayTree if mesh.oneway.any() else Subcactus)(self._core, self._part, kept)
