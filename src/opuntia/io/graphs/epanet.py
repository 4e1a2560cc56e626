"""EPANET input files: pipes with their lengths, and junctions with their base demands."""

from __future__ import annotations

import difflib
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from opuntia.errors import InputError
from opuntia.io.amended import amended
from opuntia.io.cells import identity, numerals
from opuntia.io.cells.coordinates import coordinates_of
from opuntia.io.cells.table import Table, from_rows, shown, with_points
from opuntia.io.column import Column
from opuntia.io.draft import Draft
from opuntia.io.options import Reading
from opuntia.io.raw.decoding import as_text
from opuntia.io.raw.files import File
from opuntia.model.convert.drawing import with_lines
from opuntia.model.geography import Geography

Row = tuple[int, list[str]]
Sections = Mapping[str, list[Row]]

_TOKEN = re.compile(r'"([^"]*)"?|(\S+)')  # a quote opens a name only at its start
_READ = (
    "JUNCTIONS",
    "RESERVOIRS",
    "TANKS",
    "PIPES",
    "PUMPS",
    "VALVES",
    "DEMANDS",
    "OPTIONS",
    "COORDINATES",
    "VERTICES",
)
_SKIPPED = (
    *("TITLE", "CONTROLS", "RULES", "SOURCES", "EMITTERS", "LEAKAGE", "PATTERNS", "CURVES", "QUALITY", "STATUS"),
    *("ROUGHNESS", "ENERGY", "REACTIONS", "MIXING", "REPORT", "TIMES", "LABELS", "BACKDROP", "TAGS"),
)
_OF_SWMM = ("CONDUITS", "OUTFALLS", "SUBCATCHMENTS", "XSECTIONS", "RAINGAGES")
# The unit of flow decides that of length.
_LENGTH_UNITS = dict.fromkeys(("CFS", "GPM", "MGD", "IMGD", "AFD"), "ft") | dict.fromkeys(
    ("LPS", "LPM", "MLD", "CMH", "CMD", "CMS", "SI"), "m"
)


def read_draft(file: File, format: str, reading: Reading) -> Draft:
    label, sections = str(file), _sections(str(file), as_text(file, reading), reading)
    nodes = _table(label, sections, ["JUNCTIONS", "RESERVOIRS", "TANKS"], ["ID"])
    if not nodes.size:
        raise InputError(f"{file} has no [JUNCTIONS], [RESERVOIRS] or [TANKS]. Export it from EPANET as a network.")
    ids, places = identity.number(nodes.ids(0, "id"))
    identity.refuse_repeats(nodes, 0, places)
    links = _table(label, sections, ["PIPES", "PUMPS", "VALVES"], ["ID", "Node1", "Node2", "Length"])
    draft = Draft(label, ids, identity.declared(ids, links, 1, "start"), identity.declared(ids, links, 2, "end"))
    flow_unit = _flow_unit(label, sections)
    if not reading.length_from:
        lines = sorted(line for name in ("PIPES", "PUMPS", "VALVES") for line, _ in sections[name])
        pipes = np.flatnonzero(np.isin(lines, [line for line, _ in sections["PIPES"]]))
        draft.length, draft.length_unit = np.zeros(links.size), _LENGTH_UNITS[flow_unit]
        draft.length[pipes] = numerals.amounts(links.only(pipes), 3, "length", reading)
        reading.note("Pumps and valves have length 0. Every link is used both ways, closed or not.")
    if not reading.has_nodes:
        draft.weight = _demands(label, sections, ids, reading)
        reading.weighed_by.append("demand")
        reading.note(f"Weights are base demands in {flow_unit}.")
    draft.geography = _geography(sections, draft, links.column(0), replace(reading, x=None, y=None))
    return draft


def _sections(label: str, text: str, reading: Reading) -> Sections:
    sections: defaultdict[str, list[Row]] = defaultdict(list)
    rows: list[Row] = []
    for number, line in enumerate(re.split(r"\r\n?|\n", text), 1):
        line = line.partition(";")[0].strip()
        if heading := re.match(r"\[\s*(\w+)", line):
            if heading[1].upper() == "END":
                break
            rows = sections[_name(f"{label}, line {number}", heading[1], reading)]
        elif line:
            rows.append((number, _words(line)))
    return sections


@amended
def _words(line: str) -> list[str]:
    return [quoted or bare for quoted, bare in _TOKEN.findall(line)]


@amended
def _name(where: str, heading: str, reading: Reading) -> str:
    """A section's full name. EPANET 2.0 goes by the first four letters."""
    if heading.upper() in _OF_SWMM:
        raise InputError(
            f"{where}: [{heading}] is a section of SWMM, not of EPANET. Export the conduits as a table with the "
            "columns source, target and length."
        )
    names = [name for name in (*_READ, *_SKIPPED) if len(heading) >= 4 and name.startswith(heading.upper())]
    if not names and (like := difflib.get_close_matches(heading.upper(), _READ, 1, 0.75)):
        raise InputError(f"{where}: EPANET has no section [{heading}]. Correct it to [{like[0]}], or delete it.")
    if not names:
        reading.warn(f"{where}: EPANET has no section [{heading}], so it was left out.")
    return names[0] if names else heading


def _table(label: str, sections: Sections, names: Sequence[str], columns: Sequence[str]) -> Table:
    rows = sorted(row for name in names for row in sections[name])
    return replace(
        with_points(from_rows(label, (0, columns), rows)), row_name=lambda row: f"line {rows[row][0]}", header_name=None
    )


def _flow_unit(label: str, sections: Sections) -> str:
    unit = "GPM"  # EPANET's default
    for line, words in sections["OPTIONS"]:
        if len(words) > 1 and words[0].upper() in ("UNIT", "UNITS"):
            if (unit := words[1].upper()) not in _LENGTH_UNITS:
                raise InputError(
                    f"{label}, line {line}: the units {shown(words[1])} are unknown. Give one such as LPS."
                )
    return unit


def _demands(label: str, sections: Sections, ids: Column, reading: Reading) -> NDArray[np.float64]:
    """A junction's entries in [DEMANDS] add up, and replace its demand in [JUNCTIONS]."""
    demands = np.zeros(len(ids))
    entries = {"DEMANDS": [row for row in sections["DEMANDS"] if row[1][0].upper() != "MULTIPLY"]}
    junctions = _table(label, sections, ["JUNCTIONS"], ["ID", "Elev", "Demand"])
    for table in (junctions, _table(label, entries, ["DEMANDS"], ["Junction", "Demand"])):
        column, sums = len(table.names) - 1, defaultdict[int, Decimal](Decimal)
        table = table.only(np.flatnonzero(~table.column(column).blank())) if table is junctions else table
        values = numerals.amounts(table, column, "demand", reading, signed=True)
        for place, value in zip(identity.declared(ids, table, 0, "junction").tolist(), values.tolist(), strict=True):
            sums[place] += Decimal(repr(value))  # so that 0.1 and 0.2 make 0.3
        demands[list(sums)] = [float(total) for total in sums.values()]
    is_junction = np.isin(np.arange(len(ids)), identity.find(ids, junctions.column(0)))
    if len(stores := np.flatnonzero(~is_junction & (demands != 0))):
        reading.warn(f"As in EPANET, demands on tanks and reservoirs do not count: {identity.some(ids, stores)}.")
        demands[stores] = 0
    if len(inflows := np.flatnonzero(demands < 0)):
        reading.warn(f"Junctions with a negative demand are supplies and weigh 0: {identity.some(ids, inflows)}.")
    if not (demands > 0).any():
        reading.warn(f"{label} has no positive base demand, so there are no clients. Give weights in a nodes table.")
    return np.maximum(demands, 0)


def _geography(sections: Sections, draft: Draft, link_ids: Column, reading: Reading) -> Geography | None:
    table = _table(draft.label, sections, ["COORDINATES"], ["Node", "X", "Y"])
    if (points := coordinates_of(table, reading)) is None:
        return None
    places, xy = identity.find(draft.ids, table.column(0)), np.full((len(draft.ids), 2), np.nan)
    xy[places[places >= 0]] = points.xy[places >= 0]
    table, bends = _table(draft.label, sections, ["VERTICES"], ["Link", "X", "Y"]), defaultdict(list)
    if (inner := coordinates_of(table, reading)) is not None:
        for row in np.flatnonzero(~np.isnan(inner.xy[:, 0])):
            bends[table.column(0)[row]].append(inner.xy[row])
    # Popped, so that links which share an id cannot multiply the points.
    return with_lines(replace(points, xy=xy), draft.source, draft.target, [bends.pop(link, None) for link in link_ids])
