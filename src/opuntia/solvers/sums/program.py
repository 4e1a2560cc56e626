"""A core as a mixed-integer program, for HiGHS.

Without capacities it is the radius formulation (Cornuéjols, Nemhauser and Wolsey, 1980), in which clients share the
row of a set of nearest sites. With them it is the strong formulation, with a flow for each entry.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from opuntia.base.arrays import Values
from opuntia.base.watch import Watch
from opuntia.solvers.setcover.highs import run, with_options
from opuntia.solvers.sums.core import Core
from opuntia.solvers.sums.problem import Marks
from opuntia.solvers.trips.table import Table

_SCALE = 1e7  # of the objective, beside which HiGHS's absolute tolerances are below our precision


class Program(NamedTuple):
    """The least `cost` with `matrix` × x ≤ `most`, for x from `low` to 1. The sites come first, then any entries.

    The first `knapsacks` rows hold only binaries with positive sizes. They must hold exactly.
    """

    matrix: sparse.csr_array
    most: Values
    cost: Values
    offset: float
    low: Values
    is_whole: Marks
    knapsacks: int


class Result(NamedTuple):
    """No choice that costs at most the ceiling costs less than `bound`."""

    bound: float
    chosen: Marks | None


def program_of(core: Core, split: bool, most_entries: float) -> Program | None:
    """None if it would be too large, or empty. Every row has as many entries as its demand."""
    if not len(core.cost):
        return None
    if not core.has_capacities:
        return _by_radius(core, most_entries)
    return _with_flows(core, split) if 4 * len(core.cost) <= most_entries else None


def _with_limits(core: Core, rows: list[sparse.csr_array], most: list[Values], cost: Values, whole: Marks) -> Program:
    n, binding = len(core.sites), core.most < np.inf
    limits = sparse.hstack(
        [sparse.csr_array(core.limits.uses.T[binding]), sparse.csr_array((binding.sum(), len(cost)))]
    )
    return Program(
        matrix=sparse.vstack([limits, *rows], format="csr"),
        most=np.concatenate([core.most[binding], *most]),
        cost=np.append(np.zeros(n), cost),
        offset=core.offset,
        low=np.append(core.fixed, np.zeros(len(cost))),
        is_whole=np.append(np.ones(n, np.bool_), whole),
        knapsacks=int(binding.sum()),
    )


def _by_radius(core: Core, most_entries: float) -> Program | None:
    n, row = len(core.sites), core.row
    following = np.append(core.cost[1:], 0.0)
    following[core.start[1:] - 1] = core.penalty
    ends = np.flatnonzero(following > core.cost)
    row, first = row[ends], core.start[row[ends]]
    # Two sums of random words name a set. They clash once in 2^128.
    words = np.random.default_rng(0).integers(0, 2**64, (2, n), np.uint64)
    sums = [np.append(np.uint64(0), np.cumsum(word[core.member])) for word in words]
    names = [each[ends + 1] - each[first] for each in sums] + [core.demand[row].astype(np.uint64)]
    order = np.lexsort(names)
    is_new = np.append(True, np.any([np.diff(name[order]) != 0 for name in names], axis=0))[: len(order)]
    weight = np.bincount(np.cumsum(is_new) - 1, (following - core.cost)[ends[order]])
    kept = order[is_new]
    if (sizes := ends[kept] + 1 - first[kept]).sum() > most_entries:
        return None
    start, demand = np.append(0, np.cumsum(sizes)), core.demand[row[kept]].astype(float)
    member = core.member[np.repeat(first[kept] - start[:-1], sizes) + np.arange(start[-1])]
    sets, soft = (
        sparse.csr_array((np.ones(len(member)), member, start), (len(kept), n)),
        np.flatnonzero(weight < np.inf),
    )
    missed = sparse.csr_array((demand[soft], (soft, np.arange(len(soft)))), (len(kept), len(soft)))
    program = _with_limits(core, [-sparse.hstack([sets, missed])], [-demand], weight[soft], demand[soft] > 1)
    return program._replace(offset=core.offset + float(core.cost[core.start[:-1]].sum()))


def _with_flows(core: Core, split: bool) -> Program:
    n, m, count, row = len(core.sites), len(core.clients), len(core.cost), core.row
    entries, soft = n + np.arange(count), np.flatnonzero(core.penalty < np.inf)
    width = n + count + len(soft)

    def block(height: int, rows: list[Values], columns: list[Values], values: list[Values]) -> sparse.csr_array:
        return sparse.csr_array(
            (np.concatenate(values), (np.concatenate(rows), np.concatenate(columns))), (height, width)
        )

    free, ones = np.flatnonzero(~core.fixed[core.member]), np.ones(count)
    loads = block(n, [core.member], [entries], [core.people[row]])
    rows = [
        block(n, [core.member, np.arange(n)], [entries, np.arange(n)], [core.people[row], -core.room]),
        block(m, [row, soft], [entries, n + count + np.arange(len(soft))], [-ones, -np.ones(len(soft))]),
        block(len(free), [np.arange(len(free))] * 2, [entries[free], core.member[free]], [ones[free], -ones[free]]),
    ]
    most = [np.zeros(n), -np.ones(m), np.zeros(len(free))]
    cost = np.append(core.cost, core.penalty[soft])
    if split:
        return _with_limits(core, rows, most, cost, np.zeros(len(cost), np.bool_))
    program = _with_limits(core, [loads, *rows], [core.room, *most], cost, np.ones(len(cost), np.bool_))
    return program._replace(knapsacks=program.knapsacks + n)


def solved(program: Program, ceiling: float, is_decision: bool, nodes: float, watch: Watch) -> Result:
    """For a decision, any choice below the ceiling ends it."""
    while (result := _once(program, ceiling, is_decision, nodes, watch)).chosen is not None:
        rows = program.matrix[: program.knapsacks]
        if not len(over := np.flatnonzero(rows @ result.chosen.astype(float) > program.most[: program.knapsacks])):
            break
        # It fits only within HiGHS's tolerance, so a cover inequality forbids it.
        cuts = (rows[over].multiply(result.chosen) > 0).astype(float)
        program = program._replace(
            matrix=sparse.vstack([program.matrix, cuts], format="csr"),
            most=np.append(program.most, cuts.sum(axis=1) - 1),
        )
    return result


def _once(program: Program, ceiling: float, is_decision: bool, nodes: float, watch: Watch) -> Result:
    import highspy

    watch.check()
    size = ceiling - program.offset if ceiling < math.inf else float(program.cost.sum())
    if size < 0:
        return Result(math.inf, None)
    size = max(size, 0.01 * program.cost.max(initial=0))
    scale, model, matrix = (
        2.0 ** round(math.log2(_SCALE / size)) if size > 1e-290 else 1.0,
        highspy.HighsLp(),
        program.matrix,
    )
    budget = (ceiling - program.offset) * scale + 1e-5
    highs = with_options(
        time_limit=max(0.97 * watch.seconds_left - 0.1, 0.01),  # so that it can tell what it has
        mip_max_nodes=int(min(nodes, 2**31 - 1)),
        mip_feasibility_tolerance=1e-8,
        objective_bound=budget,
        objective_target=budget - 2e-5 if is_decision else -math.inf,
    )
    rows = Table(matrix.indptr, matrix.indices, matrix.data)
    largest = np.maximum(abs(matrix).max(axis=1).toarray().ravel(), 1e-300) if matrix.shape[0] else np.zeros(0)
    by_row = 2.0 ** -np.round(np.log2(largest) / 2)
    model.num_row_, model.num_col_ = matrix.shape
    model.col_cost_, model.col_lower_, model.col_upper_ = program.cost * scale, program.low, np.ones(len(program.low))
    model.row_lower_, model.row_upper_ = np.full(len(by_row), -np.inf), program.most * by_row
    model.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    model.a_matrix_.start_, model.a_matrix_.index_, model.a_matrix_.value_ = *rows[:2], rows.trip * by_row[rows.row]
    kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
    model.integrality_ = [kinds[is_whole] for is_whole in program.is_whole.tolist()]
    highs.passModel(model)
    run(highs, watch)

    status, info, known = highs.getModelStatus(), highs.getInfo(), highspy.HighsModelStatus
    watch.spend(looks=max(info.simplex_iteration_count, 0) * (10_000 + matrix.nnz), calls=1000)
    if status == known.kInfeasible:
        return Result(math.inf, None)
    chosen = None
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        chosen = np.array(highs.getSolution().col_value) > 0.5
    if status == known.kOptimal:
        return Result(program.offset + (info.mip_dual_bound + 1e-4) / scale, chosen)
    is_sound = status in (known.kTimeLimit, known.kSolutionLimit, known.kObjectiveTarget)
    return Result(program.offset + (min(info.mip_dual_bound, budget) - 1e-3) / scale if is_sound else -math.inf, chosen)
