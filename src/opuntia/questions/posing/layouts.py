"""How a network is laid out for a question, and why it is no cactus."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Places, Values
from opuntia.errors import InputError
from opuntia.model.locating import outward
from opuntia.model.network import Network
from opuntia.questions.posing.options import Options
from opuntia.questions.posing.plain import ranked_lengths
from opuntia.solvers.cactus.contract import components
from opuntia.solvers.cactus.layout import Layout, lay_out
from opuntia.solvers.cactus.precision import blurs
from opuntia.solvers.cactus.problem import Problem


class _Tuning(NamedTuple):
    city: int = 1000  # vertices of a core, from which compiling the sweep of cycles costs more than they do in it
    growth: float = 0.05  # the share by which those cycles may add to it


TUNING = _Tuning()


def layout_of(network: Network, travel: str = "from-center", pinned: Places | None = None) -> Layout:
    return lay_out(len(network.weight), *outward(network, travel), ranked_lengths(network), network.oneway, pinned)


def with_cycles_in_core(network: Network, travel: str, layout: Layout, pose: Callable[[Layout], Problem]) -> Problem:
    """A city's few outlying cycles join its core. So does one that floats cannot sweep: a core's sums are plain."""

    def widened(blocks: Values) -> Layout:
        return layout_of(network, travel, layout.vertex[layout.start[:-1][blocks]])

    sizes, room = np.diff(layout.start), TUNING.growth * layout.core_size
    has_few = layout.core_size >= TUNING.city and not layout.roots and 0 < sizes[sizes > 1].sum() <= room
    if has_few and (wider := widened(sizes > 1)).core_size <= layout.core_size + room:
        return pose(wider)
    blurred = blurs((problem := pose(layout)).cactus) > 0
    return pose(widened(blurred)) if blurred.any() else problem


def component_of(layout: Layout) -> Places:
    """For each vertex of the layout, the number of its component."""
    first = layout.fringe_size
    source = np.concatenate([np.arange(layout.start[-1], dtype=np.int32), layout.core.source + first])
    target = np.concatenate([np.repeat(layout.top, np.diff(layout.start)), layout.core.target + first])
    return components(len(layout.vertex), source, target)[0]


def refuse_what_needs_a_cactus(network: Network, layout: Layout, options: Options) -> None:
    if network.oneway is not None:
        edge = int(network.oneway.argmax())
        meshed = f"here {_named(network, edge)} is one-way, so that a trip depends on its direction"
    elif network._turns is not None:
        meshed = "here some turns are forbidden (--no-turns, or turns=False in Python, allows them)"
    else:
        meshed = f"this network is meshed: {on_two_cycles(network, layout.meshed_edge or 0)}"
    if options.method == "parametric":
        raise InputError(f'The parametric method is for cacti, and {meshed}. Use method "auto" or "bisection".')
    if options.exact:
        raise InputError(
            f"Exact arithmetic is for cacti, and {meshed}. The set cover on its core is decided in floating "
            "point. Leave out exact: the optimum is then proved to 1e-9."
        )


def on_two_cycles(network: Network, edge: int) -> str:
    if edge >= len(network.length):
        return "sites inside its parallel edges put an edge on two cycles"
    return f"{_named(network, edge)} lies on two cycles"


def _named(network: Network, edge: int) -> str:
    return f"edge {edge} ({network.ids[int(network.source[edge])]!r} to {network.ids[int(network.target[edge])]!r})"
