from dataclasses import replace
from fractions import Fraction

import pytest

import opuntia
from opuntia import Network
from opuntia.base.wording import number, rounded


@pytest.mark.parametrize(
    ("value", "full", "short"),
    [
        (13.0, "13", "13"),
        (0.1 + 0.2, "0.3", "0.3"),
        (123456789.25, "123456789.25", "123456789"),
        (2.5e-6, "0.0000025", "0.0000025"),
        (1e40, "1e+40", "1e+40"),
        (Fraction(1, 3), "1/3", "0.333333"),
    ],
)
def test_numbers(value, full, short):
    assert (number(value), rounded(value)) == (full, short)


def test_printing_a_solution_gives_its_summary(valley):
    solution = opuntia.solve(valley, 2, sites="vertices")
    assert str(solution) == solution.summary()
    assert all(f"at {center.vertex}" in str(solution) for center in solution.centers)


def test_a_notebook_gets_a_table_in_which_ids_are_text(awkward):
    html = awkward._repr_html_()
    assert "<table>" in html and "at &lt;/script&gt;&lt;b&gt;" in html and "<b>" not in html


def test_names_units_and_parallel_edges_are_told():
    network = replace(Network.from_edges([(1, 2, 9), (1, 2, 4)]), names=["Mill", None], length_unit="km")
    assert "on edge 1 between 1 (Mill) and 2, 2 km from 1 (Mill)" in opuntia.solve(network, 1).summary()


def test_all_lists_every_center():
    solution = opuntia.solve(Network.from_arrays([], [], [], [1] * 80), 80)
    assert "30 more centers; summary(all=True)" in solution.summary()
    assert "at 79" in solution.summary(all=True)
