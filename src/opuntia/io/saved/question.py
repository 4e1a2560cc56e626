"""The question of a saved solution."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

from opuntia.errors import InputError, InputWarning
from opuntia.io.fingerprint import plain
from opuntia.io.saved.entries import location_record
from opuntia.io.saved.fields import (
    BY_SITE,
    Damaged,
    Record,
    amount,
    amounts,
    choice,
    field,
    number,
)
from opuntia.model.location import Location
from opuntia.model.matrix import Matrix
from opuntia.model.network import Network
from opuntia.model.question import Question


def question_record(asked: Question) -> Record:
    """A capacity or a price that goes by site is an empty object here, and stands in each site's entry."""
    return {name: {} if isinstance(value, Mapping) else _plain(value) for name, value in asked.arguments.items()}


def _plain(value: object) -> object:
    return plain(value if isinstance(value, str | int) else float(value))  # type: ignore[arg-type]


def site_record(asked: Question, at: Location) -> Record:
    """The entry of a site or a center."""
    by_site = ((name, given) for name in BY_SITE if isinstance(given := getattr(asked, name), Mapping))
    return location_record(at) | {name: _plain(given[at]) for name, given in by_site if at in given}


def question_of(record: Record, sites: Sequence[tuple[Record, Location]] = ()) -> Question:
    """`sites` are entries with their locations. The keys of formats 1 and 2 have the last word."""
    asked = dict(field(record, "asked", dict)) if "asked" in record else {}
    for name in asked.keys() & BY_SITE:
        own = {at: amount(entry, name) for entry, at in sites if name in entry}
        asked[name] = own if asked[name] == {} else amount(asked, name)
    if asked.get("k") is not None and field(asked, "k", int) < 0:
        raise Damaged('"k" is negative')
    asked["share"] = None if record.get("share") is None else field(record, "share", int, float)
    asked["within"] = None if record.get("within") is None else number(record, "within")
    if sites and "capacity" not in asked:
        stay = len(record["centers"]) + len(record.get("existing", ()))
        if rooms := amounts(record, "capacities", stay):  # one that all share holds for other sites too
            by_site = {at: room for (_, at), room in zip(sites, rooms, strict=False)}
            asked["capacity"] = rooms[0] if len(set(rooms)) == 1 else by_site
    try:
        return Question(**asked)
    except (InputError, TypeError, OverflowError) as error:
        raise Damaged(f"its question cannot be asked ({str(error).partition('. ')[0]})") from None


def travel_of(record: Record) -> Any:
    return choice(record, "travel", ("from-center", "to-center")) if "travel" in record else "from-center"


def travel_asked(record: Record) -> str | None:
    """As an argument. A matrix is turned by any `travel`, so it gets one only if that was named when it was solved."""
    is_matrix = isinstance(saved := record.get("network"), dict) and "sites" in saved
    return _named_travel(record) if is_matrix or "travel" not in record else travel_of(record)


def _named_travel(record: Record) -> str | None:
    travel = stats.get("travel") if isinstance(stats := record.get("stats"), dict) else None
    return travel if travel in ("from-center", "to-center") else None


def as_travelled(network: Network | Matrix, record: Record) -> Network | Matrix:
    if isinstance(network, Network) or (travel := _named_travel(record)) is None:
        return network
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        return network._for_travel(travel)
