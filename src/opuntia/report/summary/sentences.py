"""The sentences of a summary: what was asked, what the cost means, and what has been proved."""

from __future__ import annotations

from decimal import ROUND_DOWN, ROUND_UP, Context
from fractions import Fraction

from opuntia.base.numbers import Number
from opuntia.base.wording import brief, count, decimal, number, percent, rounded, with_unit
from opuntia.model.matrix import Matrix
from opuntia.model.network import Network
from opuntia.model.solution import Solution
from opuntia.report.summary import terms


def headline(solution: Solution) -> str:
    of_share = "" if solution.share is None else f" for {terms.share_of(solution)}"
    found = f"Cost {terms.cost(solution, solution.cost)}{of_share}"
    if solution.within is not None:
        found = f"{_reached(solution)} within {terms.limit(solution)}"
    if solution.question == "evaluate":
        return f"{found} with the {terms.centers(solution, len(solution.centers), 'given')}"
    status = "optimal" if solution.optimal else "best found, not proved optimal"
    if solution.target is not None:
        verb = "reaches" if solution.k == 1 else "reach"
        target = with_unit(rounded(solution.target), terms.cost_unit(solution))
        return f"{terms.centers(solution, solution.k)} {verb} the target cost of {target}{of_share}: {status}"
    return f"{found} with {terms.centers(solution, len(solution.centers))}: {status}"


def _reached(solution: Solution) -> str:
    total = terms.all_weight(solution.network)
    return f"{brief(solution.served)} of {_counted(solution, total)} ({percent(solution.served, total or 1)})"


def _counted(solution: Solution, value: float) -> str:
    return terms.amount(value, terms.whom(solution, solution.network.weight))


def meaning(solution: Solution) -> list[str]:
    network = solution.network
    if not network.weight.any():
        return ["No vertex has a positive weight, so there is no client to serve."]
    if solution.within is not None:
        return []
    if solution.share is not None:
        return [f"The cost is the {terms.measure(solution)} within which {terms.share_of(solution)} can be served."]
    center = "its nearest center" if solution.capacities is None else "its center"
    is_outward = _is_directed(network) and solution.travel == "from-center"
    way = f"to a client from {center}" if is_outward else f"from a client to {center}"
    return [f"The cost is the {terms.measure(solution)} {way}."]


def fine_print(solution: Solution) -> list[str]:
    """What one may want to ask otherwise."""
    network, said = solution.network, []
    if terms.multiplies(solution):
        name = terms.trip_name(network)
        said.append(f"Weights multiply: to ask about {name} alone, give --unweighted (unweighted() in Python).")
    if _is_directed(network):
        other = "to-center" if solution.travel == "from-center" else "from-center"
        rules = "one-way edges" if getattr(network, "_turns", None) is None else "directions and forbidden turns"
        said.append(f"Trips obey {rules}, and run {solution.travel}. --travel {other} asks about the other way.")
    return said


def in_full(solution: Solution) -> list[str]:
    """The digits that `cover` needs to give the same centers back."""
    is_whole = isinstance(solution.cost, Fraction) or brief(solution.cost).replace(",", "") == number(solution.cost)
    return [] if is_whole or solution.within is not None else [f"In full, the cost is {number(solution.cost)}."]


def _is_directed(network: Network | Matrix) -> bool:
    return isinstance(network, Network) and (network.oneway is not None or network._turns is not None)


def proof(solution: Solution) -> list[str]:
    """What is known about other placements."""
    if solution.question == "evaluate":
        return []
    if solution.question == "cover":
        return [_fewest(solution), f"This placement costs {terms.cost(solution, solution.cost)}.", *_best(solution)]
    return [*_best(solution), *_spare(solution)]


def comparison(given: Solution, best: Solution) -> list[str]:
    """How a placement that the user brought compares with a solved one."""
    name = "The optimum" if best.optimal else "The best placement found"
    better = improvement(given, best)
    size = max(better, -better)
    if best.within is None:
        does, change, whole = f"costs {terms.cost(best, best.cost)}", terms.cost(best, size), given.cost
    else:
        does, change, whole = f"reaches {_reached(best)}", _counted(best, float(size)), 0
    verdict = "no gain, as the given placement is just as good"
    if better > 0:
        verdict = f"a gain of {change}" + (f", or {percent(better, whole)}" if whole else "")
    elif better < 0:
        lead = f"costs {change} less" if best.within is None else f"reaches {change} more"
        verdict = f"no gain, as the given placement {lead}"
    opening = f"{name} for {_new(best, best.k)} {terms.allowed_sites(best)} {does}"
    return [f"{opening}: {verdict}.", *([] if best.optimal else _best(best)), *_spare(best)]


def improvement(before: Solution, after: Solution) -> Number:
    """The fall in cost; with `within`, the rise in who is served."""
    return gain(before.cost, after.cost) if after.within is None else gain(after.served, before.served)


def gain(before: Number, after: Number) -> Number:
    """The fall from one to the other. Floats that agree to the accuracy of a cost count as equal."""
    fall = before - after
    if not isinstance(fall, float):
        return fall
    return 0.0 if abs(fall) <= 1e-9 * min(before, after) else float(f"{fall:.12g}")


def _new(solution: Solution, n: int) -> str:
    return count(n, "new center" if solution.existing else "center")


def _best(solution: Solution) -> list[str]:
    if solution.k == 0:
        return []
    no = "No" if solution.capacities is None else "Within the capacities, no"
    none = f"{no} placement of {_new(solution, solution.k)} {terms.allowed_sites(solution)}"
    if solution.within is not None:
        if solution.optimal:
            return [f"{none} reaches more."]
        short = _toward(100 * (1 - solution.served / (solution.served_bound or 1)), 3, ROUND_UP)
        return [
            f"{none} reaches more than {_counted(solution, solution.served_bound)}.",
            f"The search stopped early, at most {short}% short of the optimum.",
        ]
    none += " costs less"
    if solution.lower_bound == solution.cost:
        return [f"{none}."]
    if solution.lower_bound <= 0:
        return ["The search stopped before it had a lower bound, so the optimum may be far lower."]
    above = _toward(100 * (float(solution.cost / solution.lower_bound) - 1), 3, ROUND_UP)
    return [
        f"{none} than the lower bound {with_unit(lower_bound(solution), terms.cost_unit(solution))}.",
        f"The search stopped early, with a cost at most {above}% above the optimum.",
    ]


def lower_bound(solution: Solution) -> str:
    return _toward(float(solution.lower_bound), max(4, len(f"{float(solution.lower_bound):.0f}")), ROUND_DOWN)


def _toward(value: float, digits: int, rounding: str) -> str:
    """Rounded to the side on which a claim stays true."""
    return decimal(float(Context(digits, rounding).create_decimal(f"{max(value, 0):.12g}")))


def _fewest(solution: Solution) -> str:
    bound = solution.stats.get("fewest_bound", solution.k if solution.optimal else None)
    if solution.k == 0:
        return "The existing centers already reach it." if solution.existing else "No center is needed."
    if bound is None:
        return "The search stopped early, so fewer centers may do."
    if bound < solution.k:
        return f"The search stopped early, so fewer centers may do: the lower bound is {_new(solution, bound)}."
    fewer = _new(solution, solution.k - 1)
    return f"That is the fewest: it cannot be reached with {fewer} {terms.allowed_sites(solution)}."


def _spare(solution: Solution) -> list[str]:
    used = len(solution.centers)
    if used >= solution.k or not solution.optimal:
        return []
    rest = "--use-all (use_all=True in Python) places the others too, to shorten the mean trip."
    if solution.stats.get("use_all") or not solution.cost:
        rest = "More would shorten no trip."
    reached = f"the optimum is already reached with {_new(solution, used)}"
    return [f"Fewer than the {solution.k:,} allowed suffice: {reached}. {rest}"]
