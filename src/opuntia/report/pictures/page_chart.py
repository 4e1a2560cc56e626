"""The chart of a curve as inline SVG, so that a page needs no plotting library."""

from __future__ import annotations

import math
from collections.abc import Sequence

from opuntia.base.wording import decimal, with_decimal
from opuntia.solution import Solution
from opuntia.summary.document import escaped
from opuntia.summary.sentences import measure

_LEFT, _RIGHT, _TOP, _BOTTOM = 90, 880, 40, 370


def chart_svg(curve: Sequence[Solution]) -> str:
    first, last = curve[0].k, curve[-1].k
    highest = max(float(solution.cost) for solution in curve) or 1.0
    cost_step, k_step = _step(highest / 6), max(int(_step(max(last - first, 1) / 12)), 1)
    lines = math.ceil(highest / cost_step)

    def x(k: int) -> str:
        return f"{_LEFT + (_RIGHT - _LEFT) * (k - first + 0.5) / (last - first + 1):.1f}"

    def y(cost: float) -> str:
        return f"{_BOTTOM - (_BOTTOM - _TOP) * cost / (lines * cost_step):.1f}"

    parts = [f'<text x="{_LEFT}" y="20">Cost: {escaped(measure(curve[0].network))}</text>']
    for cost in (i * cost_step for i in range(lines + 1)):
        parts.append(f'<path class="grid" d="M{_LEFT} {y(cost)}H{_RIGHT}"/>')
        parts.append(f'<text x="{_LEFT - 8}" y="{y(cost)}" dy="4" text-anchor="end">{decimal(cost, 6)}</text>')
    for k in range(first + -first % k_step, last + 1, k_step):
        parts.append(f'<text x="{x(k)}" y="{_BOTTOM + 20}" text-anchor="middle">{k}</text>')
    proved = all(solution.optimal for solution in curve)
    caption = "k, the number of centers" + ("" if proved else ". The dashed line is the lower bound.")
    parts.append(f'<text x="{(_LEFT + _RIGHT) // 2}" y="{_BOTTOM + 44}" text-anchor="middle">{caption}</text>')
    for line in ["cost"] if proved else ["lower_bound", "cost"]:
        points = " ".join(f"{x(solution.k)},{y(float(getattr(solution, line)))}" for solution in curve)
        parts.append(f'<polyline class="{line}" points="{points}"/>')
    for solution in curve if len(curve) <= 200 else ():
        title = f"<title>k = {solution.k}: cost {with_decimal(solution.cost)}</title>"
        parts.append(f'<circle cx="{x(solution.k)}" cy="{y(float(solution.cost))}" r="4">{title}</circle>')
    return f'<svg viewBox="0 0 900 425" role="img" aria-label="Cost against k">{"".join(parts)}</svg>'


def _step(least: float) -> float:
    """The first of 1, 2, 5, 10, 20, ... or their tenths that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10, 20) if factor * power >= least)
