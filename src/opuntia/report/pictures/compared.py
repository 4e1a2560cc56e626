"""The charts of several plans, drawn with Matplotlib: a comparison, and a tradeoff."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from opuntia.base.shares import people_of
from opuntia.base.wording import printable
from opuntia.model.comparison import Comparison
from opuntia.model.solution import Solution
from opuntia.report.pictures.map import AS_TEXT, GREY, INK
from opuntia.report.summary import comparison as words
from opuntia.report.summary import terms, tradeoff

_COLOURS = ("#6b7480", "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")  # grey, then Okabe and Ito's
_MOST_STEPS, MOST_GROUPS = 1000, 25


def draw_comparison(comparison: Comparison, ax: Axes) -> None:
    """For each plan, the share of the people within each trip."""
    people, lines = people_of(comparison.network), []
    end = max(plan.longest_trip or 0 for plan in comparison.plans)
    for plan, colour in zip(comparison.plans, cycle(_COLOURS)):
        placed = people if plan.solution.capacities is None else people - plan.solution.assignment.unplaced
        clients = np.flatnonzero((placed > 0) & (plan.trip < np.inf))
        clients = clients[np.argsort(plan.trip[clients])]
        trip, share = np.append(0, plan.trip[clients]), np.append(0, np.cumsum(placed[clients])) / (plan.people or 1)
        some = np.unique(np.linspace(0, len(trip) - 1, _MOST_STEPS).astype(int))
        lines += ax.step(trip[some], share[some], where="post", color=colour, clip_on=False)
        ax.plot(trip[-1], share[-1], "o", color=colour, clip_on=False)
    if comparison.within is not None:
        ax.axvline(comparison.within, color=GREY, linestyle=":")
    legend = ax.legend(lines, [printable(plan.name) for plan in comparison.plans], frameon=False, loc="lower right")
    for text in legend.get_texts():
        text.set(**AS_TEXT)
    ax.set_xlim(0, 1.03 * max(end, comparison.within or 0) or 1)
    ax.set_ylim(0, 1)
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    measure = terms.trip_measure(comparison.network)
    _dress(ax, words.headline(comparison), measure, f"Share of the {words.noun(comparison)} within it")


def draw_groups(comparison: Comparison, ax: Axes) -> None:
    """The mean trip of the groups that are worst off under the first plan."""
    groups = comparison.plans[0].groups
    every = sorted((name for name in groups if groups[name].people), key=lambda name: groups[name].mean_trip or 0)
    names = every[-MOST_GROUPS:]
    means = np.array([[plan.groups[name].mean_trip for name in names] for plan in comparison.plans], float)
    ax.hlines(range(len(names)), np.fmin.reduce(means), np.fmax.reduce(means), color="#c9ced4", zorder=1)
    for i, (row, colour) in enumerate(zip(means, cycle(_COLOURS))):
        ax.plot(row, range(len(names)), "o", color=colour, markersize=6 if i else 9, clip_on=False)
    ax.set_yticks(range(len(names)), [printable(name[:30]) or "(blank)" for name in names], **AS_TEXT)
    ax.set_xlim(left=0)
    ax.set_ylim(-0.6, len(names) - 0.4)
    some = f": the {len(names)} worst off of {len(every):,}" * (len(every) > len(names))
    _dress(ax, f"By {comparison.by}{some}", f"Mean {terms.trip_measure(comparison.network)}", "")


def draw_tradeoff(plans: Sequence[Solution], ax: Axes) -> None:
    longest, means = [float(plan.cost) for plan in plans], [float(plan.mean) for plan in plans]
    # Between two plans only the one to the left is known to be allowed.
    ax.step(longest, means, where="post", color=_COLOURS[1], marker="o", label="Best found")
    if not all(plan.optimal for plan in plans):
        bounds = [plan.mean_bound or 0 for plan in plans]
        ax.vlines(longest, bounds, means, color=GREY, linewidth=1)
        ax.plot(longest, bounds, "_", color=GREY, markersize=10, label="Lower bound")
        ax.legend(frameon=False)
    for number, point in enumerate(zip(longest, means, strict=True), 1):
        ax.annotate(f"Plan {number}", point, (6, 6), textcoords="offset points", size=9, color=INK)
    ax.margins(0.1)
    measure = terms.trip_measure(plans[0].network)
    _dress(ax, tradeoff.headline(plans), f"Longest {measure}", f"Mean {measure}")


def _dress(ax: Axes, title: str, x: str, y: str) -> None:
    ax.set_title(textwrap.fill(printable(title), 68), loc="left", color=INK, weight="bold", size=11, pad=10, **AS_TEXT)
    ax.set_xlabel(printable(x[0].upper() + x[1:]), **AS_TEXT)
    ax.set_ylabel(printable(y), **AS_TEXT)
    ax.grid(color="#e3e6e9")
    ax.set_axisbelow(True)
    ax.spines[["top", "right"]].set_visible(False)
