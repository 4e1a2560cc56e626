"""A solution that an earlier release saved opens on a file whose reading has been corrected since."""

import json
import pkgutil

import pytest

import opuntia
from opuntia import Location
from opuntia.io import former
from opuntia.io.former.readings import FIRST
from opuntia.model.tracing import coordinates_of

# The fingerprints are those that the release wrote for these layers.
LAYERS = {
    "junction": (
        [("LINESTRING (0 0, 400 0)", {}), ("LINESTRING (100 0, 100 50)", {})],
        "EPSG:32633",
        "cf9d96bd1c8aa315146d95ec76a55612",
    ),
    "stretched": ([("LINESTRING (0 8000000, 400 8000000)", {})], "EPSG:3857", "8ce6f8f496a74746e41709b2f74bbb1e"),
    "one-way": (
        [("LINESTRING (0 0, 400 0)", {"cost": -1, "reverse_cost": 1})],
        "EPSG:32633",
        "8ce6f8f496a74746e41709b2f74bbb1e",
    ),
}


@pytest.mark.parametrize("name", LAYERS)
def test_centers_keep_their_places(layer, save, name):
    features, crs, fingerprint = LAYERS[name]
    network = opuntia.read(layer(features, crs=crs))
    centers = [{"vertex": "1"}, {"edge": 0, "source": "0", "target": "1", "offset": 300.0}]
    record = {"format": 1, "centers": centers, "optimal": True, "network": {"fingerprint": fingerprint}}
    with pytest.warns(opuntia.InputWarning, match="keep their places"):
        loaded = opuntia.load(save(json.dumps(record), "plan.json"), network)
    assert coordinates_of(network, loaded.centers)[:, 0].tolist() == pytest.approx([400, 300])
    assert not loaded.optimal and loaded.question == "evaluate"
    record["network"]["fingerprint"] = "another"
    with pytest.raises(opuntia.InputError, match="another network"):
        opuntia.load(save(json.dumps(record), "plan.json"), network)


def test_without_coordinates_centers_go_by_their_edges():
    then = opuntia.Network.from_edges([("a", "b_x000D_", 4), ("b", "c", 2)])
    now = opuntia.Network.from_edges([("a", "b", 8), ("b", "c", 2)])
    moved = former.by_their_edges([Location("b_x000D_"), Location(None, 0, "a", "b_x000D_", 1.0)], then, now)
    assert moved == [Location("b"), Location(None, 0, "a", "b", 2.0)]


EXTRACT = """<osm version="0.6"><node id="1" lat="0" lon="0"/><node id="3" lat="0" lon="0.004"/>
<node id="2" lat="0" lon="0.001"><tag k="barrier" v="bollard"/></node>
<way id="1"><nd ref="1"/><nd ref="2"/><nd ref="3"/><tag k="highway" v="road"/></way></osm>"""
# What the second release saved for it, when cars passed bollards.
ON_AN_EXTRACT = {
    **{"format": 1, "cost": 222.63898158654715, "travel": "from-center", "share": None, "length_unit": "m"},
    "centers": [{"edge": 0, "source": "1", "target": "3", "offset": 222.63898158654715}],
    "network": {"fingerprint": "eab4a4ad1740452107cb6569541bda21", "numbers": "1b18ca1e5178f3fd87b8835f61683cac"},
}


@pytest.mark.parametrize(
    ("options", "word"),
    [({}, "keep their places"), ({"speed": "typical"}, "changed from 222.6"), ({"largest_piece": False}, "only 66.7%")],
)
def test_an_extract_that_is_read_by_other_rules(save, options, word):
    network = opuntia.read(save(EXTRACT, "town.osm"), **options)
    with pytest.warns(opuntia.InputWarning, match=word):
        loaded = opuntia.load(save(json.dumps(ON_AN_EXTRACT), "plan.json"), network)
    assert coordinates_of(network, loaded.centers).tolist() == [pytest.approx([0.002, 0])] and str(loaded)


def test_centers_are_found_again_by_their_coordinates_and_their_way(save, tmp_path):
    """Two ways lie one above the other, and the newer map lists them the other way round."""
    nodes = '<node id="1" lat="0" lon="0"/><node id="2" lat="0" lon="0.004"/><node id="3" lat="0.001" lon="0"/>'
    ways = [
        f'<way id="{way}"><nd ref="1"/><nd ref="{end}"/><tag k="highway" v="road"/></way>'
        for way, end in ((7, 2), (8, 2), (9, 3))
    ]
    then, now = (
        opuntia.read(save(f'<osm version="0.6">{nodes}{"".join(w)}</osm>', "t.osm")) for w in (ways, ways[::-1])
    )
    opuntia.write(opuntia.evaluate(then, [Location(None, 0, "1", "2", 100.0), "3"]), tmp_path / "plan.json")
    with pytest.warns(opuntia.InputWarning, match="keep their places"):
        centers = opuntia.load(tmp_path / "plan.json", now).centers
    assert centers == (Location(None, 2, "1", "2", pytest.approx(100)), Location("3"))
    with pytest.raises(opuntia.InputError, match="another network: its center 1 lies"):
        opuntia.load(tmp_path / "plan.json", opuntia.read(save(EXTRACT.replace('lat="0"', 'lat="1"'), "far.osm")))


@pytest.mark.parametrize("name", FIRST.steps)
def test_each_earlier_step_replaces_one_that_is_marked(name):
    assert pkgutil.resolve_name(f"opuntia.io.{name}").__code__.co_qualname == "amended.<locals>.taken"
