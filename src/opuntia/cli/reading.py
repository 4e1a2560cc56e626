"""The input files of a command. Nothing heavy is imported until a file is read."""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from opuntia.errors import InputError

if TYPE_CHECKING:
    from opuntia.location import Location
    from opuntia.matrix import Matrix
    from opuntia.network import Network

_SIDECARS = (".dbf", ".shx", ".prj", ".cpg")
_FOR_LOCATIONS = ("id", "x", "y", "encoding", "delimiter", "decimal", "crs", "points_crs", "max_snap")


@dataclass(frozen=True)
class Source:
    """The input files and how to read them.

    `options` are those of `opuntia.read`. `parts` has the sheet or layer to take from the "sites", "existing" or
    "centers" file.
    """

    path: Path
    nodes: Path | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    parts: Mapping[str, str | None] = field(default_factory=dict)
    is_matrix: bool = False

    def network(self) -> Network | Matrix:
        from opuntia.io import read, read_matrix

        reader: Any = read_matrix if self.is_matrix else read
        for name in self.options.keys() - inspect.signature(reader).parameters.keys():
            raise InputError(
                f"--{name.replace('_', '-')} does not apply to a matrix. Leave it out, or leave out --matrix."
            )
        return reader(self.path, self.nodes, **{"nodes_sheet": self.options.get("nodes_layer"), **self.options})

    def locations(self, path: Path, network: Network | Matrix, role: str = "sites") -> list[Location]:
        """The places in the file that was given as `--sites`, `--existing` or `--centers`."""
        from opuntia.io.locations import locations_in
        from opuntia.io.options import Reading

        options: dict[str, Any] = {name: self.options.get(name) for name in _FOR_LOCATIONS}
        part = self.parts.get(role)
        return locations_in(path, network, Reading(**options, sheet=part, layer=part, subject=role))

    def paths(self) -> list[Path]:
        """Every file that the network is read from."""
        return [part for path in (self.path, self.nodes) if path is not None for part in with_sidecars(path)]


def with_sidecars(path: Path) -> list[Path]:
    """A file and, if it is a Shapefile, its other parts."""
    if path.suffix.lower() != ".shp":
        return [path]
    parts = (path.with_suffix(spelt) for suffix in _SIDECARS for spelt in (suffix, suffix.upper()))
    return [path, *filter(Path.exists, parts)]
