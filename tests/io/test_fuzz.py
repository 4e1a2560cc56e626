"""Whatever is done to a file, reading gives a network or an InputError."""

import os
import random
import warnings

import numpy as np
import polars as pl
import pytest

import opuntia
from opuntia.io.column import Column
from opuntia.io.series import SeriesColumn
from opuntia.io.tables import delimited

ROUNDS = int(os.environ.get("OPUNTIA_FUZZ_ROUNDS", "300"))
EDGES = 'Title\nu,v,length,note\na,b,1.5,"x, ""y"""\nb,c,2,z\nc,a,30,\n'
NODES = "id;weight;lon;lat;name\na;1,5;8;50;Ash\nb;2;9;50;\nc;0;9;51;Cove\n"
SEEDS = {
    "e.csv": EDGES,
    "g.gml": 'graph [ directed 0 node [ id 1 label "a" x 1 y 2 weight 2 ] node [ id 2 graphics [ x 0 y 1 ] ]\n'
    'edge [ source 1 target 2 length 3 geometry "LINESTRING (1 2, 1 1, 0 1)" ] ]',
    "g.graphml": '<?xml version="1.0" encoding="utf-8"?><graphml><key id="k" attr.name="length"><default>1</default>'
    '</key><graph><node id="a"><data key="x">1</data><data key="y">1</data></node><node id="b"/>'
    '<edge source="a" target="b"><data key="k">2</data></edge></graph></graphml>',
    "w.inp": "[JUNCTIONS]\na 1 2\nb 1\n[TANKS]\nt 1\n[PIPES]\np a b 5\n[VALVES]\nv t a\n[DEMANDS]\nb 2\n"
    "[OPTIONS]\nUnits LPS\n[COORDINATES]\na 0 0\nb 1 1\n[VERTICES]\np 0 1\n",
    "p.txt": "3 3 1\n1 2 5\n2 3 1\n2 1 8\n",
    "l.geojson": '{"type": "FeatureCollection", "features": [{"id": 1, "properties": {"length": 2, "u": 1, "v": 2}, '
    '"geometry": {"type": "MultiLineString", "coordinates": [[[0, 0], [1, 1]], [[1, 1], [2, 1], [3, 0]]]}}]}',
    "nodes.csv": NODES,
    "nodes.geojson": '{"type": "Feature", "properties": {"id": "a", "weight": 2}, '
    '"geometry": {"type": "MultiPoint", "coordinates": [[1, 0.5], [2, 2]]}}',
    "sites.csv": "id,edge,source,target,offset,exact_offset\na,,,,,\n,1,b,c,0.5,1/2\n",
}
SCRAPS = [*'"",,;\t\n\n\r []{}<>&#.-e09\0é\ufeff\xa0', "\r\n", "1e999", "null", "NaN", "9" * 30, "[]", "1,234", "1.234"]


def mutated(text, rng):
    data = text.encode()
    for _ in range(rng.choice([1, 1, 2, 4])):
        at, other = rng.randrange(len(data) + 1), rng.randrange(len(data) + 1)
        scraps = [b"", rng.choice(SCRAPS).encode(), rng.choice(SCRAPS).encode(), data[other : other + 9]]
        new = rng.randbytes(1) if rng.random() < 0.05 else rng.choice(scraps)
        data = data[:at] + new + data[at + rng.choice([0, 0, 1, 1, 2, 7]) :]
    return data


def outcome(read):
    with warnings.catch_warnings(action="ignore", category=opuntia.InputWarning):
        try:
            return read()
        except opuntia.InputError as error:
            return str(error)


@pytest.mark.parametrize("name", SEEDS)
def test_damaged_files_are_read_or_refused(save, name):
    edges, lines, rng = save(EDGES), save(SEEDS["l.geojson"], "lines.geojson"), random.Random(name)
    network = opuntia.read(edges)
    path = save("", name)
    read = {
        "nodes.csv": lambda: opuntia.read(rng.choice([edges, lines]), path),
        "nodes.geojson": lambda: opuntia.read(lines, path),
        "sites.csv": lambda: opuntia.read_locations(path, network),
    }.get(name, lambda: opuntia.read(path))
    refused = 0
    for _ in range(ROUNDS):
        path.write_bytes(mutated(SEEDS[name], rng))
        if isinstance(result := outcome(read), str):
            assert name in result
            refused += 1
    assert 0 < refused < ROUNDS


def test_polars_and_the_csv_module_agree(save, monkeypatch, edges_of):
    rng = random.Random(0)
    for _ in range(ROUNDS):
        texts = (mutated(EDGES, rng), NODES) if rng.random() < 0.6 else (EDGES, mutated(NODES, rng))
        paths, results = (save(texts[0]), save(texts[1], "nodes.csv")), []
        for threshold in (10**9, 0):
            monkeypatch.setattr(delimited, "LARGE_BYTES", threshold)
            result = outcome(lambda paths=paths: opuntia.read(*paths))
            if not isinstance(result, str):
                result = edges_of(result), result.weight.tolist(), list(result.names or ()), result.notes
            results.append(result)
        assert results[0] == results[1], texts


def test_both_columns_parse_numbers_alike():
    rng = random.Random(0)
    cells = ["".join(rng.choices("0011259..+-eE_ infaxd,", k=rng.randrange(6))) for _ in range(20_000)]
    cells += [repr(rng.random() * 10 ** rng.randrange(-30, 30)) for _ in range(2000)]
    np.testing.assert_array_equal(Column.of(cells).floats(), SeriesColumn.trimmed(pl.Series(cells)).floats())


def test_ids_whose_hashes_clash_stay_apart(monkeypatch):
    monkeypatch.setattr(pl.Series, "hash", lambda series: series.str.len_bytes().cast(pl.UInt64))
    cells = [str(number) for number in random.Random(0).choices(range(300), k=1000)]
    assert SeriesColumn(pl.Series(cells)).first_rows().tolist() == [cells.index(cell) for cell in cells]
