"""Who may use a way or pass a node, and in which directions. The defaults are those of OpenStreetMap's wiki."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from opuntia.io.amended import amended
from opuntia.io.cells.directions import AGAINST, ALONG, BOTH, CLOSED
from opuntia.model.convert.streets import Tags, class_of

_ROADS = {
    *("motorway", "trunk", "primary", "secondary", "tertiary"),
    *("unclassified", "residential", "road", "service", "living_street"),
}
_NEVER_DRIVEN = {"steps", "corridor", "platform", "elevator"}
CLASSES = {*_ROADS, *_NEVER_DRIVEN, "track", "path", "cycleway", "footway", "pedestrian", "bridleway", "busway", "pier"}
_OPEN_TO = {
    "drive": _ROADS,
    "bike": {*_ROADS, "track", "path", "cycleway", "pier"} - {"motorway"},
    "walk": CLASSES - {"motorway", "cycleway", "bridleway", "busway"},
}
# The names of each mode, the most specific first.
NAMES = {"drive": ("motorcar", "motor_vehicle", "vehicle"), "bike": ("bicycle", "vehicle"), "walk": ("foot",)}
_LOCAL = {"destination", "customers", "customer", "visitors", "local"}
_ALLOWED = {
    "yes",
    "designated",
    "permissive",
    "official",
    "discouraged",
    "public",
    "allowed",
    "optional_sidepath",
    *_LOCAL,
}
_BARRED = {
    *("no", "private", "permit", "residents", "restricted", "employees", "members", "delivery", "agricultural"),
    *("forestry", "military", "emergency", "emergency_vehicle", "bus", "psv", "taxi", "share_taxi", "minibus", "hov"),
    *("disabled", "use_sidepath"),
}
_ONEWAY = {
    **dict.fromkeys(("yes", "true", "1"), ALONG),
    **dict.fromkeys(("-1", "reverse"), AGAINST),
    **dict.fromkeys(("no", "false", "0", "alternating"), BOTH),
    "reversible": CLOSED,  # it depends on the hour
}
_CYCLEWAYS = ("cycleway", "cycleway:left", "cycleway:right", "cycleway:both")
# A large family car, in metres and tonnes.
_CAR = {
    **{"maxwidth": 1.9, "maxwidth:physical": 1.9, "width": 1.9, "maxheight": 2.0, "maxheight:physical": 2.0},
    **{"maxlength": 4.8, "maxweight": 2.0},
}
_UNITS = {"": 1, "m": 1, "cm": 0.01, "ft": 0.3048, "'": 0.3048, "t": 1, "kg": 0.001, "st": 0.907, "lbs": 0.000454}

_WALLS = {"wall", "fence", "hedge", "ditch", "retaining_wall", "city_wall"}
_STILES = {"stile", "horse_stile", "kissing_gate", "turnstile", "full-height_turnstile"}
_POSTS = {
    *("bollard", "block", "chain", "rope", "bar", "log", "debris", "planter", "jersey_barrier", "guard_rail", "spikes"),
    *("cycle_barrier", "motorcycle_barrier", "chicane", "bus_trap", "sump_buster", "wicket_gate", "stone", "yes"),
}
GATES = {"gate", "lift_gate", "swing_gate", "sliding_gate", "hampshire_gate", "bump_gate"}
_OPENINGS = {
    *GATES,
    *("no", "entrance", "arch", "cattle_grid", "toll_booth", "border_control", "checkpoint", "sally_port"),
    *("height_restrictor", "kerb"),
}
_STOPPED_BY = {"drive": _WALLS | _STILES | _POSTS, "bike": _WALLS | _STILES, "walk": _WALLS}


class Passage(NamedTuple):
    """`unknown` are the tags that would have decided, had their values been known. `is_local` is for destinations."""

    way: int
    unknown: tuple[str, ...] = ()
    is_local: bool = False
    is_pushed: bool = False


class _Leave(NamedTuple):
    """What the access tags say. `key` is None if they say nothing."""

    key: str | None
    is_open: bool
    values: set[str]
    unknown: tuple[str, ...]


def is_way(tags: Tags) -> bool:
    """For any mode."""
    return class_of(tags) in CLASSES or class_of(tags) == "ferry"


@amended
def passage(tags: Tags, mode: str) -> Passage:
    kind = class_of(tags)
    if not is_way(tags) or not _is_passable(tags, mode):
        return Passage(CLOSED)
    by_class, way = _is_open_by_class(tags, kind, mode), BOTH
    leaves = [_leave(tags, mode, side) for side in ("forward", "backward")]
    for leave, closing in zip(leaves, (AGAINST, ALONG), strict=True):
        way |= closing * (not (leave.is_open and (by_class or _opens(leave, kind, mode))))
    values, unknown = leaves[0].values | leaves[1].values, {*leaves[0].unknown, *leaves[1].unknown}
    key, oneway = _oneway(tags, "walk" if "dismount" in values else mode)
    if not by_class and kind != "track":  # no value of `access` would have opened it
        unknown = {tag for tag in unknown if not tag.startswith("access")}
    if way == CLOSED:
        return Passage(CLOSED, tuple(sorted(unknown)))
    if oneway not in _ONEWAY:
        unknown.add(f"{key}={oneway}")
    way |= _ONEWAY.get(oneway, BOTH)
    # A sign for residents only is often mapped as `access`, and does not mean walkers.
    is_local = all(_is_local(leave) and (mode != "walk" or leave.key == "foot") for leave in leaves if leave.is_open)
    return Passage(way, tuple(sorted(unknown)), is_local, "dismount" in values)


def passage_at(tags: Tags, mode: str) -> Passage:
    """Of a node. A barrier of an unknown kind stops only cars."""
    leave, barrier = _leave(tags, mode, ""), tags.get("barrier", "no")
    if barrier in ("no", "kerb") and (tags.get("highway") in ("crossing", "traffic_signals") or "crossing" in tags):
        return Passage(BOTH)  # its tags speak of crossing the road, not of following it
    if not (leave.is_open and ("barrier" not in tags or _is_passable(tags, mode))):
        return Passage(CLOSED, leave.unknown)
    if leave.key is not None:
        return Passage(BOTH, leave.unknown)
    is_known = barrier in _OPENINGS or barrier in _STOPPED_BY["drive"]
    is_step = barrier == "kerb" and tags.get("kerb") == "raised"
    stops = barrier in _STOPPED_BY[mode] or (mode == "drive" and (is_step or not is_known))
    stops = (stops and tags.get("bollard") != "rising") or (barrier in GATES and tags.get("locked") == "yes")
    return Passage(CLOSED if stops else BOTH, leave.unknown + (f"barrier={barrier}",) * (not is_known))


def _is_local(leave: _Leave) -> bool:
    return bool(leave.values & _LOCAL) and not leave.values & _ALLOWED - _LOCAL


def _opens(leave: _Leave, kind: str, mode: str) -> bool:
    """A way whose class is closed. Leave for destinations is not enough for a car: it is for deliveries."""
    if mode == "drive" and (kind in _NEVER_DRIVEN or (kind not in _ROADS and not leave.values & _ALLOWED - _LOCAL)):
        return False
    return leave.key in NAMES[mode] or (leave.key is not None and kind == "track")


def _is_open_by_class(tags: Tags, kind: str, mode: str) -> bool:
    if kind == "ferry":
        return mode != "drive" or tags.get("ferry") not in CLASSES - _ROADS - {"track"}
    if mode == "drive":
        return kind in _ROADS and tags.get("service") != "emergency_access" and tags.get("hov") != "designated"
    return kind in _OPEN_TO[mode] and tags.get("motorroad") != "yes"


def _is_passable(tags: Tags, mode: str) -> bool:
    if tags.get("impassable") == "yes" or tags.get("status") == "impassable" or tags.get("construction") == "yes":
        return False
    if mode != "walk" and tags.get("smoothness") == "impassable":
        return False
    limits = (key for key in _CAR if key in tags)
    return mode != "drive" or not (tags.get("area") == "yes" or any(0 < _size(tags[key]) < _CAR[key] for key in limits))


def _size(text: str) -> float:
    """Metres or tonnes, from 2.1, 2,1 m, 6'6" or 1500 kg."""
    found = re.fullmatch(r"""([0-9]{1,9}(?:\.[0-9]*)?) ?([a-z']*) ?(?:([0-9]{1,2})(?:"|in))?""", text.replace(",", "."))
    return float(found[1]) * _UNITS.get(found[2], math.nan) + 0.0254 * int(found[3] or 0) if found else math.nan


def _leave(tags: Tags, mode: str, side: str) -> _Leave:
    """The most specific tag with a known value decides."""
    unknown: list[str] = []
    for key in (*NAMES[mode], "access"):
        for spelt in (f"{key}:{side}", key):
            if not (text := tags.get(spelt)):
                continue
            values = {value.strip() for value in text.lower().split(";")}
            is_open = bool(values & _ALLOWED) or ("dismount" in values and mode != "drive")
            if is_open or values & _BARRED or "dismount" in values:
                return _Leave(key, is_open, values, tuple(unknown))
            unknown.append(f"{spelt}={text}")
    return _Leave(None, True, set(), tuple(unknown))


def _oneway(tags: Tags, mode: str) -> tuple[str, str]:
    """The key that decides, and its value."""
    for key in NAMES[mode]:
        if value := tags.get(f"oneway:{key}"):
            return f"oneway:{key}", value
    is_contraflow = mode == "bike" and any(
        tags.get(key, "").startswith("opposite") or tags.get(f"{key}:oneway") in ("-1", "no") for key in _CYCLEWAYS
    )
    if mode == "walk" or is_contraflow:  # a one-way sign is for vehicles
        return "oneway", "no"
    is_implied = tags.get("highway") == "motorway" or tags.get("junction") in ("roundabout", "circular")
    oneway = tags.get("oneway", "yes" if is_implied else "no")
    against = {ALONG: "backward", AGAINST: "forward"}.get(_ONEWAY.get(oneway, BOTH))
    return "oneway", "no" if any(tags.get(f"{key}:{against}") in _ALLOWED for key in NAMES[mode]) else oneway
