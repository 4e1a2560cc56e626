"""What the name of a column says of its role."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from functools import cache, lru_cache

_THING = "(?:node|vertex|bus|junction|station|stop)"
_END = f"{_THING}?(?:id|name)?"
_UNITS = {
    "km": "km|kilomet(?:er|re)s?",
    "m": "m|met(?:er|re)s?",
    "mi": "mi|miles?",
    "ft": "ft|feet",
    "min": "mins?|minutes?",
    "s": "s|secs?|seconds?",
    "h": "h|hours?",
}
_UNIT = f"(?:in)?(?:{'|'.join(_UNITS.values())})"
_LENGTH = "(?:edge|link|line|segment|pipe|road)?(?:length|len|distance|dist)"
_TIME = "(?:travel)?(?:time|duration|cost)"
_WEIGHT = "(?:node|vertex|base|total)?(?:weights?|demands?|population|pop|load|inhabitants|residents)"

# For each role, patterns over `key`, the surest first. Two columns that fit the same pattern are ambiguous.
_USUAL = {
    "source": (f"(?:source|from|src){_END}|u|(?:node|vertex)(?:1|a|from)|idfrom", f"(?:start|origin|tail){_END}|fnode"),
    "target": (
        f"(?:target|to|dst|tgt){_END}|v|(?:node|vertex)(?:2|b|to)|idto",
        f"(?:end|dest|destination?|head){_END}|tnode",
    ),
    "length": (
        f"{_LENGTH}(?:{_UNIT})?",
        "km|kilomet(?:er|re)s|met(?:er|re)s|miles|feet|shapelen(?:g|gth)?",
        f"{_TIME}(?:{_UNIT})?|(?:edge)?weight|minutes",
    ),
    "id": (
        "id|(?:node|vertex)(?:id)?",
        f"{_THING}(?:id|no)?|osmid|(?:site|client|facility|center)(?:id)?",
        "name|label",
    ),
    "weight": (f"{_WEIGHT}(?:[km]wh?|kva|lps|ls|gpm|kg|[12][0-9]{{3}})?",),
    "name": (f"{_THING}?name", "label"),
    "x": ("(?:lon|long|lng|longitude)(?:deg)?", "x|xcoord(?:inate)?|coordx|posx|easting"),
    "y": ("(?:lat|latitude)(?:deg)?", "y|ycoord(?:inate)?|coordy|posy|northing"),
    "edge": ("edge",),
    "offset": ("offset",),
    "oneway": ("(?:is)?oneway",),
}
_USUAL["client"] = (*_USUAL["source"], "(?:client|customer|input|demandpoint|zone|orig)(?:id|name)?")
_USUAL["site"] = (*_USUAL["target"], "(?:site|facility|candidate|depot|store|center)(?:id|name)?")
_TRIP_WORDS = "time|duration|minutes|seconds|cost|dist|leng|miles|met(?:er|re)s|(?:^|total)km"
_ID_WORDS = (
    "id|no|nr|(?:post|postal|zip|area)?code|plz|key|index|zone|tract|zip|fips|name|client|origin|from|unnamed"
    "|(?:geo|osm|object|f|u|g)id[0-9]*"
)
_PEOPLE = "(?:n|num|total)?(?:people|persons|households|dwellings|patients|pupils|students|customers|einwohner)"


def key(name: str) -> str:
    """A name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).casefold())


def rank(name: str, role: str) -> int | None:
    """How surely `name` means `role`, 0 being the surest. A remark in brackets, such as a unit, does not count."""
    found = len(name) <= 80 and _pattern(role).fullmatch(_bare(name))
    return found.lastindex - 1 if found and found.lastindex else None


@cache
def _pattern(role: str) -> re.Pattern[str]:
    return re.compile("|".join(f"({pattern})" for pattern in _USUAL[role]))


@lru_cache(maxsize=4096)
def _bare(name: str) -> str:
    return key(re.sub(r"(?<=.)[(\[].*[)\]]", "", unicodedata.normalize("NFKC", name)))


def counted_by(name: object = "") -> str:
    """What weights of this name count: a plural such as "people" or "pupils"; "demand" or "load"; or else "weight"."""
    words = key(str(name))
    if found := re.search("households|dwellings|patients|pupils|students|customers|demand|load", words):
        return found[0]
    return (
        "people"
        if re.search("^(?:total)?pop|population|people|persons|inhabitants|residents|einwohner", words)
        else "weight"
    )


def unit_in(name: str) -> str | None:
    """The unit that a name such as "length_km" or "Distance (m)" states."""
    rest = re.sub(f"^(?:{_LENGTH}|{_TIME})(?:in)?", "", key(name))
    return next((unit for unit, pattern in _UNITS.items() if re.fullmatch(pattern, rest)), None)


def is_trip(name: str) -> bool:
    return bool(re.search(_TRIP_WORDS, key(name))) or rank(name, "length") in (0, 1)


def is_id(name: str, others: Sequence[str] = ()) -> bool:
    """Whether a column of numbers under this name says who, and not how far.

    Madrid is no id, and Zone 1 is a site. So is North Zone, if South Zone is among the `others`.
    """
    if rank(name, "id") == 0 or rank(name, "client") is not None:
        return True
    word = _last_word(name)
    return bool(re.fullmatch(_ID_WORDS, word)) and word not in map(_last_word, others)


def _last_word(name: str) -> str:
    return "".join(re.findall(r"[A-Z]?[a-z]+|[A-Z]+[0-9]*(?![a-z])|[0-9]+", name.removesuffix(": 0"))[-1:]).lower()


def about_clients(names: Sequence[str]) -> dict[int, str]:
    """The columns of a wide matrix that hold no trips, each with its role. Toy sites are called x, y and z."""
    has_axes = {"x", "y"} <= set(map(key, names)) and any(len(name) > 1 for name in names)
    found = {}
    for place, name in enumerate(names):
        if rank(name, "weight") == 0 or re.fullmatch(_PEOPLE, key(name)):
            found[place] = "weight"
        elif rank(name, "id") == 0 or _last_word(name) in ("id", "geoid", "fid", "objectid", "osmid"):
            found[place] = "id"
        elif roles := [role for role in ("name", "x", "y") if rank(name, role) == 0]:
            found[place] = roles[0]
        elif has_axes and key(name) in ("x", "y"):
            found[place] = key(name)
    return found
