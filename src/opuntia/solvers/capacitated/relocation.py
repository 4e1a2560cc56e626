"""The relocation of one center, with the clients' coverage kept up to date, so that a trial costs only its balls."""

from __future__ import annotations

from typing import NamedTuple

from opuntia.base.arrays import Indices, Places, Values
from opuntia.base.bits import BITS, FULL, lowest
from opuntia.base.jit import jitable, shared, wide
from opuntia.solvers.capacitated.balls import Balls
from opuntia.solvers.capacitated.loads import STEPS, TRIAL, Loads, give, rehouse


class Coverage(NamedTuple):
    """The first `built` centers never move."""

    room: Values  # by site
    is_taken: Places
    penalty: Values  # by client, while no center reaches it
    once: Indices  # the clients that some center reaches, as bits
    twice: Indices  # those that two do
    fresh: Indices  # the ball of a site that is being tried
    faults: Places  # the clients out of reach, and as `~center` the centers with too much
    built: int


@shared
def recount(balls: Balls, loads: Loads, cover: Coverage) -> None:
    """From the sites and owners alone, since the cost may have changed and sums drift."""
    k = len(loads.site)
    for at in range(len(loads.ball)):
        loads.ball[at] = loads.own[at] = 0
    for word in range(len(cover.once)):
        cover.once[word] = cover.twice[word] = 0
    for center in range(k):
        stand(balls, loads, cover, center, wide(loads.site[center]))
        loads.free[center] = cover.room[loads.site[center]]
    for center in range(k):
        mark(balls, loads, cover, wide(loads.site[center]))
    for client in range(len(loads.owner)):
        center, loads.owner[client] = wide(loads.owner[client]), -1
        if center >= 0 and loads.ball[client // BITS * k + center] >> client % BITS & 1:
            give(loads, client, center)
    for client in range(len(loads.owner)):
        if loads.owner[client] < 0:
            rehouse(loads, client)


@shared
def stand(balls: Balls, loads: Loads, cover: Coverage, center: int, site: int) -> None:
    """Put the center on the site. Its clients are left to `follow`."""
    k, old = len(loads.site), loads.site[center]
    for block in range(balls.start[old], balls.start[old + 1]):
        loads.ball[balls.word[block] * k + center] = 0
    for block in range(balls.start[site], balls.start[site + 1]):
        loads.ball[balls.word[block] * k + center], loads.changed[balls.word[block]] = (
            balls.bits[block],
            loads.counters[TRIAL],
        )
    loads.free[center] += cover.room[site] - cover.room[old]
    cover.is_taken[old] = 0
    cover.is_taken[site], loads.site[center] = 1, site
    loads.counters[STEPS] += 20 + 3 * (balls.start[site + 1] - balls.start[site])


@shared
def mark(balls: Balls, loads: Loads, cover: Coverage, site: int) -> None:
    """Count again how often the clients around the site are reached."""
    k = len(loads.site)
    for block in range(balls.start[site], balls.start[site + 1]):
        word, once, twice = balls.word[block], 0, 0
        for center in range(k):
            twice |= once & loads.ball[word * k + center]
            once |= loads.ball[word * k + center]
        cover.once[word], cover.twice[word] = once, twice
        loads.counters[STEPS] += 2 + k // 2


@jitable
def coverage_lost(balls: Balls, loads: Loads, cover: Coverage, center: int, site: int, enough: float) -> float:
    """How the penalties of clients out of reach would grow by this move. It stops above `enough`."""
    k, old, lost = len(loads.site), loads.site[center], 0.0
    for block in range(balls.start[site], balls.start[site + 1]):
        word = balls.word[block]
        cover.fresh[word], bits = balls.bits[block], balls.bits[block] & ~cover.once[word]
        while bits:
            lost, bits = lost - cover.penalty[word * BITS + lowest(bits)], bits & bits - 1
    for block in range(balls.start[old], balls.start[old + 1]):
        word = balls.word[block]
        bits = loads.ball[word * k + center] & ~cover.twice[word] & ~cover.fresh[word]
        while bits and lost <= enough:
            lost, bits = lost + cover.penalty[word * BITS + lowest(bits)], bits & bits - 1
    for block in range(balls.start[site], balls.start[site + 1]):
        cover.fresh[balls.word[block]] = 0
        loads.counters[STEPS] += 6
    return lost


@jitable
def follow(balls: Balls, loads: Loads, cover: Coverage, center: int, old: int) -> None:
    """Rehouse those whom the center has left, and take in those whom only it reaches."""
    k = len(loads.site)
    for turn in range(2):
        site = wide(loads.site[center]) if turn else old
        for block in range(balls.start[site], balls.start[site + 1]):
            word = balls.word[block]
            bits = ~cover.once[word] if turn else loads.own[word * k + center] & ~loads.ball[word * k + center]
            bits &= balls.bits[block]
            while bits:
                rehouse(loads, word * BITS + lowest(bits))
                bits &= bits - 1


@shared
def list_faults(loads: Loads, cover: Coverage) -> int:
    count = 0
    for word in range(len(cover.once)):
        bits = ~cover.once[word] & FULL
        while bits and word * BITS + lowest(bits) < len(loads.owner):
            cover.faults[count], count, bits = word * BITS + lowest(bits), count + 1, bits & bits - 1
    for center in range(len(loads.site)):
        if loads.free[center] < 0:
            cover.faults[count], count = ~center, count + 1
    loads.counters[STEPS] += len(cover.once) + len(loads.site) + 2 * count
    return count
