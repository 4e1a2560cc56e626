"""One-way edges and matrices, against the oracle."""

import math
import re

import networks
import pytest
from checks import check_questions

import opuntia
from opuntia import InfeasibleError, InputError, Location, Matrix, Network


@pytest.mark.parametrize("kind", ["oneway", "matrix"])
@pytest.mark.parametrize("seed", range(250))
def test_every_question(kind, seed):
    network, options, oracle, rng = networks.question(kind, seed)
    check_questions(network, options, oracle, rng.randint(0 if options["existing"] else 1, 4))


@pytest.mark.parametrize("kind", ["oneway", "matrix"])
@pytest.mark.parametrize("seed", range(80))
def test_the_assignment(kind, seed):
    network, options, oracle, rng = networks.question(kind, seed)
    centers = networks.places(rng, oracle.edges if seed % 2 else [], len(oracle.d[0]), 4)
    asked = {"travel": options.get("travel"), "existing": options["existing"], "exact": True}
    if oracle.cost_of(centers) == math.inf:
        with pytest.raises(InfeasibleError, match="No center can serve"):
            opuntia.evaluate(network, centers, **asked)
        return
    assignment = opuntia.evaluate(network, centers, **asked).assignment
    assert {v: assignment[v][1] for v in oracle.clients} == oracle.trips(centers)
    assert (assignment.mean, assignment.longest) == (
        oracle.mean_of(centers),
        max(oracle.trips(centers).values(), default=0),
    )


@pytest.mark.parametrize("kind", ["oneway", "matrix"])
@pytest.mark.parametrize("seed", range(80))
def test_with_no_time_the_bounds_are_true_and_a_named_k_works(kind, seed):
    network, options, oracle, _ = networks.question(kind, seed)
    try:
        found = opuntia.solve(network, 2, **options, time_limit=0)
    except InfeasibleError as error:
        assert oracle.optimum(2) is None
        if named := re.search(r"smallest k that works is (\d+)", str(error)):
            assert oracle.optimum(int(named[1])) is not None and oracle.optimum(int(named[1]) - 1) is None
    else:
        assert found.lower_bound <= oracle.optimum(2) * (1 + 1e-9)
        assert found.cost == pytest.approx(oracle.cost_of(found.centers), rel=1e-9)


RING = Network.from_edges([("a", "b", 1), ("b", "c", 2), ("c", "a", 4)], oneway=True)


def test_travel_decides_the_direction():
    assert opuntia.solve(RING, 1).centers == (Location("a"),)
    assert opuntia.solve(RING, 1, travel="to-center").centers == (Location("c"),)


def test_a_client_that_is_cut_off_is_named_with_the_remedies():
    network = Network.from_edges([("a", "b", 1), ("b", "c", 1), ("x", "c", 1)], oneway=[False, False, True])
    assert opuntia.solve(network, 1).centers == (Location("x"),)
    with pytest.raises(InfeasibleError, match=r"client 'x'.*--largest-piece.*--ignore-direction"):
        opuntia.solve(network, 1, sites=["a"])
    forked = Network.from_edges([("a", "b", 1), ("a", "c", 1), ("x", "c", 9)], oneway=True)
    with pytest.raises(InfeasibleError, match=r"'x' is cut off.*smallest k that works is 2.*--largest-piece"):
        opuntia.solve(forked, 1)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: opuntia.solve(RING, 1, exact=True), "edge 0 .* is one-way"),
        (lambda: opuntia.solve(RING, 1, method="parametric"), "is one-way"),
        (lambda: opuntia.tree_representation(RING), "one-way"),
        (lambda: opuntia.solve(RING, 1, travel="out"), "from-center"),
        (lambda: opuntia.solve(RING, 1, gap=-1), "gap is -1"),
        (lambda: opuntia.solve(RING, 1, threads=0), "threads is 0"),
        (lambda: opuntia.solve(RING, 1, polish="no"), "True or False"),
        (lambda: Network.from_arrays([0], [1], [1], oneway=[True, False]), "2 entries for 1 edges"),
        (lambda: Network.from_arrays([0], [1], [1], oneway=[-1]), "swap its ends"),
        (lambda: Network.from_edges([(0, 1, 1)], oneway="no"), "oneway is 'no'"),
        (lambda: opuntia.solve(Matrix([[1]]), 1, exact=True), "floating point"),
        (lambda: opuntia.solve(Matrix([[1]]), 1, sites=[1]), "no such site"),
        (lambda: opuntia.evaluate(Matrix([[1]]), [Location(edge=0, offset=0)]), "a matrix has none"),
    ],
)
def test_refusals(ask, message):
    with pytest.raises(InputError, match=message):
        ask()


def test_one_way_loops_alone_leave_a_cactus_whose_components_each_need_a_center():
    network = opuntia.Network.from_arrays([0, 1], [1, 1], [4, 7], [1, 1, 1], oneway=[False, True])
    with pytest.raises(opuntia.InfeasibleError, match="smallest k that works is 2"):
        opuntia.solve(network, 1)
    assert opuntia.solve(network, 2).cost == 2
