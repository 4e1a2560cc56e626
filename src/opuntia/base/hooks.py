"""What the model needs of the rooms above it. The package's root says who provides each, so no import runs upward."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

describe: Callable[..., Any]  # a solution, as a `Document`
to_pandas: Callable[..., Any]
to_geopandas: Callable[..., Any]
locations_of_frame: Callable[..., Any]
amounts_of: Callable[..., Any]  # capacities or prices, from a column
holds_plan: Callable[[], object] = bool  # told that Ctrl-C now has something to lose. Only the command listens
