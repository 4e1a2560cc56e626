import math
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse

import opuntia
from opuntia import InputError, Location, Matrix

TRIPS = {"north": [1, 4, None], "south": [5, 2, 3]}


@pytest.mark.parametrize(
    "make",
    [
        lambda: Matrix([[1, 5], [4, 2], [None, 3]], clients=list("abc"), sites=TRIPS),
        lambda: Matrix(np.ma.masked_equal([[1, 5], [4, 2], [0, 3]], 0), clients=list("abc"), sites=TRIPS),
        lambda: Matrix(pd.DataFrame(TRIPS, list("abc"))),
        lambda: Matrix(pd.DataFrame(TRIPS, list("abc")).convert_dtypes()),
        lambda: Matrix(pd.DataFrame({"id": list("abc")} | TRIPS)),
        lambda: Matrix(pl.DataFrame({"id": list("abc")} | TRIPS)),
    ],
)
def test_arrays_and_frames(make):
    matrix = pickle.loads(pickle.dumps(make()))
    assert matrix.costs.tolist() == [[1, 5], [4, 2], [math.inf, 3]] and not matrix.costs.flags.writeable
    found = opuntia.solve(matrix, 1)
    assert (found.cost, found.assignment["c"]) == (5, (Location("south"), 3))


def test_weights_with_labels_go_by_them():
    frame = pd.DataFrame(TRIPS, list("abc"))
    for weight in (pd.Series([3, 2, 1], list("cba")), {"c": 3, "a": 1, "b": 2}, pd.Series([1, 2, 3])):
        assert Matrix(frame, weight).weight.tolist() == [1, 2, 3]


def test_trips_never_chain_and_ids_may_overlap():
    assert opuntia.evaluate(Matrix([[0, 1, 9], [1, 0, 1], [9, 1, 0]]), [0]).cost == 9


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Matrix([[1, -2]]), "client 0 to site 1 is negative"),
        (lambda: Matrix([[1, "2"]]), "site 1 is '2', which is not a number"),
        (lambda: Matrix([1, 2]), "a row for each client"),
        (lambda: Matrix([[1, 2], [3]]), "a row for each client"),
        (lambda: Matrix([[1, 2]], [1, 1]), "2 entries for 1 row"),
        (lambda: Matrix([[1, 2]], sites=["a", "a"]), "repeated: 'a'"),
        (lambda: Matrix([[1], [2]], {"x": 1}), "have no weight"),
        (lambda: Matrix(sparse.eye(2)), "sparse"),
        (lambda: Matrix(np.broadcast_to(1.0, (20_000, 20_000))), "limit is 250,000,000"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(InputError, match=message):
        make()


LONG = pd.DataFrame({"origin": [1, 1, 2, 2], "destination": [1, 2, 1, 2], "minutes": [10, 30, 25, 12]})
WIDE = pd.DataFrame({"north": [10, 25], "south": [30, 12]})
NEAR = pd.DataFrame([(i, j, i + j) for i in range(20) for j in range(20) if abs(i - j) < 3])


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        *((frame, "each pair") for frame in (LONG, LONG[:3], LONG.set_axis(list("abc"), axis=1), NEAR)),
        *((LONG.set_index(keys), "each pair") for keys in ("origin", ["origin", "destination"])),
        (pl.DataFrame(LONG.to_dict("list")).lazy(), "each pair"),
        (WIDE.stack().reset_index(), "each pair"),
        *((WIDE.assign(**{name: [3, 4]}), f"'{name}' seems to hold weights") for name in ("Pop_2020", "people")),
        *((WIDE.assign(**{name: [3, 4]}), f"'{name}' seems to describe") for name in ("id", "ZoneID", "lat")),
        (WIDE.assign(x=[3, 4], y=[5, 6]), "'x' seems to describe"),
    ],
)
def test_a_frame_that_is_not_all_trips_is_refused(frame, message):
    with pytest.raises(InputError, match=message):
        Matrix(frame)
    if isinstance(frame, pd.DataFrame) and frame.index.is_unique and "level_1" not in frame:
        assert Matrix(frame, sites=frame.columns).costs.shape == frame.shape


@pytest.mark.parametrize("name", ["id", "GEOID", "origin", "postcode", "Unnamed: 0", "zone_no"])
def test_a_first_column_of_numbers_that_is_named_as_ids(name):
    matrix = Matrix(pd.concat([pd.DataFrame({name: [7, 8]}), WIDE], axis=1))
    assert (list(matrix.clients), matrix.costs.tolist()) == ([7, 8], WIDE.values.tolist())


def test_sites_whose_names_could_be_those_of_ids():
    for names in (["North Zone", "South Zone"], ["Madrid", "Toledo"], ["x", "y"]):
        assert list(Matrix(WIDE.set_axis(names, axis=1)).sites) == names
    with pytest.warns(opuntia.InputWarning, match="'village' was taken as the trips to a site"):
        Matrix(pd.DataFrame({"village": [1, 2, 3, 4], "north": [5, 3, 9, 2]}))


def test_a_mark_for_no_route_is_named_and_kept():
    with pytest.warns(opuntia.InputWarning, match="99999 stands for 1 trip"):
        assert Matrix([[1, 99999]]).costs[0, 1] == 99999


def test_travel_turns_only_a_matrix_of_one_set_of_places():
    trips = {(a, b): 10.0 * i + j + 1 for i, a in enumerate("abc") for j, b in enumerate("abc")}
    matrix = Matrix([[trips[a, b] for b in "cab"] for a in "abc"], clients=list("abc"), sites=list("cab"))
    outward = matrix._for_travel("from-center")
    assert outward.costs.tolist() == [[trips[site, client] for site in "cab"] for client in "abc"]
    assert outward._for_travel("from-center") is outward and matrix._for_travel("to-center") is matrix
    assert outward._for_travel("to-center").costs.tolist() == matrix.costs.tolist()
    for other in (Matrix([[9, 1], [2, 8]]), Matrix([[0, 1, 2], [1, 0, 3]])):
        with pytest.warns(opuntia.InputWarning, match="no effect"):
            assert other._for_travel("from-center") is other
