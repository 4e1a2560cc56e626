"""A place on a network."""

from __future__ import annotations

from fractions import Fraction
from typing import Any, NamedTuple

Id = Any  # of a vertex: it is the user's, and comes back as the kind that it was


class Location(NamedTuple):
    """At a vertex: `vertex` is its id. Inside an edge: `vertex` is None, and the other fields say where.

    `edge` is the edge's place in the input, from 0. `source` and `target` are its ends as input, and `offset`
    is the distance from `source`.

    >>> Location(edge=3, source="a", target="b", offset=1.5)
    Location(edge=3, source='a', target='b', offset=1.5)
    """

    vertex: Id = None
    edge: int | None = None
    source: Id = None
    target: Id = None
    offset: float | Fraction | None = None

    def __repr__(self) -> str:
        if self.vertex is not None:
            return f"Location(vertex={self.vertex!r})"
        return f"Location(edge={self.edge}, source={self.source!r}, target={self.target!r}, offset={self.offset!r})"
