"""Clocks that tests can stop a search with."""

import highspy

from opuntia.base import jit, watch


class Clock:
    """It stands still but for one jump, or one Ctrl-C, at the chosen look."""

    def __init__(self, at, jump):
        self.looks, self._at, self._jump = 0, at, jump

    def monotonic(self):
        self.looks += 1
        if self.looks == self._at and self._jump is None:
            raise KeyboardInterrupt
        return self._jump or 0 if self.looks >= self._at else 0


class WorkClock:
    """Each call of a kernel takes a `tick`, as on a large input, and HiGHS takes all the time that it is given.

    The call with the number `ctrl_c` is interrupted.
    """

    def __init__(self, monkeypatch, tick, ctrl_c=None):
        self.seconds, self.calls, call = 0.0, 0, jit.kernel.__call__

        def timed(kernel, *args):
            self.seconds, self.calls = self.seconds + tick, self.calls + 1
            if self.calls == ctrl_c:
                raise KeyboardInterrupt
            return call(kernel, *args)

        def in_vain(highs):
            self.seconds += highs.getOptions().time_limit

        monkeypatch.setattr(jit.kernel, "__call__", timed)
        monkeypatch.setattr(jit._Compiler, "seconds", 0.0)
        monkeypatch.setattr(watch, "time", self)
        if tick:
            monkeypatch.setattr(highspy.Highs, "run", in_vain)

    def monotonic(self):
        return self.seconds
