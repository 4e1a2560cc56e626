"""The import paths of earlier releases. Their programs and their pickles name them."""

from __future__ import annotations

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_IN_MODEL = "assignment geography ids locating location matrix network representation shape solution"
_MOVED = {
    **{name: f"model.{name}" for name in _IN_MODEL.split()},
    "cactus": "solvers.cactus",
    "cactus.arcs": "solvers.cactus.arcs",
}


class Aliases:
    """A finder for `sys.meta_path`, by which an old path gives the very module that has the new one."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        is_moved = name.startswith("opuntia.") and name.removeprefix("opuntia.") in _MOVED
        return ModuleSpec(name, self) if is_moved else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(f"opuntia.{_MOVED[module.__name__.removeprefix('opuntia.')]}")
