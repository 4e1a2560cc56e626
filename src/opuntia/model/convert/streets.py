"""What OpenStreetMap's tags say about the land beside a way, in a file or in a graph of OSMnx."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from opuntia.base.wording import count, routine

Tags = Mapping[str, str]
MERGED = "osmid"  # as a tag, it is only there if OSMnx lists several


def class_of(tags: Tags) -> str:
    """A link has that of its road."""
    is_ferry = tags.get("route") in ("ferry", "shuttle_train")
    road = tags.get("highway", "pier" * (tags.get("man_made") == "pier"))
    return "ferry" if is_ferry else road.removesuffix("_link")


def is_enterable(tags: Tags) -> bool:
    """An edge that is `MERGED` from several ways has the bridges and tunnels of any, but is mostly on land."""
    is_raised = is_yes(bridge := tags.get("bridge", "")) and bridge not in ("boardwalk", "low_water_crossing")
    return class_of(tags) not in ("motorway", "ferry") and (MERGED in tags or not (is_raised or is_tunnel(tags)))


def is_buildable(tags: Tags) -> bool:
    is_covered = is_tunnel(tags) or tags.get("tunnel") == "building_passage"
    return is_enterable(tags) and not is_yes(tags.get("bridge", "")) and not is_covered


def unbuildable(buildable: NDArray[np.bool_]) -> list[str]:
    """A note, if there are such edges."""
    edges = int(np.count_nonzero(~buildable))
    note = f"No new center is put on motorways, tunnels, bridges or ferries ({count(edges, 'edge')})."
    return [routine("where one can build", note)] * bool(edges)


def is_tunnel(tags: Tags) -> bool:
    """A passage through a building is level with the street, and a culvert is the stream's."""
    return is_yes(tunnel := tags.get("tunnel", "")) and tunnel not in ("building_passage", "culvert")


def is_yes(value: str) -> bool:
    return value.lower() not in ("no", "n", "f", "false", "0", "", "none", "nan", "null", "unknown")


def first_of(value: object) -> str:
    """OSMnx lists the values of the ways that it has merged, and saves the list as text."""
    text = str(value)
    listed = text.startswith("[") and re.match(r"""\[(['"])(.*?)\1[,\]]""", text)
    return listed[2] if listed else text
