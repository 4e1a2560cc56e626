"""The input files of a command. Nothing heavy is imported until a file is read."""

from __future__ import annotations

import inspect
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from opuntia.cli import terminal
from opuntia.errors import InputError

if TYPE_CHECKING:
    from opuntia.io.options import Reading
    from opuntia.model.location import Location
    from opuntia.model.matrix import Matrix
    from opuntia.model.network import Network

_SIDECARS = (".dbf", ".shx", ".prj", ".cpg")
_FOR_LOCATIONS = ("id", "name", "x", "y", "encoding", "delimiter", "decimal", "crs", "points_crs", "max_snap")


@dataclass(frozen=True)
class Source:
    """The input files and how to read them.

    `options` are those of `opuntia.read`. `places` has the "sites", "existing" and "centers" files that were given, and
    `parts` the sheet or layer to take from each.
    """

    path: Path
    nodes: Path | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    parts: Mapping[str, str | None] = field(default_factory=dict)
    is_matrix: bool = False
    places: Mapping[str, Path] = field(default_factory=dict)
    with_capacity: bool = False
    # An option may be meant for any of the files, so it is known to be idle only when none is left unread.
    _used: set[str] = field(default_factory=set, init=False)
    _unread: set[str] = field(default_factory=set, init=False)

    def network(self) -> Network | Matrix:
        from opuntia.io import matrices, networks

        parameters = inspect.signature(matrices.read_matrix if self.is_matrix else networks.read).parameters
        for name in self.options.keys() - parameters.keys():
            raise InputError(
                f"--{name.replace('_', '-')} does not apply to a matrix. Leave it out, or leave out --matrix."
            )
        arguments = {name: parameter.default for name, parameter in parameters.items()}
        arguments.update(self.options, path=self.path, nodes=self.nodes, nodes_sheet=self.options.get("nodes_layer"))
        if self.places:
            from opuntia.io.saved import is_saved

            self._unread.update(role for role, path in self.places.items() if not is_saved(path))
            arguments["has_places"] = bool(self._unread)
        if "merge_cells" in parameters.keys() - self.options.keys() and self._has_capacities():
            arguments["merge_cells"] = False  # merged, they may be too many for any center
            self._used.add("merge_cells")
        read = matrices.read_matrix_with if self.is_matrix else networks.read_with
        network = read(arguments, self._used, _FOR_LOCATIONS)
        self._done_with("network")
        return network

    def _has_capacities(self) -> bool:
        if self.with_capacity or self.places.keys() <= self._unread:
            return self.with_capacity
        from opuntia.io.saved import load_question

        return any("capacities" in load_question(self.places[role]) for role in self.places.keys() - self._unread)

    def locations(self, path: Path, network: Network | Matrix, role: str, by_column: bool = False) -> list[Location]:
        """The places in a file of "sites", "existing" or "centers". With `by_column`, a column has the capacities."""
        from opuntia.io.locations import locations_in

        locations = locations_in(path, network, reading := self._reading(role), by_column)
        terminal.note(*reading.notes)
        self._unread.difference_update(one for one, other in self.places.items() if other == path)
        self._done_with(role)
        return locations

    def _reading(self, role: str) -> Reading:
        from opuntia.io.options import Reading

        options = {name: value for name, value in self.options.items() if name in _FOR_LOCATIONS}
        part = self.parts.get(role)
        return Reading(**options, sheet=part, layer=part, subject=role, used=self._used)

    def _done_with(self, role: str) -> None:
        from opuntia.io.effects import warn_of_idle

        self._unread.discard(role)
        if not self._unread:
            reading, parts = self._reading(role), [f"{one}_layer" for one, part in self.parts.items() if part]
            warn_of_idle([*(name for name in self.options if name in _FOR_LOCATIONS), *parts], reading)
            reading.raise_warnings()

    def paths(self) -> list[Path]:
        """Every file that is read."""
        paths = (self.path, self.nodes, *(Path(os.path.expanduser(path)) for path in self.places.values()))
        return [part for path in paths if path is not None for part in with_sidecars(path)]


def with_sidecars(path: Path) -> list[Path]:
    """A file and, if it is a Shapefile, its other parts."""
    if path.suffix.lower() != ".shp":
        return [path]
    parts = (path.with_suffix(spelt) for suffix in _SIDECARS for spelt in (suffix, suffix.upper()))
    return [path, *filter(Path.exists, parts)]
