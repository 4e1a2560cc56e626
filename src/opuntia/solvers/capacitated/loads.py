"""Ejection chains (Glover) and exchanges, which take weight off a center that has too much."""

from __future__ import annotations

from typing import NamedTuple

from opuntia.base.arrays import Indices, Places, Values
from opuntia.base.bits import BITS, lowest
from opuntia.base.jit import jitable, shared, wide
from opuntia.solvers.capacitated.balls import Balls

MOVED, STEPS, TRIAL = range(3)  # in `Loads.counters`: the clients that this trial has moved, the work, and the trials
UNMOVED = -2
_ENDS = 12  # centers with room that no chain could use, after which a search gives up


class Loads(NamedTuple):
    """Who goes where, and what it takes to undo the present trial."""

    weight: Values  # by client
    owner: Places  # a center that reaches it, or -1 if none does
    site: Places  # by center
    free: Values  # its room less its load, which may be negative
    penalty: Values  # for each unit of weight too much, and for `flat` more
    ball: Indices  # the clients that a center reaches, as bits, at `word * centers + center`
    own: Indices  # those that it has
    was: Places  # by client: its owner before this trial, or UNMOVED
    moved: Places
    changed: Indices  # by word: the last trial that touched it
    counters: Indices
    flat: float
    lightest: float


class Chains(NamedTuple):
    """A search from center to center. `parent` is -1 where it has not been, `stuck` the last trial it failed in."""

    queue: Places
    parent: Places
    common: Indices
    stuck: Indices


@jitable
def owed(loads: Loads, center: int, more: float) -> float:
    """What the center would pay with so much more weight."""
    over = more - loads.free[center]
    return loads.penalty[center] * (over + loads.flat) if over > 0 else 0.0


@jitable
def give(loads: Loads, client: int, center: int) -> None:
    old, row, bit = loads.owner[client], client // BITS * len(loads.site), 1 << client % BITS
    if loads.was[client] == UNMOVED:
        loads.was[client], loads.moved[loads.counters[MOVED]] = old, client
        loads.counters[MOVED] += 1
    if old >= 0:
        loads.own[row + old] ^= bit
        loads.free[old] += loads.weight[client]
    if center >= 0:
        loads.own[row + center] ^= bit
        loads.free[center] -= loads.weight[client]
    loads.owner[client], loads.changed[client // BITS] = center, loads.counters[TRIAL]


@jitable
def commit(loads: Loads) -> None:
    """End the trial, and keep what it did."""
    for at in range(loads.counters[MOVED]):
        loads.was[loads.moved[at]] = UNMOVED
    loads.counters[STEPS] += 4 * loads.counters[MOVED]
    loads.counters[MOVED], loads.counters[TRIAL] = 0, loads.counters[TRIAL] + 1


@jitable
def undo(loads: Loads) -> None:
    for at in range(loads.counters[MOVED]):
        give(loads, wide(loads.moved[at]), wide(loads.was[loads.moved[at]]))
    commit(loads)


@shared
def rehouse(loads: Loads, client: int) -> None:
    """To the center in reach that it costs least, and of those to the emptiest."""
    k, best, least, weight = len(loads.site), -1, 0.0, loads.weight[client]
    row, bit = client // BITS * k, 1 << client % BITS
    for center in range(k):
        if loads.ball[row + center] & bit:
            cost = owed(loads, center, weight) - owed(loads, center, 0.0)
            if best < 0 or cost < least or (cost == least and loads.free[center] > loads.free[best]):
                best, least = center, cost
    give(loads, client, best)
    loads.counters[STEPS] += 20 + k // 2


@shared
def meet(balls: Balls, loads: Loads, center: int, common: Indices) -> None:
    """Make `common` other than 0 for each center that reaches a client of this one."""
    k, site = len(loads.site), loads.site[center]
    for other in range(k):
        common[other] = 0
    for block in range(balls.start[site], balls.start[site + 1]):
        row = balls.word[block] * k
        bits = loads.own[row + center]
        if bits:
            for other in range(k):
                common[other] |= bits & loads.ball[row + other]
            loads.counters[STEPS] += 5 + k // 2
    common[center] = 0
    loads.counters[STEPS] += 30 + k


@jitable
def is_stirred(balls: Balls, loads: Loads, center: int) -> bool:
    """Whether this trial has changed anything near the center."""
    for block in range(balls.start[loads.site[center]], balls.start[loads.site[center] + 1]):
        if loads.changed[balls.word[block]] == loads.counters[TRIAL]:
            return True
    return False


@shared
def exchange(balls: Balls, loads: Loads, center: int, common: Indices) -> bool:
    """Hand one client over, or swap it for a lighter one, where that saves most. Whether anything saves."""
    k, site, now = len(loads.site), loads.site[center], owed(loads, center, 0.0)
    best, leaving, coming, partner = -1e-9 * now, -1, -1, -1
    meet(balls, loads, center, common)
    for other in range(k):
        if not common[other] or (loads.free[other] <= 0 and loads.penalty[other] >= loads.penalty[center]):
            continue
        before = now + owed(loads, other, 0.0)
        for block in range(balls.start[site], balls.start[site + 1]):
            bits = loads.own[balls.word[block] * k + center] & loads.ball[balls.word[block] * k + other]
            while bits:
                client, bits = balls.word[block] * BITS + lowest(bits), bits & bits - 1
                weight = loads.weight[client]
                change = owed(loads, center, -weight) + owed(loads, other, weight) - before
                if change < best:
                    best, leaving, coming, partner = change, client, -1, other
                for back in range(balls.start[site], balls.start[site + 1]):
                    theirs = loads.own[balls.word[back] * k + other] & balls.bits[back]
                    loads.counters[STEPS] += 8
                    while theirs:
                        second, theirs = balls.word[back] * BITS + lowest(theirs), theirs & theirs - 1
                        net = weight - loads.weight[second]
                        change = owed(loads, center, -net) + owed(loads, other, net) - before
                        if net > 0 and change < best:
                            best, leaving, coming, partner = change, client, second, other
                        loads.counters[STEPS] += 6
    if leaving >= 0:
        give(loads, leaving, partner)
    if coming >= 0:
        give(loads, coming, center)
    return leaving >= 0


@shared
def drain(balls: Balls, loads: Loads, center: int, chains: Chains) -> bool:
    """Pass clients along a chain of centers to one with room. Whether this center lost any.

    The far end is filled first, so no center gets too much. With equal weights this is an augmenting path.
    """
    (queue, parent, common, stuck), k, done, size, ends = chains, len(loads.site), 0, 1, 0
    for other in range(k):
        parent[other] = other if stuck[other] == loads.counters[TRIAL] else -1
    queue[0] = parent[center] = center
    while done < size and ends < _ENDS:
        meet(balls, loads, wide(queue[done]), common)
        for other in range(k):
            if common[other] and parent[other] < 0:
                queue[size], parent[other] = other, queue[done]
                size, ends = size + 1, ends + (loads.free[other] >= loads.lightest)
                taker, wanted = other, -loads.free[center]
                while taker != center and wanted > 0 and loads.free[taker] >= loads.lightest:
                    wanted = min(wanted, _pass(balls, loads, wide(parent[taker]), taker, wanted))
                    taker = parent[taker]
                if taker == center and wanted > 0:
                    return True
        done += 1
    for at in range(0 if ends else size):
        stuck[queue[at]] = loads.counters[TRIAL]
    return False


@jitable
def _pass(balls: Balls, loads: Loads, giver: int, taker: int, wanted: float) -> float:
    k, site, passed = len(loads.site), loads.site[giver], 0.0
    for block in range(balls.start[site], balls.start[site + 1]):
        bits = loads.own[balls.word[block] * k + giver] & loads.ball[balls.word[block] * k + taker]
        loads.counters[STEPS] += 2
        while bits:
            client, bits = balls.word[block] * BITS + lowest(bits), bits & bits - 1
            loads.counters[STEPS] += 8
            if loads.weight[client] <= loads.free[taker]:
                give(loads, client, taker)
                passed += loads.weight[client]
                if passed >= wanted or loads.free[taker] < loads.lightest:
                    return passed
    return passed
