"""Numbers and text as people read them. The command loads this before NumPy."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from opuntia.base.numbers import Number

# What a terminal would obey rather than show, what reverses the text around it, and what XML or UTF-8 cannot hold.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


class Routine(str):
    """A note on what is done to every such input. Where notes are many, its `topic` stands for it."""

    topic = ""


def routine(topic: str, text: str) -> Routine:
    note = Routine(text)
    note.topic = topic
    return note


def folded(notes: Sequence[str], remedy: str) -> list[str]:
    """The notes with the routine ones as one, unless that saves nothing."""
    topics = [note.topic for note in notes if isinstance(note, Routine)]
    if len(topics) < 2:
        return list(notes)
    rest = f"{remedy} shows {len(topics)} routine notes, on {listed(list(dict.fromkeys(topics)))}."
    return [*(note for note in notes if not isinstance(note, Routine)), rest]


def listed(words: Sequence[str], last: str = "and") -> str:
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def printable(text: str) -> str:
    """`text` with each control character spelled out, as in \\x1b."""
    return _UNPRINTABLE.sub(lambda match: match.group().encode("unicode_escape").decode(), text)


def decimal(value: Number, digits: int = 12) -> str:
    """A number without separators or needless zeros, so that it can be pasted into a command."""
    text = f"{float(value):.{digits}g}"
    return format(Decimal(text), "f") if "e" in text and 1e-7 <= abs(float(value)) < 1e15 else text


def number(value: Number) -> str:
    """A cost or an offset in full: a fraction as it is, a float to 12 digits."""
    return str(value) if isinstance(value, Fraction) else decimal(value)


def with_decimal(value: Number) -> str:
    """As `number`, with the decimal beside a fraction."""
    if isinstance(value, Fraction) and value.denominator != 1:
        return f"{value} ({decimal(value)})"
    return number(value)


def rounded(value: Number) -> str:
    """A number to read rather than to reuse. Whole digits are never dropped."""
    return decimal(value, 6 if abs(float(value)) < 1e6 else len(f"{min(float(value), 1e14):.0f}"))


def brief(value: Number) -> str:
    """A number to take in at a glance: three digits, or all the whole ones in groups."""
    return f"{float(value):,.0f}" if 100 <= abs(float(value)) < 1e15 else decimal(value, 3)


def grouped(value: Number) -> str:
    """A price or a bound with all its digits, in groups."""
    return f"{Decimal(decimal(value)):,}"


def capitalized(text: str) -> str:
    """Unlike `str.capitalize`, it leaves the rest alone."""
    return text[:1].upper() + text[1:]


def percent(part: Number, whole: Number) -> str:
    """Three digits, or as many more as keep nearly all from reading as all."""
    value = 100 * float(part) / float(whole)
    texts = (decimal(value, digits) for digits in range(3, 10))
    return f"{next((text for text in texts if text != '100'), '100')}%"


def count(n: int, one: str, many: str | None = None) -> str:
    return f"{n:,} {one if n == 1 else many or one + 's'}"


def is_mass(noun: str) -> bool:
    return noun != "people" and not noun.endswith("s")


def amount(value: Number, noun: str, spelt: Callable[[Number], str] = brief) -> str:
    """So many of what weights count: "5 people", or "a demand of 5"."""
    if is_mass(noun):
        return f"a {noun} of {spelt(value)}"
    return f"{spelt(value)} {noun if value != 1 else 'person' if noun == 'people' else noun[:-1]}"


def with_unit(text: str, unit: str | None) -> str:
    return f"{text} {unit}" if unit else text


def some_of(ids: Sequence[object], total: int | None = None) -> str:
    """The first few ids, and how many more there are."""
    more = (len(ids) if total is None else total) - min(len(ids), 5)
    return ", ".join(map(repr, ids[:5])) + (f" and {more:,} more" if more > 0 else "")
