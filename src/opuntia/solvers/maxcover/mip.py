"""Church and ReVelle's integer program for maximal covering, as a feasibility test in HiGHS."""

from __future__ import annotations

import numpy as np

from opuntia.base.arrays import Values
from opuntia.base.watch import Watch
from opuntia.solvers.maxcover.runs import Runs, ranges
from opuntia.solvers.setcover import highs
from opuntia.solvers.setcover.dominance import largest_columns
from opuntia.solvers.setcover.sets import Incidence, Sets, transposed
from opuntia.solvers.setcover.verdict import Verdict

_SLACK = 0.01  # that HiGHS is allowed, far above its tolerances
_SCALES = 1e3, 1e8  # what the allowance may cost: the more, the lighter a row that counts beside the slack
_RETRIES = 20  # for each unit of effort


def cover_by_mip(
    runs: Runs, weight: Values, k: int, allowed: float, nodes: int, effort: int, watch: Watch
) -> Values | Verdict:
    """HiGHS chooses columns, and rows to give up. It is allowed a little more than its tolerances could hide.

    So its proof holds, and its choice is counted again. One that falls short has given up rows that cannot all be.
    """
    rows, given = _merged(runs, weight)[0], weight
    useful = np.flatnonzero(largest_columns(Incidence(rows, transposed(rows, runs.columns))))
    rows, weight = _merged(runs.take(useful), given)
    count, spared = len(useful), np.flatnonzero(weight <= allowed)
    lists: list[Values] = [*np.split(rows.member, rows.start[1:-1]), np.arange(count)]
    for column, row in enumerate(spared.tolist(), count):
        lists[row] = np.append(lists[row], column)
    scale = float(np.clip(10 * _SLACK * allowed / weight.min(), *_SCALES))
    cost = np.append(np.zeros(count), weight[spared] * (scale / allowed) if len(spared) else [])
    most = [np.inf] * len(weight) + [k]
    for _ in range(_RETRIES * effort):
        by_row = Sets(np.cumsum([0, *map(len, lists)]), np.concatenate(lists).astype(np.int32))
        least = (np.arange(len(lists)) < len(weight)).astype(np.float64)
        program = highs.Program(transposed(by_row, len(cost)), cost, least, np.array(most, np.float64))
        answer = highs.within(program, scale + _SLACK, nodes * effort, watch)
        if isinstance(answer, Verdict):
            return answer
        chosen = np.flatnonzero(answer[:count])
        is_missed = np.bincount(np.repeat(np.arange(len(weight)), rows.sizes), answer[rows.member], len(weight)) == 0
        if len(chosen) <= k and weight[is_missed].sum() <= allowed:
            return useful[chosen]
        given_up = np.flatnonzero(is_missed[spared])
        if len(chosen) > k or weight[spared[given_up]].sum() <= allowed:
            break
        heaviest = given_up[np.argsort(-weight[spared[given_up]], kind="stable")]
        lists.append(count + heaviest[: np.count_nonzero(np.cumsum(weight[spared[heaviest]]) <= allowed) + 1])
        most.append(len(lists[-1]) - 1)
    return Verdict.UNDECIDED


def _merged(runs: Runs, weight: Values) -> tuple[Sets, Values]:
    """The columns of each kind of row, and its weight. Rows that the same columns cover are of one kind."""
    cuts, ends = np.unique(np.append(runs.bound, [0, len(weight)]), return_inverse=True)
    begin, sizes = ends[:-2:2], ends[1:-2:2] - ends[:-2:2]
    start = np.append(0, np.cumsum(sizes))[runs.start // 2]
    rows = transposed(Sets(start, ranges(begin, sizes).astype(np.int32)), len(cuts) - 1)
    kinds: dict[bytes, int] = {}
    kind = [kinds.setdefault(row.tobytes(), len(kinds)) for row in np.split(rows.member, rows.start[1:-1])]
    merged = Sets(np.cumsum([0, *map(len, kinds)]) // 4, np.frombuffer(bytearray().join(kinds), np.int32))
    return merged, np.bincount(kind, np.add.reduceat(weight, cuts[:-1]))
