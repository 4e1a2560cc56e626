"""The `opuntia` command. No module here imports NumPy or Numba until a command runs, so that `--help` is quick."""

from __future__ import annotations

import gc
import sys
from collections.abc import Sequence

from opuntia.cli import interrupt, terminal
from opuntia.errors import InfeasibleError, OpuntiaError

BAD_INPUT, INFEASIBLE = 2, 3


def main() -> int:
    """Run the command as a process of its own."""
    # The imports make many objects and little garbage. Searching them, now and at exit, is a fifth of a small run.
    gc.set_threshold(200_000)
    terminal.prepare_streams()
    interrupt.install()
    code = run()
    interrupt.finish(code)
    gc.freeze()
    return code


def run(arguments: Sequence[str] | None = None) -> int:
    """Run one command and give its exit code."""
    try:
        with terminal.showing_notes():
            from opuntia.cli.app import dispatch

            dispatch(sys.argv[1:] if arguments is None else list(arguments))
    except BaseException as error:
        return _exit_code(error)
    return 0


def _exit_code(error: BaseException) -> int:
    # A library that is cut short may raise anything at all.
    if interrupt.pressed() or isinstance(error, KeyboardInterrupt) or getattr(error, "code", 0) == interrupt.EXIT_CODE:
        interrupt.announce()
        return interrupt.EXIT_CODE
    if isinstance(error, SystemExit):
        return int(error.code or 0)
    if isinstance(error, InfeasibleError):
        terminal.say(f"Infeasible: {error}")
        return INFEASIBLE
    if isinstance(error, OpuntiaError):
        terminal.say(f"Error: {error}")
        return BAD_INPUT
    if isinstance(error, MemoryError):
        terminal.say("Error: out of memory. Close other programs, or use a machine with more.")
        return 1
    raise error
