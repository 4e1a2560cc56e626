"""The usual names of columns, and finding the header among the first rows of a table."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import cache, lru_cache

from opuntia.io.column import PLAIN_NUMBER, SPACES
from opuntia.io.options import Reading, key

EDGE_ROLES = ("source", "target", "length")
VERTEX_ROLES = ("id", "weight", "x", "y")
MATRIX_ROLES = ("client", "site", "length")
LOCATION_ROLES = ("id", "edge", "offset", "x", "y")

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
        f"(?:end|dest|destination|head){_END}|tnode",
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
_OPTIONS = {"client": "source", "site": "target"}  # that name the columns for these roles
DOUBTFUL_LENGTH = 2  # the rank of names that may mean something else
LONLAT = 0  # the rank of coordinates in degrees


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


def candidates(names: Sequence[str], role: str, given: str | None) -> list[int]:
    """The columns that fit `role` best: by the name `given`, or else by the usual ones."""
    if given is not None:
        exact = [place for place, name in enumerate(names) if name == given]
        return exact or [place for place, name in enumerate(names) if key(given) and key(name) == key(given)]
    ranks = {place: found for place, name in enumerate(names) if (found := rank(name, role)) is not None}
    return [place for place, found in ranks.items() if found == min(ranks.values())]


def unit_in(name: str) -> str | None:
    """The unit that a name such as "length_km" or "Distance (m)" states."""
    rest = re.sub(f"^(?:{_LENGTH}|{_TIME})(?:in)?", "", key(name))
    return next((unit for unit, pattern in _UNITS.items() if re.fullmatch(pattern, rest)), None)


def find_header(rows: Sequence[Sequence[str]], roles: Sequence[str], reading: Reading) -> tuple[int, int]:
    """The place of the header among `rows`, none of them empty, and how many of `roles` it names."""
    filled = [[cell.strip(SPACES) for cell in row if cell.strip(SPACES)] for row in rows]
    widths = Counter(map(len, filled))
    usual_width = max(widths, key=lambda width: (widths[width], width))
    scores: list[int] = []
    for place, names in enumerate(filled):
        scores.append(_score(names, roles, reading))
        if scores[place] == len(roles):
            break
        # One known word makes no header of a title, nor of data with an id such as "v".
        if scores[place] == 1 and (len(names) < usual_width or (place > 0 and has_number(names))):
            scores[place] = 0
    if roles == MATRIX_ROLES and max(scores) < 2:  # a wide matrix: its corner may be blank, and so may any trip
        ends = [max(place for place, cell in enumerate(row) if cell.strip(SPACES)) for row in rows]
        return next(place for place, end in enumerate(ends) if end >= sorted(ends)[len(ends) // 2]), 0
    if best := max(scores):
        return scores.index(best), best
    return next(place for place, names in enumerate(filled) if len(names) >= usual_width), 0


def has_number(cells: Sequence[str]) -> bool:
    return any(PLAIN_NUMBER.fullmatch(cell.strip(SPACES).replace(",", ".")) for cell in cells)


def _score(names: Sequence[str], roles: Sequence[str], reading: Reading) -> int:
    words = [name for name in names[:1000] if not name[0].isdigit() or name in vars(reading).values()]
    return sum(
        bool(candidates(words, role, getattr(reading, _OPTIONS.get(role, role), None)) or candidates(words, role, None))
        for role in roles
    )
