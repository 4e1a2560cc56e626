"""A test as a covering problem, by row generation.

With capacities, any set of clients needs places for all its people at the sites that reach it, and by Hall's theorem
that is enough. A minimum cut finds the sets that lack them, which makes this Benders's decomposition. A few dozen such
rows say nearly all that a variable for each pair of client and site would.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array, vstack

from opuntia.base.arrays import Indices, Values
from opuntia.base.watch import Watch
from opuntia.solvers.sums.core import Core
from opuntia.solvers.sums.maximum_flow import MaximumFlow
from opuntia.solvers.sums.problem import Marks

_FAINT = 2e-3  # an openness that the flows do without


class Rows:
    """Each is a set of clients, in `sets` with their shares of its people. It has a `weight`, and was last of use at
    the turn `used`. They are kept from one test to the next."""

    def __init__(self, clients: int, random: np.random.Generator) -> None:
        self.sets, self.weight, self.used = csr_array((0, clients)), np.zeros(0), np.zeros(0)
        self._random, self.turn = random, 0

    def pose(self, core: Core, watch: Watch) -> None:
        """It has a row for every client. One whose penalty is 0 is served already."""
        self._core, self._people = core, core.people if core.has_capacities else np.ones(len(core.clients))
        shape = len(core.clients), len(core.sites)
        self._by_client = csr_array((np.ones(len(core.member)), core.member, core.start), shape)
        self._by_site = self._by_client.T.tocsr()
        watch.spend(reads=len(core.member), calls=20)
        self._parts = csr_array((0, len(core.sites)))
        self.keep(self.sets @ (core.penalty == 0) == 0)
        self._parts = self._parts_of(self.sets, watch)

    @property
    def covering(self) -> Core:
        """The core of these rows. The `part`s of each one's open sites must add up to 1."""
        parts, none, count = self._parts, np.zeros(0), len(self.weight)
        return self._core._replace(
            room=none,
            clients=np.arange(count, dtype=np.int32),
            demand=np.ones(count, np.int32),
            penalty=np.full(count, np.inf),
            people=none,
            start=parts.indptr.astype(np.int64),
            member=parts.indices.astype(np.int32),
            cost=np.zeros(parts.nnz),
            trip=none,
            part=parts.data,
        )

    @property
    def is_bare(self) -> Marks:
        """The rows that all the core's sites together do not meet."""
        return self._parts.sum(axis=1) < 1 - 1e-9

    @property
    def is_single(self) -> Marks:
        return np.diff(self.sets.indptr) == 1

    def keep(self, is_kept: Marks) -> None:
        if not is_kept.all():
            self.sets, self.weight, self.used = self.sets[is_kept], self.weight[is_kept], self.used[is_kept]
            self._parts = self._parts[is_kept] if self._parts.shape[0] else self._parts

    def add_short(self, openness: Values, watch: Watch) -> bool:
        """Some of the clients with too few sites, those with short lists likelier. One stands for its neighbours."""
        core, used = self._core, np.flatnonzero(openness)
        reaches = self._by_site[used]
        is_short = (openness[used] @ reaches < core.demand - 1e-6) & (core.penalty > 0)
        is_short[self.sets.indices[self.sets.indptr[:-1][self.is_single]]] = False
        watch.spend(looks=4 * reaches.nnz + 10 * len(is_short), calls=20)
        short = np.flatnonzero(is_short)
        order = np.argsort((core.sizes[short] + 1) * self._random.exponential(size=len(short)) ** 0.5)
        short = short[order[: 10 + int(3 * len(short) ** 0.5)]]
        return self._add(np.arange(len(short)), short, watch)

    def add_crowded(self, openness: Values, watch: Watch) -> bool:
        """The sets of clients who lack places."""
        core, used = self._core, np.flatnonzero(openness > _FAINT)
        if not (core.has_capacities and len(used)):
            return False
        reaches = self._by_site[used]
        # Clients with the same sites are one to a flow.
        _, first, kind = np.unique(self._random.random(len(used)) @ reaches, return_index=True, return_inverse=True)
        reaches, people = reaches[:, first], np.bincount(kind, core.people * (core.penalty > 0))
        crowd = MaximumFlow(reaches, people, openness[used], core.room[used], watch).crowds()[kind]
        watch.spend(looks=15 * int(np.diff(self._by_site.indptr)[used].sum()), sorts=len(kind), calls=30)
        clients = np.flatnonzero((crowd >= 0) & (core.penalty > 0))
        row = np.unique(crowd[clients], return_inverse=True)[1]
        if row.any():  # all of them too, or a site between two would count in full for each
            row, clients = np.append(row, np.full(len(row), row.max() + 1)), np.tile(clients, 2)
        return self._add(row, clients, watch)

    def _add(self, row: Indices, client: Indices, watch: Watch) -> bool:
        if not len(row):
            return False
        people = self._people[client]
        shape = row.max() + 1, len(self._people)
        sets = csr_array((people / np.bincount(row, people)[row], (row, client)), shape)
        self.sets = vstack([self.sets, sets], "csr")
        self._parts = vstack([self._parts, self._parts_of(sets, watch)], "csr")
        self.weight = np.append(self.weight, np.zeros(shape[0]))
        self.used = np.append(self.used, np.full(shape[0], self.turn))
        watch.spend(looks=4 * (self.sets.nnz + self._parts.nnz), calls=60)
        return True

    def _parts_of(self, sets: csr_array, watch: Watch) -> csr_array:
        core, parts = self._core, sets @ self._by_client
        watch.spend(looks=4 * int(core.sizes[sets.indices].sum()), calls=20)
        one, sizes = sets.indptr[:-1], np.diff(parts.indptr)
        parts.data /= np.repeat(core.demand[sets.indices[one]], sizes)
        if core.has_capacities:
            per_person = np.repeat(sets.data[one] / core.people[sets.indices[one]], sizes)
            parts.data = np.minimum(parts.data, core.room[parts.indices] * per_person)
            parts.eliminate_zeros()
        return parts
