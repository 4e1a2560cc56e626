"""The page's arithmetic against the library's."""

import math
import random
from dataclasses import replace

import networks
import numpy as np
import pytest

import opuntia
from opuntia import Location, Matrix
from opuntia.base.shares import Absent, people_of
from opuntia.base.wording import brief
from opuntia.model.geography import Geography
from opuntia.model.question import Question
from opuntia.report.summary.terms import trips_of_all

GOALS = {3: {"share": 0.7}, 4: {"share": 0.6}, 5: {"within": 25.0}, 7: {"goal": "mean"}, 12: {"within": 40.0}}
BACKUPS = {10: 1, 11: 2, 12: 1, 13: 1}


def maze(rng, seed):
    """With one-way edges, turns, legs, edges that are not buildable, and people who are absent."""
    edges, weights = networks.meshed(rng, rng.randint(8, 14), "mixed")
    edges += [(u, v, 0) for u, v, _ in edges[: seed % 2]]
    oneway, buildable = ([rng.random() < part for _ in edges] for part in (0.25, 0.8))
    network = networks.network(edges, weights, oneway, leg=[rng.choice([0, 2.5]) for _ in weights], buildable=buildable)
    geography = Geography(np.array([[rng.random(), rng.random()] for _ in weights]))
    turns = np.array(networks.turns(rng, edges), np.int32).reshape(-1, 3)
    network = replace(network, _turns=turns, geography=geography, _absent=Absent(1, 2.0))
    return network.unweighted() if seed % 3 == 1 else network, networks.places(rng, edges, len(weights), 2, 0.5)


def table(rng, seed):
    costs = [[rng.choice([math.inf, *range(1, 30)]) for _ in range(6)] for _ in range(12)]
    matrix = Matrix(costs, [rng.choice([0, 1, 3]) for _ in costs], sites=list("abcdef"))
    object.__setattr__(matrix, "geography", Geography(np.array([[rng.random(), rng.random()] for _ in range(18)])))
    return matrix, ["a", "b"]


@pytest.mark.parametrize("seed", range(14))
def test_figures_and_leeway_agree_with_the_library(visit, tmp_path, seed):
    rng, travel = random.Random(seed), "to-center" if seed in (1, 2, 5, 6, 10) else "from-center"
    network, centers = (table if seed in (9, 13) else maze)(rng, seed)
    asked = Question(**GOALS.get(seed, {}), backup=BACKUPS.get(seed, 0))
    free = [at for at in (network.sites if seed in (9, 13) else network.ids) if at not in centers]

    def placed(places):
        """Unlike `evaluate`, this need not reach everyone."""
        places = tuple(at if isinstance(at, Location) else Location(at) for at in places)
        rule = {"asked": asked, "share": asked.share, "within": asked.within, "travel": travel}
        return opuntia.Solution(1.0, 0.0, False, places, len(places), network, **rule)

    rng.shuffle(free)
    while placed(centers).assignment.farthest == math.inf and len(free) > 1:
        centers.append(free.pop())
    tab = visit(placed(opuntia.evaluate(network, [*centers, *free]).centers[: len(centers)]))
    for number in (1, 2):
        tab.drag(tab.center(number), tab.on_map(f"[width * {rng.uniform(0.3, 0.7)}, height * {rng.uniform(0.3, 0.7)}]"))
    moved = placed(opuntia.read_locations(tab.download(tmp_path / "plan.csv"), network))
    assignment, now = moved.assignment, "outcomeOf(state.plan)"
    assert list(map(float, tab.js(f"Array.from({now}.trip, String)"))) == pytest.approx(assignment.distance.tolist())
    assert all(network.buildable[at.edge] for at in moved.centers[:2] if at.vertex is None)
    assert float(tab.js(f"String({now}.cost)")) == pytest.approx(assignment.cost)
    if assignment.cost < math.inf:
        assert tab.js(f"{now}.mean") == pytest.approx(trips_of_all(network, assignment)[0])
        assert tab.js(f"{now}.loads") == pytest.approx([load.weight for load in assignment.loads])
        assert tab.js(f"Array.from({now}.left, Boolean)") == assignment.left_out.tolist()
    tab.fill("#time", 30)
    people = people_of(network)[assignment.distance <= 30].sum()
    share = 100 * people / (people_of(network).sum() + network._absent.weight)
    assert tab.row("near")[1].split() == [brief(people), f"{brief(share)}%"]

    sites = [Location(at) for at in tab.js("sites.map(({ vertex }) => model.ids[vertex])")]
    sites = sites if isinstance(network, Matrix) else [Location(type(network.ids[0])(at.vertex)) for at in sites]
    others, sign = moved.centers[:1] + moved.centers[2:], -1 if asked.aim == "within" else 1
    values = [asked.value(placed([*others, at]).assignment) for at in sites if at not in others]
    finite = sorted(value for value in values if value < math.inf) or [1]
    tab.fill("#allowed", allowed := math.ceil(finite[len(finite) // 2]))
    tab.wait(f"leeway.isDone && state.allowed === {allowed}")
    if sign * asked.value(placed(others).assignment) <= sign * allowed:
        assert tab.text("#places").startswith("Anywhere")
    else:
        assert tab.js("leeway.sites.length") == sum(sign * value <= sign * allowed for value in values)
