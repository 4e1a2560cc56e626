"""Seeded random inputs, shared by the tests. Each is (edges, weights), with vertices numbered from 0."""

import math
import random
from dataclasses import replace

import numpy as np
from oracle import Oracle, matrix_oracle

from opuntia import Location, Matrix, Network

VALUES = {
    "ties": (lambda rng: rng.randint(1, 3), lambda rng: rng.choice([0, 1, 1, 2, 3])),
    "unit": (lambda rng: 1, lambda rng: 1),
    "mixed": (lambda rng: rng.randint(1, 40), lambda rng: rng.choice([0, 1, 2, 3, 5, 8, 30])),
    "decimal": (lambda rng: rng.randint(1, 9) / 10, lambda rng: rng.choice([0, 0.1, 0.3, 0.7, 1])),
    "real": (lambda rng: rng.lognormvariate(0, 1), lambda rng: rng.lognormvariate(0, 1) * (rng.random() < 0.7)),
    "everyday": (lambda rng: rng.randint(1, 30) / 10, lambda rng: rng.choice([0, 1, 1, 2, 3, 0.5, 1000, 50_000])),
    "wide": (lambda rng: float(f"{rng.randint(1, 9)}e{rng.randint(-9, 8)}"),) * 2,
}
KINDS = ("cactus", "meshed", "oneway", "matrix")
ORDINARY = ("ties", "unit", "mixed", "decimal", "real")


def cactus_pairs(rng, n, first=1):
    """Hang bridges and cycles on the vertices before `first` until there are n."""
    pairs, size = [], first
    cycles, longest, recent = rng.choice([0, 0.4, 0.7, 1]), rng.choice([2, 4, 7, n]), rng.choice([2, 6, n])
    while size < n:
        at = rng.randrange(max(0, size - recent), size)
        fresh = list(range(size, min(n, size + (rng.randint(2, max(2, longest)) if rng.random() < cycles else 1))))
        walk = [at, *fresh, at] if len(fresh) > 1 else [at, *fresh]
        pairs += zip(walk, walk[1:], strict=False)  # noqa: RUF007
        size += len(fresh)
    return pairs


def valued(rng, n, pairs, values):
    """Draw lengths and weights, and shuffle the vertices, the edges and their directions."""
    length, weight = VALUES[values or rng.choice(ORDINARY)]
    name = rng.sample(range(n), n)
    edges = [(*rng.sample([name[u], name[v]], 2), length(rng)) for u, v in rng.sample(pairs, len(pairs))]
    return edges, [weight(rng) for _ in range(n)]


def cactus(rng, n, values=None):
    return valued(rng, n, cactus_pairs(rng, n), values)


def meshed(rng, n, values=None):
    """A core with several chords, and a cactus fringe."""
    core = rng.randint(4, max(4, n))
    pairs = [(v, (v + 1) % core) for v in range(core)] + [(0, 2)]
    pairs += [tuple(rng.sample(range(core), 2)) for _ in range(rng.randint(0, core))]
    return valued(rng, max(n, core), pairs + cactus_pairs(rng, n, core), values)


def dirtied(rng, edges, weights):
    """Add zero lengths, loops, parallel edges, cuts and a lone vertex. A cactus stays one."""
    kept = [(u, v, 0 if rng.random() < 0.15 else length) for u, v, length in edges if rng.random() < 0.93]
    twins = [(v, u, length * rng.choice([0.5, 1, 2])) for u, v, length in kept if rng.random() < 0.2]
    loops = [(v, v, rng.randint(0, 3)) for v in range(len(weights)) if rng.random() < 0.1]
    edges = kept + twins + loops
    return rng.sample(edges, len(edges)), weights + [rng.choice([0, 1])] * (rng.random() < 0.2)


def places(rng, edges, n, count, inside=0.3):
    """Some vertices, and some `Location`s inside edges."""
    found = []
    for _ in range(count):
        if edges and rng.random() < inside:
            edge = rng.randrange(len(edges))
            found.append(Location(edge=edge, offset=edges[edge][2] * rng.choice([0, 0.25, 0.5, 1])))
        else:
            found.append(rng.randrange(n))
    return found


def options(rng, edges, n, sites_inside=0.0):
    sites = rng.choice(["anywhere", "vertices", places(rng, edges, n, rng.randint(1, n), sites_inside)])
    return {"sites": sites, "existing": places(rng, edges, n, rng.choice([0, 0, 1, math.ceil(n / 5)]))}


def turns(rng, edges):
    """Some of the turns from one edge to another or to itself, as (edge in, vertex, edge out)."""
    ends = [(e, v) for e, edge in enumerate(edges) for v in edge[:2]]
    part, spared = rng.choice([0.1, 0.4, 0.8]), {v for _, v in ends if rng.random() < 0.4}
    return [(e, v, f) for e, v in ends for f, u in ends if u == v and v not in spared and rng.random() < part]


def obstacles(rng, edges, weights, has_turns=False):
    """Legs, or edges that are not buildable, or both; and perhaps forbidden turns."""
    lengths, part, kind = [edge[2] for edge in edges] or [1], rng.choice([0.2, 0.5, 0.8]), rng.randrange(3)
    leg = [rng.choice([0, rng.choice(lengths)]) for _ in weights] if kind else None
    buildable = [rng.random() < part for _ in edges] if kind != 1 else None
    return {"leg": leg, "buildable": buildable} | ({"_turns": turns(rng, edges)} if has_turns else {})


def network(edges, weights, oneway=None, _turns=(), **more):
    source, target, length = zip(*edges, strict=True) if edges else ((), (), ())
    made = Network.from_arrays(source, target, length, weights, oneway=oneway, **more)
    return replace(made, _turns=np.array(_turns, np.int32)) if _turns else made


def question(kind, seed, most=10, values=None, hindered=False, **more):
    """A small network or matrix of one of `KINDS`, the options of a question on it, its oracle, and the generator."""
    rng = random.Random(f"{kind} {seed}")
    if kind == "matrix":
        (trip, weight), width, gaps = (
            VALUES[values or rng.choice(ORDINARY)],
            rng.randint(1, most),
            rng.choice([0, 0.3, 0.6]),
        )
        weights = [weight(rng) for _ in range(rng.randint(1, most + 2))]
        costs = [
            [math.inf if rng.random() < gaps else trip(rng) * (rng.random() < 0.9) for _ in range(width)]
            for _ in weights
        ]
        asked = options(rng, [], width) | more
        return Matrix(costs, weights), asked, matrix_oracle(costs, weights, **asked), rng
    make = {"cactus": cactus, "meshed": meshed}.get(kind) or rng.choice([cactus, meshed, meshed])
    edges, weights = make(rng, rng.randint(4, most), values)
    if seed % 3 == 0:
        edges, weights = dirtied(rng, edges, weights)
    asked, oneway = options(rng, edges, len(weights), 0 if kind == "cactus" else 0.2) | more, None
    if kind == "oneway":
        part = rng.choice([0.15, 0.5, 1])
        oneway, asked["travel"] = [rng.random() < part for _ in edges], rng.choice(["from-center", "to-center"])
    real = obstacles(rng, edges, weights, kind != "cactus" and seed % 2) if hindered else {}
    if hindered and seed % 4:
        asked["sites"] = "anywhere"
    return network(edges, weights, oneway, **real), asked, Oracle(edges, weights, oneway=oneway, **asked, **real), rng


def streets(side, seed=0, oneway=0.0):
    """An even grid, which is hard for its size."""
    rng, cells = random.Random(seed), range(side * side)
    pairs = [(v, v + 1) for v in cells if (v + 1) % side] + [(v, v + side) for v in cells[:-side]]
    edges = [(*rng.sample(pair, 2), rng.randint(90, 110)) for pair in pairs]
    return network(edges, [1] * len(cells), [rng.random() < oneway for _ in edges])


def type_3c(rng, beads):
    """A necklace whose optimum for k = beads lies on a major hemisphere, pinned from outside that cycle.

    In each bead two light clients stand far out on either side, behind some small rings, and a heavy one on the long
    side of the middle ring forces the center there.
    """
    edges, weights = [], [0]

    def extend(length, weight=0, at=None):
        edges.append((len(weights) - 1 if at is None else at, len(weights), length))
        weights.append(weight)
        return len(weights) - 1

    def way(length):
        for _ in range(rng.randint(0, 2)):
            before = len(weights) - 1
            extend(2, rng.choice([0, 1]))
            edges.append((before, extend(2), 3))
            length -= 3
        return length

    for _ in range(beads):
        w, out, major = rng.randint(200, 900), rng.randint(400, 600), rng.randint(120, 160)
        extend(10**5, w)
        extend(7)
        left = extend(way(out - 7))
        extend(major + rng.randint(-3, 3), w * rng.randint(40, 60))
        edges.append((left, extend(major), rng.randint(70, 110)))
        extend(way(out - 7) + rng.randint(-3, 3))
        extend(7, w + 1)
    return edges, weights
