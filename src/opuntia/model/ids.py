"""Vertex ids, and the way between an id and its place in the arrays."""

from __future__ import annotations

import operator
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from opuntia.model.location import Id


class Ids(Sequence[Id]):
    """The ids of a network's vertices, in order. Subclasses store them without one object for each."""

    def __init__(self, values: Sequence[Hashable]) -> None:
        self._values: Any = values

    def __len__(self) -> int:
        return len(self._values)

    def __getitem__(self, place: int | slice) -> Id:
        return self._values[place]

    def __iter__(self) -> Iterator[Id]:
        return iter(self._values)

    def __contains__(self, vertex: Id) -> bool:
        return bool(self.find([vertex])[0] >= 0)

    def __repr__(self) -> str:
        shown = ", ".join(map(repr, self.take(np.arange(min(len(self), 5)))))
        return f"Ids([{shown}{', ...' if len(self) > 5 else ''}])"

    def __getstate__(self) -> dict[str, object]:
        return {"_values": self._values}

    def take(self, places: NDArray[np.integer]) -> list[Id]:
        """The ids at `places`."""
        return [self._values[place] for place in places.tolist()]

    def find(self, vertices: Iterable[Id]) -> NDArray[np.int64]:
        """The place of each id, or -1 where there is none."""
        return np.fromiter(map(self._place, vertices), np.int64)

    def _place(self, vertex: Id) -> int:
        try:
            return self._places.get(vertex, -1)
        except TypeError:  # not hashable
            return -1

    @cached_property
    def _places(self) -> dict[Hashable, int]:
        return {vertex: place for place, vertex in enumerate(self)}


class NumberedIds(Ids):
    """The ids 0 to n - 1."""

    def __init__(self, n: int) -> None:
        super().__init__(range(n))

    def take(self, places: NDArray[np.integer]) -> list[Id]:
        return places.tolist()

    def find(self, vertices: Iterable[Id]) -> NDArray[np.int64]:
        if not (isinstance(vertices, np.ndarray) and vertices.ndim == 1 and vertices.dtype.kind in "iu"):
            listed = list(vertices)
            try:
                vertices = np.fromiter(map(operator.index, listed), np.int64, len(listed))
            except (TypeError, OverflowError):
                return super().find(listed)
        return np.where((vertices >= 0) & (vertices < len(self)), vertices, -1).astype(np.int64)
