"""The chart of a series of plans, drawn with Matplotlib."""

from __future__ import annotations

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from opuntia.base.wording import brief
from opuntia.report.answer import Answer
from opuntia.report.pictures.colours import RAMP
from opuntia.report.pictures.map import AS_TEXT, GREY, INK, set_title
from opuntia.report.pictures.series import series_of


def draw_chart(answer: Answer, ax: Axes) -> None:
    series = series_of(answer)
    x, y, bound = series.x, series.y, series.bound
    ax.plot(x, y, color=RAMP[3], marker="o" if len(x) <= 60 else "", label="Best found", clip_on=False)
    if bound:
        ax.plot(x, bound, color=GREY, linestyle="--", marker="_", label="No plan can beat this")
        ax.fill_between(x, bound, y, color=RAMP[3], alpha=0.15, linewidth=0)
        ax.legend(frameon=False)
    aside = 6 if y[0] >= y[-1] else -12  # clear of a line that falls, or rises
    for point in zip(x, y, strict=True) if len(x) <= 12 else ():
        ax.annotate(brief(point[1]), point, (4, aside), textcoords="offset points", size=8, color=INK)
    set_title(ax, series.title, "Not all are proved best." if bound else "Each is proved best.")
    ax.set_xlabel(series.x_name, **AS_TEXT)
    ax.set_ylabel(series.y_name, **AS_TEXT)
    ax.xaxis.set_major_locator(MaxNLocator(integer=series.is_whole, steps=[1, 2, 5, 10], min_n_ticks=1))
    if series.from_zero:
        ax.set_ylim(0, 1.1 * max(y + (bound or [])) or 1)
    ax.grid(axis="y", color="#e3e6e9")
    ax.spines[["top", "right"]].set_visible(False)
