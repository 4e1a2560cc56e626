"""Turn restrictions and barriers, against a search over the last few nodes driven."""

import heapq
import math
import random
import re
import warnings
from itertools import pairwise, product

import numpy as np
import pytest

import opuntia
from opuntia.model.assignment import assign

TRAVELS = ("from-center", "to-center")


def random_town(rng):
    """A ragged grid with a way for each block. Each rule is its kind and the nodes that it leads through."""
    nodes = {
        1 + 4 * x + y: (200 * x + rng.uniform(-70, 70), 200 * y + rng.uniform(-70, 70))
        for x, y in product(range(4), repeat=2)
    }
    pairs = [(u, v) for u in nodes for v in (u + 1, u + 4) if v in nodes and (v - u == 4 or u % 4)]
    ways = [(rng.sample(pair, 2), rng.random() < 0.25) for pair in pairs if rng.random() < 0.9]
    way_of = {(u, v): way for way, ((u, v), _) in enumerate(ways, 1)}
    way_of |= {(v, u): way for way, ((u, v), oneway) in enumerate(ways, 1) if not oneway}
    rules = []
    for _ in range(rng.randint(1, 12)):
        path = list(rng.choice(list(way_of)))
        for _ in range(rng.choice([1, 1, 1, 2, 3])):
            path += rng.sample(onward := [v for u, v in way_of if u == path[-1] and v not in path], bool(onward))
        if len(path) > 2:
            rules.append((rng.choice(["no", "no", "only"]), tuple(path)))
    return nodes, ways, way_of, rules, set(rng.sample(list(nodes), rng.randint(0, 2)))


def lawful_trips(start, nodes, ways, way_of, rules, barriers, clients):
    """One turns round only at a barrier or where the two-way street ends. A client lies halfway along a way."""
    turning = barriers | {node for node in nodes if sum(node in ends and not oneway for ends, oneway in ways) < 2}

    def is_allowed(driven):
        if len(driven) > 2 and (driven[-2] not in turning if driven[-1] == driven[-3] else driven[-2] in barriers):
            return False
        for kind, path in rules:
            if kind == "no" and driven[-len(path) :] == path:
                return False
            for n in range(2, len(path)) if kind == "only" else ():
                if driven[-n - 1 : -1] == path[:n] and driven[-1] != path[n]:
                    return False
        return True

    trips, heap, seen = {}, [(0, (start,))], set()
    while heap:
        trip, driven = heapq.heappop(heap)
        if driven not in seen:
            seen.add(driven)
            trips[str(driven[-1])] = min(trip, trips.get(str(driven[-1]), math.inf))
            for u, v in way_of:
                if u == driven[-1] and is_allowed((*driven, v)):
                    length = math.dist(nodes[u], nodes[v])
                    heapq.heappush(heap, (trip + length, (*driven, v)[-4:]))
                    if way_of[u, v] in clients:
                        client = f"h{clients.index(way_of[u, v])}"
                        trips[client] = min(trip + length / 2, trips.get(client, math.inf))
    return trips


def saved(town, nodes, ways, way_of, rules, barriers):
    relations = []
    for kind, path in rules:
        first, *via, last = (way_of[step] for step in pairwise(path))
        relations.append((f"restriction={kind}_straight_on", [first], via or path[1], [last]))
    marked = {node: (*xy, "barrier=bollard" * (node in barriers)) for node, xy in nodes.items()}
    return town(marked, [(ends, "oneway=yes" * oneway) for ends, oneway in ways], relations)


@pytest.mark.parametrize("seed", [*range(30), 177, 303, 364, 399, 455, 490, 504])
def test_trips_are_the_shortest_lawful_ones(town, homes, seed):
    rng = random.Random(seed)
    parts = nodes, ways, *_ = random_town(rng)
    clients = rng.sample(range(1, len(ways) + 1), 8)
    middles = [[(a + b) / 2 for a, b in zip(*map(nodes.get, ways[way - 1][0]), strict=True)] for way in clients]
    network = opuntia.read(saved(town, *parts), homes(*middles), max_snap=1, largest_piece=False)
    junctions = {node for ends, _ in ways for node in ends}
    assert (len(network.ids), len(network.length)) == (len(junctions) + 8, len(ways) + 8)
    lawful = {str(start): lawful_trips(start, *parts, clients) for start in junctions}
    for center in rng.sample(sorted(lawful), 6):
        out, back = (assign(network, [opuntia.Location(center)], False, travel) for travel in TRAVELS)
        due = [lawful[center].get(vertex, math.inf) for vertex in network.ids]
        assert out.distance.tolist() == pytest.approx(due, abs=0.2)
        due = [lawful[start].get(center, math.inf) for start in lawful]
        assert [back[start][1] for start in lawful] == pytest.approx(due, abs=0.2)


LOCAL = '<tag k="access" v="destination"/>'


@pytest.mark.parametrize("seed", [*range(20), 61, 152, 181, 598])
def test_in_the_largest_piece_all_reach_all(town, homes, seed):
    rng = random.Random(seed)
    points = [(rng.uniform(-50, 650), rng.uniform(-50, 650)) for _ in range(12)]
    nodes, ways, *rules = random_town(rng)
    path = saved(town, nodes, ways, *rules)
    marked = re.sub("</way>", lambda _: LOCAL * (rng.random() < seed % 3 / 5) + "</way>", path.read_text())
    path.write_text(marked)
    with warnings.catch_warnings(action="ignore"):  # of points beside the pieces that were dropped
        network = opuntia.read(path, homes(*points), max_snap=9000)
    for center in network.ids:
        assert opuntia.evaluate(network, [center]).assignment.distance.max() < math.inf


@pytest.mark.parametrize("seed", range(8))
def test_an_optimum_obeys_the_rules_and_stands_on_the_map(town, seed):
    rng = random.Random(seed)
    network, travel = opuntia.read(saved(town, *random_town(rng))), rng.choice(TRAVELS)
    ends = zip(network.ids.take(network.source), network.ids.take(network.target), network.length, strict=True)
    sites = [opuntia.Location(None, edge, u, v, length / 3) for edge, (u, v, length) in enumerate(ends)]
    trips = [assign(network, [site], False, travel).distance for site in sites]
    least = min(np.minimum(one, other).max() for one, other in product(trips, repeat=2))
    with warnings.catch_warnings(action="ignore"):  # travel may have no effect
        listed, free = (opuntia.solve(network, 2, sites=allowed, travel=travel) for allowed in (sites, "anywhere"))
    assert listed.cost == pytest.approx(least) and free.cost <= least + 1e-6
    assert all(at.vertex in network.ids or at.edge < len(sites) for at in free.centers)


# From 1, the way to 4 turns left at 2. The street goes on through 3 to the dead end 5.
CROSS = {1: (0, 0), 2: (100, 0), 3: (150, 0), 4: (100, 100), 5: (400, 0)}
STREETS = [([1, 2], ""), ([2, 3], ""), ([2, 4], ""), ([3, 5], "")]


@pytest.mark.parametrize(
    ("tags", "options", "trip", "note"),
    [
        ("restriction=no_left_turn", {}, 800, "(1) are obeyed"),
        ("restriction=no_left_turn", {"turns": False}, 200, "(1) are not applied"),
        ("restriction=no_left_turn", {"mode": "bike"}, 800, ""),
        ("restriction=no_left_turn", {"mode": "walk"}, 200, ""),
        ("restriction=no_left_turn except=psv;bicycle", {"mode": "bike"}, 200, ""),
        ("restriction=no_left_turn except=psv;bicycle", {}, 800, ""),
        ("restriction:motorcar=no_left_turn", {}, 800, ""),
        ("restriction:hgv=no_left_turn", {}, 200, ""),
        ("restriction:conditional=no_left_turn@(07:00-09:00)", {}, 200, "1 for certain times"),
        ("restriction=sideways", {}, 200, "1 faulty (such as relation 1)"),
        ("", {}, 200, "1 faulty"),
    ],
)
def test_whom_a_restriction_binds(town, tags, options, trip, note):
    network = opuntia.read(town(CROSS, STREETS, [(tags, [1], 2, [3])]), **options)
    assert opuntia.evaluate(network, ["1"]).assignment["4"][1] == pytest.approx(trip, abs=0.1)
    assert note in " ".join(network.notes)


@pytest.mark.parametrize(
    ("members", "note"),
    [
        (([1], 5, [3]), "1 faulty"),
        (([1], [], [3]), "1 faulty"),
        (([], 2, [3]), "1 faulty"),
        (([1], 2, [9]), "1 on ways"),
    ],
)
def test_broken_restrictions_are_counted(town, members, note):
    network = opuntia.read(town(CROSS, STREETS, [("restriction=only_left_turn", *members)]))
    assert opuntia.evaluate(network, ["1"]).cost == pytest.approx(400, abs=0.1) and note in " ".join(network.notes)


def test_a_restriction_by_a_way_with_two_speeds(town):
    """From 1 the turn into 4 is open only to those who come back from the dead end."""
    nodes = {1: (0, 0), 2: (100, 0), 3: (200, 0), 4: (200, 100), 5: (400, 0)}
    ways = [([1, 2], ""), ([3, 2], "maxspeed:backward=6"), ([3, 4], ""), ([3, 5], "")]
    network = opuntia.read(town(nodes, ways, [("restriction=no_left_turn", [1], [2], [3])]), speed="maxspeed")
    trips = [opuntia.evaluate(network, [start]).assignment["4"][1] for start in "12"]
    assert trips == pytest.approx([0.2 + 1 + 0.8 + 0.2, 1 + 0.2], abs=1e-3)


def test_a_client_at_a_junction_is_reached_and_is_no_place_to_turn(town, homes):
    path = town(CROSS, STREETS, [("restriction=no_left_turn", [1], 2, [3])])
    trips = opuntia.evaluate(opuntia.read(path, homes((100, 0), (120, -5), (100, 100))), ["1"]).assignment
    assert [trips[f"h{i}"][1] for i in range(3)] == pytest.approx([100, 120, 800], abs=0.1)
