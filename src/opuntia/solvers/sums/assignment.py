"""The plan of given sites with capacities. For whole clients that is a generalized assignment problem: the split
flows are rounded, and mended by annealing on ejection chains with adaptive fines (Yagiura, Ibaraki and Glover, 2004).
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array

from opuntia.base.arrays import Indices, Values
from opuntia.base.jit import jitable, kernel
from opuntia.base.watch import SLICE, Watch
from opuntia.solvers.sums.chance import below, seeded, tolerated
from opuntia.solvers.sums.core import Core
from opuntia.solvers.sums.maximum_flow import MaximumFlow
from opuntia.solvers.sums.problem import Plan
from opuntia.solvers.sums.transportation import Arcs, Transportation, arcs_of, prohibitive

_DUST = 5e-11  # of a client
_STAGES = 12


class _State(NamedTuple):
    people: Values
    choice: Indices  # each row's arc
    load: Values
    fine: Values  # for each person too many
    likely: Indices  # the arcs that are tried
    best: Indices
    least: Values
    seed: Indices


def planned(core: Core, entry: Values, part: Values, clients: int) -> Plan:
    """Those parts of clients take those entries, and the rest has no place. The core's fixed sites are open."""
    entry, part = entry[part > _DUST], part[part > _DUST]
    client = core.clients[np.searchsorted(core.start, entry, "right") - 1]
    lost = np.flatnonzero((rest := 1 - np.bincount(client, part, clients)) > 2 * _DUST)
    return Plan(
        core.sites[core.fixed],
        np.append(client, lost).astype(np.int32),
        np.append(core.sites[core.member[entry]], np.full(len(lost), -1)).astype(np.int32),
        np.append(part, rest[lost]),
        np.append(core.trip[entry], np.full(len(lost), np.inf)),
    )


def spare_for(clients: int, centers: int) -> float:
    """The room, in clients, that lets whole ones fit at little cost. None where a center has but few."""
    return min(clients / (300 * centers), 0.3) if clients > 10 * centers > 0 else 0.0


def assigned(
    core: Core,
    split: bool,
    clients: int,
    steps: int,
    random: np.random.Generator,
    watch: Watch,
    known: Plan | None = None,
    spare: float = 0.0,
) -> Plan:
    """All the core's sites are fixed. Whole clients are annealed for so many `steps`, from a `known` plan if given.

    The flows that are rounded leave `spare` room, in clients.
    """
    n, m, own, spare = len(core.sites), len(core.clients), None, 0.0 if split else spare
    if known is None and (split or core.cost.any() or (core.penalty < np.inf).any()):
        sent = Transportation(core.spared(spare), core.fixed, prohibitive(core), watch)
        arcs, charge, floor = sent.arcs, (sent.flow.charge - sent.flow.charge[n]).clip(min=0), sent.cost * (1 + 1e-12)
        arcs.room[:n], used = core.room, np.flatnonzero(sent.flow.amount[: arcs.start[m]])
        part = sent.flow.amount[used] / core.people[arcs.row[used]]
    else:
        arcs, charge = arcs_of(core, prohibitive(core)), np.zeros(n + 1)
        floor = float(core.people @ np.minimum.reduceat(arcs.unit, arcs.start[:-1])[:m])
        if known is None:  # any flow will do, and that is far quicker
            reaches = csc_array((np.ones(len(core.member)), core.member, core.start), (n, m)).tocsr()
            own = MaximumFlow(reaches, core.people, np.ones(n), core.spared(spare).room, watch).main_sites()
        else:
            own = np.full(clients, n, np.int32)
            own[known.client] = np.where(known.site < 0, n, np.searchsorted(core.sites, known.site))
    if own is not None:
        used = np.flatnonzero(arcs.site[: arcs.start[m]] == own[arcs.row[: arcs.start[m]]])
        part = np.ones(len(used))
    if not split and (len(used) > m or own is not None):
        choice = arcs.start[1:-1] - 1
        choice[arcs.row[used[np.argsort(part)]]] = used[np.argsort(part)]
        if spare:  # whoever lacks a place only for that begins at its first site
            is_out = (arcs.site[choice] == n) & (core.penalty == np.inf)
            choice[is_out] = arcs.start[:m][is_out]
        used, part = _mended(core, arcs, charge, floor, choice, steps, random, watch), np.ones(m)
    is_placed = arcs.site[used] < n
    return planned(core, (used - arcs.row[used])[is_placed], part[is_placed], clients)


def _mended(
    core: Core,
    arcs: Arcs,
    charge: Values,
    floor: float,
    choice: Indices,
    steps: int,
    random: np.random.Generator,
    watch: Watch,
) -> Indices:
    """No assignment costs less than the `floor`."""
    n, m = len(core.sites), len(core.clients)
    row, site = arcs.row[: arcs.start[m]], arcs.site[: arcs.start[m]]
    is_allowed = (site < n) | (core.penalty[row] < np.inf)
    if not is_allowed[choice].all():
        return arcs.start[1:-1] - 1
    paid = arcs.unit[: len(row)] + charge[site]
    reduced = np.where(is_allowed, (paid - paid[choice[row]]) * core.people[row], np.inf)
    unit = float(np.append(charge[charge > 0], 0.1 * arcs.unit[choice].mean()).mean()) or 1.0
    warmest = unit * float(core.people.mean()) * 10 ** random.uniform(-1.3, -0.3)
    likely = np.flatnonzero((reduced < 30 * warmest) & (np.bincount(row, is_allowed) > 1)[row])
    load = np.bincount(site[choice], core.people, n + 1)
    best, least = arcs.start[1:-1] - 1, np.array([math.inf])
    if (load <= arcs.room).all():
        best, least[0] = choice.copy(), core.people @ arcs.unit[choice]
        if not charge.any():  # with no charges to guide it, it would not find back to one that fits
            warmest, unit = 0.0, 1e6 * unit
    state = _State(core.people, choice, load, charge + unit, likely, best, least, seeded(random))
    for stage in range(2 * _STAGES):
        for _ in range(steps // _STAGES // SLICE + 1):
            watch.check()
            if least[0] <= floor or not len(likely) or (stage >= _STAGES and least[0] < math.inf):
                return best
            tries = min(steps // _STAGES, SLICE) // 150 + 1
            _anneal(arcs, state, warmest * 0.75**stage * (floor > 0), 0.5 * unit, tries, floor)
            watch.spend(looks=150 * tries, calls=3)
    return best


@jitable
def _move(arcs: Arcs, s: _State, e: int) -> float:
    """Give a row another arc. Returns what that changes, with fines."""
    i, to = arcs.row[e], arcs.site[e]
    people, at = s.people[i], arcs.site[s.choice[i]]
    change = people * (arcs.unit[e] - arcs.unit[s.choice[i]])
    change -= s.fine[at] * min(max(s.load[at] - arcs.room[at], 0.0), people)
    s.load[at] -= people
    s.load[to] += people
    s.choice[i] = e
    return change + s.fine[to] * min(max(s.load[to] - arcs.room[to], 0.0), people)


@kernel
def _anneal(arcs: Arcs, s: _State, temperature: float, least_fine: float, tries: int, floor: float) -> None:
    n, m, sweep = len(s.load) - 1, len(s.choice), max(len(s.choice) // 2, 20)
    full = 0
    for turn in range(tries):
        e = s.likely[below(s.seed, len(s.likely))]
        for _ in range(8 if s.least[0] == math.inf else 0):  # until all fit, most tries go to a center that is too full
            full = full if s.load[full] > arcs.room[full] else (full + 1) % n
        for _ in range(8 if s.least[0] == math.inf and turn % 4 and s.load[full] > arcs.room[full] else 0):
            there = arcs.arc[arcs.first[full] + below(s.seed, arcs.first[full + 1] - arcs.first[full] - 1)]
            i = arcs.row[there]
            if s.choice[i] == there:
                e = arcs.start[i] + below(s.seed, arcs.start[i + 1] - arcs.start[i] - 1)
                break
        old, to = s.choice[arcs.row[e]], arcs.site[e]
        if e != old:
            change, ejected, allowed = _move(arcs, s, e), -1, tolerated(s.seed, temperature)
            for _ in range(8 if change > allowed and s.load[to] > arcs.room[to] else 0):
                there = arcs.arc[arcs.first[to] + below(s.seed, arcs.first[to + 1] - arcs.first[to] - 1)]
                i = arcs.row[there]
                if there != e and s.choice[i] == there:
                    onward = arcs.start[i] + below(s.seed, arcs.start[i + 1] - arcs.start[i])
                    for arc in range(arcs.start[i], arcs.start[i + 1]):
                        onward = arc if arcs.site[arc] == arcs.site[old] else onward
                    change, ejected = change + _move(arcs, s, onward), there
                    break
            if change > allowed:
                if ejected >= 0:
                    _move(arcs, s, ejected)
                _move(arcs, s, old)
        if turn % sweep == 0 and _judge(arcs, s, n, m, least_fine) <= floor:
            return


@jitable
def _judge(arcs: Arcs, s: _State, n: int, m: int, least_fine: float) -> float:
    """Keep the assignment if it fits and is the best, and adapt the fines. Loads are summed afresh."""
    cost, fits = 0.0, True
    for j in range(n + 1):
        s.load[j] = 0.0
    for i in range(m):
        s.load[arcs.site[s.choice[i]]] += s.people[i]
        cost += s.people[i] * arcs.unit[s.choice[i]]
    for j in range(n):
        is_over = s.load[j] > arcs.room[j]
        s.fine[j] = min(s.fine[j] * 1.05, 1e9 * least_fine) if is_over else max(s.fine[j] * 0.999, least_fine)
        fits &= not is_over
    if fits and cost < s.least[0]:
        s.least[0] = cost
        for i in range(m):
            s.best[i] = s.choice[i]
    return s.least[0]
