import math

import pytest

from opuntia.io.cells.directions import AGAINST, ALONG, BOTH, CLOSED
from opuntia.io.cells.speeds import spelt_limit
from opuntia.io.roads.access import passage, passage_at
from opuntia.io.roads.pace import minutes_of, pace

MODES = ("drive", "bike", "walk")


def tags_in(text):
    return dict(tag.split("=") for tag in text.split())


@pytest.mark.parametrize(
    ("tags", "drive", "bike", "walk"),
    [
        ("highway=residential", BOTH, BOTH, BOTH),
        ("highway=primary_link oneway=yes", ALONG, ALONG, BOTH),
        ("highway=tertiary oneway=-1 oneway:bicycle=no", AGAINST, BOTH, BOTH),
        ("highway=tertiary oneway=yes cycleway=opposite_lane", ALONG, BOTH, BOTH),
        ("highway=tertiary oneway=yes bicycle:backward=yes", ALONG, BOTH, BOTH),
        ("highway=tertiary oneway=-1 bicycle:forward=designated", AGAINST, BOTH, BOTH),
        ("highway=tertiary oneway=yes bicycle:forward=yes", ALONG, ALONG, BOTH),
        ("highway=secondary junction=roundabout", ALONG, ALONG, BOTH),
        ("highway=motorway", ALONG, CLOSED, CLOSED),
        ("highway=motorway oneway=no", BOTH, CLOSED, CLOSED),
        ("highway=trunk motorroad=yes", BOTH, CLOSED, CLOSED),
        ("highway=primary oneway=reversible", CLOSED, CLOSED, BOTH),
        ("highway=service access=private", CLOSED, CLOSED, CLOSED),
        ("highway=service access=no foot=yes", CLOSED, CLOSED, BOTH),
        ("highway=service vehicle=no motorcar=destination", BOTH, CLOSED, BOTH),
        ("highway=service service=emergency_access", CLOSED, BOTH, BOTH),
        ("highway=residential motor_vehicle=residents", CLOSED, BOTH, BOTH),
        ("highway=residential motor_vehicle:forward=no", AGAINST, BOTH, BOTH),
        ("highway=residential maxwidth=1,5", CLOSED, BOTH, BOTH),
        ("highway=residential maxheight=6'2\"", CLOSED, BOTH, BOTH),
        ("highway=residential maxheight=7' maxweight=3.5 maxwidth=none", BOTH, BOTH, BOTH),
        ("highway=residential smoothness=impassable", CLOSED, CLOSED, BOTH),
        ("highway=residential impassable=yes", CLOSED, CLOSED, CLOSED),
        ("highway=track", CLOSED, BOTH, BOTH),
        ("highway=track access=yes", BOTH, BOTH, BOTH),
        ("highway=track motor_vehicle=agricultural;forestry", CLOSED, BOTH, BOTH),
        ("highway=pedestrian vehicle=destination", CLOSED, BOTH, BOTH),
        ("highway=steps vehicle=yes", CLOSED, BOTH, BOTH),
        ("highway=footway access=yes", CLOSED, CLOSED, BOTH),
        ("highway=footway bicycle=designated", CLOSED, BOTH, BOTH),
        ("highway=footway bicycle=dismount oneway=yes", CLOSED, BOTH, BOTH),
        ("highway=cycleway", CLOSED, BOTH, CLOSED),
        ("highway=construction foot=yes", CLOSED, CLOSED, CLOSED),
        ("man_made=pier", CLOSED, BOTH, BOTH),
        ("route=ferry", BOTH, BOTH, BOTH),
        ("route=ferry motor_vehicle=no", CLOSED, BOTH, BOTH),
        ("route=ferry ferry=footway", CLOSED, BOTH, BOTH),
        ("route=ferry access=no motorcar=yes", BOTH, CLOSED, CLOSED),
    ],
)
def test_who_may_go_which_way(tags, drive, bike, walk):
    assert [passage(tags_in(tags), mode).way for mode in MODES] == [drive, bike, walk]


@pytest.mark.parametrize(
    ("tags", "stopped"),
    [
        ("barrier=bollard", "drive"),
        ("barrier=bollard bollard=rising", ""),
        ("barrier=bollard motor_vehicle=yes", ""),
        ("barrier=block bicycle=no", "drive bike"),
        ("barrier=stile", "drive bike"),
        ("barrier=wall", "drive bike walk"),
        ("barrier=cattle_grid", ""),
        ("barrier=toll_booth", ""),
        ("barrier=gate", ""),
        ("barrier=gate locked=yes", "drive bike walk"),
        ("barrier=gate access=private foot=yes", "drive bike"),
        ("barrier=height_restrictor maxheight=1.8", "drive"),
        ("barrier=kerb kerb=raised", "drive"),
        ("barrier=kerb kerb=lowered", ""),
        ("barrier=dragon", "drive"),
        ("highway=crossing kerb=raised bicycle=no foot=no", ""),
    ],
)
def test_whom_a_node_stops(tags, stopped):
    assert [mode for mode in MODES if passage_at(tags_in(tags), mode).way == CLOSED] == stopped.split()


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        *[("DE:urban", 50), ("DE:rural", 100), ("FR:rural", 80), ("RU:urban", 60), ("BE-VLG:rural", 70)],
        *[("DE:zone30", 30), ("DE:zone:20", 20), ("GB:nsl_single", 96.56), ("20 mph", 32.19), ("50;30", 30)],
        *[("walk", 7), ("none", 130), ("signals", math.nan), ("0", math.nan)],
    ],
)
def test_limits(text, limit):
    assert spelt_limit(text) == pytest.approx(limit, abs=0.01, nan_ok=True)


@pytest.mark.parametrize(
    ("tags", "tag", "mode", "expected"),
    [
        ("highway=primary", "maxspeed", "drive", (60, 60, True)),
        ("highway=primary source:maxspeed=DE:urban", "maxspeed", "drive", (50, 50, False)),
        ("highway=road maxspeed=50 maxspeed:backward=10", "maxspeed", "bike", (15, 10, False)),
        ("highway=primary maxspeed=50", "typical", "drive", (40, 40, False)),
        ("highway=primary_link", "typical", "drive", (30, 30, True)),
        ("highway=primary surface=cobblestone", "typical", "drive", (30, 30, True)),
    ],
)
def test_speeds(tags, tag, mode, expected):
    assert pace(tags_in(tags), tag, mode) == expected


def test_durations():
    texts = ["20", "00:20", "1:20", "0:20:30", "PT1H20M", "soon", "00:00"]
    assert list(map(minutes_of, texts)) == pytest.approx([20, 20, 80, 20.5, 80, math.nan, math.nan], nan_ok=True)
