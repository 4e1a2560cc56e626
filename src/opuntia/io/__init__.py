"""Reading networks, matrices, locations and saved solutions. A format's libraries load when it is first read."""

from __future__ import annotations

from typing import TYPE_CHECKING

from opuntia.io.locations import read_locations
from opuntia.io.matrices import read_matrix
from opuntia.io.networks import read

if TYPE_CHECKING:
    from opuntia.io.saved import load

__all__ = ["load", "read", "read_locations", "read_matrix"]


def __getattr__(name: str) -> object:
    if name == "load":
        from opuntia.io.saved import load

        return load
    raise AttributeError(f"module 'opuntia.io' has no attribute {name!r}")
