import bz2
import gzip

import osmium
import pytest

import opuntia
from opuntia import InputWarning

STEP = 111.3195  # metres in a thousandth of a degree east


def extract(ways, nodes=range(1, 7)):
    points = "".join(f'<node id="{node}" lat="0" lon="{abs(node) / 1000}"/>' for node in nodes)
    lines = "".join(
        f'<way id="{i}">'
        + "".join(f'<nd ref="{node}"/>' for node in refs)
        + "".join(f'<tag k="{key}" v="{value}"/>' for key, value in ({"highway": "residential"} | tags).items())
        + "</way>"
        for i, (refs, tags) in enumerate(ways, 1)
    )
    return f'<?xml version="1.0"?><osm version="0.6">{points}{lines}</osm>'


TOWN = extract([([1, 2, 3, 4], {}), ([3, 5], {}), ([5, 6], {"highway": "footway"})])


@pytest.mark.parametrize("name", ["t.osm", "t.osm.gz", "t.osm.bz2", "t.osm.pbf", "export"])
def test_vertices_are_junctions_and_ends(save, edges_of, name):
    pack = {"gz": gzip.compress, "bz2": bz2.compress}.get(name.rpartition(".")[2], bytes)
    path = save(pack(TOWN.encode()), name)
    if name.endswith("pbf"):
        with osmium.SimpleWriter(str(path), overwrite=True) as writer:
            for item in osmium.FileProcessor(str(save(TOWN, "t.osm"))):
                writer.add(item)
    network = opuntia.read(path)
    assert [(u, v, round(length / STEP, 4)) for u, v, length in edges_of(network)] == [
        ("1", "3", 2),
        ("3", "4", 1),
        ("3", "5", 2),
    ]
    assert "OpenStreetMap" in network.geography.credit
    assert "6" in opuntia.read(path, mode="walk").ids


def test_an_extract_cut_at_its_border_with_new_nodes(save, edges_of):
    path = save(extract([([-1, 2, 3, 99, 5, 6], {}), ([3], {})], [-1, 2, 3, 5, 6]), "t.osm")
    assert [edge[:2] for edge in edges_of(opuntia.read(path, largest_piece=False))] == [("-1", "3"), ("5", "6")]
    assert list(opuntia.read(path).ids) == ["-1", "3"]


def test_ids_from_all_over_the_planet_in_any_order(save):
    text, ids = extract([([*range(1, 21), 99], {})], range(20, 0, -1)), range(1, 21)
    for node in ids:
        text = text.replace(f'node id="{node}"', f'node id="{node << 28}"').replace(
            f'ref="{node}"', f'ref="{node << 28}"'
        )
    assert opuntia.read(save(text, "t.osm")).length.tolist() == [pytest.approx(19 * STEP)]


def test_minutes_with_a_note_on_the_untagged(save):
    network = opuntia.read(save(extract([([1, 2], {"maxspeed": "60"}), ([2, 5], {})]), "t.osm"), speed="maxspeed")
    assert network.length.tolist() == pytest.approx([STEP / 1000, 3 * STEP / 500])
    assert any("75% of the length" in note for note in network.notes)


def test_faults(save, refusal):
    assert "no ways that can be driven" in refusal(save(extract([([1, 2], {"highway": "steps"})]), "t.osm"))
    assert "not a readable" in refusal(save(TOWN[:-30], "t.osm"))
    assert "--mode" in refusal(save("u,v,length\na,b,1\n"), mode="walk")
    with pytest.warns(InputWarning, match="oneway=sometimes"):
        opuntia.read(save(extract([([1, 2], {"oneway": "sometimes"})]), "t.osm"))


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_what_osmnx_saves(save, tmp_path):
    import osmnx

    ways = [([1, 2, 3], {"oneway": "yes"}), ([3, 4], {}), ([4, 6, 1], {"oneway": "yes"}), ([4, 5], {}), ([1, 7], {})]
    graph = osmnx.graph_from_xml(save(extract(ways, range(1, 8)), "t.osm"))
    expected = opuntia.evaluate(opuntia.Network.from_networkx(graph), [3]).assignment.distance.max()
    osmnx.save_graphml(graph, tmp_path / "g.graphml")
    osmnx.save_graphml(osmnx.project_graph(graph), tmp_path / "p.graphml")
    osmnx.save_graph_geopackage(graph, tmp_path / "g.gpkg")
    for name in ("g.graphml", "p.graphml", "g.gpkg", "t.osm"):
        network = opuntia.read(tmp_path / name, speed=60, junctions="ends" if "gpkg" in name else "touches")
        assert opuntia.evaluate(network, ["3"]).cost == pytest.approx(expected / 1000, rel=2e-3)
