"""Everything that goes out: files, pictures and pages. Each format imports its libraries only when it is written."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from opuntia.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from opuntia.model.comparison import Comparison
    from opuntia.model.matrix import Matrix
    from opuntia.model.solution import Solution

__all__ = ["plot", "write"]


def plot(solution: Solution | Sequence[Solution] | Comparison, ax: Axes | None = None) -> Axes:
    """Draw a solution as a map, or what `curve`, `tradeoff` or `compare` gave as a chart. Returns the Axes.

    The map colours the network by trip, sizes clients by weight and rings the worst-served. A network without
    coordinates is laid out as a schematic. Needs the `plot` extra.
    """
    from opuntia.base.extras import require
    from opuntia.report.answer import Answer

    answer = Answer.of(solution)
    require("matplotlib", "plot", "Drawing")
    from opuntia.report.coordinates import NO_MAP, has_map
    from opuntia.report.pictures.picture import draw

    if not (answer.curve or answer.comparison or has_map(answer.solution.network)):
        raise InputError(NO_MAP)

    return draw(answer, ax)


def write(solution: Solution | Sequence[Solution] | Comparison | Matrix, path: str | os.PathLike[str]) -> list[Path]:
    """Write a solution, or what `curve`, `tradeoff` or `compare` gave, in the format that `path` ends in.

    The formats are .json, .csv, .xlsx, .geojson, .gpkg, .png, .svg, .pdf and .html. A file is written whole or not
    at all. Returns the paths written: x.csv holds the centers and comes with x.assignments.csv.
    A `Matrix` goes to .csv or .parquet, with a row for each pair.
    """
    from opuntia.model.matrix import Matrix
    from opuntia.report.answer import Answer
    from opuntia.report.outputs import Outputs

    if isinstance(solution, Matrix):
        return Outputs([Path(path)], kind="table of trips").write(solution)
    answer = Answer.of(solution)
    outputs = Outputs([Path(path)], kind=answer.kind)
    outputs.check_network(answer.solution.network)
    return outputs.write(answer)
