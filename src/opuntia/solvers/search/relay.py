"""Read a descent's reports in step with one's own work, whether or not a second thread runs it ahead.

The reader sees only the reports up to the steps that it has done itself. So what it does next never depends on how
far ahead the descent has got, and the answer is the same with one thread and with two.
"""

from __future__ import annotations

import queue
import threading
from collections.abc import Iterable

from opuntia.base.watch import Watch
from opuntia.solvers.search.rule import NEVER, Report

_WORTH_A_THREAD = 10**8  # steps


class Relay:
    """`watch` is the descent's own."""

    def __init__(self, reports: Iterable[Report], watch: Watch, threads: int) -> None:
        self._reports, self._watch, self._threads = iter(reports), watch, threads
        self._ready: queue.SimpleQueue[Report | BaseException] = queue.SimpleQueue()
        self._thread: threading.Thread | None = None
        self.newest: Report | None = None  # however far ahead: for when time has run out
        self._read: Report | None = None

    def at(self, steps: int, reader: Watch) -> Report:
        """The first report after so many steps, or early on, the first that is newly stalled."""
        while self._read is None or self._read.steps < steps:
            was_stalled = self._read is not None and self._read.stalled
            self._read = self._next(reader)
            if self._read.stalled and not was_stalled and steps < _WORTH_A_THREAD:
                break
        if self._thread is None and self._threads > 1 and _WORTH_A_THREAD <= self._read.steps < NEVER:
            self._thread = threading.Thread(target=self._run_ahead, name="opuntia-descent")
            self._thread.start()
        return self._read

    def close(self) -> None:
        """The thread is not waited for: it ends by itself at its next look at the clock."""
        self._watch.interrupted = True

    def _next(self, reader: Watch) -> Report:
        while self._thread is not None:
            reader.check()
            try:
                report = self._ready.get(timeout=0.05)
            except queue.Empty:
                continue
            if isinstance(report, BaseException):
                raise report
            return report
        reader.check()
        self.newest = next(self._reports)
        return self.newest

    def _run_ahead(self) -> None:
        try:
            for report in self._reports:
                self.newest = report
                self._ready.put(report)
                self._watch.check()
        except Exception as error:
            self._ready.put(error)
