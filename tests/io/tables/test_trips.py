import gzip
import math
from contextlib import nullcontext

import numpy as np
import pandas as pd
import pytest

import opuntia
from opuntia import InputError, InputWarning

COSTS = [[1.5, 5], [4, 2], [math.inf, 3]]
WIDE = "zone,north,south\na,1.5,5\nb,4,2\nc,,3\n"
LONG = "from_id,to_id,travel_time\na,north,1.5\na,south,5\nb,north,4\nb,south,2\nc,south,3\n"


@pytest.fixture(params=[False, True], ids=["whole", "sliced"])
def slices(request, monkeypatch):
    if request.param:
        monkeypatch.setattr("opuntia.io.tables.delimited.SLICE_BYTES", 5)


@pytest.mark.parametrize(
    "content",
    [
        *(WIDE, LONG, WIDE.replace("zone", ""), WIDE.replace(",,", ",NA,"), LONG + "c,north,\nb,south,2\n"),
        *("Trips by car\n" + text for text in (WIDE, LONG)),
        *(text.replace(",", ";").replace(".", ",") for text in (WIDE, LONG)),
        *(WIDE.replace("\n", "\r\n").encode("utf-16"), gzip.compress(LONG.encode(), mtime=0)),
    ],
)
def test_spellings(save, backend, slices, content):
    matrix = opuntia.read_matrix(save(content))
    assert (list(matrix.clients), list(matrix.sites), matrix.costs.tolist()) == (list("abc"), ["north", "south"], COSTS)


@pytest.mark.parametrize("name", ["m.xlsx", "m.parquet"])
def test_frames_as_pandas_saves_them(tmp_path, name):
    frame = pd.DataFrame(COSTS, list("abc"), ["north", "south"]).replace(math.inf, math.nan)
    if name.endswith("xlsx"):
        frame.to_excel(tmp_path / name)
    else:
        polars = pytest.importorskip("polars")
        polars.DataFrame({**frame.to_dict("list"), "__index_level_0__": list("abc")}).write_parquet(tmp_path / name)
    matrix = opuntia.read_matrix(tmp_path / name)
    assert (list(matrix.clients), matrix.costs.tolist()) == (list("abc"), COSTS)


def test_weights_from_the_same_table_or_another(save):
    long = save("origin,destination,minutes,people\na,s,1,7\na,t,2,7\nb,s,3,9\n")
    assert opuntia.read_matrix(long, weight="people").weight.tolist() == [7, 9]
    wide = opuntia.read_matrix(save("id,s,population\na,1,7\nb,3,9\n"))
    assert (wide.weight.tolist(), list(wide.sites)) == ([7, 9], ["s"])
    with pytest.warns(InputWarning, match="weigh 0: 'b'"):
        matrix = opuntia.read_matrix(save(WIDE), save("zone,demand\nc,2\na,1\n", "n.csv"))
    assert matrix.weight.tolist() == [1, 0, 2]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("OriginID,DestinationID,Total_Minutes,Shape_Length\n1,1,2,300\n", "could each be the trip.*--length"),
        (LONG + "a,north,9\n", "row [27].*another value"),
        (WIDE + "a,1,1\n", "row 5.*'a' is repeated"),
        (WIDE + "d,1,far\n", "row 5, column 'south': the trip is 'far'"),
        (WIDE + "d,-2,1\n", "row 5, column 'north': the trip is '-2'"),
        ("zone,s,s\na,1,2\n", "'s' is repeated"),
        ("0.5,1.5\n2.5,3.5\n", "looks like trips"),
        ("p,q,minutes\na,s,1\nb,s,1\n", "--source"),
        ("zone,s\n", "no trips"),
    ],
)
def test_refusals(save, backend, slices, content, message):
    with pytest.raises(InputError, match=message):
        opuntia.read_matrix(save(content))


def test_the_limit_is_found_before_the_floats_are_made(save, monkeypatch):
    monkeypatch.setattr("opuntia.model.matrix.MOST_TRIPS", 5)
    with pytest.raises(InputError, match="limit is 5 pairs"):
        opuntia.read_matrix(save(LONG))


def test_a_matrix_read_as_a_network_is_noticed(save, refusal):
    assert "--matrix" in refusal(save(WIDE))
    assert "--matrix" in refusal(save(LONG + "c,north,\n"))
    with pytest.warns(InputWarning, match="--matrix"):
        opuntia.read(save(LONG), length="travel_time")


def test_ids_that_differ_only_in_case_are_pointed_out(save):
    with pytest.warns(InputWarning, match="'North' and 'north' are different sites"):
        assert len(opuntia.read_matrix(save(LONG.replace("b,north", "b,North"), "m.csv")).sites) == 3


def test_pairs_in_any_order_over_many_slices(save, monkeypatch):
    monkeypatch.setattr("opuntia.io.tables.delimited.SLICE_BYTES", 60)
    monkeypatch.setattr("opuntia.io.tables.trips._CELLS", 20)
    random = np.random.default_rng(0)
    pairs = {(f"c{i}", f"s{j}"): 100.0 * i + j for j in range(9) for i in range(13) if random.random() < 0.8}
    for order in (list(pairs), sorted(pairs), [list(pairs)[i] for i in random.permutation(len(pairs))]):
        matrix = opuntia.read_matrix(save("from,to,cost\n" + "".join(f"{c},{s},{pairs[c, s]}\n" for c, s in order)))
        assert matrix.costs.tolist() == [[pairs.get((c, s), math.inf) for s in matrix.sites] for c in matrix.clients]


@pytest.mark.parametrize(
    ("name", "cells", "doubt"),
    [
        ("Notes", ["ferry", "", "2 buses"], None),
        ("remark", ["", "", ""], None),
        ("OBJECTID", [1, 2, 3], "describe the clients"),
        ("households", [10, 20, 30], "--weight"),
        ("surveyed", ["yes", "", "no"], "holds remarks"),
    ],
)
def test_columns_that_are_no_sites(save, backend, name, cells, doubt):
    path = save("".join(f"{row},{cell}\n" for row, cell in zip(WIDE.split(), [name, *cells], strict=True)))
    with pytest.warns(InputWarning, match=doubt) if doubt else nullcontext():
        assert opuntia.read_matrix(path).costs.tolist() == COSTS


def test_people_without_a_row_stay_in_the_total(save):
    with pytest.warns(InputWarning, match="no trips: 'd'. Their weight of 15 counts as not served"):
        matrix = opuntia.read_matrix(save(LONG), save("id,pop\na,15\nb,40\nc,30\nd,15\nnorth,\n", "n.csv"))
    assert [opuntia.evaluate(matrix, ["south"], share=share).cost for share in (0.7, 0.8)] == [3, 5]
    with pytest.raises(opuntia.OpuntiaError):
        opuntia.evaluate(matrix, ["south"], share=0.9)


def test_a_blank_weight_is_nobody(save):
    for trips, nodes in (
        (WIDE, save("id,pop\na,2\nb,NA\nc,3\n", "n.csv")),
        ("id,pop,s\na,2,1\nb,,1\nc,3,1\n", None),
        ("from,to,cost,pop\na,s,1,2\na,t,1,\nb,s,1,\nc,s,1,3\n", None),
    ):
        with pytest.warns(InputWarning, match="a blank weight counts as 0"):
            assert opuntia.read_matrix(save(trips), nodes).weight.tolist() == [2, 0, 3]


@pytest.mark.parametrize(
    "mark", ["-1", "-9999", "99999", "999999", "2147483647", "4294967.295", "214748364.7", "1.7976931348623157e308"]
)
def test_marks_for_no_route(save, mark):
    for content in (WIDE.replace(",,", f",{mark},"), f"{LONG}c,north,{mark}\n"):
        with pytest.warns(InputWarning, match="stands for 1 trip, such as that of 'c' to 'north'.*read as no trip"):
            assert opuntia.read_matrix(save(content)).costs.tolist() == COSTS


def test_a_doubtful_mark_stays_and_a_likely_trip_is_not_doubted(save):
    for mark in (999, 1e9):
        with pytest.warns(InputWarning, match="It counts as a trip"):
            assert opuntia.read_matrix(save(f"{LONG}c,north,{mark}\n")).costs[2, 0] == mark
    assert opuntia.read_matrix(save("id,s,t\na,99999,99870\nb,100400,99120\n")).costs[0, 0] == 99999
    with pytest.warns(InputWarning, match="99999 stands for 1 length, such as that from 'b' to 'c'"):
        assert opuntia.read(save("u,v,length\na,b,7\nb,c,99999\n")).length[1] == 99999


def test_a_square_without_its_diagonal_or_its_other_half(save):
    with pytest.warns(InputWarning, match="diagonal was taken to be 0"):
        matrix = opuntia.read_matrix(save("from,to,cost\nb,a,1\na,b,2\na,c,3\nb,c,4\nc,a,5\nc,b,6\n"))
    assert opuntia.evaluate(matrix, ["a"]).cost == 5
    with pytest.warns(InputWarning, match="in one direction only"):
        opuntia.read_matrix(save("id,a,b,c\na,0,1,2\nb,,0,3\nc,,,0\n"))
    with pytest.warns(InputWarning, match="does not serve its own place"):
        assert math.inf in opuntia.read_matrix(save("id,a,b\na,,1\nb,2,\nc,3,4\n")).costs
