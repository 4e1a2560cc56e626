"""Questions that no placement answers, and what would answer them."""

from __future__ import annotations

import math

import numpy as np

from opuntia.assignment import Assignment
from opuntia.base.arrays import Places
from opuntia.base.numbers import Number
from opuntia.base.shares import absent_weight
from opuntia.base.wording import count, number, percent
from opuntia.cactus.contract import components
from opuntia.cactus.layout import Layout
from opuntia.errors import InfeasibleError, OpuntiaError
from opuntia.matrix import Matrix
from opuntia.network import Network
from opuntia.questions.matrix_setting import MatrixSetting
from opuntia.questions.setting import Setting
from opuntia.search.ground import CutOff

ABSENT = "the rest was left out when the input was read, and counts as not served"
_LARGEST_PIECE = "--largest-piece (largest_piece=True in Python)"


def component_of(layout: Layout) -> Places:
    """For each vertex of the layout, the number of its component."""
    first = layout.fringe_size
    source = np.concatenate([np.arange(layout.start[-1], dtype=np.int32), layout.core.source + first])
    target = np.concatenate([np.repeat(layout.top, np.diff(layout.start)), layout.core.target + first])
    return components(len(layout.vertex), source, target)[0]


def require_sites(setting: Setting | MatrixSetting) -> None:
    client, cost = setting.floor()
    if cost < math.inf:
        return
    network = setting.network
    if isinstance(network, Matrix):
        cause = "it has no trip to any. Allow another site, give the client a weight of 0, or serve only a share."
    elif network.oneway is not None:
        cause = f"one-way edges or a gap cut it off from all. Allow a site there. {_remedies(network)}"
    else:
        cause = (
            "its component of the network has neither a site nor an existing center. Allow a site there, or join it "
            f"to the rest. {_remedies(network)}"
        )
    raise InfeasibleError(f"No allowed site can serve the client {client!r}: {cause}")


def require_centers(setting: Setting, k: int) -> None:
    """Each component with clients and no existing center takes a new one. One-way edges need a search."""
    cactus = setting.floats.cactus
    if k >= setting.layout.components or (setting.network.oneway is not None and not setting.is_cactus):
        return
    waiting = np.flatnonzero((cactus.weight > 0) & (cactus.built == math.inf if len(cactus.built) else True))
    _, first, sizes = np.unique(component_of(setting.layout)[waiting], return_index=True, return_counts=True)
    firsts = waiting[first[np.argsort(sizes, kind="stable")]]  # a stray fragment is the one to look at
    if len(firsts) > k:
        pieces = "1 component" if len(firsts) == 1 else f"{len(firsts):,} separate components"
        named = ", ".join(repr(setting.client_at(place)) for place in firsts[:3])
        raise InfeasibleError(
            f"The network has {pieces} with clients{' and no existing center' if setting.existing else ''} "
            f"(around {named}{', ...' if len(firsts) > 3 else ''}), and each needs a center of its own. "
            f"The smallest k that works is {len(firsts)}. {_remedies(setting.network)}"
        )


def cut_off(setting: Setting | MatrixSetting, k: int, found: CutOff) -> OpuntiaError:
    """The error for a k with which no placement was found that reaches everyone."""
    if found.least <= k:
        return OpuntiaError(
            f"Time ran out before {count(k, 'center')} were found that reach every client; {found.enough:,} do. "
            "Allow more time, or more centers."
        )
    first = setting.layout.fringe_size if isinstance(setting, Setting) else 0
    named = f": {setting.client_at(first + found.client)!r} is cut off from the rest" if found.client >= 0 else ""
    works = (
        f"The smallest k that works is {found.enough}" if found.least == found.enough else f"k = {found.enough} works"
    )
    return InfeasibleError(
        f"No placement of {count(k, 'new center' if setting.existing else 'center')} reaches every client{named}. "
        f"{works}. {_remedies(setting.network)}"
    )


def out_of_reach(setting: Setting | MatrixSetting, target: Number, exact: bool) -> InfeasibleError:
    client, least = setting.floor(exact)
    return InfeasibleError(
        f"No allowed site can serve the client {client!r} at a cost of {number(target)}. "
        f"The least cost that can be reached is {number(least)}."
    )


def require_served(network: Network | Matrix, assignment: Assignment, share: float | None) -> None:
    """A placement that the user brought must reach all who count."""
    stranded = np.flatnonzero((assignment.center < 0) & (network.weight > 0))
    if not len(stranded) if share is None else assignment.cost < math.inf:
        return
    client = network.ids[int(stranded[0])] if len(stranded) else None
    if share is not None:
        reached = percent(network.weight[assignment.center >= 0].sum(), network.weight.sum() + absent_weight(network))
        raise InfeasibleError(
            f"These centers reach only {reached} of the weight: the client {client!r} is among those cut off. "
            "Add a center there, or ask for a smaller share."
            if len(stranded)
            else f"These centers reach only {reached} of the weight: {ABSENT}. Ask for a smaller share."
        )
    cause = "it has no trip to any"
    if isinstance(network, Network):
        cause = "its component of the network has none" if network.oneway is None else "no open way joins it to one"
    raise InfeasibleError(
        f"No center can serve the client {client!r}: {cause}. Add a center there. {_remedies(network)}"
    )


def _remedies(network: Network | Matrix) -> str:
    if isinstance(network, Matrix):
        return "To leave such clients out, give them a weight of 0, or serve a share with --share (share= in Python)."
    both_ways = ", or use every edge both ways with --ignore-direction" * (network.oneway is not None)
    return f"To leave out what is cut off, read the network with {_LARGEST_PIECE}{both_ways}."
