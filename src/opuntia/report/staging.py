"""Writing whole files or none: each is made in a hidden folder beside its place, and renamed into it at the end."""

from __future__ import annotations

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_folders: set[Path] = set()


@contextmanager
def staged(path: Path) -> Iterator[Path]:
    """A scratch path with the same extension, on the same file system. What is still there afterwards is removed."""
    folder = _real(path).parent / f".opuntia-{uuid.uuid4().hex[:12]}"
    folder.mkdir()  # once: on Windows, `tempfile` tries new names without end in a folder that denies writing
    _folders.add(folder)
    try:
        yield folder / f"output{path.suffix.lower()}"
    finally:
        shutil.rmtree(folder, ignore_errors=True)
        _folders.discard(folder)


def publish(scratch: Path, path: Path) -> None:
    with scratch.open("rb+") as file:
        os.fsync(file.fileno())
    if path.exists():
        shutil.copymode(path, scratch)
    os.replace(scratch, _real(path))


def discard_all() -> None:
    """For a process that is about to end without unwinding."""
    for folder in list(_folders):
        shutil.rmtree(folder, ignore_errors=True)


def _real(path: Path) -> Path:
    """Write through a symbolic link, not over it."""
    return Path(os.path.realpath(path))
