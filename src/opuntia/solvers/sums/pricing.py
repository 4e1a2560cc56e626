"""Pricing: what the multipliers make of every site, from each client's trips to all sites near it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

import numpy as np

from opuntia.base.arrays import Places, Values
from opuntia.base.jit import kernel, unsigned
from opuntia.base.watch import Watch
from opuntia.solvers.sums.lagrangian import Collected, knapsacks
from opuntia.solvers.sums.problem import Costs, Problem
from opuntia.solvers.trips.nearby import Nearby
from opuntia.solvers.trips.table import Block

R = TypeVar("R")


class Pricing(NamedTuple):
    """Trips that must be measured are measured a little further, in case the reach grows towards what is `held`."""

    problem: Problem
    nearby: Nearby
    held: Values
    watch: Watch

    def worth(self, multiplier: Values, demand: Places, bar: float) -> Values:
        """No less than that of every site. Below the `bar` it need not be close."""
        costs, given, trips = self.problem.costs, self.problem.capacities, self.problem.trips
        rows = _Rows(multiplier, 1.0 / demand, np.zeros(len(demand)) if given is None else given.people)

        def collect(charge: Values) -> Collected:
            by_place = np.zeros(count := trips.places)
            by_place[trips.sites] = charge

            def half(blocks: Iterator[Block], own: Watch) -> Collected:
                found, local = (
                    Collected(each, np.zeros(count), np.zeros(count)) for each in (by_place, np.zeros(count))
                )
                for block in blocks:
                    own.check()
                    own.spend(looks=_collect_block(block, costs, rows, found, local), calls=2)
                return found

            one, other = self._each_half(multiplier, half)
            return Collected(charge, *((one[i] + other[i])[trips.sites] for i in (1, 2)))

        plain = collect(np.zeros(len(trips.sites)))
        if given is None:
            return plain.worth
        return knapsacks(plain, collect, given.room, bar, 4 if trips.places > 50_000 else 8)

    def greatest_near(self, multiplier: Values, ratio: Values) -> Values:
        """For each client, no less than 1 and than the `ratio` of any site that collects from it.

        With the multipliers divided by that, no site is worth more than before, divided by its own ratio.
        """
        trips, reach = self.problem.trips, self.problem.costs.radius(multiplier)
        by_place = np.ones(trips.places, np.float32)
        np.maximum.at(by_place, trips.sites, np.where(ratio > 1, ratio * (1 + 2e-7), 1).astype(np.float32))

        def half(blocks: Iterator[Block], own: Watch) -> Values:
            # Positive floats are in the order of their bits, and the greatest of integers runs on vectors.
            bits, greatest = by_place.view(np.int32), np.ones(len(reach), np.float32).view(np.int32)
            for block in blocks:
                own.check()
                own.spend(looks=_greatest(block, reach, bits[block.columns], greatest), calls=3)
            return greatest.view(np.float32).astype(float)

        return np.maximum(*self._each_half(multiplier, half))

    def _each_half(self, multiplier: Values, work: Callable[[Iterator[Block], Watch], R]) -> tuple[R, R]:
        costs = self.problem.costs
        reach, ample = costs.radius(multiplier), costs.radius(1.15 * multiplier + costs.slope)
        ample = np.where(costs.slope > 0, ample, np.maximum(reach, np.minimum(self.held, 1.15 * costs.reach)))
        return self.nearby.each_half(reach, ample, work, self.watch)


class _Rows(NamedTuple):
    multiplier: Values
    part: Values
    people: Values


@kernel
def _collect_block(block: Block, costs: Costs, rows: _Rows, found: Collected, local: Collected) -> int:
    """`local` follows the block's columns, so that the inner loop runs on vectors."""
    columns: Places = block.columns
    width, looked, within = unsigned(len(columns)), 0, costs.within
    for c in range(width):
        local.charge[c], local.worth[c], local.load[c] = found.charge[columns[c]], 0.0, 0.0
    for at in range(len(block.clients)):
        i, first = block.clients[at], unsigned(block.first[at])
        multiplier, part, people = rows.multiplier[i], rows.part[i], rows.people[i]
        slope, step, reach = costs.slope[i], costs.step[i], min(costs.reach[i], block.most)
        if multiplier <= 0:
            continue
        looked += len(columns)
        for c in range(width):
            trip = block.trips[first + c] * block.unit
            gain = multiplier - slope * trip - (step if trip > within else 0.0) - people * local.charge[c]
            pays = (trip <= reach) & (gain > 0)
            local.worth[c] += gain * part if pays else 0.0
            local.load[c] += people if pays else 0.0
    for c in range(width):
        found.worth[columns[c]] += local.worth[c]
        found.load[columns[c]] += local.load[c]
    return looked + 6 * len(columns)


@kernel
def _greatest(block: Block, reach: Values, local: Places, greatest: Places) -> int:
    looked = 0
    for at in range(len(block.clients)):
        i, first = block.clients[at], unsigned(block.first[at])
        most, best = min(reach[i], block.most), greatest[i]
        for c in range(unsigned(len(local) if most >= 0 else 0)):
            best = max(best, local[c] if block.trips[first + c] * block.unit <= most else best)
        greatest[i], looked = best, looked + (len(local) if most >= 0 else 0)
    return looked // 2 + 3 * len(local)
