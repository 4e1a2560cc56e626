"""The sentences of a summary: what was asked, what the cost means, and what has been proved."""

from __future__ import annotations

from decimal import ROUND_UP, Context

import numpy as np

from opuntia.base.numbers import Number
from opuntia.base.wording import count, decimal, number, percent, rounded, with_decimal, with_unit
from opuntia.matrix import Matrix
from opuntia.network import Network
from opuntia.solution import Solution

_TIMES = {"s": "seconds", "min": "minutes", "h": "hours"}
_SITES = {"anywhere": "anywhere on the network", "vertices": "at vertices", "candidates": "at the candidate sites"}


def headline(solution: Solution, short: bool = False) -> str:
    """A `short` one, for a title, has six digits."""
    cost = (rounded if short else with_decimal)(solution.cost)
    of_share = "" if solution.share is None else f" for {share_of(solution)} of the weight"
    if solution.question == "evaluate":
        return f"Cost {cost}{of_share} with the {centers(solution, len(solution.centers), 'given')}"
    status = "optimal" if solution.optimal else "best found, not proved optimal"
    if solution.target is not None:
        verb, target = "reaches" if solution.k == 1 else "reach", (rounded if short else number)(solution.target)
        return f"{centers(solution, solution.k)} {verb} the target cost of {target}{of_share}: {status}"
    return f"Cost {cost}{of_share} with {centers(solution, len(solution.centers))}: {status}"


def share_of(solution: Solution) -> str:
    return f"{decimal(100 * (solution.share or 1))}%"


def centers(solution: Solution, n: int, kind: str = "new") -> str:
    if not solution.existing:
        return count(n, "center" if kind == "new" else f"{kind} center")
    return f"{count(n, kind + ' center')} and {len(solution.existing):,} existing"


def meaning(solution: Solution) -> list[str]:
    network = solution.network
    if not network.weight.any():
        return ["No vertex has a positive weight, so there is no client to serve."]
    is_directed = isinstance(network, Network) and network.oneway is not None
    way = "from its nearest center to a client" if is_directed and solution.travel == "from-center" else ""
    said = [f"The cost is the {measure(solution)} {way or 'from a client to its nearest center'}."]
    if solution.share is not None:
        said = [f"The cost is the {measure(solution)} within which {share_of(solution)} of the weight is served."]
    elif not is_unweighted(network):
        said.append(
            f"Weights multiply: to ask about {_trip(network)} alone, give --unweighted (unweighted() in Python)."
        )
    if is_directed:
        other = "to-center" if solution.travel == "from-center" else "from-center"
        said.append(f"Trips obey one-way edges, and run {solution.travel}. --travel {other} asks about the other way.")
    return said


def measure(solution: Solution) -> str:
    network = solution.network
    if solution.share is not None:
        return trip_measure(network)
    return f"{'longest' if is_unweighted(network) else 'largest weight x'} {trip_measure(network)}"


def trip_measure(network: Network | Matrix) -> str:
    unit = network.length_unit
    return _trip(network) + (f" ({_TIMES.get(unit, unit)})" if unit else "")


def _trip(network: Network | Matrix) -> str:
    return "travel time" if network.length_unit in _TIMES else "trip" if isinstance(network, Matrix) else "distance"


def is_unweighted(network: Network | Matrix) -> bool:
    return bool(((network.weight == 0) | (network.weight == 1)).all())


def size(network: Network | Matrix) -> str:
    clients = count(int(np.count_nonzero(network.weight)), "client")
    if isinstance(network, Matrix):
        return f"The matrix has {clients} and {count(len(network.sites), 'site')}."
    vertices, edges = count(len(network.weight), "vertex", "vertices"), count(len(network.length), "edge")
    return f"The network has {vertices}, {edges} and {clients}."


def service(solution: Solution, best: Solution | None) -> list[str]:
    """How everyone else fares, and who is left out."""
    network, assignment = solution.network, solution.assignment
    if not network.weight.any():
        return []

    def trips(of: Solution) -> str:
        mean, longest = (
            with_unit(rounded(x), network.length_unit) for x in (of.assignment.mean, of.assignment.longest)
        )
        return f"the mean trip{'' if is_unweighted(network) else ', by weight,'} is {mean} and the longest is {longest}"

    said = [f"{'Over all clients' if solution.share is None else 'Of those served'}, {trips(solution)}."]
    if solution.share is not None:
        left, total = network.weight[assignment.left_out], network.weight.sum()
        out = f"{count(len(left), 'client')} of total weight {rounded(left.sum())}" if len(left) else "nobody"
        said.insert(0, f"Served: {decimal(100 * (1 - left.sum() / total), 5)}% of the weight. Left out: {out}.")
    return said + ([f"With the {'optimal' if best.optimal else 'best'} centers, {trips(best)}."] if best else [])


def notes(network: Network | Matrix) -> list[str]:
    return [f"Note: {note}" for note in network.notes]


def allowed_sites(solution: Solution) -> str:
    return "at the sites" if isinstance(solution.network, Matrix) else _SITES[solution.sites]


def proof(solution: Solution) -> list[str]:
    """What is known about other placements."""
    if solution.question == "evaluate":
        return []
    if solution.question == "cover":
        return [_fewest(solution), f"This placement costs {with_decimal(solution.cost)}.", *_least(solution)]
    return [*_least(solution), *_spare(solution)]


def comparison(given: Solution, best: Solution) -> list[str]:
    """How a placement that the user brought compares with a solved one."""
    name = "The optimum" if best.optimal else "The best placement found"
    opening = f"{name} for {_new(best, best.k)} {allowed_sites(best)} costs {with_decimal(best.cost)}"
    saved = gain(given.cost, best.cost)
    if saved > 0:
        verdict = f"{opening}: a gain of {with_decimal(saved)}, or {percent(saved, given.cost)}."
    elif saved < 0:
        verdict = f"{opening}: no gain, as the given placement costs {with_decimal(-saved)} less."
    else:
        verdict = f"{opening}: no gain, as the given placement is just as good."
    return [verdict, *([] if best.optimal else _least(best)), *_spare(best)]


def gain(before: Number, after: Number) -> Number:
    """The fall in cost. Floats that agree to the accuracy of a cost count as equal."""
    fall = before - after
    if not isinstance(fall, float):
        return fall
    return 0.0 if abs(fall) <= 1e-9 * min(before, after) else float(f"{fall:.12g}")


def _new(solution: Solution, n: int) -> str:
    return count(n, "new center" if solution.existing else "center")


def _least(solution: Solution) -> list[str]:
    if solution.k == 0:
        return []
    none = f"No placement of {_new(solution, solution.k)} {allowed_sites(solution)} costs less"
    if solution.lower_bound == solution.cost:
        return [f"{none}."]
    if solution.lower_bound <= 0:
        return ["The search stopped before it had a lower bound, so the optimum may be far lower."]
    excess = 100 * max(float(solution.cost / solution.lower_bound) - 1, 0)
    above = decimal(float(Context(3, ROUND_UP).create_decimal(f"{excess:.12g}")))
    return [
        f"{none} than the lower bound {number(solution.lower_bound)}.",
        f"The search stopped early, with a cost at most {above}% above the optimum.",
    ]


def _fewest(solution: Solution) -> str:
    bound = solution.stats.get("fewest_bound", solution.k if solution.optimal else None)
    if solution.k == 0:
        return "The existing centers already reach it." if solution.existing else "No center is needed."
    if bound is None:
        return "The search stopped early, so fewer centers may do."
    if bound < solution.k:
        return f"The search stopped early, so fewer centers may do: the lower bound is {_new(solution, bound)}."
    return f"That is the fewest: it cannot be reached with {_new(solution, solution.k - 1)} {allowed_sites(solution)}."


def _spare(solution: Solution) -> list[str]:
    used = len(solution.centers)
    if used >= solution.k or not solution.optimal:
        return []
    return [
        f"Fewer than the {solution.k:,} allowed suffice: the optimum is already reached with {_new(solution, used)}. "
        + use_all(solution)
    ]


def use_all(solution: Solution) -> str:
    if solution.stats.get("use_all") or not solution.cost:
        return "More would shorten no trip."
    return "--use-all (use_all=True in Python) places the others too, to shorten the mean trip."
