"""A network with its sites and existing centers."""

from __future__ import annotations

import math
from collections.abc import Hashable
from fractions import Fraction
from functools import cached_property

import numpy as np

from opuntia.base.arrays import Places, Values, distinct, is_exact
from opuntia.base.aside import taken
from opuntia.base.distances import or_built
from opuntia.base.numbers import Number, as_fraction, as_integers
from opuntia.base.outcome import Outcome, Placement
from opuntia.base.shares import people_of
from opuntia.base.watch import Watch
from opuntia.model.locating import Spots, exact_length, locations_of
from opuntia.model.location import Location
from opuntia.model.network import Network
from opuntia.questions.posing.layouts import component_of, layout_of, refuse_what_needs_a_cactus, with_cycles_in_core
from opuntia.questions.posing.options import Options
from opuntia.questions.posing.plain import Plain
from opuntia.questions.posing.setting import Setting
from opuntia.solvers.cactus.layout import Layout
from opuntia.solvers.cactus.problem import Problem, floor, pose, served_by
from opuntia.solvers.mesh.core import Mesh
from opuntia.solvers.mesh.ground import MeshGround
from opuntia.solvers.polish.terrains import NetworkTerrain

LARGE = 20_000  # vertices, from which a search for the nearest centers shows in the time of a solve


class NetworkSetting(Setting):
    """A place is a vertex of the layout. Placements count in `plain`."""

    network: Network

    def __init__(self, network: Network, options: Options) -> None:
        super().__init__(network, options)
        clients = network.unweighted() if options.counts_people else network
        self.plain = Plain(clients, options.direction, self.candidates or options.kind_of_sites, self.built)

    @cached_property
    def _first_layout(self) -> Layout:
        network, options = self.plain.network, self.options
        # Nobody can be folded away where anybody may be left out.
        everyone = np.arange(len(network.weight), dtype=np.int32) if options.leaves_out else None
        layout = layout_of(network, options.direction, everyone)
        if layout.core_size:
            refuse_what_needs_a_cactus(self.network, layout, options)
        return layout

    @property
    def is_cactus(self) -> bool:
        return not self._first_layout.core_size

    @cached_property
    def floats(self) -> Problem:
        network, seeds = self.plain.network, self.plain.existing()[0]

        def posed(layout: Layout) -> Problem:
            return pose(layout, network.length, network.weight, self.plain.allowed, seeds, self.options.cores)

        if self.is_cactus:
            return posed(self._first_layout)
        return with_cycles_in_core(network, self.options.direction, self._first_layout, posed)

    @cached_property
    def _scaled(self) -> tuple[Problem, int, int]:
        network, seeds = self.plain.network, self.plain.existing(exact=True)[0]
        length, per_length = as_integers(network.length, network._exact_length)
        weight, per_weight = as_integers(network.weight, network._exact_weight)
        built, finer = seeds.distance * per_length, 1
        for distance in built:  # whole numbers are quicker, unless so many denominators make them all long
            if (finer := math.lcm(finer, distance.denominator)) > 2**256:
                finer = 1
                break
        else:
            built = built * finer // 1
        problem = pose(self._first_layout, length * finer, weight, self.plain.allowed, seeds._replace(distance=built))
        return problem, per_length * finer, per_weight

    @property
    def integers(self) -> Problem:
        """The same problem with lengths and weights scaled to whole numbers."""
        return self._scaled[0]

    @property
    def unit(self) -> Fraction:
        """What a cost of 1 in `integers` is to the user."""
        return Fraction(1, self._scaled[1] * self._scaled[2])

    def in_users_unit(self, placement: Placement) -> Placement:
        if not is_exact(placement.distance):
            return placement
        return placement._replace(distance=placement.distance * Fraction(1, self._scaled[1]))

    @property
    def weight(self) -> Values:
        return self.floats.cactus.weight

    def summed(self, values: Values) -> Values:
        if values is self.plain.network.weight and len(values) == len(self.weight):
            return self.weight
        return np.bincount(self._places, values, len(self.weight))

    @property
    def _places(self) -> Places:
        """Of the user's vertices, as clients."""
        place = self.floats.layout.place
        return place if len(place) == len(self.plain.arrival) else place[self.plain.arrival]

    def by_client(self, values: Values) -> Values:
        return values[self._places]

    def ground(self, watch: Watch) -> MeshGround:
        ground, layout = MeshGround(Mesh(self.floats), watch), self._first_layout
        own = distinct(layout.place[: len(self.network.weight)])
        ground.stats = {"core_vertices": int(np.count_nonzero(own >= layout.fringe_size))}
        return ground

    def terrain(self) -> NetworkTerrain:
        return NetworkTerrain(self.floats, self.options.cores)

    def floor(self, exact: bool = False) -> tuple[Hashable, Number]:
        client, cost = floor((self.integers if exact else self.floats).cactus)
        return self.client_at(client) if cost else None, cost * self.unit if exact else cost

    def client_at(self, place: int) -> Hashable:
        """The heaviest at that place. For one where clients of the fringe only pass, the vertex itself."""
        members = np.flatnonzero(self.floats.layout.place == place)
        vertex = self.plain.home[members[self.plain.network.weight[members].argmax()]]
        return self.network.ids[int(vertex if vertex >= 0 else people_of(self.network).argmax())]

    def pieces(self, k: int) -> Places | None:
        """Each component with clients and no existing center takes a new one. One-way edges need a search."""
        layout, cactus = self.floats.layout, self.floats.cactus
        if k >= layout.components or layout.core.oneway.any():
            return None
        waiting = np.flatnonzero((cactus.weight > 0) & (cactus.built == math.inf if len(cactus.built) else True))
        _, first, sizes = np.unique(component_of(layout)[waiting], return_index=True, return_counts=True)
        return waiting[first[np.argsort(sizes, kind="stable")]].astype(np.int32) if len(first) > k else None

    def likely_trips(self, outcome: Outcome) -> Values | None:
        if len(self.network.weight) < LARGE or self.network._turns is not None:
            return None
        found = outcome.nearest or served_by(self.floats, self.in_floats(outcome.placement))
        place = self.floats.layout.place[: len(self.network.weight)]
        return taken(or_built(found.distance, self.floats.cactus.built), place, self.options.cores)

    def in_floats(self, placement: Placement) -> Placement:
        return placement._replace(distance=self.in_users_unit(placement).distance.astype(float, copy=False))

    def centers(self, placement: Placement, cost: Number, exact: bool) -> tuple[Location, ...]:
        if self.plain.listed is not None:
            return self._chosen(self.plain.listed, ~placement.anchor, exact)
        (anchor, distance), network = self.in_users_unit(placement), self.plain.network
        # An offset may move by this much for the sake of a round number, and nobody's cost changes noticeably.
        play = 0.0 if exact else 1e-12 * float(cost) / (float(network.weight.max()) or 1.0)
        inside = (anchor >= 0) & (distance > play)
        ends = anchor[(anchor >= 0) & ~inside]
        ends = np.where(ends & 1, network.target[ends >> 1], network.source[ends >> 1])
        vertices = distinct(self.plain.home[np.append(~anchor[anchor < 0], ends)])
        anchor, distance = anchor[inside], distance[inside]
        order = np.argsort(anchor.astype(np.int64) << 31 | np.arange(len(anchor)))  # a stable sort, but quicker
        edge, offsets = anchor[order] >> 1, self._offsets(anchor[order], distance[order], exact, play)
        return locations_of(self.network, Spots(np.append(vertices, np.full(len(edge), -1)), edge, offsets))

    def _chosen(self, listed: Places, vertices: Places, exact: bool) -> tuple[Location, ...]:
        """The sites as they were listed."""
        assert self.candidates is not None
        chosen = np.flatnonzero(np.isin(listed, vertices, kind="table"))
        first = chosen[np.unique(listed[chosen], return_index=True)[1]]
        sites = locations_of(self.network, self.candidates.take(first))
        return tuple(at._replace(offset=as_fraction(at.offset)) if exact and at.vertex is None else at for at in sites)

    def _offsets(self, anchor: Places, distance: Values, exact: bool, play: float) -> list[Number]:
        """From the edges' sources."""
        edge, is_far = anchor >> 1, anchor & 1 == 1
        offset, is_fine = distance.copy(), is_far
        if not exact:
            offset = np.where(is_far, self.network.length[edge] - distance, distance).astype(np.float64)
            if (digits := 10.0 ** min(22, -math.ceil(math.log10(play)) - 4) if play else 0.0) >= 1:
                rounded = np.round(offset * digits) / digits
                offset = np.where(np.abs(rounded - offset) <= play, rounded, offset)
            # Far along a long edge, a float cannot say how close to the target a center must be.
            is_fine = is_far & (distance < 1e-5 * offset) & (np.spacing(offset) > 100 * play)
        offsets = offset.tolist()
        for i in np.flatnonzero(is_fine).tolist():
            offsets[i] = exact_length(self.network, int(edge[i])) - Fraction(distance[i])
        return offsets
