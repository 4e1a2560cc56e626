import os
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

import opuntia
from opuntia.base import jit
from opuntia.model.geography import Geography

VALLEY = Path(__file__).parents[1] / "examples" / "valley"


@pytest.fixture(scope="session")
def valley():
    return opuntia.read(VALLEY / "edges.csv", nodes=VALLEY / "nodes.csv")


@pytest.fixture(scope="session")
def awkward():
    """A path whose ids some program would take for more than text, each with a center."""
    ids = ["=1+1", "@sum", "-5", "+A1", "'=x", "007", "</script><b>", "$x^$", "<r>a</r>", 'a,"b"', "Žďár", "{=A1}"]
    network = opuntia.Network.from_edges(zip(ids, ids[1:], [2] * len(ids), strict=False))
    xy = np.column_stack([np.arange(len(ids)), np.arange(len(ids)) % 2]).astype(float)
    network = replace(network, geography=Geography(xy, lonlat=True))
    return opuntia.evaluate(network, [*ids, opuntia.Location(None, 0, ids[0], ids[1], 0.5)])


@pytest.fixture(scope="session")
def crowded():
    """a -4- b -6- c -2- d with 30, 30, 20 and 20 people. The center at a has no room for b, and takes c."""
    network = opuntia.Network.from_edges(
        zip("abc", "bcd", [4, 6, 2], strict=True), {"a": 30, "b": 30, "c": 20, "d": 20}
    )
    network = replace(network, geography=Geography(np.array([[0.0, 0], [4, 0], [10, 0], [12, 0]])), length_unit="km")
    rule = {"capacities": (50.0, 80.0), "_assigned": np.array([0, 1, 0, 1], np.int32)}
    return opuntia.Solution(10.0, 0.0, False, tuple(map(opuntia.Location, "ad")), 2, network, (), "evaluate", **rule)


@pytest.fixture
def edges_of():
    def edges_of(network):
        ends = network.ids.take(network.source), network.ids.take(network.target)
        return list(zip(*ends, network.length.tolist(), strict=True))

    return edges_of


@pytest.fixture
def weights_of():
    return lambda network: dict(zip(network.ids, network.weight.tolist(), strict=True))


@pytest.fixture
def tune(monkeypatch):
    """Change some numbers in a module's record of tuning."""

    def tune(module, record="TUNING", **numbers):
        module = import_module(f"opuntia.{module}")
        monkeypatch.setattr(module, record, getattr(module, record)._replace(**numbers))

    return tune


def pytest_collection_modifyitems(items):
    """SEEDS=20 keeps only so many seeds of each test."""
    most = float(os.environ.get("SEEDS", "inf"))
    items[:] = [item for item in items if not hasattr(item, "callspec") or item.callspec.params.get("seed", 0) < most]


def pytest_configure():
    """Test the compiled kernels. tests/base/test_jit.py holds the uncompiled ones against them."""
    jit.patience.seconds = 0
