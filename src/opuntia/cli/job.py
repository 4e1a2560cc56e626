"""The course that every question takes: check the outputs, read, search, print, write."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from opuntia.cli import interrupt, terminal
from opuntia.cli.progress import Bar
from opuntia.cli.reading import Source
from opuntia.cli.values import PARSERS, Trip, parse_budgets
from opuntia.errors import InputError, Interrupted
from opuntia.report.answer import Answer
from opuntia.report.outputs import Outputs

if TYPE_CHECKING:
    from opuntia.io.saved import Plan
    from opuntia.model.matrix import Matrix
    from opuntia.model.network import Network
    from opuntia.report.summary import Document

GOALS = ("goal", "share", "within")
_NEEDS = {"budget": "price", "close": "existing", "split": "capacity"}  # unless a saved plan may bring it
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
    each: Sequence[Sequence[Path]] = ()  # the outputs for each plan of a tradeoff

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
                plan = self.plan(path, network, role)
                options[role] = [*plan.centers, *plan.existing]
        bar.searching(searches, self.options["time_limit"])
        progress = bar.reached if "within" in options else bar.mean if options.get("goal") == "mean" else bar.bounds
        return options | {"progress": progress}

    def plan(self, path: Path, network: Network | Matrix, role: str) -> Plan:
        """The centers in a file. Only a saved solution tells them apart, and brings a question."""
        from opuntia.io import saved

        if saved.is_saved(path):
            return saved.load_plan(path, network)
        return saved.Plan(self.source.locations(path, network, role, isinstance(self._parsed().get("capacity"), str)))

    @property
    def has_columns(self) -> bool:
        return any(isinstance(self._parsed().get(name), str) for name in ("capacity", "price"))

    def _parsed(self) -> dict[str, Any]:
        """The options that were given."""
        given = {name: value for name, value in self.options.items() if value is not None}
        given |= {name: PARSERS[name](name, given[name]) for name in given.keys() & PARSERS.keys()}
        if "budget" in given:
            budgets = parse_budgets(given["budget"])
            if len(budgets) > 1 and self.kind != "curve":
                raise InputError(f"--budget is {given['budget']!r}. Give one number with no separators, or run curve.")
            given["budget"] = budgets if len(budgets) > 1 else budgets[0]
        return {name: value for name, value in given.items() if value or name != "split"}

    def _sites_file(self) -> Path | None:
        sites = self.options["sites"]
        return None if sites.lower() in _SITE_WORDS else Path(os.path.expanduser(sites))

    def check(self) -> Outputs:
        """Refuse now what would otherwise fail only after a long read or search."""
        if (seconds := self.options["time_limit"]) is not None and not seconds >= 0:
            raise InputError(f"--time-limit is {seconds}. Give a number of seconds that is 0 or more.")
        given = self._parsed()
        if len(goals := [name for name in GOALS if given.get(name, "worst") != "worst"]) > 1:
            raise InputError(f"--{goals[0]} and --{goals[1]} ask different questions. Give only one of them.")
        for name in (name for name in ("close", "backup") if given.get(name, 0) < 0):
            raise InputError(f"--{name} is {given[name]}. Give a number of centers that is 0 or more.")
        for name, other in _NEEDS.items():
            if given.get(name) not in (None, 0) and other not in given and "centers" not in self.source.places:
                raise InputError(f"--{name} needs --{other}. Give that too, or leave --{name} out.")
        if (sites := self._sites_file()) is not None and not (os.path.exists(sites) or "=" in str(sites)):
            raise InputError(
                f"--sites is {str(sites)!r}, and there is no such file. Give anywhere, vertices, a file or a tag."
            )
        return Outputs(self.output or (), self.source.paths(), self.kind, self.each)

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
