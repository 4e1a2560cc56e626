"""Each way of deciding a set cover, against brute force."""

import random
from functools import cache, partial

import numpy as np
import pytest

from opuntia.base.watch import OutOfTime, Watch
from opuntia.solvers.setcover import highs
from opuntia.solvers.setcover.bits import least
from opuntia.solvers.setcover.branching import branch
from opuntia.solvers.setcover.dominance import Reduced, reduce
from opuntia.solvers.setcover.front import first_front
from opuntia.solvers.setcover.frontier_search import frontier_search
from opuntia.solvers.setcover.lagrangian import at_zero, reduced_costs
from opuntia.solvers.setcover.relaxation import Relaxation
from opuntia.solvers.setcover.row_weighting import RowWeighting
from opuntia.solvers.setcover.sets import Sets, incidence_of
from opuntia.solvers.setcover.solver import set_cover
from opuntia.solvers.setcover.verdict import Verdict


def as_matrix(columns, rows):
    start = np.cumsum([0, *map(len, columns)])
    return incidence_of(Sets(start, np.array([row for column in columns for row in column], np.int32)), rows)


def as_lists(matrix):
    return [frozenset(part.tolist()) for part in np.split(matrix.columns.member, matrix.columns.start[1:-1])]


def fewest(columns, rows):
    @cache
    def least(left):
        return min(1 + least(left - column) for column in columns if min(left) in column) if left else 0

    return least(frozenset(range(rows)))


def instance(seed):
    rng = random.Random(seed)
    rows, size = rng.randint(5, 18), rng.randint(2, 5)
    columns = [frozenset(rng.sample(range(rows), rng.randint(size - 1, size))) for _ in range(rng.randint(5, 30))]
    columns += [frozenset([row]) for row in set(range(rows)).difference(*columns)]
    return columns, rows, as_matrix(columns, rows), fewest(columns, rows)


def relaxed(matrix, part=None, relaxation=None):
    rows, columns = (np.arange(count) for count in matrix.shape)
    relaxation = relaxation or Relaxation(len(rows), Watch())
    relaxation.pose(matrix, part or Reduced(matrix, rows, columns, rows[:0]), rows.astype(np.int32), columns)
    return relaxation


DECIDERS = {
    "all": lambda matrix, k: set_cover(
        matrix, k, np.zeros(matrix.shape[0], np.int32), partial(relaxed, matrix), 1, Watch()
    ),
    "march": lambda matrix, k: frontier_search(matrix, k, relaxed(matrix), 1, Watch()),
    "branching": lambda matrix, k: branch(matrix.columns, k, at_zero(*matrix.shape), 10**12, Watch()),
    "highs": lambda matrix, k: highs.decide(matrix, k, 10**6, Watch()),
}


@pytest.mark.parametrize("seed", range(100))
@pytest.mark.parametrize("name", DECIDERS)
def test_a_cover_at_the_least_k_and_a_proof_below_it(seed, name):
    columns, rows, matrix, k = instance(seed)
    chosen = DECIDERS[name](matrix, k)
    assert len(chosen) == k
    assert len(set().union(*(columns[c] for c in chosen))) == rows
    assert DECIDERS[name](matrix, k - 1) is Verdict.IMPOSSIBLE


@pytest.mark.parametrize("seed", range(100))
def test_the_cheap_steps(seed):
    columns, rows, matrix, k = instance(seed)
    small = reduce(matrix, Watch())
    assert len(small.forced) + fewest(as_lists(small.matrix), len(small.rows)) == k

    groups = np.arange(rows, dtype=np.int32) % 3
    assert (
        len(
            set().union(
                *(columns[c] for c in RowWeighting(matrix, k, groups, np.ones(rows, np.int64)).run(10**6, Watch()))
            )
        )
        == rows
    )
    assert k == 1 or RowWeighting(matrix, k - 1, groups, np.ones(rows, np.int64)).run(10**4, Watch()) is None

    room, reduced = reduced_costs(matrix.columns, k, at_zero(*matrix.shape), 200, Watch())
    assert fewest([column for column, uses in zip(columns, reduced, strict=True) if uses <= room], rows) == k


@pytest.mark.parametrize("seed", range(40))
def test_cuts_hold_for_every_cover_and_for_the_next_problem(seed):
    relaxation = Relaxation(18, Watch())
    for turn in range(2):
        columns, rows, matrix, k = instance(seed + 1000 * turn)
        relaxed(matrix, None, relaxation)
        for _ in range(3):
            assert relaxation.bound(np.inf) <= k + 1e-9
            relaxation.cut()
        rng, whole = random.Random(seed), relaxation._whole.toarray()
        for _ in range(30):
            cover = np.ones(len(columns))
            for column in rng.sample(range(len(columns)), len(columns)):
                cover[column] = (whole[:rows] @ cover - whole[:rows, column]).min() < 1
            assert (whole @ cover >= relaxation._demand).all()


def test_cuts_close_odd_rings():
    """Each of ten rings of five rows takes three columns, where fractions make do with two and a half."""
    matrix = as_matrix([sorted([5 * ring + i, 5 * ring + (i + 1) % 5]) for ring in range(10) for i in range(5)], 50)
    relaxation = relaxed(matrix)
    assert relaxation.bound(np.inf) == pytest.approx(25, abs=0.01)
    assert relaxation.cut() == 10
    assert relaxation.bound(np.inf) == pytest.approx(30, abs=0.01)


def test_rows_that_are_left_out_hand_on_their_prices_and_cuts():
    """Rings of five rows as above, in which each row then gets a twin that implies it."""
    pairs = [[5 * ring + i, 5 * ring + (i + 1) % 5] for ring in range(10) for i in range(5)]
    rings = as_matrix([sorted(pair) for pair in pairs], 50)
    relaxation = relaxed(rings, None, Relaxation(100, Watch()))
    relaxation.bound(np.inf), relaxation.cut(), relaxation.bound(np.inf)
    both = as_matrix([sorted(pair + [row + 50 for row in pair]) for pair in pairs], 100)
    relaxed(both, Reduced(rings, np.arange(50, 100), np.arange(50), np.arange(0)), relaxation)
    assert relaxation.multipliers.bound == pytest.approx(30, abs=0.01)


def strip(seed):
    """Several words of rows, whose columns stay near the diagonal so that brute force copes."""
    rng = random.Random(seed)
    rows = rng.choice([62, 63, 64, 126, rng.randint(65, 200)])
    near = [range(first, min(first + 8, rows)) for first in range(rows - 3) for _ in range(2)]
    columns = [frozenset(rng.sample(some, rng.randint(2, 4))) for some in near]
    columns += [frozenset([row]) for row in set(range(rows)).difference(*columns)]
    return columns, rows, as_matrix(columns, rows), fewest(columns, rows)


@pytest.mark.parametrize("seed", range(40))
def test_a_front_is_right_with_any_prices_and_proves_only_if_whole(seed):
    columns, rows, matrix, k = strip(seed)
    relaxation = relaxed(matrix)
    for _ in range(seed % 4):
        relaxation.cut(), relaxation.bound(np.inf)
    order = np.argsort((-1) ** seed * np.arange(rows) + np.random.default_rng(seed).uniform(0, 6, rows))

    def last(k, width):
        front = first_front(matrix, relaxation.multipliers, order, k, Watch())
        while front.cover is None and front.size and front.k:
            front = front.advanced(width, Watch())
        return front

    cover, short, narrow = last(k, 10**6).cover, last(k - 1, 10**6), last(k, 1)
    assert len(cover) == k and len(set().union(*(columns[c] for c in cover))) == rows
    assert short.cover is None and short.is_whole
    assert narrow.cover is not None or not narrow.is_whole


@pytest.mark.parametrize("seed", range(20))
def test_the_least_of_many_sets(seed):
    rng = np.random.default_rng(seed)
    table = np.bitwise_or.reduce(1 << rng.choice([0, 1, 2, 30, 31, 32, 61, 62], (4, 300, 1 + seed % 3)))
    expected = [(table[:i] & ~words).any(1).all() for i, words in enumerate(table)]
    assert least(table, Watch()).tolist() == expected


def test_a_limit_is_never_taken_for_a_proof():
    """Covering the lines of the affine space over three values by points: its linear bound is 27, its optimum 61."""
    points = [tuple(int(digit) for digit in np.base_repr(p, 3).zfill(4)) for p in range(81)]
    lines = {frozenset([a, b, tuple((-x - y) % 3 for x, y in zip(a, b, strict=True))]) for a in points for b in points}
    lines = sorted(sorted(line) for line in lines if len(line) == 3)
    matrix = as_matrix([[i for i, line in enumerate(lines) if point in line] for point in points], len(lines))
    with pytest.raises(OutOfTime):
        watch = Watch(0.3)
        assert highs.decide(matrix, 60, 10**9, watch) is Verdict.UNDECIDED
        watch.check()
    assert highs.decide(matrix, 60, 1, Watch()) is Verdict.UNDECIDED
    assert frontier_search(matrix, 60, relaxed(matrix), 0.01, Watch()) in (None, Verdict.UNDECIDED)
    assert branch(matrix.columns, 60, at_zero(*matrix.shape), 10**7, Watch()) is Verdict.UNDECIDED
