"""GML. NetworkX's reader is not used: it refuses repeated edges and repeated labels, which real files have."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from typing import NamedTuple

from opuntia.errors import InputError
from opuntia.io import limits
from opuntia.io.cells.table import Numeral, shown
from opuntia.io.draft import Draft
from opuntia.io.graphs.attributed import Graph, Item, from_graph
from opuntia.io.options import Reading
from opuntia.io.raw.decoding import as_text
from opuntia.io.raw.files import File

_TOKEN = re.compile(r'\n|#[^\n]*|"[^"]*"?|[\[\]]|[^\s\[\]"]+')
_ENTITY = re.compile(r"&#?\w{1,10};")


class Entry(NamedTuple):
    key: str
    value: str | list[Entry]
    line: int


def read_draft(file: File, format: str, reading: Reading) -> Draft:
    entries = _parse(str(file), re.sub(r"\r\n?", "\n", as_text(file, reading)))
    graphs = [entry.value for entry in entries if entry.key.lower() == "graph" and isinstance(entry.value, list)]
    if len(graphs) != 1:
        raise InputError(f"{file} has {len(graphs)} lists named graph. A GML file needs one, as in graph [ ... ].")
    settings = {key.lower(): value for key, value, _ in graphs[0] if isinstance(value, str)}
    graph = Graph(crs=settings.get("crs"), maker=settings.get("created_with", ""))
    for key, value, line in graphs[0]:
        if key.lower() in ("node", "edge") and isinstance(value, list):
            attributes = _attributes(str(file), value)
            ids = tuple(
                attributes.pop(name, "") for name in (["id"] if key.lower() == "node" else ["source", "target"])
            )
            item = Item(line, ids, attributes, settings.get("directed", "0").lower() in ("1", "true"))
            item.is_group = attributes.get("isGroup") == "1"
            (graph.vertices if key.lower() == "node" else graph.edges).append(item)
    return from_graph(str(file), graph, reading)


def _attributes(label: str, entries: list[Entry]) -> dict[str, str]:
    """The plain values, and the place in a drawing where there is no other."""
    attributes: dict[str, str] = {}
    for key, value, line in entries:
        if isinstance(value, list) and key == "graphics":
            attributes = {k: v for k, v, _ in value if k in ("x", "y") and isinstance(v, str)} | attributes
        elif isinstance(value, str) and key in attributes and key in ("id", "source", "target"):
            raise InputError(f"{label}, line {line}: a second {key} is given. Keep one.")
        elif isinstance(value, str):
            # A repeated key is a list, and must not pass for its last number.
            attributes[key] = f"{attributes[key][:99]}; {value}" if key in attributes and key not in "xy" else value
    return attributes


def _tokens(label: str, text: str) -> Iterator[tuple[str, int]]:
    line = 1
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token[0] == '"' and (len(token) == 1 or token[-1] != '"'):
            raise InputError(f"{label}, line {line}: a quote opens here and is never closed. Close it.")
        if token[0] not in "\n#":
            yield token, line
        line += token.count("\n")


def _parse(label: str, text: str) -> list[Entry]:
    """Keys with values, where a value may be a list of the same."""
    lists: list[list[Entry]] = [[]]
    tokens = _tokens(label, text)
    for key, line in tokens:
        if key == "]" and len(lists) > 1:
            lists.pop()
            continue
        if not (key[0].isalpha() or key[0] == "_"):
            raise InputError(f"{label}, line {line}: found {shown(key)} where GML needs a key. Check the brackets.")
        value, _ = next(tokens, ("]", line))
        if value == "]":
            raise InputError(f"{label}, line {line}: the key {shown(key)} has no value. Give it one.")
        if value != "[":
            text = _ENTITY.sub(lambda found: html.unescape(found[0]), value.strip('"'))
            lists[-1].append(Entry(key, text if value[0] == '"' else Numeral(text), line))
            continue
        if len(lists) > limits.NESTING:
            raise limits.too_deep(f"{label}, line {line}")
        lists.append([])
        lists[-2].append(Entry(key, lists[-1], line))
    if len(lists) > 1:
        raise InputError(f"{label}, line {lists[-2][-1].line}: this [ is never closed. Was the file cut short?")
    return lists[0]
