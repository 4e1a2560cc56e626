"""The rules by which the second release read an extract. Its saved solutions depend on them, so they never change."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from opuntia.io.cells.directions import AGAINST, ALONG, BOTH, CLOSED
from opuntia.io.cells.speeds import spelt_speed
from opuntia.io.roads.access import Passage

if TYPE_CHECKING:
    from opuntia.io.cells.measure import Floats
    from opuntia.io.maps.extract import Extract
    from opuntia.io.maps.pbf import Ints
    from opuntia.io.options import Reading
    from opuntia.io.raw.files import File
    from opuntia.io.roads.catalog import Catalog

# The km/h of a way without a usable tag. A link has that of its road.
ROAD_SPEEDS = {
    **{"motorway": 100, "trunk": 80, "primary": 60, "secondary": 50, "tertiary": 40},
    **{"unclassified": 30, "residential": 30, "road": 30, "service": 15, "living_street": 10},
}
TOP_SPEEDS = {"drive": math.inf, "bike": 15, "walk": 5}
_PATH_SPEED = 15
_PATHS = ("track", "path", "cycleway", "footway", "pedestrian", "bridleway", "steps", "corridor", "platform", "busway")
_OPEN_TO = {
    "drive": set(ROAD_SPEEDS),
    "bike": {*ROAD_SPEEDS, "track", "path", "cycleway"} - {"motorway"},
    "walk": {*ROAD_SPEEDS, "track", "path", "footway", "pedestrian", "steps", "corridor", "platform"} - {"motorway"},
}
# The most specific tag decides. Only the first ones can open a way whose class is closed to the mode.
_ACCESS = {"drive": ("motorcar", "motor_vehicle"), "bike": ("bicycle",), "walk": ("foot",)}
_GENERAL = {"drive": ("vehicle", "access"), "bike": ("vehicle", "access"), "walk": ("access",)}
_ALLOWED = {"yes", "designated", "permissive", "destination", "customers", "official", "discouraged"}
_BARRED = {
    *("no", "private", "permit", "agricultural", "forestry", "delivery", "military", "emergency"),
    *("bus", "psv", "use_sidepath", "dismount"),
}
_ONEWAY = {
    **dict.fromkeys(("yes", "true", "1"), ALONG),
    **dict.fromkeys(("-1", "reverse"), AGAINST),
    **dict.fromkeys(("no", "false", "0", "alternating"), BOTH),
    "reversible": CLOSED,  # it depends on the hour
}
_CYCLEWAYS = ("cycleway", "cycleway:left", "cycleway:right", "cycleway:both")


def read_extract(file: File, catalog: Catalog, reading: Reading) -> tuple[Extract, Ints, Ints, Floats]:
    """Only ways, each as often as it is listed."""
    from opuntia.io.maps.extract import Extract, blaming, opened, osmium, places_of_nodes

    extract = Extract(catalog, reading)
    with blaming(file):
        for way in osmium.FileProcessor(opened(file), osmium.osm.WAY).with_filter(osmium.filter.KeyFilter("highway")):
            kind = catalog.kind_of(dict(way.tags))
            if catalog.kinds[kind].passage.way != CLOSED and not way.deleted:
                extract.add(way.id, kind, [node.ref for node in way.nodes], None)
        ids, place = np.unique(np.array(extract.nodes, np.int64), return_inverse=True)
        if not len(ids) or ids[0] < 0 or len(np.unique(ids >> 25)) << 22 <= 3 * file.path.stat().st_size + 2**25:
            return extract, ids, place, places_of_nodes(file, ids)
        # Where ids lay far apart, it lost the nodes that came unsorted after the last way.
        store, xy = osmium.index.create_map("sparse_mem_array"), np.full((len(ids), 2), np.nan)
        (keeper := osmium.NodeLocationsForWays(store)).ignore_errors()
        osmium.apply(osmium.io.Reader(opened(file)), keeper)
        for row, node in enumerate(ids.tolist()):
            with suppress(KeyError):
                if (at := store.get(node)).valid():
                    xy[row] = at.lon, at.lat
        return extract, ids, place, xy


def passage(tags: Mapping[str, str], mode: str) -> Passage:
    kind = tags.get("highway", "").removesuffix("_link")
    if not (kind in ROAD_SPEEDS or kind in _PATHS) or (tags.get("area") == "yes" and mode == "drive"):
        return Passage(CLOSED)
    by_class = kind in _OPEN_TO[mode] and (mode == "drive" or tags.get("motorroad") != "yes")
    closed = AGAINST * (not _is_open(tags, mode, by_class, "forward")) + ALONG * (
        not _is_open(tags, mode, by_class, "backward")
    )
    return Passage(closed | _ONEWAY.get(_oneway(tags, mode), BOTH))


def speeds(tags: Mapping[str, str], tag: str, mode: str) -> tuple[float, float, bool]:
    """The km/h along the way and against it, and whether the class of the way had to say."""
    usual = ROAD_SPEEDS.get(tags.get("highway", "").removesuffix("_link"), _PATH_SPEED)
    given = [spelt_speed(tags.get(f"{tag}:{side}") or tags.get(tag, "")) for side in ("forward", "backward")]
    along, against = (min(usual if math.isnan(speed) else speed, TOP_SPEEDS[mode]) for speed in given)
    return along, against, all(map(math.isnan, given))


def _is_open(tags: Mapping[str, str], mode: str, by_class: bool, side: str) -> bool:
    for key in (*_ACCESS[mode], *_GENERAL[mode]):
        values = {value.strip() for value in (tags.get(f"{key}:{side}") or tags.get(key, "")).split(";")}
        if values & _ALLOWED:
            return by_class or key in _ACCESS[mode]
        if values & _BARRED:
            return False
    return by_class


def _oneway(tags: Mapping[str, str], mode: str) -> str:
    if mode == "walk":  # a one-way sign is for vehicles
        return tags.get("oneway:foot", "no")
    for key in (*_ACCESS[mode], "vehicle"):
        if value := tags.get(f"oneway:{key}"):
            return value
    if mode == "bike" and any(
        tags.get(key, "").startswith("opposite") or tags.get(f"{key}:oneway") in ("-1", "no") for key in _CYCLEWAYS
    ):
        return "no"
    is_implied = tags.get("highway") == "motorway" or tags.get("junction") in ("roundabout", "circular")
    return tags.get("oneway", "yes" if is_implied else "no")
