from dataclasses import replace

import browsers
import numpy as np
import pytest

import opuntia
from opuntia.model.geography import Geography


@pytest.fixture(scope="package", params=["chromium", "firefox"])
def tab(request, tmp_path_factory):
    with getattr(browsers, request.param)(tmp_path_factory.mktemp(request.param)) as tab:
        yield tab


@pytest.fixture
def visit(tab, tmp_path):
    """Open the page of a result, or one that is written. No script may fail, and nothing else may be fetched."""

    def visit(result, width=1200):
        path = result if hasattr(result, "as_uri") else opuntia.write(result, tmp_path / "map.html")[0]
        tab.open(path, width, 740)
        return tab

    yield visit
    tab.mouse((1, 1))
    tab.js("localStorage.clear()")
    faults, tab.faults[:] = list(tab.faults), []
    assert faults == []


@pytest.fixture(scope="session")
def town():
    """A grid of 30 avenues by 30 streets, a minute apart, with ten people at each corner."""
    x, y = np.divmod(np.arange(900), 30)
    north, east = np.flatnonzero(y < 29), np.flatnonzero(x < 29)
    streets = [f"Avenue {i}" for i in x[north]] + [f"Street {i}" for i in y[east]]
    network = opuntia.Network.from_arrays([*north, *east], [*north + 1, *east + 30], np.ones(1740), np.full(900, 10))
    geography = Geography(np.column_stack([x, y]) / 1000, lonlat=True, streets=streets)
    return replace(network, geography=geography, length_unit="min").unweighted()
