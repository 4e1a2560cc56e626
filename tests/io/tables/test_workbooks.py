import zipfile

import openpyxl
import polars as pl
import pytest
import xlsxwriter

import opuntia
from opuntia import InputWarning

EDGES = [["From", "To", "Length"], ["007", 7, 1.234], [7, 8.0, "2,5"]]
READ = [("007", "7", 1.234), ("7", "8", 2.5)]


@pytest.fixture
def workbook(tmp_path):
    def workbook(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return workbook


def repacked(path, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in parts.items():
            archive.writestr(name, change(data) if name.endswith("sheet1.xml") else data)
    return path


def test_the_table_is_found_below_a_title_on_a_later_sheet(workbook, edges_of):
    path = workbook(About=[["Read this first"]], Data=[["Roads"], [], *([None, *row] for row in EDGES)])
    assert edges_of(opuntia.read(path)) == READ


def test_one_workbook_holds_edges_and_nodes(workbook):
    path = workbook(A=[["id", "weight"], ["007", 1], [7, 2], [8, 3]], B=EDGES)
    assert opuntia.read(path, path).weight.tolist() == [1, 2, 3]
    with pytest.warns(InputWarning, match="weights in sheet 'A'"):
        opuntia.read(path)


def test_two_fitting_sheets_need_a_choice(workbook, refusal, edges_of):
    path = workbook(Old=EDGES[:2], New=EDGES)
    assert "--sheet NAME" in refusal(path)
    assert "only 'Old' and 'New'" in refusal(path, sheet="Newer")
    assert edges_of(opuntia.read(path, sheet="new")) == READ


def test_errors_name_sheet_and_row(workbook, refusal):
    assert "sheet 'S', row 5, column 'Length'" in refusal(workbook(S=[*EDGES, [], ["a", "b", True]]))


def test_formulas_count_by_their_saved_value(tmp_path, refusal, edges_of):
    def with_value(**value):
        with xlsxwriter.Workbook(tmp_path / "f.xlsx") as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, EDGES[0])
            sheet.write_number(1, 0, 7, book.add_format({"num_format": "000"}))
            sheet.write_string(1, 1, "=1+1")
            sheet.write_formula(1, 2, "=2+3", **value)
        return tmp_path / "f.xlsx"

    assert edges_of(opuntia.read(with_value(value=5))) == [("007", "=1+1", 5)]
    assert "the formula '=2+3'" in refusal(with_value())


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (lambda data: data + b" " * 2**25, "would unpack"),
        (lambda data: b'<!DOCTYPE a [<!ENTITY b "c">]>' + data, "entities"),
        (lambda data: b"<a>" * 1000, "nested"),
        (lambda data: data.replace(b'<row r="3"', b'<row r="1000000000000"'), "rows"),
        (lambda data: data[:-40], "not a readable"),
    ],
)
def test_hostile_workbooks(workbook, refusal, change, expected):
    assert expected in refusal(repacked(workbook(S=EDGES), change))


def test_parquet_of_any_types(tmp_path, edges_of):
    columns = {
        "shape": [b"\xff", None, b"\xfe"],
        "U": [7.0, None, 8.0],
        "V": pl.Series(["007", None, "7"], dtype=pl.Categorical),
        "length": pl.Series([0.1, None, 2], dtype=pl.Float32),
        "tags": [[1], None, [2]],
    }
    pl.DataFrame(columns).write_parquet(path := tmp_path / "e[1]*.parquet")
    assert edges_of(opuntia.read(path)) == [("7", "007", 0.1), ("8", "7", 2)]


def test_parquet_refusals(tmp_path, save, refusal):
    pl.DataFrame({"u": [1, 2], "v": [2, 3], "length": [1, None], "tags": [[1], [2]]}).write_parquet(tmp_path / "e.pq")
    assert "row 2, column 'length': the length is blank" in refusal(tmp_path / "e.pq")
    assert "column 'tags' holds List" in refusal(tmp_path / "e.pq", source="tags")
    pl.select(u=pl.repeat(1, 10**7, dtype=pl.Int8)).write_parquet(tmp_path / "e.pq", row_group_size=10**7)
    assert "claims 10,000,000 rows" in refusal(tmp_path / "e.pq")
    assert "not a readable Parquet" in refusal(save("u,v,length\n", "e.parquet"))
