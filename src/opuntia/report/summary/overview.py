"""The summary of a network."""

from __future__ import annotations

import numpy as np

from opuntia.base.wording import count, decimal, with_unit
from opuntia.model.matrix import Matrix
from opuntia.model.network import Network
from opuntia.model.shape import Shape
from opuntia.report.summary.document import Document

_KINDS = {
    "tree": "This network is a tree: it has no cycles.",
    "cactus": "This network is a cactus: no edge lies on two cycles.",
    "meshed": "This network is meshed: some edges lie on two cycles.",
}


def describe_shape(network: Network, shape: Shape) -> Document:
    facts = {
        "Vertices": f"{shape.vertices:,}",
        "Edges": f"{shape.edges:,}, of total length {with_unit(decimal(shape.total_length), network.length_unit)}",
        "Clients": f"{shape.clients:,}, of total weight {decimal(shape.total_weight)}",
        "Components": _components(shape),
        **_directions(shape),
        "Coordinates": _coordinates(network),
        **_cleaned(shape),
        **_structure(network, shape),
    }
    headline = _KINDS[shape.kind]
    if shape.kind == "tree" and shape.components > 1:
        headline = "Each component of this network is a tree: it has no cycles."
    return _document(headline, facts, network)


def matrix_facts(matrix: Matrix) -> dict[str, object]:
    trips = sum(int(np.count_nonzero(row < np.inf)) for row in matrix.costs)
    sizes = {"rows": len(matrix.clients), "clients": int(np.count_nonzero(matrix.weight)), "sites": len(matrix.sites)}
    return {"kind": "matrix", **sizes, "total_weight": float(matrix.weight.sum()), "trips": trips}


def describe_matrix(matrix: Matrix) -> Document:
    known = matrix_facts(matrix)
    facts = {
        "Clients": f"{known['clients']:,}, of total weight {decimal(matrix.weight.sum())}",
        "Sites": f"{known['sites']:,}",
        "Trips": f"{known['trips']:,} of {matrix.costs.size:,} pairs",
    }
    return _document("This is a matrix: trips are taken as given, and never chain.", facts, matrix)


def _document(headline: str, facts: dict[str, str], network: Network | Matrix) -> Document:
    lines = [f"  {name + ':':<21}{fact}" for name, fact in facts.items()]
    return Document(headline, lines, notes=network.notes)


def _directions(shape: Shape) -> dict[str, str]:
    if not shape.oneway_edges:
        return {}
    cut_off = shape.vertices - shape.largest_piece
    piece = f"{shape.largest_piece:,} vertices all reach each other; --largest-piece drops the other {cut_off:,}"
    return {
        "One-way edges": f"{shape.oneway_edges:,}; searched as a meshed core of {shape.core_vertices:,} vertices",
        "Largest piece": piece if cut_off else "every vertex reaches every other",
    }


def _components(shape: Shape) -> str:
    if shape.components == 1:
        return "1"
    return (
        f"{shape.components:,}, of which {shape.components_with_clients:,} with clients; each of those needs a center"
    )


def _coordinates(network: Network) -> str:
    known = 0 if network.geography is None else int(np.isfinite(network.geography.xy).all(axis=1).sum())
    if network.geography is None or not known:
        return "none"
    which = "all vertices" if known == len(network.weight) else count(known, "vertex", "vertices")
    return f"{'longitude and latitude' if network.geography.lonlat else 'x and y'} for {which}"


def _cleaned(shape: Shape) -> dict[str, str]:
    """What is set aside before the shape is judged."""
    found = {
        "Zero-length edges": (shape.zero_length_edges, "their ends count as one place"),
        "Loops": (shape.loops, "they shorten no route"),
        "Parallel edges": (shape.parallel_edges, "only the shortest between two vertices counts"),
    }
    return {name: f"{n:,} ({effect})" for name, (n, effect) in found.items() if n}


def _structure(network: Network, shape: Shape) -> dict[str, str]:
    if shape.meshed_edge is None:
        nodes = ((shape.grafts, "graft"), (shape.hinges, "hinge"), (shape.cycles, "cycle"))
        return {"Tree representation": ", ".join(count(n or 0, word) for n, word in nodes)}
    edge, core = shape.meshed_edge, count(shape.core_vertices, "vertex", "vertices")
    source, target = network.ids[int(network.source[edge])], network.ids[int(network.target[edge])]
    return {
        "Meshed core": f"{core} and {count(shape.core_edges, 'edge')}; the time to solve depends mostly on these",
        "On two cycles": f"edge {edge}, from {source} to {target}, among others",
    }
