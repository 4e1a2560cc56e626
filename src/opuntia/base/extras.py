"""Optional libraries, imported when they are first needed."""

from __future__ import annotations

from importlib import import_module
from types import ModuleType

from opuntia.errors import InputError


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import `module`, or say which extra brings it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(
            f"{purpose} needs {module.partition('.')[0]}, which is not installed. "
            f'Install the extra opuntia[{extra}]: in Opuntia\'s source folder, run pip install ".[{extra}]"'
        ) from error


def is_frame(value: object) -> bool:
    """Whether it is a table of pandas, Polars or their kin, or a GeoSeries. None of them is imported to find out."""
    return hasattr(type(value), "columns") or (hasattr(type(value), "geom_type") and hasattr(value, "index"))
