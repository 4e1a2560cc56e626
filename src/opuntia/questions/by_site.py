"""A capacity or a price that names a column, turned into a number for each site."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from opuntia.base import hooks
from opuntia.base.extras import is_frame
from opuntia.base.wording import decimal
from opuntia.errors import InputError, InputWarning
from opuntia.model.locating import locations_of, open_spots, spots_of
from opuntia.model.location import Location
from opuntia.model.matrix import Matrix
from opuntia.model.network import Network
from opuntia.model.rows import Facility
from opuntia.model.solution import Solution
from opuntia.questions.solving import checked_network


def read_columns(given: dict[str, Any], places_new: bool) -> None:
    """`given` are the arguments of a question, and are changed. Facilities at one place become one."""
    for role in ("capacity", "price"):
        value = given.get(role)
        is_column = isinstance(value, str) or (
            isinstance(value, list | tuple) and any(isinstance(one, str) for one in value)
        )
        if is_column or (role == "capacity" and isinstance(value, int | float) and _share_a_place(given)):
            given[role] = _by_site(given, role, places_new)


def _share_a_place(given: dict[str, Any]) -> bool:
    """Whether two rows of a file of facilities do."""
    lists = (some for name in ("existing", "centers") if isinstance(some := given.get(name), list | tuple))
    return any(len(set(own := [at for at in some if isinstance(at, Facility)])) < len(own) for some in lists)


def _by_site(given: dict[str, Any], role: str, places_new: bool) -> dict[Location, float]:
    network, plan = checked_network(given["network"]), given.get("centers")
    is_listed = not isinstance(given.get("sites", "anywhere"), str)
    lists = {"sites": given["sites"] if is_listed else ()}
    lists |= {"new": plan.centers} if isinstance(plan, Solution) else {"centers": plan}
    if role == "capacity":
        lists |= {"existing": given.get("existing"), "kept": plan.existing if isinstance(plan, Solution) else ()}
    places = {name: places_of(network, some, name) for name, some in lists.items()}
    every, rest = [at for some in places.values() for at in some], given[role]
    amounts, rest = (
        ([rest] * len(every), rest) if isinstance(rest, int | float) else hooks.amounts_of(rest, role, every)
    )
    each, found = iter(amounts), dict[Location, float]()
    if places_new and not is_listed:
        if rest is None:
            raise InputError(
                f"The {role} is {given[role]!r}, which is no number. Give --sites FILE with a column of that name "
                f"(sites= in Python), or a number for all centers, or add one for the new, as in {given[role]},300."
            )
        found = dict.fromkeys(locations_of(network, open_spots(network)), rest)
    elif plan is None and not is_listed:
        given["sites"] = []
    for name, some in places.items():
        own = _one_each(some, [next(each) for _ in some], role, name != "sites")
        if len(own) < len(some) and name in given:
            given[name] = list(own)
        found |= own
    return found


def places_of(network: Network | Matrix, given: Any, role: str) -> list[Location]:
    """The "sites", "existing" or "centers" as `Location`s. Facilities stay as they are."""
    if is_frame(given):
        return hooks.locations_of_frame(given, network, role)
    listed = [] if given is None else given if isinstance(given, str | Location | np.ndarray) else list(given)
    places = locations_of(network, spots_of(network, listed, "site" if role == "sites" else "center"))
    return [own if isinstance(own, Facility) else at for own, at in zip(listed, places, strict=True)]


def _one_each(places: Sequence[Location], amounts: list[float], role: str, are_built: bool) -> dict[Location, float]:
    """A place takes one center. Two that stand there count as one with the sum, and of two sites the better counts."""
    found: dict[Location, tuple[Location, float]] = {}
    for at, amount in zip(places, amounts, strict=True):
        if at in found:
            first, before = found[at]
            rule = "Their capacities add up" if role == "capacity" else "Their prices add up"
            if not are_built:
                rule = f"A site takes one center, so the {'larger' if role == 'capacity' else 'lower'} {role} counts"
            amount = before + amount if are_built else (max if role == "capacity" else min)(before, amount)
            warnings.warn(
                f"{_row(at)} is at the same place as {_row(first, at)}. {rule}: {decimal(amount)}.", InputWarning, 6
            )
            at = _merged(first, at) if are_built else first if amount == before else at
        found[at] = at, amount
    return dict(found.values())


def _merged(first: Location, second: Location) -> Location:
    if isinstance(first, Facility) and isinstance(second, Facility) and second.name not in (None, first.name):
        return Facility.at(first, " + ".join(filter(None, [first.name, second.name])), first.rows, first.row)
    return first


def _row(at: Location, beside: Location | None = None) -> str:
    if not isinstance(at, Facility) or at.rows.source is None:
        return repr(at)
    table, is_same = at.rows.source[0], isinstance(beside, Facility) and beside.rows is at.rows
    return table.row_name(at.row) if is_same else table.where(at.row)
