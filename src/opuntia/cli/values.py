"""Parsing the values that Typer does not know."""

from __future__ import annotations

import re
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from opuntia.base.roles import unit_in
from opuntia.errors import InputError

if TYPE_CHECKING:
    from opuntia.model.matrix import Matrix
    from opuntia.model.network import Network

MOST_KS = 100_000
_MOST_BUDGETS = 1000
_CHOICES = {"goal": ("worst", "mean"), "travel": ("from-center", "to-center")}
_USUAL = {"share": "90%, or 0.9", "gap": "2%, or 0.02"}


_RANGE = re.compile(r"([0-9]{1,15})(?:\s*(?:-|–|\.\.)\s*([0-9]{1,15})(?:\s*:\s*([0-9]{1,15}))?)?")
_DECIMAL = re.compile(r"\+?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,3})?")
_MONEY = r"((?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE]\+?[0-9]{1,3})?)"  # so that 1,000 is no list of 1 and 0
_BUDGETS = re.compile(rf"{_MONEY}(?:\s*(?:-|–|\.\.)\s*{_MONEY}(?:\s*:\s*{_MONEY})?)?")
_FRACTION = re.compile(r"[0-9]{1,4000}/[1-9][0-9]{0,4000}")


_SECONDS = {"s": 1, "min": 60, "h": 3600}


class Trip(NamedTuple):
    """What was `typed` for an option. Without a `unit` it is in that of the lengths."""

    typed: str
    amount: float
    unit: str | None

    def on(self, network: Network | Matrix) -> float:
        from opuntia.io.cells.speeds import METRES

        own = network.length_unit
        if self.unit is None or self.unit == own:
            return self.amount
        for sizes in (METRES, _SECONDS):
            if own and self.unit in sizes and own in sizes:
                return float(f"{self.amount * sizes[self.unit] / sizes[own]:.15g}")
        if own not in (*METRES, *_SECONDS):
            cause = f"the lengths are in {own}" if own else "the lengths state no unit"
            named = "" if own else ", or name their unit with --length-unit"
            raise InputError(f"{self.typed}, but {cause}. Give a bare number{named}.")
        if own in _SECONDS:
            raise InputError(f"{self.typed}, a distance, but the trips are times. Give a time, as in 8min.")
        speed = "" if hasattr(network, "costs") else ", or turn lengths into minutes with --speed and a number of km/h"
        raise InputError(f"{self.typed}, a time, but the lengths are in {own}. Give a distance, as in 2km{speed}.")


def parse_trip(name: str, text: str) -> Trip:
    typed, number = f"--{name} is {text.strip() or repr(text)}", _DECIMAL.match(text.strip())
    word = text.strip()[number.end() :].strip() if number else ""
    if not number or float(number[0]) > 1e100 or (word and not (word.isalpha() and unit_in(word))):
        raise InputError(
            f"{typed}. Give a trip that is 0 or more: a number in the unit of the lengths, "
            "or one with m, km, ft, mi, s, min or h, as in 8min or 2.5km."
        )
    return Trip(typed, float(number[0]), unit_in(word) if word else None)


def parse_ks(text: str) -> list[int]:
    """The rising values that a list such as 1-5,10-50:10,100 names."""
    ks: set[int] = set()
    for part in text.split(","):
        match = _RANGE.fullmatch(part.strip())
        first, last, step = map(int, (match[1], match[2] or match[1], match[3] or 1)) if match else (1, 0, 0)
        if first > last or step == 0:
            raise InputError(f"-k is {text!r}. Give a rising range such as 1-20, a list such as 1,2,5, or 10-100:10.")
        ks.update(range(first, last + 1, step)[: MOST_KS + 1])
        if len(ks) > MOST_KS:
            raise InputError(f"-k {text} has more than {MOST_KS:,} values. Give a step, as in 1-1000000:1000.")
    return sorted(ks)


def parse_target(text: str) -> Fraction | Trip:
    """The --cost of cover, which may be a trip with its unit."""
    return (
        parse_trip("cost", text) if re.fullmatch(r"\s*[0-9.]+\s*[a-df-zA-Z]+[a-zA-Z]*\s*", text) else parse_cost(text)
    )


def parse_cost(text: str) -> Fraction:
    text = text.strip()
    if _DECIMAL.fullmatch(text) or _FRACTION.fullmatch(text):
        cost = Fraction(text if "/" in text else Decimal(text))
        if cost < 1e300:
            return cost
    raise InputError(f"--cost is {text!r}. Give a finite number that is 0 or more, such as 1250, 6.5 or 13/2.")


def parse_allowance(text: str) -> tuple[float, Fraction | Trip | None]:
    """The --cost of leeway, as a part of the placement's own or else outright: 5% is (0.05, None), and 7 is (0, 7)."""
    if not text.strip().endswith("%"):
        return 0.0, parse_target(text)
    if not _DECIMAL.fullmatch(number := text.strip()[:-1].strip()) or float(number) > 1e9:
        raise InputError(f"--cost is {text!r}. Give a cost such as 6.5, or how much worse than the placement's, as 5%.")
    return float(number) / 100, None


def parse_by_site(name: str, text: str) -> float | str:
    """A capacity or a price: a number, or else the name of a column."""
    if not re.fullmatch(r"(?i)([0-9\s.,%+-]+(e[+-]?[0-9]+)?)?|[+-]?(inf|nan)", text):
        return text
    if not _DECIMAL.fullmatch(text.strip()) or float(text) > 1e100:
        raise InputError(f"--{name} is {text!r}. Give a number that is 0 or more, as 2500, or a column of --sites.")
    return float(text)


def parse_budgets(text: str) -> list[float]:
    """The rising values that a list such as 50,100-500:100 names. Without a step, a range gets some ten round ones."""
    budgets: set[Decimal] = set()
    for part in text.split(","):
        match = _BUDGETS.fullmatch(part.strip())
        low, high = map(Decimal, (match[1], match[2] or match[1])) if match else (Decimal(1), Decimal(0))
        step = Decimal(match[3]) if match and match[3] else _round_step(low, high)
        if not (low <= high <= 1e100 and step):
            raise InputError(
                f"--budget is {text!r}. Give a number that is 0 or more, with no separators or currency, as 250000. "
                "curve also takes a rising range, as 100-500 or 100-500:50, or a list."
            )
        if high - low > _MOST_BUDGETS * step:
            raise InputError(f"--budget {text} has more than {_MOST_BUDGETS:,} values. Give a larger step, or none.")
        budgets |= {high, *(low + i * step for i in range(int((high - low) / step) + 1))}
    return sorted(map(float, budgets))


def _round_step(low: Decimal, high: Decimal) -> Decimal:
    tenth = max((high - low) / 10, Decimal(1).scaleb(min(0, *(int(end.as_tuple().exponent) for end in (low, high)))))
    return next(step for digit in (1, 2, 5, 10) if (step := Decimal(digit).scaleb(tenth.adjusted())) >= tenth)


def parse_choice(name: str, text: str) -> str:
    if text.lower() not in _CHOICES[name]:
        raise InputError(f"--{name} is {text!r}. Give {' or '.join(_CHOICES[name])}.")
    return text.lower()


def check_k(k: int | None, options: Mapping[str, Any]) -> None:
    if k is None and options["close"]:
        raise InputError("--close needs -k, the most centers that may open. Give -k 0 to only close.")
    if k is None and options["budget"] is None:
        raise InputError(
            "Say how many new centers to place, as -k 5, or what they may cost, with --budget and --price."
        )
    if k is not None and k < (1 if options["existing"] is None else 0):
        raise InputError(f"-k is {k}. Give a whole number that is 1 or more; 0 is allowed only with --existing.")


def parse_part(name: str, text: str) -> float:
    """The value of --share or --gap, from 90% or 0.9."""
    number, is_percent = text.strip().removesuffix("%").strip(), text.strip().endswith("%")
    if not _DECIMAL.fullmatch(number):
        raise InputError(f"--{name} is {text!r}. Give a percentage such as {_USUAL[name]}.")
    part = Decimal(number) / (100 if is_percent else 1)
    if not is_percent and (1 < part <= 100 or (name == "gap" and part == 1)):
        raise InputError(
            f"--{name} is {number}, which would be {100 * part:f}%. Did you mean {number}% or {part / 100:f}?"
        )
    if not (0 < part <= 1 if name == "share" else part < 10**6):
        raise InputError(f"--{name} is {text!r}, which is out of range. Give a percentage such as {_USUAL[name]}.")
    return float(part)


PARSERS = {
    **dict.fromkeys(("share", "gap"), parse_part),
    **dict.fromkeys(("within", "longest"), parse_trip),
    **dict.fromkeys(("capacity", "price"), parse_by_site),
    **dict.fromkeys(_CHOICES, parse_choice),
}
