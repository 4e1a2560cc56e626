"""What the user asked of a reading, and what it has to tell them."""

from __future__ import annotations

import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from pathlib import Path

from opuntia.base.numbers import fault_of
from opuntia.base.roles import key as key
from opuntia.base.wording import Routine, routine
from opuntia.errors import InputError, InputNote, InputWarning

Area = str | os.PathLike[str] | Sequence[float]  # W,S,E,N in degrees, or a file of polygons

_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_DECIMALS = {".": ".", "point": ".", ",": ",", "comma": ","}
_CHOICES = {
    "mode": ("drive", "bike", "walk"),
    "junctions": ("ends", "touches", "crossings"),
    "raster_unit": ("cell", "km2", "ha", "mi2", "m2"),
    "length_unit": ("m", "km", "ft", "mi", "s", "min", "h"),
}


def option(name: str, value: str = "") -> str:
    """An option in both spellings. A `value` in capitals is a placeholder, and a flag has none."""
    python = "True" if not value else "" if value.isalpha() and value.isupper() else repr(value)
    return f"{f'--{name} {value}'.strip()} ({name.replace('-', '_')}={python} in Python)"


@dataclass
class Reading:
    """The options of one call of `read` or `read_locations`, and the notes gathered on the way.

    `subject` says which input is being read, such as "nodes", where it has its own options for sheet and layer.
    """

    format: str | None = None
    source: str | None = None
    target: str | None = None
    length: str | None = None
    weight: str | None = None
    id: str | None = None
    name: str | None = None
    x: str | None = None
    y: str | None = None
    sheet: str | None = None
    layer: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    crs: str | None = None
    length_from: str | None = None
    join: float | None = None
    label_ids: bool = False
    ignore_direction: bool = False
    unweighted: bool = False
    speed: str | float | None = None
    length_unit: str | None = None
    mode: str = "drive"
    junctions: str = "touches"
    largest_piece: bool | None = None
    max_snap: float | None = None
    points_crs: str | None = None
    legs: bool = False
    leg_speed: float = 5
    area: Area | None = None
    turns: bool = True
    through_traffic: bool = False
    raster_unit: str | None = None
    merge_cells: bool = True
    subject: str = "network"
    has_nodes: bool = False
    has_places: bool = False  # whether files of places follow, for which the names of columns may be meant
    has_mode: bool = False  # whether `mode` was given: a layer obeys it only then
    notes: dict[str, bool] = field(default_factory=dict)  # whether each may mean a mistake
    used: set[str] = field(default_factory=set)  # the options that have had an effect
    weighed_by: list[str] = field(default_factory=list)  # the names of the columns that gave weights

    def __post_init__(self) -> None:
        for name in (entry.name for entry in fields(self) if entry.type == "str | None"):
            if not isinstance(value := getattr(self, name), str | None):
                raise InputError(f"{name}= is {value!r}. Give it as text.")
        if self.delimiter is not None:
            self.delimiter = _DELIMITERS.get(self.delimiter.lower(), self.delimiter)
            if len(self.delimiter) != 1 or self.delimiter in '"\r\n':
                raise InputError(f"{option('delimiter', 'CHARACTER')} takes one character, or 'tab' or 'space'.")
        if self.decimal is not None:
            if self.decimal.lower() not in _DECIMALS:
                raise InputError(f"{option('decimal', 'MARK')} takes 'point' or 'comma', not {self.decimal!r}.")
            self.decimal = _DECIMALS[self.decimal.lower()]
        if self.length_from not in (None, "coordinates", "hops"):
            raise InputError(f"{option('length-from', 'WHAT')} takes 'coordinates' or 'hops'.")
        if self.length_from and self.length:
            raise InputError(f"Give {option('length', 'COLUMN')} or {option('length-from', 'WHAT')}, not both.")
        for name, value, distance in (("join", "TOLERANCE", self.join), ("max-snap", "DISTANCE", self.max_snap)):
            if distance is not None and (fault := fault_of(distance)):
                raise InputError(f"{option(name, value)} {fault}. Give a distance that is 0 or more.")
        if fault := fault_of(self.leg_speed) or ("is 0" if self.leg_speed == 0 else ""):
            raise InputError(f"{option('leg-speed', 'SPEED')} {fault}. Give a speed above 0, in km/h.")
        for name, choices in _CHOICES.items():
            if (choice := getattr(self, name)) is not None and choice not in choices:
                flag = option(name.replace("_", "-"), "NAME")
                raise InputError(f"{flag} takes {', '.join(choices[:-1])} or {choices[-1]}, not {choice!r}.")

    def use(self, *options: str) -> None:
        """These options have had their effect. One that is given and never gets here is reported."""
        self.used.update(options)

    def use_part(self, name: str) -> None:
        """This input's sheet or layer was chosen by `name`. The command gives one name for both."""
        for part in ("sheet", "layer"):
            if getattr(self, part) == name:
                self.use(f"{self.subject}_{part}", *[part] * (self.subject != "nodes"))

    def crs_if_unstated(self) -> str | None:
        name = "points_crs" if self.points_crs and self.subject != "network" else "crs"
        self.use(name)
        return getattr(self, name)

    def note(self, text: str, topic: str | None = None) -> None:
        """With a `topic` it is routine, and the command folds it away."""
        self.notes.setdefault(text if topic is None else routine(topic, text), False)

    def warn(self, text: str) -> None:
        """Note something that may be a mistake."""
        self.notes[text] = True

    def drop_folders(self, *inputs: object) -> None:
        """Notes go into files that are passed on, so they name an input without its absolute path."""
        paths = [os.path.expanduser(os.fsdecode(given)) for given in inputs if isinstance(given, str | os.PathLike)]
        notes = list(self.notes.items())
        self.notes.clear()
        for note, doubtful in notes:
            text = note
            for path in sorted(filter(Path.is_absolute, map(Path, paths)), reverse=True):
                text = text.replace(str(path), path.name).replace(f"{path.parent / path.stem}.", f"{path.stem}.")
            self.notes[routine(note.topic, text) if isinstance(note, Routine) else text] = doubtful

    def raise_warnings(self, every_note: bool = False, depth: int = 1) -> None:
        """`depth` counts the library's own calls that led here."""
        for text, doubtful in self.notes.items():
            if doubtful or every_note:
                warnings.warn(text, InputWarning if doubtful else InputNote, stacklevel=2 + depth)

    def limited_to(self, names: Sequence[str]) -> Reading:
        """Less the names of vertex columns that are not among `names`: they were given for another of the files."""
        roles = [role for role in ("id", "name", "x", "y") if getattr(self, role)]
        twin = replace(self)
        vars(twin).update({role: None for role in roles if key(getattr(self, role)) not in map(key, names)})
        return twin

    def part_option(self, part: str) -> str:
        """The option that picks this input's "sheet" or "layer"."""
        flag = part if self.subject == "network" else f"{self.subject}-{part}"
        return f"--{flag} NAME ({'nodes_' if self.subject == 'nodes' else ''}{part}= in Python)"
