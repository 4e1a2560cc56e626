"""Finding the columns of a table, and its header among its first rows."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import takewhile

from opuntia.base.roles import key, rank
from opuntia.base.roles import unit_in as unit_in
from opuntia.io.column import PLAIN_NUMBER, SPACES
from opuntia.io.options import Reading

EDGE_ROLES = ("source", "target", "length")
VERTEX_ROLES = ("id", "weight", "x", "y")
MATRIX_ROLES = ("client", "site", "length")
LOCATION_ROLES = ("id", "edge", "offset", "x", "y")

_OPTIONS = {"client": "source", "site": "target"}  # that name the columns for these roles
DOUBTFUL_LENGTH = 2  # the rank of names that may mean something else
LONLAT = 0  # the rank of coordinates in degrees


def candidates(names: Sequence[str], role: str, given: str | None) -> list[int]:
    """The columns that fit `role` best: by the name `given`, or else by the usual ones."""
    if given is not None:
        exact = [place for place, name in enumerate(names) if name == given]
        return exact or [place for place, name in enumerate(names) if key(given) and key(name) == key(given)]
    ranks = {place: found for place, name in enumerate(names) if (found := rank(name, role)) is not None}
    return [place for place, found in ranks.items() if found == min(ranks.values())]


def find_header(rows: Sequence[Sequence[str]], roles: Sequence[str], reading: Reading) -> tuple[int, int]:
    """The place of the header among `rows`, none of them empty, and how many of `roles` it names."""
    filled = [[cell.strip(SPACES) for cell in row if cell.strip(SPACES)] for row in rows]
    sizes = [len(names) + _unnamed(row, below) for names, row, below in zip(filled, rows, [*rows[1:], ()], strict=True)]
    widths = Counter(sizes)
    usual_width = max(widths, key=lambda width: (widths[width], width))
    scores: list[int] = []
    for place, names in enumerate(filled):
        scores.append(_score(names, roles, reading))
        if scores[place] == len(roles):
            break
        # One known word makes no header of a title, nor of data with an id such as "v".
        if scores[place] == 1 and (sizes[place] < usual_width or (place > 0 and has_number(names))):
            scores[place] = 0
    if roles == MATRIX_ROLES and max(scores) < 2:  # a wide matrix: its corner may be blank, and so may any trip
        ends = [max(place for place, cell in enumerate(row) if cell.strip(SPACES)) for row in rows]
        return next(place for place, end in enumerate(ends) if end >= sorted(ends)[len(ends) // 2]), 0
    if best := max(scores):
        return scores.index(best), best
    return next(place for place, size in enumerate(sizes) if size >= usual_width), 0


def _unnamed(row: Sequence[str], below: Sequence[str]) -> int:
    """How many first cells are blank above filled ones, as over the index that pandas and R write."""
    pairs = zip(row, below, strict=False)
    return sum(1 for _ in takewhile(lambda pair: not pair[0].strip(SPACES) and pair[1].strip(SPACES), pairs))


def has_number(cells: Sequence[str]) -> bool:
    return any(PLAIN_NUMBER.fullmatch(cell.strip(SPACES).replace(",", ".")) for cell in cells)


def _score(names: Sequence[str], roles: Sequence[str], reading: Reading) -> int:
    given = [value for value in vars(reading).values() if isinstance(value, str)]
    words = [name for name in names[:1000] if not name[0].isdigit() or name in given]
    return sum(
        bool(candidates(words, role, getattr(reading, _OPTIONS.get(role, role), None)) or candidates(words, role, None))
        for role in roles
    )
