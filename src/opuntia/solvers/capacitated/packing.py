"""A local search for centers that take everyone at one cost.

A trial moves one center, rehouses the clients that it leaves, and relieves the centers that have too much. A center
that cannot move takes one more client instead. The trial stands unless the fines have grown. Fines rise on whatever
stays wrong: clients out of reach, and centers over capacity.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Indices, Places, Values, places
from opuntia.base.bits import BITS, FULL, lowest
from opuntia.base.jit import jitable, kernel, shared, wide
from opuntia.base.watch import Watch
from opuntia.solvers.capacitated.balls import Balls, block_of, longest, resize
from opuntia.solvers.capacitated.loads import Chains, Loads, drain, exchange, give, is_stirred, owed, rehouse


class Tuning(NamedTuple):
    period: int = 30  # trials without gain before fines rise: fewer leave a trap sooner, more search it better
    rise: float = 0.1  # of a first fine: more is quicker and coarser
    fading: float = 0.002  # of what fines have gained, at each rise: more forgets what is hard, less never lets go
    flat: float = 0.3  # mean clients that any overload counts extra: more gathers it on few centers
    roaming: float = 0.3  # of the trials are anywhere, and not beside a fault: they make room, but mend nothing
    leaping: float = 0.2  # of the others fetch a center from afar: dear, but nothing else shifts one between districts
    crowd: int = 12  # clients to a center from which chains are worth their time


TUNING = Tuning()


class State(NamedTuple):
    """`once` and `twice` mark the clients whom at least so many centers reach. One whom none does pays its `fine`.

    `faults` lists such clients, and as `~center` the centers with too much. `fresh` is a ball being tried.
    `dice` holds the random state and the trials without gain. `heaviest` is 0 if no swap can change a load.
    """

    room: Values
    is_taken: Places
    fine: Values
    once: Indices
    twice: Indices
    fresh: Indices
    faults: Places
    dice: Indices
    built: int
    heaviest: float
    has_chains: bool


class Packing:
    """Centers start at `sites`, of which the first `built` stay. An `owner` of -1 leaves a client's center open."""

    def __init__(
        self, balls: Balls, weight: Values, room: Values, built: int, sites: Places, owner: Places, seed: int = 0
    ) -> None:
        n, k, words, unit = len(weight), len(sites), len(weight) // BITS + 1, 2.0 ** np.round(np.log2(weight.mean()))
        weight, self._balls, self.sites, self.owner = weight / unit, balls, sites.copy(), owner.copy()

        def longs(size: int) -> Indices:
            return np.zeros(size, np.int64)

        centers = self.sites, np.zeros(k), np.ones(k), longs(words * k), longs(words * k)
        trial = np.full(n, -2, np.int32), places(n), longs(words), longs(3)
        self._loads = Loads(weight, self.owner, *centers, *trial, TUNING.flat, float(weight.min()))
        self._chains = Chains(places(k), places(k), longs(k), longs(k) - 1)
        marks = longs(words), longs(words), longs(words), places(n + k), longs(2) + np.array([seed, 0])
        ways = built, float(weight.max()) if weight.max() > weight.min() else 0.0, n > TUNING.crowd * k
        self._state = State(room / unit, places(len(room)), np.ones(n), *marks, *ways)
        self._state.is_taken[sites] = 1

    def run(self, cost: float, steps: float, watch: Watch) -> float:
        """The longest trip once everyone has a place within `cost`. Infinity if the steps run out first."""
        watch.check()
        self._loads.tally[1] = 30 * resize(self._balls, cost) + 20 * len(self.owner) + 30_000
        fits = _search(self._balls, self._loads, self._chains, self._state, TUNING, int(steps))
        watch.spend(looks=int(self._loads.tally[1]))
        return longest(self._balls, self.sites[self.owner]) if fits else np.inf


@kernel
def _search(balls: Balls, loads: Loads, chains: Chains, state: State, tuning: Tuning, steps: int) -> bool:
    _recount(balls, loads, state)
    steps += loads.tally[1]
    faults, fines, is_stale = 0, 0.0, True
    while True:
        if is_stale:
            for word in range(len(loads.changed)):
                loads.changed[word] = loads.tally[2]
            fines = _relieve(balls, loads, chains, state)
            _keep(loads)
            faults, is_stale = _list_faults(loads, state), False
        if not faults or loads.tally[1] > steps:
            return not faults
        state.dice[1] += 1
        if state.dice[1] > tuning.period:
            _raise_fines(balls, loads, chains, state, tuning, faults)
            state.dice[1], is_stale = 0, True
            continue
        center, site = _propose(balls, loads, state, tuning, state.faults[_below(state, faults)])
        loads.tally[1] += 80
        if center < 0:
            continue
        old, lost = wide(loads.site[center]), 0.0
        if center >= state.built and not state.is_taken[site]:
            lost = _lost(balls, loads, state, center, site, fines)
            if lost > fines:
                continue
            _stand(balls, loads, state, center, site)
            _follow(balls, loads, state, center, old)
        else:
            client, site = _within(balls, state, old), old
            if client < 0 or not state.heaviest:
                continue
            give(loads, client, center)
        after = _relieve(balls, loads, chains, state)
        if after + lost <= fines + 1e-9:
            if after + lost < fines - 1e-9:
                state.dice[1] = 0
            _keep(loads)
            _mark(balls, loads, state, old)
            _mark(balls, loads, state, site)
            faults, fines = _list_faults(loads, state), after
        else:
            for at in range(loads.tally[0]):
                give(loads, wide(loads.moved[at]), wide(loads.was[loads.moved[at]]))
            _keep(loads)
            _stand(balls, loads, state, center, old)


@jitable
def _random(state: State) -> float:
    state.dice[0] = (state.dice[0] * 2862933555777941757 + 3037000493) & (2**62 - 1)
    return (state.dice[0] >> 22) / 2**40


@jitable
def _below(state: State, count: int) -> int:
    return int(_random(state) * count)


@jitable
def _keep(loads: Loads) -> None:
    for at in range(loads.tally[0]):
        loads.was[loads.moved[at]] = -2
    loads.tally[1] += 4 * loads.tally[0]
    loads.tally[0], loads.tally[2] = 0, loads.tally[2] + 1


@shared
def _recount(balls: Balls, loads: Loads, state: State) -> None:
    """From the sites and owners alone, since the cost may have changed and sums drift."""
    k = len(loads.site)
    for at in range(len(loads.ball)):
        loads.ball[at] = loads.own[at] = 0
    for word in range(len(state.once)):
        state.once[word] = state.twice[word] = 0
    for center in range(k):
        _stand(balls, loads, state, center, wide(loads.site[center]))
        loads.spare[center] = state.room[loads.site[center]]
    for center in range(k):
        _mark(balls, loads, state, wide(loads.site[center]))
    for client in range(len(loads.owner)):
        center, loads.owner[client] = wide(loads.owner[client]), -1
        if center >= 0 and loads.ball[client // BITS * k + center] >> client % BITS & 1:
            give(loads, client, center)
    for client in range(len(loads.owner)):
        if loads.owner[client] < 0:
            rehouse(loads, client)


@shared
def _stand(balls: Balls, loads: Loads, state: State, center: int, site: int) -> None:
    k, old = len(loads.site), loads.site[center]
    for block in range(balls.start[old], balls.start[old + 1]):
        loads.ball[balls.word[block] * k + center] = 0
    for block in range(balls.start[site], balls.start[site + 1]):
        loads.ball[balls.word[block] * k + center], loads.changed[balls.word[block]] = balls.bits[block], loads.tally[2]
    loads.spare[center] += state.room[site] - state.room[old]
    state.is_taken[old] = 0
    state.is_taken[site], loads.site[center] = 1, site
    loads.tally[1] += 20 + 3 * (balls.start[site + 1] - balls.start[site])


@shared
def _mark(balls: Balls, loads: Loads, state: State, site: int) -> None:
    k = len(loads.site)
    for block in range(balls.start[site], balls.start[site + 1]):
        word, once, twice = balls.word[block], 0, 0
        for center in range(k):
            twice |= once & loads.ball[word * k + center]
            once |= loads.ball[word * k + center]
        state.once[word], state.twice[word] = once, twice
        loads.tally[1] += 2 + k // 2


@jitable
def _lost(balls: Balls, loads: Loads, state: State, center: int, site: int, enough: float) -> float:
    """How the fines of clients out of reach would grow by this move. It stops above `enough`."""
    k, old, lost = len(loads.site), loads.site[center], 0.0
    for block in range(balls.start[site], balls.start[site + 1]):
        word = balls.word[block]
        state.fresh[word], bits = balls.bits[block], balls.bits[block] & ~state.once[word]
        while bits:
            lost, bits = lost - state.fine[word * BITS + lowest(bits)], bits & bits - 1
    for block in range(balls.start[old], balls.start[old + 1]):
        word = balls.word[block]
        bits = loads.ball[word * k + center] & ~state.twice[word] & ~state.fresh[word]
        while bits and lost <= enough:
            lost, bits = lost + state.fine[word * BITS + lowest(bits)], bits & bits - 1
    for block in range(balls.start[site], balls.start[site + 1]):
        state.fresh[balls.word[block]] = 0
        loads.tally[1] += 6
    return lost


@jitable
def _follow(balls: Balls, loads: Loads, state: State, center: int, old: int) -> None:
    """Rehouse those whom the center has left, and take in those whom only it reaches."""
    k = len(loads.site)
    for turn in range(2):
        site = wide(loads.site[center]) if turn else old
        for block in range(balls.start[site], balls.start[site + 1]):
            word = balls.word[block]
            bits = ~state.once[word] if turn else loads.own[word * k + center] & ~loads.ball[word * k + center]
            bits &= balls.bits[block]
            while bits:
                rehouse(loads, word * BITS + lowest(bits))
                bits &= bits - 1


@shared
def _relieve(balls: Balls, loads: Loads, chains: Chains, state: State) -> float:
    """Returns the fines of the centers, once none can be relieved."""
    k, center, rested, fines = len(loads.site), 0, 0, 0.0
    while rested < k:
        if loads.spare[center] < 0 and _is_eased(balls, loads, chains, state, center):
            rested, fines = 0, 0.0
        else:
            rested, fines = rested + 1, fines + owed(loads, center, 0.0)
            center = center + 1 if center + 1 < k else 0
        loads.tally[1] += 2
    return fines


@jitable
def _is_eased(balls: Balls, loads: Loads, chains: Chains, state: State, center: int) -> bool:
    """By a chain, or failing that by an exchange."""
    may_drain = state.has_chains and chains.stuck[center] != loads.tally[2]
    if may_drain and drain(balls, loads, center, chains):
        return True
    is_slight = not state.has_chains or -loads.spare[center] < state.heaviest
    return is_slight and is_stirred(balls, loads, center) and exchange(balls, loads, center, chains.common)


@shared
def _list_faults(loads: Loads, state: State) -> int:
    count = 0
    for word in range(len(state.once)):
        bits = ~state.once[word] & FULL
        while bits and word * BITS + lowest(bits) < len(loads.owner):
            state.faults[count], count, bits = word * BITS + lowest(bits), count + 1, bits & bits - 1
    for center in range(len(loads.site)):
        if loads.spare[center] < 0:
            state.faults[count], count = ~center, count + 1
    loads.tally[1] += len(state.once) + len(loads.site) + 2 * count
    return count


@jitable
def _raise_fines(balls: Balls, loads: Loads, chains: Chains, state: State, tuning: Tuning, faults: int) -> None:
    for at in range(faults):
        fault = state.faults[at]
        if fault >= 0:
            state.fine[fault] += tuning.rise
        else:
            loads.fine[~fault] += tuning.rise
    if _random(state) < 1 / 32:
        for client in range(len(state.fine)):
            state.fine[client] -= 32 * tuning.fading * (state.fine[client] - 1)
        for center in range(len(loads.fine)):
            loads.fine[center] -= 32 * tuning.fading * (loads.fine[center] - 1)
        loads.tally[1] += len(state.fine) // 2


@jitable
def _propose(balls: Balls, loads: Loads, state: State, tuning: Tuning, fault: int) -> tuple[int, int]:
    """A center and a site for it, or -1 for the center."""
    k, near = len(loads.site), balls.near
    if _random(state) < tuning.roaming:
        center = _below(state, k)
        return center, _beside(balls, state, wide(balls.home[loads.site[center]]))
    client = wide(fault) if fault >= 0 else _within(balls, state, wide(loads.site[~fault]))
    if client < 0 or balls.end[client] == near.start[client]:
        return -1, 0
    site = wide(near.member[near.start[client] + _below(state, balls.end[client] - near.start[client])])
    if _random(state) < tuning.leaping:
        return _below(state, k), site
    neighbour = _within(balls, state, site)
    if neighbour < 0 or loads.owner[neighbour] < 0:
        return -1, 0
    center = wide(loads.owner[neighbour])
    for _ in range(4):  # a short move that reaches the client is likelier to stand
        short = _beside(balls, state, wide(balls.home[loads.site[center]]))
        loads.tally[1] += 30
        block = block_of(balls, short, client)
        if block >= 0 and balls.bits[block] >> client % BITS & 1:
            return center, short
    return center, site


@shared
def _beside(balls: Balls, state: State, client: int) -> int:
    """A site that reaches the client, most likely a near one."""
    first, count = balls.near.start[client], balls.end[client] - balls.near.start[client]
    if not count:
        return _below(state, len(balls.home))
    reach = _random(state)
    return wide(balls.near.member[first + _below(state, min(count, 8 + int(count * reach * reach * reach)))])


@shared
def _within(balls: Balls, state: State, site: int) -> int:
    """Some client in the site's ball, or -1."""
    count = balls.start[site + 1] - balls.start[site]
    block = balls.start[site] + _below(state, count)
    if not count or not balls.bits[block]:
        return -1
    bits, skip = balls.bits[block], _below(state, BITS)
    return balls.word[block] * BITS + (skip + lowest(bits >> skip) if bits >> skip else lowest(bits))
