"""Places that are taken from the extract by a tag."""

import json
import warnings

import pytest

import opuntia
from opuntia import InputError, cli
from opuntia.model.tracing import coordinates_of

STATION = "amenity=fire_station"
# Beside a street of 1 km: a point at 100, an outline round 300 with a point in it, and a multipolygon round 700.
NODES = {
    **{1: (0, 0), 2: (1000, 0), 3: (100, 20, f"{STATION} name=West beds=4"), 4: (900, 20, "amenity=clinic;pharmacy")},
    **{5: (280, 10), 6: (320, 10), 7: (320, 50), 8: (280, 50), 9: (290, 20, f"{STATION} name=Middle beds=2")},
    **{10: (680, 10), 11: (720, 10), 12: (720, 50), 13: (680, 50), 14: (500, 20, f"{STATION} disused=yes")},
}
WAYS = [([1, 2], ""), ([5, 6, 7, 8, 5], f"route=no {STATION}"), ([10, 11, 12], "route=no"), ([12, 13, 10], "route=no")]
EAST = (
    '<relation id="1"><member type="way" ref="3" role="outer"/><member type="way" ref="4" role="outer"/>'
    '<tag k="type" v="multipolygon"/><tag k="amenity" v="fire_station"/><tag k="name" v="East"/></relation>'
)


@pytest.fixture
def extract(town):
    return town(NODES, WAYS, order=lambda points, lines, _: (points, lines, [EAST]))


def found(tag, network):
    with warnings.catch_warnings(action="ignore"):
        places = opuntia.read_locations(tag, network)
    metres = coordinates_of(network, places)[:, 0] * 111319.49
    return {round(x): place.name for x, place in zip(metres.tolist(), places, strict=True)}


def test_points_outlines_and_multipolygons_with_their_names(extract):
    network = opuntia.read(extract)
    assert found(STATION, network) == {100: "West", 300: "Middle", 500: None, 700: "East"}
    assert found("amenity=pharmacy,school", network) == {900: None}
    assert len(found("amenity=*", network)) == 5


def test_only_those_in_the_area(town):
    path = town(NODES | {15: (400, 0)}, [([1, 15, 2], ""), *WAYS[1:]])
    assert found(STATION, opuntia.read(path, area="-1,-1,0.004,1")) == {100: "West", 300: "Middle"}


def test_on_the_command_line(extract, capsys):
    def run(*words):
        with warnings.catch_warnings(action="ignore"):
            assert cli.run([*words, str(extract), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    built = run("solve", "-k", "0", "--existing", STATION)
    assert built["cost"] == pytest.approx(300, abs=0.1)
    assert [center["name"] for center in built["existing"]] == ["West", "Middle", "East"]
    assert run("solve", "-k", "1", "--sites", STATION)["cost"] == pytest.approx(500, abs=0.1)


def test_refusals(extract, save):
    with pytest.raises(InputError, match=r"no place with amenity=firestation.*'fire_station'"):
        opuntia.read_locations("amenity=firestation", opuntia.read(extract))
    with pytest.raises(InputError, match="needs a network that is read from an OpenStreetMap extract"):
        opuntia.read_locations(STATION, opuntia.read(save("u,v,length\na,b,1\n")))
