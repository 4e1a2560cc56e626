"""Snapping, legs, ferries and speeds on extracts; and what layers and graphs of streets obey."""

import itertools

import networkx as nx
import numpy as np
import pytest

import opuntia
from opuntia import InputWarning
from opuntia.io.maps import crowds
from opuntia.io.maps.snapping import nearest_places
from opuntia.io.options import Reading

# A street from 1 to 2, and a way 70 m north of it that is reached round the far end.
LOOP = {1: (0, 0), 2: (1000, 0), 3: (1000, 70), 4: (0, 70)}


def trip(network, start, end):
    return opuntia.evaluate(network, [start]).assignment[end][1]


@pytest.mark.parametrize(
    ("tags", "is_entered", "is_buildable"),
    [
        ("highway=motorway oneway=no", False, False),
        ("highway=motorway_link", False, False),
        ("tunnel=yes", False, False),
        ("route=ferry", False, False),
        ("bridge=viaduct", False, False),
        ("bridge=boardwalk", True, False),
        ("highway=trunk bridge=no", True, True),
    ],
)
def test_where_one_can_enter_and_build(town, homes, tags, is_entered, is_buildable):
    network = opuntia.read(town(LOOP, [([1, 2, 3], "name=Quay"), ([3, 4], tags)]), homes((300, 40)))
    assert trip(network, "1", "h0") == pytest.approx(1770 if is_entered else 300, abs=0.1)
    due = [name == "Quay" or is_buildable for name in network.geography.streets]
    assert network.buildable is None if is_buildable else network.buildable.tolist() == due
    with pytest.warns(InputWarning, match="snapped|were followed"):
        (site,) = opuntia.read_locations(homes((600, 40), name="sites.csv"), network)
    assert (network.geography.streets[site.edge] is None) == is_entered


@pytest.mark.parametrize(
    ("tags", "speed", "due"),
    [("duration=00:20", None, 5000), ("duration=00:20", 60, 22), ("duration=0:10:30", "maxspeed", 14.5), ("", 60, 20)],
)
def test_a_ferry_keeps_its_timetable(town, homes, tags, speed, due):
    nodes = {1: (0, 0), 2: (1000, 0), 3: (2000, 0), 4: (4000, 0), 5: (5000, 0), 6: (2000, 100)}
    ways = [([1, 2], ""), ([2, 3, 4], f"route=ferry {tags}"), ([4, 5], ""), ([3, 6], "")]
    network = opuntia.read(town(nodes, ways), homes((5000, 0)), speed=speed)
    assert trip(network, "1", "h0") == pytest.approx(due, abs=0.01)


def test_a_street_is_open_up_to_its_barrier(town, homes):
    path = town(LOOP | {5: (100, 0, "barrier=bollard")}, [([1, 5, 2], ""), ([2, 3, 4, 1], "")])
    for mode, beyond in (("drive", 1980), ("walk", 160)):
        network = opuntia.read(path, homes((70, -5), (160, -5)), mode=mode)
        assert [trip(network, "1", home) for home in ("h0", "h1")] == pytest.approx([70, beyond], abs=0.1)


def test_typical_minutes_count_signals(town):
    path = town(LOOP | {5: (100, 0, "highway=traffic_signals")}, [([1, 5, 2], "maxspeed=50")])
    assert opuntia.read(path, speed="typical").length.tolist() == pytest.approx([1.5 + 2 / 60], abs=1e-4)


@pytest.mark.parametrize("parts", list(itertools.permutations(range(3))))
def test_the_order_of_an_extract_does_not_matter(town, parts):
    nodes = {node << 30: xy for node, xy in LOOP.items()}
    a, b, c, d = nodes
    ways, rules = [([a, b], ""), ([b, c], ""), ([b, d], "")], [("restriction=no_left_turn", [1], b, [2])]
    network = opuntia.read(town(nodes, ways, rules, order=lambda *all: [all[part][::-1] for part in parts]))
    assert trip(network, str(a), str(c)) == pytest.approx(1070 + 2 * np.hypot(1000, 70), abs=0.1)


def test_coordinates_on_the_ways_and_missing_nodes(town, save):
    text = '<osm version="0.6"><way id="1"><nd ref="1" lat="0" lon="0"/><nd ref="2" lat="0" lon="0.001"/>'
    path = save(f'{text}<tag k="highway" v="road"/></way></osm>', "geom.osm")
    for area in (None, "-1,-1,1,1"):
        assert opuntia.read(path, area=area).length.tolist() == pytest.approx([111.32], abs=0.01)
    with pytest.warns(InputWarning, match="more than a border explains"):
        opuntia.read(town(LOOP, [([1, 2, 7, 8, 9], "")]))


def test_legs(town, homes):
    files = town(LOOP, [([1, 2], "")]), homes((300, -250))
    assert opuntia.read(*files).geography._off_road.tolist() == pytest.approx([0, 0, 250], abs=0.1)
    assert trip(opuntia.read(*files, legs=True), "1", "h0") == pytest.approx(550, abs=0.1)
    assert trip(opuntia.read(*files, legs=True, speed=18), "1", "h0") == pytest.approx(1 + 3, abs=0.01)
    assert trip(opuntia.read(*files, legs=True, speed=18, leg_speed=15), "1", "h0") == pytest.approx(2, abs=0.01)
    with pytest.raises(opuntia.InputError, match="Hops are no distance"):
        opuntia.read(*files, legs=True, length_from="hops")


def test_those_left_out_stay_in_the_total(town, homes, save):
    with pytest.warns(InputWarning, match="not served"):
        network = opuntia.read(town(LOOP, [([1, 2], "")]), homes((0, 5, 3), (0, 900, 7)), max_snap=100)
    assert network._absent == (1, 7)
    files = save("u,v,length\na,b,1\nb,c,1\nd,e,1\n"), save("id,weight\na,1\nb,1\nc,1\nd,0\ne,9\n", "nodes.csv")
    with pytest.warns(InputWarning, match="75% of the weight"):
        assert opuntia.read(*files, largest_piece=True)._absent == (1, 9)


@pytest.mark.parametrize("legs", [False, True])
def test_very_many_points_snap_nearly_as_few_do(town, monkeypatch, legs):
    network, rng = opuntia.read(town(LOOP, [([1, 2, 3, 4], "")])), np.random.default_rng(0)
    drawn, reading = (network.geography, network.source, network.target), Reading(legs=legs)
    xy, weights = rng.uniform([0, -0.003], [0.009, 0], (5000, 2)), rng.uniform(0, 9, 5000)
    monkeypatch.setattr(crowds, "MOST_EXACT", 100)
    (spots, spot, gaps), exact = crowds.nearest_spots(*drawn, xy, reading), nearest_places(*drawn, xy)
    assert np.abs(spots.share[spot] - exact.share).max() * network.length[0] < 25
    assert (exact.gap - 0.01 <= gaps).all() and (gaps < exact.gap + 13).all()
    rows, merged, longest = crowds.merged(spots, spot, np.arange(5000), weights, gaps, drawn[0], reading)
    assert merged.sum() == pytest.approx(weights.sum()) and len(rows) < (500 if legs else 45)
    assert (longest >= gaps[rows]).all() and (not legs or (longest < 1.1 * gaps[rows] + 25).all())


def line(*points, **columns):
    return f"LINESTRING ({', '.join(points)})", columns


@pytest.mark.parametrize(
    ("column", "road", "short", "trips"),
    [
        ("highway", "residential", "footway", (300, 300, 100)),
        ("fclass", "residential", "track_grade2", (300, 100, 100)),
        ("highway", "residential", None, (300, 300, 300)),
        ("highway", "residential", "motorway", (300, 300, 300)),
        ("other_tags", '"highway"=>"road"', '"highway"=>"road","oneway"=>"yes"', (300, 300, 100)),
    ],
)
def test_layers_obey_a_mode(layer, column, road, short, trips):
    path = layer([line("0 0", "0 100", "100 100", "100 0", **{column: road}), line("100 0", "0 0", **{column: short})])
    found = [trip(opuntia.read(path, mode=mode), "0", "1") for mode in ("drive", "bike", "walk")]
    assert found == pytest.approx(trips, rel=0.005)
    with pytest.warns(InputWarning, match="--mode drive"):
        assert trip(opuntia.read(path), "0", "1") == pytest.approx(100, rel=0.005)


RAMP = ("200 0", "200 100", "100 100")


@pytest.mark.parametrize(
    ("lines", "due"),
    [
        ([line("0 0 0", "100 0 0", "200 0 0"), line("100 100 0", "100 0 7", "100 -50 0")], 550),
        ([line("0 0 0", "100 0 0", "200 0 0"), line("100 100 0", "100 0 0.03", "100 -50 0")], 150),
        ([line("0 0", "100 0", "200 0", bridge="no"), line("100 100", "100 0", "100 -50", bridge="yes")], 550),
        ([line("0 0", "100 0", "200 0", tunnel="yes"), line("100 100", "100 0", "100 -50", tunnel=None)], 550),
        ([line("0 0", "100 0", "200 0", bridge="no"), line("100 100", "100 0", bridge="yes")], 100),
        ([line("0 0", "100 0", "200 0", f_zlev=0, t_zlev=0), line("100 100", "100 0", f_zlev=0, t_zlev=1)], 500),
    ],
)
def test_lines_meet_only_on_one_level(layer, lines, due):
    has_heights = lines[0][0].count(" ") > 6
    network = opuntia.read(layer([*lines, line(*(point + " 0" * has_heights for point in RAMP), **lines[0][1])]))
    assert trip(network, "0", "3") == pytest.approx(due, rel=0.005)


def test_ends_on_different_levels_are_not_offered_a_join(layer):
    path = layer([line("0 0", "100 0", F_ELEV=0, T_ELEV=0), line("100 0", "100 90", F_ELEV=1, T_ELEV=0)])
    with pytest.warns(InputWarning, match="2 separate pieces") as caught:
        opuntia.read(path)
    assert "--join" not in str(caught[0].message)


def test_osm2pgroutings_codes(save):
    rows = "1,a,b,1,2\n2,c,b,2,-1\n3,c,d,4,0\n4,a,d,1,3\n5,d,a,2,1\n"
    network = opuntia.read(save(f"gid,source,target,length,one_way\n{rows}"))
    assert (trip(network, "a", "d"), trip(network, "c", "b")) == (7, 7)


def test_a_graph_of_osmnx_keeps_its_tags():
    graph = nx.MultiDiGraph()
    graph.add_nodes_from((node, {"x": node, "y": 0}) for node in range(4))
    graph.add_edge(0, 1, length=1, highway="residential", name=["Quay", "Dock"])
    graph.add_edge(1, 2, length=1, highway=["motorway_link", "motorway"])
    graph.add_edge(2, 3, length=1, highway="primary", bridge="yes")
    network = opuntia.Network.from_networkx(graph)
    assert network.buildable.tolist() == [True, False, False] and network.geography.streets == ["Quay", None, None]


@pytest.mark.parametrize(
    ("raised", "ground", "is_entered"),
    [
        ({"bridge": "yes"}, {"bridge": ""}, False),
        ({"F_ELEV": 1, "T_ELEV": 1}, {"F_ELEV": 0, "T_ELEV": 0}, False),
        ({"highway": "primary", "bridge": "yes", "osmid": "7"}, {"highway": "primary"}, False),
        ({"highway": "primary", "bridge": "yes", "osmid": "[7, 8]"}, {"highway": "primary"}, True),
    ],
)
def test_a_home_beneath_a_bridge_of_a_layer(layer, save, raised, ground, is_entered):
    lines = layer([line("0 0", "100 0", **ground), line("0 30", "100 30", **raised)])
    with pytest.warns(InputWarning, match="separate pieces"):
        network = opuntia.read(lines, save("x,y,pop\n50,29,1\n"))
    assert network.geography.xy[-1].tolist() == [50, 30 * is_entered]


def test_a_home_beside_a_piece_that_was_dropped(town, homes):
    path = town(LOOP | {5: (0, 300), 6: (100, 300)}, [([1, 2], ""), ([2, 3], ""), ([5, 6], "")])
    people = homes((50, 290), (500, 200))
    with pytest.warns(InputWarning, match=r"row 2: .* dropped .* 290 m away \(1 such point\)"):
        network = opuntia.read(path, people)
    with pytest.warns(InputWarning) as caught:
        opuntia.read_locations(homes((60, 310), name="sites.csv"), network)
    assert any("dropped" in str(warning.message) for warning in caught)
    whole = opuntia.read(path, people, largest_piece=False)
    assert opuntia.evaluate(whole, ["5", "1"]).assignment["h0"][1] == pytest.approx(50, abs=0.1)
