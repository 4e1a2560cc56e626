"""Ctrl-C ends the command within a second, whatever it is doing, unless that would lose a placement.

Python raises KeyboardInterrupt only between bytecodes, so a long native call delays it, and it is lost if it lands
in a callback from LLVM. A thread therefore hears the signal too, and ends the process if nothing else has.
"""

from __future__ import annotations

import os
import signal
import socket
import sys
import threading
import time
from contextlib import suppress

from opuntia.base import hooks
from opuntia.cli import terminal

EXIT_CODE = 130
_GRACE = 0.8  # seconds in which the command may end by itself

_pressed, _lost, _held, _announced = (threading.Event() for _ in range(4))


def install() -> None:
    if signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        return  # a job in the background, which is meant to ignore it
    ear, mouth = socket.socketpair()  # on Windows a signal can be written only to a socket
    mouth.setblocking(False)
    signal.signal(signal.SIGINT, _raise)
    signal.set_wakeup_fd(mouth.detach(), warn_on_full_buffer=False)
    sys.unraisablehook, hooks.holds_plan = _notice_loss, spare
    threading.Thread(target=_watch, args=(ear,), daemon=True).start()


def pressed() -> bool:
    return _pressed.is_set()


def spare() -> None:
    """There is a placement to hand over: only a second Ctrl-C may cut that short."""
    _held.set()


def announce(message: str = "Interrupted.") -> None:
    if not _announced.is_set():
        _announced.set()
        terminal.say(message)


def finish(code: int) -> None:
    """The command is over. Leave without waiting for the threads that a time limit or Ctrl-C made it abandon."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if pressed():
        _leave()
    if any(thread.name.startswith("opuntia-") for thread in threading.enumerate()):
        for stream in (sys.stdout, sys.stderr):
            with suppress(OSError, AttributeError):
                stream.flush()
        os._exit(code)


def _raise(number: int, frame: object) -> None:
    _pressed.set()
    raise KeyboardInterrupt


def _notice_loss(unraisable: sys.UnraisableHookArgs) -> None:
    if not pressed():
        sys.__unraisablehook__(unraisable)
    elif isinstance(unraisable.exc_value, KeyboardInterrupt):
        _lost.set()


def _watch(ear: socket.socket) -> None:
    while ear.recv(1) != bytes([signal.SIGINT]):
        pass
    _pressed.set()
    ear.settimeout(0.02)
    deadline, more = time.monotonic() + _GRACE, 0
    while (is_early := time.monotonic() < deadline) or (_held.is_set() and more < 1):
        if not is_early:
            announce("Interrupted. Handing over the best placement so far; another Ctrl-C gives it up.")
        if _lost.is_set():
            _lost.clear()
            more -= 1
            signal.raise_signal(signal.SIGINT)
        with suppress(TimeoutError):
            more += ear.recv(1) == bytes([signal.SIGINT])
    _leave()


def _leave() -> None:
    try:
        if staging := sys.modules.get("opuntia.report.staging"):
            staging.discard_all()
        terminal.close_display()
        announce()
    finally:
        os._exit(EXIT_CODE)
