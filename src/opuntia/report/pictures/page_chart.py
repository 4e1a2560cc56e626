"""Charts as inline SVG, so that a page needs no plotting library."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from opuntia.base.shares import people_of
from opuntia.base.wording import decimal
from opuntia.model.solution import Solution
from opuntia.report.answer import Answer
from opuntia.report.pictures import captions
from opuntia.report.pictures.choices import Choices
from opuntia.report.pictures.colours import round_step
from opuntia.report.pictures.series import series_of
from opuntia.report.summary import terms
from opuntia.report.summary.document import escaped

_LEFT, _RIGHT, _TOP, _BOTTOM = 56, 540, 12, 270
_MOST_POINTS = 200


class _Axis:
    """Round steps from at most `low` to at least `high`."""

    def __init__(self, low: float, high: float, least_step: float = 0, is_share: bool = False) -> None:
        self.step = max(round_step((high - low or high or 1) / 7), least_step)
        first = math.floor(low / self.step)
        self.ticks = [i * self.step for i in range(first, max(math.ceil(high / self.step), first + 1) + 1)]
        self.is_share = is_share

    def part(self, value: float) -> float:
        return (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])

    def text(self, value: float) -> str:
        """Short enough for the margin on a phone."""
        highest = self.ticks[-1]
        size, letter = (1e6, "M") if 1e6 <= highest < 1e11 else (1e3, "k") if 1e4 <= highest < 1e6 else (1, "")
        return f"{value:.0%}" if self.is_share else decimal(value / size, 6) + letter * bool(value)


def series_svg(answer: Answer, choices: Choices | None) -> str:
    """A point picks its plan, if that is among the `choices`."""
    series, solutions = series_of(answer), answer.curve
    heights = [*series.y, *(series.bound or ())]
    x = _Axis(min(series.x), max(series.x), series.is_whole)
    y = _Axis(0 if series.from_zero else min(heights), max(heights))
    place = {id(choice.solution): i for i, choice in enumerate(choices.each if choices else ())}
    lines = [_line(zip(map(x.part, series.x), map(y.part, series.y), strict=True), 'class="own"')]
    if series.bound:
        lines.append(_line(zip(map(x.part, series.x), map(y.part, series.bound), strict=True), 'class="limit"'))
    points = [
        f'<circle cx="{_across(x.part(a))}" cy="{_up(y.part(b))}" r="6"'
        + (f' data-plan="{place[id(solution)]}"' if id(solution) in place else "")
        + f"><title>{escaped(captions.title(solution))}</title></circle>"
        for solution, a, b in zip(solutions, series.x, series.y, strict=True)
        if len(solutions) <= _MOST_POINTS
    ]
    key = '<p><span><i class="limit"></i>No plan can beat this</span></p>' if series.bound else ""
    return _chart(series.y_name, series.x_name, x, y, lines, points) + key


def service_svg(choices: Choices, is_live: bool) -> str:
    """The share of the people within each trip: for the first plan and the last, or for those that the page shows."""
    solution, ends = choices.scale, [choices.each[0], choices.each[-1]]
    x = _Axis(0, max(float(_served(each.solution)[0].max(initial=0)) for each in ends))
    y, lines, key = _Axis(0, 1, is_share=True), [], []
    if solution.within is not None and x.part(solution.within) <= 1:
        lines.append(_line([(x.part(solution.within), 0), (x.part(solution.within), 1)], 'class="limit"'))
    if solution.share is not None:
        lines.append(_line([(0, solution.share), (1, solution.share)], 'class="limit"'))
    for name, choice in zip(("own", "other"), ends[: 2 if is_live else len(choices.each)], strict=False):
        trips, shares = _served(choice.solution)
        corners = zip([0, *map(x.part, np.repeat(trips, 2)), 1], np.repeat([0, *shares], 2), strict=True)
        lines.insert(0, _line(() if is_live else corners, f'id="{name}" class="{name}"'))
        key.append(f'<span id="{name}-name"><i class="{name}"></i>{escaped(choice.name)}</span>')
    title = f"Share of the {captions.noun(solution)} within each trip"
    return _chart(title, terms.trip_measure(solution.network), x, y, lines, []) + f"<p>{' '.join(key)}</p>"


def _across(part: float) -> str:
    return f"{_LEFT + (_RIGHT - _LEFT) * part:.1f}"


def _up(part: float) -> str:
    return f"{_BOTTOM - (_BOTTOM - _TOP) * part:.1f}"


def _line(points: Iterable[tuple[float, float]], attributes: str) -> str:
    return f'<polyline {attributes} points="{" ".join(f"{a:.4f},{b:.4f}" for a, b in points)}"/>'


def _chart(title: str, caption: str, x: _Axis, y: _Axis, lines: list[str], points: list[str]) -> str:
    """The coordinates of the `lines` run from 0 to 1."""
    parts = [f'<path class="grid" d="M{_LEFT} {_up(y.part(tick))}H{_RIGHT}"/>' for tick in y.ticks]
    parts += [
        f'<text x="{_LEFT - 8}" y="{_up(y.part(t))}" dy="4" text-anchor="end">{y.text(t)}</text>' for t in y.ticks
    ]
    below = [(_across(x.part(tick)), 22, x.text(tick)) for tick in x.ticks]
    below.append((_across(0.5), 46, escaped(caption[:1].upper() + caption[1:])))
    parts += [f'<text x="{at}" y="{_BOTTOM + drop}" text-anchor="middle">{text}</text>' for at, drop, text in below]
    placing = f"matrix({_RIGHT - _LEFT} 0 0 {_TOP - _BOTTOM} {_LEFT} {_BOTTOM})"
    parts += [f'<g transform="{placing}" data-right="{x.ticks[-1]}">', *lines, "</g>", *points]
    title = escaped(title)
    return f'<h4>{title}</h4>\n<svg viewBox="0 0 560 324" role="img" aria-label="{title}">{"".join(parts)}</svg>'


def _served(solution: Solution) -> tuple[np.ndarray, np.ndarray]:
    """Rising trips, and the share within each: no more of them than a chart can show."""
    weight, trips = people_of(solution.network), solution.assignment.distance.astype(float)
    order = np.flatnonzero((weight > 0) & (trips < np.inf))
    order = order[np.argsort(trips[order])]
    people = (weight - solution.assignment.unplaced)[order]
    trips, shares = trips[order], np.cumsum(people) / terms.all_people(solution.network)
    pixel = np.floor(400 * shares) + np.floor(400 * trips / (trips.max(initial=0) or 1))
    kept = np.diff(pixel, append=np.inf) > 0
    return trips[kept], shares[kept]
