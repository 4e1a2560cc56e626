"""Questions that no placement answers, and what would answer them."""

from __future__ import annotations

import math

import numpy as np

from opuntia.base.arrays import Places
from opuntia.base.numbers import Number
from opuntia.cactus.contract import components
from opuntia.cactus.layout import Layout
from opuntia.cactus.problem import floor
from opuntia.errors import InfeasibleError
from opuntia.questions.setting import Setting


def component_of(layout: Layout) -> Places:
    """For each vertex of the layout, the number of its component."""
    first = int(layout.start[-1]) + layout.roots
    source = np.concatenate([np.arange(layout.start[-1], dtype=np.int32), layout.core.source + first])
    target = np.concatenate([np.repeat(layout.top, np.diff(layout.start)), layout.core.target + first])
    return components(len(layout.vertex), source, target)[0]


def require_sites(setting: Setting) -> None:
    client, cost = floor(setting.floats.cactus)
    if cost == math.inf:
        raise InfeasibleError(
            f"No allowed site can serve the client {setting.client_at(client)!r}: its component of the network has "
            "neither a site nor an existing center. Allow a site there, or join it to the rest."
        )


def require_centers(setting: Setting, k: int) -> None:
    """Each component with clients and no existing center takes a new one."""
    cactus = setting.floats.cactus
    if k >= setting.layout.components:
        return
    waiting = np.flatnonzero((cactus.weight > 0) & (cactus.built == math.inf if len(cactus.built) else True))
    firsts = waiting[np.unique(component_of(setting.layout)[waiting], return_index=True)[1]]
    if len(firsts) > k:
        pieces = "1 component" if len(firsts) == 1 else f"{len(firsts):,} separate components"
        named = ", ".join(repr(setting.client_at(place)) for place in firsts[:3])
        raise InfeasibleError(
            f"The network has {pieces} with clients{' and no existing center' if setting.existing else ''} "
            f"(around {named}{', ...' if len(firsts) > 3 else ''}), and each needs a center of its own. "
            f"The smallest k that works is {len(firsts)}."
        )


def out_of_reach(setting: Setting, target: Number, exact: bool) -> InfeasibleError:
    client, least = floor((setting.integers if exact else setting.floats).cactus)
    shown = least * setting.unit if exact else f"{least:.12g}"
    return InfeasibleError(
        f"No allowed site can serve the client {setting.client_at(client)!r} at a cost of "
        f"{target if exact else format(target, '.12g')}. The least cost that can be reached is {shown}."
    )
