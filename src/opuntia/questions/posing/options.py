"""A question's arguments, checked in one place."""

from __future__ import annotations

import math
import os
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, fields
from numbers import Integral
from typing import Literal, get_args

import numpy as np

from opuntia.base.numbers import LARGEST, Number, as_fraction, is_number
from opuntia.base.watch import Progress, Watch
from opuntia.errors import InputError
from opuntia.model.location import Location

Method = Literal["auto", "bisection", "parametric"]
Travel = Literal["from-center", "to-center"]
Locations = Iterable[Hashable]  # vertex ids and `Location`s, or a frame of points
Sites = Literal["anywhere", "vertices"] | Locations
Capacity = Number | Mapping[Hashable, Number] | Mapping[Location, Number]

_DECIDED = {
    "share": "With a share, whom to leave out",
    "within": "With within, whom to leave out",
    "capacity": "With capacities, who goes where",
}


@dataclass(frozen=True)
class Options:
    """What `solve`, `cover` and `curve` share. Making one checks all that can be checked without the network."""

    sites: Sites = "anywhere"
    existing: Locations | None = ()
    method: Method = "auto"
    exact: bool = False
    time_limit: float | None = None
    progress: Progress | None = None
    travel: Travel | None = None
    gap: float = 0
    polish: bool = True
    use_all: bool = False
    share: float | None = None
    threads: int | None = None
    within: float | None = None
    capacity: Capacity | None = None

    @classmethod
    def among(cls, arguments: Mapping[str, object]) -> Options:
        """The options among a question's `locals()`."""
        return cls(**{field.name: arguments[field.name] for field in fields(cls) if field.name in arguments})  # type: ignore[arg-type]

    def __post_init__(self) -> None:
        if self.time_limit is not None and not _is_amount(self.time_limit):
            raise InputError(
                f"The time limit is {self.time_limit!r}. Give a number of seconds that is 0 or more, or none."
            )
        if self.method not in get_args(Method):
            raise InputError(f'The method is {self.method!r}. Give "auto", "bisection" or "parametric".')
        if isinstance(self.sites, str) and self.sites not in ("anywhere", "vertices"):
            raise InputError(f'sites is {self.sites!r}. Give "anywhere", "vertices" or a collection of vertex ids.')
        if self.method == "parametric" and self.kind_of_sites != "anywhere":
            raise InputError('The parametric method places centers anywhere. With other sites, use method "bisection".')
        if self.direction not in get_args(Travel):
            raise InputError(f'travel is {self.travel!r}. Give "from-center" or "to-center".')
        if not (_is_amount(self.gap) and self.gap < math.inf):
            raise InputError(f"gap is {self.gap!r}. Give a number that is 0 or more, such as 0.02 for 2%.")
        if self.threads is not None and not (_is_whole(self.threads) and self.threads >= 1):
            raise InputError(f"threads is {self.threads!r}. Give a whole number that is 1 or more, or none.")
        for name in ("polish", "use_all"):
            if not isinstance(getattr(self, name), Integral | np.bool_):
                raise InputError(f"{name} is {getattr(self, name)!r}. Give True or False.")
        object.__setattr__(self, "gap", float(self.gap))
        self._check_rule()

    def _check_rule(self) -> None:
        if self.share is not None and not (_is_amount(self.share) and 0 < float(self.share) <= 1):
            raise InputError(f"share is {self.share!r}. Give a number above 0 and at most 1, such as 0.9 for 90%.")
        if self.within is not None and not (_is_amount(self.within) and self.within <= LARGEST):
            raise InputError(
                f"within is {self.within!r}. Give the longest trip that counts as served, as a finite number that is "
                "0 or more, in the unit of the lengths."
            )
        for name in ("share", "within"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, float(getattr(self, name)))
        asked = [name for name in _DECIDED if getattr(self, name) is not None]
        if len(asked) > 1:
            raise InputError(f"{asked[0]} and {asked[1]} ask different questions. Give one of the two.")
        if asked and self.exact:
            raise InputError(
                f"Exact arithmetic is for serving everyone from the nearest center on a cactus. {_DECIDED[asked[0]]} "
                "is decided in floating point. Leave out exact: the optimum is then proved to 1e-9."
            )
        if asked and self.method == "parametric":
            raise InputError(
                f'The parametric method serves every client by its nearest center. With {asked[0]} use method "auto".'
            )

    @property
    def direction(self) -> Travel:
        return "from-center" if self.travel is None else self.travel

    @property
    def counts_people(self) -> bool:
        """Weights multiply no trip, so that a cost is a distance."""
        return any(getattr(self, name) is not None for name in _DECIDED)

    @property
    def leaves_out(self) -> bool:
        """A share of 1 is only the unweighted question."""
        return self.within is not None or (self.share is not None and self.share < 1)

    @property
    def cores(self) -> int:
        """No search uses more than two."""
        available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return min(self.threads or available or 1, 2)

    @property
    def kind_of_sites(self) -> Literal["anywhere", "vertices", "candidates"]:
        return (
            "candidates" if not isinstance(self.sites, str) else "anywhere" if self.sites == "anywhere" else "vertices"
        )

    def watch(self) -> Watch:
        """Start the clock."""
        watch = Watch(None if self.time_limit is None else float(self.time_limit), self.progress, self.cores)
        if self.time_limit is None and not self.gap:
            watch.hint_if_long()
        return watch


def checked_cost(cost: Number, exact: bool) -> Number:
    if not (_is_amount(cost) and cost < 1e300):
        raise InputError(f"The cost is {cost!r}. Give a finite number that is 0 or more.")
    return as_fraction(cost) if exact else float(cost)


def checked_ks(ks: Iterable[int], with_existing: bool) -> list[int]:
    listed = list(ks) if isinstance(ks, Iterable) else []
    if not listed:
        raise InputError("ks must list at least one k, as in range(1, 21).")
    for k in listed:
        if not _is_whole(k) or k < (0 if with_existing else 1):
            raise InputError(f"k is {k!r}. Give a whole number that is 1 or more; 0 only with existing centers.")
    return [int(k) for k in listed]


def _is_whole(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def _is_amount(value: object) -> bool:
    return is_number(value) and not isinstance(value, bool) and value == value and value >= 0
