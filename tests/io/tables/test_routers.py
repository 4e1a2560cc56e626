"""The shapes are those of OSRM's table service and Valhalla's sources_to_targets."""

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


def with_inf(rows):
    return [[math.inf if value is None else value for value in row] for row in rows]


@pytest.mark.parametrize(
    ("answer", "distances", "unit"),
    [
        *((OSRM, METRES, "m"), (VERBOSE, KM, "km"), (CONCISE, KM, "mi")),
        ({"sources_to_targets": [pair for row in PAIRS for pair in row][::-1]}, KM, "km"),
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
        ({"type": "FeatureCollection", "features": []}, None, "as a network"),
    ],
)
def test_refusals(save, answer, length, message):
    with pytest.raises(InputError, match=message):
        opuntia.read_matrix(save(json.dumps(answer), "a.json"), length=length)


def test_an_answer_read_as_a_network_is_noticed(save, refusal):
    assert "--matrix" in refusal(save(json.dumps(OSRM), "a.json"))
