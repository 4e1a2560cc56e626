"""Exact weighted k-center on networks.

Names are imported on first use, so that `opuntia --help` loads neither NumPy nor Numba.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING

from opuntia.base import hooks
from opuntia.errors import InfeasibleError, InputError, InputWarning, Interrupted, OpuntiaError
from opuntia.released import Aliases

if TYPE_CHECKING:
    from opuntia.io import load, read, read_locations, read_matrix
    from opuntia.model.assignment import Assignment
    from opuntia.model.comparison import Comparison
    from opuntia.model.location import Location
    from opuntia.model.matrix import Matrix
    from opuntia.model.network import Network
    from opuntia.model.question import Question
    from opuntia.model.representation import TreeRepresentation
    from opuntia.model.shape import Shape
    from opuntia.model.solution import Solution
    from opuntia.questions.asking import cover, curve, solve
    from opuntia.questions.comparing import compare
    from opuntia.questions.evaluating import evaluate
    from opuntia.questions.leeway import leeway
    from opuntia.questions.structure import info, tree_representation
    from opuntia.questions.tradeoff import tradeoff
    from opuntia.questions.trips import trips
    from opuntia.report import plot, write

__version__ = "0.1.0"

__all__ = [
    "Assignment",
    "Comparison",
    "InfeasibleError",
    "InputError",
    "InputWarning",
    "Interrupted",
    "Location",
    "Matrix",
    "Network",
    "OpuntiaError",
    "Question",
    "Shape",
    "Solution",
    "TreeRepresentation",
    "compare",
    "cover",
    "curve",
    "evaluate",
    "info",
    "leeway",
    "load",
    "plot",
    "read",
    "read_locations",
    "read_matrix",
    "solve",
    "tradeoff",
    "tree_representation",
    "trips",
    "write",
]

_HOMES = {
    "model.assignment": ("Assignment",),
    "io": ("load", "read", "read_locations", "read_matrix"),
    "model.location": ("Location",),
    "model.matrix": ("Matrix",),
    "model.network": ("Network",),
    "questions.comparing": ("compare",),
    "questions.trips": ("trips",),
    "model.comparison": ("Comparison",),
    "questions.asking": ("cover", "curve", "solve"),
    "questions.evaluating": ("evaluate",),
    "questions.tradeoff": ("tradeoff",),
    "questions.leeway": ("leeway",),
    "report": ("plot", "write"),
    "questions.structure": ("info", "tree_representation"),
    "model.representation": ("TreeRepresentation",),
    "model.question": ("Question",),
    "model.shape": ("Shape",),
    "model.solution": ("Solution",),
}


def __getattr__(name: str) -> object:
    for module, names in _HOMES.items():
        if name in names:
            globals()[name] = getattr(import_module(f"opuntia.{module}"), name)
            return globals()[name]
    if Aliases().find_spec(f"opuntia.{name}"):
        return import_module(f"opuntia.{name}")
    raise AttributeError(f"module 'opuntia' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__


def _on_demand(module: str, name: str) -> Callable[..., object]:
    return lambda *args, **keywords: getattr(import_module(f"opuntia.{module}"), name)(*args, **keywords)


hooks.describe = _on_demand("report.answer", "summarize")
hooks.to_pandas = _on_demand("report.frames", "to_pandas")
hooks.to_geopandas = _on_demand("report.frames", "to_geopandas")
hooks.locations_of_frame = _on_demand("io.locations", "locations_of_frame")
hooks.amounts_of = _on_demand("io.amounts", "amounts_of")
sys.meta_path.insert(0, Aliases())
