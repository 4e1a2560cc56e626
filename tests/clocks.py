"""A clock that tests can stop a search with."""


class Clock:
    """It stands still but for one jump, or one Ctrl-C, at the chosen look."""

    def __init__(self, at, jump):
        self.looks, self._at, self._jump = 0, at, jump

    def monotonic(self):
        self.looks += 1
        if self.looks == self._at and self._jump is None:
            raise KeyboardInterrupt
        return self._jump or 0 if self.looks >= self._at else 0
