"""Weighted k-center by brute force in exact arithmetic. It shares no code with the library."""

import math
from bisect import bisect_left
from fractions import Fraction
from functools import cache
from itertools import product


def exactly(number):
    return Fraction(repr(number)) if isinstance(number, float) else Fraction(number)


def trips_by_turns(edges, n, oneway, turns, center, travel="from-center"):
    """Each vertex's trip from or to one center, by relaxing ways of (the last edge, the vertex reached)."""
    is_outward = travel == "from-center"
    arcs = [(e, *(u, v)[:: 1 if is_outward else -1], exactly(length)) for e, (u, v, length) in enumerate(edges)]
    arcs += [(e, v, u, length) for e, u, v, length in arcs if not oneway[e]]
    forbidden = {tuple(turn[:: 1 if is_outward else -1]) for turn in turns}
    if isinstance(center, int) or center.vertex is not None:
        ways = {(None, center if isinstance(center, int) else center.vertex): 0}
    else:
        (u, v, length), offset, ways = edges[center.edge], exactly(center.offset), {}
        for end, trip, is_open in ((u, offset, not is_outward), (v, exactly(length) - offset, is_outward)):
            if is_open or not oneway[center.edge]:
                ways[center.edge, end] = min(trip, ways.get((center.edge, end), math.inf))
        if offset in (0, exactly(length)):
            ways = {(None, v if offset else u): 0}
    pending = list(ways)
    for last, at in pending:
        for e, u, v, length in arcs:
            if u == at and (last, u, e) not in forbidden and ways[last, u] + length < ways.get((e, v), math.inf):
                ways[e, v] = ways[last, u] + length
                pending.append((e, v))
    return [min((trip for (_, at), trip in ways.items() if at == v), default=math.inf) for v in range(n)]


class Oracle:
    """Sites and centers are vertex numbers or `Location`s. `d[v][u]` is the trip of client v with a center at u."""

    def __init__(self, edges, weights, sites="anywhere", existing=(), oneway=None, travel="from-center", share=None):
        self.edges = [(u, v, exactly(length)) for u, v, length in edges]
        self.oneway, self.outward, self.share = oneway or [False] * len(edges), travel == "from-center", share
        self.mass = [exactly(weight) for weight in weights]
        self.weights = self.mass if share is None else [Fraction(weight > 0) for weight in weights]
        self.clients = [v for v, weight in enumerate(weights) if weight]
        self.sites, self.existing = range(len(weights)) if sites == "vertices" else sites, list(existing)
        vertices = range(len(weights))
        self.d = d = [[0 if u == v else math.inf for v in vertices] for u in vertices]
        for (u, v, length), is_oneway in zip(self.edges, self.oneway, strict=True):
            for start, end in [(u, v)] if is_oneway else [(u, v), (v, u)]:
                client, center = (end, start) if self.outward else (start, end)
                d[client][center] = min(d[client][center], length)
        for via, u, v in product(vertices, repeat=3):
            d[u][v] = min(d[u][v], d[u][via] + d[via][v])

    def distance(self, v, place):
        if isinstance(place, int):
            return self.d[v][place]
        if place.vertex is not None:
            return self.d[v][place.vertex]
        return self._along(v, place.edge, exactly(place.offset))

    def _along(self, v, edge, offset):
        a, b, length = self.edges[edge]
        if not self.oneway[edge]:
            return min(self.d[v][a] + offset, self.d[v][b] + length - offset)
        if offset in (0, length):
            return self.d[v][b if offset else a]
        return self.d[v][b] + length - offset if self.outward else self.d[v][a] + offset

    def trips(self, centers):
        places = [*centers, *self.existing]
        return {v: min((self.distance(v, place) for place in places), default=math.inf) for v in self.clients}

    def cost_of(self, centers):
        paid = {v: self.weights[v] * trip for v, trip in self.trips(centers).items()}
        return min(cost for cost in [0, *paid.values()] if self._will_do(v for v in paid if paid[v] > cost))

    def mean_of(self, centers):
        return sum(self.mass[v] * trip for v, trip in self.trips(centers).items()) / (sum(self.mass) or 1)

    def _will_do(self, left_out):
        left, total = sum(self.mass[v] for v in left_out), sum(self.mass)
        if self.share in (None, 1):
            return not left
        return total - left >= exactly(self.share) * total * (1 - Fraction(1, 10**12))

    def fewest(self, cost):
        """The fewest new centers that reach `cost`, or infinity."""
        reach = {v: cost / self.weights[v] for v in self.clients}
        waiting = frozenset(v for v in reach if all(self.distance(v, p) > reach[v] for p in self.existing))
        sites = range(len(self.weights)) if self.sites == "anywhere" else self.sites
        sets = {frozenset(v for v in waiting if self.distance(v, site) <= reach[v]) for site in sites}
        if self.sites == "anywhere":
            for u, (edge, (a, b, length)) in product(waiting, enumerate(self.edges)):
                for offset in (reach[u] - self.d[u][a], length - reach[u] + self.d[u][b]):
                    if 0 < offset < length:
                        sets.add(frozenset(v for v in waiting if self._along(v, edge, offset) <= reach[v]))

        @cache
        def least(left):
            if self._will_do(left):
                return 0
            useful = (one for one in sets if (min(left) in one if self.share is None else left & one))
            return min((1 + least(left - one) for one in useful), default=math.inf)

        return least(waiting)

    def optimum(self, k):
        """The least cost of k new centers, or None if they cannot serve everyone."""
        costs = sorted(cost for cost in self._candidates() if cost < math.inf)
        place = bisect_left(costs, True, key=lambda cost: self.fewest(cost) <= k)
        return costs[place] if place < len(costs) else None

    def _candidates(self):
        w, places = self.weights, range(len(self.weights)) if self.sites == "anywhere" else self.sites
        costs = {Fraction(0)} | {w[v] * self.distance(v, p) for v in self.clients for p in [*places, *self.existing]}
        if self.sites == "anywhere":
            for u, v, (a, b, length) in product(self.clients, self.clients, self.edges):
                if self.d[u][a] < math.inf > self.d[v][b]:
                    costs.add((self.d[u][a] + length + self.d[v][b]) * w[u] * w[v] / (w[u] + w[v]))
        return costs


def matrix_oracle(costs, weights, sites="anywhere", existing=(), share=None):
    oracle = Oracle([], weights, range(len(costs[0])) if isinstance(sites, str) else sites, existing, share=share)
    oracle.d = [[exactly(trip) if trip < math.inf else math.inf for trip in row] for row in costs]
    return oracle
