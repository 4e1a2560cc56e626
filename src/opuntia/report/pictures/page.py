"""One HTML page that needs nothing else: the summary, and a map to explore and to change, or the chart of a curve."""

from __future__ import annotations

import json
from collections.abc import Iterable
from importlib.resources import files
from pathlib import Path
from string import Template

from opuntia.report.answer import Answer
from opuntia.report.coordinates import NO_MAP, has_map
from opuntia.report.pictures.page_chart import chart_svg, service_svg
from opuntia.report.pictures.page_data import page_data, why_plain
from opuntia.report.pictures.scene import compose, legend_title
from opuntia.report.summary import terms
from opuntia.report.summary.document import escaped

MOST_ROWS = 2_000  # a browser takes seconds to lay out many more


def write(answer: Answer, path: Path) -> None:
    document = answer.describe(MOST_ROWS, "a .csv or .xlsx output has them all")
    solution, figure, chart = answer.solution, "", ""
    if answer.curve:
        figure = chart_svg(answer.curve)
    else:
        figure = _map(answer) if has_map(solution.network) else f"<p>{escaped(NO_MAP)}</p>"
        if solution.network.weight.any():
            chart = f"<h4>Who is served how soon</h4>\n{service_svg(solution, answer.best)}"
    page = Template(_asset("page.html")).substitute(
        title=escaped(document.headline),
        style=_asset("page.css"),
        sentences=_items(document.sentences),
        figure=figure,
        tables="\n".join(f"<section>{table.html()}</section>" for table in document.tables),
        chart=chart,
        closing=_items(document.closing),
    )
    path.write_text(page, "utf-8")


def _asset(name: str) -> str:
    return (files("opuntia.report.pictures") / "assets" / name).read_text("utf-8")


def _items(lines: Iterable[str]) -> str:
    return "\n".join(f"<li>{escaped(line)}</li>" for line in lines)


def _map(answer: Answer) -> str:
    solution, scene = answer.solution, answer.once(compose)
    noun, refusal = terms.whom(solution), why_plain(solution, scene)
    bands = zip(scene.bands.colours, scene.bands.labels, strict=True)
    keys = [
        (True, "center", "Center"),
        (solution.existing, "existing", "Existing center"),
        (True, "client", "Client" if noun == "clients" else f"Client, sized by {noun}"),
        (solution.within is None, "worst", "Worst served"),
        (terms.leaves_out(solution), "out", "Left out"),
        (len(scene.borders), "border", "Catchment border"),
        (len(scene.detours), "detour", "To a center that is not the nearest"),
    ]
    scripts = ["map.js", "panel.js", *(() if refusal else ("trips.js", "whatif.js"))]
    return Template(_asset("map.html")).substitute(
        measure=escaped(legend_title(solution)),
        bands=" ".join(f'<span><i style="background:{colour}"></i>{escaped(label)}</span>' for colour, label in bands),
        keys=" ".join(f'<span><i class="{kind}"></i>{label}</span>' for is_shown, kind, label in keys if is_shown),
        remarks=escaped(" ".join(scene.remarks)),
        panel=f'<p id="plain">{escaped(refusal)}</p>' if refusal else _asset("whatif.html"),
        # With no "<" in it, no id can close the script element.
        data=json.dumps(page_data(answer, scene), separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"),
        script="\n".join(map(_asset, scripts)),
    )
