"""Section 2.3 against brute force, and as a second opinion on the sweep's cycle step."""

import random
from fractions import Fraction
from itertools import accumulate, combinations

import networks
import pytest

import opuntia
from opuntia.solvers.cactus.arcs import Arc, drop_super_arcs, minimum_piercing, next_arcs, q_next

AROUND = 24


def random_arcs(seed):
    rng = random.Random(seed)
    longest = rng.choice([2, 5, 14])
    return sorted(
        Arc(rng.randrange(AROUND), rng.randint(rng.choice([0, longest // 2]), longest))
        for _ in range(rng.randint(0, 9))
    )


def halves(arc):
    """The points of an arc, in half steps so that a gap between two whole numbers shows."""
    return frozenset(x % (2 * AROUND) for x in range(2 * (arc.middle - arc.radius), 2 * sum(arc) + 1))


@pytest.mark.parametrize("seed", range(200))
def test_each_operation_against_brute_force(seed):
    arcs = random_arcs(seed)
    proper, sets = drop_super_arcs(arcs, AROUND), set(map(halves, arcs))
    least = {one for one in sets if not any(other < one for other in sets)}
    assert len(proper) == len(least)
    assert set(map(halves, proper)) == least

    following = next_arcs(proper, AROUND)
    for arc, j in zip(proper, following, strict=True):
        waits = [(other.middle - other.radius - sum(arc) - 1) % AROUND for other in proper]
        assert waits[j] == min(waits)
    walked = list(range(len(proper)))
    for q in range(12):
        assert q_next(following, q) == walked
        walked = [following[i] for i in walked]

    points = minimum_piercing(arcs, AROUND)
    assert all(any(2 * point in one for point in points) for one in sets)
    ends = {2 * sum(arc) % (2 * AROUND) for arc in arcs}
    assert not points or not any(all(one & set(fewer) for one in sets) for fewer in combinations(ends, len(points) - 1))


@pytest.mark.parametrize("seed", range(150))
def test_a_ring_needs_as_many_centers_as_its_arcs_need_points(seed):
    rng = random.Random(seed)
    n, cost = rng.randint(3, 120), Fraction(rng.randint(1, 400), 2)
    lengths, weights = [rng.randint(1, 6) for _ in range(n)], [rng.choice([0, 1, 2, 3, 4, 6]) for _ in range(n)]
    arcs = [Arc(at, cost / w) for at, w in zip(accumulate(lengths, initial=0), weights, strict=False) if w]
    ring = networks.network([(v, (v + 1) % n, lengths[v]) for v in range(n)], weights)
    assert opuntia.cover(ring, cost, exact=seed % 2 == 0).k == len(minimum_piercing(arcs, sum(lengths)))
