import csv
import os

import openpyxl
import pytest

import opuntia
from opuntia.report.files import xlsx


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_csv_has_centers_and_assignments_that_agree(valley, tmp_path):
    solution = opuntia.solve(valley, 3, existing=["Kingsford"])
    centers, assignments = map(rows, opuntia.write(solution, tmp_path / "plan.csv"))
    assert [row["status"] for row in centers] == ["new", "new", "new", "existing"]
    assert [row["id"] for row in assignments] == list(valley.ids)
    for center in centers:
        served = [row for row in assignments if row["center"] == center["center"]]
        assert sum(float(row["weight"]) for row in served) == float(center["weight"])
    assert max(float(row["cost"]) for row in assignments) == pytest.approx(solution.cost)
    assert tuple(row["id"] for row in assignments if row["worst"] == "true") == solution.assignment.worst


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".gpkg", ".geojson", ".json"])
def test_centers_read_back_to_the_same_places(awkward, tmp_path, suffix, recwarn):
    path = opuntia.write(awkward, tmp_path / f"plan{suffix}")[0]
    assert tuple(opuntia.read_locations(path, awkward.network)) == awkward.centers


def test_no_csv_cell_is_a_formula(awkward, tmp_path):
    cells = {cell for path in opuntia.write(awkward, tmp_path / "a.csv") for row in rows(path) for cell in row.values()}
    assert {cell for cell in cells if cell.startswith(("=", "+", "-", "@"))} == {"-5"}
    assert {"'=1+1", "007", "Žďár"} <= cells


def test_ids_are_text_in_a_workbook(awkward, tmp_path):
    opuntia.write(awkward, tmp_path / "plan.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "plan.xlsx")["assignments"]["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(vertex, "s") for vertex in awkward.network.ids]


def test_a_table_too_long_for_a_sheet_goes_on(valley, tmp_path, monkeypatch):
    monkeypatch.setattr(xlsx, "SHEET_ROWS", 30)
    opuntia.write(opuntia.solve(valley, 2), tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert [cell.value for name in ("assignments", "assignments 2") for cell in book[name]["A"][1:]] == list(valley.ids)


def test_a_curve_is_one_table(valley, tmp_path):
    curve = opuntia.curve(valley, [2, 1], exact=True)
    (table,) = map(rows, opuntia.write(curve, tmp_path / "curve.csv"))
    assert [row["exact_cost"] for row in table] == [str(curve[1].cost), str(curve[0].cost)]
    assert float(table[1]["gain"]) == pytest.approx(curve[1].cost - curve[0].cost)


@pytest.mark.skipif(os.name != "posix", reason="needs links and modes")
def test_a_file_keeps_its_links_and_permissions(awkward, tmp_path):
    real, link = tmp_path / "real.json", tmp_path / "link.json"
    real.touch(0o600)
    link.symlink_to(real)
    opuntia.write(awkward, link)
    assert link.is_symlink() and real.stat().st_mode & 0o777 == 0o600 and real.read_text().startswith("{")


def test_only_solutions_can_be_written(valley, tmp_path):
    for wrong in (valley, [], "plan"):
        with pytest.raises(opuntia.InputError, match="Give a Solution"):
            opuntia.write(wrong, tmp_path / "plan.json")
