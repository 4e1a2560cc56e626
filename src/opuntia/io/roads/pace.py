"""How fast a way is travelled: at its limit, or as a router would estimate it."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from opuntia.io.amended import amended
from opuntia.io.cells.speeds import spelt_limit
from opuntia.io.roads.access import GATES
from opuntia.model.convert.streets import Tags, class_of

TYPICAL = "typical"
TOP_SPEEDS = {"drive": math.inf, "bike": 15, "walk": 5}
FERRY_SPEED = 10
JUNCTION_SECONDS = 0.5  # on average: most junctions are crossed straight on, and a turn takes a few seconds

# In km/h, for a way without a limit: the usual limit, the typical speed, and the typical speed on a link.
_BY_CLASS: dict[str, tuple[float, float, float]] = {
    "motorway": (100, 90, 45),
    "trunk": (80, 85, 40),
    "primary": (60, 65, 30),
    "secondary": (50, 55, 25),
    "tertiary": (40, 40, 20),
    **dict.fromkeys(("unclassified", "residential", "road"), (30, 25, 25)),
    "service": (15, 15, 15),
    "living_street": (10, 10, 10),
}
_PATH = (15, 10, 10)
_OF_THE_LIMIT = 0.8  # that traffic typically reaches
_ROUGH = {
    "surface": {
        **dict.fromkeys(("compacted", "fine_gravel", "paving_stones", "bricks", "metal"), 60),
        **dict.fromkeys(("unpaved", "gravel", "pebblestone", "ground", "dirt", "grass", "sett", "wood"), 40),
        **dict.fromkeys(("cobblestone", "unhewn_cobblestone", "clay"), 30),
        **dict.fromkeys(("earth", "sand", "rock", "mud"), 20),
    },
    "tracktype": {"grade1": 60, "grade2": 40, "grade3": 30, "grade4": 25, "grade5": 20},
    "smoothness": {"bad": 40, "very_bad": 20, "horrible": 10, "very_horrible": 5},
}
_ZONES = ("maxspeed:type", "source:maxspeed", "zone:maxspeed", "zone:traffic")


class Pace(NamedTuple):
    """Km/h along the way and against it, and whether its class had to say."""

    along: float
    against: float
    by_class: bool


@amended
def pace(tags: Tags, tag: str, mode: str) -> Pace:
    """`tag` holds the speeds, or is `TYPICAL`."""
    usual, typical, on_link = _BY_CLASS.get(class_of(tags), _PATH)
    limits = [_limit(tags, "maxspeed" if tag == TYPICAL else tag, side) for side in ("forward", "backward")]
    top, share = TOP_SPEEDS[mode], 1.0
    if tag == TYPICAL:
        top = min(top, *(speeds.get(tags.get(key, ""), top) for key, speeds in _ROUGH.items()))
        usual = on_link if tags.get("highway", "").endswith("_link") else typical
        usual, share = (usual, _OF_THE_LIMIT) if mode == "drive" else (top, 1.0)
    along, against = (min(usual if math.isnan(limit) else share * limit, top) for limit in limits)
    return Pace(along, against, all(map(math.isnan, limits)))


def seconds_at(tags: Tags) -> float:
    """What a vehicle typically loses at a node."""
    if tags.get("barrier") in GATES or tags.get("barrier") in ("toll_booth", "border_control"):
        return 30
    return 2 if tags.get("highway") in ("traffic_signals", "stop") else 0


def minutes_of(duration: str) -> float:
    """From mm, hh:mm, h:mm:ss or ISO 8601's PT1H20M. NaN for any other text, and for no time at all."""
    number = r"([0-9]{1,5}(?:\.[0-9]+)?)"
    for form in (
        rf"()(){number}()(?: ?min)?",
        rf"(){number}:{number}(?::{number})?",
        rf"P(?:{number}D)?T?(?:{number}H)?(?:{number}M)?(?:{number}S)?",
    ):
        if found := re.fullmatch(form, duration.strip()):
            parts = zip(found.groups(), (1440, 60, 1, 1 / 60), strict=True)
            return sum(float(part or 0) * minutes for part, minutes in parts) or math.nan
    return math.nan


def _limit(tags: Tags, tag: str, side: str) -> float:
    zones = (text for key in _ZONES if tag == "maxspeed" and ":" in (text := tags.get(key, "")))
    limits = map(spelt_limit, (tags.get(f"{tag}:{side}", ""), tags.get(tag, ""), *zones))
    return next((limit for limit in limits if not math.isnan(limit)), math.nan)
