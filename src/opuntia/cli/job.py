"""The course that every question takes: check the outputs, read, search, print, write."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from opuntia.cli import interrupt, terminal
from opuntia.cli.progress import Bar
from opuntia.cli.reading import Source, with_sidecars
from opuntia.cli.values import parse_part
from opuntia.errors import InputError, Interrupted
from opuntia.report.answer import Answer
from opuntia.report.outputs import Outputs

if TYPE_CHECKING:
    from opuntia.location import Location
    from opuntia.matrix import Matrix
    from opuntia.network import Network

_SITE_WORDS = ("anywhere", "vertices")


@dataclass(frozen=True)
class Job:
    """`options` are those of `opuntia.solve`, as they were typed."""

    source: Source
    options: Mapping[str, Any]
    json: bool
    all: bool = False
    output: list[Path] | None = None
    centers: Path | None = None
    curve: bool = False

    def run(self, ask: Callable[[Network | Matrix, Bar], Answer]) -> None:
        outputs = self._check()
        with Bar() as bar:
            network = read_network(self.source, bar)
            for remark in outputs.check_network(network):
                terminal.note(remark)
            answer = self._answer(ask, network, bar)
            bar.stage("Summing up")
            result = self._result(answer)
        terminal.emit(result)
        self._write(outputs, answer)
        if answer.hurried:
            raise KeyboardInterrupt

    def begin_search(self, network: Network | Matrix, bar: Bar, searches: int = 1) -> dict[str, Any]:
        """Read the sites and the existing centers, and give the keyword arguments of `solve`, `cover` and `curve`."""
        sites, existing = self._sites_file(), self.options["existing"]
        options = {
            **self._parsed(),
            "sites": self.options["sites"].lower() if sites is None else self._locations(sites, network, "sites"),
            "existing": [] if existing is None else self._locations(existing, network, "existing"),
            "progress": bar.bounds,
        }
        bar.searching(searches, self.options["time_limit"])
        return options

    def placement(self, path: Path, network: Network | Matrix, role: str) -> tuple[list[Location], list[Location]]:
        """The new and the existing centers in a file. Only a saved solution tells them apart."""
        from opuntia.io import saved

        if saved.is_saved(path):
            return saved.load_placement(path, network)
        return self.source.locations(path, network, role), []

    def _locations(self, path: Path, network: Network | Matrix, role: str) -> list[Location]:
        new, existing = self.placement(path, network, role)
        return new + existing

    def _parsed(self) -> dict[str, Any]:
        """The options that were given."""
        given = {name: value for name, value in self.options.items() if value is not None}
        return given | {name: parse_part(name, given[name]) for name in ("share", "gap") if name in given}

    def _sites_file(self) -> Path | None:
        sites = self.options["sites"]
        return None if sites.lower() in _SITE_WORDS else Path(os.path.expanduser(sites))

    def _check(self) -> Outputs:
        """Refuse now what would otherwise fail only after a long read or search."""
        if (seconds := self.options["time_limit"]) is not None and not seconds >= 0:
            raise InputError(f"--time-limit is {seconds}. Give a number of seconds that is 0 or more.")
        if self._parsed().get("travel", "to-center") not in ("from-center", "to-center"):
            raise InputError(f"--travel is {self.options['travel']!r}. Give from-center or to-center.")
        if (sites := self._sites_file()) is not None and not os.path.exists(sites):
            raise InputError(
                f"--sites is {str(sites)!r}, and there is no such file. Give anywhere, vertices or a file."
            )
        given = (sites, self.options["existing"], self.centers)
        places = [part for path in given if path for part in with_sidecars(path)]
        return Outputs(self.output or (), [*self.source.paths(), *places], curve=self.curve)

    def _answer(self, ask: Callable[[Network | Matrix, Bar], Answer], network: Network | Matrix, bar: Bar) -> Answer:
        try:
            answer = ask(network, bar)
        except Interrupted as stop:
            answer = Answer(stop.solution, stop.solutions if self.curve else (), hurried=True)
        if answer.hurried or interrupt.pressed():
            interrupt.spare()
            terminal.say("Interrupted. This is the best placement found so far.")
            return replace(answer, hurried=True)
        return answer

    def _result(self, answer: Answer) -> str:
        if self.json:
            from opuntia.report.files.record import as_json

            return as_json(answer)
        # What Ctrl-C has left cannot be had again with --all, so none of it is cut.
        limits: dict[str, Any] = {"most": None} if self.all or answer.hurried else {}
        rest = "add --all, or -o FILE.csv, for them all"
        return answer.describe(rest=rest, notes=not terminal.has_shown_notes(), **limits).text()

    def _write(self, outputs: Outputs, answer: Answer) -> None:
        if not outputs.files:
            return
        with Bar() as bar:
            bar.stage("Writing")
            written = outputs.write(answer)
        for path in outputs.files:
            terminal.say(f"Wrote {path}" if path in written else f"Did not write {path}: Ctrl-C saves only .json.")


def read_network(source: Source, bar: Bar) -> Network | Matrix:
    bar.stage("Reading")
    network = source.network()
    for note in network.notes:
        terminal.note(note)
    return network
