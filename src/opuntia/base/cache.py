"""Compiled kernels on disk.

Numba's own cache misses a change to a callee in another file. It also writes its index before the data, so that one
failed write leaves the new index pointing at old machine code. Here a file is named after all that it depends on.
"""

from __future__ import annotations

import functools
import hashlib
import logging
import pickle
import re
import sys
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

_log = logging.getLogger("opuntia")


def cache_for(function: Callable[..., Any]) -> Any:
    try:
        return _Cache(function)
    except RuntimeError:
        _say(logging.WARNING, "No cache folder is writable, so large runs always compile. Set NUMBA_CACHE_DIR to one.")
        return None


class _Files:
    """A kernel's files, one for each signature. Each is written whole or not at all."""

    def __init__(self, folder: str, function: Callable[..., Any]) -> None:
        self.folder = Path(folder)
        self.kernel = f"{function.__module__}.{function.__name__}.{sys.implementation.cache_tag}"
        self.release = f"{self.kernel}.{_sources_digest(function.__module__)}"
        self.build = f"{self.release}.{'checked' if numba.config.BOUNDSCHECK else 'plain'}"  # type: ignore[attr-defined]

    def load(self, key: Any) -> Any:
        content = self._path(key).read_bytes()
        return pickle.loads(content[32:]) if hashlib.sha256(content[32:]).digest() == content[:32] else None

    def save(self, key: Any, data: Any) -> None:
        content, scratch = dumps(data), self.folder / f"{uuid.uuid4().hex}.tmp"
        try:
            scratch.write_bytes(hashlib.sha256(content).digest() + content)
            scratch.replace(self._path(key))
        finally:
            scratch.unlink(missing_ok=True)
        for other in self.folder.glob(f"{self.kernel}.*.nbc"):
            if not other.name.startswith(self.release):
                other.unlink(missing_ok=True)

    def _path(self, key: Any) -> Path:
        return self.folder / f"{self.build}.{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}.nbc"


class _Cache(FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file: Any = _Files(self.cache_path, function)

    @property
    def is_filled(self) -> bool:
        return any(self._cache_file.folder.glob(f"{self._cache_file.build}.*.nbc"))

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Numba would first import all that its compiler knows, which doubles the start-up of a small run.
        rtsys.initialize(target_context)
        try:
            found = self._load_overload(sig, target_context)
        except Exception:  # a missing, damaged or unreadable file costs only time
            found = None
        if found is None:
            _say(logging.INFO, "Compiling kernels for this machine. It takes some seconds, and only the first time.")
        return found

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception as error:
            _say(logging.WARNING, f"Compiled kernels could not be cached in {self.cache_path}: {type(error).__name__}.")


@functools.cache
def _sources_digest(module: str) -> str:
    """Of Numba's version, the module, and all of its package that it imports."""
    reached = [module]
    for name in reached:
        reached += [other for other in _source(name)[1] if other not in reached]
    return hashlib.sha256(b"".join([numba.__version__.encode(), *(_source(name)[0] for name in reached)])).hexdigest()[
        :16
    ]


@functools.cache
def _source(module: str) -> tuple[bytes, list[str]]:
    """A module's text, and the modules that it takes names from."""
    text = Path(sys.modules[module].__file__ or "").read_bytes()
    names = re.findall(rf"(?m)^from ({module.partition('.')[0]}\.[\w.]+) import", text.decode())
    return text, list(dict.fromkeys(names))


@functools.cache
def _say(level: int, message: str) -> None:
    """Log each message once."""
    _log.log(level, message)
