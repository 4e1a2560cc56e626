"""Putting the commands together."""

from __future__ import annotations

from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from opuntia import __version__
from opuntia.cli import terminal
from opuntia.cli.compare import compare
from opuntia.cli.compiling import compile
from opuntia.cli.info import info
from opuntia.cli.leeway import leeway
from opuntia.cli.parameters import GROUPS, OUTPUTS, QUESTION, with_parameters
from opuntia.cli.questions import cover, curve, evaluate, solve
from opuntia.cli.tradeoff import tradeoff
from opuntia.cli.trips import trips

COMMANDS = (solve, cover, curve, tradeoff, evaluate, compare, leeway, trips, info)


class _Grouped(TyperCommand):
    """Typer shows options in groups only by way of Rich."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        rows: dict[str, list[Any]] = {group: [] for group in GROUPS}
        for parameter in self.get_params(ctx):
            group = getattr(parameter, "rich_help_panel", None) or (OUTPUTS if parameter.name == "help" else QUESTION)
            rows[group].append(parameter.get_help_record(ctx))
        for group in filter(rows.get, GROUPS):
            with formatter.section(group):
                formatter.write_dl(rows[group])


def dispatch(arguments: list[str]) -> None:
    """Run the command that `arguments` name. It ends in SystemExit, unless the command raises."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,  # Rich's help takes longer to load than a small network takes to solve
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    app.callback()(_opuntia)
    for command in COMMANDS:
        # Typer is slow to build options, so only the command that is named gets its own.
        body = with_parameters(command, command is not info) if command.__name__ in arguments else lambda: None
        app.command(command.__name__, help=command.__doc__, cls=_Grouped)(body)
    app.command()(compile)
    typer.main.get_command(app).main(arguments, "opuntia")


def _show_version(asked: bool) -> None:
    if asked:
        terminal.emit(f"opuntia {__version__}")
        raise typer.Exit


def _opuntia(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Place centers on a network, for the best worst trip, mean trip, or people within a trip.

    Exit codes: 0 answered, 2 bad input or usage, 3 infeasible, 130 interrupted.
    """
