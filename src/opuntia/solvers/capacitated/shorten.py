"""A short mean trip at the same cost, by alternating location and allocation (Cooper, Maranzana)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from opuntia.base.arrays import Places, Values
from opuntia.base.jit import jitable, kernel
from opuntia.base.watch import SLICE, Watch
from opuntia.solvers.capacitated.balls import balls_of
from opuntia.solvers.capacitated.descent import Sample, sites_around
from opuntia.solvers.capacitated.problem import Instance, Packed
from opuntia.solvers.setcover.sets import Sets, grouped
from opuntia.solvers.trips.table import Table


class _Tuning(NamedTuple):
    rounds: int = 4  # of moving and choosing: each gains about a third of what the one before did
    trips: float = 1.5e6  # from the sites that centers may move to in a round
    steps: int = 120  # changes of the multipliers: fewer leave more to repair, which takes no heed of trips
    choices: int = 8  # nearest centers that a client weighs while multipliers are set
    gain: float = 5e-4  # of the mean trip, below which a pass of swaps is the last


TUNING = _Tuning()
_ROUNDING = 1 + 1e-11  # a trip that is measured from its other end may differ in the last digits


def shorter(problem: Instance, best: Packed, moves: bool, watch: Watch) -> Iterator[Packed]:
    """Ever better plans."""
    table, sites = None, best.sites
    with watch.overtime():  # the search leaves the clients anywhere that fits
        best = _chosen(problem, best, watch)
    yield best
    for seed in range(TUNING.rounds if moves and len(best.sites) > problem.built else 0):
        watch.check()
        if table is None or len(sites) < len(problem.room):
            sites = sites_around(problem, best.sites, best.cost, TUNING.trips, watch, 2 * seed)
            table = problem.table(sites, best.cost * _ROUNDING, watch)
        if np.array_equal(moved := _medians(problem, best, sites, table), best.sites):
            return
        yield (best := _chosen(problem, best._replace(sites=moved), watch))


def _medians(problem: Instance, best: Packed, sites: Places, table: Table) -> Places:
    """For each new center, the free site with room that reaches its clients by the shortest trips."""
    n, loads = len(best.owner), problem.loads(best)
    owned = csr_array((np.ones(n), best.owner, np.arange(n + 1)), (n, len(loads)))
    terms = 1 + 1j * problem.weight[table.member] * table.trip  # one product counts the clients and sums their trips
    sums = (csr_array((terms, table.member, table.start), (len(sites), n)) @ owned).tocoo()
    site, center = sites[sums.row], sums.col
    can = (sums.data.real == np.bincount(best.owner)[center]) & (problem.room[site] >= loads[center])
    can &= center >= problem.built
    order = np.flatnonzero(can)[np.lexsort((site[can] != best.sites[center[can]], sums.data.imag[can]))]
    moved, taken, done = best.sites.copy(), set(best.sites.tolist()), set()
    for to, which in zip(site[order].tolist(), center[order].tolist(), strict=True):
        if which not in done and (to == moved[which] or to not in taken):
            taken.add(to)
            done.add(which)
            moved[which] = to
    return moved


def _chosen(problem: Instance, best: Packed, watch: Watch) -> Packed:
    """The better of the assignment in hand and one that multipliers lead to."""
    table = problem.table(best.sites, limit := best.cost * _ROUNDING**2, watch)
    balls = balls_of(table, len(best.owner), watch)
    near, room, centers = balls.near, problem.room[best.sites], np.arange(len(best.sites), dtype=np.int32)
    fixed = Sample(problem._replace(room=room, built=len(room)), centers, table, balls)
    packing = fixed.packing(Packed(best.cost, centers, _by_multipliers(near, problem.weight, room, best.cost)))
    repaired, least = fixed.run(packing, limit, min(SLICE, 1000 * fixed.size), watch), np.inf
    for owner in ([repaired.owner] if repaired else []) + [best.owner.copy()]:
        trip, before = near.trip[near.member == owner[near.row]], np.inf
        while (total := problem.weight @ trip) < min(before * (1 - TUNING.gain), 1.1 * least):
            watch.check()
            members, before = grouped(owner, np.arange(len(owner), dtype=np.int32), len(room)), total
            _swap(near, members, problem.weight, room - np.bincount(owner, problem.weight, len(room)), owner, trip)
        if total < least and problem.fits(best._replace(owner=owner)):
            best, least = best._replace(owner=owner), total
    return best


def _by_multipliers(near: Table, weight: Values, room: Values, cost: float) -> Places:
    """Subgradient steps on the capacities: each client takes the least trip plus multiplier. Loads end nearly right."""
    at = near.start[:-1, None] + np.arange(min(TUNING.choices, np.diff(near.start).max()))
    at = np.minimum(at, near.start[1:, None] - 1)
    center, trip, site_dual, clients = near.member[at], near.trip[at], np.zeros(len(room)), np.arange(len(weight))
    for step in cost * np.geomspace(0.3, 1e-3, TUNING.steps):
        owner = center[clients, (trip + site_dual[center]).argmin(axis=1)]
        over = (np.bincount(owner, weight, len(room)) - room) * len(room) / weight.sum()
        if over.max() <= 0 and not site_dual.any():
            break
        site_dual = (site_dual + step * (4 * over).clip(-1, 1)).clip(0)
    return owner


@kernel
def _swap(near: Table, members: Sets, weight: Values, spare: Values, owner: Places, trip: Values) -> None:
    """Each client moves to a nearer center if there is room, or if a swap makes room and gains."""
    for client in range(len(owner)):
        own, at = owner[client], near.start[client]
        while near.trip[at] < trip[client]:
            center, gain = near.member[at], weight[client] * (trip[client] - near.trip[at])
            best, partner, back = 0.0 if weight[client] <= spare[center] else gain * (1 - 1e-9), -1, 0.0
            first, size = members.start[center], members.start[center + 1] - members.start[center]
            for place in range(min(size, 256) if best else 0):
                other = members.member[first + (client * 256 + place) % size]
                if owner[other] == center and -spare[own] <= weight[client] - weight[other] <= spare[center]:
                    further = _trip(near, other, own)
                    if weight[other] * (further - trip[other]) < best:
                        best, partner, back = weight[other] * (further - trip[other]), other, further
            if partner >= 0 or weight[client] <= spare[center]:
                net = weight[client]
                if partner >= 0:
                    net, owner[partner], trip[partner] = net - weight[partner], own, back
                spare[own] += net
                spare[center] -= net
                owner[client], trip[client] = center, near.trip[at]
                break
            at += 1


@jitable
def _trip(near: Table, client: int, center: int) -> float:
    for at in range(near.start[client], near.start[client + 1]):
        if near.member[at] == center:
            return near.trip[at]
    return np.inf
