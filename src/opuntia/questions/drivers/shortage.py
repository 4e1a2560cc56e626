"""Too little room, in the user's terms: the numbers, and what would help."""

from __future__ import annotations

import math

import numpy as np

from opuntia.base.watch import Watch
from opuntia.base.wording import count, decimal, grouped, number
from opuntia.errors import InfeasibleError, OpuntiaError
from opuntia.questions.posing.remedies import remedies
from opuntia.questions.posing.sites import Sites
from opuntia.solvers.capacitated.problem import Instance


def _have(sites: Sites, k: int) -> str:
    built = sites.built
    if built == len(sites):
        return f"the {count(built, 'center')}"
    return f"{count(k, 'new center')} and {built:,} existing" if built else count(k, "center")


def require_a_site_for_each(sites: Sites, problem: Instance, cost: float, watch: Watch) -> None:
    """One that reaches the client within `cost`, and is large enough."""
    waiting = np.ones(len(sites.clients), np.bool_)
    place = "center" if problem.built == len(problem.room) else "allowed site"
    trip = problem.trips.nearest(problem.sites, watch).distance
    if trip.max() == math.inf:
        raise InfeasibleError(
            f"No {place} can serve the client {sites.client(int(trip.argmax()))!r}: it has no trip to any. Add one "
            f"there. {remedies(sites.network)}"
        )
    if trip.max() > cost:
        raise InfeasibleError(
            f"No {place} can serve the client {sites.client(int(trip.argmax()))!r} at a cost of {decimal(cost, 9)}. "
            f"The nearest is {number(trip.max())} away."
        )
    while (waiting := waiting & (problem.weight > problem.room.min())).any():
        watch.check()
        heaviest = int((problem.weight * waiting).argmax())
        trip = problem.trips.nearest(problem.sites[problem.room >= problem.weight[heaviest]], watch).distance
        waiting &= (trip > cost) | (trip == math.inf)
        if waiting[heaviest]:
            is_largest = problem.weight[heaviest] > problem.room.max()
            cause = (
                f"the largest capacity is {grouped(sites.capacity.max())}"
                if is_largest
                else f"no {place} in its reach takes so many"
            )
            raise InfeasibleError(
                f"The client {sites.client(heaviest)!r} fits nowhere: it has "
                f"{sites.counted(problem.weight[heaviest])}, and {cause}. Each client goes whole to one center. "
                "Raise a capacity, or give --split (split=True in Python)."
            )


def require_room(sites: Sites, problem: Instance, k: int) -> None:
    capacity = sites.capacity
    least, most, total = problem.fewest_by_room(), len(capacity) - problem.built, float(problem.weight.sum())
    if least <= (k := min(k, most)):
        return
    held = capacity[: problem.built].sum() + np.sort(capacity[problem.built :])[::-1][:k].sum()
    more = f"k = {least:,}" if least <= most else "more sites" if most else "more centers"
    larger = f"{grouped(total - held)} more places" if total > held else "larger capacities, since clients go whole"
    if capacity.min() == capacity.max() and total > held:
        each = total / (k + problem.built)
        larger = f"a capacity of {grouped(each if (problem.weight % 1).any() else math.ceil(each))}"
    raise InfeasibleError(
        f"There is too little room: {sites.counted(total)}, and at most {grouped(held)} places in {_have(sites, k)}. "
        f"It takes at least {more if least <= most else larger}, or {larger if least <= most else more}."
    )


def no_packing(sites: Sites, cost: float) -> InfeasibleError:
    at, higher = (f" at a cost of {decimal(cost, 9)}", ", allow a higher cost") if cost < math.inf else ("", "")
    is_fixed = sites.built == len(sites)
    where = _have(sites, 0) if is_fixed else f"centers at all {count(len(sites), 'site')}"
    return InfeasibleError(
        f"The clients, with {sites.counted(sites.people.sum())}, do not fit into {where}{at}, though these have "
        f"{grouped(sites.capacity.sum())} places: each client goes whole to one center that reaches it. Raise the "
        f"capacities{higher}, or add {'centers' if is_fixed else 'sites'}."
    )


def too_few(sites: Sites, k: int, least: int, enough: int) -> OpuntiaError:
    if least <= k:
        return OpuntiaError(
            f"Time ran out before an assignment was found that fits {_have(sites, k)}; with k = {enough:,} one does. "
            "Allow more time, more centers or larger capacities."
        )
    works = f"The smallest k that works is {enough:,}" if least == enough else f"k = {enough:,} works"
    return InfeasibleError(
        f"The clients, with {sites.counted(sites.people.sum())}, do not fit into {_have(sites, k)}: there are places "
        f"enough, but each client goes whole to one center that reaches it. {works}."
    )


def out_of_time() -> OpuntiaError:
    return OpuntiaError(
        "Time ran out before any assignment was found that fits. Allow more time, or larger capacities."
    )
