"""GraphML. NetworkX's reader is not used: it reorders and turns edges, merges repeated ones and knows no lines."""

from __future__ import annotations

import re
from xml.parsers import expat

from opuntia.errors import InputError
from opuntia.io import limits
from opuntia.io.cells.table import Numeral
from opuntia.io.draft import Draft
from opuntia.io.graphs.attributed import Graph, Item, from_graph
from opuntia.io.options import Reading
from opuntia.io.raw.decoding import as_text
from opuntia.io.raw.files import File
from opuntia.io.raw.markup import guarded_parser


def read_draft(file: File, format: str, reading: Reading) -> Draft:
    declared = re.match(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""", file.head)
    text = as_text(file, reading, declared[1].decode() if declared else None)
    return from_graph(str(file), _Parser(str(file)).parse(text), reading)


class _Parser:
    def __init__(self, label: str) -> None:
        self.label, self.graph, self.expat = label, Graph(), guarded_parser(label)
        self.expat.StartElementHandler, self.expat.EndElementHandler = self.start, self.end
        self.expat.CharacterDataHandler = lambda text: self.text.append(text)
        self.open: list[tuple[str, dict[str, str]]] = []
        self.items: list[Item] = []  # those that are open, as a vertex may hold a graph
        self.text: list[str] = []
        self.numeric: set[str] = set()
        self.names: dict[str, str] = {}
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self.graphs = self.skipped_lines = 0

    def parse(self, text: str) -> Graph:
        self.skipped_lines = text[: len(text) - len(text.lstrip())].count("\n")
        try:
            self.expat.Parse(text.lstrip(), True)
        except expat.ExpatError as error:
            raise self.fault(f"this is not valid XML ({expat.ErrorString(error.code)}). Export it again.") from None
        for kind, items in (("node", self.graph.vertices), ("edge", self.graph.edges)):
            if len(self.defaults[kind]) * len(items) > limits.CELLS:
                raise self.fault(f"the defaults would fill in more than {limits.CELLS:,} values, which is the limit.")
            for item in items if self.defaults[kind] else ():
                item.attributes = self.defaults[kind] | item.attributes
        return self.graph

    @property
    def line(self) -> int:
        return self.expat.CurrentLineNumber + self.skipped_lines

    def fault(self, what: str) -> InputError:
        return InputError(f"{self.label}, line {self.line}: {what}")

    def start(self, name: str, attributes: dict[str, str]) -> None:
        name, parent = name.rpartition(":")[2], self.open[-1][0] if self.open else None
        if len(self.open) >= limits.NESTING:
            raise limits.too_deep(f"{self.label}, line {self.line}")
        if parent is None and name != "graphml":
            raise self.fault(f"the file opens with <{name}>, not <graphml>. Export it as GraphML.")
        self.graphs += name == "graph" and parent == "graphml"
        if self.graphs > 1:
            raise self.fault("a second graph starts here. Keep one graph in each file.")
        if name == "graph" and parent == "node" and self.items:
            self.items[-1].is_group = True
        if name == "hyperedge":
            raise self.fault("a hyperedge has no length between two ends. Replace it with edges.")
        if name == "key" and parent == "graphml":
            self.names[attributes.get("id", "")] = attributes.get("attr.name", attributes.get("id", ""))
            if attributes.get("attr.type") in ("int", "long", "float", "double"):
                self.numeric.add(attributes.get("id", ""))
        elif name in ("node", "edge") and parent == "graph":
            self.start_item(name, attributes)
        elif name == "Geometry" and self.items:  # yEd's drawing, whose y runs down
            down = attributes.get("y", "")
            up = down[1:] if down.startswith("-") else f"-{down}"
            self.items[-1].attributes = {"x": Numeral(attributes.get("x", "")), "y": Numeral(up)} | self.items[
                -1
            ].attributes
        self.open.append((name, attributes))
        self.text.clear()

    def start_item(self, name: str, attributes: dict[str, str]) -> None:
        if name == "node":
            item = Item(self.line, (attributes.get("id", ""),))
        else:
            default = "true" if self.open[-1][1].get("edgedefault") == "directed" else "false"
            item = Item(self.line, (attributes.get("source", ""), attributes.get("target", "")))
            item.directed = attributes.get("directed", default).lower() in ("true", "1")
        (self.graph.vertices if name == "node" else self.graph.edges).append(item)
        self.items.append(item)

    def end(self, _: str) -> None:
        (name, attributes), text = self.open.pop(), "".join(self.text).strip()
        parent, of_parent = self.open[-1] if self.open else ("", {})
        self.text.clear()
        if name in ("node", "edge") and parent == "graph":
            self.items.pop()
        elif name == "data" and text:
            attribute = self.names.get(attributes.get("key", ""), attributes.get("key", ""))
            if parent in ("node", "edge") and self.items:
                self.items[-1].attributes[attribute] = Numeral(text) if attributes.get("key") in self.numeric else text
            elif attribute == "crs":
                self.graph.crs = text
            elif attribute == "created_with":
                self.graph.maker = text
        elif name == "default" and parent == "key":
            text = Numeral(text) if of_parent.get("id") in self.numeric else text
            for kind, defaults in self.defaults.items():
                if of_parent.get("for", "all") in (kind, "all"):
                    defaults[self.names.get(of_parent.get("id", ""), "")] = text
        elif name == "NodeLabel" and text and self.items:
            self.items[-1].attributes.setdefault("label", text)
