from fractions import Fraction

import pytest

import opuntia
from opuntia import InputError, Location, Network


@pytest.fixture
def network(save):
    nodes = save("id,name,weight,lon,lat\n007,Ash,1,8,50\n=1+1,Bay,2,8,51\n0,Cove,5,9,51\n", "nodes.csv")
    return opuntia.read(save("u,v,length\n007,=1+1,4\n=1+1,0,90\n"), nodes)


def test_ids_and_places_inside_edges(save, network, backend):
    path = save("Depots\n\nID;edge;source;target;offset\n0;;;;\n;1;'=1+1;0;2,5\n007;;;;\n", "sites.csv")
    assert opuntia.read_locations(path, network) == [
        Location("0"),
        Location(None, 1, "=1+1", "0", 2.5),
        Location("007"),
    ]


def test_text_finds_ids_of_other_types(save):
    network = Network.from_arrays([0], [1], [2])
    assert opuntia.read_locations(save("id\n1\n0\n"), network) == [Location(1), Location(0)]
    assert opuntia.read_locations(save("id\n"), network) == []


def test_a_point_is_where_its_coordinates_say_whatever_its_id(save, network):
    assert opuntia.read_locations(save("id,lon,lat\n0,9.00001,51\n007,,\n", "s.csv"), network) == [
        Location("0"),
        Location("007"),
    ]
    with pytest.warns(opuntia.InputWarning) as caught:
        found = opuntia.read_locations(save("id,lon,lat\n007,8,50\n0,8,51\nnew,9,51\n", "s.csv"), network)
    assert found == [Location("007"), Location("=1+1"), Location("0")]
    assert "row 3: the coordinates are not those of the vertex '0'" in str(caught[0].message)
    with pytest.warns(opuntia.InputWarning, match="snapping distance is 0 m"):
        assert opuntia.read_locations(save("lon,lat\n8,50\n", "s.csv"), network) == [Location("007")]


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json", "geojson", "gpkg"])
@pytest.mark.parametrize("offset", [2.5, Fraction(1, 3)])
def test_written_centers_are_read_back(tmp_path, network, suffix, offset):
    centers = [Location("=1+1"), Location(None, 1, "=1+1", "0", offset)]
    opuntia.write(opuntia.evaluate(network, centers, exact=offset != 2.5), path := tmp_path / f"centers.{suffix}")
    assert set(opuntia.read_locations(path, network)) == set(centers)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("id\n0\n\n7\n", "s.csv, row 4, column 'id': '7' is not a vertex of the network. Did you mean '007'?"),
        ("id\nCove\n", "the name of the vertex '0'"),
        ("007\n0\n", "a first row that says id"),
        ("id,note\n,x\n", "row 2, column 'id': the id is blank"),
        ("edge,offset\n2,1\n", "there is no edge '2'"),
        ("edge,offset\n0,5\n", "past the end"),
        ("edge,offset,source\n0,1,0\n", "another network"),
        ("lon,lat\n8,\n", "row 2: the coordinates are missing"),
    ],
)
def test_refusals(save, network, content, expected):
    with pytest.raises(InputError) as caught:
        opuntia.read_locations(save(content, "s.csv"), network)
    assert expected in str(caught.value)


def test_points_need_a_network_with_coordinates(save):
    with pytest.raises(InputError, match="no coordinates to snap"):
        opuntia.read_locations(save("x,y\n1,2\n"), Network.from_arrays([0], [1], [2]))
