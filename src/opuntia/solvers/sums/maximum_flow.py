"""How many people can have a place at all, by SciPy's maximum flow. It counts in 32 bits, so it is a guide only."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components, maximum_flow

from opuntia.base.arrays import Places, Values
from opuntia.base.watch import Watch

_UNITS = 2**30  # of all people together


class MaximumFlow:
    """From the sites to the clients that each `reaches`. Rounding errs towards a place for all."""

    def __init__(self, reaches: csr_array, people: Values, openness: Values, room: Values, watch: Watch) -> None:
        watch.check()
        self._shape = n, m = reaches.shape
        total, size = people.sum() or 1.0, reaches.nnz
        people, room = people / total * _UNITS, np.minimum(openness * room, total) / total * _UNITS
        each = np.repeat(openness, np.diff(reaches.indptr)) * people[reaches.indices]
        most = np.ceil(each), np.floor(people), np.ceil(room)
        heads = n + reaches.indices, np.full(m, n + m + 1), np.arange(n)
        starts = reaches.indptr, size + 1 + np.arange(m), np.full(2, size + m + n)
        arrays = tuple(np.concatenate(parts).astype(np.int32) for parts in (most, heads, starts))
        self._graph = csr_array(arrays, (n + m + 2,) * 2)
        self._flow = maximum_flow(self._graph, n + m, n + m + 1).flow
        watch.spend(looks=300 * size, calls=200)

    def main_sites(self) -> Places:
        """For each client, the site that takes most of it. One past the last for all, if some have no place."""
        (n, m), into_sink = self._shape, (self._graph - self._flow)[:, [-1]]
        sent = (self._flow[:n, n : n + m] + (self._graph[:n, n : n + m] > 0) * 0.5).tocoo()
        order, site = np.argsort(sent.data, kind="stable"), np.full(m, n, np.int32)
        site[sent.col[order]] = n if into_sink.max() > 0 else sent.row[order]
        return site

    def crowds(self) -> Places:
        """For each client, its connected part on the short side of a minimum cut, if that has a site. Else -1."""
        (n, m), graph = self._shape, self._graph
        short = np.sort(breadth_first_order((graph - self._flow > 0).T, n + m + 1, return_predecessors=False)[1:])
        part, crowd = connected_components(graph[short][:, short], directed=False)[1], np.full(n + m, -1, np.int32)
        crowd[short] = np.where(np.isin(part, part[short < n]), part, -1)
        return crowd[n:]
