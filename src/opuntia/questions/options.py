"""The checks on a question's arguments."""

from __future__ import annotations

from collections.abc import Iterable
from numbers import Integral
from typing import Any

from opuntia.base.numbers import Number, as_fraction, is_number
from opuntia.base.watch import Progress, Watch
from opuntia.errors import InputError
from opuntia.network import Network
from opuntia.questions.feasibility import require_sites
from opuntia.questions.setting import Setting, on_two_cycles


def checked_watch(time_limit: Any, progress: Progress | None) -> Watch:
    if time_limit is not None and not _is_amount(time_limit):
        raise InputError(f"The time limit is {time_limit!r}. Give a number of seconds that is 0 or more, or none.")
    return Watch(None if time_limit is None else float(time_limit), progress)


def checked_cost(cost: Any, exact: bool) -> Number:
    if not (_is_amount(cost) and cost < 1e300):
        raise InputError(f"The cost is {cost!r}. Give a finite number that is 0 or more.")
    return as_fraction(cost) if exact else float(cost)


def checked_ks(ks: Any, setting: Setting) -> list[int]:
    listed = list(ks) if isinstance(ks, Iterable) else []
    if not listed:
        raise InputError("ks must list at least one k, as in range(1, 21).")
    for k in listed:
        if isinstance(k, bool) or not isinstance(k, Integral) or k < (0 if setting.existing else 1):
            raise InputError(f"k is {k!r}. Give a whole number that is 1 or more; 0 only with existing centers.")
    return [int(k) for k in listed]


def checked_setting(network: Network, sites: Any, existing: Any, method: Any, exact: bool) -> Setting:
    if method not in ("auto", "bisection", "parametric"):
        raise InputError(f'The method is {method!r}. Give "auto", "bisection" or "parametric".')
    setting = Setting(network, sites, existing)
    if method == "parametric" and setting.sites != "anywhere":
        raise InputError('The parametric method places centers anywhere. With other sites, use method "bisection".')
    if (edge := setting.layout.meshed_edge) is not None:
        meshed = f"this network is meshed: {on_two_cycles(network, edge)}"
        if method == "parametric":
            raise InputError(f'The parametric method is for cacti, and {meshed}. Use method "auto" or "bisection".')
        if exact:
            raise InputError(
                f"Exact arithmetic is for cacti, and {meshed}. The set cover on its core is decided in floating "
                "point. Leave out exact: the optimum is then proved to 1e-9."
            )
    require_sites(setting)
    return setting


def _is_amount(value: Any) -> bool:
    return is_number(value) and not isinstance(value, bool) and value == value and value >= 0
