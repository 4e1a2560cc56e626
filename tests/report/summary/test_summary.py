from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import opuntia
from opuntia import Location, Network
from opuntia.base.shares import Absent
from opuntia.base.wording import number, rounded
from opuntia.model.geography import Geography
from opuntia.report.summary.places import addresses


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


def street(**more):
    """a -4- b -6- c -2- d, in minutes. A side road leads from b to e, and a path on to f."""
    edges = [("a", "b", 4), ("b", "c", 6), ("c", "d", 2), ("b", "e", 1), ("e", "f", 1)]
    network = Network.from_edges(edges, dict(zip("abcdef", [500, 400, 95, 5, 0, 0], strict=True)))
    xy = np.array([[0, 0], [4, 0], [10, 0], [12, 0], [4, 1], [4, 2]]) / 100 + (-51, -30)
    geography = Geography(xy, lonlat=True, streets=["Rua A", "Rua A", "Rua A", "Avenida B", None], **more)
    return replace(network, geography=geography, length_unit="min", _counts="people")


def test_it_names_the_streets_who_sets_the_cost_and_how_soon_most_are_served():
    lines = opuntia.evaluate(street().unweighted(), ["b"]).summary().splitlines()
    assert lines[0] == "Longest trip 8 min with the 1 given center"
    assert "The longest trip is set by the client d (Rua A near Avenida B), with 5 people." in lines
    assert "Of 1,000 people, 50% are within 4 min, 90% within 4 min and 99% within 6 min." in lines
    assert "1 Rua A at Avenida B 4 1,000 8 min -30.00000, -50.96000 b" in [" ".join(line.split()) for line in lines]


def test_a_numbered_point_is_called_a_client_once():
    network = Network.from_edges([("a", "client 4", 2)])
    assert "The longest trip is set by client 4." in opuntia.evaluate(network, ["a"]).summary()


def test_a_place_without_a_name_is_off_the_nearest_street():
    places = [Location("f"), Location(None, 3, "b", "e", 0.5)]
    assert addresses(street(), places) == ["off Avenida B", "Avenida B near Rua A"]


def test_absent_people_are_in_every_total():
    network = replace(street(), _absent=Absent(2, 100.0))
    text = opuntia.evaluate(network, ["b"], share=0.8).summary()
    assert "Of 1,100 people, 50% are within 4 min and 90% within 6 min; less than 99% are served at all." in text
    assert "off the network: 2 clients with 100 people (9.09%)" in text
    assert "Left out besides: 2 clients with 100 people (9.09%)" in text


@pytest.mark.parametrize(("way", "leg", "warned"), [(3, None, True), (0.5, None, False), (3, np.ones(6), False)])
def test_a_long_way_to_the_road_is_told_unless_legs_count_it(way, leg, warned):
    network = replace(street(_off_road=np.array([0, 0, way, 0, 9, 0.0])), leg=leg).unweighted()
    assert ("3 min for c. Give --legs" in opuntia.evaluate(network, ["b"]).summary()) == warned


def test_within_says_how_many_are_reached_of_how_many():
    network = replace(street(), _absent=Absent(2, 100.0))
    found = opuntia.Solution(4.0, 0.0, False, (Location("b"),), 1, network, within=5.0, served_bound=995.0)
    assert found.summary().startswith("900 of 1,100 people (81.8%) within 5 min with 1 center: best found")
    assert "the upper bound 995" in found.summary() and "at most 9.55% short" in found.summary()


def test_capacities_show_each_load_and_who_does_not_go_to_the_nearest(crowded):
    text = " ".join(crowded.summary().split())
    assert "room for 130 and take a weight of 100, with 50 (50%) not at the nearest." in text
    assert "Capacity Used" in text and "at a 2 50 50 100% 10 km" in text and "at d 2 50 80 62.5% 8 km" in text
