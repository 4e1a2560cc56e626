"""The command compile."""

from __future__ import annotations

from typing import Annotated

import typer

from opuntia.cli import terminal


def compile(
    threads: Annotated[int | None, typer.Option(metavar="N", min=1, hidden=True)] = None,  # it takes one core anyway
) -> None:
    """Compile now, so that no question has to wait for it.

    Run it when you build a container, or before an install becomes read-only. NUMBA_CACHE_DIR chooses the folder.
    """
    from opuntia.questions.rehearsal import compile_all

    compile_all()
    terminal.emit("All kernels are compiled and cached.")
