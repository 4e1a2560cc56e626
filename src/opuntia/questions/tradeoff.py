"""What a shorter longest trip costs in the mean."""

from __future__ import annotations

from dataclasses import replace

from opuntia.base.shares import REACHED
from opuntia.base.watch import Progress
from opuntia.errors import InputError, Interrupted
from opuntia.model.matrix import Matrix
from opuntia.model.network import Network
from opuntia.model.question import BySite, is_whole
from opuntia.model.solution import Solution
from opuntia.questions.facilities import with_facilities
from opuntia.questions.posing.options import Locations, Options, Sites, Travel, checked_k
from opuntia.questions.solving import mixed, passed


@with_facilities
def tradeoff(
    network: Network | Matrix,
    k: int | None,
    steps: int = 6,
    *,
    sites: Sites = "vertices",
    existing: Locations = (),
    time_limit: float | None = None,
    progress: Progress | None = None,
    travel: Travel | None = None,
    gap: float = 0,
    threads: int | None = None,
    capacity: BySite | None = None,
    budget: float | None = None,
    price: BySite | None = None,
    close: int = 0,
    split: bool = False,
) -> list[Solution]:
    """At most `steps` plans, from the least longest trip to the least mean. None is beaten on both by another.

    Each is what `solve` gives for the mean with some `longest`. `time_limit` is for them all.

    >>> path = Network.from_arrays([0, 1, 2, 3], [1, 2, 3, 4], [1, 1, 1, 1], [6, 1, 1, 1, 1])
    >>> [(plan.cost, plan.mean) for plan in tradeoff(path, 1)]
    [(2.0, 1.6), (3.0, 1.2), (4.0, 1.0)]
    """
    options = Options.among({**locals(), "goal": "mean"})
    if not is_whole(steps) or steps < 2:
        raise InputError(f"steps is {steps!r}. Give a whole number that is 2 or more: one for each end.")
    driver, plans = mixed(network, options), list[Solution]()
    asked = replace(driver.asked, k=checked_k(k, options, bool(driver.sites.built)))

    def add(longest: float | None) -> Solution:
        if driver.watch.interrupted:
            raise KeyboardInterrupt
        plans.append(passed(driver, driver.best(replace(asked, longest=longest), 1 / max(steps - len(plans), 1))))
        return plans[-1]

    try:
        # Each is a stretch of longest trips in which no plan is known, with the plans at its ends.
        unknown = [(add(driver.least_longest(asked, 1 / steps)), last := add(None), float(last.cost))]
        for _ in range(2 * steps):
            if len(_unbeaten(plans)) >= steps or not unknown or (driver.watch.expired and len(plans) >= 2):
                break
            unknown.sort(key=lambda part: (part[2] - part[0].cost) * (part[0].mean - part[1].mean))
            fair, short, end = unknown.pop()
            start = max(float(fair.cost), fair.asked.longest or 0)
            if end > start * (1 + 1e-6) and fair.mean > short.mean * REACHED:
                found = add(start + 0.4 * (end - start))
                unknown += [(fair, found, float(found.cost)), (found, short, end)]
    except KeyboardInterrupt:
        if not plans:
            raise
        driver.watch.interrupted = True
    if driver.watch.interrupted:
        raise Interrupted(*_unbeaten(plans))
    return _unbeaten(plans)


def _unbeaten(plans: list[Solution]) -> list[Solution]:
    kept: list[Solution] = []
    for plan in sorted(plans, key=lambda plan: (plan.cost, plan.mean)):
        if not kept or plan.mean * REACHED < kept[-1].mean:
            kept.append(plan)
    return kept
