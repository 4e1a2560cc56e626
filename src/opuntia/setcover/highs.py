"""The last word on a set cover, from HiGHS."""

from __future__ import annotations

import threading
from typing import Any

import numpy as np

from opuntia.base.arrays import Places
from opuntia.base.watch import Watch
from opuntia.setcover.sets import Matrix
from opuntia.setcover.verdict import Verdict


def decide(matrix: Matrix, k: int, nodes: int, watch: Watch) -> Places | Verdict:
    """At most k columns that cover all rows, or a proof that there are none, within `nodes` of branch and bound.

    All coefficients are 1 and the count is whole, so HiGHS's tolerances (1e-6 at most) are far from deciding
    anything: it is told to look below k + 1/2, with no relative gap. A cover is counted again here.
    """
    import highspy

    highs: Any = highspy.Highs()
    options = {
        "output_flag": False,
        "objective_bound": k + 0.5,
        "objective_target": k + 0.5,
        "mip_rel_gap": 0.0,
        "mip_max_nodes": min(nodes, 2**31 - 1),
        "mip_heuristic_effort": 0.0,
        "time_limit": watch.seconds_left,
    }
    for name, value in options.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"HiGHS {highs.version()} refuses the option {name}.")
    rows, columns = matrix.shape
    model = highspy.HighsLp()
    model.num_row_, model.num_col_ = rows, columns
    model.col_cost_, model.col_lower_, model.col_upper_ = np.ones(columns), np.zeros(columns), np.ones(columns)
    model.row_lower_, model.row_upper_ = np.ones(rows), np.full(rows, np.inf)
    model.a_matrix_.start_, model.a_matrix_.index_ = matrix.columns
    model.a_matrix_.value_ = np.ones(len(matrix.columns.member))
    model.integrality_ = [highspy.HighsVarType.kInteger] * columns
    highs.passModel(model)
    if not _run(highs, watch):
        return Verdict.UNDECIDED

    status, info = highs.getModelStatus(), highs.getInfo()
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        chosen = np.array(highs.getSolution().col_value) > 0.5
        if chosen.sum() <= k and np.logical_or.reduceat(chosen[matrix.rows.member], matrix.rows.start[:-1]).all():
            return np.flatnonzero(chosen).astype(np.int32)
    # Infeasible means that nothing lies below the bound. Optimal proves as much only with a dual bound above k.
    # Every other status is a limit, an interrupt or an error, and proves nothing.
    proved = status == highspy.HighsModelStatus.kInfeasible or (
        status == highspy.HighsModelStatus.kOptimal and info.mip_dual_bound > k + 0.25
    )
    return Verdict.IMPOSSIBLE if proved else Verdict.UNDECIDED


def _run(highs: Any, watch: Watch) -> bool:
    """Run in a thread, because HiGHS is deaf to Ctrl-C and looks at its clock only now and then."""
    highs.HandleUserInterrupt = True
    worker = threading.Thread(target=highs.run, name="opuntia-highs")
    worker.start()
    try:
        while worker.is_alive() and not watch.expired:
            worker.join(0.05)
    finally:
        if abandoned := worker.is_alive():
            highs.cancelSolve()
    return not abandoned
