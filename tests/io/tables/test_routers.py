"""The shapes are those of each router's service for matrices."""

import gzip
import json
import math

import pandas as pd
import pytest

import opuntia
from opuntia import InputError, InputWarning

TIMES, METRES = [[60, 300], [None, 120], [200, 90]], [[900, 4000], [None, 1500], [2500, 1000]]
KM = [[value and value / 1000 for value in row] for row in METRES]
OSRM = {
    "code": "Ok",
    "durations": TIMES,
    "distances": METRES,
    "sources": [{"location": [8 + i, 50], "name": ""} for i in range(3)],
    "destinations": [{"location": [8 + i, 51], "name": ""} for i in range(2)],
}
PAIRS = [
    [{"from_index": i, "to_index": j, "time": TIMES[i][j], "distance": KM[i][j]} for j in (0, 1)] for i in (0, 1, 2)
]
VERBOSE = {
    "sources_to_targets": PAIRS,
    "sources": [{"lon": 8, "lat": 50}, None, {"lon": 10, "lat": 50}],
    "targets": [{"lon": 8 + i, "lat": 51} for i in range(2)],
    "units": "kilometers",
}
CONCISE = {"sources_to_targets": {"durations": TIMES, "distances": KM}, "units": "miles"}


def grid(pair, missing):
    """An object for each pair, from its place, time and distance."""
    return [
        [missing(i, j) if TIMES[i][j] is None else pair(i, j, TIMES[i][j], METRES[i][j]) for j in (0, 1)]
        for i in (0, 1, 2)
    ]


def indexes(i, j):
    return {name: index for name, index in (("originIndex", i), ("destinationIndex", j)) if index}


GRAPHHOPPER = {"distances": METRES, "times": TIMES, "info": {"took": 1}}
ORS = {"durations": TIMES, "distances": KM, "metadata": {"query": {"units": "km", "metrics": ["distance"]}}}
GOOGLE = grid(
    lambda i, j, s, m: {"distance": {"text": "far", "value": m}, "duration": {"value": s}, "status": "OK"},
    lambda i, j: {"status": "ZERO_RESULTS"},
)
ROUTES = grid(
    lambda i, j, s, m: indexes(i, j) | {"status": {}, "distanceMeters": m, "duration": f"{s}s"},
    lambda i, j: indexes(i, j) | {"duration": "0s", "condition": "ROUTE_NOT_FOUND"},
)
TOMTOM = grid(
    lambda i, j, s, m: indexes(i, j) | {"routeSummary": {"travelTimeInSeconds": s, "lengthInMeters": m}},
    lambda i, j: indexes(i, j) | {"detailedError": {"code": "CELL_PROCESSING_ERROR"}},
)
AMAZON = grid(lambda i, j, s, m: {"Distance": m / 1000, "DurationSeconds": s}, lambda i, j: {"Error": {"Code": "No"}})
HERE = {
    **{"numOrigins": 3, "numDestinations": 2, "errorCodes": [0, 0, 1, 0, 3, 0]},
    **{"travelTimes": [60, 300, 0, 120, 200, 90], "distances": [900, 4000, 0, 1500, 2500, 1000]},
}


def with_inf(rows):
    return [[math.inf if value is None else value for value in row] for row in rows]


@pytest.mark.parametrize(
    ("answer", "distances", "unit"),
    [
        *((OSRM, METRES, "m"), (VERBOSE, KM, "km"), (CONCISE, KM, "mi")),
        ({"sources_to_targets": [pair for row in PAIRS for pair in row][::-1]}, KM, "km"),
        *((GRAPHHOPPER, METRES, "m"), ({"status": "finished", "solution": GRAPHHOPPER}, METRES, "m"), (ORS, KM, "km")),
        (ORS | {"distances": METRES, "metadata": {"query": {}}}, METRES, "m"),
        ({"rows": [{"elements": row} for row in GOOGLE], "status": "OK"}, METRES, "m"),
        ([pair for row in ROUTES for pair in row][::-1], METRES, "m"),
        *(({"data": [pair for row in TOMTOM for pair in row]}, METRES, "m"), ({"matrix": HERE}, METRES, "m")),
        ({"RouteMatrix": AMAZON, "Summary": {"DistanceUnit": "Miles"}}, KM, "mi"),
    ],
)
def test_times_and_distances(save, answer, distances, unit):
    text = json.dumps(answer, indent=1)
    for given in (answer, save(text, "a.json"), save(gzip.compress(text.encode("utf-16")), "answer")):
        for length in (None, "time", "durations"):
            matrix = opuntia.read_matrix(given, length=length)
            assert (matrix.costs.tolist(), matrix.length_unit) == (with_inf(TIMES), "s")
        for length in ("distance", "distances"):
            matrix = opuntia.read_matrix(given, length=length)
            assert (matrix.costs.tolist(), matrix.length_unit) == (with_inf(distances), unit)


def test_distances_alone_and_places_for_the_map():
    matrix = opuntia.read_matrix({name: value for name, value in OSRM.items() if name != "durations"})
    assert opuntia.solve(matrix, 1).to_pandas()[["id", "distance", "x", "y"]].values.tolist() == [["1", 4000, 9, 51]]


def test_weights_go_by_number_or_in_order():
    assert opuntia.read_matrix(OSRM, pd.DataFrame({"id": [2, 0, 1], "pop": [7, 5, 6]})).weight.tolist() == [5, 6, 7]
    matrix = opuntia.read_matrix(OSRM, pd.DataFrame({"id": ["mill", "quay", "farm"], "pop": [5, 6, 7]}))
    assert (matrix.weight.tolist(), list(matrix.names)) == ([5, 6, 7], ["mill", "quay", "farm"])
    with pytest.raises(InputError, match="2 rows for the router's 3 sources"):
        opuntia.read_matrix(OSRM, pd.DataFrame({"pop": [5, 6], "floors": 1}))


def test_estimated_trips_are_named():
    with pytest.warns(InputWarning, match="as the crow flies"):
        opuntia.read_matrix(OSRM | {"fallback_speed_cells": [[0, 1]]})


@pytest.mark.parametrize(
    ("answer", "length", "message"),
    [
        ({"code": "NoTable", "message": "No table found"}, None, "the router's error 'No table found'"),
        ({"error_code": 442, "error": "No path could be found"}, None, "No path could be found"),
        ({"code": "Ok", "routes": []}, None, "no durations or distances"),
        ({"durations": TIMES}, "distance", "only 'durations'"),
        ({"durations": [[1, 2], [3]]}, None, "all as long"),
        ({"durations": [[1, "2"]]}, None, "row of numbers"),
        ({"durations": [[1, -2]]}, None, "from source 0 to target 1 is -2"),
        ({"sources_to_targets": [PAIRS[0], PAIRS[1][:1]]}, None, "all as long"),
        ({"type": "FeatureCollection", "features": []}, None, "has no trips"),
        ({"rows": [], "status": "REQUEST_DENIED", "error_message": "No key"}, None, "error 'No key'"),
        ([{"error": {"code": 400, "message": "Too many"}}], None, "error 'Too many'"),
        ({"message": "Cannot find point 1", "hints": []}, None, "error 'Cannot find point 1'"),
    ],
)
def test_refusals(save, answer, length, message):
    with pytest.raises(InputError, match=message):
        opuntia.read_matrix(save(json.dumps(answer), "a.json"), length=length)


def test_an_answer_read_as_a_network_is_noticed(save, refusal):
    assert "--matrix" in refusal(save(json.dumps(OSRM), "a.json"))


@pytest.mark.parametrize(("role", "key"), [("source", "distance"), ("destination", "snapped_distance")])
def test_a_point_that_was_moved_far_is_named(role, key):
    with pytest.warns(InputWarning, match=f"{role} 1 was moved 2.5 km"):
        opuntia.read_matrix(OSRM | {f"{role}s": [{key: 12.0}, {key: 2468.0}]})


def test_a_trip_just_below_zero_is_zero():
    with pytest.warns(InputWarning, match="source 1 to target 0 is -0.4"):
        assert opuntia.read_matrix({"code": "Ok", "durations": [[5], [-0.4]]}).costs.tolist() == [[5], [0]]


@pytest.mark.parametrize(
    ("trips", "word"),
    [
        ([[5, 9, 20], [0, 0, 0], [12, 8, 3]], "'1' to '0'"),
        ([[5, 0], [30, 0], [12, 0]], "'0' to '1'"),
        ([[3, 0], [4, 30]], "'0' to '1'"),
        ([[0, 9, 0], [9, 0, 14], [20, 14, 0]], "'0' to '2'"),
    ],
)
def test_zeros_that_cannot_be_trips_are_named(trips, word):
    with pytest.warns(InputWarning, match=f"0 stands for the trip of {word}.*no route"):
        opuntia.read_matrix({"times": trips})


@pytest.mark.parametrize("trips", [[[0, 0, 9], [0, 0, 9], [8, 8, 0]], [[0, 0, 0], [1, 0, 1]]])
def test_zeros_that_can_be_are_not(trips):
    assert opuntia.read_matrix({"times": trips}).costs.tolist() == trips


@pytest.mark.parametrize("name", ["trips.geojson", "trips.gpkg", "trips.shp"])
def test_trips_drawn_as_lines(layer, name):
    costs = [[7, 19], [9, 8]]
    lines = [
        (
            f"LINESTRING (0 {i}, 9 {j})",
            {"origin_id": f"h{i}", "destination_id": f"s{j}", "entry_cost": 1, "total_cost": costs[i][j]},
        )
        for i in (0, 1)
        for j in (0, 1)
    ]
    with pytest.warns(InputWarning) as caught:
        opuntia.read(path := layer(lines, name))
    assert any("--matrix" in str(warning.message) for warning in caught)
    assert opuntia.read_matrix(path).costs.tolist() == costs
