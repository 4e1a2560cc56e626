"""Leeway, against trying every place with trips that are worked out in fractions."""

import math
import random
from dataclasses import replace

import networks
import numpy as np
import pytest
from oracle import trips_by_turns

import opuntia
from opuntia import InputError, Location, Matrix, Network, Question
from opuntia.solvers import moves as module
from opuntia.solvers.trips.network import NetworkTrips


def placed(network, centers, existing, sites, travel="from-center"):
    """A placement that need not reach everyone."""
    centers, existing = (
        [at if isinstance(at, Location) else Location(at) for at in some] for some in (centers, existing)
    )
    kind = "vertices" if sites is None else "candidates"
    asked = {"sites": kind, "travel": travel, "_sites": sites}
    return opuntia.Solution(0.0, 0.0, False, tuple(centers), len(centers), network, tuple(existing), **asked)


def check(solution, sites, trips, rng):
    """Under each goal, with and without limits."""
    weights, everywhere = solution.network.weight.tolist(), solution.centers + solution.existing
    trip = {at: trips(at) for at in (*everywhere, *sites)}
    lengths = [float(t) for each in trip.values() for t in each if t < math.inf] or [1]
    for goal in ({}, {"goal": "mean"}, {"within": rng.choice(lengths)}):
        limits = rng.choice([{}, {"longest": max(rng.choices(lengths, k=4))}, {"budget": 4}])
        prices = {at: rng.randint(0, 3) for at in trip} if "budget" in limits else None
        asked, sign = Question(**goal, **limits, price=prices), -1 if "within" in goal else 1
        paid = prices and tuple(prices[at] for at in solution.centers)

        def value(i, at, asked=asked, prices=prices, paid=paid):
            others = everywhere[:i] + everywhere[i + 1 :]
            each = [(w, float(min(trip[c][v] for c in (*others, at)))) for v, w in enumerate(weights) if w]
            if (
                (asked.longest is not None and any(t > asked.longest * (1 + 1e-9) for _, t in each))
                or (prices and sum(paid) - paid[i] + prices[at] > 4)
                or (asked != Question() and at in others and at != everywhere[i])
            ):
                return math.inf
            if asked.aim == "within":
                return -sum(w for w, t in each if t <= asked.within * (1 + 1e-9))
            if asked.aim == "mean":
                return sum(w * t for w, t in each) / (sum(weights) or 1)
            return max((w * t for w, t in each), default=0)

        values = [{at: value(i, at) for at in sites} for i in range(len(solution.centers))]
        most = rng.choice([v for each in values for v in each.values() if v < math.inf] or [sign])
        posed = replace(solution, asked=asked, within=asked.within, prices=paid)
        found, slack = opuntia.leeway(posed, sign * most), most + 1e-9 * abs(most)
        assert found == [pytest.approx({at: sign * v for at, v in each.items() if v <= slack}) for each in values]
        assert all(list(each.values()) == sorted(each.values(), reverse=sign < 0) for each in found)
        for own, each, listed in zip(
            solution.centers, values, opuntia.leeway(posed, sign * most, least=2), strict=True
        ):
            best = sorted(v for at, v in each.items() if at != own and v < math.inf)[:2]
            assert [sign * v for at, v in listed.items() if at != own][:2] == pytest.approx(best)


@pytest.mark.parametrize("seed", range(120))
def test_networks(seed, monkeypatch):
    rng = random.Random(seed)
    monkeypatch.setattr(module, "_ROUND", rng.choice([1, 2, 16]))
    edges, weights = networks.dirtied(rng, *networks.meshed(rng, rng.randint(4, 12), rng.choice(["mixed", "ties"])))
    n, travel = len(weights), rng.choice(["from-center", "to-center"])
    oneway, buildable = ([rng.random() < part for _ in edges] for part in (seed % 3 * 0.15, 0.6))
    turns, leg = networks.turns(rng, edges) if seed % 2 else [], [rng.choice([0, 0, 2.5]) for _ in weights]
    network = networks.network(edges, weights, oneway, leg=leg, buildable=buildable)
    network = replace(network, _turns=np.array(turns, np.int32))
    touching = [[can for edge, can in zip(edges, buildable, strict=True) if v in edge[:2]] for v in range(n)]
    sites, listed = [Location(v) for v in range(n) if any(touching[v]) or not touching[v]], None
    if seed % 5 < 2:
        sites = listed = tuple(
            Location(at) if isinstance(at, int) else at._replace(source=edges[at.edge][0], target=edges[at.edge][1])
            for at in networks.places(rng, edges, n, 5, 0.5)
        )
    centers, existing = (networks.places(rng, edges, n, count, 0.4) for count in (rng.randint(1, 3), seed % 4 // 3))

    def trips(at):
        return [trip + own for trip, own in zip(trips_by_turns(edges, n, oneway, turns, at, travel), leg, strict=True)]

    check(placed(network, centers, existing, listed, travel), sites, trips, rng)


@pytest.mark.parametrize("seed", range(30))
def test_matrices(seed, monkeypatch):
    rng = random.Random(seed)
    monkeypatch.setattr(module, "_ROUND", rng.choice([1, 16]))
    costs = [[rng.choice([math.inf, *range(9)]) for _ in range(6)] for _ in range(rng.randint(1, 20))]
    matrix, sites = Matrix(costs, [rng.choice([0, 1, 3]) for _ in costs]), tuple(map(Location, range(seed % 2, 6)))
    solution = placed(matrix, rng.sample(range(6), 2), [5] * (seed % 3 == 0), sites if seed % 2 else None)
    check(solution, sites, lambda at: [row[at.vertex] for row in costs], rng)


def test_it_takes_fewer_searches_than_there_are_clients_or_places(monkeypatch):
    searches = []

    def counted(work):
        return lambda trips, starts, *rest: searches.extend(starts) or work(trips, starts, *rest)

    monkeypatch.setattr(NetworkTrips, "blocks", counted(NetworkTrips.blocks))
    monkeypatch.setattr(NetworkTrips, "table", counted(NetworkTrips.table))
    solution = opuntia.evaluate(networks.streets(30), [465])
    assert 1 < len(opuntia.leeway(solution, 1.1 * solution.cost)[0]) < len(searches) < 100


def test_an_exact_solution_has_leeway_too():
    solution = opuntia.solve(Network.from_edges([("a", "b", 0.1), ("b", "c", 0.2)]), 1, exact=True)
    assert opuntia.leeway(solution, solution.cost * 2)[0] == pytest.approx(
        {Location("b"): 0.2, Location("a"): 0.3, Location("c"): 0.3}
    )


@pytest.mark.parametrize("cost", [-1, math.nan, math.inf, "7", None, True])
def test_a_bad_cost_is_refused(valley, cost):
    with pytest.raises(InputError, match="0 or more"):
        opuntia.leeway(opuntia.evaluate(valley, ["Kingsford"]), cost)


def test_other_questions_are_refused(valley):
    with pytest.raises(InputError, match="no leeway with share"):
        opuntia.leeway(opuntia.evaluate(valley, ["Kingsford"], share=0.9), 10)
    with pytest.raises(InputError, match="one Solution"):
        opuntia.leeway(valley, 10)


def test_sites_that_were_not_saved_are_not_guessed(valley):
    solution = replace(opuntia.solve(valley, 1, sites=["Kingsford", "Fernlea"]), _sites=None)
    with pytest.raises(InputError, match=r"evaluate\(network, solution\)"):
        opuntia.leeway(solution, 1e6)
    assert len(opuntia.leeway(opuntia.evaluate(valley, solution), 1e6)[0]) == len(valley.ids)
