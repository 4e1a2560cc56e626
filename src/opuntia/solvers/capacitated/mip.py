"""The assignment model at one cost (Özsoy and Pınar) in HiGHS, on the sites that reduced costs have left."""

from __future__ import annotations

import numpy as np
from scipy.sparse import block_array, csr_array, diags_array, eye_array, vstack

from opuntia.base.arrays import Values
from opuntia.base.watch import Watch
from opuntia.solvers.capacitated.column_generation import ColumnGeneration
from opuntia.solvers.capacitated.problem import Instance, Packed
from opuntia.solvers.setcover.highs import Program, within
from opuntia.solvers.setcover.sets import Sets
from opuntia.solvers.setcover.verdict import Verdict

_PAIRS, _MOST_PAIRS = 25_000, 1_000_000  # of a site and a client: at effort 1, and at any
_NODES = 200  # for each unit of effort
_LOOSE = 1e-6  # by which rows are widened, so that HiGHS's tolerances cannot cut a plan off


def decide(problem: Instance, master: ColumnGeneration, k: int, effort: int, watch: Watch) -> Packed | Verdict:
    """The `master` problem has just failed to refute k. A plan that fits only loosely is forbidden."""
    subproblem, table, built, n = master.subproblem, master.subproblem.seen.table, problem.built, len(problem.weight)
    if subproblem.seen.copies.max() > 1:
        return Verdict.UNDECIDED
    # To open a site is to lose what it collects less than the last of the k best.
    last = np.sort(master.value[built:])[::-1][:k].min(initial=np.inf)
    is_useful = (master.value >= last - master.room) | (problem.sites < built)
    pairs = np.flatnonzero((table.trip <= subproblem.cost) & np.repeat(is_useful, np.diff(table.start)))
    watch.spend(looks=3 * len(table.trip))
    if len(pairs) > min(_PAIRS * effort**0.5, _MOST_PAIRS):
        return Verdict.UNDECIDED
    client, (sites, site) = table.member[pairs], np.unique(table.row[pairs], return_inverse=True)
    if len(np.unique(client)) < n:
        return Verdict.IMPOSSIBLE

    def by_site(values: Values) -> csr_array:
        return csr_array((values, (site, np.arange(len(pairs)))))

    ones, opening = np.ones(len(pairs)), np.append(sites >= built, np.zeros(len(pairs)))
    rows = [
        [None, csr_array((ones, (client, np.arange(len(pairs)))))],
        [-by_site(ones).T, eye_array(len(pairs))],
        [-(1 + _LOOSE) * eye_array(len(sites)), by_site(problem.weight[client] / problem.room[sites][site])],
    ]
    if subproblem.is_whole:  # these carry the strength of the knapsacks into the relaxation
        scale = master.value[sites].clip(_LOOSE)
        rows.append([-diags_array(np.full(len(sites), 1 + _LOOSE)), by_site(master.multiplier[client] / scale[site])])
    matrix = block_array(rows, format="csc")
    most = np.append(np.ones(n), np.zeros(matrix.shape[0] - n))
    while True:
        least = np.where(np.arange(len(most)) < n, 1, -np.inf)
        program = Program(Sets(matrix.indptr, matrix.indices), opening, least, most, matrix.data)
        if isinstance(chosen := within(program, k + 0.01, _NODES * effort, watch), Verdict):
            return chosen
        taken = np.flatnonzero(chosen[len(sites) :])
        taken = taken[client[taken].argsort()]
        opened = np.union1d(problem.sites[:built], sites[site[taken]]).astype(np.int32)
        if not np.array_equal(client[taken], np.arange(n)) or len(opened) > built + k:
            return Verdict.UNDECIDED
        owner = np.searchsorted(opened, sites[site[taken]]).astype(np.int32)
        if problem.fits(found := Packed(float(table.trip[pairs[taken]].max()), opened, owner)):
            return found
        crowd = taken[owner == (problem.loads(found) - problem.room[opened]).argmax()]
        not_all = csr_array((np.ones(len(crowd)), (0 * crowd, len(sites) + crowd)), (1, len(opening)))
        matrix, most = vstack([matrix, not_all], "csc"), np.append(most, len(crowd) - 1)
