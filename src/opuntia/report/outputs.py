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
from opuntia.report.answer import Answer
from opuntia.report.staging import publish, staged

if TYPE_CHECKING:
    from opuntia.model.matrix import Matrix
    from opuntia.model.network import Network


class Format(NamedTuple):
    """`module` has `write(answer, path)`, which is also told the `table` if there is one.

    A `geographic` format needs coordinates. With a `plan`, the file is for that one of a curve's.
    """

    module: str
    extra: str = ""
    libraries: tuple[str, ...] = ()
    geographic: bool = False
    table: str | None = None
    plan: int | None = None


_PICTURE = Format("pictures.picture", "plot", ("matplotlib",))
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
_CHARTS = {suffix: format for suffix, format in FORMATS.items() if not format.geographic}
# For each kind of answer: its formats, and the tables that x.csv stands for. All but the first go to x.TABLE.csv.
_KINDS: dict[str, tuple[dict[str, Format], tuple[str, ...]]] = {
    "plan": (FORMATS, ("centers", "assignments")),
    "leeway": (FORMATS, ("leeway",)),
    "curve": (_CHARTS, ("curve",)),
    "tradeoff": (_CHARTS, ("tradeoff", "centers")),
    "comparison": (FORMATS, ("plans", "clients", "centers")),
    "table of trips": (dict.fromkeys((".csv", ".parquet"), Format("files.trips")), ()),
}


class Outputs:
    """Making one refuses every path that could not be written, or that is one of `inputs`.

    `each` has further paths for each plan of a curve.
    """

    def __init__(
        self,
        paths: Iterable[Path],
        inputs: Iterable[Path] = (),
        kind: str = "plan",
        each: Iterable[Iterable[Path]] = (),
    ) -> None:
        self._inputs, self._kind = list(inputs), kind
        self.files: dict[Path, Format] = {}
        for plan, some in [(None, paths), *enumerate(each)]:
            for given in some:
                for path, format in _files_for(Path(os.path.expanduser(given)), kind if plan is None else "plan"):
                    self._add(path, format._replace(plan=plan))

    def check_network(self, network: Network | Matrix) -> list[str]:
        """Refuse the maps that it has no coordinates for. Returns what the other outputs will lack."""
        if not self.files:
            return []
        from opuntia.report.coordinates import NO_MAP, check_coordinates, has_map

        lacks = []
        for path, format in self.files.items():
            kind = self._kind if format.plan is None else "plan"
            if format.geographic or (format.module == _PICTURE.module and kind in ("plan", "leeway")):
                check_coordinates(network, path, format.geographic)
            elif path.suffix.lower() == ".html" and _KINDS[kind][0] is FORMATS and not has_map(network):
                lacks = [NO_MAP]
        return lacks

    def write(self, answer: Answer | Matrix) -> list[Path]:
        """Write them all, or none if one fails. A hurried answer is only saved, as JSON."""
        with ExitStack() as stack:
            made = {}
            for path, format, what in self._due(answer):
                with _blaming(path):
                    made[path], table = stack.enter_context(staged(path)), [format.table] if format.table else []
                    import_module(f"opuntia.report.{format.module}").write(what, made[path], *table)
            for path, scratch in made.items():
                with _blaming(path):
                    publish(scratch, path)
        return list(made)

    def _due(self, answer: Answer | Matrix) -> list[tuple[Path, Format, Answer | Matrix]]:
        """Only the answer tells how many plans there are, and whether they have flows."""
        if not isinstance(answer, Answer):
            return [(path, format, answer) for path, format in self.files.items()]
        plans: dict[int | None, Answer] = {None: answer}
        plans.update((i, Answer(plan, hurried=answer.hurried)) for i, plan in enumerate(answer.curve))
        self.files = {path: format for path, format in self.files.items() if format.plan in plans}
        for path, format in list(self.files.items()):
            if format.table == "assignments" and answer.solution.asked.split:
                self._add(path.with_suffix("").with_suffix(f".flows{path.suffix}"), format._replace(table="flows"))
        due = (path for path in self.files if not answer.hurried or path.suffix.lower() == ".json")
        return [(path, self.files[path], plans[self.files[path].plan]) for path in due]

    def _add(self, path: Path, format: Format) -> None:
        with _blaming(path):
            _check_path(path, self._inputs)
        twin = next((other for other in self.files if os.path.realpath(other) == os.path.realpath(path)), None)
        if twin is None:
            self.files[path] = format
        elif self.files[twin] != format:
            raise InputError(f"Two different outputs would both go to {path}. Choose another name for one.")


def _files_for(path: Path, kind: str) -> list[tuple[Path, Format]]:
    (formats, tables), suffix = _KINDS[kind], path.suffix.lower()
    if (format := formats.get(suffix)) is None:
        cause = "its extension names no format" if suffix not in FORMATS else f"a {kind} does not go into that format"
        cause = f"a {kind} has no coordinates" if formats is _CHARTS and suffix in FORMATS else cause
        raise InputError(f"Cannot write {path}: {cause}. End the name in one of {', '.join(formats)}.")
    for library in format.libraries:
        require(library, format.extra, f"Writing {path}")
    if suffix != ".csv" or not tables:
        return [(path, format)]
    paths = [path, *(path.with_suffix(f".{table}{path.suffix}") for table in tables[1:])]
    return [(each, format._replace(table=table)) for each, table in zip(paths, tables, strict=True)]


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
