"""The words and units of a question: what its cost measures, and whom its weights count."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from opuntia.base.arrays import Values
from opuntia.base.numbers import Number
from opuntia.base.shares import absent_weight, people_of
from opuntia.base.wording import brief, count, decimal, with_unit
from opuntia.model.matrix import Matrix
from opuntia.model.network import Network
from opuntia.model.solution import Solution

_TIMES = {"s": "seconds", "min": "minutes", "h": "hours"}
_SITES = {"anywhere": "anywhere on the network", "vertices": "at vertices", "candidates": "at the candidate sites"}


def are_ones(weight: Values) -> bool:
    return bool(((weight == 0) | (weight == 1)).all())


def multiplies(solution: Solution) -> bool:
    """Whether the cost is a weight times a trip. If not, it is a trip, and weights count people."""
    is_plain = solution.share is None and solution.within is None and solution.capacities is None
    return is_plain and not are_ones(solution.network.weight)


def leaves_out(solution: Solution) -> bool:
    return solution.share is not None or solution.within is not None


def whom(solution: Solution, weight: Values | None = None) -> str:
    """What `weight`, by default the people, counts: "clients", "people" or "weight"."""
    if are_ones(people_of(solution.network) if weight is None else weight):
        return "clients"
    return "weight" if multiplies(solution) else "people"


def amount(value: Number, noun: str) -> str:
    """So many of `whom`."""
    if noun == "weight":
        return f"a weight of {brief(value)}"
    return f"{brief(value)} {noun if value != 1 else {'clients': 'client', 'people': 'person'}[noun]}"


def all_people(network: Network | Matrix) -> float:
    return float(people_of(network).sum()) + network._absent.weight


def all_weight(network: Network | Matrix) -> float:
    """What a share and `served` are parts of."""
    return float(network.weight.sum()) + absent_weight(network)


def trip(network: Network | Matrix, length: Number) -> str:
    return with_unit(brief(length), network.length_unit)


def limit(solution: Solution) -> str:
    """`within`, as it was asked."""
    return with_unit(decimal(solution.within or 0), solution.network.length_unit)


def cost(solution: Solution, value: Number) -> str:
    """A cost with its unit. A fraction is given whole."""
    is_fraction = isinstance(value, Fraction) and value.denominator != 1
    return with_unit(f"{value} ({brief(value)})" if is_fraction else brief(value), cost_unit(solution))


def cost_unit(solution: Solution) -> str | None:
    unit = solution.network.length_unit
    return f"weight x {unit}" if unit and multiplies(solution) else unit


def share_of(solution: Solution) -> str:
    return f"{decimal(100 * (solution.share or 1))}% of the {whom(solution, solution.network.weight)}"


def centers(solution: Solution, n: int, kind: str = "new") -> str:
    if not solution.existing:
        return count(n, "center" if kind == "new" else f"{kind} center")
    return f"{count(n, kind + ' center')} and {len(solution.existing):,} existing"


def measure(solution: Solution) -> str:
    kind = "" if solution.share is not None else "largest weight x " if multiplies(solution) else "longest "
    return kind + trip_measure(solution.network)


def trip_measure(network: Network | Matrix) -> str:
    unit = network.length_unit
    return trip_name(network) + (f" ({_TIMES.get(unit, unit)})" if unit else "")


def trip_name(network: Network | Matrix) -> str:
    return "travel time" if network.length_unit in _TIMES else "trip" if isinstance(network, Matrix) else "distance"


def allowed_sites(solution: Solution) -> str:
    network = solution.network
    if isinstance(network, Matrix):
        return "at the sites"
    if network.buildable is None or solution.sites == "candidates":
        return _SITES[solution.sites]
    return "wherever one can build" if solution.sites == "anywhere" else "at vertices where one can build"


def size(network: Network | Matrix) -> str:
    clients = count(int(np.count_nonzero(network.weight)), "client")
    if isinstance(network, Matrix):
        return f"The matrix has {clients} and {count(len(network.sites), 'site')}."
    vertices, edges = count(len(network.weight), "vertex", "vertices"), count(len(network.length), "edge")
    return f"The network has {vertices}, {edges} and {clients}."
