"""Packed files, formats that are only named, and the corners of each format's own specification."""

import bz2
import gzip
import io
import json
import warnings
import zipfile
from decimal import Decimal

import polars as pl
import pytest
import xlsxwriter

import opuntia
from opuntia import InputWarning

EDGES = b"u,v,length\na,b,4\n"
ROAD = [("LINESTRING (500000 0, 500100 0)", {"from": "Москва", "to": "b"})]
PIPES = "[JUNCTIONS]\nA 0 1\n[TANKS]\nT 0\n[PIPES]\nP T A 100\n"


def zipped(files):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


@pytest.mark.parametrize(
    "content",
    [gzip.compress(EDGES), bz2.compress(EDGES), zipped({"data/e.csv": EDGES, "__MACOSX/e": "x"})],
    ids=["gz", "bz2", "zip"],
)
def test_packed_tables(save, edges_of, refusal, content):
    assert edges_of(opuntia.read(save(content, "edges.csv.gz"))) == [("a", "b", 4)]
    assert "edges.csv.gz" in refusal(save(content[:-12], "edges.csv.gz"))


def test_zipped_shapefiles_and_a_gzipped_geopackage(layer, save, refusal):
    folder = layer(ROAD, "roads.shp").parent
    layer([("POINT (500010 3)", {"pop": 2})], "homes.shp")
    path = save(zipped({f"../x/{part.name}": part.read_bytes() for part in folder.iterdir()}), "all.zip")
    assert opuntia.read(path, path).length.tolist() == [10, 90]
    assert opuntia.read(save(gzip.compress(layer(ROAD, "r.gpkg").read_bytes()), "r.gpkg.gz")).length.tolist() == [100]
    assert "not a Shapefile" in refusal(save(zipped({"a.shp": "<OGRVRTDataSource/>", "a.shx": ""}), "a.zip"))


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped({"a.shp": data, "a.shx": ""})])
def test_the_limit_on_unpacked_size(save, refusal, pack):
    assert "would unpack to" in refusal(save(pack(EDGES + b" " * 2**25), "big"))


@pytest.mark.parametrize(
    ("name", "content", "what"),
    [
        ("a.xml", '<?xml version="1.0"?><!-- x --><kml/>', "a KML file"),
        ("a.kmz", zipped({"doc.kml": "<kml/>", "icon.png": "x"}), "a KML file"),
        ("a.zip", zipped({"a.gdb/a1.gdbtable": "x", "a.gdb/gdb": "x"}), "a File Geodatabase"),
        ("a.gml", "<ogr:FeatureCollection/>", "Geography Markup"),
    ],
)
def test_other_maps_are_named(save, refusal, name, content, what):
    assert what in (message := refusal(save(content, name))) and "ogr2ogr" in message


def test_a_geodatabase_folder(tmp_path, refusal):
    (tmp_path / "a.gdb").mkdir()
    assert "File Geodatabase" in refusal(tmp_path / "a.gdb")


def test_epanet(save, refusal, weights_of):
    assert weights_of(opuntia.read(save(PIPES + "[DEMA]\nA 9\n", "n.inp"))) == {"A": 9, "T": 0}
    assert opuntia.read(save(PIPES.replace("P T", 'P-12" T'), "n.inp")).length.tolist() == [100]
    with pytest.warns(InputWarning, match="demands on tanks"):
        assert weights_of(opuntia.read(save(PIPES + "[DEMANDS]\nT 9\n", "n.inp"))) == {"A": 1, "T": 0}
    with pytest.warns(InputWarning, match="no section"):
        opuntia.read(save(PIPES + "[VENDOR]\nx\n", "n.inp"))
    assert "Correct it to [PIPES]" in refusal(save(PIPES + "[PIPPES]\nQ T A 1\n", "n.inp"))
    assert "SWMM" in refusal(save(PIPES + "[CONDUITS]\n", "n.inp"))


def test_group_boxes_and_igraph_names(save):
    edge = 'node [ id 1 name "mill" ] node [ id 2 name "quay" ] edge [ source 1 target 2 length 4 ]'
    assert list(opuntia.read(save(f"graph [ node [ id 0 isGroup 1 ] {edge} ]", "g.gml"), label_ids=True).ids) == [
        "mill",
        "quay",
    ]
    boxed = '<graphml><graph><node id="g"><graph><node id="a"/><node id="b"/></graph></node>'
    boxed += '<edge source="a" target="b"/></graph></graphml>'
    assert list(opuntia.read(save(boxed, "g.graphml"), length_from="hops").ids) == ["a", "b"]


@pytest.mark.parametrize("strict", [False, True])
def test_workbooks(save, edges_of, strict):
    with xlsxwriter.Workbook(data := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["u", "v", "length"])
        sheet.write_row(1, 0, ["a", "b\r\n", 4])
    with zipfile.ZipFile(data) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    for kind in (b"spreadsheetml", b"officeDocument") if strict else ():
        usual, other = b"schemas.openxmlformats.org/%b/2006" % kind, b"purl.oclc.org/ooxml/" + kind
        parts = {name: part.replace(usual, other) for name, part in parts.items()}
    assert edges_of(opuntia.read(save(zipped(parts), "e.xlsx"))) == [("a", "b", 4)]


def test_decimal_ids_in_parquet(tmp_path, edges_of):
    pl.DataFrame({"u": [Decimal("70.00")], "v": [Decimal("8.50")], "length": [4]}).write_parquet(tmp_path / "e.parquet")
    assert edges_of(opuntia.read(tmp_path / "e.parquet")) == [("70", "8.50", 4)]


def test_a_primary_key_as_the_id_and_a_stated_code_page(layer):
    homes = layer([("POINT (500010 3)", {"id": 41, "pop": 2})], "h.gpkg", layer_options={"FID": "id"})
    with pytest.warns(InputWarning, match="--encoding .* no effect"):
        assert list(opuntia.read(layer(ROAD, "r.shp"), homes, encoding="cp1251").ids) == ["Москва", "b", "41"]


@pytest.mark.parametrize(
    ("mark", "text", "length"), [("point", '"1,234"', 1234), ("comma", '"1,234"', 1.234), ("comma", "1.234", 1.234)]
)
def test_the_decimal_option_reaches_text_and_leaves_numbers(save, mark, text, length):
    line = '{"type": "LineString", "coordinates": [[0, 0], [1, 0]]}'
    files = {
        "g.gml": f"graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 length {text} ] ]",
        "g.geojson": f'{{"type": "Feature", "properties": {{"length": {text}}}, "geometry": {line}}}',
        "g.inp": PIPES.replace("100", text),
    }
    warnings.filterwarnings("ignore", "--decimal .* no effect")
    for name, content in files.items():
        assert (
            opuntia.read(save(content, name), decimal=mark, length=None if "inp" in name else "length").length[0]
            == length
        )


@pytest.mark.parametrize(
    ("name", "before", "after"),
    [
        ("r.geojsonl", "", "\n"),
        ("r.geojsons", "\x1e", "\n"),
        ("r.ndjson", "", "\r\n\r\n"),
        ("r.json", "", "\n"),
        ("r", "\x1e", "\n"),
    ],
)
def test_geojson_with_a_feature_on_each_line(save, refusal, edges_of, name, before, after):
    def lines(*features):
        listed = ({"type": "Feature", "properties": values, "geometry": shape} for shape, values in features)
        return "".join(before + json.dumps(feature) + after for feature in listed)

    roads = lines(*(({"type": "LineString", "coordinates": [[x, 0], [x + 1, 0]]}, {"t": 3 + x}) for x in (0, 1)))
    network = opuntia.read(save(roads, name), length="t")
    assert edges_of(network) == [("0", "1", 3), ("1", "2", 4)]
    with pytest.warns(InputWarning, match="snapped"):
        sites = opuntia.read_locations(save(lines(({"type": "Point", "coordinates": [2, 0]}, {})), name), network)
    assert sites == [opuntia.Location("2")]
    assert f"line {1 + after.count(chr(10))}, column" in refusal(save(roads.rstrip()[:-1] + "]", name))
