"""What the user calls the places of a solution."""

from __future__ import annotations

from collections.abc import Sequence

from opuntia.model.location import Location
from opuntia.model.matrix import Matrix, site_ids
from opuntia.model.network import Network
from opuntia.model.rows import Facility, status_of
from opuntia.model.solution import Solution


def names_of(network: Network | Matrix, locations: Sequence[Location]) -> list[str | None]:
    """For any of a solution's `centers`, `existing`, `closed` or listed sites: the name in its own file or frame.

    Without one it is that of its vertex, or else None.
    """
    names = [at.name if isinstance(at, Facility) else None for at in locations]
    known = network._site_names if isinstance(network, Matrix) else network.names
    if known is not None:
        unnamed = [i for i, at in enumerate(locations) if names[i] is None and at.vertex is not None]
        for i, place in zip(unnamed, site_ids(network).find([locations[i].vertex for i in unnamed]), strict=True):
            names[i] = known[int(place)]
    return names


def statuses(solution: Solution) -> list[str]:
    """For `centers + existing + closed`. Centers that were only scored are "given", unless their file says "new"."""
    is_scored = solution.question == "evaluate"
    new = ["given" if is_scored and status_of(at) != "new" else "new" for at in solution.centers]
    return new + ["existing"] * len(solution.existing) + ["closed"] * len(solution.closed)
