"""The files that were asked for: checked before the solve, and written after it."""

from __future__ import annotations

import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from opuntia.base.extras import require
from opuntia.errors import InputError
from opuntia.report.staging import publish, staged

if TYPE_CHECKING:
    from opuntia.model.matrix import Matrix
    from opuntia.model.network import Network
    from opuntia.report.answer import Answer


class Format(NamedTuple):
    """`module` has `write(answer, path)`. A `geographic` format needs coordinates, and cannot hold a curve."""

    module: str
    extra: str = ""
    libraries: tuple[str, ...] = ()
    geographic: bool = False


_PICTURE = Format("pictures.picture", "plot", ("matplotlib",))
_ASSIGNMENTS, _FLOWS = Format("files.csv_assignments"), Format("files.csv_flows")
FORMATS = {
    ".json": Format("files.record"),
    ".csv": Format("files.csv"),
    ".xlsx": Format("files.xlsx", "excel", ("xlsxwriter",)),
    ".geojson": Format("files.geojson", geographic=True),
    ".gpkg": Format("files.gpkg", "geo", ("pyogrio", "shapely"), geographic=True),
    ".png": _PICTURE,
    ".svg": _PICTURE,
    ".pdf": _PICTURE,
    ".html": Format("pictures.page"),
}


class Outputs:
    """Making one refuses every path that could not be written, or that is one of `inputs`."""

    def __init__(
        self, paths: Iterable[Path], inputs: Iterable[Path] = (), *, curve: bool = False, leeway: bool = False
    ) -> None:
        self._inputs, self._curve = list(inputs), curve
        self.files: dict[Path, Format] = {}
        for given in paths:
            for path, kind in _files_for(Path(os.path.expanduser(given)), curve, leeway):
                self._add(path, kind)

    def check_network(self, network: Network | Matrix) -> list[str]:
        """Refuse the maps that it has no coordinates for. Returns what the other outputs will lack."""
        if not self.files:
            return []
        from opuntia.report.coordinates import NO_MAP, check_coordinates, has_map

        for path, kind in self.files.items():
            if kind.geographic or (kind is _PICTURE and not self._curve):
                check_coordinates(network, path, kind.geographic)
        return [NO_MAP] if FORMATS[".html"] in self.files.values() and not (self._curve or has_map(network)) else []

    def write(self, answer: Answer) -> list[Path]:
        """Write them all, or none if one fails. A hurried answer is only saved, as JSON."""
        for path in [path for path, kind in self.files.items() if kind is _ASSIGNMENTS and answer.solution.asked.split]:
            self._add(path.with_suffix("").with_suffix(".flows" + path.suffix), _FLOWS)
        files = {path: kind for path, kind in self.files.items() if not answer.hurried or kind is FORMATS[".json"]}
        with ExitStack() as stack:
            made = {}
            for path, kind in files.items():
                with _blaming(path):
                    made[path] = stack.enter_context(staged(path))
                    import_module(f"opuntia.report.{kind.module}").write(answer, made[path])
            for path, scratch in made.items():
                with _blaming(path):
                    publish(scratch, path)
        return list(files)

    def _add(self, path: Path, kind: Format) -> None:
        with _blaming(path):
            _check_path(path, self._inputs)
        twin = next((other for other in self.files if os.path.realpath(other) == os.path.realpath(path)), None)
        if twin is None:
            self.files[path] = kind
        elif self.files[twin] is not kind:
            raise InputError(f"Two different outputs would both go to {path}. Choose another name for one.")


def _files_for(path: Path, curve: bool, leeway: bool) -> list[tuple[Path, Format]]:
    suffix = path.suffix.lower()
    kind = FORMATS.get(suffix)
    if kind is None or (curve and kind.geographic):
        known = ", ".join(name for name, other in FORMATS.items() if not (curve and other.geographic))
        cause = "its extension names no format" if kind is None else "a curve has no coordinates"
        raise InputError(f"Cannot write {path}: {cause}. End the name in one of {known}.")
    for library in kind.libraries:
        require(library, kind.extra, f"Writing {path}")
    if suffix == ".csv" and not (curve or leeway):
        return [(path, kind), (path.with_suffix(".assignments" + path.suffix), _ASSIGNMENTS)]
    return [(path, kind)]


def _check_path(path: Path, inputs: list[Path]) -> None:
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {path}: there is no folder {path.parent}. Make it, or choose another path.")
    with suppress(FileNotFoundError):
        if not stat.S_ISREG(path.stat().st_mode):
            raise InputError(f"Cannot write {path}: it is a folder or a device. Name a file.")
        if any(os.path.exists(given) and path.samefile(given) for given in inputs):
            raise InputError(f"Will not overwrite {path}: it is an input of this run. Choose another name.")
        if not os.access(path, os.W_OK):
            raise InputError(f"Cannot write {path}: it is read-only. Choose another name.")
        path.open("rb+").close()  # Windows refuses this for a file that a spreadsheet holds open
    with staged(path) as scratch:
        scratch.touch()


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}. Choose another path.") from error
