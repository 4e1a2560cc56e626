"""The words and units of a question: what its cost measures, and whom its weights count."""

from __future__ import annotations

import numpy as np

from opuntia.base.arrays import Values
from opuntia.base.numbers import Number
from opuntia.base.shares import absent_weight, people_of
from opuntia.base.wording import amount as amount
from opuntia.base.wording import brief, count, decimal, is_mass, with_unit
from opuntia.model.assignment import Assignment
from opuntia.model.matrix import Matrix
from opuntia.model.network import Network
from opuntia.model.solution import Solution

_TIMES = {"s": "seconds", "min": "minutes", "h": "hours"}
_SITES = {"anywhere": "anywhere on the network", "vertices": "at vertices", "candidates": "at the candidate sites"}


def are_ones(weight: Values) -> bool:
    return bool(((weight == 0) | (weight == 1)).all())


def multiplies(solution: Solution) -> bool:
    """Whether the cost is a weight times a trip. If not, it is a trip, and weights count people."""
    return not solution.asked.counts_people and not are_ones(solution.network.weight)


def leaves_out(solution: Solution) -> bool:
    return solution.asked.aim in ("share", "within")


def whom(solution: Solution, weight: Values | None = None) -> str:
    """What `weight`, by default the people, counts: "clients", or as the input has it, such as "people" or "demand"."""
    return (
        "clients" if are_ones(people_of(solution.network) if weight is None else weight) else solution.network._counts
    )


def part(value: Number, total: Number, noun: str) -> str:
    if is_mass(noun):
        return f"{amount(value, noun)} out of {brief(total)}"
    return f"{brief(value)} of {amount(total, noun)}"


def all_people(network: Network | Matrix) -> float:
    return float(people_of(network).sum()) + network._absent.weight


def all_weight(network: Network | Matrix) -> float:
    """What a share and `served` are parts of."""
    return float(network.weight.sum()) + absent_weight(network)


def trip(network: Network | Matrix, length: Number) -> str:
    return with_unit(brief(length), network.length_unit)


def as_asked(network: Network | Matrix, length: Number) -> str:
    return with_unit(decimal(length, 7), network.length_unit)


def trips_of_all(network: Network | Matrix, assignment: Assignment) -> tuple[float, float]:
    """The mean and the longest trip of all who have a center, whether or not they count as served."""
    placed = assignment._journeys.where(assignment._journeys.center >= 0)
    people, trips = placed.of(people_of(network)), placed.trip.astype(float)
    return float(people @ trips / (people.sum() or 1)), float(trips.max(initial=0))


def cost_unit(solution: Solution) -> str | None:
    unit = solution.network.length_unit
    return f"{whom(solution)} x {unit}" if unit and multiplies(solution) else unit


def centers(solution: Solution, n: int, kind: str = "new") -> str:
    if not (solution.existing or solution.closed):
        return count(n, "center" if kind == "new" else f"{kind} center")
    return f"{count(n, kind + ' center')} and {len(solution.existing):,} existing"


def is_directed(network: Network | Matrix) -> bool:
    return isinstance(network, Network) and (network.oneway is not None or network._turns is not None)


def way(solution: Solution) -> str:
    """Which trip is a client's."""
    center, out = "its nearest center" if solution.asked.capacity is None else "its center", solution.asked.backup
    is_outward = is_directed(solution.network) and solution.travel == "from-center"
    ends = f"to a client from {center}" if is_outward else f"from a client to {center}"
    return ends + f", once the {'nearest is' if out == 1 else f'{out:,} nearest are'} out of service" * bool(out)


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
