"""The user's facilities go through a question as bare places, and get their names and rows back in the answer."""

from __future__ import annotations

import functools
import inspect
import warnings
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any, TypeVar, cast

import numpy as np

from opuntia.base import hooks
from opuntia.base.extras import is_frame
from opuntia.base.wording import some_of
from opuntia.errors import InputWarning, Interrupted
from opuntia.model.location import Location
from opuntia.model.rows import Facility, status_of
from opuntia.model.solution import Solution
from opuntia.questions.by_site import read_columns

_Ask = TypeVar("_Ask", bound=Callable[..., Any])
_ROLES = ("centers", "sites", "existing")


def with_facilities(ask: _Ask) -> _Ask:
    """For a question that takes a `network` with any of `sites`, `existing` and `centers`, and gives solutions."""
    signature = inspect.signature(ask)

    @functools.wraps(ask)
    def asked(*args: Any, **keywords: Any) -> Any:
        bound = signature.bind(*args, **keywords)
        given = bound.arguments
        for role in given.keys() & _ROLES:
            if is_frame(given[role]):
                given[role] = hooks.locations_of_frame(given[role], given["network"], role)
            elif isinstance(given[role], Iterator):
                given[role] = list(given[role])
        if isinstance(given.get("ks"), Iterator):
            given["ks"] = list(given["ks"])
        closed = by_status(given)
        ks = np.array(given.get("k", given.get("ks", 1)), object).ravel().tolist()
        read_columns(given, "centers" not in given and ks != [0])
        new, sites, built = (_facilities(given.get(role)) for role in _ROLES)
        if isinstance(plan := given.get("centers"), Solution):
            new, built = _facilities(plan.centers), _facilities(plan.existing + plan.closed) + built
        try:
            answer = ask(*bound.args, **bound.kwargs)
        except Interrupted as stop:
            _name(stop.solutions, new + sites, built)
            raise
        if closed:
            vars(answer)["closed"] += closed
        _name([answer] if isinstance(answer, Solution) else answer, new + sites, [*built, *_facilities(closed)])
        return answer

    return cast(_Ask, asked)


def by_status(given: dict[str, Any]) -> tuple[Location, ...]:
    """Obey a column `status`. Returns the centers that a plan has closed."""
    if shut := [at for at in _facilities(given.get("existing")) if status_of(at) == "closed"]:
        some = some_of([at.name or at.vertex or at for at in shut])
        warnings.warn(f"Existing centers whose column 'status' says CLOSED are left out: {some}.", InputWarning, 3)
        given["existing"] = [at for at in given["existing"] if status_of(at) != "closed"]
    plan = _facilities(given.get("centers"))
    stay, closed = ([at for at in plan if status_of(at) == word] for word in ("existing", "closed"))
    if stay or closed:
        others = () if given.get("existing") is None else given["existing"]
        given["centers"] = [at for at in given["centers"] if status_of(at) not in ("existing", "closed")]
        given["existing"] = [
            *stay,
            *(at for at in others if (at if isinstance(at, Location) else Location(at)) not in stay + closed),
        ]
    return tuple(closed)


def _facilities(given: object) -> list[Facility]:
    if not isinstance(given, Collection) or isinstance(given, np.ndarray | range):
        return []
    return [at for at in given if isinstance(at, Facility)]


def _name(solutions: Sequence[Solution], new: list[Facility], built: list[Facility]) -> None:
    """In place: the places stay equal, and what was worked out for them is kept."""
    if not (new or built):
        return
    sites = solutions[0]._sites if solutions else None
    sites = _named(sites, new) if sites is not None and new else sites
    for solution in solutions:
        stays, old = len(solution.existing), _named(solution.existing + solution.closed, built)
        centers = _named(solution.centers, new)
        vars(solution).update(centers=centers, existing=old[:stays], closed=old[stays:], _sites=sites)
        if "assignment" in vars(solution):
            solution.assignment._locations = centers + old[:stays]


def _named(places: Sequence[Location], facilities: Sequence[Facility]) -> tuple[Location, ...]:
    """Facilities at one place take turns."""
    waiting: dict[object, list[Facility]] = {_key(at): [] for at in places}
    for facility in reversed(facilities):
        waiting.get(_key(facility), []).append(facility)
    found = (waiting[_key(at)].pop() if waiting[_key(at)] else None for at in places)
    return tuple(
        at if own is None else Facility.at(at, own.name, own.rows, own.row)
        for at, own in zip(places, found, strict=True)
    )


def _key(at: Location) -> object:
    """An exact answer has a fraction for the float that was given."""
    return at.vertex, at.edge, at.offset and float(at.offset)
