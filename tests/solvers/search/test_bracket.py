"""A bound that a plan beats is no proof, and a bound can always rise to the next cost that exists."""

import networks
import numpy as np
import pytest

import opuntia
from opuntia.solvers.maxcover.rule import Share
from opuntia.solvers.pcenter.rule import Everyone
from opuntia.solvers.search.goals import Proof


@pytest.mark.parametrize(
    ("rule", "ask", "is_unproved"),
    [
        (Everyone, lambda town: opuntia.solve(town, 3), lambda found: found.lower_bound == 0),
        (Everyone, lambda town: opuntia.cover(town, 250), lambda found: found.stats["fewest_bound"] == 0),
        (Share, lambda town: opuntia.solve(town, 2, within=150), lambda found: found.served_bound == 36),
    ],
)
@pytest.mark.parametrize("is_first", [True, False])
def test_a_crossed_bound_proves_nothing(rule, ask, is_unproved, is_first, monkeypatch):
    def start(self, bracket, honest=rule.start):
        false = Proof(bracket.goal.test(10**6))
        bracket.accept(false if is_first else None)
        honest(self, bracket)
        bracket.accept(false)

    monkeypatch.setattr(rule, "start", start)
    with pytest.warns(RuntimeWarning, match="fault in Opuntia"):
        found = ask(networks.streets(6))
    assert not found.optimal and is_unproved(found)


@pytest.mark.parametrize("share", [None, 0.99])
@pytest.mark.parametrize("near", [0, 1])
def test_with_two_lengths_of_trips_one_hard_proof_is_enough(near, share, monkeypatch):
    points, rule, efforts = np.random.default_rng(1).random((150, 2)), Share if share else Everyone, []
    matrix = opuntia.Matrix(near + (np.linalg.norm(points[:, None] - points, axis=2) > 0.2))
    k, decide = opuntia.cover(matrix, near + 0.5, share=share).k - 1, rule.decide

    def hard(self, test, bracket, effort):
        efforts.append(effort)
        assert len(efforts) < 12
        return effort > 0 and decide(self, test, bracket, effort)

    monkeypatch.setattr(rule, "refute", lambda *_: False)
    monkeypatch.setattr(rule, "decide", hard)
    found = opuntia.solve(matrix, k, share=share)
    assert found.optimal and found.cost == near + 1
