"""The kinds of road in a map. Most ways share their tags with many others, so each set of tags is judged once."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.base.wording import count, percent, some_of
from opuntia.errors import InputError
from opuntia.io.amended import amended
from opuntia.io.cells.directions import CLOSED
from opuntia.io.cells.measure import Floats
from opuntia.io.cells.speeds import one_speed
from opuntia.io.draft import Draft
from opuntia.io.options import Reading, option
from opuntia.io.roads import access, pace
from opuntia.io.roads.access import Passage
from opuntia.model.convert.drawing import Places
from opuntia.model.convert.streets import Tags, class_of, is_buildable, is_enterable

VERBS = {"drive": "driven", "bike": "cycled", "walk": "walked"}
_TELLING = (
    "highway$|route$|ferry$|duration$|service$|area$|junction$|bridge$|tunnel$|layer$|motorroad$|hov$|surface$|smoothness$|"
    "impassable$|status$|construction$|width$|tracktype$|access|vehicle|motorcar|motor_vehicle|bicycle|foot(:|$)|oneway|cycleway|"
    "osmid$|man_made$|max|zone:|source:maxspeed"
)


class Kind(NamedTuple):
    tags: Tags
    passage: Passage


class Catalog:
    """`tag` is the one that holds the speeds, if any. A way's `kind` is its place in `kinds`."""

    def __init__(self, reading: Reading) -> None:
        self.tag = reading.speed if isinstance(reading.speed, str) and one_speed(reading) is None else None
        self.kinds: list[Kind] = []
        self._reading = reading
        self.is_telling = cache(re.compile(_TELLING + (f"|{re.escape(self.tag)}" if self.tag else "")).match)
        self._numbers: dict[tuple[tuple[str, str], ...], int] = {}

    def kind_of(self, tags: Tags) -> int:
        telling = tuple([item for item in tags.items() if self.is_telling(item[0])])
        if telling not in self._numbers:
            self._numbers[telling], kept = len(self.kinds), dict(telling)
            self.kinds.append(Kind(kept, access.passage(kept, self._reading.mode)))
        return self._numbers[telling]

    def ways(self, kind: Places) -> NDArray[np.int8]:
        return np.array([entry.passage.way for entry in self.kinds], np.int8)[kind]

    def marks(self, kind: Places, test: Callable[[Tags], bool]) -> NDArray[np.bool_]:
        return np.array([test(entry.tags) for entry in self.kinds], bool)[kind]

    @amended
    def mark_edges(self, draft: Draft, kind: Places) -> None:
        draft.buildable, draft.enterable = self.marks(kind, is_buildable), self.marks(kind, is_enterable)
        if self._reading.has_mode or draft.way_id is not None:
            draft.local = np.array([entry.passage.is_local for entry in self.kinds], bool)[kind]

    def report(self, label: str, kind: Places, nodes: Iterable[Passage] = ()) -> None:
        """Name what was not understood or not obeyed. `kind` has an entry for each way."""
        reading, ways = self._reading, np.bincount(kind, minlength=len(self.kinds)).tolist()
        unknown = Counter(tag for at in nodes for tag in at.unknown)
        timed = assumed = 0
        keys = [f"{name}:conditional" for name in (*access.NAMES[reading.mode], "access", "oneway")]
        for (tags, passage), size in zip(self.kinds, ways, strict=True):
            unknown.update({tag: size for tag in passage.unknown if not (reading.ignore_direction and "oneway" in tag)})
            timed += size * any(key in tags for key in keys)
            is_ferry = class_of(tags) == "ferry" and passage.way != CLOSED and reading.mode == "drive"
            assumed += size * (is_ferry and not tags.keys() & {*access.NAMES["drive"], "ferry"})
        if assumed:
            reading.note(f"Ferries that do not say whether they take cars ({assumed:,}) are taken to do so.", "ferries")
        if unknown := +unknown:
            reading.warn(
                f"{label}: tags with values that are not known ({unknown.total():,}) were passed over, but for "
                f"barriers, which stop cars: {some_of([tag for tag, _ in unknown.most_common()])}."
            )
        if timed:
            reading.note(
                f"Conditions on access or direction, such as hours, are not applied: {count(timed, 'way')}.",
                "conditional access",
            )

    def set_speeds(self, draft: Draft, kind: Places, metres: Floats, whole: Floats, seconds: Floats | float) -> None:
        """By edge: `metres` is its length, `whole` that of its way or NaN, and `seconds` what its nodes cost."""
        reading, one = self._reading, one_speed(self._reading)
        along, against, by_class = np.array([self._pace(entry, one) for entry in self.kinds], float)[kind].T
        if self.tag == pace.TYPICAL and reading.mode != "walk":
            delay = np.divide(seconds / 3.6, metres, out=np.zeros(len(metres)), where=metres > 0)
            along, against = 1 / (1 / along + delay), 1 / (1 / against + delay)
        is_ferry = self._ferries(kind)
        if is_ferry.any():
            minutes = np.array([pace.minutes_of(entry.tags.get("duration", "")) for entry in self.kinds])[kind]
            crossing = (0.06 * whole / minutes)[is_ferry]
            along[is_ferry] = against[is_ferry] = np.where(crossing > 0, crossing, pace.FERRY_SPEED)
            if untimed := np.count_nonzero(~(crossing > 0)):
                reading.note(
                    f"Ferries without a usable duration go at {pace.FERRY_SPEED} km/h: {untimed:,} edges.", "ferries"
                )
        if draft.length is not None and (along != against).any():
            draft.back = (draft.length if draft.back is None else draft.back) * (along / against)
        draft.speed = along
        if self.tag is not None:
            self._report_speeds(draft.label, by_class * ~is_ferry, metres)

    @amended
    def _ferries(self, kind: Places) -> NDArray[np.bool_]:
        return self.marks(kind, lambda tags: class_of(tags) == "ferry")

    def _pace(self, kind: Kind, one: float | None) -> tuple[float, float, bool]:
        if self.tag is None:
            return one or math.nan, one or math.nan, False
        return pace.pace(kind.tags, self.tag, "walk" if kind.passage.is_pushed else self._reading.mode)

    def _report_speeds(self, label: str, by_class: Floats, metres: Floats) -> None:
        reading, tag = self._reading, "maxspeed" if self.tag == pace.TYPICAL else self.tag
        if by_class.all() and tag != "maxspeed":
            raise InputError(f"No way of {label} has a speed in the tag {tag!r}. Give {option('speed', 'typical')}.")
        if reading.mode != "drive":
            reading.note(f"Ways are {VERBS[reading.mode]} at {pace.TOP_SPEEDS[reading.mode]} km/h at most.")
        elif by_class.any():
            reading.note(
                f"Ways without a usable {tag!r} have the usual speed of their class: "
                f"{percent(by_class.sum(), len(by_class))} of the edges, "
                f"and {percent(float(metres @ by_class), metres.sum() or 1)} of the length."
            )
