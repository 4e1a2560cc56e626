"""The converter for solutions that were saved without coordinates, for a file that is read otherwise today.

Their edges and offsets speak of the network as it was read then. So the file is read that way once more, and if that is
the network they were saved for, each center is carried over to the same place.
"""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from opuntia.errors import InputError, InputWarning
from opuntia.io.amended import earlier_steps
from opuntia.io.former.readings import FIRST, SECOND, THIRD
from opuntia.io.maps.snapping import locations_at
from opuntia.io.networks import read_with
from opuntia.model.location import Location
from opuntia.model.network import Network


def as_read_then(network: Network, record: Mapping[str, object]) -> Iterator[Network]:
    """By the release that saved `record`. Nothing if the network has no file, or that release refused it."""
    origin = network._origin
    if origin is None or not all(_is_file(path) for path in (origin["path"], origin["nodes"] or origin["path"])):
        return
    release = THIRD if "crs" in record else SECOND if "travel" in record else FIRST
    speeds: list[dict[str, object]] = [{}, {"speed": "maxspeed"}, {"speed": None}]
    for options in speeds if release is SECOND and origin.get("speed") == "typical" else speeds[:1]:
        before = earlier_steps.set(release.steps)
        try:
            with warnings.catch_warnings(action="ignore", category=InputWarning):
                then = read_with({**origin, **release.options, **options})
        except InputError:
            continue
        finally:
            earlier_steps.reset(before)
        yield then


def by_their_edges(locations: Sequence[Location], then: Network, now: Network) -> list[Location]:
    """For a network without a map. A center at what is no vertex after all, such as a box in a drawing, is dropped."""
    return [moved for at in locations if (moved := _by_its_edge(at, then, now)) is not None]


def _is_file(path: object) -> bool:
    return isinstance(path, str) and os.path.isfile(path)


def _by_its_edge(at: Location, then: Network, now: Network) -> Location | None:
    if at.vertex is not None and at.vertex in now.ids:
        return at
    if (place := _on_an_edge(at, then)) is None:
        return None
    edge, share = place
    ends = [then.ids[int(vertices[edge])] for vertices in (then.source, then.target)]
    ends_now = [now.ids[int(vertices[edge])] for vertices in (now.source, now.target)] if edge < len(now.length) else []
    if len(then.length) != len(now.length) and ends_now not in (ends, ends[::-1]):  # edges were closed or added
        source, target = now.ids.find(ends)
        is_same, is_turned = ((now.source == a) & (now.target == b) for a, b in ((source, target), (target, source)))
        if not (is_same | is_turned).any():
            return next((Location(end) for end in (ends if share < 0.5 else ends[::-1]) if end in now.ids), None)
        edge = int((is_same | is_turned).argmax())
        ends_now = ends if is_same[edge] else ends[::-1]
    is_reversed = ends_now != ends and ends_now == ends[::-1]
    return locations_at(now, np.array([edge]), np.array([1 - share if is_reversed else share]))[0]


def _on_an_edge(at: Location, network: Network) -> tuple[int, float] | None:
    """An edge, and how far along it from 0 to 1."""
    if at.edge is not None:
        return at.edge, float(at.offset or 0) / (network.length[at.edge] or 1)
    ends = np.flatnonzero(np.column_stack([network.source, network.target]) == network.ids.find([at.vertex])[0])
    return (int(ends[0] // 2), float(ends[0] % 2)) if len(ends) else None
