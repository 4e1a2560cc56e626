"""The way from a network or a matrix into the solvers' arrays, and back to the user's terms."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable
from functools import cached_property

from opuntia.base.arrays import Places, Values
from opuntia.base.numbers import Number
from opuntia.base.outcome import Outcome, Placement
from opuntia.base.shares import people_of
from opuntia.base.watch import Watch
from opuntia.model.locating import Listed, locations_of, spots_of
from opuntia.model.location import Location
from opuntia.model.matrix import Matrix
from opuntia.model.network import Network
from opuntia.questions.posing.options import Options
from opuntia.solvers.polish.terrains import Terrain
from opuntia.solvers.search.ground import Ground


class Setting(ABC):
    """Everything about a question but k or the cost. The solvers number the clients in their own way, by *place*."""

    def __init__(self, network: Network | Matrix, options: Options) -> None:
        self.network, self.options = network, options
        self.built = spots_of(network, () if options.existing is None else options.existing, "existing center")
        self.existing = locations_of(network, self.built)
        self.candidates = None if isinstance(options.sites, str) else spots_of(network, options.sites, "site")

    @cached_property
    def listed(self) -> Listed | None:
        return None if self.candidates is None else Listed(self.network, self.candidates)

    @cached_property
    def mass(self) -> Values:
        """The people at each place."""
        return self.summed(people_of(self.network))

    @property
    @abstractmethod
    def weight(self) -> Values:
        """By place, what its trip is multiplied by in the cost."""

    @abstractmethod
    def summed(self, values: Values) -> Values:
        """By place, the sum of its vertices' or its row's values."""

    @abstractmethod
    def by_client(self, values: Values) -> Values:
        """For each vertex or row, the value of its place."""

    @abstractmethod
    def ground(self, watch: Watch) -> Ground: ...

    @abstractmethod
    def terrain(self) -> Terrain: ...

    @abstractmethod
    def floor(self, exact: bool = False) -> tuple[Hashable, Number]:
        """The cost that no number of centers gets below, and the client who sets it."""

    @abstractmethod
    def client_at(self, place: int) -> Hashable: ...

    @abstractmethod
    def centers(self, placement: Placement, cost: Number, exact: bool) -> tuple[Location, ...]:
        """Those at vertices first, then those inside edges, each in the order of the input."""

    def pieces(self, k: int) -> Places | None:
        """If it is plain to see that more than k centers are needed: a client for each, the loneliest first."""
        return None

    def likely_trips(self, outcome: Outcome) -> Values | None:
        """Each vertex's distance to a center, where checking that saves a search."""
        return None
