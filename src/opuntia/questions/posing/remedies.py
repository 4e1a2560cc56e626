"""Clients who cannot be served, and what would help."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from opuntia.base.shares import absent_weight, wanted
from opuntia.base.wording import percent
from opuntia.errors import InfeasibleError
from opuntia.model.matrix import Matrix
from opuntia.model.network import Network


def remedies(network: Network | Matrix) -> str:
    if isinstance(network, Matrix):
        return "To leave such clients out, give them a weight of 0, or serve a share with --share (share= in Python)."
    both_ways = ", or use every edge both ways with --ignore-direction" * (network.oneway is not None)
    largest = "--largest-piece (largest_piece=True in Python)"
    return f"To leave out what is cut off, read the network with {largest}{both_ways}."


def require_share(network: Network | Matrix, is_reached: NDArray[np.bool_], share: float, who: str) -> None:
    """`who` are the sites or the centers that reach the marked vertices."""
    weight, absent = network.weight, absent_weight(network)
    stranded = np.flatnonzero(~is_reached & (weight > 0))
    if weight[is_reached].sum() >= wanted(weight, share, absent) if share < 1 else not (len(stranded) or absent):
        return
    cause = "the rest was left out when the input was read, and counts as not served. Ask for a smaller share."
    if len(stranded):
        cause = (
            f"the client {network.ids[int(stranded[0])]!r} is among those cut off. Ask for a smaller share, or "
            f"{'add a center' if 'centers' in who else 'allow a site'} there."
        )
    reached = percent(weight[is_reached].sum(), weight.sum() + absent)
    raise InfeasibleError(f"{who} reach only {reached} of the weight, not {percent(share, 1)}: {cause}")
