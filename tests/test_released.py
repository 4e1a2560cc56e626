"""Programs and pickles of earlier releases name modules that have moved."""

import pickle
import re
import subprocess
import sys

import pytest

import opuntia


@pytest.mark.parametrize(
    "program",
    [
        "from opuntia.cactus import arcs; assert arcs.Arc is opuntia.solvers.cactus.arcs.Arc",
        "from opuntia.cactus.arcs import Arc; assert Arc is opuntia.solvers.cactus.arcs.Arc",
        "import opuntia.cactus.arcs; assert opuntia.cactus.arcs is opuntia.solvers.cactus.arcs",
        "from opuntia.network import Network; assert Network is opuntia.Network",
    ],
)
def test_an_old_path_gives_the_very_module(program):
    subprocess.run([sys.executable, "-c", f"import opuntia; {program}"], check=True)


@pytest.mark.parametrize("sites", ["anywhere", ["a", "c"]])
def test_a_pickle_that_names_the_old_modules_loads(sites):
    network = opuntia.Network.from_edges([("a", "b", 4), ("b", "c", 6)])
    best = opuntia.solve(network, 1, sites)
    old = pickle.dumps((best, best.assignment.loads), protocol=0)
    old = re.sub(rb"opuntia\.model\.(?!question)", b"opuntia.", old)
    again, loads = pickle.loads(old)
    assert (again, loads) == (best, best.assignment.loads)
