"""The chart of cost against k, drawn with Matplotlib."""

from __future__ import annotations

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from opuntia.base.wording import brief, printable
from opuntia.report.answer import Answer
from opuntia.report.pictures.map import AS_TEXT, GREY, INK
from opuntia.report.pictures.scene import RAMP
from opuntia.report.summary import curve


def draw_chart(answer: Answer, ax: Axes) -> None:
    ks, costs = [float(s.k) for s in answer.curve], [float(curve.score(s)) for s in answer.curve]
    ax.plot(ks, costs, color=RAMP[3], marker="o" if len(ks) <= 60 else "", label="Best found", clip_on=False)
    if not all(solution.optimal for solution in answer.curve):
        bounds = [float(curve.bound(solution)) for solution in answer.curve]
        ax.plot(ks, bounds, color=GREY, linestyle="--", marker="_", label=curve.bound_name(answer.solution))
        ax.fill_between(ks, bounds, costs, color=RAMP[3], alpha=0.15, linewidth=0)
        ax.legend(frameon=False)
    aside = 6 if answer.solution.within is None else -12  # clear of a line that falls, or rises
    for k, cost in zip(ks, costs, strict=True) if len(ks) <= 12 else ():
        ax.annotate(brief(cost), (k, cost), (4, aside), textcoords="offset points", size=8, color=INK)
    ax.set_title(printable(curve.headline(answer.curve)), loc="left", color=INK, weight="bold", **AS_TEXT)
    ax.set_xlabel("k, the number of new centers" if answer.solution.existing else "k, the number of centers")
    ax.set_ylabel(printable(curve.score_name(answer.solution)), **AS_TEXT)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    ax.set_ylim(0, 1.1 * max(*costs, *map(float, map(curve.bound, answer.curve))) or 1)
    ax.grid(axis="y", color="#e3e6e9")
    ax.spines[["top", "right"]].set_visible(False)
