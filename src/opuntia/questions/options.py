"""A question's arguments, checked in one place."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from numbers import Integral
from typing import Any, Literal, get_args

import numpy as np

from opuntia.base.numbers import Number, as_fraction, is_number
from opuntia.base.watch import Progress, Watch
from opuntia.errors import InputError

Method = Literal["auto", "bisection", "parametric"]
Travel = Literal["from-center", "to-center"]
Sites = Literal["anywhere", "vertices"] | Iterable[Any]


@dataclass(frozen=True)
class Options:
    """What `solve`, `cover` and `curve` share. Making one checks all that can be checked without the network."""

    sites: Any = "anywhere"
    existing: Any = ()
    method: Method = "auto"
    exact: bool = False
    time_limit: float | None = None
    progress: Progress | None = None
    travel: Travel = "from-center"
    gap: float = 0
    polish: bool = True
    use_all: bool = False
    share: float | None = None
    threads: int | None = None

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> Options:
        """The options among a question's `locals()`."""
        return cls(**{field.name: arguments[field.name] for field in fields(cls) if field.name in arguments})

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
        if self.travel not in get_args(Travel):
            raise InputError(f'travel is {self.travel!r}. Give "from-center" or "to-center".')
        if not (_is_amount(self.gap) and self.gap < math.inf):
            raise InputError(f"gap is {self.gap!r}. Give a number that is 0 or more, such as 0.02 for 2%.")
        if self.threads is not None and not (_is_whole(self.threads) and self.threads >= 1):
            raise InputError(f"threads is {self.threads!r}. Give a whole number that is 1 or more, or none.")
        for name in ("polish", "use_all"):
            if not isinstance(getattr(self, name), Integral | np.bool_):
                raise InputError(f"{name} is {getattr(self, name)!r}. Give True or False.")
        object.__setattr__(self, "gap", float(self.gap))
        if self.share is not None:
            self._check_share(self.share)
            object.__setattr__(self, "share", float(self.share))

    def _check_share(self, share: Any) -> None:
        if not (_is_amount(share) and 0 < float(share) <= 1):
            raise InputError(f"share is {share!r}. Give a number above 0 and at most 1, such as 0.9 for 90%.")
        if self.exact:
            raise InputError(
                "Exact arithmetic is for serving everyone on a cactus. With a share, whom to leave out is decided in "
                "floating point. Leave out exact: the optimum is then proved to 1e-9."
            )
        if self.method == "parametric":
            raise InputError(
                'The parametric method serves every client, and a share leaves some out. Use method "auto".'
            )

    @property
    def leaves_out(self) -> bool:
        """A share of 1 is only the unweighted question."""
        return self.share is not None and self.share < 1

    @property
    def cores(self) -> int:
        """No search uses more than two."""
        available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return min(self.threads or available or 1, 2)

    @property
    def kind_of_sites(self) -> Any:
        return self.sites if isinstance(self.sites, str) else "candidates"

    def watch(self) -> Watch:
        """Start the clock."""
        watch = Watch(None if self.time_limit is None else float(self.time_limit), self.progress, self.cores)
        if self.time_limit is None and not self.gap:
            watch.hint_if_long()
        return watch


def checked_cost(cost: Any, exact: bool) -> Number:
    if not (_is_amount(cost) and cost < 1e300):
        raise InputError(f"The cost is {cost!r}. Give a finite number that is 0 or more.")
    return as_fraction(cost) if exact else float(cost)


def checked_ks(ks: Any, with_existing: bool) -> list[int]:
    listed = list(ks) if isinstance(ks, Iterable) else []
    if not listed:
        raise InputError("ks must list at least one k, as in range(1, 21).")
    for k in listed:
        if not _is_whole(k) or k < (0 if with_existing else 1):
            raise InputError(f"k is {k!r}. Give a whole number that is 1 or more; 0 only with existing centers.")
    return [int(k) for k in listed]


def _is_whole(value: Any) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def _is_amount(value: Any) -> bool:
    return is_number(value) and not isinstance(value, bool) and value == value and value >= 0
