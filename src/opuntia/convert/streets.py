"""What OpenStreetMap's tags say about the land beside a way, in a file or in a graph of OSMnx."""

from __future__ import annotations

import re
from collections.abc import Mapping

Tags = Mapping[str, str]


def class_of(tags: Tags) -> str:
    """A link has that of its road."""
    is_ferry = tags.get("route") in ("ferry", "shuttle_train")
    return "ferry" if is_ferry else tags.get("highway", "").removesuffix("_link")


def is_enterable(tags: Tags) -> bool:
    return class_of(tags) not in ("motorway", "ferry") and not is_tunnel(tags)


def is_buildable(tags: Tags) -> bool:
    return is_enterable(tags) and not is_yes(tags.get("bridge", "")) and tags.get("tunnel") != "building_passage"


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
