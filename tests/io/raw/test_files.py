import subprocess
import sys

import pytest

from opuntia.cli.reading import Source


@pytest.mark.parametrize("path", ["https://example.invalid/e.csv", "s3://b/e.parquet", "/vsizip/a.zip/l.shp"])
def test_only_local_files_are_opened(refusal, path):
    assert "not a local file" in refusal(path)


def test_paths_that_are_no_file(tmp_path, save, refusal):
    save("u,v,length\na,b,1\n")
    assert "does not exist" in refusal(tmp_path / "*.csv")
    assert "is a folder" in refusal(tmp_path)
    assert "cannot be read" in refusal("a\0b")
    assert "Network.from_edges" in refusal([("a", "b", 1)])


def test_the_size_limit(save, refusal, monkeypatch):
    monkeypatch.setattr("opuntia.io.limits.FILE_BYTES", 5)
    assert "the limit" in refusal(save("u,v,length\na,b,1\n"))


@pytest.mark.parametrize(
    ("name", "module", "extra"), [("e.xlsx", "openpyxl", "excel"), ("e.geojson", "shapely", "geo")]
)
def test_a_missing_extra_names_the_install_command(save, refusal, monkeypatch, name, module, extra):
    monkeypatch.setitem(sys.modules, module, None)
    assert f'pip install ".[{extra}]"' in refusal(save("{}", name))


def test_a_source_lists_the_parts_of_a_shapefile(layer, save):
    source = Source(layer([("LINESTRING (0 0, 1 1)", {"a": 1})], "l.shp"), save("id\n", "nodes.csv"))
    assert {path.name for path in source.paths()} >= {"l.shp", "l.shx", "l.dbf", "l.prj", "nodes.csv"}


def test_declaring_the_options_imports_no_numpy():
    code = "import sys, opuntia.cli.reading; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
