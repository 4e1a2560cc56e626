"""Charts as inline SVG, so that a page needs no plotting library."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from opuntia.base.shares import people_of
from opuntia.base.wording import brief, decimal
from opuntia.model.solution import Solution
from opuntia.report.pictures.scene import round_step
from opuntia.report.summary import terms
from opuntia.report.summary.curve import bound, bound_name, score, score_name
from opuntia.report.summary.document import escaped

_LEFT, _RIGHT, _TOP, _BOTTOM = 100, 870, 44, 370


def chart_svg(curve: Sequence[Solution]) -> str:
    first, last = curve[0].k, curve[-1].k
    highest = max(float(value(solution)) for solution in curve for value in (score, bound)) or 1.0
    cost_step, k_step = round_step(highest / 6), max(int(round_step(max(last - first, 1) / 12)), 1)
    lines = math.ceil(highest / cost_step)

    def x(k: int) -> str:
        return f"{_LEFT + (_RIGHT - _LEFT) * (k - first + 0.5) / (last - first + 1):.1f}"

    def y(cost: float) -> str:
        return f"{_BOTTOM - (_BOTTOM - _TOP) * cost / (lines * cost_step):.1f}"

    parts = [f'<text x="{_LEFT}" y="24">{escaped(score_name(curve[0]))}</text>']
    for cost in (i * cost_step for i in range(lines + 1)):
        parts.append(f'<path class="grid" d="M{_LEFT} {y(cost)}H{_RIGHT}"/>')
        parts.append(f'<text x="{_LEFT - 8}" y="{y(cost)}" dy="4" text-anchor="end">{_tick(cost, highest)}</text>')
    for k in range(first + -first % k_step, last + 1, k_step):
        parts.append(f'<text x="{x(k)}" y="{_BOTTOM + 26}" text-anchor="middle">{k}</text>')
    proved = all(solution.optimal for solution in curve)
    caption = "k, the number of centers" + (
        "" if proved else f". The dashed line is the {bound_name(curve[0]).lower()}."
    )
    parts.append(f'<text x="{(_LEFT + _RIGHT) // 2}" y="{_BOTTOM + 56}" text-anchor="middle">{caption}</text>')
    for line, value in [("lower_bound", bound), ("cost", score)][proved:]:
        points = " ".join(f"{x(solution.k)},{y(float(value(solution)))}" for solution in curve)
        parts.append(f'<polyline class="{line}" points="{points}"/>')
    for solution in curve if len(curve) <= 200 else ():
        title = f"<title>k = {solution.k}: {brief(score(solution))}</title>"
        parts.append(f'<circle cx="{x(solution.k)}" cy="{y(float(score(solution)))}" r="4">{title}</circle>')
    return f'<svg viewBox="0 0 900 436" role="img" aria-label="The curve">{"".join(parts)}</svg>'


def _tick(value: float, highest: float) -> str:
    """Short enough for the margin on a phone."""
    size, letter = (1e6, "M") if 1e6 <= highest < 1e11 else (1e3, "k") if 1e5 <= highest < 1e6 else (1, "")
    return decimal(value / size, 6) + letter * bool(value)


def service_svg(solution: Solution, best: Solution | None) -> str:
    """The share of the weight that is served against the length of the trip."""
    lines = {"cost": _served(solution)} | ({} if best is None else {"best": _served(best)})
    longest = max(float(trips.max(initial=0)) for trips, _ in lines.values()) or 1.0
    step = round_step(longest / 8)
    right = step * math.ceil(longest / step)

    def x(trip: float) -> str:
        return f"{_LEFT + (_RIGHT - _LEFT) * trip / right:.1f}"

    def y(share: float) -> str:
        return f"{_BOTTOM - (_BOTTOM - _TOP) * share:.1f}"

    parts = [f'<text x="{_LEFT}" y="24">Share of the {terms.whom(solution)} served</text>']
    for share in (0, 0.25, 0.5, 0.75, 1):
        parts.append(f'<path class="grid" d="M{_LEFT} {y(share)}H{_RIGHT}"/>')
        parts.append(f'<text x="{_LEFT - 8}" y="{y(share)}" dy="4" text-anchor="end">{share:.0%}</text>')
    for trip in (i * step for i in range(round(right / step) + 1)):
        parts.append(f'<text x="{x(trip)}" y="{_BOTTOM + 26}" text-anchor="middle">{decimal(trip, 6)}</text>')
    caption = escaped(f"Within this {terms.trip_measure(solution.network)}")
    parts.append(f'<text x="{(_LEFT + _RIGHT) // 2}" y="{_BOTTOM + 56}" text-anchor="middle">{caption}</text>')
    if solution.within is not None and solution.within <= right:
        mark = x(solution.within)
        parts.append(f'<polyline class="lower_bound" points="{mark},{_TOP} {mark},{_BOTTOM}"/>')
    if solution.share is not None:
        parts.append(
            f'<polyline class="lower_bound" points="{_LEFT},{y(solution.share)} {_RIGHT},{y(solution.share)}"/>'
        )
    for name, (trips, shares) in lines.items():
        corners = zip([0, *np.repeat(trips, 2), right], np.repeat([0, *shares], 2), strict=True)
        points = " ".join(f"{x(trip)},{y(share)}" for trip, share in corners)
        parts.append(f'<polyline class="{name}" points="{points}"/>')
    labels = (
        {}
        if best is None
        else {"cost": "The given centers", "best": "The optimum" if best.optimal else "The best found"}
    )
    for row, (name, label) in enumerate(labels.items()):
        height = _BOTTOM - 50 + 28 * row
        parts.append(f'<polyline class="{name}" points="{_RIGHT - 270},{height} {_RIGHT - 240},{height}"/>')
        parts.append(f'<text x="{_RIGHT - 232}" y="{height}" dy="4">{label}</text>')
    return f'<svg viewBox="0 0 900 436" role="img" aria-label="Share served against trip">{"".join(parts)}</svg>'


def _served(solution: Solution) -> tuple[np.ndarray, np.ndarray]:
    """Rising trips, and the share within each: no more of them than a chart can show."""
    weight, trips = people_of(solution.network), solution.assignment.distance.astype(float)
    order = np.flatnonzero((weight > 0) & (trips < np.inf))
    order = order[np.argsort(trips[order])]
    trips, shares = trips[order], np.cumsum(weight[order]) / terms.all_people(solution.network)
    pixel = np.floor(400 * shares) + np.floor(400 * trips / (trips.max(initial=0) or 1))
    kept = np.diff(pixel, append=np.inf) > 0
    return trips[kept], shares[kept]
