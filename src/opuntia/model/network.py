"""The network: vertices with weights, and edges with lengths that are two-way or one-way."""

from __future__ import annotations

import warnings
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from opuntia.base.arrays import Quantity
from opuntia.base.numbers import as_vector, checked
from opuntia.base.roles import counted_by
from opuntia.base.shares import Absent, people_of
from opuntia.base.wording import some_of
from opuntia.errors import InputError, InputWarning
from opuntia.model.convert import graphs, matrices
from opuntia.model.geography import Geography
from opuntia.model.ids import Ids, NumberedIds
from opuntia.model.location import Id
from opuntia.model.rows import ClientRows

MOST_ITEMS = 2**30 - 1  # places are int32, and each edge is listed at both ends


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """An immutable network. Make one with a `from_*` constructor or `opuntia.read`.

    `source` and `target` hold places in `ids`. Edges and vertices keep the order of the input. `oneway` marks
    the edges that can be used only from source to target, and is None if there are none. Likewise `leg` is None if no
    vertex has one, and `buildable` if all edges are.

    >>> Network.from_edges([("a", "b", 4.0)], weights={"a": 1, "b": 3})
    <Network of 2 vertices, 1 edge, 2 clients>
    """

    source: NDArray[np.int32]
    target: NDArray[np.int32]
    length: NDArray[np.float64]
    weight: NDArray[np.float64]
    ids: Ids
    names: Sequence[str | None] | None = None
    geography: Geography | None = None
    length_unit: str | None = None
    notes: tuple[str, ...] = ()
    # By place, the values that their floats do not spell, such as Fraction(1, 3).
    _exact_length: Mapping[int, Fraction] = field(default_factory=dict)
    _exact_weight: Mapping[int, Fraction] = field(default_factory=dict)
    oneway: NDArray[np.bool_] | None = field(default=None, kw_only=True)
    leg: NDArray[np.float64] | None = field(default=None, kw_only=True)
    buildable: NDArray[np.bool_] | None = field(default=None, kw_only=True)
    _exact_leg: Mapping[int, Fraction] | None = field(default=None, kw_only=True)
    _turns: NDArray[np.int32] | None = field(default=None, kw_only=True)  # forbidden: rows of edge in, vertex, edge out
    # One-way copies of edges for those who have begun a longer forbidden path: rows of edge, and 1 if it runs back.
    _copies: NDArray[np.int32] | None = field(default=None, kw_only=True)  # `_turns` numbers them after the edges
    _local: NDArray[np.bool_] | None = field(default=None, kw_only=True)  # edges that a trip may only begin or end on
    _absent: Absent = field(default=Absent(), kw_only=True)
    _people: NDArray[np.float64] | None = field(default=None, kw_only=True)  # the weights before `unweighted`
    _counts: str = field(default="weight", kw_only=True)  # what those are, by `counted_by`
    _rows: ClientRows | None = field(default=None, kw_only=True)  # the user's table of clients
    _origin: Mapping[str, Any] | None = field(default=None, kw_only=True)  # the arguments of `read`, if it was read

    def __post_init__(self) -> None:
        if self.oneway is not None and not self.oneway.any():
            object.__setattr__(self, "oneway", None)
        if self.leg is not None and not self.leg.any():
            object.__setattr__(self, "leg", None)
        if self.buildable is not None and self.buildable.all():
            object.__setattr__(self, "buildable", None)
        if self._turns is None or not len(self._turns):  # local edges forbid turns too, though no row names them
            object.__setattr__(self, "_turns", None if self._local is None else np.empty((0, 3), np.int32))
        for array in (self.source, self.target, self.length, self.weight, self.oneway, self.leg, self.buildable):
            if array is not None:
                array.setflags(write=False)

    def __setstate__(self, state: dict[str, object]) -> None:
        self.__dict__.update(state)
        self.__post_init__()

    def __repr__(self) -> str:
        sizes = (len(self.weight), len(self.length), int(np.count_nonzero(self.weight)))
        words = (("vertex", "vertices"), ("edge", "edges"), ("client", "clients"))
        return f"<Network of {', '.join(f'{n:,} {word[n != 1]}' for n, word in zip(sizes, words, strict=True))}>"

    @classmethod
    def from_arrays(
        cls,
        source: ArrayLike,
        target: ArrayLike,
        length: ArrayLike,
        weight: ArrayLike | None = None,
        *,
        oneway: ArrayLike | None = None,
        leg: ArrayLike | None = None,
        buildable: ArrayLike | None = None,
    ) -> Network:
        """A network whose ids are 0 to len(weight) - 1. Without `weight`, every vertex up to the last named weighs 1.

        `oneway` is true for each edge that can be used only from its source to its target, or is one flag for all.
        `buildable` says likewise inside which edges a new center may stand. A vertex's `leg` is added to all its trips.

        >>> Network.from_arrays([0, 1], [1, 2], [4, 2.5], [1, 0, 3])
        <Network of 3 vertices, 2 edges, 2 clients>
        """
        lengths, exact_length = checked(length, "length", "edge {}".format)
        weights, exact_weight = (None, {}) if weight is None else checked(weight, "weight", "vertex {}".format)
        n = MOST_ITEMS if weights is None else len(weights)
        sources, targets = _places(source, "source", n), _places(target, "target", n)
        if not len(sources) == len(targets) == len(lengths):
            raise InputError(
                f"source, target and length have {len(sources)}, {len(targets)} and {len(lengths)} entries. "
                "Give each one entry for every edge."
            )
        if weights is None:
            weights = np.ones(max(sources.max(initial=-1), targets.max(initial=-1)) + 1)
        if not len(weights):
            raise InputError("The network has no vertices. Give at least one edge or one weight.")
        if max(len(weights), len(lengths)) > MOST_ITEMS:
            raise InputError(f"A network may have at most {MOST_ITEMS:,} vertices and as many edges.")
        legs, exact_leg = (None, {}) if leg is None else checked(leg, "leg", "vertex {}".format)
        if legs is not None and len(legs) != len(weights):
            raise InputError(f"leg has {len(legs)} entries for {len(weights)} vertices. Give one for each, 0 for none.")
        return cls(
            sources,
            targets,
            lengths,
            weights,
            NumberedIds(len(weights)),
            _exact_length=exact_length,
            _exact_weight=exact_weight,
            oneway=_flags(oneway, "oneway", len(lengths)),
            leg=legs,
            buildable=_flags(buildable, "buildable", len(lengths)),
            _exact_leg=exact_leg,
        )

    @classmethod
    def from_edges(
        cls,
        edges: Iterable[tuple[Hashable, Hashable, Quantity]],
        weights: Mapping[Id, Quantity] | None = None,
        *,
        oneway: ArrayLike = False,
        leg: Mapping[Id, Quantity] | None = None,
        buildable: ArrayLike | None = None,
    ) -> Network:
        """A network from (source, target, length) triples, with any hashable ids.

        Without `weights` every vertex weighs 1. With them, a vertex left out weighs 0, and an id that is in no
        edge is a lone vertex; both give an `InputWarning`. `oneway` and `buildable` are each one flag for all edges, or
        one for each. `leg` maps ids to their legs, and a vertex left out has none.
        """
        places, ends, lengths = _number_ends(edges)
        ids = list(places)
        checked(lengths, "length", lambda e: f"edge {e} ({ids[ends[2 * e]]!r} to {ids[ends[2 * e + 1]]!r})")
        notes, values = [], [1.0] * len(ids)
        if weights is not None:
            if not hasattr(weights, "items"):
                raise InputError("weights must map vertex ids to numbers, as in {'a': 1, 'b': 3}.")
            given = dict(weights.items())
            if missing := [vertex for vertex in ids if vertex not in given]:
                notes.append(f"Vertices without a weight weigh 0: {some_of(missing)}.")
            if lone := [vertex for vertex in given if vertex not in places]:
                notes.append(f"Ids that are in no edge are lone vertices: {some_of(lone)}.")
            ids += lone
            values = [given.get(vertex, 0.0) for vertex in ids]
            checked(values, "weight", lambda v: f"vertex {ids[v]!r}")
        legs = None if leg is None else _legs(leg, ids)
        network = cls.from_arrays(ends[0::2], ends[1::2], lengths, values, oneway=oneway, leg=legs, buildable=buildable)
        for note in notes:
            warnings.warn(note, InputWarning, stacklevel=2)
        return replace(network, ids=Ids(tuple(ids)), notes=tuple(notes))

    @classmethod
    def from_networkx(
        cls, graph: Any, length: Hashable = "length", weight: Hashable | None = None, *, ignore_direction: bool = False
    ) -> Network:
        """A network from any NetworkX graph, OSMnx's included. `length` and `weight` name attributes.

        Two opposite arcs of one length are one edge; any other arc is one-way, unless `ignore_direction`. Without
        `weight` every vertex weighs 1. With it, a vertex that lacks it weighs 0, with an `InputWarning`.
        Vertices and edges keep the graph's order.
        """
        parts = graphs.from_networkx(graph, length, weight, ignore_direction)
        notes = parts.notes
        if parts.weightless:
            notes = [f"Vertices without the attribute {weight!r} weigh 0: {some_of(parts.weightless)}.", *notes]
            warnings.warn(notes[0], InputWarning, stacklevel=2)
        network = cls.from_arrays(*parts[:4], oneway=parts.oneway, buildable=parts.buildable)
        return replace(
            network, ids=Ids(tuple(graph)), geography=parts.geography, notes=tuple(notes), _counts=counted_by(weight)
        )

    @classmethod
    def from_scipy(cls, matrix: Any, weight: ArrayLike | None = None, *, ignore_direction: bool = False) -> Network:
        """A network from a square matrix of lengths, sparse or dense. Its ids are 0 to n - 1.

        As in `scipy.sparse.csgraph`, a stored zero of a sparse matrix is an edge of length 0, while 0 and infinity
        in a dense one mean no edge. Entry (i, j) leads from i to j, and is one-way unless (j, i) equals it or
        `ignore_direction`. Edges come row by row.
        """
        parts = matrices.from_matrix(matrix, weight, ignore_direction)
        network = cls.from_arrays(parts.source, parts.target, parts.length, parts.weight, oneway=parts.oneway)
        return replace(network, notes=tuple(parts.notes))

    def unweighted(self) -> Network:
        """The same network with every client weighing 1. Vertices of weight 0 stay so, and loads still count people."""
        return replace(self, weight=(self.weight > 0).astype(np.float64), _exact_weight={}, _people=people_of(self))


def _legs(leg: object, ids: list[Hashable]) -> list[float]:
    if not hasattr(leg, "items"):
        raise InputError("leg must map vertex ids to numbers, as in {'a': 120, 'b': 35}.")
    given = dict(leg.items())
    legs = [given.pop(vertex, 0.0) for vertex in ids]
    if given:
        raise InputError(
            f"leg names ids that are no vertices: {some_of(list(given))}. Correct them, or leave them out."
        )
    checked(legs, "leg", lambda v: f"vertex {ids[v]!r}")
    return legs


def _number_ends(edges: Iterable[Any]) -> tuple[dict[Hashable, int], list[int], list[Quantity]]:
    if not isinstance(edges, Iterable):
        raise InputError("edges must be (source, target, length) triples, as in [('a', 'b', 4.0)].")
    places: dict[Hashable, int] = {}
    ends, lengths = [], []
    for place, edge in enumerate(edges):
        try:
            source, target, length = edge
            ends += [places.setdefault(source, len(places)), places.setdefault(target, len(places))]
        except (TypeError, ValueError):
            raise InputError(f"edge {place} is {edge!r}. Give (source, target, length), with hashable ids.") from None
        if source is None or target is None or source != source or target != target:
            raise InputError(f"edge {place} is {edge!r}: an end is missing. Give both ends an id.")
        lengths.append(length)
    return places, ends, lengths


def _places(values: object, name: str, n: int) -> NDArray[np.int32]:
    array = as_vector(values, name)
    if array.dtype.kind not in "iu":
        for edge, value in enumerate(array.tolist()):
            if isinstance(value, bool) or not isinstance(value, int | float) or value % 1 != 0:
                raise InputError(
                    f"edge {edge}: the {name} is {value!r}, which is not a vertex number. "
                    "Give whole numbers, or use Network.from_edges for other ids."
                )
    if len(array) and (array.min() < 0 or array.max() >= n):
        edge = int(np.flatnonzero((array < 0) | (array >= n))[0])
        raise InputError(
            f"edge {edge}: the {name} {array[edge]} is out of range. Vertices are numbered 0 to {n - 1}, "
            "one for each weight."
        )
    return array.astype(np.int32)


def _flags(given: object, name: str, edges: int) -> NDArray[np.bool_] | None:
    if given is None:
        return None
    is_list = isinstance(given, Iterable) and not isinstance(given, str)
    flags = as_vector(given if is_list else [given], name)
    if is_list and len(flags) != edges:
        raise InputError(f"{name} has {len(flags)} entries for {edges} edges. Give one for each, or one flag for all.")
    for edge, flag in enumerate(() if flags.dtype.kind == "b" else flags.tolist()):
        if not (isinstance(flag, int | float | np.bool_) and flag in (0, 1)):
            swap = "; for an edge that runs the other way, swap its ends" * (name == "oneway")
            raise InputError(f"edge {edge}: {name} is {flag!r}. Give True or False{swap}.")
    return np.broadcast_to(flags.astype(np.bool_), edges).copy()
