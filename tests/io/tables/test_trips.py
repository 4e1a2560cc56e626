import gzip
import math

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
    monkeypatch.setattr("opuntia.matrix.MOST_TRIPS", 5)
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
