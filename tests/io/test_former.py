"""A solution that the first release saved opens on a file whose reading has been corrected since."""

import json

import pytest

import opuntia
from opuntia import Location
from opuntia.io import former
from opuntia.summary.tracing import coordinates_of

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
