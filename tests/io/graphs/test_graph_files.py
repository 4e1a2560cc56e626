import networkx as nx
import pytest

import opuntia
from opuntia import InputWarning

GML = """# two sheds
graph [
  node [ id 5 label "Caf&#233; [1]" demand 2 graphics [ x 0 y 0 ] ]
  node [ id 3 label "R&D" demand 0.5 graphics [ x 300 y 400 ] ]
  edge [ source 3 target 5 length 4 ]
  edge [ source 3 target 5 length 2.5E0 ]
]"""
EPANET = """[TITLE]
Hill zone; "draft
[junctions]
;ID Elev Demand
 J1 10 5 ; comment
 J2 10
 "J 3" 10 9
[TANKS]
 T 1 2 3 4 5 6
[PUMPS]
 U T J1 HEAD 1
[PIPES]
 P1 J1 J2 120.5 8 100 0 Closed
 P2 J2 "J 3" 30 8 100
[DEMANDS]
 "J 3" 0.1
 "J 3" 0.2
[OPTIONS]
 Units LPS
[COORDINATES]
 J1 0 0
 J2 10 0
[VERTICES]
 P1 5 5
[END]
[PIPES]
 P3 J1 J9 1
"""


def graphml(body, edgedefault="undirected"):
    keys = '<key id="k" for="edge" attr.name="length"><default>9</default></key>'
    nodes = '<node id="a"/><node id="b"/>'
    return f'<graphml>{keys}\n<graph edgedefault="{edgedefault}">{nodes}\n{body}</graph></graphml>'


@pytest.mark.parametrize("name", ["g.GML", "g.txt"])
def test_gml_keeps_repeated_edges_in_order(save, edges_of, weights_of, name):
    network = opuntia.read(save(GML, name))
    assert edges_of(network) == [("3", "5", 4), ("3", "5", 2.5)]
    assert weights_of(network) == {"5": 2, "3": 0.5}
    assert list(network.names) == ["Café [1]", "R&D"]
    assert opuntia.read(save(GML, name), length_from="coordinates").length.tolist() == [500, 500]


@pytest.mark.parametrize(("write", "name"), [(nx.write_gml, "g.gml"), (nx.write_graphml, "g.graphml")])
def test_files_written_by_networkx(tmp_path, edges_of, weights_of, write, name):
    graph = nx.MultiDiGraph()
    graph.add_nodes_from([("é", {"homes": 3}), ("<b>", {"homes": 1})])
    graph.add_edges_from([("é", "<b>", {"km": 2.0}), ("<b>", "é", {"km": 2.0})])
    write(graph, tmp_path / name)
    network = opuntia.read(tmp_path / name, weight="homes", label_ids=name == "g.gml")
    assert edges_of(network) == [("é", "<b>", 2)]
    assert weights_of(network) == {"é": 3, "<b>": 1}


def test_labels_that_are_other_ids_are_pointed_out(tmp_path):
    nx.write_gml(nx.Graph([(1, 2, {"length": 1})]), tmp_path / "g.gml")
    with pytest.warns(InputWarning, match="--label-ids"):
        opuntia.read(tmp_path / "g.gml")


def test_a_nodes_table_of_labels_needs_label_ids(save, refusal):
    paths = save(GML, "g.gml"), save("id,weight\nR&D,7\nCafé [1],8\n", "n.csv")
    assert "--label-ids" in refusal(*paths)
    assert opuntia.read(*paths, label_ids=True).weight.tolist() == [8, 7]


def test_a_nodes_table_replaces_the_weights(save, weights_of):
    network = opuntia.read(save(GML, "g.gml"), save("id,homes\n3,7\n5,8\n", "n.csv"), weight="homes")
    assert weights_of(network) == {"5": 8, "3": 7}
    assert network.geography.xy.tolist() == [[0, 0], [300, 400]]


def test_graphml_defaults_and_direction(save, edges_of):
    body = '<edge source="b" target="a" directed="false"/>\n<edge source="a" target="b"><data key="k">2</data></edge>'
    path = save(graphml(body, "directed"), "g.xml")
    assert opuntia.read(path).oneway.tolist() == [False, True]
    network = opuntia.read(path, ignore_direction=True)
    assert edges_of(network) == [("b", "a", 9), ("a", "b", 2)]
    assert "Direction was ignored" in network.notes[0]


@pytest.mark.parametrize("encoding", ["utf-16", "windows-1251", "shift_jis"])
def test_graphml_in_its_declared_encoding(save, encoding):
    text = f'<?xml version="1.0" encoding="{encoding}"?>' + graphml('<node id="Дом"/>')
    assert list(opuntia.read(save(text.encode(encoding), "g.graphml")).ids) == ["a", "b", "Дом"]


def test_osmnx_graphml_keeps_its_curves(tmp_path):
    graph = nx.MultiGraph(crs="epsg:4326")
    graph.add_nodes_from([(1, {"x": "0", "y": "0"}), (2, {"x": "3", "y": "0"})])
    graph.add_edge(1, 2, length="5.5", geometry="LINESTRING (3 0, 2 1, 1 1, 0 0)")
    nx.write_graphml(graph, tmp_path / "g.graphml")
    geography = opuntia.read(tmp_path / "g.graphml").geography
    assert geography.lonlat
    assert geography.points.tolist() == [[0, 0], [1, 1], [2, 1], [3, 0]]


def test_epanet(save, edges_of, weights_of):
    network = opuntia.read(save(EPANET, "zone.inp"))
    assert edges_of(network) == [("T", "J1", 0), ("J1", "J2", 120.5), ("J2", "J 3", 30)]
    assert weights_of(network) == {"J1": 5, "J2": 0, "J 3": 0.3, "T": 0}
    assert network.length_unit == "m"
    assert network.geography.points[2:5].tolist() == [[0, 0], [5, 5], [10, 0]]
    assert opuntia.read(save(EPANET.replace("Units LPS", ""), "zone.inp")).length_unit == "ft"


def test_an_epanet_supply_is_no_client(save):
    with pytest.warns(InputWarning, match="negative demand.*'J1'"):
        assert opuntia.read(save(EPANET.replace("10 5 ;", "10 -5 ;"), "zone.inp")).weight[0] == 0


def test_pmed_takes_the_last_of_repeated_edges(save, edges_of):
    network = opuntia.read(save(" 4 3 2 \r\n 1 2 5\r\n 2 3 1\r\n 2 1 8\r\n", "problem.txt"))
    assert edges_of(network) == [("2", "1", 8), ("2", "3", 1)]
    assert list(network.ids) == ["1", "2", "3", "4"]


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("g.gml", GML.replace("length 4", ""), "line 5, attribute 'length': the length is blank"),
        ("g.gml", GML.replace("length 4", "length 4 length 5"), "not a number"),
        ("g.gml", GML.replace("length", "lanes"), "--length-from coordinates"),
        ("g.gml", GML.replace("id 3", "id 5"), "line 4, attribute 'id': the id '5' is repeated from line 3"),
        ("g.gml", GML.replace("target 5 length 4", "target 6 length 4"), "line 5: the target '6' is not among"),
        ("g.gml", GML[:-1], "line 2: this [ is never closed"),
        ("g.gml", GML + '"', "a quote opens"),
        ("g.gml", "[" * 10**6, "needs a key"),
        ("g.gml", "graph [" * 10**5, "nested"),
        ("g.graphml", graphml("<edge source='a'/>"), "line 3, attribute 'target': the target is blank"),
        ("g.graphml", graphml("<hyperedge/>"), "hyperedge"),
        ("g.graphml", graphml("</graph><graph>"), "second graph"),
        ("g.graphml", graphml("<edge"), "line 3: this is not valid XML"),
        ("g.graphml", graphml("<a>" * 10**5), "nested"),
        ("g.graphml", '<!DOCTYPE g [<!ENTITY a "b">]>' + graphml(""), "entities"),
        ("g.graphml", "<svg/>", "not <graphml>"),
        ("w.inp", EPANET.replace("120.5", "long"), "line 13, column 'Length'"),
        ("w.inp", EPANET.replace("P1 J1 J2", "P1 J1 J8"), "line 13: the end 'J8'"),
        ("w.inp", EPANET.replace(" T 1 2", " J1 1 2"), "repeated"),
        ("w.inp", EPANET.replace("LPS", "PINTS"), "'PINTS'"),
        ("w.inp", "*NODE\n1, 0, 0\n", "no [JUNCTIONS]"),
        ("p.txt", "1000000000000 1 1\n1 2 3\n", "claims 1,000,000,000,000 vertices"),
        ("p.txt", "3 2 1\n1 2 3\n", "claims 2 edges"),
        ("p.txt", "3 1 1\n1 4 3\n", "row 2, column 'target': '4' is out of range"),
        ("p.txt", "3 1 1\n1 2\n", "row 2: 2 values"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(save, refusal, name, content, expected):
    assert expected in refusal(save(content, name))
