"""A matrix with its sites and existing centers: the way into the search's arrays, and back to the user's terms."""

from __future__ import annotations

from typing import Any

import numpy as np

from opuntia.base.arrays import Places, places
from opuntia.base.watch import Watch
from opuntia.errors import InputError
from opuntia.locating import Spots, locations_of, spots_of
from opuntia.location import Location
from opuntia.matrix import Matrix
from opuntia.questions.options import Options
from opuntia.search.trips import MatrixGround


class MatrixSetting:
    """As `Setting`. A placement is an array of columns."""

    is_cactus = False

    def __init__(self, matrix: Matrix, options: Options) -> None:
        if options.method == "parametric":
            raise InputError('The parametric method is for cacti, and a matrix has no edges. Use method "auto".')
        if options.exact:
            raise InputError(
                "Exact arithmetic is for cacti, and a matrix is searched in floating point. Leave out exact: the "
                "optimum is then proved to 1e-9."
            )
        self.network, self.options, self.sites, self.mass = matrix, options, options.kind_of_sites, matrix.weight
        built = spots_of(matrix, () if options.existing is None else options.existing, "existing center")
        self.existing = locations_of(matrix, built)
        allowed = np.arange(len(matrix.sites), dtype=np.int32)
        if self.sites == "candidates":
            allowed = np.unique(spots_of(matrix, options.sites, "site").vertex)
        self.listed = self.centers(allowed, 0, False) if self.sites == "candidates" else None
        weight = matrix.weight if options.share is None else np.sign(matrix.weight)
        self.trips = MatrixGround(matrix.costs, weight, allowed, built.vertex, Watch())

    def ground(self, watch: Watch) -> MatrixGround:
        return self.trips.twin(watch)

    def floor(self, exact: bool = False) -> tuple[Any, float]:
        return self.client_at(self.trips.worst), self.trips.floor

    def client_at(self, row: int) -> Any:
        return self.network.clients[row]

    def centers(self, placement: Places, cost: Any, exact: bool) -> tuple[Location, ...]:
        return locations_of(self.network, Spots(np.unique(placement), places(0), []))
