"""One HTML page that needs nothing else: the summary, and a map to explore or the chart of a curve."""

from __future__ import annotations

import json
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

import numpy as np

from opuntia.base.wording import printable, rounded, with_unit
from opuntia.report.answer import Answer
from opuntia.report.coordinates import NO_MAP, has_map
from opuntia.report.pictures.page_chart import chart_svg, service_svg
from opuntia.report.pictures.scene import PALETTE, WORST_COLOUR, Scene, compose
from opuntia.report.tracing import Points
from opuntia.solution import Solution
from opuntia.summary import sentences
from opuntia.summary.document import escaped
from opuntia.summary.places import named, whereabouts

MOST_ROWS = 2_000  # a browser takes seconds to lay out many more
_GRID = 10**7  # coordinates are whole numbers up to this, which a canvas's 32-bit floats hold exactly


def write(answer: Answer, path: Path) -> None:
    document = answer.describe(short=True, notes=False, most=MOST_ROWS, rest="a .csv or .xlsx output has them all")
    page = Template(_asset("page.html")).substitute(
        title=escaped(document.headline),
        style=_asset("page.css"),
        sentences="\n".join(f"<li>{escaped(sentence)}</li>" for sentence in document.sentences),
        notes="\n".join(f"<li>{escaped(note)}</li>" for note in sentences.notes(answer.solution.network)),
        figure=chart_svg(answer.curve) if answer.curve else _figures(answer),
        tables="\n".join(f"<section>{table.html()}</section>" for table in document.tables),
    )
    path.write_text(page, "utf-8")


def _asset(name: str) -> str:
    return (files("opuntia.report.pictures") / "assets" / name).read_text("utf-8")


def _figures(answer: Answer) -> str:
    solution = answer.solution
    figure = _map(solution, answer.once(compose)) if has_map(solution.network) else f"<p>{escaped(NO_MAP)}</p>"
    if not solution.network.weight.any():
        return figure
    return f"{figure}\n<h4>Who is served how soon</h4>\n{service_svg(solution, answer.best)}"


def _map(solution: Solution, scene: Scene) -> str:
    # With no "<" in it, no id can close the script element.
    data = json.dumps(_data(solution, scene), separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    return Template(_asset("map.html")).substitute(
        remarks=escaped(" ".join(scene.remarks)),
        existing="" if solution.existing else "hidden",
        data=data,
        script=_asset("map.js"),
    )


def _data(solution: Solution, scene: Scene) -> dict[str, Any]:
    everything = np.concatenate([scene.vertices, scene.centers, scene.segments.ravel()])
    corner = complex(everything.real.min(), everything.imag.max())
    scale = _GRID / (max(np.ptp(everything.real), np.ptp(everything.imag)) or 1)

    def on_grid(points: Points) -> list[int]:
        """x, y, x, y, ... with y running down."""
        return np.round(((points.ravel() - corner) * scale).conj().view(np.float64)).astype(np.int64).tolist()

    colour = scene.colour[scene.segment_center]
    return {
        "size": on_grid(np.array([complex(everything.real.max(), everything.imag.min())])),
        "palette": PALETTE,
        "weightsMultiply": solution.share is None,
        "worstColour": WORST_COLOUR,
        "unit": printable(with_unit("", solution.network.length_unit)),
        "segments": [on_grid(scene.segments[colour == shade]) for shade in range(len(PALETTE))],
        "vertices": {"xy": on_grid(scene.vertices[scene.shown]), **_vertices(solution, scene)},
        "centers": {"xy": on_grid(scene.centers), "colour": scene.colour[:-1].tolist(), **_centers(solution)},
    }


def _vertices(solution: Solution, scene: Scene) -> dict[str, Any]:
    network, assignment, shown = solution.network, solution.assignment, scene.shown
    names = [None] * len(shown) if network.names is None else [network.names[v] for v in shown.tolist()]
    distance = np.where(assignment.center[shown] >= 0, assignment.distance[shown], 0).astype(np.float64)
    return {
        "label": list(map(printable, map(named, network.ids.take(shown), names))),
        "weight": network.weight[shown].tolist(),
        "center": assignment.center[shown].tolist(),
        "distance": [float(f"{value:.9g}") for value in distance.tolist()],
        "leftOut": np.flatnonzero(assignment.left_out[shown]).tolist(),
        "worst": np.searchsorted(shown, scene.worst).tolist(),
    }


def _centers(solution: Solution) -> dict[str, Any]:
    loads = solution.assignment.loads
    return {
        "firstExisting": len(solution.centers),
        "place": list(map(printable, whereabouts(solution.network, solution.centers + solution.existing))),
        "clients": [int(load.clients) for load in loads],
        "weight": [rounded(load.weight) for load in loads],
    }
