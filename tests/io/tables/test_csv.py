import os
import pickle
import subprocess
import sys
import threading

import numpy as np
import pytest

import opuntia
from opuntia import InputWarning

pytestmark = pytest.mark.usefixtures("backend")

CLEAN = "source,target,length\n007,Åby,4.5\nÅby,7,1250\n7,New Mill,0\n"
EDGES = [("007", "Åby", 4.5), ("Åby", "7", 1250), ("7", "New Mill", 0)]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
SAME = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    **{repr(end): CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", " \n", ",\n", "\n\n", "\n,,\n")},
    **{repr(mark): CLEAN.replace(",", mark) for mark in ("\t", ";", "|", " , ", ",\xa0")},
    "no last line end": CLEAN.strip(),
    "decimal commas": GERMAN,
    "thousands": GERMAN.replace("1250", "1.250,0"),
    "spaced thousands": GERMAN.replace("1250", "1\u202f250"),
    "quoted thousands": CLEAN.replace("1250", '"1,250.00"'),
    "exponent": CLEAN.replace("1250", "1.25E+03"),
    "wide digits": CLEAN.replace("1250", "１２５０"),
    "declared delimiter": "sep=:\n" + CLEAN.replace(",", ":"),
    "title": "Roads, as surveyed\nSource,county office\n\n" + CLEAN,
    "title with other marks": "Roads, from, 2020\n" + GERMAN,
    "comment for a header": "# " + CLEAN,
    "code fence": f"```csv\n{CLEAN}```\n",
    "quotes": "\n".join('"' + row.replace(",", '", "') + '" ' for row in CLEAN.splitlines()),
    "spaces": 'source target  length\n007 Åby 4.5\nÅby 7 1250\n7 "New Mill" 0\n',
    "index column": "\n".join(f"{i or ''},{row}" for i, row in enumerate(CLEAN.splitlines())),
    "other columns": 'note,length,to,from\n"a\n""b""",4.5,Åby,007\n5" pipe,1250,7,Åby\n,0,New Mill,7\n',
    "separate accent": CLEAN.replace("\nÅ", "\nA\u030a"),
    **{
        header: CLEAN.replace("source,target,length", header)
        for header in ("FROM,To,Distance", "u,v,dist", "From Node,to_node,Length (km)", "origin,destination,LEN_M")
    },
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_ways_of_saving_give_the_same_network(save, edges_of, content):
    network = opuntia.read(save(content))
    assert edges_of(network) == EDGES
    assert list(network.ids) == ["007", "Åby", "7", "New Mill"]
    assert network.weight.tolist() == [1] * 4
    assert network.notes == ()


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("", "is blank"),
        ("-2", "negative"),
        ("\u22122", "negative"),
        ("inf", "infinite"),
        ("1e999", "infinite"),
        ("1e200", "outside"),
        *((text, "not a number") for text in ("NaN", "3 km", "1_0", "0x10", "1.2.3", "1 2", ".", "#REF!")),
    ],
)
def test_a_bad_length_is_named_by_the_editors_row(save, refusal, cell, cause):
    message = refusal(save(f'Title\n\nu,v,length,note\na,b,1,"two\nlines"\n,,,\nb,c,{cell},x\n'))
    assert "edges.csv, row 7, column 'length'" in message
    assert cause in message


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("", "is empty"),
        (" \n\n", "is empty"),
        ("u,v,length\n", "no edges"),
        ("u,v\na,b\n", "row 1: found no column for the length"),
        ("a,b,3\nb,c,4\n", "add a header"),
        ("p,q,r\nu,w,3\n", "The columns are 'p', 'q' and 'r'"),
        ("Netz\nVon;Nach;Weg\na;b;1,5\nb;c;2,5\n", "The columns are 'Von', 'Nach' and 'Weg'"),
        ("u,v,length,distance\na,b,1,2\n", "--length COLUMN (length= in Python)"),
        ("u,v,length,length\na,b,1,2\n", "Rename one"),
        ("u,v,length\na,b,1\n,c,2\n", "row 3, column 'u': the source is blank"),
        ("u,v,length\na,b,1\nb,c,1,5\n", "row 3: 4 cells"),
        ("u,v,length\nb,c,1,5\na,b,1\n", "row 2: 4 cells"),
        ("u,v,length,\na,b,1,\nb,c,1,5\n", "row 3: 4 cells"),
        ('u,v,length,note\na,b,1,"x\nb,c,2,y\n', "row 2: a quote opens"),
        ('u,v,length,note\na,b,1,"x\nb,c,2,"y\nc,d,3,z\n', "row 2: a quote opens"),
        ('u,v,length\na,b,"1,234"\n', "--decimal point"),
        ("u\tv\tlength\na\tb\t1,234\n", "--decimal point"),
        ("u;v;length\na;b;1.234\n", "--decimal comma"),
        ("u;v;length\na;b;1.5\nb;c;2,5\n", "different decimal marks"),
        ('u,v,length\na,b,1.125\nb,c,"2,5"\n', "Write every number the same way"),
        ("u,v,length,oneway\na,b,1,no\nb,c,1,maybe\n", "row 3, column 'oneway': 'maybe' is no direction"),
        ("u,v,length\nМосква,b,1\n".encode("cp1251"), "--encoding"),
        ("u,v,length\né,b,1\n".encode() + "é,c,1\n".encode("cp1252"), "row 3"),
        (bytes(range(256)), "not text"),
        (b"\xd0\xcf\x11\xe0", ".xls"),
        ("u,v,length," + "c," * 20_000 + "\n", "limit"),
    ],
    ids=lambda value: repr(value[:40]),
)
def test_refusals(save, refusal, content, expected):
    assert expected in refusal(save(content))


@pytest.mark.parametrize(
    ("content", "options", "edge"),
    [
        ('u,v,length\na,b,"1,234"\n', {"decimal": "point"}, ("a", "b", 1234)),
        ('u,v,length\na,b,"1,234"\n', {"decimal": ","}, ("a", "b", 1.234)),
        ("u,v,length\na,b,1.234\n", {"decimal": "comma"}, ("a", "b", 1234)),
        ("u\tv\tlength\na\tb\t1.234\n", {}, ("a", "b", 1.234)),
        ("u;v;length;x\na;b;1.234;0.5\n", {}, ("a", "b", 1.234)),
        ("P,Q,2020\nNA,null,3\n", {"source": "p", "target": "Q", "length": "2020"}, ("NA", "null", 3)),
        ("u~v~length\na~b~2\n", {"delimiter": "~"}, ("a", "b", 2)),
        ("u,v\na,b\n", {"length_from": "hops"}, ("a", "b", 1)),
        ("u,v,length,oneway\na,b,2,yes\n", {"ignore_direction": True}, ("a", "b", 2)),
        ("u,v,length\nМосква,b,1\n".encode("cp1251"), {"encoding": "cp1251"}, ("Москва", "b", 1)),
    ],
)
def test_options_settle_what_the_file_does_not(save, edges_of, content, options, edge):
    assert edges_of(opuntia.read(save(content), **options)) == [edge]


@pytest.mark.parametrize(
    ("content", "warning", "lengths"),
    [
        ("u,v,length\nÅby,b,1\n".encode("cp1252"), "Windows-1252, which gives 'Åby'", [1]),
        ("u;v;length\na;b;1,234\n", "decimal comma", [1.234]),
        ("u;v;length\na;b;1.234\nb;c;2,5\n", "read as thousands", [1234, 2.5]),
        ("u,v,weight\na,b,2\n", "'weight' was taken as the length", [2]),
        ("u,v,length\na,b,2\nTotal,,2\n", "row 3 looks like a row of totals", [2]),
        ("u,v,length,note\na,b,2,x\nb,c,3\n", "row 3: fewer cells", [2, 3]),
        ("a,b,1\nu,v,length\nb,c,2\n", "row 1 stands above the header", [2]),
        ("u,v,length\nOak,b,1\nb,OAK,2\n", "'OAK' and 'Oak' in row 2 are different", [1, 2]),
        ("u,v,length\n#N/A,b,1\n", "spreadsheet's error", [1]),
    ],
)
def test_no_guess_is_silent(save, content, warning, lengths):
    with pytest.warns(InputWarning, match=warning) as caught:
        network = opuntia.read(save(content))
    assert network.length.tolist() == lengths
    assert network.notes == (str(caught[0].message),)
    assert caught[0].filename == __file__


def test_opposite_rows_of_different_lengths_are_noted(save):
    assert opuntia.read(save("u,v,length\na,b,1\nb,a,1\n")).notes == ()
    assert "The shorter counts" in opuntia.read(save("u,v,length\na,b,1\nb,a,2\n")).notes[0]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"length": "km"}, "no column 'km'"),
        ({"length": "source"}, "different columns"),
        ({"length": 3}, "as text"),
        ({"weight": "w"}, "--nodes"),
        ({"join": 1}, "does not apply"),
        ({"join": -1}, "negative"),
        ({"format": "dxf"}, "'graphml'"),
        ({"delimiter": "::"}, "one character"),
        ({"decimal": "x"}, "'point' or 'comma'"),
        ({"length_from": "air"}, "'coordinates' or 'hops'"),
        ({"length_from": "coordinates"}, "the vertices have none"),
    ],
)
def test_bad_options(save, refusal, options, expected):
    assert expected in refusal(save(CLEAN), **options)


def test_the_unit_comes_from_the_header(save):
    assert opuntia.read(save("u,v,Distance (miles)\na,b,1\n")).length_unit == "mi"


def test_ids_pickle_and_find_text_and_whole_numbers(save):
    ids = pickle.loads(pickle.dumps(opuntia.read(save(CLEAN)))).ids
    assert ids.find(["7", 7, "007", None, ["7"], "", "\ud800"]).tolist() == [2, 2, 0, -1, -1, -1, -1]
    assert ids.find(["7", "x"] * 1000).tolist() == [2, -1] * 1000
    assert ids.take(np.array([3, 0])) == ["New Mill", "007"]
    assert (ids[-1], ids[1:3], "7" in ids) == ("New Mill", ["Åby", "7"], True)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_read_once(tmp_path, edges_of):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_bytes, args=(CLEAN.encode(),), daemon=True).start()
    assert edges_of(opuntia.read(pipe)) == EDGES


def test_a_small_table_imports_no_heavy_library(save):
    paths = save("u,v,length\na,b,1\n"), save("id,weight,lon,lat\na,1,2,3\nb,1,2,4\n", "nodes.csv")
    code = "import sys, opuntia; opuntia.read(*sys.argv[1:]); print({'polars', 'scipy', 'pyproj'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code, *paths], text=True).strip() == "set()"
