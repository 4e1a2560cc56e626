"""The mark on each step of reading that an earlier release took otherwise. `former/readings.py` says how."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextvars import ContextVar
from functools import wraps
from typing import Any, ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

Steps = Mapping[str, Callable[..., Any]]  # by name within `io`; each takes today's step, and then its arguments
earlier_steps: ContextVar[Steps | None] = ContextVar("earlier_steps", default=None)


def amended(step: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    name = f"{step.__module__.removeprefix('opuntia.io.')}.{step.__qualname__}"

    @wraps(step)
    def taken(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> _Result:
        earlier = (earlier_steps.get() or {}).get(name)
        return step(*arguments, **options) if earlier is None else earlier(step, *arguments, **options)

    return taken
