"""Polish keeps the cost and the count, and shortens the mean trip."""

import itertools
import random

import networks
import pytest
from checks import check_solution

import opuntia
from opuntia import Location, Network


@pytest.fixture(params=["swaps", "samples", "walks"])
def budget(request, tune):
    tune("questions.posing.polishing", steps={"swaps": 6e7, "samples": 1.5e6, "walks": 1}[request.param])


@pytest.mark.parametrize("kind", networks.KINDS)
@pytest.mark.parametrize("seed", range(50))
def test_nothing_gets_worse(kind, seed, budget):
    network, options, oracle, rng = networks.question(kind, seed)
    k, exact = rng.randint(1, 5), kind == "cactus" and seed % 2 == 0
    while (optimum := oracle.optimum(k)) is None:
        network, options, oracle, _ = networks.question(kind, seed := seed + 1000)
    plain = opuntia.solve(network, k, **options, exact=exact, polish=False)
    for use_all in (False, True):
        found = opuntia.solve(network, k, **options, exact=exact, use_all=use_all)
        check_solution(found, oracle, k if use_all else len(plain.centers), optimum, exact)
        assert oracle.mean_of(found.centers) <= oracle.mean_of(plain.centers) * (1 + 1e-9)
        assert found == opuntia.solve(network, k, **options, exact=exact, use_all=use_all)


@pytest.mark.parametrize("kind", networks.KINDS)
def test_the_mean_trip_is_about_the_best_of_all_optimal_placements(kind):
    ratios = []
    for seed in range(40):
        network, options, oracle, rng = networks.question(kind, seed, sites="vertices")
        if (optimum := oracle.optimum(k := rng.randint(1, min(3, len(oracle.sites))))) is not None:
            optimal = [some for some in itertools.combinations(oracle.sites, k) if oracle.cost_of(some) == optimum]
            mean, best = (
                oracle.mean_of(opuntia.solve(network, k, **options, use_all=True).centers),
                min(map(oracle.mean_of, optimal)),
            )
            ratios.append(mean / best if best else 1 + mean)
    assert sum(ratios) / len(ratios) < 1.005


@pytest.mark.parametrize("kind", ["cactus", "meshed"])
@pytest.mark.parametrize("sites", ["anywhere", "vertices", range(0, 400, 3)])
def test_larger_networks_gain(kind, sites, budget):
    network = networks.network(*getattr(networks, kind)(random.Random(4), 400, "real"))
    plain, found = (opuntia.solve(network, 12, sites, polish=polish) for polish in (False, True))
    assert found.cost == plain.cost == pytest.approx(found.assignment.cost, rel=1e-10)
    assert found.assignment.mean <= plain.assignment.mean and len(found.centers) <= len(plain.centers)


@pytest.mark.parametrize("exact", [False, True])
def test_a_center_with_room_stands_at_its_clients_median(exact, budget):
    edges = [(0, 1, 20), (1, 2, 100), (2, 3, 2), (3, 4, 2)]
    found = opuntia.solve(networks.network(edges, [1] * 5), 2, exact=exact)
    assert (found.cost, found.centers[0], found.assignment.worst) == (10, Location(3), (0, 1))


def test_use_all_places_what_the_optimum_does_not_need(budget):
    network = Network.from_arrays([0, 1, 2, 3], [1, 2, 3, 4], [1, 1, 1, 1])
    assert len(opuntia.solve(network, 4).centers) == 3
    assert "--use-all" in str(opuntia.solve(network, 4))
    assert [len(found.centers) for found in opuntia.curve(network, [3, 4, 9], use_all=True)] == [3, 4, 5]


def test_ctrl_c_while_polishing_hands_over_the_optimum(monkeypatch):
    def press(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr("opuntia.solvers.polish.rounds.improved", press)
    with pytest.raises(opuntia.Interrupted) as stop:
        opuntia.solve(networks.streets(5), 3)
    assert stop.value.solution.optimal
