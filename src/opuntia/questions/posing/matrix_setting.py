"""A matrix with its sites and existing centers."""

from __future__ import annotations

from collections.abc import Hashable
from functools import cached_property

import numpy as np

from opuntia.base.arrays import Values, places
from opuntia.base.numbers import Number
from opuntia.base.outcome import Placement
from opuntia.base.watch import Watch
from opuntia.errors import InputError
from opuntia.model.locating import Spots, locations_of
from opuntia.model.location import Location
from opuntia.model.matrix import Matrix
from opuntia.questions.posing.options import Options
from opuntia.questions.posing.setting import Setting
from opuntia.solvers.polish.terrains import MatrixTerrain
from opuntia.solvers.search.matrix_ground import MatrixGround


class MatrixSetting(Setting):
    """A place is a row. New centers may go to the columns `allowed`."""

    network: Matrix

    def __init__(self, matrix: Matrix, options: Options) -> None:
        if options.method == "parametric":
            raise InputError('The parametric method is for cacti, and a matrix has no edges. Use method "auto".')
        if options.exact:
            raise InputError(
                "Exact arithmetic is for cacti, and a matrix is searched in floating point. Leave out exact: the "
                "optimum is then proved to 1e-9."
            )
        super().__init__(matrix, options)
        every = np.arange(len(matrix.sites), dtype=np.int32)
        self.allowed = every if self.candidates is None else np.unique(self.candidates.vertex)

    @property
    def weight(self) -> Values:
        return np.sign(self.network.weight) if self.options.counts_people else self.network.weight

    @cached_property
    def _trips(self) -> MatrixGround:
        return MatrixGround(self.network.costs, self.weight, self.allowed, self.built.vertex, Watch())

    def summed(self, values: Values) -> Values:
        return values

    def by_client(self, values: Values) -> Values:
        return values

    def ground(self, watch: Watch) -> MatrixGround:
        return self._trips.twin(watch)

    def terrain(self) -> MatrixTerrain:
        trips = self._trips
        return MatrixTerrain(trips.costs, trips.sites, trips.built, trips.home, trips.away)

    def floor(self, exact: bool = False) -> tuple[Hashable, float]:
        return self.client_at(self._trips.worst), self._trips.floor

    def client_at(self, place: int) -> Hashable:
        return self.network.clients[place]

    def centers(self, placement: Placement, cost: Number, exact: bool) -> tuple[Location, ...]:
        return locations_of(self.network, Spots(np.unique(~placement.anchor), places(0), []))
