"""What a page's scripts are given: the map, the plans, and either a model that scores them or their outcomes."""

from __future__ import annotations

import numpy as np

from opuntia.base.arrays import Indices
from opuntia.base.shares import REACHED, people_of
from opuntia.base.wording import capitalized, decimal, printable, with_unit
from opuntia.model.location import Location
from opuntia.model.matrix import Matrix
from opuntia.model.network import Network
from opuntia.model.question import Question
from opuntia.model.solution import Solution
from opuntia.questions.comparing import fare_of
from opuntia.report.answer import Answer
from opuntia.report.names import statuses
from opuntia.report.pictures import captions
from opuntia.report.pictures.choices import Choice, Choices
from opuntia.report.pictures.colours import COLOURS, FULL, bands_of
from opuntia.report.pictures.packing import GRID, Grid, Record, packed
from opuntia.report.pictures.page_model import model_of, places_of, sites_of
from opuntia.report.pictures.scene import Backdrop, Scene, compose, frame_of, spots, unserved
from opuntia.report.summary import terms
from opuntia.report.summary.places import addresses, whereabouts

_MOST_BORDERED = 3  # plans, since borders take their time


def page_data(answer: Answer, choices: Choices, backdrop: Backdrop, can_score: bool) -> Record:
    each, rule, where = choices.each, choices.rule, backdrop.where
    network, bands = rule.network, bands_of(choices.scale)
    is_composed = [not can_score or (len(each) <= _MOST_BORDERED and choice.title is not None) for choice in each]
    scenes = [compose(c.solution, backdrop) if is_so else None for c, is_so in zip(each, is_composed, strict=True)]
    shown = np.unique(np.concatenate([backdrop.shown, *(scene.worst for scene in scenes if scene)]))
    centers = np.concatenate([spots(network, where, _everywhere(choice.solution)) for choice in each])
    grid = Grid(np.concatenate([where.vertices, centers, backdrop.segments.ravel()]))
    # Of compared plans only some may have capacities, and the words must allow for those.
    worded = next((choice.solution for choice in each if choice.solution.capacities is not None), rule)
    is_whole = bool(np.count_nonzero(network.weight[shown]) == np.count_nonzero(network.weight))
    usual = float(decimal(bands.tops[round(0.6 * (len(bands.tops) - 1))], 3))
    street = None if backdrop.street is None else packed(backdrop.street[backdrop.edge], "i4")
    return {
        "size": GRID,
        "full": FULL,
        "frame": grid.packed(frame_of(network, where, centers)),
        "scale": where.scale and [where.scale[0] / grid.factor, printable(where.scale[1])],
        "colours": COLOURS._asdict(),
        "tops": [top * REACHED for top in bands.tops],
        "bands": list(zip(bands.colours, bands.labels, strict=True)),
        "asked": _asked(rule),
        "words": _words(worded) | {_goal(rule): captions.goal_name(rule)},
        "figures": _figures(rule, worded.asked, is_whole),
        "within": usual if choices.scale.within is None else choices.scale.within,
        "leeway": answer.leeway and answer.leeway.cost,
        "everyone": terms.all_people(network),
        "isWhole": is_whole,
        "streets": [name and printable(name) for name in backdrop.streets],
        "segments": None if isinstance(network, Matrix) else {"xy": grid.packed(backdrop.segments), "street": street},
        "vertices": {
            "xy": grid.packed(where.vertices[shown]),
            "label": _labels(network, shown, has_streets=street is not None),
            "haveNames": network.names is not None,
            "each": len(network.weight) / max(len(shown), 1),  # stands for so many, on a large map
            "people": packed(people_of(network)[shown], "f8"),
        },
        "sites": _listed(rule, backdrop, grid),
        "first": choices.first,
        "showsChange": answer.comparison is not None,
        "reportsAll": bool(answer.curve or answer.comparison),
        "plans": [
            _plan(choice, backdrop, grid)
            | ({} if scene is None else {"borders": grid.packed(scene.borders), "detours": grid.packed(scene.detours)})
            | ({} if can_score or scene is None else {"outcome": _outcome(choice.solution, scene, shown)})
            for choice, scene in zip(each, scenes, strict=True)
        ],
        "model": model_of(rule, backdrop, grid) if can_score else None,
    }


def _everywhere(solution: Solution) -> tuple[Location, ...]:
    return solution.centers + solution.existing + solution.closed


def _goal(solution: Solution) -> str:
    """Which of the page's figures it is."""
    worst = "cost" if terms.multiplies(solution) else "longest"
    return {"worst": worst, "share": "cost", "within": "served", "mean": "mean"}[solution.asked.aim]


def _asked(solution: Solution) -> Record:
    asked = solution.asked
    return {name: getattr(asked, name) for name in ("share", "within", "backup")} | {
        "goal": _goal(solution),
        "multiplies": terms.multiplies(solution),
        "isPlain": asked.aim == "worst" and not set(asked.limits) - {"close", "price"},
    }


def _words(solution: Solution) -> Record:
    whose = " of those placed" if solution.asked.capacity is not None else " of anyone"
    words = {
        "longest": "Longest trip" + whose * solution.asked.leaves_out,
        "mean": "Mean trip" + whose.replace("anyone", "everyone") * solution.asked.leaves_out,
        "unit": with_unit("", solution.network.length_unit),
        "noun": captions.noun(solution),
        "trip": captions.trip(solution),
        "dots": captions.dots(solution),
        "left": captions.left_out(solution),
        "load": capitalized(captions.noun(solution)) + (" who fall back on it" if solution.asked.backup else " served"),
    }
    return {name: printable(text) for name, text in words.items()}


def _figures(solution: Solution, strictest: Question, is_whole: bool) -> list[str]:
    """The rows of the table beside the map. Those of `within` are already the people who are near."""
    goal = _goal(solution)
    rows = {
        "count": True,
        "spent": solution.asked.price is not None,
        "cost": goal == "cost",
        "served": goal == "served" and (not is_whole or solution.network._people is not None),
        "longest": True,
        "mean": True,
        "left": strictest.capacity is not None and strictest.leaves_out and is_whole,
        "near": is_whole,
    }
    return [name for name, is_shown in rows.items() if is_shown]


def _labels(network: Network | Matrix, shown: Indices, has_streets: bool) -> list[str | None]:
    """Beside the names of streets an id says nothing."""
    names = [None] * len(shown) if network.names is None else [network.names[v] for v in shown.tolist()]
    labels = zip(names, network.ids.take(shown), strict=True)
    return [printable(name) if name else None if has_streets else printable(str(vertex)) for name, vertex in labels]


def _listed(solution: Solution, backdrop: Backdrop, grid: Grid) -> Record | None:
    is_listed = solution._sites is not None or isinstance(solution.network, Matrix)
    return places_of(solution, sites_of(solution), backdrop, grid) if is_listed else None


def _plan(choice: Choice, backdrop: Backdrop, grid: Grid) -> Record:
    solution, everywhere = choice.solution, _everywhere(choice.solution)
    pairs = zip(addresses(solution.network, everywhere), whereabouts(solution.network, everywhere), strict=True)
    centers = places_of(solution, everywhere, backdrop, grid) | {
        "status": statuses(solution),
        "place": [printable(address or other.removeprefix("at ")) for address, other in pairs],
        "capacity": solution.capacities and packed(solution.capacities, "f8"),
    }
    said = {name: getattr(choice, name) for name in ("title", "standing", "against")}
    said |= {"longest": solution.asked.longest, "budget": solution.asked.budget}
    return {"name": printable(choice.name), **said, "firstNumber": choice.first_number, "centers": centers}


def _outcome(solution: Solution, scene: Scene, shown: Indices) -> Record:
    """As `scored` in trips.js has it."""
    assignment = solution.assignment
    mean, longest = terms.trips_of_all(solution.network, assignment)
    figures = {name: getattr(assignment, name) for name in ("cost", "served", "farthest")}
    figures |= {"mean": mean, "longest": assignment.farthest if solution.capacities is None else longest}
    return {name: packed(float(figure), "f8") for name, figure in figures.items()} | {
        "trip": packed(assignment.distance[shown], "f8"),
        "center": packed(assignment.center[shown], "i4"),
        "left": packed(unserved(solution)[shown], "f8"),
        "worst": np.searchsorted(shown, scene.worst).tolist(),
        "loads": [float(load.weight) for load in assignment.loads],
        "lines": {"trip": packed(scene.segment_trip, "f4"), "center": packed(scene.segment_center, "i4")},
        **({} if solution.capacities is None else _in_places(solution, shown)),
    }


def _in_places(solution: Solution, shown: Indices) -> Record:
    """With capacities a client may be split, and some of its people may have no place."""
    fare = fare_of(solution)
    first = np.append(np.searchsorted(fare.client, shown), len(fare.client))
    journeys = {"trip": packed(fare.trip, "f8"), "people": packed(fare.people, "f8"), "first": packed(first, "i4")}
    return {"journeys": journeys, "trip": packed(fare.by_vertex[shown], "f8")}
