"""The options that the commands share, declared once, in the groups and the order of `--help`."""

from __future__ import annotations

import copy
import functools
import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping
from enum import StrEnum
from pathlib import Path
from types import GenericAlias
from typing import Annotated, Any, TypeVar, get_args

import typer

from opuntia.cli import terminal
from opuntia.cli.job import Job
from opuntia.cli.reading import Source

GROUPS = QUESTION, OUTPUTS, DETAILS, READING = "The question", "Outputs", "More about the question", "Reading files"
Command = TypeVar("Command", bound=Callable[..., None])


class MethodName(StrEnum):
    auto = "auto"
    bisection = "bisection"
    parametric = "parametric"


def _option(
    group: str,
    name: str,
    metavar: str | None,
    help: str,
    *flags: str,
    kind: type | GenericAlias = str,
    default: object = None,
) -> inspect.Parameter:
    """A keyword parameter as Typer reads it. Without a `metavar` it is a flag."""
    flags = (f"--{name.replace('_', '-')}", *flags)
    info = typer.Option(*flags, metavar=metavar, help=help, rich_help_panel=group, show_default=False)
    return _keyword(name, kind | None if metavar else bool, info, default if metavar else bool(default))


def _switch(group: str, name: str, help: str, default: bool | None) -> inspect.Parameter:
    """A flag with a --no- form."""
    flag = name.replace("_", "-")
    info = typer.Option(f"--{flag}/--no-{flag}", help=help, rich_help_panel=group, show_default=False)
    return _keyword(name, bool | None, info, default)


def _keyword(name: str, kind: object, info: object, default: object = inspect.Parameter.empty) -> inspect.Parameter:
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[kind, info])


_question, _output, _detail, _reading = (functools.partial(_option, group) for group in GROUPS)

_NETWORK = _keyword(
    "network",
    Path,
    typer.Argument(
        metavar="NETWORK",
        help="A table of edges (CSV, xlsx, Parquet), an OpenStreetMap extract, a layer of lines, GraphML, GML, "
        "EPANET or pmed.",
        show_default=False,
    ),
)
# The arguments of `opuntia.read`.
_SOURCE = (
    _question(
        "nodes",
        "FILE",
        "The clients: a table of vertex ids and weights, points, polygons or a raster of people.",
        kind=Path,
    ),
    _question("unweighted", None, "Let every client weigh 1."),
    _reading("matrix", None, "NETWORK is a table of trips from clients to sites: wide, long, or a router's JSON."),
    _reading("speed", "SPEED", "Turn lengths into minutes: a column or tag in km/h, or one number."),
    _reading("mode", "MODE", "For OpenStreetMap and layers made from it: drive (the default), bike or walk."),
    _reading("area", "AREA", "Read only this part of an extract or layer: W,S,E,N in degrees, or a FILE of polygons."),
    _switch(READING, "turns", "Obey OpenStreetMap's turn restrictions. On by default.", None),
    _reading(
        "through_traffic", None, "Let trips pass along ways that are for destinations only, as a fire engine does."
    ),
    _reading("legs", None, "Add each point's straight way to the network to its trips."),
    _reading("leg_speed", "SPEED", "The km/h of those ways, where lengths are minutes. 5 by default.", kind=float),
    _switch(READING, "largest_piece", "Keep only the largest piece that is all in reach. On for OpenStreetMap.", None),
    _reading("max_snap", "DISTANCE", "Leave out points farther than this from the network.", kind=float),
    _reading("raster_unit", "UNIT", "What a raster counts its people per: cell, km2, ha, mi2 or m2."),
    _switch(READING, "merge_cells", "Make one client of the cells that snap to one place. Off with capacities.", None),
    _reading("junctions", "WHERE", "Where lines meet: ends, touches (the default) or crossings."),
    _reading("source", "COLUMN", "The column with one end of each edge; in a matrix, the clients."),
    _reading("target", "COLUMN", "The column with the other end; in a matrix, the sites."),
    _reading("length", "COLUMN", "The column or attribute with the lengths."),
    _reading("length_from", "WHAT", "Make the lengths from 'coordinates', or count 'hops'."),
    _reading("length_unit", "UNIT", "The unit of lengths that state none: m, km, ft, mi, s, min or h."),
    _reading("id", "COLUMN", "The column with the vertex ids."),
    _reading("weight", "COLUMN", "The column or attribute with the weights."),
    _reading("name", "COLUMN", "The column with the names to show."),
    _reading("x", "COLUMN", "The column with x or longitude."),
    _reading("y", "COLUMN", "The column with y or latitude."),
    _reading("crs", "CRS", "The coordinate system, such as EPSG:4326."),
    _reading("points_crs", "CRS", "That of points which state none, if it is another."),
    _reading("join", "TOLERANCE", "Join lines that come this close (metres for degrees).", kind=float),
    _reading("ignore_direction", None, "Use one-way edges both ways."),
    _reading("label_ids", None, "Take GML or GraphML labels as the ids."),
    _reading("format", "NAME", "csv, xlsx, parquet, graphml, gml, epanet, pmed, geojson, gpkg, shp or osm."),
    _reading("sheet", "NAME", "The sheet with the edges."),
    _reading("layer", "NAME", "The layer with the lines."),
    _reading("nodes_layer", "NAME", "The layer, sheet or band of --nodes.", "--nodes-sheet"),
    _reading("encoding", "NAME", "The encoding of text that is not UTF-8, such as cp1250."),
    _reading("delimiter", "CHARACTER", "What stands between cells: a character, 'tab' or 'space'."),
    _reading("decimal", "MARK", "Whether 'point' or 'comma' marks decimals."),
)
# The options of `opuntia.solve`.
_ASKED = (
    _question(
        "sites",
        "WHERE",
        "Where centers may go: anywhere (the default), vertices, a FILE, or an extract's KEY=VALUE.",
        default="anywhere",
    ),
    _question("existing", "FILE", "Centers already built: a file, or a tag such as amenity=fire_station.", kind=Path),
    _question("goal", "GOAL", "What to make least: the worst trip (the default), or the mean."),
    _question("within", "TRIP", "Serve the most people within this trip, as 8, 8min or 2km."),
    _question(
        "capacity",
        "CAPACITY",
        "The most people that a center takes: a number, a column of the files of places, or both, as beds,300.",
    ),
    _question("longest", "TRIP", "Let nobody's trip be longer than this, as 15, 15min or 2km."),
    _question("budget", "AMOUNT", "The most that the new centers may cost. For curve also a range, as 100-500."),
    _question("price", "PRICE", "What a new center costs: a number, or a column of --sites."),
    _question("close", "N", "Give up this many existing centers. With as large a -k, move them.", kind=int),
    _question("time_limit", "SECONDS", "Stop the search with the best placement so far.", kind=float),
    _detail("share", "SHARE", "Serve only this part of the weight, as 90% or 0.9. Its trip is made least."),
    _detail("backup", "N", "Plan for this many centers being out of service at once.", kind=int),
    _detail("split", None, "With --capacity, let a client's people go to several centers."),
    _detail("travel", "WAY", "On one-way edges, or a matrix of one set of places: from-center or to-center."),
    _detail("gap", "GAP", "Stop once the cost is this near its bound, as 2% or 0.02."),
    _detail("use_all", None, "Also place the centers that the optimum does not need."),
    _switch(DETAILS, "polish", "Shorten the mean trip at the same cost. On by default.", True),
    _detail("threads", "N", "Use at most this many cores. The answer is the same.", kind=int),
    _detail(
        "method", "NAME", "auto, bisection, or parametric: the paper's, for cacti.", kind=MethodName, default="auto"
    ),
    _detail("exact", None, "Give the cost and the offsets as exact fractions."),
)
_JSON = _output("json", None, "Print JSON in place of the summary.")
_LEVELS = (
    _output("verbose", None, "Show every note on the reading, the routine ones too."),
    _output("quiet", None, "Show no notes and no progress: only the answer, warnings and errors."),
)
_SHOWN = (
    _output(
        "output",
        "FILE",
        "Also write a .json, .csv, .xlsx, .geojson, .gpkg, .png, .svg, .pdf or .html file. May be repeated.",
        "-o",
        kind=list[Path],
    ),
    _JSON,
    _output("all", None, "Do not cut long tables short in the summary."),
)


def taking(*names: str, **helps: str | None) -> Callable[[Command], Command]:
    """For a command with only some options of a question: those `names`, and those with other `helps`.

    A help of None leaves out an option of the outputs.
    """

    def mark(command: Command) -> Command:
        command.takes = dict.fromkeys(names, "") | helps  # type: ignore[attr-defined]
        return command

    return mark


def _offered(parameters: Iterable[inspect.Parameter], helps: Mapping[str, str | None]) -> Iterator[inspect.Parameter]:
    for parameter in parameters:
        if help := helps.get(parameter.name):
            kind, info = get_args(parameter.annotation)
            (info := copy.copy(info)).help = help
            yield parameter.replace(annotation=Annotated[kind, info])
        elif helps.get(parameter.name, None if parameter in _ASKED else "") is not None:
            yield parameter


def with_parameters(command: Callable[..., None], asks: bool) -> Callable[..., None]:
    """Give a command the shared options in place of its first parameter, a `Job`. Without `asks` it only reads."""
    _, *own = inspect.signature(command, eval_str=True).parameters.values()
    asked, shown = (_ASKED, _SHOWN) if asks else ((), (_JSON,))
    offered = list(_offered((*asked, *shown), getattr(command, "takes", {p.name: "" for p in asked})))
    roles = [p.name for p in (*offered, *own) if p.name in ("sites", "existing", "centers")]
    parts = [_reading(f"{role}_layer", "NAME", f"The layer or sheet of --{role}.", f"--{role}-sheet") for role in roles]

    @functools.wraps(command)
    def run(network: Path, **arguments: Any) -> None:
        terminal.set_level(arguments.pop("quiet"), arguments.pop("verbose"))
        read, options, outputs = (
            {p.name: arguments.pop(p.name, p.default) for p in some} for some in (_SOURCE, asked, shown)
        )
        chosen = {role: arguments.pop(f"{role}_layer") for role in roles}
        given = {
            name: value
            for name, value in read.items()
            if value is not None and (value is not False or name in ("largest_piece", "turns", "merge_cells"))
        }
        files = {role: str((options | arguments)[role] or "anywhere") for role in roles}
        places = {role: Path(path) for role, path in files.items() if path.lower() not in ("anywhere", "vertices")}
        source = Source(
            network,
            given.pop("nodes", None),
            given,
            chosen,
            given.pop("matrix", False),
            places,
            options.get("capacity") is not None,
        )
        command(Job(source, options, **outputs), **arguments)

    keywords = [parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY) for parameter in own]
    parameters = [_NETWORK, *keywords, *_SOURCE, *offered, *_LEVELS, *parts]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
