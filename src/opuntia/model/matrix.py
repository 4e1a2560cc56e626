"""The matrix: each client's trip to each site."""

from __future__ import annotations

import copy
import warnings
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from opuntia.base.extras import is_frame
from opuntia.base.numbers import LARGEST, SMALLEST, checked, fault_of
from opuntia.base.shares import Absent, people_of
from opuntia.base.wording import count, some_of
from opuntia.errors import InputError, InputWarning
from opuntia.model.convert.doubts import doubts_of, own_sites
from opuntia.model.convert.wide import Labels, unlabelled
from opuntia.model.geography import Geography
from opuntia.model.ids import Ids, NumberedIds
from opuntia.model.rows import ClientRows

MOST_TRIPS = 250_000_000  # 2 GB of floats
_CHUNK = 2**18  # trips that are checked at once


class Matrix:
    """Trips from a routing engine: `costs` has a row for each client and a column for each site. They never chain.

    Infinity or NaN means no trip. `costs` is an array, or a pandas or Polars frame whose labels then give the ids; a
    first column of text names the clients, as does one called id. Otherwise ids count from 0. Without `weight` every
    client weighs 1. A frame with a row for each pair, or with a column of weights, is for `read_matrix`.

    >>> Matrix([[1, 5], [4, 2], [9, 3]], sites=["north", "south"])
    <Matrix of 3 clients and 2 sites>
    """

    costs: NDArray[np.float64]
    weight: NDArray[np.float64]
    clients: Ids
    sites: Ids
    _exact_weight: dict[int, Fraction]
    # What `read_matrix` may know besides. `geography` has the clients' points, and then the sites'.
    names: Sequence[str | None] | None = None
    geography: Geography | None = None
    length_unit: str | None = None
    notes: tuple[str, ...] = ()
    _absent: Absent = Absent()
    _rows: ClientRows | None = None
    _site_names: Sequence[str | None] | None = None
    _people: NDArray[np.float64] | None = None  # the weights before `unweighted`
    _counts: str = "weight"  # what those are, by `counted_by`
    _starts_at_rows: bool = True  # whether trips lead from the rows to the columns

    def __init__(
        self,
        costs: ArrayLike,
        weight: ArrayLike | None = None,
        *,
        clients: Iterable[Hashable] | None = None,
        sites: Iterable[Hashable] | None = None,
    ) -> None:
        values, row_labels, column_labels = _unlabelled(costs, sites is not None)
        rows = _ids(row_labels if clients is None else clients, values.shape[0], "client", "row")
        columns = _ids(column_labels if sites is None else sites, values.shape[1], "site", "column")
        weights, exact = checked(_in_order(weight, rows, row_labels), "weight", lambda row: f"client {rows[row]!r}")
        if len(weights) != len(rows):
            raise InputError(f"weight has {len(weights)} entries for {count(len(rows), 'row')}. Give one for each.")
        trips = _trips(values, rows, columns)
        for doubt in doubts_of(trips, rows, columns, mend=False):
            warnings.warn(doubt, InputWarning, stacklevel=2)
        self.__setstate__(
            {"costs": trips, "weight": weights, "clients": rows, "sites": columns, "_exact_weight": exact}
        )

    def __setstate__(self, state: dict[str, object]) -> None:
        self.__dict__.update(state)
        self.costs.setflags(write=False)
        self.weight.setflags(write=False)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"A Matrix is immutable, so {name} cannot be set.")

    def __repr__(self) -> str:
        return f"<Matrix of {count(len(self.clients), 'client')} and {count(len(self.sites), 'site')}>"

    @property
    def ids(self) -> Ids:
        """The ids that an assignment goes by: the clients'."""
        return self.clients

    def unweighted(self) -> Matrix:
        """The same matrix with every client weighing 1. Rows of weight 0 stay so."""
        return self._with(weight=(self.weight > 0).astype(np.float64), _exact_weight={}, _people=people_of(self))

    def _for_travel(self, travel: str) -> Matrix:
        """The matrix whose trips lead "from-center" or "to-center". Only one set of places has both."""
        own = own_sites(self.clients, self.sites)
        is_square = len(own) == len(self.sites) and (own >= 0).all()
        if is_square and str(self.clients[0]).isdigit():
            # Clients and sites may be numbered alike and yet differ. A place's trip to itself is its shortest.
            is_square = np.mean(self.costs[np.arange(len(own)), own] <= self.costs.min(axis=1)) > 0.9
        if not is_square:
            warnings.warn(
                "--travel (travel= in Python) has no effect here: the clients and the sites of the matrix are not one "
                "set of places, so it has each trip in one direction only.",
                InputWarning,
                stacklevel=2,
            )
            return self
        if (travel == "to-center") == self._starts_at_rows:
            return self
        costs = np.ascontiguousarray(self.costs.T[np.ix_(own, np.argsort(own))])
        return self._with(costs=costs, _starts_at_rows=not self._starts_at_rows)

    def _with(self, **changes: object) -> Matrix:
        twin = copy.copy(self)
        twin.__setstate__(changes)
        return twin


class _HasIds(Protocol):
    @property
    def ids(self) -> Ids: ...


def site_ids(network: _HasIds) -> Ids:
    """The ids of a network or a matrix that name where a center stands."""
    return network.sites if isinstance(network, Matrix) else network.ids


def check_size(clients: int, sites: int, label: str = "The matrix") -> None:
    if clients * sites > MOST_TRIPS:
        raise InputError(
            f"{label} has {clients:,} clients and {sites:,} sites. The limit is {MOST_TRIPS:,} pairs. "
            "Merge nearby clients, keep fewer sites, or give the network in place of its matrix."
        )


def _unlabelled(costs: Any, names_sites: bool) -> tuple[NDArray[np.generic], Labels | None, Labels | None]:
    """The values, and the labels of their rows and columns if they have any."""
    if hasattr(type(costs), "tocsr"):
        raise InputError(
            "A sparse matrix does not say whether a missing entry is a trip of 0 or none. Give a dense array with "
            "inf for no trip, or use Network.from_scipy if its entries are edges."
        )
    if len(getattr(costs, "shape", ())) == 2:
        check_size(*costs.shape)
    rows = columns = None
    if is_frame(costs) and (hasattr(costs, "to_numpy") or hasattr(costs, "collect")):
        costs, rows, columns = unlabelled(costs, names_sites)
    try:
        values = np.ma.filled(costs.astype(np.float64), np.nan) if np.ma.isMaskedArray(costs) else np.asarray(costs)
    except ValueError:
        values = np.zeros(0)
    if values.ndim != 2 or not values.size:
        raise InputError(
            "Give the costs as a table with a row for each client and a column for each site. "
            "read_matrix also takes a frame or a series with a row for each pair."
        )
    check_size(*values.shape)
    return values if values.dtype.kind in "fiub" else np.asarray(costs, object), rows, columns


def _ids(labels: Iterable[Hashable] | None, size: int, role: str, axis: str) -> Ids:
    if labels is None:
        return NumberedIds(size)
    if isinstance(labels, str) or not isinstance(labels, Iterable):
        raise InputError(f"{role}s must list one id for each {axis}.")
    listed = tuple(labels.tolist() if hasattr(labels, "tolist") else labels)
    if len(listed) != size:
        raise InputError(f"There are {len(listed)} {role} ids for {count(size, axis)}. Give one for each.")
    if not all(isinstance(label, Hashable) and label is not None and label == label for label in listed):
        raise InputError(f"A {role} id is missing, or cannot be hashed. Give each {axis} a number or a text.")
    if repeated := [label for label, times in Counter(listed).items() if times > 1]:
        raise InputError(f"These {role} ids are repeated: {some_of(repeated)}. Give each {axis} an id of its own.")
    return Ids(listed)


def _in_order(weight: Any, clients: Ids, row_labels: Labels | None) -> ArrayLike:
    """Weights with labels go by those. A pandas Series that only counts its rows goes by place."""
    if weight is None:
        return np.ones(len(clients))
    if not hasattr(weight, "items"):
        return weight
    given = dict(weight.items())
    for labels in (clients, row_labels or ()):
        if len(labels) and all(label in given for label in labels):
            return [given[label] for label in labels]
    if hasattr(weight, "iloc") and list(given) == list(range(len(clients))):
        return weight
    raise InputError(f"These clients have no weight: {some_of([c for c in clients if c not in given])}. Give each one.")


def _trips(values: NDArray[np.generic], clients: Ids, sites: Ids) -> NDArray[np.float64]:
    """A copy in floats, made in slices so that no second one is ever held."""
    trips, step = np.empty(values.shape), max(_CHUNK // values.shape[1], 1)

    def refuse(row: int, column: int, fault: str | None) -> InputError:
        return InputError(
            f"The trip of client {clients[row]!r} to site {sites[column]!r} {fault}. "
            "Give a number that is 0 or more, or inf for no trip, also where a router has -1 for no route."
        )

    if values.dtype.kind == "O":
        for (row, column), value in np.ndenumerate(values):
            if (fault := fault_of(value)) and not fault.startswith(("is missing", "is infinite")):
                raise refuse(row, column, fault)
    for start in range(0, len(trips), step):
        some = trips[start : start + step]
        some[:] = values[start : start + step]
        some[np.isnan(some)] = np.inf
        some += 0.0  # -0.0 becomes 0.0
        for row, column in np.argwhere(((some < SMALLEST) & (some != 0)) | ((some > LARGEST) & (some < np.inf)))[:1]:
            raise refuse(start + row, column, fault_of(some.item(row, column)))
    return trips
