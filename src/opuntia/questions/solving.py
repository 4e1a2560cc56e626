"""Pick the solver for a setting, and turn its outcomes into solutions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from opuntia.base.numbers import Number
from opuntia.base.outcome import COVER_MARGIN, Outcome
from opuntia.base.watch import Watch
from opuntia.matrix import Matrix
from opuntia.questions import on_cacti
from opuntia.questions.feasibility import cut_off, out_of_reach, require_centers, require_sites
from opuntia.questions.matrix_setting import MatrixSetting
from opuntia.questions.options import Options
from opuntia.questions.polishing import Polisher
from opuntia.questions.setting import Setting, checked_network
from opuntia.questions.sharing import ShareQuestion, require_size
from opuntia.search.ground import CutOff
from opuntia.solution import Solution


def setting_for(network: Any, options: Options) -> Setting | MatrixSetting:
    if options.leaves_out:
        require_size(checked_network(network))
    setting = (
        MatrixSetting(network, options) if isinstance(network, Matrix) else Setting(checked_network(network), options)
    )
    if not options.leaves_out:
        require_sites(setting)
    return setting


def best_for_each(setting: Setting | MatrixSetting, ks: Sequence[int], watch: Watch) -> Iterator[Solution]:
    """One solution for each of `ks`, in any order, until Ctrl-C."""
    if isinstance(setting, Setting) and not setting.options.leaves_out:
        require_centers(setting, min(ks))
    most, polisher = len(setting.mass), Polisher(setting, watch, len(ks))  # more centers than clients gain nothing
    try:
        for alike, outcome in _outcomes(setting, sorted({min(k, most) for k in ks}), watch):
            asked = [k for k in alike if k < most] + sorted({k for k in ks if k >= most} if most in alike else ())
            solution = None
            for k in asked:
                if solution is None or (setting.options.use_all and not watch.expired):
                    solution = _solution(setting, k, polisher.polish(outcome, min(k, most)), watch)
                yield replace(solution, k=k)
            if watch.interrupted and setting.is_cactus:  # a search by set covers knows when to stop
                return
    except CutOff as found:
        raise cut_off(setting, min(ks), found) from None


def fewest_for(setting: Setting | MatrixSetting, target: Number, watch: Watch) -> Solution:
    options, polisher = setting.options, Polisher(setting, watch, 1)
    reached = target if options.exact else target * COVER_MARGIN
    if not options.leaves_out and setting.floor(options.exact)[1] > reached:
        raise out_of_reach(setting, target, options.exact)
    if isinstance(setting, Setting) and setting.is_cactus:
        count, outcome = on_cacti.cover(setting, reached, watch)
    else:
        count, outcome = _search(setting, watch).cover(float(reached))
    best = _solution(setting, count, polisher.polish(outcome, count), watch)
    stats = {"fewest_bound": best.k, **best.stats}
    return replace(best, question="cover", target=target, optimal=stats["fewest_bound"] == best.k, stats=stats)


def _outcomes(
    setting: Setting | MatrixSetting, ks: Sequence[int], watch: Watch
) -> Iterator[tuple[Sequence[int], Outcome]]:
    if isinstance(setting, Setting) and setting.is_cactus:
        return on_cacti.least_costs(setting, ks, watch)
    return _search(setting, watch).least_costs(ks)


def _search(setting: Setting | MatrixSetting, watch: Watch) -> Any:
    if setting.options.leaves_out:
        return ShareQuestion(setting, watch)
    from opuntia.mesh.towns.optimum import search_for

    return search_for(setting.ground(watch), setting.options.gap)


def _solution(setting: Setting | MatrixSetting, k: int, outcome: Outcome, watch: Watch) -> Solution:
    options, is_exact = setting.options, outcome.stats.get("arithmetic") == "exact"
    number, lower_bound = Fraction if options.exact and is_exact else float, outcome.lower_bound(is_exact)
    return Solution(
        cost=number(outcome.cost),
        lower_bound=number(lower_bound),
        optimal=bool(number(outcome.cost) == number(lower_bound)),
        centers=setting.centers(outcome.placement, outcome.cost, options.exact and is_exact),
        k=k,
        network=setting.network,
        existing=setting.existing,
        sites=setting.sites,
        stats={"arithmetic": "float", **outcome.stats, "feasibility_tests": watch.tests}
        | ({"use_all": True} if options.use_all else {}),
        travel=options.travel,
        share=options.share,
        _sites=setting.listed,
    )
