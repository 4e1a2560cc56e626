"""What a test says when it has no cover to show."""

import enum


class Verdict(enum.Enum):
    IMPOSSIBLE = enum.auto()
    UNDECIDED = enum.auto()
