"""The summary of one solution."""

from __future__ import annotations

from opuntia.base.numbers import Number
from opuntia.base.wording import count, rounded, with_unit
from opuntia.solution import Solution
from opuntia.summary import sentences
from opuntia.summary.document import Document, Table
from opuntia.summary.places import labels, whereabouts

MOST_CENTERS, MOST_WORST = 50, 5


def describe(
    solution: Solution,
    *,
    best: Solution | None = None,
    most: int | None = MOST_CENTERS,
    rest: str = "summary(all=True) lists them all",
    served: bool = True,
    notes: bool = True,
    short: bool = False,
) -> Document:
    """Summarize `solution`, and compare it with `best` if that is given.

    At most `most` centers are listed, and `rest` says how to see the others. Without `served` nothing is said of
    whom each center serves, which spares the time of the assignment. A `short` headline has six digits.
    """
    network = solution.network
    said = [*sentences.meaning(solution), *sentences.proof(solution)]
    tables = [_centers(solution, "Centers", most, rest, served)]
    if served and solution.cost > 0:
        tables.append(_worst(solution, None if most is None else MOST_WORST, rest))
    if best is not None:
        said += sentences.comparison(solution, best)
        tables.append(_centers(best, "Optimal centers" if best.optimal else "Best centers found", most, rest, served))
    said += sentences.service(solution, best) if served else []
    said += [sentences.size(network), *(sentences.notes(network) if notes else [])]
    return Document(sentences.headline(solution, short), said, [table for table in tables if table.rows])


def _centers(solution: Solution, title: str, most: int | None, rest: str, served: bool) -> Table:
    everywhere = solution.centers + solution.existing
    shown = everywhere[:most]
    rows = [
        [str(i + 1), where + (" (existing)" if i >= len(solution.centers) else "")]
        for i, where in enumerate(whereabouts(solution.network, shown))
    ]
    footer = _footer(len(everywhere) - len(shown), "more center", rest)
    if not served or not rows:
        return Table(title, ["Center", "Place"], "><", rows, footer)
    loads = solution.assignment.loads[:most]
    label = labels(solution.network, [load.farthest for load in loads])
    for row, load in zip(rows, loads, strict=True):
        farthest = ["-", "-"] if load.farthest is None else [label[load.farthest], _distance(solution, load.distance)]
        row += [f"{load.clients:,}", rounded(load.weight), *farthest]
    return Table(title, ["Center", "Place", "Clients", "Weight", "Farthest client", "Distance"], "><>><>", rows, footer)


def _worst(solution: Solution, most: int | None, rest: str) -> Table:
    network, assignment = solution.network, solution.assignment
    shown = assignment.worst[:most]
    label = labels(network, shown)
    rows = [
        [label[vertex], rounded(network.weight[v]), _distance(solution, assignment.distance[v]), f"{center + 1}"]
        for vertex, v in zip(shown, network.ids.find(shown).tolist(), strict=True)
        for center in [assignment.center[v]]
    ]
    footer = _footer(len(assignment.worst) - len(shown), "more such client", rest)
    return Table(
        "Worst-served clients" if solution.share is None else "Farthest clients served",
        ["Client", "Weight", "Distance", "Center"],
        "<>>>",
        rows,
        footer,
    )


def _distance(solution: Solution, distance: Number) -> str:
    return with_unit(rounded(distance), solution.network.length_unit)


def _footer(hidden: int, what: str, rest: str) -> str:
    return f"... and {count(hidden, what)}; {rest}." if hidden else ""
