"""Plans side by side."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from opuntia.base import hooks
from opuntia.base.arrays import Places, Values
from opuntia.model.matrix import Matrix
from opuntia.model.network import Network
from opuntia.model.solution import Solution

if TYPE_CHECKING:
    import geopandas
    import pandas

PERCENTILES = (50, 75, 90, 95)


@dataclass(frozen=True)
class Figures:
    """How some `people` fare under one plan. The longest and the mean trip are of those who have a center, if any has.

    `percentiles` gives the trip within which so many percent of all are, or None. `served` counts those within the
    comparison's `within`, or else all who have a center. `better_off` and `worse_off` are against the first plan.
    """

    people: float
    longest_trip: float | None
    mean_trip: float | None
    percentiles: Mapping[int, float | None]
    served: float
    without_center: float
    better_off: float
    worse_off: float


@dataclass(frozen=True)
class Plan(Figures):
    """The figures for everyone, and for each of the `groups`.

    `center` and `trip` follow `network.ids`, as in an `Assignment`. A split client's trip is the mean of its parts.
    """

    name: str
    groups: Mapping[str, Figures]
    solution: Solution = field(repr=False)
    center: Places = field(repr=False, compare=False)
    trip: Values = field(repr=False, compare=False)


@dataclass(frozen=True, repr=False)
class Comparison:
    """What `compare` gives. The first of the `plans` is the one that the others are held against."""

    plans: tuple[Plan, ...]
    within: float | None = None
    by: str | None = None

    @property
    def network(self) -> Network | Matrix:
        return self.plans[0].solution.network

    def __getitem__(self, name: str) -> Plan:
        return {plan.name: plan for plan in self.plans}[name]

    def __iter__(self) -> Iterator[Plan]:
        return iter(self.plans)

    def __repr__(self) -> str:
        return f"<Comparison of {', '.join(repr(plan.name) for plan in self.plans)}>"

    def summary(self, *, all: bool = False) -> str:
        """The comparison in plain words. Long tables are cut short unless `all` is set."""
        return (hooks.describe(self, most=None) if all else hooks.describe(self)).text()

    def to_pandas(self, table: str = "plans") -> pandas.DataFrame:
        """The table "plans", "clients" or "centers", as the output files hold it."""
        return hooks.to_pandas(self, table)

    def to_geopandas(self, table: str = "clients") -> geopandas.GeoDataFrame:
        """The "clients" or the "centers" with geometry."""
        return hooks.to_geopandas(self, table)

    def __str__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        return hooks.describe(self).html()
