"""The two streams: results go to standard output, and everything else to standard error."""

from __future__ import annotations

import errno
import io
import logging
import os
import stat
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, TextIO

from opuntia.base.wording import folded, printable
from opuntia.errors import InputError, InputNote, InputWarning

if TYPE_CHECKING:
    from rich.progress import Progress

display: Progress | None = None  # the progress bar, while one is showing
is_quiet = is_verbose = False
_noted: set[str] = set()


def prepare_streams() -> None:
    """Spell out what the terminal's encoding lacks, rather than fail on it."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def emit(text: str) -> None:
    """Print a result. A reader that has seen enough, such as `head`, is no error."""
    try:
        print(text, flush=True)
    except OSError as error:
        _abandon(sys.stdout)
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # the second is a closed pipe on Windows
            raise InputError(f"Cannot write the result: {error.strerror}. Send it elsewhere.") from error


def say(text: str) -> None:
    text = "\n".join(map(printable, text.split("\n")))
    try:
        if bar := display:
            bar.console.out(text, highlight=False)
        elif sys.stderr is not None:
            print(text, file=sys.stderr, flush=True)
    except OSError:
        _abandon(sys.stderr)


def set_level(quiet: bool, verbose: bool) -> None:
    global is_quiet, is_verbose
    if quiet and verbose:
        raise InputError("--quiet and --verbose ask for opposite things. Give only one of them.")
    is_quiet, is_verbose = quiet, verbose


def tell(text: str) -> None:
    """Say what is no warning."""
    if not is_quiet:
        say(text)


def warn(text: str) -> None:
    if text not in _noted:
        _noted.add(text)
        say(f"Warning: {text}")


def note(*notes: str) -> None:
    """Those that came as warnings are not said again."""
    for text in shown([text for text in notes if text not in _noted]):
        _noted.add(text)
        tell(f"Note: {text}")


def shown(notes: Sequence[str]) -> list[str]:
    return list(notes) if is_verbose else folded(notes, "--verbose")


def close_display() -> None:
    global display
    bar, display = display, None
    if bar is not None:
        bar.stop()


def has_shown_notes() -> bool:
    """Whether the results can do without the notes. A file that is saved from a terminal would otherwise lose them."""
    with suppress(OSError, AttributeError):
        return not (sys.stderr.isatty() and stat.S_ISREG(os.fstat(sys.stdout.fileno()).st_mode))
    return True


@contextmanager
def showing_notes() -> Iterator[None]:
    """Show the library's warnings and log, each once, without Python's trappings."""
    logger, handler = logging.getLogger("opuntia"), _Sayer(logging.INFO)
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    _noted.clear()
    set_level(False, False)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = lambda text, *_, **__: (note if isinstance(text, InputNote) else warn)(str(text))
            yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


class _Sayer(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        (say if record.levelno >= logging.WARNING else tell)(record.getMessage())


def _abandon(stream: TextIO) -> None:
    """Otherwise Python would try what is left in the buffer again at exit, and complain."""
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
