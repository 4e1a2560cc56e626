"""The map, drawn with Matplotlib."""

from __future__ import annotations

import textwrap
from typing import Any

import numpy as np
from matplotlib.lines import Line2D

from opuntia.base.wording import printable
from opuntia.report.answer import Answer
from opuntia.report.pictures.scene import PALETTE, WORST_COLOUR, Scene, compose
from opuntia.solution import Solution
from opuntia.summary import sentences
from opuntia.summary.places import labels

INK, GREY = "#1d2329", "#68717a"
AS_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}  # an id such as $x$ is not a formula

_MOST_NUMBERED, _MOST_NAMED = 60, 6
_MOST_VECTORS = 20_000  # beyond this a PDF or SVG is slow to open, so the lines and dots go in as an image
_PATH_SEGMENTS = 2_000  # Agg refuses a path that covers too many pixels


def draw_map(answer: Answer, ax: Any) -> None:
    solution, scene = answer.solution, answer.once(compose)
    scale = _scale(int(np.count_nonzero(solution.network.weight)))
    _draw_edges(ax, scene, _scale(len(scene.shown)))
    _draw_clients(ax, solution, scene, scale)
    _draw_centers(ax, solution, scene)
    _draw_worst(ax, solution, scene, scale)
    ax.set_title(
        textwrap.fill(sentences.headline(solution, short=True), 90), loc="left", color=INK, weight="bold", **AS_TEXT
    )
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.06)
    ax.set_axis_off()
    _add_legend(ax, solution, scene)


def _scale(items: int) -> float:
    return float(np.clip((60 / max(items, 1)) ** 0.3, 0.16, 1))


def _draw_edges(ax: Any, scene: Scene, scale: float) -> None:
    colour = scene.colour[scene.segment_center]
    style = {"linewidth": 2.2 * scale, "solid_capstyle": "round", "rasterized": len(colour) > _MOST_VECTORS}
    for shade in np.unique(colour):
        segments = scene.segments[colour == shade]
        for start in range(0, len(segments), _PATH_SEGMENTS):
            path = np.insert(segments[start : start + _PATH_SEGMENTS], 2, np.nan, axis=1).ravel()
            ax.plot(path.real, path.imag, color=PALETTE[shade], zorder=1, **style)


def _draw_clients(ax: Any, solution: Solution, scene: Scene, scale: float) -> None:
    """A dot's area grows with the weight, and the heaviest lie lowest."""
    weight = solution.network.weight
    clients = scene.shown[weight[scene.shown] > 0]
    clients = clients[np.argsort(-weight[clients], kind="stable")]
    ax.scatter(
        scene.vertices[clients].real,
        scene.vertices[clients].imag,
        s=_areas(weight[clients], solution) * scale**2,
        c=np.array(PALETTE)[
            scene.colour[np.where(solution.assignment.left_out, -1, solution.assignment.center)[clients]]
        ],
        edgecolors="white",
        linewidths=0.8 * scale if scale > 0.25 else 0,
        zorder=2,
        rasterized=len(clients) > _MOST_VECTORS,
    )


def _areas(weights: np.ndarray, solution: Solution) -> np.ndarray:
    every = solution.network.weight
    if ((every == 0) | (every == every.max())).all():
        return np.full(len(weights), 60.0)
    return 22 + 300 * weights / every.max()


def _draw_centers(ax: Any, solution: Solution, scene: Scene) -> None:
    total, new = len(scene.centers), len(solution.centers)
    numbered = total <= _MOST_NUMBERED
    area = 210 if numbered else max(3.0, 4000 / total)
    colours = np.array(PALETTE)[scene.colour]
    marks = _apart(scene) if numbered else scene.centers
    for true, mark in zip(scene.centers[marks != scene.centers], marks[marks != scene.centers], strict=True):
        ax.plot([true.real, mark.real], [true.imag, mark.imag], color=INK, linewidth=1, marker=".", ms=4, zorder=3.5)
    for part, marker, share in ((slice(0, new), "D", 0.85), (slice(new, total), "s", 1.0)):
        at = marks[part]
        style = {"edgecolors": INK, "linewidths": min(1.3, area / 25), "rasterized": total > _MOST_VECTORS}
        ax.scatter(at.real, at.imag, s=area * share, c=colours[part], marker=marker, zorder=4, **style)
    for number, at in enumerate(marks if numbered else (), 1):
        style = {"ha": "center", "va": "center_baseline", "color": "white", "weight": "bold", "size": 8}
        ax.text(at.real, at.imag, str(number), zorder=5, **style, **AS_TEXT)


def _apart(scene: Scene) -> np.ndarray:
    """Where to draw each center's mark: in its place, or if another is there, as near as there is room."""
    marks, everything = scene.centers.copy(), np.append(scene.vertices, scene.centers)
    size = max(np.ptp(everything.real), np.ptp(everything.imag)) / 30
    spiral = size * np.append(0, np.outer(1.1 * np.arange(1, 6), np.exp(0.25j * np.pi * np.arange(8))))
    for i in range(1, len(marks)):
        is_free = (np.abs((marks[i] + spiral)[:, None] - marks[:i]) >= size).all(axis=1)
        marks[i] += spiral[is_free.argmax()]
    return marks


def _draw_worst(ax: Any, solution: Solution, scene: Scene, scale: float) -> None:
    at = scene.vertices[scene.worst]
    least = 170 if len(at) <= 20 else 50
    area = np.maximum(_areas(solution.network.weight[scene.worst], solution) * scale**2 * 1.5 + least * scale, least)
    ax.scatter(at.real, at.imag, s=area, facecolors="none", edgecolors=WORST_COLOUR, linewidths=1.8, zorder=3)
    if len(at) > _MOST_NAMED:
        return
    names = labels(solution.network, solution.network.ids.take(scene.worst)).values()
    for name, point, radius in zip(names, at, np.sqrt(area) / 2, strict=True):
        ax.annotate(
            printable(name if len(name) <= 40 else name[:37] + "..."),
            (point.real, point.imag),
            (0, 3 + radius),
            textcoords="offset points",
            ha="center",
            va="bottom",
            size=9,
            color=WORST_COLOUR,
            bbox={"boxstyle": "round,pad=0.1", "facecolor": "white", "linewidth": 0, "alpha": 0.8},
            zorder=7,
            **AS_TEXT,
        )


def _add_legend(ax: Any, solution: Solution, scene: Scene) -> None:
    def key(label: str, marker: str, face: str, edge: str) -> Line2D:
        return Line2D([], [], label=label, marker=marker, linestyle="", markersize=8, mfc=face, mec=edge, mew=1.3)

    keys = [
        *([key("New center" if solution.existing else "Center", "D", GREY, INK)] if solution.centers else []),
        *([key("Existing center", "s", GREY, INK)] if solution.existing else []),
        key("Client" if sentences.is_unweighted(solution.network) else "Client, sized by weight", "o", GREY, "white"),
        *([key("Worst-served client", "o", "none", WORST_COLOUR)] if len(scene.worst) else []),
    ]
    caption = textwrap.fill(" ".join(["Each part has the colour of its nearest center.", *scene.remarks]), 130)
    place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "ncols": 4, "frameon": False, "handletextpad": 0.2}
    legend = ax.legend(handles=keys, title=caption, fontsize=9, title_fontsize=9, **place)
    legend.get_title().set_color(GREY)
