"""The paper's method: its answers, its counts, and each stage against a slower form."""

import math
import random
from itertools import combinations

import networks
import numpy as np
import pytest
from checks import check_solve

import opuntia
from opuntia.base.watch import Watch
from opuntia.questions.posing.network_setting import NetworkSetting
from opuntia.questions.posing.options import Options
from opuntia.solvers.cactus.lines import value_at
from opuntia.solvers.cactus.parametric import arrangement, rounds
from opuntia.solvers.cactus.parametric.arrangement import uncross
from opuntia.solvers.cactus.parametric.interval import Interval
from opuntia.solvers.cactus.parametric.ordering import order_at
from opuntia.solvers.cactus.parametric.stage1 import reach_ends
from opuntia.solvers.cactus.sweep import Sweeper


def parametric(edges, weights, k, **options):
    return opuntia.solve(networks.network(edges, weights), k, method="parametric", **options)


@pytest.mark.parametrize("seed", range(250))
def test_against_the_oracle(seed):
    rng = random.Random(seed)
    edges, weights = networks.cactus(rng, rng.randint(2, 11), "wide" if seed % 5 == 0 else None)
    if seed % 3 == 0:
        edges, weights = networks.dirtied(rng, edges, weights)
    existing = networks.places(rng, edges, len(weights), rng.choice([0, 0, 1]))
    check_solve(edges, weights, rng.randint(1, 4), existing=existing, exact=seed % 2 == 0, method="parametric")


@pytest.mark.parametrize("seed", range(150))
def test_the_stages_settle_every_comparison_in_few_rounds(seed):
    rng = random.Random(seed)
    n = rng.choice([15, 60, 400])
    edges, weights = networks.cactus(rng, n, rng.choice(["ties", "unit", "mixed", "real"]))
    k = rng.randint(1, n // 3)
    found = parametric(edges, weights, k)
    assert found.cost == pytest.approx(opuntia.solve(found.network, k).cost, rel=1e-12)
    assert found.stats["unsettled_comparisons"] == 0
    assert found.stats["rounds"] <= math.log2(n)
    assert found.stats["arithmetic"] == "float"


def test_a_binary_tree_takes_a_round_for_each_level():
    edges = [((v - 1) // 2, v, 1) for v in range(1, 2**8 - 1)]
    assert parametric(edges, [1] * (2**8 - 1), 5).stats["rounds"] == 7


@pytest.mark.parametrize("seed", range(20))
def test_the_size_of_the_numbers_changes_no_count(seed):
    edges, weights = networks.cactus(random.Random(seed), 200, "mixed")
    scaled = [(u, v, length * 2.0**150) for u, v, length in edges], [weight * 2.0**-70 for weight in weights]
    assert parametric(*scaled, 7).stats == parametric(edges, weights, 7).stats


def detours(stems, cycle):
    """The reach of each client below `cycle` in its stem, once it has gone by that cycle's major hemisphere."""
    spine, block = stems.spine, stems.clients.block
    below = (spine.stem[block] == spine.stem[cycle]) & (block < cycle)
    return reach_ends(stems)[below] - (spine.around[cycle] - 2 * spine.minor[cycle])


def entered_cycles(stems):
    return np.flatnonzero((stems.spine.around > 0) & (stems.spine.entry >= 0))


def section_5_2(stems, lines, count, interval):
    """Every client with every cycle above it."""
    uncross(np.concatenate([lines[:count], *(detours(stems, cycle) for cycle in entered_cycles(stems))]), interval)


def section_5_3(stems, lines, count, interval):
    """Go up the stems, and search only where the test puts a center on a cycle."""
    for cycle in entered_cycles(stems):
        if cycle in Sweeper(stems.cactus).on_lines(interval.middle).centers.block:
            uncross(np.concatenate([lines[:count], detours(stems, cycle)]), interval)


@pytest.mark.parametrize("seed", range(40))
def test_type_3c_needs_stage_2_in_any_of_its_forms(seed, monkeypatch):
    rng = random.Random(seed)
    beads = rng.randint(1, 6)
    edges, weights = networks.type_3c(rng, beads)
    expected = opuntia.solve(networks.network(edges, weights), beads, exact=True).cost
    for stage in (rounds.second_stage, section_5_2, section_5_3, None):
        monkeypatch.setattr(rounds, "second_stage", stage or (lambda *_: None))
        found = parametric(edges, weights, beads)
        assert found.cost == float(expected)
        assert (found.stats["unsettled_comparisons"] > 0) == (stage is None)


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.parametrize("stage", [section_5_2, section_5_3])
def test_the_slower_forms_of_stage_2_agree_on_any_cactus(seed, stage, monkeypatch):
    rng = random.Random(seed)
    edges, weights = networks.cactus(rng, 40, "mixed")
    k = rng.randint(1, 8)
    expected = parametric(edges, weights, k).cost
    monkeypatch.setattr(rounds, "second_stage", stage)
    found = parametric(edges, weights, k)
    assert (found.cost, found.stats["unsettled_comparisons"]) == (expected, 0)


@pytest.mark.parametrize("seed", range(60))
def test_lines_are_ordered_as_by_their_values(seed):
    rng = np.random.default_rng(seed)
    m = rng.integers(1, rng.choice([9, 3000, 3000, 80_000]))
    offset = rng.choice([-1e6, -1, 0, 1, 1e6], m) + rng.integers(-50, 50, m) * 10.0 ** -rng.integers(16)
    lines = offset + 1j * rng.integers(-2, 3, m)
    order, values = order_at(lines, 0.3), value_at(lines, 0.3)
    assert sorted(order) == list(range(m)) and (values[order] == np.sort(values)).all()


@pytest.mark.parametrize("seed", range(60))
def test_the_line_search_ends_on_the_crossings_next_to_the_threshold(seed, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(arrangement, "TUNING", arrangement.TUNING._replace(many=0, thinning=4))
    rng = random.Random(seed)
    m, spread = rng.randint(2, 150), rng.choice([3, 1000])
    lines = [complex(rng.randint(-spread, spread), rng.randint(-spread, spread) // 2) for _ in range(m)]
    threshold = rng.uniform(0, spread**2 / 4)
    cactus = NetworkSetting(networks.network([(0, 1, 2 * threshold)], [1, 1]), Options()).floats.cactus
    watch = Watch()
    interval = Interval(cactus, 1, 1e12, 1e-14, watch)
    uncross(np.array(lines), interval)

    def slope(line):
        return 1 / line.imag if line.imag else 0

    roots = [(a.real - b.real) / (slope(b) - slope(a)) for a, b in combinations(lines, 2) if a.imag != b.imag]
    assert interval.low == pytest.approx(max([0] + [root for root in roots if root < threshold]))
    assert interval.high == pytest.approx(min([1e12] + [root for root in roots if root >= threshold]))
    assert watch.tests <= 2 * math.log2(m) + 6


@pytest.mark.parametrize(
    ("edges", "sites"),
    [
        ([(0, 1, 1), (1, 2, 1), (2, 3, 1), (3, 0, 1), (0, 2, 1)], "anywhere"),
        ([(0, 1, 1)], "vertices"),
        ([(0, 1, 1)], [0]),
    ],
)
def test_what_it_cannot_take_names_the_method_to_use(edges, sites):
    with pytest.raises(opuntia.InputError, match='"bisection"'):
        parametric(edges, [1] * 4, 4, sites=sites)


@pytest.mark.parametrize("seed", range(60))
def test_shrinking_first_changes_no_optimum(seed, tune):
    rng = random.Random(seed)
    edges, weights = networks.cactus(rng, 150)
    network = networks.network(edges, weights, **(networks.obstacles(rng, edges, weights) if seed % 2 else {}))
    options = {"existing": networks.places(rng, edges, len(weights), seed % 3)}
    ks = [1, rng.randint(2, 9), rng.randint(10, 60)]
    expected = [found.cost for found in opuntia.curve(network, ks, **options)]
    tune("solvers.cactus.bisection", large=0)
    curve = opuntia.curve(network, ks, **options, method="parametric")
    assert [found.cost for found in curve] == pytest.approx(expected, rel=1e-10, abs=0)
    assert all(found.optimal and found.stats["arithmetic"] == "float" for found in curve)
