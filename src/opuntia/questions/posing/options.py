"""A question's arguments, checked in one place."""

from __future__ import annotations

import math
import os
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, fields
from numbers import Integral
from typing import Any, Literal, get_args

import numpy as np

from opuntia.base.numbers import Number, as_fraction
from opuntia.base.watch import Progress, Watch
from opuntia.errors import InputError
from opuntia.model.question import Question, is_amount, is_whole

Method = Literal["auto", "bisection", "parametric"]
Travel = Literal["from-center", "to-center"]
Locations = Iterable[Hashable]  # vertex ids and `Location`s, or a frame of points
Sites = Literal["anywhere", "vertices"] | Locations


@dataclass(frozen=True, kw_only=True)
class Options(Question):
    """A question, where centers may go, and how to search."""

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
    threads: int | None = None

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> Options:
        """The options among a question's `locals()`. A driver is given its k apart, since it may be given several."""
        return cls(**{name: arguments[name] for name in {field.name for field in fields(cls)} - {"k"} & set(arguments)})

    def __post_init__(self) -> None:
        if self.time_limit is not None and not is_amount(self.time_limit):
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
        if not (is_amount(self.gap) and self.gap < math.inf):
            raise InputError(f"gap is {self.gap!r}. Give a number that is 0 or more, such as 0.02 for 2%.")
        if self.threads is not None and not (is_whole(self.threads) and self.threads >= 1):
            raise InputError(f"threads is {self.threads!r}. Give a whole number that is 1 or more, or none.")
        for name in ("polish", "use_all"):
            if not isinstance(getattr(self, name), Integral | np.bool_):
                raise InputError(f"{name} is {getattr(self, name)!r}. Give True or False.")
        object.__setattr__(self, "gap", float(self.gap))
        super().__post_init__()
        asked = [name for name in (self.aim, *self.limits) if name != "worst"]
        if asked and self.exact:
            raise InputError(
                f"Exact arithmetic is for serving everyone from the nearest center on a cactus. With {asked[0]}, the "
                "plan is decided in floating point. Leave out exact: the optimum is then proved to 1e-9."
            )
        if asked and self.method == "parametric":
            raise InputError(
                f'The parametric method serves every client by its nearest center. With {asked[0]} use method "auto".'
            )

    @property
    def direction(self) -> Travel:
        return "from-center" if self.travel is None else self.travel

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
    if not (is_amount(cost) and cost < 1e300):
        raise InputError(f"The cost is {cost!r}. Give a finite number that is 0 or more.")
    return as_fraction(cost) if exact else float(cost)


def checked_k(k: int | None, options: Options, with_existing: bool) -> int | None:
    if k is None and options.close:
        raise InputError("close needs a k: 0 to shut centers, or as many as may move.")
    return None if k is None and options.budget is not None else checked_ks([k], with_existing)[0]


def checked_ks(ks: Iterable[Any], with_existing: bool) -> list[int]:
    listed = list(ks) if isinstance(ks, Iterable) else []
    if not listed:
        raise InputError("ks must list at least one k, as in range(1, 21).")
    for k in listed:
        if not is_whole(k) or k < (0 if with_existing else 1):
            raise InputError(f"k is {k!r}. Give a whole number that is 1 or more; 0 only with existing centers.")
    return [int(k) for k in listed]
