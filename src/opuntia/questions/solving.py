"""Pick the ground and the rule, and turn outcomes into solutions."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from importlib import import_module
from typing import TYPE_CHECKING

from opuntia.base.numbers import Number
from opuntia.base.outcome import Outcome, Stats
from opuntia.errors import InputError, InputWarning, OpuntiaError
from opuntia.model.locating import spots_of
from opuntia.model.matrix import Matrix
from opuntia.model.network import Network
from opuntia.model.solution import Solution
from opuntia.questions.drivers.driver import Driver
from opuntia.questions.gate import Spoilt, checked
from opuntia.questions.posing.matrix_setting import MatrixSetting
from opuntia.questions.posing.network_setting import NetworkSetting
from opuntia.questions.posing.options import Options

if TYPE_CHECKING:
    from opuntia.questions.drivers.mixed import Mixed

_REGION = 100_000  # vertices, from which only the solver for sums keeps its work to the clients


def posed(network: Network | Matrix, options: Options) -> Driver:
    """It starts the clock. A rule is loaded only when it is asked for."""
    watch, network = options.watch(), as_travelled(network, options)
    setting = MatrixSetting(network, options) if isinstance(network, Matrix) else NetworkSetting(network, options)
    folder, name = next(
        rule
        for is_asked, *rule in (
            (options.capacity is not None, "capacitated", "CapacityDriver"),
            (options.within is not None, "coverage", "WithinDriver"),
            (options.leaves_out, "coverage", "ShareDriver"),
            (True, "worst", "EveryoneDriver"),
        )
        if is_asked
    )
    return getattr(import_module(f"opuntia.questions.drivers.{folder}"), name)(setting, watch)


def checked_network(network: Network | Matrix) -> Network | Matrix:
    if not isinstance(network, Network | Matrix):
        raise InputError(
            f"Expected a Network, not {type(network).__name__}. Make one with opuntia.read or Network.from_edges, "
            "or give a Matrix."
        )
    return network


def as_travelled(network: Network | Matrix, options: Options) -> Network | Matrix:
    """A matrix is turned only if a way of travel was named."""
    if isinstance(network := checked_network(network), Matrix):
        return network if options.travel is None else network._for_travel(options.travel)
    if options.travel == "to-center" and network.oneway is None and network._turns is None:
        warnings.warn(
            "--travel (travel= in Python) has no effect here: no edge is one-way, so trips are the same both ways.",
            InputWarning,
            stacklevel=6,
        )
    return network


def named_travel(network: Network | Matrix, options: Options) -> Stats:
    return {"travel": options.travel} if isinstance(network, Matrix) and options.travel else {}


def best_for_each(driver: Driver, ks: Sequence[int]) -> Iterator[Solution]:
    """A solution for each of `ks`, in any order and perhaps a better one later, until Ctrl-C."""
    most = driver.most_centers
    driver.prepare_polish(len(ks))
    for alike, outcome in driver.best_for_each(sorted({min(k, most) for k in ks})):
        solution = None
        for k in [k for k in alike if k < most] + sorted({k for k in ks if k >= most} if most in alike else ()):
            if solution is None or (driver.options.use_all and not driver.watch.expired):
                solution = _answer(driver, min(k, most), outcome)
            yield replace(solution, k=k)


def fewest_for(driver: Driver, target: Number) -> Solution:
    driver.prepare_polish(1)
    best = _answer(driver, *driver.fewest_for(target), target)
    stats = {"fewest_bound": best.k, **best.stats}
    return replace(best, question="cover", optimal=stats["fewest_bound"] == best.k, stats=stats)


def _answer(driver: Driver, k: int, outcome: Outcome, target: Number | None = None) -> Solution:
    """The polished placement if it passes the gate, and else, or after Ctrl-C, the one that was found."""
    try:
        return _through_gate(driver, k, driver.polished(outcome, k) if driver.polishes else outcome, target)
    except (Spoilt, KeyboardInterrupt) as stop:
        driver.watch.stopped_by(stop)
    try:
        return _through_gate(driver, k, outcome, target)
    except Spoilt as fault:
        raise _own_fault(fault) from None


def _own_fault(fault: Spoilt) -> OpuntiaError:
    return OpuntiaError(
        f"Opuntia found a placement that fails its own check: {fault}. This is a fault in Opuntia and not in your "
        "input, and so no answer is given. Please report it, with the input and the question."
    )


def is_mixed(network: Network | Matrix, options: Options) -> bool:
    """Whether it takes the solver for sums. The others each answer one goal, with at most capacities."""
    if options.goal == "mean" or options.limits not in ((), ("capacity",)):
        return True
    is_large = len(checked_network(network).weight) > _REGION
    return (
        (options.aim != "worst" or is_large)
        if options.limits
        else options.leaves_out and is_large and options.kind_of_sites != "anywhere"
    )


def mixed(network: Network | Matrix, options: Options, is_turned: bool = False) -> Mixed:
    """It starts the clock."""
    from opuntia.questions.drivers.mixed import Mixed

    watch, network = options.watch(), network if is_turned else as_travelled(network, options)
    built = spots_of(network, () if options.existing is None else options.existing, "existing center")
    listed = None if isinstance(options.sites, str) else spots_of(network, options.sites, "site")
    return Mixed(network, built, listed, options, watch)


def passed(driver: Mixed, solution: Solution) -> Solution:
    """Through the gate."""
    solution = replace(solution, stats={**solution.stats, **named_travel(solution.network, driver.options)})
    try:
        return checked(solution)
    except KeyboardInterrupt as stop:
        driver.watch.stopped_by(stop)
        return checked(solution)
    except Spoilt as fault:
        raise _own_fault(fault) from None


def _through_gate(driver: Driver, k: int, outcome: Outcome, target: Number | None) -> Solution:
    setting, options, is_exact = driver.setting, driver.options, outcome.stats.get("arithmetic") == "exact"
    number, lower_bound = Fraction if options.exact and is_exact else float, outcome.lower_bound(is_exact)
    stats = {"arithmetic": "float", **outcome.stats, "feasibility_tests": driver.watch.tests}
    solution = Solution(
        cost=number(outcome.cost),
        lower_bound=number(lower_bound),
        optimal=bool(number(outcome.cost) == number(lower_bound)),
        centers=driver.centers(outcome, number is Fraction),
        k=k,
        network=setting.network,
        existing=setting.existing,
        sites=options.kind_of_sites,
        target=target,
        stats={**stats, **named_travel(setting.network, options), **({"use_all": True} if options.use_all else {})},
        travel=options.direction,
        _assigned=outcome.assigned,
        _sites=setting.listed,
    )
    return checked(
        driver.completed(solution, outcome), None if options.counts_people else setting.likely_trips(outcome)
    )
