"""A street that is drawn twice, as for each direction, is one street: a point on it is reached from both its ends."""

from __future__ import annotations

import numpy as np

from opuntia.io.amended import amended
from opuntia.io.cells import measure
from opuntia.io.cells.directions import AGAINST, ALONG
from opuntia.io.cells.measure import Floats
from opuntia.io.draft import Draft
from opuntia.io.maps.segments import Places
from opuntia.io.options import Reading
from opuntia.model.convert.drawing import lines_of, runs
from opuntia.model.geography import Geography

_SAME = 0.05  # metres
_SAMPLES = np.arange(1, 10) / 10  # of a line's length, at which it is compared


@amended
def merge_twins(draft: Draft, reading: Reading) -> None:
    """The first of them stays, open in each direction that any is, at the least length."""
    first, is_turned = _first_twins(draft)
    kept = np.flatnonzero(first == np.arange(len(first)))
    if len(kept) == len(first):
        return
    reading.use(*["ignore_direction"] * bool(np.any(draft.way)))
    length, way = draft.settle_lengths(reading), draft.open_ways(reading)
    back = length if draft.back is None else draft.back
    own = np.where(way & AGAINST, np.inf, length), np.where(way & ALONG, np.inf, back)
    there, home = np.full(len(first), np.inf), np.full(len(first), np.inf)
    np.minimum.at(there, first, np.where(is_turned, *own[::-1]))
    np.minimum.at(home, first, np.where(is_turned, *own))
    draft.way = (AGAINST * np.isinf(there) + ALONG * np.isinf(home)).astype(np.int8)
    # Lengths that differ in their last digits were summed along the same line from either end.
    is_even = (draft.way != 0) | np.isclose(there, home, rtol=1e-9, atol=0)
    draft.length = np.where(is_even, np.minimum(there, home), there)
    draft.back = None if is_even.all() else np.where(is_even, draft.length, home)
    draft.keep_edges(kept)
    reading.note(f"Edges that repeat the line of another ({len(first) - len(kept):,}) were made one with it.", "lines")


def _first_twins(draft: Draft) -> tuple[Places, Places]:
    """For each edge the first with its ends, marks and line; and whether it runs against that."""
    assert draft.geography is not None
    marks = (marks for marks in (draft.buildable, draft.enterable, draft.local) if marks is not None)
    key = np.minimum(draft.source, draft.target).astype(np.int64) * len(draft.ids)
    key = 8 * (key + np.maximum(draft.source, draft.target)) + sum(mark << bit for bit, mark in enumerate(marks))
    _, group, sizes = np.unique(key, return_inverse=True, return_counts=True)
    first, is_turned, edges = np.arange(len(key)), np.zeros(len(key), bool), np.flatnonzero(sizes[group] > 1)
    edges = edges[~np.isnan(draft.geography.xy[draft.source[edges], 0] + draft.geography.xy[draft.target[edges], 0])]
    if not len(edges):
        return first, is_turned
    samples, same = _samples(draft.geography, draft, edges), _SAME / measure.metres_in_unit(draft.geography)
    while len(edges):  # once for each line that joins the same two vertices
        _, leaders, which = np.unique(group[edges], return_index=True, return_inverse=True)
        leader = leaders[which]
        along, against = (np.abs(samples[:, ::step] - samples[leader]).max(axis=(1, 2)) <= same for step in (1, -1))
        is_twin, is_loop = along | against, draft.source[edges] == draft.target[edges]
        first[edges[is_twin]] = edges[leader[is_twin]]
        is_turned[edges] = np.where(is_loop, ~along, draft.source[edges] != draft.source[edges[leader]])
        edges, samples = edges[~is_twin], samples[~is_twin]
    return first, is_turned


def _samples(geography: Geography, draft: Draft, edges: Places) -> Floats:
    line, start = lines_of(geography, draft.source, draft.target)
    taken, start = runs(start[edges], start[edges + 1] - 1)
    points = measure.in_space(line[taken], geography)
    steps = np.linalg.norm(np.diff(points, axis=0), axis=1)
    steps[start[1:-1] - 1] = 1  # between two lines, so that one of no length has a place of its own
    walked = np.append(0, np.cumsum(steps))
    at = walked[start[:-1], None] + (walked[start[1:] - 1] - walked[start[:-1]])[:, None] * _SAMPLES
    return np.stack([np.interp(at, walked, axis) for axis in points.T], axis=2)
