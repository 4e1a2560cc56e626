"""Clients in groups, by a column of their own table."""

from __future__ import annotations

from typing import Any

import numpy as np

from opuntia.base.arrays import Indices, Values
from opuntia.base.roles import key
from opuntia.base.wording import some_of
from opuntia.errors import InputError
from opuntia.model.matrix import Matrix
from opuntia.model.network import Network
from opuntia.model.rows import plain_cell

_MOST_LISTED = 40


def groups_of(network: Network | Matrix, by: Any) -> tuple[list[str], Indices, Values]:
    """The groups' names in order, the group of each vertex, and each group's people who are not on the network."""
    rows = network._rows
    if isinstance(by, str):
        cells = _column(network, by)
        assert rows is not None
        vertex, people = network.ids.find(rows.ids), rows.weight
    elif hasattr(by, "items"):
        given = dict(by.items())
        cells, vertex, people = list(given.values()), network.ids.find(list(given)), np.zeros(len(given))
        if lacking := network.ids.take(np.setdiff1d(np.flatnonzero(network.weight), vertex)):
            raise InputError(f"These clients are in no group: {some_of(lacking)}. Give each one.")
    else:
        raise InputError(f"by is {by!r}. Give the name of a column of the clients, or a mapping from id to group.")
    labels = ["" if cell is None else str(cell) for cell in cells]
    is_number = all(isinstance(cell, int | float) and not isinstance(cell, bool) for cell in cells if cell is not None)
    names = sorted(set(labels), key=lambda name: (not name, float(name or 0) if is_number else name))
    number = np.array(list(map({name: i for i, name in enumerate(names)}.get, labels)), np.int64)
    group = np.zeros(len(network.weight), np.int64)
    group[vertex[vertex >= 0]] = number[vertex >= 0]
    return names, group, np.bincount(number[vertex < 0], people[vertex < 0], len(names)).astype(float)


def _column(network: Network | Matrix, name: str) -> list[Any]:
    if (rows := network._rows) is None:
        raise InputError(
            f"The clients have no table, and so no column {name!r}. Give one with --nodes FILE (nodes= in Python)."
        )
    columns = {"id": rows.ids, "weight": rows.weight, **rows.columns}
    for found in [one for one in columns if one == name] or [one for one in columns if key(one) == key(name)]:
        return list(map(plain_cell, columns[found]))
    raise InputError(
        f"The clients have no column {name!r}. Give one of {', '.join(map(repr, list(columns)[:_MOST_LISTED]))} "
        "as --by COLUMN (by= in Python)."
    )
