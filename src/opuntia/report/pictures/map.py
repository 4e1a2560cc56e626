"""The map, drawn with Matplotlib."""

from __future__ import annotations

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.transforms import ScaledTranslation, blended_transform_factory

from opuntia.base.shares import people_of
from opuntia.base.wording import brief, printable
from opuntia.model.location import Location
from opuntia.model.solution import Solution
from opuntia.model.tracing import Points
from opuntia.report.answer import Answer
from opuntia.report.names import names_of
from opuntia.report.pictures import captions
from opuntia.report.pictures.colours import COLOURS, FULL, Bands, bands_of, round_step
from opuntia.report.pictures.scene import Scene, compose, spots, unserved
from opuntia.report.pieces import span
from opuntia.report.summary.leeway import Leeway
from opuntia.report.summary.places import addresses, labels

INK, GREY, ALARM, MARKED = COLOURS.ink, COLOURS.grey, COLOURS.alarm, COLOURS.marked
AS_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}  # an id such as $x$ is not a formula

_MOST_NUMBERED, _MOST_NAMED, _MOST_NAMED_CENTERS = 60, 6, 15
# For new, existing and closed centers: the shape, its size, its colour, and that of its edge and number.
_MARKS = (("D", 0.85, COLOURS.new, INK), ("s", 1.0, INK, "white"), ("X", 1.1, "white", ALARM))
_MOST_VECTORS = 20_000  # beyond this a PDF or SVG is slow to open, so the lines and dots go in as an image
_PATH_SEGMENTS = 2_000  # Agg refuses a path that covers too many pixels
_BACKED = {"boxstyle": "round,pad=0.1", "facecolor": "white", "linewidth": 0, "alpha": 0.8}


def draw_map(answer: Answer, ax: Axes) -> None:
    solution, scene = answer.solution, answer.once(compose)
    scale = _scale(int(np.count_nonzero(solution.network.weight)))
    bands = bands_of(solution)
    band = bands.of(scene.segment_trip, solution.assignment.farthest)
    for i, colour in enumerate(bands.colours):
        _draw_lines(ax, scene.segments[band == i], colour, 3 * _scale(len(solution.network.weight)), 1)
    _draw_lines(ax, scene.borders, COLOURS.border, 4, 0.5)
    _draw_lines(ax, scene.detours, GREY + "80", 0.8 * _scale(len(scene.detours)), 1.5)
    _draw_clients(ax, solution, scene, bands, scale)
    _draw_centers(ax, solution, scene)
    _draw_worst(ax, solution, scene, scale)
    title, standing = captions.title(solution), captions.standing(solution)
    if answer.leeway is not None:
        _draw_leeway(ax, solution, scene, answer.leeway)
        title, standing = answer.describe(0).headline, title
    set_title(ax, title, standing)
    ax.dataLim.set_points(np.column_stack([scene.frame.real, scene.frame.imag]))
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.06)
    ax.set_axis_off()
    _add_scale_bar(ax, scene)
    _add_legends(ax, answer, scene, bands, set(band.tolist()))


def set_title(ax: Axes, title: str, beneath: str) -> None:
    ax.set_title(textwrap.fill(printable(title), 90), loc="left", color=INK, weight="bold", pad=20, **AS_TEXT)
    ax.annotate(printable(beneath), (0, 1), (0, 6), "axes fraction", "offset points", size=10, color=GREY, **AS_TEXT)


def _scale(items: int) -> float:
    return float(np.clip((60 / max(items, 1)) ** 0.3, 0.16, 1))


def _draw_lines(ax: Axes, segments: Points, colour: str, width: float, layer: float) -> None:
    is_image = len(segments) > _MOST_VECTORS / 5
    for start in range(0, len(segments), _PATH_SEGMENTS):
        path = np.insert(segments[start : start + _PATH_SEGMENTS], 2, np.nan, axis=1).ravel()
        ax.plot(path.real, path.imag, color=colour, lw=width, solid_capstyle="round", zorder=layer, rasterized=is_image)


def _draw_clients(ax: Axes, solution: Solution, scene: Scene, bands: Bands, scale: float) -> None:
    """A dot's area grows with its people. The heaviest lie lowest, and those who are not served on top."""
    weight, assignment = people_of(solution.network), solution.assignment
    clients = scene.shown[weight[scene.shown] > 0]
    clients = clients[np.argsort(-weight[clients], kind="stable")]
    left = unserved(solution)
    served, out = clients[left[clients] < weight[clients]], clients[left[clients] > 0]
    colours = np.array(bands.colours)[bands.of(assignment.distance[served], np.inf)]
    for some, people, colour in ((served, weight, colours), (out, left, ALARM)):
        ax.scatter(
            scene.vertices[some].real,
            scene.vertices[some].imag,
            s=_areas(people[some], solution) * scale**2,
            c=colour,
            edgecolors="white",
            linewidths=0.8 * scale if scale > 0.25 else 0,
            zorder=2,
            rasterized=len(clients) > _MOST_VECTORS,
        )


def _draw_leeway(ax: Axes, solution: Solution, scene: Scene, leeway: Leeway) -> None:
    """Each place has a faint line to its center."""
    scale = _scale(sum(map(len, leeway.places)))
    for center, places in zip(scene.centers, leeway.places, strict=False):
        at = spots(solution.network, scene.where, tuple(places))
        _draw_lines(ax, np.column_stack([at, np.full(len(at), center)]), MARKED + "40", scale, 2.6)
        ax.scatter(at.real, at.imag, s=70 * scale**2, c=MARKED, marker="D", linewidths=0, zorder=2.7)


def _areas(weights: np.ndarray, solution: Solution) -> np.ndarray:
    every = people_of(solution.network)
    if ((every == 0) | (every == every.max())).all():
        return 60.0 * weights / (every.max(initial=0) or 1)
    return 16 + 260 * weights / every.max()


def _draw_centers(ax: Axes, solution: Solution, scene: Scene) -> None:
    total, groups = len(scene.centers), (solution.centers, solution.existing, solution.closed)
    numbered = total <= _MOST_NUMBERED
    area = 230 if numbered else max(3.0, 4000 / total)
    marks = _apart(scene, scene.vertices[np.flatnonzero(solution.assignment.unplaced)]) if numbered else scene.centers
    for true, mark in zip(scene.centers[marks != scene.centers], marks[marks != scene.centers], strict=True):
        ax.plot([true.real, mark.real], [true.imag, mark.imag], color=INK, linewidth=1, marker=".", ms=4, zorder=3.5)
    edge, is_image = min(1.3, area / 60), total > _MOST_VECTORS
    kind = np.repeat(np.arange(len(groups)), list(map(len, groups)))
    for i, (marker, size, face, rim) in enumerate(_MARKS):
        at = marks[kind == i]
        ax.scatter(at.real, at.imag, size * area, face, marker=marker, ec=rim, lw=edge, zorder=4, rasterized=is_image)
    names = names_of(solution.network, sum(groups, ())) if numbered else []
    # Where there are too many to name, those that change are named.
    is_named = (kind != 1) | (total <= _MOST_NAMED_CENTERS)
    is_named &= is_named.sum() <= _MOST_NAMED_CENTERS
    for i, (at, name) in enumerate(zip(marks, names, strict=False)):
        if i < len(solution.centers + solution.existing):
            style = {"ha": "center", "va": "center_baseline", "weight": "bold", "size": 8, "zorder": 5}
            ax.text(at.real, at.imag, str(i + 1), style, color=_MARKS[kind[i]][3])
        load = i < len(solution.capacities or ()) and _load(solution, i)
        if said := [text for text in (is_named[i] and name, load) if isinstance(text, str)]:
            _label(ax, ": ".join(said), at, 12, INK)


def _load(solution: Solution, center: int) -> str:
    load, room = solution.assignment.loads[center].weight, (solution.capacities or ())[center]
    return f"{brief(load)} of {brief(room)}" + ", full" * (0 < FULL * room <= load)


def _label(ax: Axes, text: str, point: complex, above: float, colour: str) -> None:
    ax.annotate(
        printable(text if len(text) <= 40 else text[:37] + "..."),
        (point.real, point.imag),
        (0, above),
        textcoords="offset points",
        ha="center",
        va="bottom" if above > 0 else "top",
        size=9,
        color=colour,
        bbox=_BACKED,
        zorder=3.8,
        **AS_TEXT,
    )


def _apart(scene: Scene, unplaced: Points) -> np.ndarray:
    """Where to draw each center's mark: as near its place as there is room, and not right on the `unplaced`."""
    marks, size = scene.centers.copy(), span(scene.frame) / 30
    spiral = size * np.append(0, np.outer(1.1 * np.arange(1, 6), np.exp(0.25j * np.pi * np.arange(8))))
    for i in range(len(marks)):
        is_free = (np.abs((marks[i] + spiral)[:, None] - marks[:i]) >= size).all(axis=1)
        is_free[0] &= marks[i] not in unplaced
        marks[i] += spiral[is_free.argmax()]
    return marks


def _draw_worst(ax: Axes, solution: Solution, scene: Scene, scale: float) -> None:
    network, at = solution.network, scene.vertices[scene.worst]
    least = 170 if len(at) <= 20 else 50
    area = np.maximum(_areas(people_of(network)[scene.worst], solution) * scale**2 * 1.5 + least * scale, least)
    ax.scatter(at.real, at.imag, s=area, facecolors="none", edgecolors=ALARM, linewidths=1.8, zorder=3)
    if len(at) > _MOST_NAMED:
        return
    ids = network.ids.take(scene.worst)
    names, streets = labels(network, ids).values(), addresses(network, [Location(vertex) for vertex in ids], 1)
    for name, street, point, radius in zip(names, streets, at, np.sqrt(area) / 2, strict=True):
        off = (scene.centers - point) / (span(scene.frame) or 1)
        is_taken = ((abs(off.real) < 0.1) & (abs(off.imag - 0.025) < 0.025)).any()  # by a center just above
        _label(ax, street if street and network.names is None else name, point, (3 + radius) * (-1) ** is_taken, ALARM)


def _add_scale_bar(ax: Axes, scene: Scene) -> None:
    """Below the left end of the drawing, where it covers nothing."""
    points = scene.frame
    if scene.where.scale is None or not span(points):
        return
    size, unit = scene.where.scale
    length, left = round_step(size * span(points) / 12), points.real.min()
    where = blended_transform_factory(ax.transData, ax.transAxes)
    ax.add_artist(Line2D([left, left + length / size], [0.015] * 2, c=INK, lw=1.5, marker="|", transform=where))
    text = f"{brief(length / 1000)} km" if unit == "m" and length >= 1000 else f"{brief(length)} {unit}".strip()
    right = (left + length / size, 0.015)
    ax.annotate(
        printable(text), right, (6, 0), where, "offset points", va="center", size=9, color=INK, bbox=_BACKED, **AS_TEXT
    )


def _add_legends(ax: Axes, answer: Answer, scene: Scene, bands: Bands, used: set[int]) -> None:
    solution = answer.solution

    def mark(label: str, marker: str, face: str, edge: str = "white") -> Line2D:
        return Line2D([], [], label=label, marker=marker, linestyle="", markersize=8, mfc=face, mec=edge, mew=1.3)

    def line(label: str, colour: str, width: float) -> Line2D:
        return Line2D([], [], label=label, color=colour, linewidth=width, solid_capstyle="butt")

    groups = {
        captions.new_center(solution): solution.centers,
        "Existing center": solution.existing,
        "Closed": solution.closed,
    }
    keys = [
        *(
            (some, mark(label, shape, *colours))
            for (label, some), (shape, _, *colours) in zip(groups.items(), _MARKS, strict=True)
        ),
        (True, mark(captions.dots(solution), "o", GREY)),
        (len(scene.worst), mark("Worst served", "o", "none", ALARM)),
        (solution.assignment.left_out.any(), mark(captions.left_out(solution), "o", ALARM)),
        (answer.leeway, mark("Where it could stand", "D", MARKED)),
        (len(scene.borders), line("Edge of a center's area", COLOURS.border, 4)),
        (len(scene.detours), line("Sent past a nearer center", GREY, 0.8)),
    ]
    order = [*range(1, len(bands.labels)), *used & {0}]
    colours = [
        line(f"{captions.trip(solution)}:", "none", 0),
        *(line(bands.labels[i], bands.colours[i], 8) for i in order),
    ]

    def legend(handles: list[Line2D], drop: float) -> Legend:
        below = ax.transAxes + ScaledTranslation(0, -drop / 72, ax.figure.dpi_scale_trans)
        texts = [str(handle.get_label()) for handle in handles]
        found = Legend(
            ax,
            handles,
            texts,
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            bbox_transform=below,
            ncols=len(handles),
            frameon=False,
            fontsize=min(9, 1250 / sum(len(text) + 6 for text in texts)),  # so that one row holds them
            handlelength=1.4,
            handletextpad=0.4,
            columnspacing=1.2,
        )
        for text in found.get_texts():
            text.set(**AS_TEXT)
        ax.add_artist(found).set_clip_on(False)
        return found

    legend(colours, 0)
    last = legend([handle for is_shown, handle in keys if is_shown], 18)
    caption = textwrap.fill(printable(" ".join(scene.remarks)), 130)
    ax.annotate(caption, (0.5, 0), xycoords=last, ha="center", va="top", size=8, color=GREY, **AS_TEXT)
