"""Which sites reach which clients at a cost, as lists for clients and as bits for sites."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Indices, Places, places
from opuntia.base.bits import BITS
from opuntia.base.jit import jitable, kernel
from opuntia.base.watch import Watch
from opuntia.solvers.trips.table import Table

_SORTED = 2**14  # trips at once, which stay in the cache


class Balls(NamedTuple):
    """Client i is reached by `near.member[near.start[i]:end[i]]`, nearest first.

    The ball of site s is the `bits` of the `word`s from `start[s]` to `start[s + 1]`. Where neighbours have near
    numbers those are few. `home` is a site's nearest client.
    """

    near: Table
    end: Indices
    start: Indices
    word: Places
    bits: Indices
    home: Places


def balls_of(table: Table, clients: int, watch: Watch) -> Balls:
    """At the limit of the table, whose rows are sites."""
    sites, words, near = len(table.start) - 1, clients // BITS + 1, table.transposed(clients)
    for first in range(0, clients, step := min(_SORTED * clients // (len(near.trip) + 1), _SORTED) + 1):
        start = near.start[first : first + step + 1]
        client = np.repeat(np.arange(len(start) - 1, dtype=np.uint16), np.diff(start))
        member, trip = near.member[start[0] : start[-1]], near.trip[start[0] : start[-1]]
        order = trip.argsort()
        order = order[client[order].argsort(kind="stable")]
        member[:], trip[:] = member[order], trip[order]
        watch.check()
    size = min(len(table.trip), sites * words)
    start, bits = np.zeros(sites + 1, np.int64), np.zeros(size, np.int64)
    balls = Balls(near, near.start[1:].copy(), start, places(size), bits, places(sites))
    _fill(table, balls, np.zeros(words, np.int64))
    watch.spend(looks=30 * len(table.trip))
    return balls


@jitable
def block_of(balls: Balls, site: int, client: int) -> int:
    """Where the site has the client's word, or -1."""
    for block in range(balls.start[site], balls.start[site + 1]):
        if balls.word[block] == client // BITS:
            return block
    return -1


@kernel
def _fill(table: Table, balls: Balls, slot: Indices) -> None:
    size = 0
    for site in range(len(balls.home)):
        least = np.inf
        for at in range(table.start[site], table.start[site + 1]):
            client = table.member[at]
            word = client // BITS
            if slot[word] <= balls.start[site]:
                balls.word[size] = word
                slot[word] = size = size + 1
            balls.bits[slot[word] - 1] |= 1 << client % BITS
            if table.trip[at] < least:
                least, balls.home[site] = table.trip[at], client
        balls.start[site + 1] = size


@kernel
def resize(balls: Balls, cost: float) -> int:
    """Returns how many trips came or went."""
    near, changes = balls.near, 0
    for client in range(len(balls.end)):
        old = end = balls.end[client]
        while end > near.start[client] and near.trip[end - 1] > cost:
            end -= 1
        while end < near.start[client + 1] and near.trip[end] <= cost:
            end += 1
        for at in range(min(old, end), max(old, end)):
            balls.bits[block_of(balls, near.member[at], client)] ^= 1 << client % BITS
        balls.end[client], changes = end, changes + abs(end - old)
    return changes


@kernel
def longest(balls: Balls, site: Places) -> float:
    """The longest trip, if each client goes to its `site`."""
    near, most = balls.near, 0.0
    for client in range(len(site)):
        at = balls.end[client] - 1
        while near.trip[at] > most and near.member[at] != site[client]:
            at -= 1
        most = max(most, near.trip[at])
    return most
