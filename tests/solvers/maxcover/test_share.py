"""Shares, against the oracle and against plain enumeration."""

import itertools
import random
from dataclasses import replace

import networks
import numpy as np
import pytest
from checks import check_questions

import opuntia
from opuntia import InputError, Matrix, Network
from opuntia.base.shares import Absent
from opuntia.base.watch import Watch
from opuntia.questions.posing.options import Options
from opuntia.questions.solving import posed
from opuntia.solvers.maxcover.lagrangian import Lagrangian
from opuntia.solvers.maxcover.mip import cover_by_mip
from opuntia.solvers.search.ground import Points
from opuntia.solvers.setcover.verdict import Verdict


@pytest.mark.parametrize("kind", networks.KINDS)
@pytest.mark.parametrize("seed", range(60))
def test_every_question(kind, seed):
    share = [0.3, 0.5, 0.75, 0.8, 0.9, 1][seed % 6]
    network, options, oracle, rng = networks.question(kind, seed + seed // 6, 8, share=share)
    check_questions(network, options, oracle, rng.randint(0 if options["existing"] else 1, 3))


@pytest.mark.parametrize("kind", networks.KINDS)
@pytest.mark.parametrize("seed", range(40))
def test_the_most_within_a_distance(kind, seed):
    network, options, oracle, rng = networks.question(kind, seed, 9, hindered=seed % 3 == 1)
    trips = [trip for row in oracle.d for trip in row if trip < np.inf] or [1]
    within, least = float(rng.choice(trips) * rng.choice([1, 1, 0.5, 0.3])), 0 if options["existing"] else 1
    for found in opuntia.curve(network, range(least, 4), **options, within=within, use_all=seed % 5 == 0):
        assert found.optimal and len(found.centers) <= found.k and all(map(oracle.allows, found.centers))
        assert found.served == found.served_bound == pytest.approx(oracle.most_served(found.k, within))
        assert found.served == pytest.approx(oracle.served_by(found.centers, within))
        scored = opuntia.evaluate(network, found)
        assert (scored.served, scored.cost) == (found.served, found.cost) and found.cost <= within * (1 + 1e-9)


def _covering(network, cost, sites="anywhere"):
    question = posed(network, Options(sites=sites, within=cost))
    return question._planner.covering(cost), question._planner.ground


@pytest.mark.parametrize("oneway", [0, 0.3])
@pytest.mark.parametrize("cost", [0, 250, 700])
def test_the_runs_against_a_search_from_each_place(oneway, cost):
    covering, ground = _covering(networks.streets(11, oneway=oneway), cost)
    rows, every = len(covering.clients), np.arange(covering.runs.columns)
    table = np.array([covering.runs.take(every[[c]]).covers(rows) > 0 for c in every])

    def serves(points):
        return ground.nearest(points).distance[covering.clients] <= cost + 1e-9

    assert all((table[c] == serves(covering.points.take([c]))).all() for c in every)
    mesh, rng = ground.mesh, np.random.default_rng(0)
    for edge in np.flatnonzero(~mesh.oneway)[:, None]:
        assert (table >= serves(Points(mesh.source[edge], edge, mesh.length[edge] * rng.random()))).all(axis=1).any()


@pytest.mark.parametrize("oneway", [0, 0.3])
@pytest.mark.parametrize("most_kept", [5000, 10**6])
@pytest.mark.parametrize("existing", [[], [60]])
def test_kept_searches_give_the_coverings_of_fresh_ones(oneway, most_kept, existing, tune):
    tune("solvers.maxcover.searches", most_kept=most_kept)
    network, options = networks.streets(11, oneway=oneway), Options(existing=existing, share=0.9)
    planner = posed(network, options)._planner
    for cost in (100, 300, 330, 0, 200, 2000, 250, 700, 650):
        kept, fresh = planner.covering(cost), posed(network, options)._planner.covering(cost)
        np.testing.assert_equal((kept.clients, kept.runs, kept.points), (fresh.clients, fresh.runs, fresh.points))


@pytest.mark.parametrize("seed", range(40))
def test_the_bound_and_highs_against_enumeration(seed):
    rng = random.Random(seed)
    rows, k = rng.randint(10, 18), rng.randint(1, 3)
    weight = [rng.choice([1, 1 + 1e-8, rng.randint(1, 9), 1e-7]) for _ in range(rows)]
    covering, _ = _covering(Matrix([[rng.randint(0, 3) for _ in range(14)] for _ in range(rows)], weight), 0)
    left = {c: covering.missed(np.array(c)) for c in itertools.combinations(range(covering.runs.columns), k)}
    least, lagrangian = min(left.values()), Lagrangian(covering, k, covering.weight / 2, np.arange(k), Watch())
    for _ in range(8):
        lagrangian.improve()
    assert lagrangian.split - 0.02 * sum(weight) <= lagrangian.bound <= least
    assert all(
        lagrangian.bound + lagrangian.reduced_costs[list(chosen)].max() <= missed for chosen, missed in left.items()
    )
    enough, too_little = (
        cover_by_mip(covering.runs, covering.weight, k, least + more, 300, 100, Watch()) for more in (1e-10, -1e-10)
    )
    assert covering.missed(enough) <= least + 1e-10
    assert too_little is Verdict.IMPOSSIBLE or not least


@pytest.mark.parametrize("kind", ["meshed", "oneway"])
@pytest.mark.parametrize("seed", range(25))
def test_coarse_coverings_keep_the_bounds_true(kind, seed, tune):
    tune("solvers.maxcover.planner", dear=0, coarsest=0.9)
    tune("solvers.maxcover.rule", grain=0.6, large=0)
    network, options, oracle, rng = networks.question(kind, seed, 9, hindered=seed % 2, share=0.75)
    check_questions(network, options, oracle, rng.randint(1, 3))


def test_a_covering_that_lacks_places_proves_nothing(monkeypatch):
    network = networks.streets(9)
    best = opuntia.solve(network, 2, within=255)
    monkeypatch.setattr("opuntia.solvers.maxcover.covering.MOST_BOUNDS", -1)
    found = opuntia.solve(network, 2, within=255, time_limit=0.3)
    assert not found.optimal and found.served < best.served <= found.served_bound


@pytest.mark.parametrize("asked", [{"share": 0.85}, {"within": 330}])
def test_the_threads_do_not_change_the_centers(asked, monkeypatch):
    monkeypatch.setattr("opuntia.solvers.search.relay._WORTH_A_THREAD", 0)
    one, two = (opuntia.solve(networks.streets(12), 5, "vertices", **asked, gap=0.02, threads=n) for n in (1, 2))
    assert one == two


def test_people_who_were_left_out_count_in_a_share():
    path = replace(Network.from_arrays([0, 1], [1, 2], [2, 90], [40, 40, 10]), _absent=Absent(1, 10.0))
    assert [opuntia.solve(path, 1, share=share).cost for share in (0.8, 0.85)] == [1, 46]
    for share in (0.95, 1):
        with pytest.raises(opuntia.InfeasibleError, match=r"only 90%.*left out when the input was read"):
            opuntia.solve(path, 1, share=share)


@pytest.mark.parametrize("limits", [{"time_limit": 0}, {"gap": 0.2}])
def test_limits_keep_the_bounds_true(limits):
    network = networks.streets(8)
    best, found = opuntia.solve(network, 4, share=0.9), opuntia.solve(network, 4, share=0.9, **limits)
    assert found.lower_bound <= best.cost <= found.cost == pytest.approx(found.assignment.cost)
    assert "gap" not in limits or found.cost <= 1.2 * found.lower_bound


def test_the_remote_farm_is_left_out():
    network = Network.from_arrays([0, 1, 2], [1, 2, 3], [2, 2, 90], [40, 10, 40, 10])
    found = opuntia.solve(network, 1, share=0.9)
    assert (found.cost, found.share, found.assignment.left_out.tolist()) == (2, 0.9, [False, False, False, True])
    assert (found.assignment.mean, found.assignment.loads[0].weight) == (pytest.approx(16 / 9), 90)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"share": 90}, "such as 0.9"),
        ({"share": 0}, "above 0"),
        ({"share": 0.9, "exact": True}, "Exact arithmetic is for"),
        ({"share": 0.9, "method": "parametric"}, "serves every client"),
        ({"within": -1}, "0 or more"),
        ({"within": float("nan")}, "finite number"),
        ({"within": 1, "share": 0.9}, "one of the two"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        opuntia.solve(Matrix([[1]]), 1, **options)


def test_tiny_weights_count_people_and_scale_nothing():
    network = Network.from_arrays([0, 1], [1, 2], [5, 90], [4e-100, 4e-100, 1e-100])
    assert opuntia.solve(network, 1, share=0.7).centers[0].offset == 2.5


def test_cover_refuses_within():
    with pytest.raises(InputError, match="Give the trip as the cost"):
        opuntia.cover(Matrix([[1]]), 1, within=1)


@pytest.mark.parametrize("heavy", [1e5, 1e7, 1e9])
@pytest.mark.parametrize("seed", range(10))
def test_light_clients_count_beside_very_heavy_ones(seed, heavy):
    rng = np.random.default_rng(seed)
    trips = np.linalg.norm(rng.random((125, 1, 2)) - rng.random((24, 2)), axis=2)
    people = np.where(rng.random(125) < 0.1, heavy, 1)
    most = ((trips <= 0.21)[:, list(itertools.combinations(range(24), 4))].any(axis=2).T @ people).max()
    found = opuntia.solve(opuntia.Matrix(trips, people), 4, within=0.21)
    assert found.optimal and found.served == most
