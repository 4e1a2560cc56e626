"""What Opuntia raises and warns."""

from __future__ import annotations

from typing import Any


class OpuntiaError(Exception):
    """The base of every error that Opuntia raises on purpose."""


class InputError(OpuntiaError, ValueError):
    """The input or the question is at fault. The message names the place, the cause and the remedy."""


class InfeasibleError(OpuntiaError):
    """No placement answers the question. The message says what would."""


class InputWarning(UserWarning):
    """The input is usable but may hold a typo. The same text is kept in `Network.notes`."""


class InputNote(InputWarning):
    """What was done with a list of places, which has no `notes` to keep it in. It suggests no mistake."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a search. `solution` is the best `Solution` found until then.

    From `curve`, `solutions` has one for each k that had a placement, and `solution` is the last of them.
    """

    def __init__(self, *solutions: Any) -> None:
        super().__init__(*solutions)
        self.solutions, self.solution = solutions, solutions[-1]
