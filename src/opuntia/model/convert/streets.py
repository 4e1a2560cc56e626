"""What OpenStreetMap's tags say about the land beside a way, in a file or in a graph of OSMnx."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from opuntia.base.wording import count, routine

Tags = Mapping[str, str]


def class_of(tags: Tags) -> str:
    """A link has that of its road."""
    is_ferry = tags.get("route") in ("ferry", "shuttle_train")
    road = tags.get("highway", "pier" * (tags.get("man_made") == "pier"))
    return "ferry" if is_ferry else road.removesuffix("_link")


def is_enterable(tags: Tags) -> bool:
    return class_of(tags) not in ("motorway", "ferry") and not is_tunnel(tags)


def is_buildable(tags: Tags) -> bool:
    return is_enterable(tags) and not is_yes(tags.get("bridge", "")) and tags.get("tunnel") != "building_passage"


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
