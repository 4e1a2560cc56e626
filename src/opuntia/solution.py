"""The answer to a question."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from opuntia.base.numbers import Number
from opuntia.location import Location
from opuntia.matrix import Matrix
from opuntia.network import Network

if TYPE_CHECKING:
    from opuntia.assignment import Assignment


@dataclass(frozen=True, repr=False)
class Solution:
    """A placement, what it costs, and how far from the optimum it can be.

    No `k` centers cost less than `lower_bound`, and `optimal` means that `cost` is proved to be the least.
    `centers` are the new ones; there are fewer than `k` where fewer reach the same cost. For `cover`, `k` is the
    number of centers that it took to reach `target`, and `optimal` means that no fewer do. With a
    `share`, a cost is the distance within which that share of the weight is served.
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

    @cached_property
    def assignment(self) -> Assignment:
        """Each vertex's nearest center and its distance, the worst-served clients, and each center's load."""
        from opuntia.assignment import assign

        exact = not isinstance(self.cost, float)
        return assign(self.network, self.centers + self.existing, exact, self.travel, self.share)

    def __repr__(self) -> str:
        return f"<Solution cost={self.cost} optimal={self.optimal} centers={len(self.centers)}>"

    def summary(self, *, all: bool = False) -> str:
        """The answer in plain words. Long tables are cut short unless `all` is set."""
        from opuntia.summary import describe

        return (describe(self, most=None) if all else describe(self)).text()

    def __str__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        from opuntia.summary import describe

        return describe(self).html()
