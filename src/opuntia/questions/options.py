"""A question's arguments, checked in one place."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from numbers import Integral
from typing import Any, Literal, get_args

from opuntia.base.numbers import Number, as_fraction, is_number
from opuntia.base.watch import Progress, Watch
from opuntia.errors import InputError

Method = Literal["auto", "bisection", "parametric"]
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

    @property
    def kind_of_sites(self) -> Any:
        return self.sites if isinstance(self.sites, str) else "candidates"

    def watch(self) -> Watch:
        """Start the clock."""
        return Watch(None if self.time_limit is None else float(self.time_limit), self.progress)


def checked_cost(cost: Any, exact: bool) -> Number:
    if not (_is_amount(cost) and cost < 1e300):
        raise InputError(f"The cost is {cost!r}. Give a finite number that is 0 or more.")
    return as_fraction(cost) if exact else float(cost)


def checked_ks(ks: Any, with_existing: bool) -> list[int]:
    listed = list(ks) if isinstance(ks, Iterable) else []
    if not listed:
        raise InputError("ks must list at least one k, as in range(1, 21).")
    for k in listed:
        if isinstance(k, bool) or not isinstance(k, Integral) or k < (0 if with_existing else 1):
            raise InputError(f"k is {k!r}. Give a whole number that is 1 or more; 0 only with existing centers.")
    return [int(k) for k in listed]


def _is_amount(value: Any) -> bool:
    return is_number(value) and not isinstance(value, bool) and value == value and value >= 0
