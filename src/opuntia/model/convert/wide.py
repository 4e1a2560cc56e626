"""A pandas or Polars frame as a wide matrix. One that is laid out otherwise is refused, not misread."""

from __future__ import annotations

import warnings
from collections.abc import Hashable, Sequence
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from opuntia.base.roles import about_clients, is_id, is_trip, rank
from opuntia.errors import InputError, InputWarning

Labels = list[Hashable]

_LONG = (
    "The frame has a row for each pair of a client and a site, and Matrix takes a row for each client. "
    "Give it to read_matrix, or pivot or unstack it first."
)
_AS_IT_IS = "If every column does hold the trips to a site, name them all with sites=."
LONG_COLUMNS = 8  # a frame with more is not searched for pairs


def unlabelled(frame: Any, names_sites: bool) -> tuple[NDArray[np.generic], Labels | None, Labels]:
    """The values, and the labels of their rows and columns. Where the caller `names_sites`, every column is one."""
    frame = frame.collect() if hasattr(type(frame), "collect") else frame
    is_pandas, columns = hasattr(frame, "iloc"), list(frame.columns)

    def column(place: int) -> NDArray[np.generic]:
        return (frame.iloc[:, place] if is_pandas else frame[:, place]).to_numpy()

    is_labelled = is_pandas and (frame.index.names != [None] or frame.index.dtype.kind not in "iu")
    if not names_sites:
        if is_pandas:
            _check_levels(frame.index.names, columns)
        if 2 <= len(columns) <= LONG_COLUMNS:
            values = dict(zip(map(str, columns), map(column, range(len(columns))), strict=True))
            if is_labelled and frame.index.nlevels == 1:
                values = {str(frame.index.name): frame.index.to_numpy(), **values}
            _check_pairs(values)
    rows, first = frame.index.tolist() if is_pandas else None, column(0).tolist() if columns else []
    if first and (
        all(isinstance(label, str) for label in first) or (not names_sites and _holds_ids(columns, first, rows))
    ):
        columns, frame, is_labelled = columns[1:], frame.iloc[:, 1:] if is_pandas else frame[:, 1:], True
        rows = [int(label) if isinstance(label, float) else label for label in first]
    nullable = is_pandas and any(not isinstance(kind, np.dtype) for kind in frame.dtypes)
    values = frame.to_numpy(object, na_value=np.nan) if nullable else frame.to_numpy()
    if columns and not names_sites:
        places = set(map(str, rows or ()))
        _check_names([name for name in columns if isinstance(name, str) and name not in places])
        if not is_labelled:
            _doubt_ids(columns[0], values)
    return values, rows, columns


def _check_levels(levels: list[Hashable], columns: Labels) -> None:
    is_named = any(rank(str(level), "site") is not None for level in levels)
    if len(levels) > 1 and (is_named or len(columns) == 1 or all(is_trip(str(name)) for name in columns)):
        raise InputError(_LONG)
    groups = {str(name[0]) for name in columns if isinstance(name, tuple) and len(name) > 1}
    if len(groups) > 1 and any(map(is_trip, groups)):
        raise InputError(f"The frame has several kinds of trips. Keep one, as with frame[{min(groups)!r}].")


def _check_pairs(columns: dict[str, NDArray[np.generic]]) -> None:
    """A long frame shows by its names, or by two columns that run through their pairs."""
    names = list(columns)
    ends = [name for name in names if rank(name, "site") is not None]
    if any(map(is_trip, names)) and any(
        rank(name, "client") is not None or is_id(name) for name in names if name not in ends
    ):
        if any(not is_trip(name) for name in ends):
            raise InputError(f"{_LONG} {_AS_IT_IS}")
    if has_pairs(list(columns.values())):
        raise InputError(f"{_LONG} {_AS_IT_IS}")


def has_pairs(columns: Sequence[NDArray[np.generic]]) -> bool:
    """Whether two of the columns run through the pairs of their values, as the clients and sites of a long table do."""
    codes = [code for cells in columns if len(columns) > 2 and (code := _codes(cells[:100_000])) is not None]
    for one, other in combinations(codes, 2):
        size, sizes = len(one), (one.max() + 1, other.max() + 1)
        is_grouped = any((np.diff(code) >= 0).all() for code in (one, other))
        is_full = size >= (0.6 if is_grouped else 0.9) * sizes[0] * sizes[1] and (is_grouped or size > 8)
        is_cut_off = is_grouped and len(columns) == 3 and size >= 3 * max(sizes)  # long trips were left out
        if min(sizes) > 1 and size > max(*sizes, 3) and (is_full or is_cut_off):
            if len(np.unique(one * size + other)) == size:
                return True
    return False


def _codes(values: NDArray[np.generic]) -> NDArray[np.int64] | None:
    """Each cell's number in the order of first appearance, if the cells could be ids."""
    places: dict[object, int] = {}
    cells = values.tolist()
    if not cells or not all(isinstance(cell, str) or _is_whole(cell) for cell in cells):
        return None
    return np.array([places.setdefault(cell, len(places)) for cell in cells], np.int64)


def _is_whole(cell: object) -> bool:
    return isinstance(cell, int) or (isinstance(cell, float) and cell.is_integer())


def _holds_ids(names: Labels, cells: list[object], rows: Labels | None) -> bool:
    name, others = names[0], list(map(str, names[1:]))
    return isinstance(name, str) and is_id(name, others) and name not in (rows or ()) and all(map(_is_whole, cells))


def _doubt_ids(name: Hashable, values: NDArray[np.generic]) -> None:
    """Under any other name, a first column of ids shows only by its numbers."""
    if not isinstance(name, str) or values.dtype.kind not in "iuf" or len(values) < 4 or values.shape[1] < 2:
        return
    first, rest = values[:, 0].astype(float), values[:100, 1:].astype(float)
    stands_out = (first % 1 == 0).all() and (rest % 1 > 0).any(axis=0).all() and len(np.unique(first)) == len(first)
    if stands_out or (np.diff(first) == 1).all():
        text = f"The column {name!r} was taken as the trips to a site. If it holds the clients' ids, make it the index."
        warnings.warn(f"{text} {_AS_IT_IS}", InputWarning, stacklevel=5)


def _check_names(names: list[str]) -> None:
    for place, role in about_clients(names).items():
        if role == "weight":
            raise InputError(
                f"The column {names[place]!r} seems to hold weights, not trips. Drop it and give it as weight=, or "
                f"give the frame to read_matrix with weight={names[place]!r}. {_AS_IT_IS}"
            )
        raise InputError(
            f"The column {names[place]!r} seems to describe the clients, and to hold no trips. Make it the index, or "
            f"drop it. {_AS_IT_IS}"
        )
