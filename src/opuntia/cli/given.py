"""Centers that the user brought, scored by the question that was typed or saved with them."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

import opuntia
from opuntia.cli import terminal
from opuntia.cli.job import GOALS, Job
from opuntia.cli.progress import Bar

if TYPE_CHECKING:
    from opuntia.model.matrix import Matrix
    from opuntia.model.network import Network
    from opuntia.model.solution import Solution

_OF_SEARCH = {"gap": None, "time_limit": None, "threads": None, "use_all": False, "polish": True, "method": "auto"}
_RULES = {*GOALS, "capacity"}


def scored(job: Job, path: Path, network: Network | Matrix, bar: Bar) -> tuple[Solution, dict[str, Any]]:
    """The placement in a file, and the options of `solve` that ask the same question."""
    from opuntia.io import saved

    typed = job.begin_search(network, bar)
    plan = job.plan(path, network, "centers")
    # A goal or a capacity that is typed makes another question, as for `evaluate`.
    dropped = _RULES | {"split", "longest", "backup"} if typed.keys() & _RULES else ()
    then = {name: value for name, value in plan.asked.items() if value is not None and name not in dropped}
    new, options = list(plan.centers), then | typed
    if typed["sites"] == "anywhere":
        options["sites"] = then.get("sites", "anywhere")
    options["existing"] = [at for at in dict.fromkeys([*plan.existing, *typed["existing"]]) if at not in plan.closed]
    # A price that is typed beside -k or --budget is for the optimum, and today's centers need have none.
    for_optimum = {"price": options.pop("price")} if job.places_new and "price" in typed else {}
    if job.has_columns:  # the list of sites may be where the centers' numbers are
        new, options = with_columns(network, new, options, job.places_new)
    if not job.places_new:
        used = ["time_limit"] * ("capacity" in options)  # who goes where is a search
        for name in (name for name, usual in _OF_SEARCH.items() if job.options[name] != usual and name not in used):
            flag = "no-polish" if name == "polish" else name.replace("_", "-")
            terminal.warn(f"--{flag} has no effect: without -k nothing is searched.")
    names = ("existing", "exact", "time_limit", *saved.SCORED_BY, *["longest"] * (not job.places_new))
    asked = {name: options[name] for name in names if name in options}
    if "capacity" in then:  # a new search might not find as good an assignment as the saved one
        with warnings.catch_warnings(action="ignore"):  # its placement has been read, and remarked on
            given = opuntia.evaluate(network, opuntia.load(path, network), **asked)
    else:
        given = opuntia.evaluate(network, new, **asked)
    given = saved.with_closed(given, plan.closed, asked)
    return given, options | for_optimum | {
        "existing": [*given.existing, *(given.closed if options.get("close") else ())]
    }


def with_columns(
    network: Network | Matrix, centers: list[Any], options: dict[str, Any], places_new: bool
) -> tuple[list[Any], dict[str, Any]]:
    from opuntia.questions.by_site import read_columns
    from opuntia.questions.facilities import by_status

    given: dict[str, Any] = options | {"network": network, "centers": centers}
    closed = by_status(given)
    read_columns(given, places_new)
    del given["network"]
    return [*given.pop("centers"), *closed], given
