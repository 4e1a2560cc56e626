"""Streets that are drawn twice."""

import json

import pytest

import opuntia

THERE, BACK = "LINESTRING (0 0, 300 400, 600 0)", "LINESTRING (600 0, 300 400, 0 0)"
HOMES = "id,x,y,pop\np,240,320,1\nq,360,320,1\n"  # 400 and 600 along it


def trips(network):
    return [opuntia.evaluate(network, [start]).assignment[end][1] for start, end in ("pq", "qp")]


@pytest.mark.parametrize(
    ("second", "one", "other", "due"),
    [
        (BACK, {}, {}, [200, 200]),
        (THERE, {}, {}, [200, 200]),
        (BACK, {"oneway": "yes"}, {"oneway": "yes"}, [200, 200]),
        (THERE, {"oneway": "yes"}, {"oneway": "-1"}, [200, 200]),
        (BACK, {"oneway": "yes", "cost": 10}, {"oneway": "yes", "cost": 30}, [2, 6]),
        (BACK, {"cost": 30}, {"cost": 10}, [2, 2]),
    ],
)
def test_they_are_one_street(layer, save, second, one, other, due):
    lines, length = layer([(THERE, one), (second, other)]), "cost" if "cost" in one else None
    assert trips(opuntia.read(lines, save(HOMES), length=length)) == pytest.approx(due)
    assert len(opuntia.read(lines, length=length).length) == len(set(due))


def test_other_lines_between_the_same_ends_stay(layer):
    mirrored = "LINESTRING (0 0, 300 -400, 600 0)"
    assert len(opuntia.read(layer([(line, {}) for line in (THERE, mirrored, BACK, mirrored)])).length) == 2


def test_a_ring_that_is_drawn_each_way(layer, save):
    rings = ["LINESTRING (0 0, 300 400, 600 0, 0 0)", "LINESTRING (0 0, 600 0, 300 400, 0 0)"]
    assert trips(opuntia.read(layer([(ring, {"oneway": 1}) for ring in rings]), save(HOMES))) == pytest.approx(
        [200] * 2
    )


GRAPH = """graph [ directed 1 node [ id 1 x 0 y 0 ] node [ id 2 x 600 y 0 ]
edge [ source 1 target 2 length 600 ] edge [ source 2 target 1 length 1200 ] ]"""


def test_in_a_graph_once_clients_are_put_on_them(save):
    graph, homes = save(GRAPH, "roads.gml"), save("id,x,y,pop\np,240,1,1\nq,360,1,1\n")
    network = opuntia.read(graph, homes)
    assert trips(network) == pytest.approx([120, 240])
    # What the third release saved, when both clients were on the first arc.
    saved = {
        "format": 1,
        "crs": None,
        "travel": "from-center",
        "network": {"fingerprint": "a524c21f4d218da532355e9098816ec3"},
    }
    saved["centers"] = [{"edge": 2, "source": "p", "target": "q", "offset": 30.0}]
    with pytest.warns(opuntia.InputWarning, match="read otherwise"):
        (center,) = opuntia.load(save(json.dumps(saved), "plan.json"), network).centers
    assert (center.source, center.target, center.offset) == ("p", "q", pytest.approx(30))
