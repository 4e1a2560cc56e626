import pytest

import opuntia
from opuntia import InputWarning

LINE = "LINESTRING (500000 0, 500050 10, 500100 0)"


def arcs(network):
    """Each way that can be gone, with its length."""
    ends = [
        (network.ids[u], network.ids[v]) for u, v in zip(network.source.tolist(), network.target.tolist(), strict=True)
    ]
    oneway = [False] * len(ends) if network.oneway is None else network.oneway
    lengths = [round(length, 6) for length in network.length.tolist()]
    return {
        (*way, length)
        for pair, length, one in zip(ends, lengths, oneway, strict=True)
        for way in (pair, pair[::-1])[: 2 - one]
    }


def ways(network):
    return "".join(sorted(u + v for u, v, _ in arcs(network) if "a" in (u, v) and "b" in (u, v)))


@pytest.mark.parametrize(
    ("value", "other", "expected"),
    [
        *((value, "", "ab") for value in ("yes", "TRUE", "1", "1.0", "Y", "FT")),
        *((value, "", "abba") for value in ("no", "False", "0", "", "B", "n")),
        *(("-1", "", "ba"), ("TF", "", "ba"), ("N", "FT", "")),
        *(("F", "B", "ab"), ("T", "B", "ba"), ("F", "yes", "abba"), ("T", "0", "ab")),
    ],
)
def test_marks(save, backend, value, other, expected):
    path = save(f"u,v,length,One Way\na,b,1,{value}\nb,c,1,{other}\n")
    assert ways(opuntia.read(path)) == expected
    assert ways(opuntia.read(path, ignore_direction=True)) == "abba"


def test_f_and_t_alone_go_by_the_kind_of_file(save, layer, refusal):
    with pytest.warns(InputWarning, match="false and true"):
        assert ways(opuntia.read(save("u,v,length,oneway\na,b,1,T\n"))) == "ab"
    with pytest.warns(InputWarning, match="Geofabrik"):
        network = opuntia.read(layer([(LINE, {"from": "a", "to": "b", "oneway": "T"})]))
    assert ways(network) == "ba" and network.geography.points[0].tolist() == [500100, 0]
    assert "both kinds" in refusal(save("u,v,length,oneway\na,b,1,T\nb,c,1,B\nc,d,1,yes\n"))


def test_pgrouting(save):
    rows = "source,target,cost,reverse_cost\na,b,1,1\nb,c,2,-1\nc,d,-1,3\nd,e,4,5\ne,a,-1,-1\n"
    network = opuntia.read(save(rows))
    assert arcs(network) == {("a", "b", 1), ("b", "a", 1), ("b", "c", 2), ("d", "c", 3), ("d", "e", 4), ("e", "d", 5)}
    assert arcs(opuntia.read(save("source,target,length,cost,reverse_cost\na,b,7,-1,2\n"))) == {("b", "a", 7)}


def test_a_client_on_a_street_is_on_both_its_ways(layer, save):
    path = layer(
        [("LINESTRING (500000 0, 500100 0)", {"from": "a", "to": "b", "cost": 4, "reverse_cost": 8, "kph": 60})]
    )
    homes = save("x,y,weight\n500025,1,1\n500100,1,1\n", "homes.csv")
    network = opuntia.read(path, homes, length="cost", length_unit="km", speed="kph")
    assert [opuntia.evaluate(network, [at]).assignment["client 1"][1] for at in ("a", "b", "client 2")] == [1, 6, 6]


@pytest.mark.parametrize(
    ("header", "row", "options", "minutes"),
    [
        ("length_km,kph", "10,60", {"speed": "kph"}, 10),
        ("length (m),limit", "1609.344,30 mph", {"speed": "limit"}, 2),
        ("miles,speed_mph", "10,30", {"speed": "speed_mph"}, 20),
        ("length,x", "5280,", {"speed": "60 mph", "length_unit": "ft"}, 1),
        ("length,x", "500,", {"speed": 30, "length_unit": "m"}, 1),
    ],
)
def test_speeds(save, header, row, options, minutes):
    network = opuntia.read(save(f"source,target,{header}\na,b,{row}\n"), **options)
    assert (network.length[0], network.length_unit) == (pytest.approx(minutes), "min")
    assert "travel time (minutes)" in str(opuntia.solve(network, 1))


@pytest.mark.parametrize(
    ("header", "cell", "options", "message"),
    [
        ("km", "", {"speed": "kph"}, "row 2, column 'kph': the speed is blank"),
        ("km", "0", {"speed": "kph"}, "row 2, column 'kph': the speed is '0'"),
        ("km", "5", {"speed": "pace"}, "no column 'pace'"),
        ("km", "5", {"speed": 0}, "above 0"),
        ("length", "5", {"speed": "kph"}, "--length-unit"),
        ("length_min", "5", {"speed": "kph"}, "in min"),
        ("km", "5", {"length_unit": "m"}, "converts nothing"),
    ],
)
def test_bad_speeds(save, refusal, header, cell, options, message):
    assert message in refusal(save(f"u,v,{header},kph\na,b,1,{cell}\n"), **options)


def test_the_largest_piece_is_one_that_can_be_driven_round(save):
    edges = save("u,v,length,oneway\nx,a,1,yes\na,b,1,yes\nb,c,1,no\nc,a,1,yes\ny,z,1,no\n")
    nodes = save("id,weight\nx,1\na,1\nb,1\nc,1\ny,0\nz,0\n", "nodes.csv")
    with pytest.warns(InputWarning, match="3 vertices of 6 .* 25% of the weight"):
        assert list(opuntia.read(edges, nodes, largest_piece=True).ids) == ["a", "b", "c"]
    assert len(opuntia.read(edges, largest_piece=True, ignore_direction=True).ids) == 4
    shape = opuntia.info(opuntia.read(edges))
    assert (shape.oneway_edges, shape.largest_piece, shape.components) == (3, 3, 2)
