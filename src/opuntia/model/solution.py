"""The answer to a question."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from opuntia.base import hooks
from opuntia.base.arrays import Places
from opuntia.base.numbers import Number
from opuntia.base.shares import people_of
from opuntia.model.assignment import Assignment, Flows, assign
from opuntia.model.location import Location
from opuntia.model.matrix import Matrix
from opuntia.model.network import Network
from opuntia.model.question import Question

if TYPE_CHECKING:
    import geopandas
    import pandas
    from scipy.sparse import csr_array


@dataclass(frozen=True, repr=False)
class Solution:
    """A placement, what it costs, and how far from the optimum it can be.

    No `k` centers cost less than `lower_bound`, and `optimal` means that `cost` is proved to be the least.
    `centers` are the new ones; there are fewer than `k` where fewer reach the same cost. For `cover`, `k` is the
    number of centers that it took to reach `target`, and `optimal` means that no fewer do. With a
    `share`, a cost is the distance within which that share of the weight is served. With `within`, `served` is the
    weight that is reached, no placement reaches more than `served_bound`, and `optimal` means that the two meet.
    For the mean, no plan beats `mean_bound`, `optimal` means that `mean` meets it, and `cost` is the longest trip.

    `asked` is the goal with its limits. `existing` are the centers that stay, and `closed` those given up.
    `capacities` has one for each of `centers + existing`, and `prices` one for each of `centers`.
    """

    cost: Number
    lower_bound: Number
    optimal: bool
    centers: tuple[Location, ...]
    k: int
    network: Network | Matrix = field(compare=False)
    existing: tuple[Location, ...] = ()
    question: Literal["solve", "cover", "evaluate"] = "solve"
    sites: Literal["anywhere", "vertices", "candidates"] = "anywhere"
    target: Number | None = None
    stats: Mapping[str, Any] = field(default_factory=dict, compare=False)
    travel: Literal["from-center", "to-center"] = field(default="from-center", kw_only=True)
    share: float | None = field(default=None, kw_only=True)
    within: float | None = field(default=None, kw_only=True)
    served: float = field(default=math.nan, kw_only=True)
    served_bound: float = field(default=math.nan, kw_only=True)
    capacities: tuple[float, ...] | None = field(default=None, kw_only=True)
    asked: Question = field(default=Question(), kw_only=True)
    mean_bound: float | None = field(default=None, kw_only=True)
    closed: tuple[Location, ...] = field(default=(), kw_only=True)
    prices: tuple[float, ...] | None = field(default=None, kw_only=True)
    _assigned: Places | Flows | None = field(default=None, kw_only=True, compare=False)  # see `assign`
    _sites: Sequence[Location] | None = field(default=None, kw_only=True, compare=False)  # if they were listed

    def __post_init__(self) -> None:
        # The released fields have the last word, as a program may set them alone.
        asked: dict[str, Any] = {
            "share": self.share,
            "within": self.within,
            "k": self.k if self.asked.budget is None else self.asked.k,
        }
        if self.capacities is not None and self.asked.capacity is None:
            asked["capacity"] = dict(zip(self.centers + self.existing, self.capacities, strict=False))
        object.__setattr__(self, "asked", replace(self.asked, **asked))
        if math.isnan(self.served):
            is_all = self.share is None and self.within is None
            served = people_of(self.network).sum() if is_all else self.assignment.served
            object.__setattr__(self, "served", float(served))
        if math.isnan(self.served_bound):
            object.__setattr__(self, "served_bound", self.served)

    def __setstate__(self, state: dict[str, object]) -> None:
        self.__dict__.update(state)
        self.__post_init__()

    @cached_property
    def assignment(self) -> Assignment:
        """Each vertex's nearest center and its distance, the worst-served clients, and each center's load."""
        locations, exact = self.centers + self.existing, not isinstance(self.cost, float)
        return assign(self.network, locations, exact, self.travel, self.asked, self._assigned)

    @property
    def mean(self) -> Number:
        """The mean trip of the people who are served."""
        return self.assignment.mean

    @property
    def spent(self) -> float | None:
        """What the new centers cost, if they have prices."""
        return None if self.prices is None else math.fsum(self.prices)

    @property
    def flows(self) -> csr_array:
        """How many people go where. Rows follow `network.ids`, and columns `centers + existing`."""
        from scipy.sparse import csr_array

        client, center, people = self.assignment.flows
        return csr_array((people, (client, center)), (len(self.network.weight), len(self.centers + self.existing)))

    def __repr__(self) -> str:
        return f"<Solution cost={self.cost} optimal={self.optimal} centers={len(self.centers)}>"

    def summary(self, *, all: bool = False) -> str:
        """The answer in plain words. Long tables are cut short unless `all` is set."""
        return (hooks.describe(self, most=None) if all else hooks.describe(self)).text()

    def to_pandas(self, table: str = "centers") -> pandas.DataFrame:
        """The table "centers" or "assignments", as the output files hold it."""
        return hooks.to_pandas(self, table)

    def to_geopandas(self, table: str = "centers") -> geopandas.GeoDataFrame:
        """The same with geometry, in the network's coordinate system; or the "catchments"."""
        return hooks.to_geopandas(self, table)

    def __str__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        return hooks.describe(self).html()
