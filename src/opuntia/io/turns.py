"""Forbidden turns while a network is being read.

Arc 2e runs along edge e, and arc 2e + 1 against it. A *path* is a tuple of arcs. One turns round only at the vertices
that are marked `turning`, but the network is told so only where turning round would dodge a forbidden path.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.base.pieces import pieces
from opuntia.io.cells.directions import AGAINST, ALONG, BOTH, Ways
from opuntia.model.convert.drawing import Places, runs

Path = tuple[int, ...]


class Turns(NamedTuple):
    """The `forbidden` paths, of two arcs or more. `turning` is by vertex."""

    forbidden: list[Path]
    turning: NDArray[np.bool_]

    def kept(self, edges: Places) -> Turns:
        """Among these edges, in their new order."""
        place = dict(zip(edges.tolist(), range(len(edges)), strict=True))
        whole = (path for path in self.forbidden if all(arc >> 1 in place for arc in path))
        return self._replace(forbidden=[tuple(2 * place[arc >> 1] + arc % 2 for arc in path) for path in whole])


def dead_ends(vertices: int, source: Places, target: Places, way: Ways) -> NDArray[np.bool_]:
    """Where a two-way street ends, or goes on only as one-way streets."""
    return np.bincount(np.append(source[way == BOTH], target[way == BOTH]), minlength=vertices) < 2


class Roads:
    """Driving by the rules. A *state* is the last arc, with those before it as long as they begin a forbidden path."""

    def __init__(self, source: Places, target: Places, way: Ways, turns: Turns) -> None:
        self.tail, self.head = np.column_stack([source, target]).ravel(), np.column_stack([target, source]).ravel()
        self.is_open = np.column_stack([way & AGAINST, way & ALONG]).ravel() == 0
        arcs = np.flatnonzero(self.is_open)
        self._arcs = arcs[np.argsort(self.tail[arcs], kind="stable")]
        self._first = np.searchsorted(self.tail[self._arcs], np.arange(len(turns.turning) + 1))
        self._turning = turns.turning
        self._forbidden: set[Path] = set()
        self._begun: set[Path] = set()
        self._forbid(path for path in turns.forbidden if self.is_open[list(path)].all())

    def leaving(self, vertex: int) -> list[int]:
        return self._arcs[self._first[vertex] : self._first[vertex + 1]].tolist()

    def round_trip(self, length: NDArray[np.float64]) -> NDArray[np.bool_]:
        """The arcs of the round trip that passes the most vertices."""
        arcs, special = len(self.tail), self._states()
        number = {state: arcs + i for i, state in enumerate(state for state in special if len(state) > 1)}
        plain = np.setdiff1d(self._arcs, [state[0] for state in special])
        plain = plain[np.diff(self._first)[self.head[plain]] > 0]
        onward, start = runs(self._first[self.head[plain]], self._first[self.head[plain] + 1] - 1)
        before, after = np.repeat(plain, np.diff(start)), self._arcs[onward]
        moves = np.column_stack([before, after])[(after != before ^ 1) | self._turning[self.head[before]]]
        others = [[number.get(at, at[0]) for at in (state, to)] for state in special for to in self._moves(state)]
        moves = np.vstack([moves, np.array(others, np.int64).reshape(-1, 2)])
        arc = np.append(np.arange(arcs), np.array([state[-1] for state in number], np.int64))
        piece = pieces(len(arc), moves[:, 0], moves[:, 1], np.ones(len(moves), bool)).astype(np.int64)
        sizes = np.bincount(np.unique(piece * len(self._turning) + self.head[arc]) // len(self._turning))
        best = np.lexsort((-np.arange(len(sizes)), np.bincount(piece, length[arc >> 1]), sizes))[-1]
        is_round = (piece[moves] == best).all(axis=1).any()
        return np.bincount(arc[piece == best], minlength=arcs) * is_round > 0

    def forbidden_turns(self, length: NDArray[np.float64]) -> tuple[list[int], list[tuple[int, int, int]]]:
        """The arcs to be copied, and rows of (arc in, vertex, arc out). `length` is by arc.

        Whoever has begun a longer path drives on in a copy of its arcs. The copies are numbered after the arcs.
        """
        dodges = [
            arc
            for state in self._states()
            for goal in self.leaving(int(self.head[state[-1]]))
            if goal != state[-1] ^ 1 and self._step(state, goal) != (goal,)
            for arc in self._dodges(state, goal, length)
        ]
        self._forbid((arc, arc ^ 1) for arc in dodges)
        states = self._states()
        longer = [state for state in states if len(state) > 1]
        copies: dict[int, list[Path]] = {}
        for state in longer:
            copies.setdefault(state[-1], []).append(state)
        number, rows = {state: len(self.tail) + i for i, state in enumerate(longer)}, []
        for state in states:
            vertex = int(self.head[state[-1]])
            for arc in self.leaving(vertex):
                if (due := self._step(state, arc)) != (arc,):  # a copy allows no more than its arc, so it may stay open
                    others = [other for other in [(arc,), *copies.get(arc, ())] if other != due]
                    rows += [(number.get(state, state[0]), vertex, number.get(other, arc)) for other in others]
        return [state[-1] for state in longer], rows

    def _forbid(self, paths: Iterable[Path]) -> None:
        self._forbidden.update(paths)
        self._begun = {path[:end] for path in self._forbidden for end in range(1, len(path))}

    def _states(self) -> list[Path]:
        """Those that begin a forbidden path, and can come about."""
        return [
            state
            for state in sorted(self._begun)
            if not any(state[start:end] in self._forbidden for end in range(len(state) + 1) for start in range(end - 1))
        ]

    def _step(self, state: Path, arc: int) -> Path | None:
        endings = [(*state[start:], arc) for start in range(len(state))]
        if not self._forbidden.isdisjoint(endings):
            return None
        return next((ending for ending in endings if ending in self._begun), (arc,))

    def _moves(self, state: Path) -> Iterator[Path]:
        vertex = int(self.head[state[-1]])
        for arc in self.leaving(vertex):
            if (arc != state[-1] ^ 1 or self._turning[vertex]) and (after := self._step(state, arc)):
                yield after

    def _dodges(self, state: Path, goal: int, length: NDArray[np.float64]) -> Iterator[int]:
        """The arcs at whose end turning round, and coming back the same way to `goal`, beats every lawful way there.

        All other turning round can be cut out of a trip, or replaced by that lawful way, at no cost.
        """
        lawful, bound = self._detour(state, goal, length), 0.0
        heap, seen = self._there_and_back(state[-1], goal, 0.0, length), set()
        heapq.heapify(heap)
        while heap:
            cost, arc = heapq.heappop(heap)
            if arc in seen:
                continue
            while bound <= cost:
                if (bound := next(lawful, -1.0)) < 0:
                    return
            seen.add(arc)
            if not self._turning[self.head[arc]]:
                yield arc
            for entry in self._there_and_back(arc, arc ^ 1, cost, length):
                heapq.heappush(heap, entry)

    def _there_and_back(self, arc: int, back: int, cost: float, length: NDArray[np.float64]) -> list[tuple[float, int]]:
        """The arcs that one can take after `arc`, and return by before `back`, each after what that adds up to."""
        vertex = int(self.head[arc])
        return [
            (cost + length[onward] + length[onward ^ 1], onward)
            for onward in self.leaving(vertex)
            if self.is_open[onward ^ 1]
            and (onward != arc ^ 1 or self._turning[vertex])
            and self._forbidden.isdisjoint([(arc, onward), (onward ^ 1, back)])
        ]

    def _detour(self, state: Path, goal: int, length: NDArray[np.float64]) -> Iterator[float]:
        """Rising bounds on the lawful way from `state` to a fresh start on `goal`. They end when that is found."""
        heap, seen = [(0.0, state)], set()
        while heap:
            cost, state = heapq.heappop(heap)
            if state not in seen:
                seen.add(state)
                yield cost
                for after in self._moves(state):
                    if after == (goal,):
                        return
                    heapq.heappush(heap, (cost + length[after[-1]], after))
        yield np.inf
