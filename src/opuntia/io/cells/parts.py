"""Choosing among the sheets of a workbook or the layers of a GeoPackage."""

from __future__ import annotations

from collections.abc import Sequence

from opuntia.errors import InputError
from opuntia.io.cells.table import listed
from opuntia.io.options import Reading, key
from opuntia.io.raw.files import File

# The names that tell what a sheet or a layer is for. Opuntia itself writes "centers".
_TELLING = {
    "network": ("edges", "links", "gisosmroadsfree1"),  # the last is Geofabrik's
    "nodes": ("nodes", "vertices", "clients"),
    "sites": ("sites", "candidates", "centers"),
    "existing": ("existing", "centers"),
    "centers": ("centers",),
    "area": ("area", "boundary"),
}


def choose_part(file: File, kind: str, names: Sequence[str], fitting: Sequence[str], reading: Reading) -> str:
    """The `kind` ("sheet" or "layer") that the user named, or else the one of `fitting` that must be meant."""
    remedy = f"Choose one with {reading.part_option(kind)}."
    if reading.subject == "area":  # it has no option for that
        remedy = "Save the one that is meant in a file of its own."
    if (given := getattr(reading, kind)) is not None:
        found = [given] if given in names else [name for name in names if key(name) == key(given)]
        if len(found) != 1:
            raise InputError(f"{file} has no {kind} {given!r}, only {listed(names)}. {remedy}")
        reading.use_part(given)
        return found[0]
    if not fitting:
        raise InputError(f"{file} has no {kind} that can hold the {reading.subject}. Check that it is the right file.")
    telling = [name for name in fitting if key(name) in _TELLING[reading.subject]]
    if len(fitting) > 1 and len(telling) != 1:
        raise InputError(f"{file}: the {kind}s {listed(fitting)} could each hold the {reading.subject}. {remedy}")
    chosen = (telling or fitting)[0]
    if len(fitting) > 1 and chosen != "centers":
        reading.note(f"Of the {kind}s in {file}, {chosen!r} was read.")
    return chosen
