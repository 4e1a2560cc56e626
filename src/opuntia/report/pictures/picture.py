"""PNG, SVG and PDF, and the figure that a map or a chart is drawn on."""

from __future__ import annotations

import io
import warnings
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from opuntia.report.answer import Answer
from opuntia.report.pictures.chart import draw_chart
from opuntia.report.pictures.compared import MOST_GROUPS, draw_comparison, draw_groups, draw_tradeoff
from opuntia.report.pictures.map import draw_map
from opuntia.report.pictures.scene import compose


def draw(answer: Answer, ax: Axes | None = None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=_inches(answer), layout="constrained").add_subplot()
    if answer.comparison is not None:
        draw_comparison(answer.comparison, ax)
    elif answer.tradeoff:
        draw_tradeoff(answer.curve, ax)
    elif answer.curve:
        draw_chart(answer, ax)
    else:
        draw_map(answer, ax)
    return ax


def write(answer: Answer, path: Path) -> None:
    """Without pyplot, so that no window opens and no figure is left behind."""
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "opuntia"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        figure = Figure(figsize=_inches(answer), layout="constrained")
        if (comparison := answer.comparison) is not None and comparison.by is not None:
            height = 1.2 + 0.22 * min(len(comparison.plans[0].groups), MOST_GROUPS)
            figure.set_figheight(5 + height)
            whole, groups = figure.subplots(2, height_ratios=[5, height])
            draw(answer, whole)
            draw_groups(comparison, groups)
        else:
            draw(answer, figure.add_subplot())
        figure.savefig(drawn := io.BytesIO(), format=path.suffix[1:], dpi=160)
    path.write_bytes(drawn.getvalue())  # Matplotlib's own writing of a PDF hides a full disk behind another error


def _inches(answer: Answer) -> tuple[float, float]:
    if answer.curve or answer.comparison:
        return 8.0, 5.0
    points = answer.once(compose).frame
    width, height = np.ptp(points.real), np.ptp(points.imag)
    return 10.0, 1.5 + 9.5 * float(np.clip(height / width if width else 1, 0.35, 1))
