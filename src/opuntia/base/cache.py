"""Compiled kernels on disk.

Numba's own cache misses a change to a callee in another file. It also writes its index before the data, so that one
failed write leaves the new index pointing at old machine code. Here a file is named after all that it depends on.
"""

from __future__ import annotations

import functools
import hashlib
import inspect
import logging
import os
import pickle
import re
import sys
import uuid
from contextlib import suppress
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
from numba.core import caching
from numba.core.base import BaseContext
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

Signature = tuple[numba.types.Type, ...]

_log = logging.getLogger("opuntia")
_SETTINGS = vars(numba.config)


class Cache(caching.NullCache):
    """A kernel's files, one for each signature. Each is written whole or not at all."""

    has_failed = False  # to write any kernel

    def __init__(self, function: FunctionType) -> None:
        self._kernel = f"{function.__module__}.{function.__name__}.{sys.implementation.cache_tag}"
        try:
            digest = _sources_digest(function.__module__)
            self._folders, self.writable = _folders(function)
        except (OSError, UnicodeError):  # a frozen program has no sources
            digest, self._folders, self.writable = "", [], None
        self._release = f"{self._kernel}.{digest}"
        self._build = f"{self._release}.{'checked' if _SETTINGS['BOUNDSCHECK'] else 'plain'}"

    @property
    def is_filled(self) -> bool:
        """With some signature, for some processor."""
        return any(any(folder.glob(f"{self._build}.*.nbc")) for folder in self._folders if os.path.isdir(folder))

    def load_overload(self, sig: Signature, target_context: BaseContext) -> CompileResult | None:
        # Numba would first import all that its compiler knows, which doubles the start-up of a small run.
        rtsys.initialize(target_context)
        with suppress(Exception):  # a damaged file costs only time
            if content := self._read(self._name(sig, target_context)):
                return CompileResult._rebuild(target_context, *pickle.loads(content))
        return None

    def save_overload(self, sig: Signature, cres: Any) -> None:
        if self.writable is None:
            _say("No cache folder is writable, so large runs always compile. Set NUMBA_CACHE_DIR to one.")
        elif not cres.library.has_dynamic_globals:  # they are addresses in this process
            try:
                self._write(self.writable, self._name(sig, cres.target_context), dumps(cres._reduce()))
            except Exception as error:
                Cache.has_failed = True
                _say(f"Compiled kernels could not be cached in {self.writable}: {type(error).__name__}.")

    def _name(self, sig: Signature, context: BaseContext) -> str:
        key = repr((sig, context.codegen().magic_tuple()))  # type: ignore[attr-defined]
        return f"{self._build}.{hashlib.sha256(key.encode()).hexdigest()[:16]}.nbc"

    def _read(self, name: str) -> bytes | None:
        for folder in self._folders:
            with suppress(OSError):
                content = (folder / name).read_bytes()
                if hashlib.sha256(content[32:]).digest() == content[:32]:
                    return content[32:]
        return None

    def _write(self, folder: Path, name: str, content: bytes) -> None:
        scratch = folder / f"{uuid.uuid4().hex}.tmp"
        try:
            scratch.write_bytes(hashlib.sha256(content).digest() + content)
            scratch.replace(folder / name)
        finally:
            scratch.unlink(missing_ok=True)
        for other in folder.glob(f"{self._kernel}.*"):
            if not other.name.startswith(self._release):
                other.unlink(missing_ok=True)


def _folders(function: FunctionType) -> tuple[list[Path], Path | None]:
    """Numba's folders up to the first that is writable, and that one. Numba itself would not read the others."""
    given = [caching.UserProvidedCacheLocator] if _SETTINGS["CACHE_DIR"] else []
    folders = []
    for locator in (*given, caching.InTreeCacheLocator, caching.UserWideCacheLocator):
        folder = Path(locator(function, inspect.getfile(function)).get_cache_path())  # type: ignore[attr-defined]
        folders.append(folder)
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            (probe := folder / f"{uuid.uuid4().hex}.tmp").touch()  # on Windows, `tempfile` would retry without end
            probe.unlink()
            return folders, folder
    return folders, None


@functools.cache
def _sources_digest(module: str) -> str:
    """Of Numba's version, the module, and all of its package that it imports."""
    reached = [module]
    for name in reached:
        reached += [other for other in _source(name)[1] if other not in reached]
    texts = [numba.__version__.encode(), *(_source(name)[0] for name in reached)]
    return hashlib.sha256(b"".join(texts)).hexdigest()[:16]


@functools.cache
def _source(module: str) -> tuple[bytes, list[str]]:
    """A module's text, and the modules that it takes names from."""
    text = Path(sys.modules[module].__file__ or "").read_bytes()
    names = re.findall(rf"(?m)^from ({module.partition('.')[0]}\.[\w.]+) import", text.decode())
    return text, list(dict.fromkeys(names))


@functools.cache
def _say(message: str) -> None:
    """Warn of each thing once."""
    _log.warning(message)
