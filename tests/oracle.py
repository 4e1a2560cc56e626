"""Weighted k-center by brute force in exact arithmetic. It shares no code with the library."""

import math
from bisect import bisect_left
from fractions import Fraction
from functools import cache
from itertools import combinations, product


def exactly(number):
    return Fraction(repr(number)) if isinstance(number, float) else Fraction(number)


def trips_by_turns(edges, n, oneway, turns, center, travel="from-center"):
    """Each vertex's trip from or to one center, by relaxing ways of (the last edge, the vertex reached).

    The center may itself be such a way.
    """
    is_outward = travel == "from-center"
    arcs = [(e, *(u, v)[:: 1 if is_outward else -1], exactly(length)) for e, (u, v, length) in enumerate(edges)]
    arcs += [(e, v, u, length) for e, u, v, length in arcs if not oneway[e]]
    forbidden = {tuple(turn[:: 1 if is_outward else -1]) for turn in turns}
    if type(center) is tuple:
        ways = {center: 0}
    elif isinstance(center, int) or center.vertex is not None:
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

    def __init__(
        self, edges, weights, sites="anywhere", existing=(), oneway=None, travel="from-center", share=None, **more
    ):
        """`more` may have `leg`, `buildable` and `_turns`."""
        self.edges = [(u, v, exactly(length)) for u, v, length in edges]
        self.oneway, self.outward, self.share = oneway or [False] * len(edges), travel == "from-center", share
        self.mass = [exactly(weight) for weight in weights]
        self.weights = self.mass if share is None else [Fraction(weight > 0) for weight in weights]
        self.clients = [v for v, weight in enumerate(weights) if weight]
        vertices, buildable = range(len(weights)), more.get("buildable") or [True] * len(edges)
        touching = [[can for (a, b, _), can in zip(edges, buildable, strict=True) if v in (a, b)] for v in vertices]
        self.sites = [v for v in vertices if any(touching[v]) or not touching[v]] if isinstance(sites, str) else sites
        self.open = [edge for edge, can in enumerate(buildable) if can and sites == "anywhere"]
        self.existing, self.leg = list(existing), [exactly(leg) for leg in more.get("leg") or [0] * len(weights)]
        self.d = d = [[0 if u == v else math.inf for v in vertices] for u in vertices]
        for (u, v, length), is_oneway in zip(self.edges, self.oneway, strict=True):
            for start, end in [(u, v)] if is_oneway else [(u, v), (v, u)]:
                client, center = (end, start) if self.outward else (start, end)
                d[client][center] = min(d[client][center], length)
        for via, u, v in product(vertices, repeat=3):
            d[u][v] = min(d[u][v], d[u][via] + d[via][v])
        # `ends[v][e]` are the trips from just inside edge e, by its source and by its target.
        self.ends = [[(d[v][a], d[v][b]) for a, b, _ in edges] for v in vertices]
        if turns := more.get("_turns"):
            self._obey(turns, travel)
        for v, leg in enumerate(self.leg):
            d[v], self.ends[v] = [trip + leg for trip in d[v]], [(a + leg, b + leg) for a, b in self.ends[v]]

    def _obey(self, turns, travel):
        def trips(center):
            return trips_by_turns(self.edges, len(self.d), self.oneway, turns, center, travel)

        self.d[:] = map(list, zip(*map(trips, range(len(self.d))), strict=True))
        for e, edge in enumerate(self.edges):
            for v, pair in enumerate(zip(*(trips((e, end)) for end in edge[:2]), strict=True)):
                self.ends[v][e] = pair

    def distance(self, v, place):
        if isinstance(place, int):
            return self.d[v][place]
        if place.vertex is not None:
            return self.d[v][place.vertex]
        return self._along(v, place.edge, exactly(place.offset))

    def _along(self, v, edge, offset):
        a, b, length = self.edges[edge]
        if offset in (0, length):
            return self.d[v][b if offset else a]
        by_source, by_target = self.ends[v][edge][0] + offset, self.ends[v][edge][1] + length - offset
        return min(by_source, by_target) if not self.oneway[edge] else by_target if self.outward else by_source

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

    def _sets(self, reach):
        """Those whom no existing center serves, and the sets of them that one place does."""
        waiting = frozenset(v for v in reach if all(self.distance(v, p) > reach[v] for p in self.existing))
        sets = {frozenset(v for v in waiting if self.distance(v, site) <= reach[v]) for site in self.sites}
        for u, edge in product(waiting, self.open):
            length = self.edges[edge][2]
            for offset in (reach[u] - self.ends[u][edge][0], length - reach[u] + self.ends[u][edge][1]):
                if 0 < offset < length:
                    sets.add(frozenset(v for v in waiting if self._along(v, edge, offset) <= reach[v]))
        return waiting, sets

    def served_by(self, centers, within):
        return sum(self.mass[v] for v, trip in self.trips(centers).items() if trip <= _counted(within))

    def most_served(self, k, within):
        waiting, sets = self._sets(dict.fromkeys(self.clients, _counted(within)))
        sets = [one for one in sets if not any(one < other for other in sets)]
        missed = (waiting.difference(*chosen) for chosen in combinations(sets, min(k, len(sets))))
        return sum(self.mass) - min(sum(self.mass[v] for v in left) for left in missed)

    def allows(self, center):
        named = [(s, None, None) if isinstance(s, int) else (s.vertex, s.edge, float(s.offset)) for s in self.sites]
        return center.edge in self.open or (center.vertex, center.edge, center.offset and float(center.offset)) in named

    def fewest(self, cost):
        """The fewest new centers that reach `cost`, or infinity."""
        waiting, sets = self._sets({v: cost / self.weights[v] for v in self.clients})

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
        w, places = self.weights, [*self.sites, *self.existing]
        costs = {Fraction(0)} | {w[v] * self.distance(v, p) for v in self.clients for p in places}
        for u, v, edge in product(self.clients, self.clients, self.open):
            if (way := self.ends[u][edge][0] + self.edges[edge][2] + self.ends[v][edge][1]) < math.inf:
                costs.add(way * w[u] * w[v] / (w[u] + w[v]))
        return costs


def _counted(within):
    return exactly(within) * (1 + Fraction(1, 10**9))


def matrix_oracle(costs, weights, sites="anywhere", existing=(), share=None):
    oracle = Oracle([], weights, range(len(costs[0])) if isinstance(sites, str) else sites, existing, share=share)
    oracle.d = [[exactly(trip) if trip < math.inf else math.inf for trip in row] for row in costs]
    return oracle
