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
