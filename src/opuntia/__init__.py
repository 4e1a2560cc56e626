"""Exact weighted k-center on networks.

Names are imported on first use, so that `opuntia --help` loads neither NumPy nor Numba.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from opuntia.errors import InfeasibleError, InputError, InputWarning, Interrupted, OpuntiaError

if TYPE_CHECKING:
    from opuntia.assignment import Assignment
    from opuntia.io import load, read, read_locations, read_matrix
    from opuntia.location import Location
    from opuntia.matrix import Matrix
    from opuntia.network import Network
    from opuntia.questions.asking import cover, curve, evaluate, solve
    from opuntia.questions.leeway import leeway
    from opuntia.questions.structure import info, tree_representation
    from opuntia.report import plot, write
    from opuntia.representation import TreeRepresentation
    from opuntia.shape import Shape
    from opuntia.solution import Solution

__version__ = "0.1.0"

__all__ = [
    "Assignment",
    "InfeasibleError",
    "InputError",
    "InputWarning",
    "Interrupted",
    "Location",
    "Matrix",
    "Network",
    "OpuntiaError",
    "Shape",
    "Solution",
    "TreeRepresentation",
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
    "tree_representation",
    "write",
]

_HOMES = {
    "assignment": ("Assignment",),
    "io": ("load", "read", "read_locations", "read_matrix"),
    "location": ("Location",),
    "matrix": ("Matrix",),
    "network": ("Network",),
    "questions.asking": ("cover", "curve", "evaluate", "solve"),
    "questions.leeway": ("leeway",),
    "report": ("plot", "write"),
    "questions.structure": ("info", "tree_representation"),
    "representation": ("TreeRepresentation",),
    "shape": ("Shape",),
    "solution": ("Solution",),
}


def __getattr__(name: str) -> object:
    for module, names in _HOMES.items():
        if name in names:
            globals()[name] = getattr(import_module(f"opuntia.{module}"), name)
            return globals()[name]
    raise AttributeError(f"module 'opuntia' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
