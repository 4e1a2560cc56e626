"""The course that every question takes: check the outputs, read, search, print, write."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from opuntia.cli import interrupt, terminal
from opuntia.cli.progress import Bar
from opuntia.cli.reading import Source
from opuntia.cli.values import Trip, parse_capacity, parse_part, parse_trip
from opuntia.errors import InputError, Interrupted
from opuntia.report.answer import Answer
from opuntia.report.outputs import Outputs

if TYPE_CHECKING:
    from opuntia.model.location import Location
    from opuntia.model.matrix import Matrix
    from opuntia.model.network import Network
    from opuntia.report.summary import Document

RULES = ("share", "within", "capacity")
_SITE_WORDS = ("anywhere", "vertices")
_MOST_CENTERS, _MOST_KS = 50, 100


@dataclass(frozen=True)
class Job:
    """`options` are those of `opuntia.solve`, as they were typed."""

    source: Source
    options: Mapping[str, Any]
    json: bool
    all: bool = False
    output: list[Path] | None = None
    places_new: bool = True
    kind: str = "plan"  # of answer
    _capacities: dict[Location, float] = field(default_factory=dict, init=False)  # of the saved solutions read so far

    def run(self, ask: Callable[[Network | Matrix, Bar], Answer]) -> None:
        outputs, answer, is_printed = self.check(), None, False
        try:
            with Bar() as bar:
                network = read_network(self.source, bar)
                for remark in outputs.check_network(network):
                    terminal.warn(remark)
                answer = self._answer(ask, network, bar)
                bar.stage("Summing up")
                result = self._result(answer)
                for caution in answer.cautions():
                    terminal.warn(caution)
            terminal.emit(result)
            is_printed = True
            self._write(outputs, answer)
        except BaseException:  # a library that is cut short may raise anything at all
            if answer is not None and not answer.hurried and interrupt.pressed():
                answer = replace(answer, hurried=True)
                if not is_printed:
                    terminal.emit(self._result(answer))
                self._write(outputs, answer)
            raise
        if answer.hurried:
            raise KeyboardInterrupt

    def begin_search(self, network: Network | Matrix, bar: Bar, searches: int = 1) -> dict[str, Any]:
        """Read the sites and the existing centers, and give the keyword arguments of `solve`, `cover` and `curve`."""
        options: dict[str, Any] = self._parsed() | {"sites": self.options["sites"].lower(), "existing": []}
        options |= {name: trip.on(network) for name, trip in options.items() if isinstance(trip, Trip)}
        for role, path in (("sites", self._sites_file()), ("existing", self.options["existing"])):
            if path is not None:
                new, existing = self.placement(path, network, role)
                options[role] = new + existing
        bar.searching(searches, self.options["time_limit"])
        return options | {"progress": bar.reached if "within" in options else bar.bounds}

    def placement(self, path: Path, network: Network | Matrix, role: str) -> tuple[list[Location], list[Location]]:
        """The new and the existing centers in a file. Only a saved solution tells them apart."""
        from opuntia.io import saved

        if saved.is_saved(path):
            new, existing = saved.load_placement(path, network)
            for at, capacity in zip(new + existing, saved.load_question(path).get("capacities") or (), strict=False):
                self._capacities.setdefault(at, capacity)
            return new, existing
        return self.source.locations(path, network, role, self.capacity_column is not None), []

    def asked_of(self, path: Path) -> dict[str, Any]:
        """The question of a saved `placement`, as options. A rule that is given now takes the place of its own."""
        from opuntia.io import saved

        asked = saved.load_question(path) if saved.is_saved(path) else {}
        if capacities := asked.pop("capacities", None):
            asked["capacity"] = capacities[0] if len(set(capacities)) == 1 else self._capacities
        dropped = RULES if any(self.options[name] is not None for name in RULES) else ()
        return {name: value for name, value in asked.items() if value is not None and name not in dropped}

    @property
    def capacity_column(self) -> str | None:
        capacity = self._parsed().get("capacity")
        return capacity if isinstance(capacity, str) else None

    def _parsed(self) -> dict[str, Any]:
        """The options that were given."""
        given = {name: value for name, value in self.options.items() if value is not None}
        given |= {name: parse_part(name, given[name]) for name in ("share", "gap") if name in given}
        given |= {name: parse_trip(name, given[name]) for name in ("within",) if name in given}
        return given | ({"capacity": parse_capacity(given["capacity"])} if "capacity" in given else {})

    def _sites_file(self) -> Path | None:
        sites = self.options["sites"]
        return None if sites.lower() in _SITE_WORDS else Path(os.path.expanduser(sites))

    def check(self) -> Outputs:
        """Refuse now what would otherwise fail only after a long read or search."""
        if (seconds := self.options["time_limit"]) is not None and not seconds >= 0:
            raise InputError(f"--time-limit is {seconds}. Give a number of seconds that is 0 or more.")
        if len(rules := [name for name in RULES if self.options[name] is not None]) > 1:
            raise InputError(f"--{rules[0]} and --{rules[1]} ask different questions. Give only one of them.")
        if self._parsed().get("travel", "to-center") not in ("from-center", "to-center"):
            raise InputError(f"--travel is {self.options['travel']!r}. Give from-center or to-center.")
        if (sites := self._sites_file()) is not None and not (os.path.exists(sites) or "=" in str(sites)):
            raise InputError(
                f"--sites is {str(sites)!r}, and there is no such file. Give anywhere, vertices, a file or a tag."
            )
        return Outputs(self.output or (), self.source.paths(), self.kind)

    def _answer(self, ask: Callable[[Network | Matrix, Bar], Answer], network: Network | Matrix, bar: Bar) -> Answer:
        try:
            answer = ask(network, bar)
        except Interrupted as stop:
            answer = Answer(stop.solution, stop.solutions if self.kind == "curve" else (), hurried=True)
        interrupt.spare()
        if answer.hurried or interrupt.pressed():
            interrupt.announce("Interrupted. This is the best placement found so far.")
            return replace(answer, hurried=True)
        return answer

    def _result(self, answer: Answer) -> str:
        if self.json:
            from opuntia.report.files.record import as_json

            return as_json(answer)
        # What Ctrl-C has left cannot be had again with --all, so none of it is cut.
        most = None if self.all or answer.hurried else _MOST_KS if self.kind == "curve" else _MOST_CENTERS
        return as_text(answer.describe(most, "add --all, or -o FILE.csv, for them all"))

    def _write(self, outputs: Outputs, answer: Answer) -> None:
        if not outputs.files:
            return
        with Bar() as bar:
            bar.stage("Writing")
            written = outputs.write(answer)
        for path in outputs.files:
            if path in written:
                terminal.tell(f"Wrote {path}")
            else:
                terminal.say(f"Did not write {path}: Ctrl-C saves only .json.")


def as_text(document: Document) -> str:
    return document._replace(notes=() if terminal.has_shown_notes() else terminal.shown(document.notes)).text()


def read_network(source: Source, bar: Bar) -> Network | Matrix:
    bar.stage("Reading")
    network = source.network()
    terminal.note(*network.notes)
    return network
