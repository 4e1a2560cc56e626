"""What must hold of any answer."""

from fractions import Fraction

import pytest
from networks import network
from oracle import Oracle

import opuntia


def check_solution(found, oracle, k, optimum, exact=False):
    assert found.optimal
    assert found.lower_bound == found.cost
    assert len(found.centers) <= k
    if exact:
        assert type(found.cost) is Fraction
        assert all(c.vertex is not None or type(c.offset) is Fraction for c in found.centers)
        assert found.cost == optimum == oracle.cost_of(found.centers)
    else:
        assert type(found.cost) is float
        assert found.cost == pytest.approx(optimum, rel=1e-10, abs=0)
        assert oracle.cost_of(found.centers) <= optimum * (1 + Fraction(1, 10**9))
    assert all(map(oracle.allows, found.centers))


def check_solve(edges, weights, k, sites="anywhere", existing=(), exact=False, method="auto"):
    """Solve, hold the answer against the oracle, and return it; None if the question is rightly refused."""
    oracle = Oracle(edges, weights, sites, existing)
    optimum = oracle.optimum(k)
    if optimum is None:
        with pytest.raises(opuntia.InfeasibleError):
            opuntia.solve(network(edges, weights), k, sites, existing, method, exact)
        return None
    found = opuntia.solve(network(edges, weights), k, sites, existing, method, exact)
    check_solution(found, oracle, k, optimum, exact)
    return found


def check_questions(network, options, oracle, k, **more):
    """solve, cover, curve and evaluate against the oracle."""
    optimum, exact = oracle.optimum(k), more.get("exact", False)
    if optimum is None:
        with pytest.raises(opuntia.InfeasibleError):
            opuntia.solve(network, k, **options, **more)
        return
    found = opuntia.solve(network, k, **options, **more)
    check_solution(found, oracle, k, optimum, exact)
    assert opuntia.evaluate(network, found).cost == pytest.approx(optimum, rel=1e-9, abs=0)
    for each in opuntia.curve(network, [k + 2, k, k + 1], **options, **more):
        check_solution(each, oracle, each.k, oracle.optimum(each.k), exact)
    fewest = opuntia.cover(network, optimum, **options, **more)
    assert fewest.optimal and len(fewest.centers) <= fewest.k
    assert oracle.fewest(optimum * (1 + Fraction(0 if exact else 1, 10**9))) <= fewest.k <= oracle.fewest(optimum)
    assert oracle.cost_of(fewest.centers) <= optimum * (1 + Fraction(1, 10**9))
