import math

import numpy as np
import pytest

import opuntia
from opuntia import InputWarning

pytestmark = pytest.mark.usefixtures("backend")


@pytest.fixture
def files(save):
    return lambda nodes, edges="u,v,length\na,b,1\nb,c,2\n": (save(edges), save(nodes, "nodes.csv"))


def test_weights_names_and_coordinates(files):
    network = opuntia.read(*files("Node;Name;Population;Lat;Lon\nc;;3;50;8\na;Ash;1,5;51,5;7\nb;Bay;0;;\n"))
    assert list(network.ids) == ["a", "b", "c"]
    assert network.weight.tolist() == [1.5, 0, 3]
    assert list(network.names) == ["Ash", "Bay", None]
    np.testing.assert_array_equal(network.geography.xy, [[7, 51.5], [np.nan, np.nan], [8, 50]])
    assert (network.geography.lonlat, network.geography.crs) == (True, "EPSG:4326")


def test_missing_and_lone_vertices_are_reported(files, weights_of):
    with pytest.warns(InputWarning) as caught:
        network = opuntia.read(*files("id,demand\nz,5\nb,2\na,1\n"))
    assert list(weights_of(network).items()) == [("a", 1), ("b", 2), ("c", 0), ("z", 5)]
    assert [str(warning.message).split(": ")[-1] for warning in caught] == ["'c'.", "'z'."]


def test_a_single_vertex(files, weights_of):
    with pytest.warns(InputWarning, match="lone"):
        assert weights_of(opuntia.read(*files("id,weight\na,2\n", "u,v,length\n"))) == {"a": 2}


def test_a_row_of_totals_is_no_client(files, weights_of):
    with pytest.warns(InputWarning, match="totals"):
        assert weights_of(opuntia.read(*files("id,weight\na,1\nb,2\nc,3\nTotal,6\n"))) == {"a": 1, "b": 2, "c": 3}
    assert opuntia.read(*files("id,weight\na,1\nTotal,6\n", "u,v,length\na,Total,1\n")).weight.tolist() == [1, 6]


def test_a_table_of_coordinates_alone(files):
    paths = files("id,x,y,homes\na,0,0,4\nb,1,1,0\nc,2,2,6\n")
    with pytest.warns(InputWarning, match="no weight column.*'homes'"):
        assert opuntia.read(*paths).weight.tolist() == [1, 1, 1]
    assert opuntia.read(*paths, weight="homes").weight.tolist() == [4, 0, 6]
    assert opuntia.read(*paths, weight="homes", unweighted=True).weight.tolist() == [1, 0, 1]


@pytest.mark.parametrize(
    ("nodes", "expected"),
    [
        ("id,weight\na,1\nb,2\n\na,3\n", "nodes.csv, row 5, column 'id': the id 'a' is repeated from row 2"),
        ("id,weight\na,1\nz,2\nz,3\n", "row 4, column 'id': the id 'z' is repeated from row 3"),
        ("id,weight\na,\nb,\n", "row 2, column 'weight': the weight is blank"),
        ("id,weight\na,-1\n", "row 2, column 'weight': the weight is negative"),
        ("id,weight\n,1\n", "row 2, column 'id': the id is blank"),
        ("id,homes\na,1\n", "--weight COLUMN"),
        ("key,weight\n7,1\n", "--id COLUMN"),
        ("id,demand,population\na,1,2\n", "could each be the weight"),
        ("id,weight\nA,1\nB,1\n", "has 'a' where this has 'A'"),
        ("id,name,weight\n1,a,1\n2,b,1\n", "but those in 'name'"),
    ],
)
def test_refusals(files, refusal, nodes, expected):
    assert expected in refusal(*files(nodes))


def test_a_bad_coordinate_is_left_off_the_map(files):
    with pytest.warns(InputWarning, match="row 3, column 'x'"):
        network = opuntia.read(*files("id,weight,x,y\na,1,0,0\nb,1,east,1\nc,1,NULL,NULL\n"))
    assert np.isnan(network.geography.xy).tolist() == [[False] * 2, [True] * 2, [True] * 2]


def test_lengths_from_coordinates_only_on_request(files, refusal):
    paths = files("id,weight,x,y\na,1,0,0\nb,1,300,400\n", "u,v\na,b\n")
    assert "--length-from coordinates" in refusal(*paths)
    network = opuntia.read(*paths, length_from="coordinates")
    assert network.length.tolist() == [500]
    assert "straight-line" in network.notes[0]


def test_degrees_give_great_circles(files):
    paths = files("id,weight,x,y\na,1,10,0\nb,1,10,90\n", "u,v\na,b\n")
    network = opuntia.read(*paths, length_from="coordinates", crs="epsg:4326")
    assert (network.length[0], network.length_unit) == (pytest.approx(6371.0088 * math.pi / 2), "km")
    with pytest.warns(InputWarning, match="If they are degrees"):
        opuntia.read(*paths, length_from="coordinates")
