"""Tables of trips: wide, with a row for each client; or long, with a row for each pair."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.base.numbers import LARGEST, SMALLEST
from opuntia.base.roles import about_clients, is_id, is_trip, rank
from opuntia.errors import InputError
from opuntia.io.cells import headers, identity, numerals
from opuntia.io.cells.table import TOTAL, Table, listed, shown
from opuntia.io.column import Column
from opuntia.io.options import Reading, key, option
from opuntia.model.convert.doubts import is_mark
from opuntia.model.convert.wide import LONG_COLUMNS, has_pairs
from opuntia.model.geography import Geography
from opuntia.model.matrix import check_size

Floats = NDArray[np.float64]

_NO_TRIP = r"(?i)^(?:|-|na|n/a|#n/a|nan|null|none|\+?inf|infinity|∞)$"
_FAILED = "(?i)zero.results|not.?found|no.?(?:route|path)|unreachable|^(?:failed|error)"
_CORNER = "|unnamed0|index|.*(?:id|zone|code|name|client|origin|from|tract|from.?to)"
_REMARKS = "(?:remark|note|comment|description|memo|info|status)s?"
_ABOUT = ("weight", "id", "name", "x", "y")
_NUMBERLIKE = "^[-+.,]*[0-9]|^[=#]"
_CELLS = 2**19  # that are parsed at once
_AS_LONG = (
    f"If it has a row for each pair, name the clients' column with {option('source', 'COLUMN')} "
    "and the sites' with --target."
)


class Trips(NamedTuple):
    """`client_column` is the name of the column of clients, if they have one. `geography` is as a `Matrix`'s."""

    clients: Column
    sites: Column
    costs: Floats
    weight: Floats | None
    unit: str | None
    client_column: str | None
    geography: Geography | None = None


def read_trips(first: Table, rest: Iterable[Table], reading: Reading) -> Trips:
    """The table comes in slices."""
    if not first.size:
        raise InputError(f"{first.label} has no trips. Give it a row for each client, or for each pair.")
    client, site = (_end(first, role, name, reading) for role, name in (("client", "source"), ("site", "target")))
    if not first.index and first.has_counter():
        first = _past_the_counter(first, client, reading)
    if len(first.index) == 2 and (client is None or site is None) and _has_pairs_as_index(first):
        client, site = first.index[::-1] if client == first.index[1] or site == first.index[0] else first.index
    if site is None and reading.length is not None:
        raise first.lacks(["target"] if client is not None else ["source", "target"])
    if site is not None and client is None and (reading.target or np.isnan(first.column(site).floats()).all()):
        raise first.lacks(["source"])
    if client is None or site is None or client == site:
        return _wide(first, rest, client, reading)
    return _long(first, chain([first], rest), client, site, reading)


def first_fault(trips: Floats) -> int | None:
    """The first that is no trip's length, nor infinite, nor a mark for no route."""
    odd = np.flatnonzero(~(((trips >= SMALLEST) & (trips <= LARGEST)) | (trips == 0) | (trips == np.inf)))
    values, places = np.unique(trips[odd], return_inverse=True)
    return next(iter(odd[~is_mark(values)[places]].tolist()), None)


def _past_the_counter(table: Table, client: int | None, reading: Reading) -> Table:
    """Row numbers are the clients' ids only if no other column holds those."""
    if client or not table.column(1).matches(f"{_NO_TRIP}|{_NUMBERLIKE}").any():
        return replace(table, names=["index", *table.names[1:]], index=(0,))
    if client is None and is_id(table.names[1], table.names[2:]) and not about_clients(table.names[1:2]):
        reading.warn(
            f"{table.label}: the row numbers were taken as the clients, and {table.names[1]!r} as a site. If that "
            f"holds their ids, name it with {option('source', 'COLUMN')}."
        )
    return table


def _has_pairs_as_index(table: Table) -> bool:
    return len(table.names) == 3 or any(map(is_trip, table.names[2:]))


def _end(table: Table, role: str, name: str, reading: Reading) -> int | None:
    if getattr(reading, name) is not None:
        return table.find(name, reading)
    taken = [
        column
        for other in (reading.source, reading.target)
        if other
        for column in headers.candidates(table.names, role, other)
    ]
    found = [column for column in headers.candidates(table.names, role, None) if column not in taken]
    if len(found) > 1:
        names = listed([table.names[column] for column in found])
        raise InputError(f"{table.label}: {names} could each be the {role}s. Choose one with {option(name, 'COLUMN')}.")
    return found[0] if found else None


def _weight_column(table: Table, taken: list[int], reading: Reading) -> int | None:
    if reading.has_nodes:
        return None
    column = table.find("weight", reading)
    if column is not None and column not in taken and not reading.unweighted:
        reading.note(f"Weights are those in {table.names[column]!r}.")
    if column in taken and reading.weight:
        raise InputError(f"{table.label}: {reading.weight!r} cannot also be the weights. {table.inventory}")
    if column is not None and column not in taken:
        reading.use("unweighted")
    return None if column in taken else column


def _values(table: Table, column: int, reading: Reading, remedy: str = "") -> Floats:
    """Infinity where there is no trip."""
    values = numerals.numbers(table, column, reading, missing=_NO_TRIP)
    unread = np.flatnonzero(np.isnan(values))
    if len(unread):
        values[unread[table.column(column).take(unread).matches(_NO_TRIP)]] = np.inf
    if (row := first_fault(values)) is not None:
        raise InputError(
            f"{table.where(row, column)}: the trip is {shown(table.column(column)[row])}. Give a number that is 0 or "
            f"more, or leave the cell blank for no trip. {remedy}".strip()
        )
    return values + 0.0


def _wide(first: Table, rest: Iterable[Table], client: int | None, reading: Reading) -> Trips:
    names, client = first.names, _first_column(first, reading) if client is None else client
    weight = _weight_column(first, [client], reading)
    about = _about_clients(first, [client, *first.index], weight, reading)
    taken = {client, weight, *about, *first.index}
    columns = [column for column in range(len(names)) if column not in taken]
    ids, weights, costs = Column([]), [], np.zeros((0, len(columns)))
    for table in chain([first], rest):
        table, done = table.without_total(client, lambda row: False, reading), len(ids)
        ids, places = identity.number(ids.followed_by(table.ids(client, "client")))
        for row in np.flatnonzero(places != np.arange(len(places)))[:1] - done:
            raise InputError(
                f"{table.where(row, client)}: the client {shown(table.column(client)[row])} is repeated. "
                f"Give each one row. {_AS_LONG}"
            )
        check_size(len(ids), len(columns), first.label)
        try:
            _append(costs, table, columns, reading)
        except InputError:
            if done or not (remarks := _remarks(table, columns, reading)):
                raise
            columns = [column for column in columns if column not in remarks]
            _append(costs := np.zeros((0, len(columns))), table, columns, reading)
        weights += [] if weight is None else [numerals.people(table, weight, reading)]
    sites = _site_ids(first, columns)
    if TOTAL.fullmatch(sites[len(sites) - 1]):
        reading.warn(
            f"{first.label}: {sites[len(sites) - 1]!r} counts as a site. If it holds sums, delete that column."
        )
    reading.note(f"Each row of {first.label} is a client ({len(ids):,}), and each column a site ({len(sites):,}).")
    return Trips(ids, sites, costs, np.concatenate(weights) if weights else None, None, names[client])


def _append(costs: Floats, table: Table, columns: list[int], reading: Reading) -> None:
    done, step = len(costs), _CELLS // max(table.size, 1) + 1
    costs.resize((done + table.size, len(columns)), refcheck=False)
    for start in range(0, len(columns) if table.size else 0, step):
        some = table.stacked(columns[start : start + step])
        costs[done:, start : start + step] = _values(some, 0, reading, _AS_LONG).reshape(-1, table.size).T


def _is_named_remarks(table: Table, column: int) -> bool:
    return bool(re.fullmatch(_REMARKS, key(table.names[column])))


def _remarks(table: Table, columns: list[int], reading: Reading) -> list[int]:
    """Columns with words, and either no numbers or a name such as notes."""
    found = []
    for column in columns:
        numberlike = (cells := table.column(column)).matches(_NUMBERLIKE)
        is_named = _is_named_remarks(table, column)
        if (~numberlike & ~cells.matches(_NO_TRIP)).any() and (is_named or not numberlike.any()):
            found.append(column)
            # Words beside one column of numbers are more likely the sites of a long table.
            if not is_named and len(columns) == 2 and any(is_trip(table.names[other]) for other in columns):
                return []
            tell = reading.note if is_named else reading.warn
            tell(f"{table.label}: {shown(table.names[column])} holds remarks, and is no site.")
    return found if len(found) < len(columns) else []


def _about_clients(table: Table, keys: list[int], weight: int | None, reading: Reading) -> list[int]:
    """The columns that are no sites. In a matrix of one set of places, a site may have any name that a client has."""
    columns = [column for column in range(len(table.names)) if column not in keys and column != weight]
    about = [columns[place] for place in about_clients([table.names[column] for column in columns])]
    about += [column for column in columns if _is_named_remarks(table, column) and table.column(column).blank().all()]
    about = [column for column in about if table.names[column] not in table.column(keys[0])]
    if names := [table.names[column] for column in about]:
        is_usual = all(
            _is_named_remarks(table, column) or any(rank(table.names[column], role) == 0 for role in _ABOUT)
            for column in about
        )
        remedy = f" Rename any that is, and name weights with {option('weight', 'COLUMN')}." * (not is_usual)
        (reading.note if is_usual else reading.warn)(
            f"{table.label}: {listed(names)} describe the clients, and are no sites.{remedy}"
        )
    return about


def _first_column(table: Table, reading: Reading) -> int:
    """The one with the clients. An index of unnamed numbers gives way to a column of ids."""
    if not table.index:
        _check_corner(table, 0, reading)
        return 0
    index, others = table.index[0], [column for column in range(len(table.names)) if column not in table.index]
    if not others or "index" not in key(table.names[index]) or np.isnan(table.column(index).floats()).any():
        return index
    (name, *rest), cells = (table.names[column] for column in others), table.column(others[0])
    if len(others) <= LONG_COLUMNS and has_pairs([np.array(table.column(column)[:10_000]) for column in others]):
        raise InputError(
            f"{table.label} does not look like a row for each client. {_AS_LONG} If it is one, name its index with "
            f"{option('source', table.names[index])}."
        )
    if is_id(name, rest) or not cells.matches(f"{_NO_TRIP}|{_NUMBERLIKE}").all():
        return others[0]
    for column in (column for column in others if rank(table.names[column], "id") == 0):
        return column
    could_be_ids = not name.isdigit() and (cells.floats() % 1 == 0).all() and len(set(cells)) == table.size
    (reading.warn if could_be_ids else reading.note)(
        f"The index of {table.label} names the clients, and {name!r} is a site."
        + f" If that holds their ids, name it with {option('source', 'COLUMN')}." * bool(could_be_ids)
    )
    return index


def _check_corner(table: Table, column: int, reading: Reading) -> None:
    """A table of bare trips would lose its first row and its first column."""
    name, values = table.names[column], table.column(column).floats()
    if re.fullmatch(_CORNER, key(name)) or np.isnan(values).any():
        return
    remedy = (
        "Give it a first column of client ids and a first row of site ids, "
        f"or name that column with {option('source', 'COLUMN')}."
    )
    if headers.has_number([name]) or (values % 1 != 0).any():
        raise InputError(f"{table.label}: the first column, {name!r}, looks like trips and not like ids. {remedy}")
    reading.warn(f"{table.label}: the numbers in {name!r} were taken as the clients' ids. If they are trips: {remedy}")


def _site_ids(table: Table, columns: list[int]) -> Column:
    names = [table.names[column] for column in columns]
    sites = identity.number(Column(names))[0]
    if not names or "" in names or len(sites) < len(names):
        repeated = next((name for place, name in enumerate(names) if not name or name in names[:place]), "")
        fault = (
            f"the site {shown(repeated)} is repeated"
            if repeated
            else "a column of trips has no name"
            if names
            else "there is no column of trips"
        )
        raise InputError(f"{table.label}: {fault}. Give each site one column, under its id.")
    return sites


def _long(first: Table, slices: Iterable[Table], client: int, site: int, reading: Reading) -> Trips:
    trip = _trip_column(first, [client, site], reading)
    weight = _weight_column(first, [client, site, trip], reading)
    clients, sites, costs, weights = Column([]), Column([]), np.zeros((0, 0)), np.zeros(0)
    for table in slices:
        table = table.without_total(min(client, site), partial(_is_pair, table, client, site), reading)
        (clients, row), (sites, column) = (
            _numbered(clients, table, client, "client"),
            _numbered(sites, table, site, "site"),
        )
        check_size(len(clients), len(sites), first.label)
        costs, weights = (
            _grown(costs, len(clients), len(sites)),
            np.pad(weights, (0, len(clients) - len(weights)), constant_values=np.nan),
        )
        _fill(
            costs.reshape(-1),
            row * len(sites) + column,
            np.where(_have_failed(table), np.inf, _values(table, trip, reading)),
            table,
            trip,
            "pair",
            "Keep one row for each pair.",
        )
        if weight is not None:
            remedy = f"Give the weights in {option('nodes', 'FILE')}, or none with {option('unweighted')}."
            _weigh(weights, row, table, weight, reading, remedy)
    for line in costs:
        line[np.isnan(line)] = np.inf
    if weight is not None and len(blank := np.flatnonzero(np.isnan(weights))):
        weights[blank] = 0
        reading.warn(f"{first.label}: a blank weight counts as 0, or nobody: {identity.some(clients, blank)}.")
    names = first.names
    for ids, role in ((clients, "clients"), (sites, "sites")):
        _warn_of_typos(ids, role, first, reading)
    reading.note(
        f"The clients ({len(clients):,}) are in {names[client]!r}, the sites ({len(sites):,}) in {names[site]!r}, "
        f"and the trips in {names[trip]!r}."
    )
    unit = headers.unit_in(re.sub("(?i)^total.?", "", names[trip]))
    return Trips(clients, sites, costs, None if weight is None else weights, unit, names[client])


def _is_pair(table: Table, client: int, site: int, row: int) -> bool:
    return bool(table.column(client)[row] and table.column(site)[row])


def _have_failed(table: Table) -> NDArray[np.bool_]:
    """The pairs whose status says that the router found no route. Their trip is often written as 0."""
    columns = [column for column, name in enumerate(table.names) if re.search("status|condition", key(name))]
    return np.any([np.zeros(table.size, bool), *(table.column(column).matches(_FAILED) for column in columns)], axis=0)


def _weigh(
    weights: Floats, client: NDArray[np.int64], table: Table, column: int, reading: Reading, remedy: str
) -> None:
    """A client's weight need not be repeated in each of its rows. Unweighted, the rows need not even agree."""
    if len(blank := np.flatnonzero(table.column(column).matches(numerals.BLANK))):
        table, client = table.only(np.delete(np.arange(table.size), blank)), np.delete(client, blank)
    values = numerals.amounts(table, column, "weight", reading)
    if reading.unweighted:
        np.fmax.at(weights, client, values)
    else:
        _fill(weights, client, values, table, column, "client", remedy)


def _warn_of_typos(ids: Column, role: str, table: Table, reading: Reading) -> None:
    """A misspelt id would take some trips away from the real one."""
    if pair := identity.first_lookalike(ids):
        place, like = pair
        reading.warn(
            f"{table.label}: {shown(ids[place])} and {shown(ids[like])} are different {role}. "
            "If they are one, spell them alike."
        )


def _trip_column(table: Table, ends: list[int], reading: Reading) -> int:
    if reading.length is not None:
        return table.find("length", reading) or 0
    others = [column for column, name in enumerate(table.names) if column not in ends and name != reading.weight]
    others = [column for column in others if column not in table.index]
    found = [column for column in others if is_trip(table.names[column])]
    totals = [column for column in found if key(table.names[column]) == "totalcost"]
    if totals and all(re.match("entry|network|exit|total", key(table.names[column])) for column in found):
        return totals[0]  # QNEAT3 gives its parts too
    if len(found := found or (others if len(others) == 1 else [])) > 1:
        names = listed([table.names[column] for column in found])
        raise InputError(
            f"{table.label}: {names} could each be the trip. Choose one with {option('length', 'COLUMN')}."
        )
    if not found:
        raise table.lacks(["length"])
    return found[0]


def _numbered(known: Column, table: Table, column: int, role: str) -> tuple[Column, NDArray[np.int64]]:
    """The ids so far with those of one more slice, and the place of each of its rows."""
    own, rows = identity.number(table.ids(column, role))
    ids, places = identity.number(known.followed_by(own))
    return ids, places[len(known) :].astype(np.int64)[rows]


def _grown(costs: Floats, rows: int, columns: int) -> Floats:
    """In place, so that the trips are never held twice. NaN marks the pairs that are not yet listed."""
    (known, width), step = costs.shape, _CELLS // max(columns, 1) + 1
    costs.resize((rows, columns), refcheck=False)
    if columns > width:
        narrow = costs.reshape(-1)[: known * width].reshape(known, width)
        for start in reversed(range(0, known, step)):  # a row moves only to where later ones were
            costs[start : min(start + step, known), :width] = narrow[start : start + step]
        costs[:known, width:] = np.nan
    costs[known:] = np.nan
    return costs


def _fill(
    into: Floats, places: NDArray[np.int64], values: Floats, table: Table, column: int, what: str, remedy: str
) -> None:
    before = into[places]
    into[places] = values
    for row in np.flatnonzero((into[places] != values) | (~np.isnan(before) & (before != values)))[:1]:
        raise InputError(f"{table.where(row, column)}: another row gives this {what} another value. {remedy}")
