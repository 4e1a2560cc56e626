"""A 0/1 program as a feasibility test, by the branch and cut of HiGHS."""

from __future__ import annotations

import threading
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.base.arrays import Places, Values
from opuntia.base.watch import Watch
from opuntia.solvers.setcover.sets import Incidence, Sets
from opuntia.solvers.setcover.verdict import Verdict

if TYPE_CHECKING:
    import highspy

THREAD = "opuntia-highs"
_HEURISTICS = ("rins", "rens", "root_reduced_cost", "feasibility_jump")


class Program(NamedTuple):
    """Choose columns of least `cost` so that each row has from `least` to `most` of them."""

    columns: Sets
    cost: Values
    least: Values
    most: Values
    entries: Values | None = None  # in the places of `columns.member`, if they are not all 1


def decide(incidence: Incidence, k: int, nodes: int, watch: Watch) -> Places | Verdict:
    """At most k columns that cover all rows, or a proof that there are none, within `nodes` of branch and bound.

    All coefficients are 1 and the count is whole, so HiGHS's tolerances (1e-6 at most) are far from deciding
    anything. A cover is counted again here.
    """
    rows, columns = incidence.shape
    program = Program(incidence.columns, np.ones(columns), np.ones(rows), np.full(rows, np.inf))
    chosen = within(program, k + 0.01, nodes, watch)
    if isinstance(chosen, Verdict):
        return chosen
    covers = np.logical_or.reduceat(chosen[incidence.rows.member], incidence.rows.start[:-1]).all()
    return np.flatnonzero(chosen).astype(np.int32) if covers and chosen.sum() <= k else Verdict.UNDECIDED


def within(program: Program, budget: float, nodes: int, watch: Watch) -> NDArray[np.bool_] | Verdict:
    """A choice that costs at most `budget` but for HiGHS's tolerances, or a proof that there is none."""
    import highspy

    highs = with_options(
        objective_bound=budget,
        objective_target=budget,
        mip_max_nodes=min(nodes, 2**31 - 1),
        mip_heuristic_effort=0.0,
        time_limit=watch.seconds_left,
    )
    for name in _HEURISTICS:  # the local search has looked already. An older HiGHS lacks these options
        highs.setOptionValue(f"mip_heuristic_run_{name}", False)
    columns, entries, model = len(program.cost), len(program.columns.member), highspy.HighsLp()
    model.num_row_, model.num_col_ = len(program.least), columns
    model.col_cost_, model.col_lower_, model.col_upper_ = program.cost, np.zeros(columns), np.ones(columns)
    model.row_lower_, model.row_upper_ = program.least, program.most
    model.a_matrix_.start_, model.a_matrix_.index_ = program.columns
    model.a_matrix_.value_ = np.ones(entries) if program.entries is None else program.entries
    model.integrality_ = [highspy.HighsVarType.kInteger] * columns
    highs.passModel(model)
    run(highs, watch)

    status, info = highs.getModelStatus(), highs.getInfo()
    watch.spend(looks=max(info.simplex_iteration_count, 0) * (10_000 + entries), calls=1000)
    if info.primal_solution_status == highspy.kSolutionStatusFeasible and info.objective_function_value <= budget:
        return np.array(highs.getSolution().col_value) > 0.5
    # Infeasible means that nothing lies below the budget. Optimal proves as much only with a dual bound above it.
    # Every other status is a limit, an interrupt or an error, and proves nothing.
    proved = status == highspy.HighsModelStatus.kInfeasible or (
        status == highspy.HighsModelStatus.kOptimal and info.mip_dual_bound > budget
    )
    return Verdict.IMPOSSIBLE if proved else Verdict.UNDECIDED


def with_options(**options: float) -> highspy.Highs:
    """Silent, on one thread, and with no gap."""
    import highspy

    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, **options}.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"HiGHS {highs.version()} refuses the option {name}.")
    return highs


def run(highs: highspy.Highs, watch: Watch) -> None:
    """Run in a thread, because HiGHS is deaf to Ctrl-C and looks at its clock only now and then."""
    highs.HandleUserInterrupt = True
    worker = threading.Thread(target=highs.run, name=THREAD)
    worker.start()
    try:
        while worker.is_alive():
            watch.check()
            worker.join(0.05)
    finally:
        if worker.is_alive():
            highs.cancelSolve()
            highs.setOptionValue("time_limit", 0.0)  # it looks at this far more often than it asks whether to stop
