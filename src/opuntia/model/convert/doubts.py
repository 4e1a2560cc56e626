"""Numbers that look wrong: marks for "no route", and trips that a router left out."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from opuntia.base.wording import count, decimal
from opuntia.model.ids import Ids

Floats = NDArray[np.float64]

NEGATIVE_MARKS = (-1, -9, -99, -999, -9999, -99999, -999999)
# Rows of nines, and the largest value of each type, also as tenths, thousandths and minutes.
_LIMITS = [2.0**bits - 1 for bits in (31, 32, 63, 64)]
_MARKS = np.array(
    [
        *(10.0**digits - 1 for digits in range(3, 16)),
        *(limit / scale for limit in _LIMITS for scale in (1, 10, 60, 600, 1000, 60_000)),
        *(2**15 - 1, 2**16 - 1, float(np.finfo(np.float32).max), float(np.finfo(np.float64).max)),
    ]
)
_SURE = 99_999  # a smaller mark could well be a trip
_SAMPLE = 500  # of the zeros
_CELLS = 2**18  # that are looked at at once


def is_mark(values: Floats) -> NDArray[np.bool_]:
    """The largest values of a type may have been rounded on their way."""
    near = np.where(_MARKS % 10 == 9, 0, 1e-7) * (_MARKS > _SURE)
    return np.isin(values, NEGATIVE_MARKS) | (np.abs(values[:, None] / _MARKS - 1) <= near).any(axis=1)


def doubts_of(costs: Floats, clients: Ids, sites: Ids, mend: bool) -> list[str]:
    """What to warn of. With `mend`, what cannot be meant is put right in `costs`."""
    marks = [*_marks(costs, clients, sites, mend), *(_zeros(costs, clients, sites) if mend else ())]
    return [*marks, *_own_trips(costs, clients, sites, mend)]


def own_sites(clients: Ids, sites: Ids) -> NDArray[np.int64]:
    """For each client the site of the same id, or -1."""
    return sites.find(clients)


def _slices(costs: Floats) -> Iterator[Floats]:
    step = max(_CELLS // max(costs[:1].size, 1), 1)
    return (costs[start : start + step] for start in range(0, len(costs), step))


def _longest_below(costs: Floats, limit: float) -> float:
    return max((float(some.max(where=some < limit, initial=0)) for some in _slices(costs)), default=0)


def marks_in(values: Floats) -> list[float]:
    """Those that stand far above the real trips or lengths, or below 0."""
    marks, longest = [], _longest_below(values, np.inf)
    while is_mark(np.array([longest]))[0]:
        marks.append(longest)
        longest = _longest_below(values, longest)
    marks = [mark for mark in marks if mark > (1.01 if mark >= _SURE else 3) * longest]
    if longest > _SURE:
        marks += [longest] * (longest >= 1000 * _longest_below(values, longest) > 0)
        marks += [mark for mark in (_SURE, 999_999) if mark < longest and _stands_alone(values, mark)]
    if values.min(initial=0) < 0:
        marks += sorted({value for some in _slices(values) for value in np.unique(some[some < 0]).tolist()})
    return marks


def _marks(costs: Floats, clients: Ids, sites: Ids, mend: bool) -> Iterator[str]:
    """Only a mark that no real trip comes near is mended."""
    marks = marks_in(costs)
    longest = _longest_below(costs, min((mark for mark in marks if mark > 0), default=0)) if marks else 0
    for mark in marks:
        found = costs == mark
        row, column = np.unravel_index(found.argmax(), costs.shape)
        where = (
            f"{decimal(mark)} stands for {count(int(np.count_nonzero(found)), 'trip')}, such as that of "
            f"{clients[row]!r} to {sites[column]!r}"
        )
        is_sure = mark < 0 or (mark >= max(_SURE, 2 * longest) and is_mark(np.array([mark]))[0])
        if mend and is_sure:
            costs[found] = np.inf
            remedy = " If it is a real trip, change it a little." * (mark > 0)
            yield f"{where}. That is a mark for no route, and was read as no trip.{remedy}"
        else:
            yield f"{where}. It counts as a trip. If it is a mark for no route, put a blank or inf in its place."


def _zeros(costs: Floats, clients: Ids, sites: Ids) -> Iterator[str]:
    """A trip of 0 puts a client at a site, so that any other client and site form a triangle with that place."""
    zeros, start = list[tuple[int, int]](), 0
    for some in _slices(costs):
        found = np.argwhere(some == 0) + np.array([start, 0])
        zeros, start = zeros + found[:: len(found) // _SAMPLE + 1].tolist(), start + len(some)
    zeros = [(row, column) for row, column in zeros[:: len(zeros) // _SAMPLE + 1] if clients[row] != sites[column]]
    # Only 0 and one other value say near and far.
    if not zeros or not _longest_below(costs, longest := _longest_below(costs, np.inf)):
        return
    rows, columns = (np.arange(0, size, size // 100 + 1) for size in costs.shape)
    for row, column in zeros:
        to_place, from_place, across = costs[rows, column, None], costs[row, columns], costs[np.ix_(rows, columns)]
        sides = np.array(np.broadcast_arrays(to_place, from_place, across))
        sides = sides[:, np.isfinite(sides).all(axis=0)]
        is_all = any(
            np.isfinite(line).sum() > 2 and not line[np.isfinite(line)].any() for line in (costs[row], costs[:, column])
        )
        if is_all or (2 * sides.max(axis=0) - sides.sum(axis=0)).max(initial=0) > longest / 5:
            yield (
                f"0 stands for the trip of {clients[row]!r} to {sites[column]!r}, but by the other trips they lie "
                "apart. Zeros count as trips. If they are a mark for no route, put a blank or inf in their place."
            )
            return


def _stands_alone(costs: Floats, mark: float) -> bool:
    """Whether it is there more often than all the trips within a percent of it."""
    if not (times := sum(np.count_nonzero(some == mark) for some in _slices(costs))):
        return False
    return bool(2 * times > sum(np.count_nonzero(np.abs(some - mark) < mark / 100) for some in _slices(costs)))


def _own_trips(costs: Floats, clients: Ids, sites: Ids, mend: bool) -> Iterator[str]:
    """Routers often skip the trip from a place to itself, and people fill in only half of a square."""
    own = own_sites(clients, sites)
    rows = np.flatnonzero(own >= 0)
    is_one_set = len(rows) == len(clients) == len(sites)
    # Clients and sites that are each numbered share ids by chance.
    if len(rows) < 2 or not (is_one_set or not str(clients[rows[0]]).isdigit()):
        return
    trips = costs[rows, own[rows]]
    some = rows[:: len(rows) // 300 + 1]
    known = np.isfinite(costs[np.ix_(some, own[some])]) & ~np.eye(len(some), dtype=bool)
    if np.isinf(trips).any() and not trips[np.isfinite(trips)].any():
        lacking = rows[np.isinf(trips)]
        fault = f"Places have no trip to themselves ({len(lacking):,}, such as {clients[lacking[0]]!r})"
        is_full = (known | known.T).sum() >= 0.8 * len(some) * (len(some) - 1)
        if mend and is_one_set and len(lacking) == len(rows) > 2 and is_full:
            costs[rows, own[rows]] = 0
            yield f"{fault}, so the diagonal was taken to be 0. For another trip within a place, fill it in."
        else:
            yield f"{fault}, so a center does not serve its own place. If it should, give those trips, as 0."
    if len(some) > 2 and (known ^ known.T).sum() == len(some) * (len(some) - 1):
        yield "Each pair of places has a trip in one direction only. If trips are the same both ways, give both."
