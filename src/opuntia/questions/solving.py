"""Pick the solver for a setting, and turn its outcomes into solutions."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from opuntia.base.numbers import Number, as_fraction
from opuntia.base.watch import Watch
from opuntia.cactus.problem import Estimate, Outcome
from opuntia.cactus.proof import prove
from opuntia.cactus.solver import solve_cactus
from opuntia.cactus.sweep import OUT_OF_REACH, Sweeper
from opuntia.questions.feasibility import out_of_reach
from opuntia.questions.setting import Setting
from opuntia.solution import Solution

_COVER_MARGIN = 1 + 1e-10  # so that a cost that `solve` returned, or printed, is reached whatever the rounding


def best_for_each(setting: Setting, ks: Sequence[int], watch: Watch, reached: Number = math.inf) -> Iterator[Solution]:
    """One solution for each of `ks`, in any order, until Ctrl-C. All are known to reach the cost `reached`."""
    most = len(setting.layout.vertex)  # more centers than vertices gain nothing
    for k, outcome in _outcomes(setting, sorted({min(k, most) for k in ks}), watch, float(reached)):
        proved = setting.options.exact and not watch.interrupted
        if proved or isinstance(outcome, Estimate):
            try:
                outcome = _proved(setting, k, outcome, reached, watch)
            except KeyboardInterrupt:
                if isinstance(outcome, Estimate):
                    raise
                watch.interrupted, proved = True, False
        solution = _solution(setting, k, outcome, proved, watch)
        yield from (replace(solution, k=asked) for asked in ([k] if k < most else ks) if asked >= k)
        if watch.interrupted:
            return


def fewest_for(setting: Setting, target: Number, watch: Watch) -> Solution:
    exact = setting.options.exact
    if exact:
        reached, count = target, Sweeper(setting.integers.cactus).on_lines(target / setting.unit).count
    else:
        reached = target * _COVER_MARGIN
        count = Sweeper(setting.floats.cactus).on_numbers(reached)[0]
    if count == OUT_OF_REACH:
        raise out_of_reach(setting, target, exact)
    watch.tests += 1
    if setting.layout.meshed_edge is None:
        best = next(best_for_each(setting, [count], watch, reached))
    else:
        from opuntia.mesh import cover_mesh

        best = _solution(setting, *cover_mesh(setting.floats, float(reached), watch), exact, watch)
    stats = {"fewest_bound": best.k, **best.stats}
    return replace(best, question="cover", target=target, optimal=stats["fewest_bound"] == best.k, stats=stats)


def _outcomes(
    setting: Setting, ks: Sequence[int], watch: Watch, reached: float
) -> Iterable[tuple[int, Outcome | Estimate]]:
    if setting.layout.meshed_edge is not None:
        from opuntia.mesh import solve_mesh

        return solve_mesh(setting.floats, ks, watch)
    if setting.options.method == "parametric":
        from opuntia.cactus.parametric import solve_parametric

        return solve_parametric(setting.floats, ks, watch, reached)
    return solve_cactus(setting.floats, ks, watch, reached)


def _proved(setting: Setting, k: int, guide: Outcome | Estimate, reached: Number, watch: Watch) -> Outcome:
    unit = setting.unit
    found = prove(setting.integers, k, as_fraction(min(guide.cost * (1 + 1e-13), reached)) / unit, unit, watch)
    bound = found.lower_bound * unit
    if bound < found.cost * unit and isinstance(guide, Outcome):  # out of time: the floats' bound is good to 1e-9
        bound = max(bound, as_fraction(guide.lower_bound * (1 - 1e-9)))
    return Outcome(found.cost * unit, bound, found.placement, {**guide.stats, "arithmetic": "exact"})


def _solution(setting: Setting, k: int, outcome: Outcome, exact: bool, watch: Watch) -> Solution:
    number = Fraction if exact else float
    return Solution(
        cost=number(outcome.cost),
        lower_bound=number(outcome.lower_bound),
        optimal=bool(outcome.cost == outcome.lower_bound),
        centers=setting.centers(outcome.placement, outcome.cost, exact),
        k=k,
        network=setting.network,
        existing=setting.existing,
        sites=setting.sites,
        stats={"arithmetic": "float", **outcome.stats, "feasibility_tests": watch.tests},
    )
