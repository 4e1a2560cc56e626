"""Each site's knapsack: Dantzig's bound, and the branch and bound of Horowitz and Sahni."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Indices, Places, Values
from opuntia.base.jit import jitable, kernel, unsigned, wide

_CLOSE = 1.0005  # a branch is cut if it cannot beat the best by this factor: its bound then stands for it
_WORK = 30_000  # items looked at for one site, after which the bound with split clients stands for all


class Shares(NamedTuple):
    """A sparse matrix: list i has `share[start[i]:start[i + 1]]` of those `member`s."""

    start: Indices
    member: Places
    share: Values


class Items(NamedTuple):
    """A row has a `multiplier` and a `size`. `order` lists those with a multiplier, the most for their size first."""

    multiplier: Values
    size: Values
    order: Places
    rank: Places


class Bag(NamedTuple):
    """One site's rows, best first, with what each is worth and takes up, and how much of it is `packed`."""

    at: Indices
    worth: Values
    size: Values
    trying: Places
    packed: Values


def items_at(multiplier: Values, size: Values) -> Items:
    with np.errstate(divide="ignore", invalid="ignore"):
        order = np.argsort(np.where(multiplier > 0, size / multiplier, np.inf), kind="stable").astype(np.int32)
    return Items(multiplier, size, order[: np.count_nonzero(multiplier)], order.argsort().astype(np.int32))


@kernel
def split_values(by_row: Shares, items: Items, left: Values, value: Values) -> None:
    """If clients may split. One order is best for all sites, so none has to sort."""
    for row in items.order:
        multiplier, size = items.multiplier[row], items.size[row]
        for at in range(unsigned(by_row.start[row]), unsigned(by_row.start[row + 1])):
            site, share = unsigned(by_row.member[at]), by_row.share[at]
            if share * size <= left[site]:
                value[site] += share * multiplier
                left[site] -= share * size
            elif left[site] > 0:
                value[site] += left[site] / size * multiplier
                left[site] = 0.0


@kernel
def best_sites(by_row: Shares, gain: Values, best: Places) -> None:
    """For each row, the site of most gain that reaches it."""
    for row in range(len(best)):
        most = -np.inf
        for at in range(unsigned(by_row.start[row]), unsigned(by_row.start[row + 1])):
            if gain[unsigned(by_row.member[at])] > most:
                most, best[row] = gain[by_row.member[at]], by_row.member[at]


@kernel
def fill(
    by_site: Shares, items: Items, sites: Places, room: Values, is_whole: bool, bag: Bag, taken: Values, value: Values
) -> int:
    """Write what these sites take, in the places of `by_site`, and a `value` that they cannot exceed. Returns steps."""
    steps = 0
    for site in sites:
        count = _sort(by_site, items, wide(site), bag.at)
        steps += 40 * count
        valued, left, value[site] = 0, room[site], 0.0
        for i in range(count):
            row, share = by_site.member[bag.at[i]], by_site.share[bag.at[i]]
            bag.worth[i], bag.size[i] = share * items.multiplier[row], share * items.size[row]
            bag.packed[i] = 1.0 if bag.size[i] <= left else left / bag.size[i]
            left, valued = max(left - bag.size[i], 0.0), valued + (bag.worth[i] > 0)
            value[site] += bag.packed[i] * bag.worth[i]
        if is_whole and left == 0:
            most, work = _branch(bag, valued, count, room[site])
            value[site], steps = min(value[site], most), steps + 2 * work
        for i in range(count):
            taken[bag.at[i]] = bag.packed[i] * by_site.share[bag.at[i]]
    return steps


@jitable
def _sort(by_site: Shares, items: Items, site: int, at: Indices) -> int:
    """Shell's sort, of the rank and the place in one number. Returns how many there are."""
    first, count = by_site.start[site], by_site.start[site + 1] - by_site.start[site]
    for i in range(count):
        at[i] = wide(items.rank[by_site.member[first + i]]) << 32 | first + i
    for gap in (701, 132, 23, 4, 1):
        for i in range(gap, count):
            key, place = at[i], i
            while place >= gap and at[place - gap] > key:
                at[place] = at[place - gap]
                place -= gap
            at[place] = key
    for i in range(count):
        at[i] &= 2**32 - 1
    return count


@jitable
def _branch(bag: Bag, valued: int, count: int, room: float) -> tuple[float, int]:
    """Depth first, after Horowitz and Sahni. Returns a bound and the work, and packs the best that it found."""
    best, most, i, depth, worth, left = -1.0, 0.0, 0, 0, 0.0, room
    work = 0
    while work < _WORK:
        bound, free, j = worth, left, i
        while j < valued and bag.size[j] <= free:
            bound, free, j = bound + bag.worth[j], free - bag.size[j], j + 1
        work += 10 + j - i
        hope = bound + free / bag.size[j] * bag.worth[j] if j < valued else bound
        if hope > best * _CLOSE:
            for item in range(i, j):
                bag.trying[depth], depth = item, depth + 1
            worth, left, i = bound, free, j + 1
            if i < valued:
                continue
            if worth > best:
                best, work = worth, work + count
                for item in range(count):
                    bag.packed[item] = 0.0
                    if item >= valued and bag.size[item] <= free:
                        bag.packed[item], free = 1.0, free - bag.size[item]
                for place in range(depth):
                    bag.packed[bag.trying[place]] = 1.0
        else:
            most = max(most, hope)
        if not depth:
            return max(most, best), work
        depth -= 1
        i = bag.trying[depth] + 1
        worth, left = worth - bag.worth[i - 1], left + bag.size[i - 1]
    return np.inf, work
