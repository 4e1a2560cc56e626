"""Share out the time among the ks of a curve."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from opuntia.base.watch import Watch, now
from opuntia.solvers.search.bracket import Bracket
from opuntia.solvers.search.goals import LeastCost, MostServed
from opuntia.solvers.search.ground import Plan


class _Tuning(NamedTuple):
    parts: int = 3  # of the time that is left, that one k may take at its first turn
    alike: float = 1.5  # out of time, ks up to so many times as large share a plan


TUNING = _Tuning()


def in_turns(
    goal: LeastCost | MostServed, ks: Sequence[int], close: Callable[[Bracket], None], gap: float, watch: Watch
) -> Iterator[tuple[Sequence[int], Bracket]]:
    """Each k starts from the plan of the k before it. Those left open at their first turn share what time remains.

    Each is handed over at once, so that polish and checks are on the clock too, and again if it has gained.
    """

    def close_within(bracket: Bracket, part: float) -> None:
        with watch.until(min(watch.deadline, now() + part * watch.seconds_left)):
            close(bracket)

    def between(best: Plan, alike: Sequence[int], above: Bracket) -> Iterator[tuple[Sequence[int], Bracket]]:
        """Ks share the plan below them and the bound above, unless that loses a promised factor of 2 or 3."""
        (shared := Bracket(above.goal, best)).accept(above.proof)
        if not alike or shared.is_closed(1.0) or not above.is_closed(2.0) or watch.is_spent:
            yield alike, shared
            return
        (middle := Bracket(goal._replace(k=alike[half := len(alike) // 2]), best)).accept(above.proof)
        close(middle)
        yield from between(best, alike[:half], middle)
        yield [alike[half]], middle
        yield from between(middle.best, alike[half + 1 :], above)

    best, done, still_open = None, 0, []
    while done < len(ks) and not watch.interrupted:
        k = ks[done]
        close_within(bracket := Bracket(goal._replace(k=k), best), min(TUNING.parts / (len(ks) - done + 2), 1))
        best, is_late = bracket.best, watch.expired and not watch.interrupted
        if watch.deadline < math.inf and len(ks) > 1 and not bracket.is_closed(gap):
            still_open.append((k, bracket))
        yield [k], bracket
        if watch.is_spent and ks[done + 1 :]:
            yield ks[done + 1 :], Bracket(goal._replace(k=ks[-1]), best)
            return
        if alike := [more for more in ks[done + 1 :] if is_late and more <= TUNING.alike * k]:
            close(largest := Bracket(goal._replace(k=alike[-1]), best))
            yield from between(best, alike[:-1], largest)
            yield alike[-1:], largest
            best = largest.best
        done += 1 + len(alike)
    for turn, (k, bracket) in enumerate(still_open):
        if watch.expired:
            return
        before = bracket.low, bracket.high
        close_within(bracket, 1 / (len(still_open) - turn))
        if (bracket.low, bracket.high) != before:
            yield [k], bracket
