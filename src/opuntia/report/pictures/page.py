"""One HTML page that needs nothing else: plans on a map, to explore and to change, and the summary beneath."""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Iterable, Sequence
from importlib.resources import files
from pathlib import Path
from string import Template

import numpy as np

from opuntia.base.wording import brief, capitalized
from opuntia.model.network import Network
from opuntia.model.solution import Solution
from opuntia.report.answer import Answer
from opuntia.report.coordinates import has_map
from opuntia.report.pictures import captions
from opuntia.report.pictures.choices import Choices, choices_of
from opuntia.report.pictures.page_chart import series_svg, service_svg
from opuntia.report.pictures.page_data import page_data
from opuntia.report.pictures.page_model import why_plain
from opuntia.report.pictures.scene import Backdrop, backdrop_of, streets_remark
from opuntia.report.summary.document import escaped

MOST_ROWS = 2_000  # a browser takes seconds to lay out many more
MOST_STORED = 1_500_000  # dots and lines in all the plans of a series, as far as the page cannot score them
_CENTER = 20  # dots, for the room that a center takes
_OPTION = re.compile(r"(?<![^\s(])--[a-z]")
_SCRIPTS = ("data", "plan", "outcome", "view", "labels", "marks", "map", "key", "panel", "hands")
_EDITING = ("trips", "places", "leeway", "editing", "table")


def write(answer: Answer, path: Path) -> None:
    document, solution = answer.describe(MOST_ROWS, "a spreadsheet of the result has them all"), answer.solution
    choices = choices_of(answer, False)
    solutions = [each.solution for each in choices.each]
    if is_mapped := has_map(solution.network) and _share_a_map(solutions):
        backdrop = backdrop_of(solution.network)
        refusal = why_plain(solutions, backdrop)
        choices = _thinned(choices_of(answer, not refusal), backdrop, not refusal)
        desk = _desk(answer, choices, backdrop, refusal)
    else:
        cause = "the plans are on different networks" if has_map(solution.network) else "the places have no coordinates"
        desk = f"<p>There is no map, as {cause}.</p>\n{_charts(answer, choices, False)}"
    first = choices.each[choices.first]
    page = Template(_asset("page.html")).substitute(
        title=escaped(first.title or document.headline),
        standing=escaped(first.standing),
        style=_asset("page.css"),
        desk=desk,
        open="" if is_mapped and not answer.comparison else " open",
        about="all the plans" if answer.curve or answer.comparison else f"“{escaped(first.name)}”",
        headline=escaped(document.headline),
        sentences=_items(document.sentences),
        tables="\n".join(f"<section>{table.html()}</section>" for table in document.tables),
        closing=_items(document.closing),
    )
    path.write_text(page, "utf-8")


def _asset(name: str) -> str:
    return (files("opuntia.report.pictures") / "assets" / name).read_text("utf-8")


def _items(lines: Iterable[str]) -> str:
    kept = (" ".join(filter(None, map(_without_advice, re.split(r"(?<=\.) ", line)))) for line in lines)
    return "\n".join(f"<li>{escaped(line)}</li>" for line in kept if line)


def _without_advice(sentence: str) -> str:
    """A reader of the page cannot give the command an option. What is said before the advice stays."""
    if not (option := _OPTION.search(sentence)):
        return sentence
    fact = sentence[: option.start()].rpartition("; ")[0]
    return fact and f"{fact}."


def _share_a_map(solutions: Sequence[Solution]) -> bool:
    """Compared plans may each have a network of its own, as one with a new bridge."""
    first, *others = {id(solution.network): solution.network for solution in solutions}.values()
    parts = ("source", "target", "length") if isinstance(first, Network) else ("costs",)
    return all(np.array_equal(getattr(first, part), getattr(other, part, ())) for other in others for part in parts)


def _thinned(choices: Choices, backdrop: Backdrop, can_score: bool) -> Choices:
    """Of a long series on a large map, as many plans as a page can hold, evenly spaced."""
    drawn = 0 if can_score else len(backdrop.shown) + len(backdrop.segments)
    size = sum(drawn + _CENTER * len(each.solution.centers + each.solution.existing) for each in choices.each)
    if not choices.slider or size <= MOST_STORED:
        return choices
    kept = np.linspace(0, len(choices.each) - 1, max(2, len(choices.each) * MOST_STORED // size)).round().astype(int)
    each = [choices.each[at]._replace(against=i - 1 if i else None) for i, at in enumerate(np.unique(kept))]
    return choices._replace(each=each, first=min(choices.first, len(each) - 1))


def _desk(answer: Answer, choices: Choices, backdrop: Backdrop, refusal: str | None) -> str:
    solution, data = answer.solution, page_data(answer, choices, backdrop, not refusal)
    text = json.dumps(data, separators=(",", ":"), allow_nan=False)
    remarks = [*_absent(answer), *streets_remark(solution) * isinstance(solution.network, Network), *backdrop.remarks]
    return Template(_asset("map.html")).substitute(
        picker=_picker(choices),
        actions=f'<p id="plain">{escaped(refusal)}</p>' if refusal else _asset("actions.html"),
        whom=escaped(capitalized(captions.noun(solution))),
        unit=escaped(solution.network.length_unit or ""),
        remarks=escaped(" ".join(remarks)),
        charts=_charts(answer, choices, True),
        key=hashlib.sha256(text.encode()).hexdigest()[:20],
        data=text.replace("<", "\\u003c"),  # so that no id can close the script element
        script="\n".join(_asset(f"{name}.js") for name in (*_SCRIPTS, *(() if refusal else _EDITING))),
    )


def _absent(answer: Answer) -> list[str]:
    solution = answer.solution
    people = solution.network._absent.weight
    return [f"Off the map, and so not served: {brief(people)} {captions.noun(solution)}."] * bool(people)


def _picker(choices: Choices) -> str:
    if len(choices.each) < 2:
        return ""
    if choices.slider:
        slider = f'<input id="slider" type="range" max="{len(choices.each) - 1}" autocomplete="off">'
        return f'<label>{choices.slider} {slider}</label> <output id="picked"></output>'
    return "".join(f'<button data-plan="{i}">{escaped(each.name)}</button>' for i, each in enumerate(choices.each))


def _charts(answer: Answer, choices: Choices, is_live: bool) -> str:
    """A live chart is filled in by the page, and its points pick plans."""
    charts = [series_svg(answer, choices if is_live else None)] if answer.curve else []
    if answer.solution.network.weight.any() and (is_live or not answer.curve):
        charts.append(service_svg(choices, is_live))
    return "\n".join(f"<figure>{chart}</figure>" for chart in charts)
