"""The slow twin of the solver for sums: every set of sites is tried, and with capacities every assignment."""

import bisect
import itertools
import math
import random

import numpy as np
from scipy.optimize import linprog

import opuntia

NEAR = 1 + 1e-9
GOALS = ("worst", "share", "within", "mean")


def ground(rng, clients):
    """A network or a matrix with a few sites, and each client's trip to each site."""
    amount = rng.choice([lambda: rng.randint(1, 9), lambda: rng.randint(0, 40) / 10, lambda: rng.uniform(0.1, 9)])
    weight = [rng.choice([0, 1, 1, 2, 3, 7]) * rng.choice([1, 1, 1, 0.1 if clients % 2 else 1]) for _ in range(clients)]
    weight[0] = 4
    if rng.random() < 0.5:
        trips = np.array([[amount() if rng.random() < 0.9 else math.inf for _ in range(7)] for _ in weight], float)
        return opuntia.Matrix(trips, weight), trips, list(range(7))
    ends = [(rng.randrange(v), v) for v in range(1, clients) if rng.random() < 0.97 or v == clients - 1]
    ends += [tuple(rng.sample(range(clients), 2)) for _ in range(clients // 2)]
    length, oneway = [amount() for _ in ends], [rng.random() < 0.15 for _ in ends]
    arcs = np.full((clients, clients), math.inf)
    for (u, v), each, is_oneway in zip(ends, length, oneway, strict=True):
        arcs[u, v], arcs[v, u] = (
            min(arcs[u, v], each + 1e-200),
            min(arcs[v, u], math.inf if is_oneway else each + 1e-200),
        )
    np.fill_diagonal(arcs, 1e-200)
    for via in range(clients):
        arcs = np.minimum(arcs, arcs[:, [via]] + arcs[via])
    network = opuntia.Network.from_arrays(*zip(*ends, strict=True), length, weight, oneway=oneway)
    return network, np.where(arcs < 1e-100, 0, arcs).T, rng.sample(range(clients), min(clients, 7))


def question(seed, goal, with_capacities):
    """A network, its trips, a k and the other arguments of `solve`."""
    rng = random.Random(f"{seed} {goal} {with_capacities}")
    split = with_capacities and rng.random() < 0.5
    network, trips, places = ground(rng, rng.randint(4, 6) if with_capacities and not split else rng.randint(5, 16))
    places = places[:5] if with_capacities else places
    existing = places[: rng.choice([0, 1, 2, 3])]
    finite, k = np.sort(trips[trips < math.inf]), rng.randint(0 if existing else 1, 3)
    asked = {"sites": places[rng.randint(0, len(existing)) :], "existing": existing}
    asked |= {
        "worst": {},
        "share": {"share": rng.choice([0.5, 0.8, 0.9, 1])},
        "within": {"within": float(rng.choice(finite[: len(finite) // 2]))},
        "mean": {"goal": "mean"},
    }[goal]
    if existing and rng.random() < 0.5:
        asked["close"] = rng.randint(1, len(existing))
    if rng.random() < 0.4:
        asked |= {"price": {site: rng.randint(0, 9) / 10 for site in asked["sites"]}, "budget": rng.randint(2, 15) / 10}
        k = k if "close" in asked or rng.random() < 0.5 else None
    if goal != "mean" and not with_capacities and rng.random() < 0.5:
        asked["backup"] = rng.choice([1, 1, 2])
    if with_capacities:
        each = float(network.weight.sum()) * 0.7
        asked |= {"capacity": {site: round(each * rng.uniform(0.3, 1.5), seed % 2) for site in places}, "split": split}
    if rng.random() < 0.4 or not asked.keys() & {"goal", "close", "budget", "backup"}:
        asked["longest"] = float(rng.choice(finite[len(finite) * 2 // 3 :]))
    return network, trips, k, asked


def site_sets(k, asked):
    """Each allowed plan, as its new and its kept centers."""
    existing, free = asked["existing"], [site for site in asked["sites"] if site not in asked["existing"]]
    for new in itertools.chain.from_iterable(itertools.combinations(free, n) for n in range(len(free) + 1)):
        if (k is None or len(new) <= k) and spent(new, asked) <= asked.get("budget", math.inf) * NEAR:
            stay = (
                min(len(existing), len(existing) - asked["close"] + k - len(new)) if "close" in asked else len(existing)
            )
            yield from ((new, kept) for kept in itertools.combinations(existing, stay))


def spent(new, asked):
    return sum(asked["price"][site] for site in new) if "price" in asked else 0


def score(people, trips, asked):
    """Of journeys. Less is better, so `within` counts the people who are not served."""
    people, trips = people[people > 1e-9], trips[people > 1e-9]
    if trips.max() > asked.get("longest", math.inf) * NEAR:
        return math.inf
    if "goal" in asked:
        return people @ trips / people.sum()
    if "within" in asked:
        return people[trips > asked["within"] * NEAR].sum()
    if "share" in asked:
        return min(trip for trip in trips if people[trips <= trip].sum() >= asked["share"] * people.sum() / NEAR)
    return (trips if "capacity" in asked else people * trips).max()


def value(network, trips, centers, asked):
    """The best score of these centers."""
    weight, table = network.weight[network.weight > 0], trips[network.weight > 0][:, list(centers)]
    if "capacity" not in asked:
        table = np.sort(np.column_stack([table, np.full((len(table), 3), math.inf)]))
        return score(weight, table[:, asked.get("backup", 0)], asked)
    room = np.array([*(asked["capacity"][site] for site in centers), 2 * weight.sum()])
    table = np.column_stack([table, np.full(len(table), math.inf)])
    if asked["split"]:
        return _by_flows(weight, table, room, asked)
    rows, choices = np.arange(len(weight)), np.array(list(itertools.product(range(len(room)), repeat=len(weight))))
    loads = ((choices[:, :, None] == np.arange(len(room))) * weight[:, None]).sum(axis=1)
    journeys = np.unique(table[rows, choices[(loads <= room * NEAR).all(axis=1)]], axis=0)
    return min(score(weight, each, asked) for each in journeys)


def _by_flows(weight, table, room, asked):
    def cheapest(cost):
        is_open = (cost < math.inf) & (table <= asked.get("longest", math.inf) * NEAR)
        bounds = [(0, None if each else 0) for each in is_open.ravel()]
        columns, rows = np.tile(np.eye(len(room)), len(weight)), np.repeat(np.eye(len(weight)), len(room), axis=1)
        found = linprog(np.where(is_open, cost, 0).ravel(), columns, room, rows, weight, bounds)
        return score(found.x, table.ravel(), asked) if found.success else math.inf

    if "goal" in asked or "within" in asked:
        return cheapest(table if "goal" in asked else (table > asked["within"] * NEAR) * 1.0)
    steps = np.unique(table[table < math.inf]).tolist()
    at = bisect.bisect_left(steps, True, key=lambda trip: cheapest((table > trip) * 1.0) <= trip)
    return [*steps, math.inf][at]


def optimum(network, trips, k, asked):
    sets = [frozenset(new + kept) for new, kept in site_sets(k, asked)]
    return min(value(network, trips, centers, asked) for centers in sets if not any(centers < other for other in sets))


def worth(found, trips, k, asked):
    """The score of a solution, as its centers and flows have it, once it is seen to keep the limits."""
    new, kept, weight = [at.vertex for at in found.centers], [at.vertex for at in found.existing], found.network.weight
    assert any(set(new) == set(one) and set(kept) == set(other) for one, other in site_sets(k, asked))
    assert sorted(kept + [at.vertex for at in found.closed]) == sorted(asked["existing"])
    if "capacity" not in asked:
        return value(found.network, trips, new + kept, asked)
    flows = found.flows.toarray()
    assert (flows.sum(axis=0) <= np.array([asked["capacity"][site] for site in new + kept]) * NEAR).all()
    assert asked["split"] or ((flows == 0) | (flows == weight[:, None])).all()
    people, table = np.column_stack([flows, weight - flows.sum(axis=1)]), trips[:, new + kept]
    assert people.min() > -1e-9
    return score(people.ravel(), np.column_stack([table, np.full(len(table), math.inf)]).ravel(), asked)


def said(found):
    """Its own score and bound."""
    if found.within is not None:
        return found.network.weight.sum() - found.served, found.network.weight.sum() - found.served_bound
    return (found.cost, found.lower_bound) if found.mean_bound is None else (found.mean, found.mean_bound)
