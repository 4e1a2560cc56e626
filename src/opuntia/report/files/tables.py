"""The rows that the table and map formats share. Ids are always text."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction

import numpy as np
import polars as pl

from opuntia.base.numbers import Number
from opuntia.base.shares import people_of
from opuntia.model.location import Location
from opuntia.model.matrix import Matrix
from opuntia.model.network import Network
from opuntia.model.solution import Solution
from opuntia.model.tracing import coordinates_of
from opuntia.report.answer import Answer
from opuntia.report.summary import terms
from opuntia.report.summary.curve import gains, has_trips
from opuntia.report.summary.leeway import Leeway
from opuntia.report.summary.places import addresses, has_streets
from opuntia.report.summary.service import displaced


def centers(solution: Solution) -> pl.DataFrame:
    """A row for each center, numbered from 1, in the columns that `read_locations` reads back."""
    network, loads = solution.network, solution.assignment.loads
    everywhere = solution.centers + solution.existing
    return pl.DataFrame(
        [
            pl.Series("center", np.arange(1, len(everywhere) + 1)),
            _text("status", ["new"] * len(solution.centers) + ["existing"] * len(solution.existing)),
            *_places(network, everywhere),
            pl.Series("clients", [load.clients for load in loads], pl.Int64),
            _floats("weight", (load.weight for load in loads)),
            _text("farthest", (load.farthest for load in loads)),
            _floats("distance", (None if load.farthest is None else load.distance for load in loads)),
            pl.Series("mean_distance", _mean_trips(solution), nan_to_null=True),
            *_on_the_ground(network, everywhere),
            *([] if solution.capacities is None else [_floats("capacity", solution.capacities)]),
        ]
    )


def leeway(solution: Solution, found: Leeway) -> pl.DataFrame:
    """A row for each place to which a center can move. It too can be read back, as sites."""
    places = [at for each in found.places for at in each]
    return pl.DataFrame(
        [
            pl.Series("center", [i + 1 for i, each in enumerate(found.places) for _ in each], pl.Int64),
            *_places(solution.network, places),
            _floats("cost", (cost for each in found.places for cost in each.values())),
            *_on_the_ground(solution.network, places),
        ]
    )


def _places(network: Network | Matrix, locations: Sequence[Location]) -> list[pl.Series]:
    return [
        _text("id", (at.vertex for at in locations)),
        *_center_names(network, locations),
        pl.Series("edge", [at.edge for at in locations], pl.Int64),
        _text("source", (at.source for at in locations)),
        _text("target", (at.target for at in locations)),
        *_numbers("offset", [at.offset for at in locations]),
    ]


def _on_the_ground(network: Network | Matrix, locations: Sequence[Location]) -> list[pl.Series]:
    if network.geography is None:
        return []
    streets = [_text("address", addresses(network, locations))] if has_streets(network) else []
    return [*_xy(coordinates_of(network, locations)), *streets]


def assignments(solution: Solution) -> pl.DataFrame:
    """A row for each vertex, with the number of its center. The cells are empty where none is in reach."""
    network, assignment = solution.network, solution.assignment
    reached = assignment.center >= 0
    distance = np.where(reached, assignment.distance, np.nan).astype(np.float64)
    worst = np.zeros(len(reached), bool)
    worst[network.ids.find(assignment.worst)] = True
    everywhere = solution.centers + solution.existing
    center = pl.Series("center", np.where(reached, assignment.center, np.nan), nan_to_null=True).cast(pl.Int64)
    return pl.DataFrame(
        [
            _text("id", network.ids.take(np.arange(len(reached)))),
            *([] if network.names is None else [_text("name", network.names)]),
            pl.Series("weight", network.weight),
            center + 1,
            _text("center_id", (at.vertex for at in everywhere)).gather(center),
            pl.Series("distance", distance, nan_to_null=True),
            pl.Series(
                "cost",
                (network.weight if terms.multiplies(solution) else np.sign(network.weight)) * distance,
                nan_to_null=True,
            ),
            pl.Series("worst", worst),
            *([pl.Series("left_out", assignment.left_out)] if terms.leaves_out(solution) else []),
            *([] if network.geography is None else _xy(network.geography.xy[: len(reached)])),
            *([] if network._people is None else [pl.Series("people", network._people)]),
            *([] if solution.capacities is None else [pl.Series("displaced", displaced(solution))]),
        ]
    )


def layers(answer: Answer) -> dict[str, pl.DataFrame]:
    solution = answer.solution
    more = {} if answer.leeway is None else {"leeway": leeway(solution, answer.leeway)}
    return {"centers": centers(solution), "assignments": assignments(solution), **more}


def curve(solutions: Sequence[Solution]) -> pl.DataFrame:
    return pl.DataFrame(
        [
            _floats("k", (solution.k for solution in solutions)).cast(pl.Int64, strict=False),
            *_numbers("cost", [solution.cost for solution in solutions]),
            _floats("gain", gains(solutions)),
            _floats("lower_bound", (solution.lower_bound for solution in solutions)),
            pl.Series("optimal", [bool(solution.optimal) for solution in solutions]),
            pl.Series("centers", [len(solution.centers) for solution in solutions]),
            *(
                _floats(
                    f"{name}_trip", (getattr(s.assignment, name) if has_trips(solutions) else None for s in solutions)
                )
                for name in ("mean", "longest")
            ),
            _floats("served", (solution.served for solution in solutions)),
            _floats("served_bound", (solution.served_bound for solution in solutions)),
        ]
    )


def _mean_trips(solution: Solution) -> np.ndarray:
    """By center: the mean trip of its clients, by weight."""
    assignment, count = solution.assignment, len(solution.centers + solution.existing)
    served = np.flatnonzero((solution.network.weight > 0) & ~assignment.left_out)
    center, weight = assignment.center[served], people_of(solution.network)[served]
    total, trips = (np.bincount(center, w, count) for w in (weight, weight * assignment.distance[served].astype(float)))
    return np.divide(trips, total, out=np.full(count, np.nan), where=total > 0)


def _center_names(network: Network | Matrix, locations: Sequence[Location]) -> list[pl.Series]:
    if network.names is None or isinstance(network, Matrix):
        return []
    places = iter(network.ids.find([at.vertex for at in locations if at.vertex is not None]).tolist())
    return [_text("name", (None if at.vertex is None else network.names[next(places)] for at in locations))]


def _text(name: str, values: Iterable[object]) -> pl.Series:
    texts = [None if value is None else str(value) for value in values]
    try:
        return pl.Series(name, texts, pl.String)
    except UnicodeEncodeError:  # a lone surrogate, which no UTF-8 file can hold
        return _text(name, (text and text.encode("utf-8", "backslashreplace").decode() for text in texts))


def _floats(name: str, values: Iterable[Number | None]) -> pl.Series:
    return pl.Series(name, [None if value is None else float(value) for value in values], pl.Float64)


def _numbers(name: str, values: Sequence[Number | None]) -> list[pl.Series]:
    """A column of floats, and one of fractions beside it if there are any."""
    exact = [value if isinstance(value, Fraction) else None for value in values]
    return [_floats(name, values), *([_text(f"exact_{name}", exact)] if any(v is not None for v in exact) else [])]


def _xy(points: np.ndarray) -> list[pl.Series]:
    return [pl.Series(name, points[:, axis].copy(), nan_to_null=True) for axis, name in enumerate("xy")]
