"""Guided local search (Voudouris and Tsang) for centers that take everyone at one cost.

A *fault* is a client out of reach or a center over capacity, and each has a penalty. A trial moves one center, rehouses
the clients that it leaves, and relieves the centers that have too much. It stands unless the penalties have grown.
When trials have long gained nothing, the penalties of the faults that remain are raised.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Indices, Places, Values, places
from opuntia.base.bits import BITS
from opuntia.base.jit import jitable, kernel, shared, wide
from opuntia.base.watch import Watch
from opuntia.solvers.capacitated.balls import Balls, longest, resize
from opuntia.solvers.capacitated.loads import (
    STEPS,
    TRIAL,
    UNMOVED,
    Chains,
    Loads,
    commit,
    drain,
    exchange,
    give,
    is_stirred,
    owed,
    undo,
)
from opuntia.solvers.capacitated.neighbourhood import below, client_of, propose, uniform
from opuntia.solvers.capacitated.relocation import Coverage, coverage_lost, follow, list_faults, mark, recount, stand

_PERIOD = 30  # trials without gain before penalties rise: fewer leave a trap sooner, more search it better
_RISE = 0.1  # of a first penalty: more is quicker and coarser
_FADING = 0.002  # of what penalties have gained, at each rise: more forgets what is hard, less never lets go
_FLAT = 0.3  # mean clients that any overload counts extra: more gathers it on few centers
_CROWD = 12  # clients to a center from which chains are worth their time


class _Search(NamedTuple):
    seed: Indices
    in_vain: Indices  # trials since the last gain
    heaviest: float  # client, or 0 if all weigh alike, so that no exchange can change a load
    has_chains: bool


class Packing:
    """Centers start at `sites`, of which the first `built` stay. An `owner` of -1 leaves a client's center open."""

    def __init__(
        self, balls: Balls, weight: Values, room: Values, built: int, sites: Places, owner: Places, seed: int = 0
    ) -> None:
        n, k, words, unit = len(weight), len(sites), len(weight) // BITS + 1, 2.0 ** np.round(np.log2(weight.mean()))
        weight, self._balls, self.sites, self.owner = weight / unit, balls, sites.copy(), owner.copy()
        self._loads = Loads(
            weight=weight,
            owner=self.owner,
            site=self.sites,
            free=np.zeros(k),
            penalty=np.ones(k),
            ball=_longs(words * k),
            own=_longs(words * k),
            was=np.full(n, UNMOVED, np.int32),
            moved=places(n),
            changed=_longs(words),
            counters=_longs(3),
            flat=_FLAT,
            lightest=float(weight.min()),
        )
        self._chains = Chains(queue=places(k), parent=places(k), common=_longs(k), stuck=_longs(k) - 1)
        once, twice, fresh = _longs(words), _longs(words), _longs(words)
        self._cover = Coverage(room / unit, places(len(room)), np.ones(n), once, twice, fresh, places(n + k), built)
        self._cover.is_taken[sites] = 1
        heaviest = float(weight.max()) if weight.max() > weight.min() else 0.0
        self._search = _Search(_longs(1) + seed, _longs(1), heaviest, has_chains=n > _CROWD * k)

    def run(self, cost: float, steps: float, watch: Watch) -> float:
        """The longest trip once everyone has a place within `cost`. Infinity if the steps run out first."""
        watch.check()
        self._loads.counters[STEPS] = 30 * resize(self._balls, cost) + 20 * len(self.owner) + 30_000
        fits = _pack(self._balls, self._loads, self._chains, self._cover, self._search, int(steps))
        watch.spend(looks=int(self._loads.counters[STEPS]))
        return longest(self._balls, self.sites[self.owner]) if fits else np.inf


def _longs(size: int) -> Indices:
    return np.zeros(size, np.int64)


@kernel
def _pack(balls: Balls, loads: Loads, chains: Chains, cover: Coverage, search: _Search, steps: int) -> bool:
    """Whether no fault is left."""
    recount(balls, loads, cover)
    steps += loads.counters[STEPS]
    while True:
        for word in range(len(loads.changed)):  # under new penalties, any center may be relieved
            loads.changed[word] = loads.counters[TRIAL]
        overload = _relieve(balls, loads, chains, search)
        commit(loads)
        faults = list_faults(loads, cover)
        while True:
            if not faults or loads.counters[STEPS] > steps:
                return not faults
            search.in_vain[0] += 1
            if search.in_vain[0] > _PERIOD:
                break
            center, site = propose(balls, loads, search.seed, cover.faults[below(search.seed, faults)])
            loads.counters[STEPS] += 80
            after = _try(balls, loads, chains, cover, search, center, site, overload) if center >= 0 else -1.0
            if after >= 0:
                faults, overload = list_faults(loads, cover), after
        _raise_penalties(loads, cover, search, faults)


@jitable
def _try(
    balls: Balls, loads: Loads, chains: Chains, cover: Coverage, search: _Search, center: int, site: int, before: float
) -> float:
    """The penalties for overload if the trial stands, and else -1. A center that cannot move takes one more client."""
    old, lost = wide(loads.site[center]), 0.0
    if center >= cover.built and not cover.is_taken[site]:
        lost = coverage_lost(balls, loads, cover, center, site, before)
        if lost > before:
            return -1.0
        stand(balls, loads, cover, center, site)
        follow(balls, loads, cover, center, old)
    else:
        client, site = client_of(balls, search.seed, old), old
        if client < 0 or not search.heaviest:
            return -1.0
        give(loads, client, center)
    after = _relieve(balls, loads, chains, search)
    if after + lost > before + 1e-9:
        undo(loads)
        stand(balls, loads, cover, center, old)
        return -1.0
    if after + lost < before - 1e-9:
        search.in_vain[0] = 0
    commit(loads)
    mark(balls, loads, cover, old)
    mark(balls, loads, cover, site)
    return after


@shared
def _relieve(balls: Balls, loads: Loads, chains: Chains, search: _Search) -> float:
    """Returns the penalties of the centers, once none can be relieved."""
    k, center, rested, penalties = len(loads.site), 0, 0, 0.0
    while rested < k:
        if loads.free[center] < 0 and _is_eased(balls, loads, chains, search, center):
            rested, penalties = 0, 0.0
        else:
            rested, penalties = rested + 1, penalties + owed(loads, center, 0.0)
            center = center + 1 if center + 1 < k else 0
        loads.counters[STEPS] += 2
    return penalties


@jitable
def _is_eased(balls: Balls, loads: Loads, chains: Chains, search: _Search, center: int) -> bool:
    """By a chain, or failing that by an exchange."""
    may_drain = search.has_chains and chains.stuck[center] != loads.counters[TRIAL]
    if may_drain and drain(balls, loads, center, chains):
        return True
    is_slight = not search.has_chains or -loads.free[center] < search.heaviest
    return is_slight and is_stirred(balls, loads, center) and exchange(balls, loads, center, chains.common)


@jitable
def _raise_penalties(loads: Loads, cover: Coverage, search: _Search, faults: int) -> None:
    """All fade too, but only now and then, and so much the more."""
    search.in_vain[0] = 0
    for at in range(faults):
        fault = cover.faults[at]
        if fault >= 0:
            cover.penalty[fault] += _RISE
        else:
            loads.penalty[~fault] += _RISE
    if uniform(search.seed) < 1 / 32:
        for client in range(len(cover.penalty)):
            cover.penalty[client] -= 32 * _FADING * (cover.penalty[client] - 1)
        for center in range(len(loads.penalty)):
            loads.penalty[center] -= 32 * _FADING * (loads.penalty[center] - 1)
        loads.counters[STEPS] += len(cover.penalty) // 2
