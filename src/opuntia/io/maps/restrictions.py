"""OpenStreetMap's turn restrictions and barriers as forbidden paths."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from opuntia.base.wording import count
from opuntia.io.draft import Draft
from opuntia.io.maps.extract import Relation
from opuntia.io.maps.pbf import Ints
from opuntia.io.options import Reading
from opuntia.io.roads.access import NAMES
from opuntia.io.turns import Path, Roads, Turns, dead_ends

_APPLIED, _IDLE = "applied", "idle"
_TIMED, _ELSEWHERE, _FAULTY = "for certain times or cases", "on ways that are closed or not in the file", "faulty"
_LONGEST = 200  # arcs in one restriction


def set_turns(draft: Draft, node: Ints, barriers: Ints, relations: Sequence[Relation], reading: Reading) -> None:
    """`node` is the id of each vertex, and `barriers` are vertices."""
    way = draft.open_ways(reading)
    turns = Turns([], dead_ends(len(node), draft.source, draft.target, way))
    turns.turning[barriers] = True
    roads = Roads(draft.source, draft.target, way, turns)
    entering = np.flatnonzero(np.isin(roads.head, barriers) & roads.is_open).tolist()
    blocked = [(arc, onward) for arc in entering for onward in roads.leaving(roads.head[arc]) if onward != arc ^ 1]
    turns.forbidden.extend(blocked)
    if blocked:
        closed = len({roads.head[arc] for arc, _ in blocked})
        reading.note(f"Barriers close {count(closed, 'place')}. The street stays open up to each.", "barriers")
    if not reading.turns or reading.ignore_direction:
        if relations:
            reading.use("ignore_direction")
            reading.note(f"Turn restrictions ({len(relations):,}) are not applied.")
    else:
        assert draft.way_id is not None
        turns.forbidden.extend(_restricted(_Map(roads, node, draft.way_id), relations, reading))
    draft.turns = turns if turns.forbidden else None


class _Map:
    def __init__(self, roads: Roads, node: Ints, way_id: Ints) -> None:
        self.roads, self._node, self._way_id = roads, node, way_id
        self._order = np.argsort(way_id, kind="stable")
        self._sorted = way_id[self._order]

    def arcs_of(self, way: int) -> list[int]:
        edges = self._order[self._sorted.searchsorted(way) : self._sorted.searchsorted(way, "right")].tolist()
        return [arc for edge in edges for arc in (2 * edge, 2 * edge + 1) if self.roads.is_open[arc]]

    def paths(self, start: int, nodes: list[int], ways: list[int], end: int) -> Iterator[Path]:
        """From the way `start` to the way `end`, by one of `nodes` or else along all of `ways`."""
        head = self.roads.head
        paths: list[Path] = [(arc,) for arc in self.arcs_of(start) if ways or self._node[head[arc]] in nodes]
        for done, path in enumerate(paths):
            is_through = {self._way_id[arc >> 1] for arc in path[1:]} == set(ways)
            for arc in self.roads.leaving(head[path[-1]]):
                if is_through and self._way_id[arc >> 1] == end:
                    yield (*path, arc)
                elif self._way_id[arc >> 1] in ways and arc not in path and arc ^ 1 not in path:
                    paths += [(*path, arc)] * (done < _LONGEST)


def _restricted(streets: _Map, relations: Sequence[Relation], reading: Reading) -> list[Path]:
    forbidden: list[Path] = []
    fates: dict[str, list[int]] = {}
    for relation in {relation.id: relation for relation in relations}.values():
        fate, paths = _judged(streets, relation, reading.mode)
        fates.setdefault(fate, []).append(relation.id)
        forbidden += paths
    if applied := len(fates.get(_APPLIED, ())):
        reading.note(
            f"Turn restrictions ({applied:,}) are obeyed. To ignore them, give --no-turns (turns=False).",
            "turn restrictions",
        )
    if skipped := [
        f"{len(fates[fate]):,} {fate} (such as relation {fates[fate][0]})"
        for fate in (_TIMED, _ELSEWHERE, _FAULTY)
        if fate in fates
    ]:
        reading.note(f"Turn restrictions that are not applied: {'; '.join(skipped)}.", "turn restrictions")
    return forbidden


def _judged(streets: _Map, relation: Relation, mode: str) -> tuple[str, list[Path]]:
    tags, names = relation.tags, NAMES[mode]
    keys = [f"restriction:{name}" for name in names] + ["restriction"] * (mode != "walk")
    rule = next((tags[key] for key in keys if key in tags), None)
    kind, is_timed = tags.get("type", "restriction"), any(f"{key}:conditional" in tags for key in keys)
    is_excepted = any(word.strip() in names for word in tags.get("except", "").replace(",", ";").split(";"))
    if not any(key.startswith("restriction") for key in tags):
        return _FAULTY, []
    if is_excepted or kind not in ("restriction", *keys) or (rule in (None, "none") and not is_timed):
        return _IDLE, []
    if rule in (None, "none") or "@" in rule or rule.endswith("_on_red") or tags.keys() & {"hour_on", "day_on", "time"}:
        return _TIMED, []
    starts, nodes, ways, ends = (
        [ref for role, kind, ref in relation.members if (role, kind) == wanted]
        for wanted in (("from", "w"), ("via", "n"), ("via", "w"), ("to", "w"))
    )
    has_members = starts and ends and (ways or len(nodes) == 1)
    if not (rule.startswith(("no_", "only_")) and has_members):
        return _FAULTY, []
    starts, ends = ([way for way in some if streets.arcs_of(way)] for some in (starts, ends))
    if not (starts and ends and all(map(streets.arcs_of, ways))):
        return _ELSEWHERE, []
    forbidden = []
    for start in starts:
        found = [list(streets.paths(start, nodes, ways, end)) for end in ends]
        if any(len(paths) > 1 for paths in found):  # a two-way street that was not split at the junction
            return _FAULTY, []
        paths = [path for some in found for path in some]
        forbidden += paths if rule.startswith("no_") else _all_but(streets.roads, paths)
        if not paths and len(starts) == 1:
            return _FAULTY, []
    return _APPLIED, forbidden


def _all_but(roads: Roads, paths: list[Path]) -> list[Path]:
    """Every way of straying from `paths`."""
    begun = {path[:end] for path in paths for end in range(1, len(path) + 1)}
    strays = ((*at, arc) for at in sorted(begun - set(paths)) for arc in roads.leaving(roads.head[at[-1]]))
    return [path for path in strays if path not in begun]
