"""Why a question has no plan, in the user's terms: the limit that bites, and the least change that would do."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from opuntia.base.shares import REACHED
from opuntia.base.wording import count, decimal, number, percent
from opuntia.errors import InfeasibleError, InputError
from opuntia.model.question import Question
from opuntia.questions.posing.remedies import remedies, require_share
from opuntia.questions.posing.sums import Sums
from opuntia.solvers.sums.standing import Standing


def require_sites(sums: Sums, asked: Question, target: float | None = None, measure: float = math.inf) -> None:
    """What not even every site at once can do. `target` is a cost for `cover`, and `measure` the same for `sums`."""
    sites, trips = sums.sites, sums.least_trips
    if not len(sites) and len(trips) and _serves_all(asked):
        raise InfeasibleError("There is no site and no existing center. List at least one.")
    if asked.share is not None:
        is_reached = np.ones(len(sites.network.weight), np.bool_)
        is_reached[sites.clients] = trips < math.inf
        require_share(sites.network, is_reached, asked.share, "The allowed sites")
    if _serves_all(asked) and trips.max(initial=0) == math.inf:
        client = sites.client(int(trips.argmax()))
        if asked.backup:
            raise InfeasibleError(
                f"Fewer than {asked.backup + 1} allowed sites can serve the client {client!r}, as backup = "
                f"{asked.backup} needs. Allow more sites there, or ask for less backup. {remedies(sites.network)}"
            )
        raise InfeasibleError(
            f"No allowed site can serve the client {client!r}: it has no trip to any. Allow a site there. "
            f"{remedies(sites.network)}"
        )
    if target is not None and (least := sums.standing(asked, 0.0).bound) > measure and least < math.inf:
        least /= sites.people.sum() if asked.goal == "mean" else 1
        raise InfeasibleError(
            f"No number of centers reaches {number(target)}. With every site open it is still {number(least)}."
        )


def _serves_all(asked: Question) -> bool:
    return not asked.leaves_out or asked.longest is not None


def impossible(sums: Sums, asked: Question, eased: Mapping[str, Standing]) -> InfeasibleError:
    """`eased` has a search for the least of each limit with which the others can stay."""
    whom = "every client" if _serves_all(asked) else f"{percent(asked.share or 1, 1)} of the weight"
    limits = [f"{name} = {decimal(getattr(asked, name))}" for name in ("k", "longest", "budget") if name in eased]
    limits += [f"{name} = {getattr(asked, name)}" for name in ("close", "backup") if getattr(asked, name)]
    said = [f"No plan serves {whom} with {' and '.join(limits + ['these capacities'] * (asked.capacity is not None))}."]
    said += _causes(sums, asked)
    for name, found in eased.items():
        if found.plan is not None:
            what = {"longest": "longest trip", "budget": "budget", "k": "k"}[name]
            least = (
                f"The least {what} that can be met is" if name == "longest" else f"The smallest {what} that works is"
            )
            said.append(
                f"{least} {number(found.value)}." if found.is_closed else f"{name} = {number(found.value)} works."
            )
    if not any(found.plan is not None for found in eased.values()):
        others = (
            ["allow more sites" if len(sums.sites) > sums.sites.built else "add centers"]
            + ["close fewer"] * bool(asked.close)
            + ["ask for less backup"] * bool(asked.backup)
        )
        others += ["raise the capacities"] * (asked.capacity is not None)
        others += ["let clients be split"] * (asked.capacity is not None and not asked.split)
        first = "Easing one of these alone was not found to do. Ease several, or" if eased else "You may"
        said.append(f"{first} {', or '.join(others)}.")
    return InfeasibleError(" ".join(said))


def _causes(sums: Sums, asked: Question) -> list[str]:
    sites, trips, causes = sums.sites, sums.least_trips, []
    if asked.longest is not None and trips.max() > asked.longest * REACHED:
        causes.append(f"The client {sites.client(int(trips.argmax()))!r} has a trip of {number(trips.max())} at best.")
    if asked.capacity is None:
        return causes
    people = float(sites.people.sum()) * (1 if _serves_all(asked) else asked.share or 1)
    most = sums.limits(replace(asked, budget=None)).filled(np.argsort(-sites.capacity, kind="stable"))
    if (held := float(sites.capacity[most].sum())) < people:
        causes.append(
            f"There is too little room: {sites.counted(people)}, and at most {decimal(held)} places in "
            f"{count(len(most), 'center')}. It takes {decimal(people - held)} more places."
        )
    elif not asked.split and _serves_all(asked) and sites.people.max() > sites.capacity.max():
        causes.append(
            f"The client {sites.client(int(sites.people.argmax()))!r} has {sites.counted(sites.people.max())}, and "
            f"the largest capacity is {decimal(sites.capacity.max())}."
        )
    return causes


def unreachable(asked: Question, target: float) -> InfeasibleError:
    limits = " and ".join(name for name in asked.limits if name not in ("price", "split"))
    return InfeasibleError(
        f"No number of centers reaches {number(target)} with the {limits} given. Ask for less, or ease that."
    )


def no_cover_within() -> InputError:
    return InputError(
        "cover finds the fewest centers, and within asks how many people k centers serve. Give the trip as the "
        "cost, with a share if not everyone must be served; or use solve or curve with within."
    )
