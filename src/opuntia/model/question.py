"""A question: one goal and any limits."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, fields
from numbers import Integral
from typing import Any, Literal, Protocol, get_args

import numpy as np

from opuntia.base.numbers import LARGEST, Number, is_number
from opuntia.base.shares import REACHED
from opuntia.errors import InputError
from opuntia.model.location import Location

Goal = Literal["worst", "mean"]
Aim = Literal["worst", "share", "within", "mean"]
BySite = Number | Mapping[Hashable, Number] | Mapping[Location, Number]

_TRIP = "as a finite number that is 0 or more, in the unit of the lengths"


class Scored(Protocol):
    """An `Assignment`."""

    @property
    def farthest(self) -> float: ...


@dataclass(frozen=True, kw_only=True)
class Question:
    """All that is asked, but for the sites and the existing centers. The names are those of `solve`'s arguments.

    Making one checks all that can be checked without the network. In a solution, a mapping's keys are `Location`s.
    """

    goal: Goal = "worst"
    share: float | None = None
    within: float | None = None
    k: int | None = None
    longest: float | None = None
    budget: float | None = None
    price: BySite | None = field(default=None, compare=False)
    close: int = 0
    backup: int = 0
    capacity: BySite | None = field(default=None, compare=False)
    split: bool = False

    def __post_init__(self) -> None:
        if self.goal not in get_args(Goal):
            raise InputError(f'The goal is {self.goal!r}. Give "worst" or "mean".')
        if self.share is not None and not (is_amount(self.share) and 0 < float(self.share) <= 1):
            raise InputError(f"share is {self.share!r}. Give a number above 0 and at most 1, such as 0.9 for 90%.")
        self._as_amount("share", "")
        self._as_amount("within", f"the longest trip that counts as served, {_TRIP}")
        self._as_amount("longest", f"the longest trip that anyone may have, {_TRIP}")
        self._as_amount("budget", "the most that the new centers may cost, as a finite number that is 0 or more")
        for name in ("close", "backup"):
            if not is_whole(value := getattr(self, name)) or value < 0:
                raise InputError(f"{name} is {value!r}. Give a number of centers: a whole number that is 0 or more.")
            object.__setattr__(self, name, int(value))
        if not isinstance(self.split, Integral | np.bool_):
            raise InputError(f"split is {self.split!r}. Give True or False.")
        object.__setattr__(self, "split", bool(self.split))
        self._check_mix()

    def _as_amount(self, name: str, remedy: str) -> None:
        if (value := getattr(self, name)) is not None:
            if not (is_amount(value) and value <= LARGEST):
                raise InputError(f"{name} is {value!r}. Give {remedy}.")
            object.__setattr__(self, name, float(value))

    def _check_mix(self) -> None:
        goals = [name for name in ("share", "within") if getattr(self, name) is not None]
        if len(goals := goals + ['the goal "mean"'] * (self.goal == "mean")) > 1:
            raise InputError(f"{goals[0]} and {goals[1]} ask different questions. Give one of the two.")
        if self.backup and (self.goal == "mean" or self.capacity is not None):
            other = "the mean trip" if self.goal == "mean" else "capacities"
            raise InputError(f"backup does not go with {other}, which would depend on who is out. Leave out one.")
        if self.split and self.capacity is None:
            raise InputError("split divides a client among centers that are full. Give a capacity, or leave it out.")
        if self.budget is not None and self.price is None:
            raise InputError("A budget needs prices. Give a price: one number, or one for each site.")

    @property
    def aim(self) -> Aim:
        """Which of the four goals it is."""
        return "share" if self.share is not None else "within" if self.within is not None else self.goal

    @property
    def limits(self) -> tuple[str, ...]:
        """The names of those that are given, but for `k`."""
        given = [name for name in ("longest", "budget", "price", "capacity") if getattr(self, name) is not None]
        return (*given, *(name for name in ("close", "backup", "split") if getattr(self, name)))

    @property
    def counts_people(self) -> bool:
        """Weights multiply no trip, so that a cost is a distance."""
        return self.aim != "worst" or self.capacity is not None

    @property
    def leaves_out(self) -> bool:
        """A share of 1 is only the unweighted question."""
        return self.within is not None or (self.share is not None and self.share < 1)

    @property
    def arguments(self) -> dict[str, Any]:
        """Those that differ from the default. `Question(**arguments)` is the same question."""
        pairs = ((each.name, getattr(self, each.name), each.default) for each in fields(Question))
        return {name: value for name, value, usual in pairs if (value is not None if usual is None else value != usual)}

    def value(self, assignment: Scored) -> Number:
        """What the goal makes best: the most for `within`, and else the least."""
        return getattr(assignment, {"within": "served", "mean": "mean"}.get(self.aim, "cost"))

    def breach(self, assignment: Scored, new: int, kept: int, closed: int, spent: float | None) -> str | None:
        """A limit that this plan does not keep, if there is one. Capacities are left to who knows them by center."""
        if self.k is not None and new > self.k:
            return f"there are {new} centers for k = {self.k}"
        if closed and not self.close:
            return "an existing center is closed"
        if self.k is not None and new + kept > kept + closed - self.close + self.k:
            return f"too many centers stay open for close = {self.close}"
        if self.budget is not None and not (spent or 0) <= self.budget * (1 + 1e-12):
            return f"the new centers cost {spent}, with a budget of {self.budget}"
        if self.longest is not None and not assignment.farthest <= self.longest * REACHED:
            return f"a trip of {assignment.farthest} is beyond the longest allowed"
        if self.aim == "mean" and assignment.farthest == math.inf:
            return "a client has no center"
        return None


def is_whole(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def is_amount(value: object) -> bool:
    return is_number(value) and not isinstance(value, bool) and value == value and value >= 0
