"""A network with its sites and existing centers: the way into the solvers' arrays, and back to the user's terms."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from opuntia.base.arrays import Places, Values, distinct, is_exact
from opuntia.base.numbers import Number, as_integers, ranks
from opuntia.base.watch import Watch
from opuntia.cactus.layout import Layout, lay_out
from opuntia.cactus.precision import blurs
from opuntia.cactus.problem import Placement, Problem, floor, pose
from opuntia.errors import InputError
from opuntia.locating import Spots, exact_length, locations_of, outward, seeds_of, spots_of
from opuntia.location import Location
from opuntia.matrix import Matrix
from opuntia.mesh.core import Mesh
from opuntia.mesh.ground import MeshGround
from opuntia.network import Network
from opuntia.questions.options import Options
from opuntia.questions.subdivision import subdivide

_CITY, _GROWTH = 1000, 0.05  # a core's vertices, and the share by which cycles may add to them


def layout_of(network: Network, travel: str = "from-center", pinned: Places | None = None) -> Layout:
    # Floats could rank two parallel edges wrongly.
    length = ranks(network.length, network._exact_length) if network._exact_length else network.length
    return lay_out(len(network.weight), *outward(network, travel), length, network.oneway, pinned)


def checked_network(network: Any) -> Any:
    if not isinstance(network, Network | Matrix):
        raise InputError(
            f"Expected a Network, not {type(network).__name__}. Make one with opuntia.read or Network.from_edges, "
            "or give a Matrix."
        )
    return network


def on_two_cycles(network: Network, edge: int) -> str:
    if edge >= len(network.length):
        return "sites inside its parallel edges put an edge on two cycles"
    return f"{_named(network, edge)} lies on two cycles"


def _named(network: Network, edge: int) -> str:
    return f"edge {edge} ({network.ids[int(network.source[edge])]!r} to {network.ids[int(network.target[edge])]!r})"


class Setting:
    """Everything about a question but k or the cost."""

    def __init__(self, network: Network, options: Options) -> None:
        self.network, self.options = network, options
        sites, existing = options.sites, options.existing
        self._existing = spots_of(network, () if existing is None else existing, "existing center")
        self.existing = locations_of(network, self._existing)
        self.sites = options.kind_of_sites
        self._sites: Places | bool
        self._finer, self.listed = network, None
        if not isinstance(sites, str):
            self._candidates = spots_of(network, sites, "site")
            self.listed = locations_of(network, self._candidates)
            vertex, inside = self._candidates.vertex, len(self._candidates.edge)
            added = np.arange(len(network.weight), len(network.weight) + inside, dtype=np.int32)
            self._sites = np.sort(np.concatenate([vertex[vertex >= 0], added]))  # a set has no order to rely on
            self._finer = subdivide(network, self._candidates) if inside else network
        else:
            self._sites = sites == "vertices"
        if options.share is not None:
            self._finer = self._finer.unweighted()
        # Nobody can be folded away where anybody may be left out.
        everyone = np.arange(len(self._finer.weight), dtype=np.int32) if options.leaves_out else None
        self.layout = layout_of(self._finer, options.travel, everyone)
        self._core_size = self.layout.core_size  # for the stats: before any cycle joins
        self.is_cactus = not self._core_size
        if not self.is_cactus:
            self._refuse_what_needs_a_cactus()
            if not self._pin_few_cycles():
                self._pin_blurred_cycles()

    def _pin_few_cycles(self) -> bool:
        """A city's few outlying cycles join its core, so that its first solve need not compile their sweep."""
        layout, room = self.layout, _GROWTH * self.layout.core_size
        if layout.core_size < _CITY or layout.roots:
            return False
        sizes = np.diff(layout.start)
        if not 0 < sizes[sizes > 1].sum() <= room:
            return False
        wider = self._with_in_core(sizes > 1)
        if fits := wider.core_size <= layout.core_size + room:
            self.layout = wider
        return fits

    def _pin_blurred_cycles(self) -> None:
        """A cycle that floats cannot sweep joins the core, whose distances are plain sums."""
        if (blurred := blurs(self.floats.cactus) > 0).any():
            self.layout = self._with_in_core(blurred)
            del self.floats

    def _with_in_core(self, blocks: Values) -> Layout:
        """The layout in which the marked blocks have joined the core."""
        return layout_of(self._finer, self.options.travel, self.layout.vertex[self.layout.start[:-1][blocks]])

    def _refuse_what_needs_a_cactus(self) -> None:
        if self.network.oneway is not None:
            edge = int(self.network.oneway.argmax())
            meshed = f"here {_named(self.network, edge)} is one-way, so that a trip depends on its direction"
        else:
            meshed = f"this network is meshed: {on_two_cycles(self.network, self.layout.meshed_edge or 0)}"
        if self.options.method == "parametric":
            raise InputError(f'The parametric method is for cacti, and {meshed}. Use method "auto" or "bisection".')
        if self.options.exact:
            raise InputError(
                f"Exact arithmetic is for cacti, and {meshed}. The set cover on its core is decided in floating "
                "point. Leave out exact: the optimum is then proved to 1e-9."
            )

    @cached_property
    def floats(self) -> Problem:
        seeds = seeds_of(self.network, self._existing, False, self.options.travel)[0]
        return pose(self.layout, self._finer.length, self._finer.weight, self._sites, seeds, self.options.cores)

    @cached_property
    def _scaled(self) -> tuple[Problem, int, int]:
        seeds = seeds_of(self.network, self._existing, True, self.options.travel)[0]
        length, per_length = as_integers(self._finer.length, self._finer._exact_length)
        weight, per_weight = as_integers(self._finer.weight, self._finer._exact_weight)
        built, finer = seeds.distance * per_length, 1
        for distance in built:  # whole numbers are quicker, unless so many denominators make them all long
            if (finer := math.lcm(finer, distance.denominator)) > 2**256:
                finer = 1
                break
        else:
            built = built * finer // 1
        return (
            pose(self.layout, length * finer, weight, self._sites, seeds._replace(distance=built)),
            per_length * finer,
            per_weight,
        )

    @property
    def integers(self) -> Problem:
        """The same problem with lengths and weights scaled to whole numbers."""
        return self._scaled[0]

    @property
    def unit(self) -> Fraction:
        """What a cost of 1 in `integers` is to the user."""
        return Fraction(1, self._scaled[1] * self._scaled[2])

    @property
    def unit_of_length(self) -> Fraction:
        return Fraction(1, self._scaled[1])

    @cached_property
    def mass(self) -> Values:
        """The total weight at each vertex of the layout."""
        weight = self.network.weight
        if len(weight) == len(self.layout.place) == len(self.layout.vertex) and self.options.share is None:
            return self.floats.cactus.weight
        return np.bincount(self.layout.place[: len(weight)], weight, len(self.layout.vertex))

    def ground(self, watch: Watch) -> MeshGround:
        ground = MeshGround(Mesh(self.floats), watch)
        ground.stats["core_vertices"] = self._core_size
        return ground

    def floor(self, exact: bool = False) -> tuple[Any, Number]:
        """The cost that no number of centers gets below, and the client who sets it."""
        client, cost = floor((self.integers if exact else self.floats).cactus)
        return self.client_at(client) if cost else None, cost * self.unit if exact else cost

    def client_at(self, place: int) -> Any:
        """The id of the heaviest of the vertices that the layout has at `place`."""
        members = np.flatnonzero(self.layout.place == place)
        return self.network.ids[int(members[self._finer.weight[members].argmax()])]

    def centers(self, placement: Placement, cost: Any, exact: bool) -> tuple[Location, ...]:
        """Those at vertices first, then those inside edges, each in the order of the input."""
        if self.sites == "candidates":
            return self._chosen_sites(placement, exact)
        # An offset may move by this much for the sake of a round number, and nobody's cost changes noticeably.
        play = 0.0 if exact else 1e-12 * float(cost) / (float(self._finer.weight.max()) or 1.0)
        if is_exact(placement.distance):
            unit = self.unit_of_length
            placement = placement._replace(distance=placement.distance * unit, rest=placement.rest * unit)
        inside = (placement.edge >= 0) & (placement.distance > play) & (placement.rest > play)
        ends = np.where(placement.distance <= placement.rest, placement.vertex, placement.other)[~inside]
        vertices = distinct(self.layout.vertex[ends])
        edge = placement.edge[inside]
        forward = self.layout.place[self.network.source[edge]] == placement.vertex[inside]
        offset = np.where(forward, placement.distance[inside], placement.rest[inside])
        rest = np.where(forward, placement.rest[inside], placement.distance[inside])
        order = np.argsort(edge.astype(np.int64) << 32 | np.arange(len(edge)))  # a stable sort, but quicker
        edge, offset, rest = edge[order], offset[order], rest[order]
        offsets = offset.tolist() if exact else self._float_offsets(edge, offset, rest, play)
        return locations_of(self.network, Spots(np.append(vertices, np.full(len(edge), -1)), edge, offsets))

    def _chosen_sites(self, placement: Placement, exact: bool) -> tuple[Location, ...]:
        problem = self.integers if is_exact(placement.distance) else self.floats
        chosen = np.flatnonzero(np.bincount(problem.nearest_site[placement.vertex])).astype(np.int32)
        n, candidates = len(self.network.weight), self._candidates
        inside = chosen[chosen >= n] - n
        offsets = candidates.exact_offsets() if exact else candidates.offset
        spots = Spots(np.where(chosen < n, chosen, -1), candidates.edge[inside], [offsets[i] for i in inside])
        return locations_of(self.network, spots)

    def _float_offsets(self, edge: Places, offset: Values, rest: Values, play: float) -> list[Any]:
        floats = offset.astype(np.float64)
        digits = 10.0 ** min(22, -math.ceil(math.log10(play)) - 4) if play else 0.0
        if digits >= 1:
            rounded = np.round(floats * digits) / digits
            floats = np.where(np.abs(rounded - floats) <= play, rounded, floats)
        offsets = floats.tolist()
        # Far along a long edge, a float cannot say how close to the target a center must be.
        for i in np.flatnonzero((rest < 1e-5 * floats) & (np.spacing(floats) > 100 * play)):
            offsets[i] = exact_length(self.network, int(edge[i])) - Fraction(rest[i])
        return offsets
