"""The chart of cost against k, drawn with Matplotlib."""

from __future__ import annotations

from typing import Any

from matplotlib.ticker import MaxNLocator

from opuntia.base.wording import decimal, printable
from opuntia.report.answer import Answer
from opuntia.report.pictures.map import AS_TEXT, GREY, INK
from opuntia.report.pictures.scene import PALETTE
from opuntia.summary import curve, sentences


def draw_chart(answer: Answer, ax: Any) -> None:
    ks, costs = [float(s.k) for s in answer.curve], [float(s.cost) for s in answer.curve]
    ax.plot(ks, costs, color=PALETTE[0], marker="o" if len(ks) <= 60 else "", label="Best found", clip_on=False)
    if not all(solution.optimal for solution in answer.curve):
        bounds = [float(solution.lower_bound) for solution in answer.curve]
        ax.plot(ks, bounds, color=GREY, linestyle="--", marker="_", label="Lower bound")
        ax.fill_between(ks, bounds, costs, color=PALETTE[0], alpha=0.15, linewidth=0)
        ax.legend(frameon=False)
    for k, cost in zip(ks, costs, strict=True) if len(ks) <= 12 else ():
        text = f"{cost:.0f}" if 1000 <= cost < 1e9 else decimal(cost, 4)
        ax.annotate(text, (k, cost), (4, 6), textcoords="offset points", size=8, color=INK, **AS_TEXT)
    ax.set_title(curve.headline(answer.curve), loc="left", color=INK, weight="bold", **AS_TEXT)
    ax.set_xlabel("k, the number of new centers" if answer.solution.existing else "k, the number of centers")
    ax.set_ylabel(printable(f"Cost: {sentences.measure(answer.solution)}"), **AS_TEXT)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    ax.set_ylim(0, 1.1 * max(costs) or 1)
    ax.grid(axis="y", color="#e3e6e9")
    ax.spines[["top", "right"]].set_visible(False)
