import json
import math
import os
import warnings
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

import opuntia
from opuntia.report.outputs import FORMATS


def test_an_unlimited_capacity_is_blank(crowded, tmp_path):
    solution = replace(crowded, capacities=(math.inf, 80.0))
    with warnings.catch_warnings(action="ignore"):
        for suffix in FORMATS:
            opuntia.write(solution, tmp_path / f"plan{suffix}")
    rows = openpyxl.load_workbook(tmp_path / "plan.xlsx")["centers"].values
    assert [row[-1] for row in rows] == ["capacity", None, 80]
    features = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    assert [feature["properties"]["capacity"] for feature in features[:2]] == [None, 80]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("suffix", FORMATS)
def test_a_full_disk_is_an_error_and_leaves_nothing(crowded, tmp_path, suffix):
    resource = pytest.importorskip("resource")
    opuntia.write(crowded, whole := tmp_path / f"whole{suffix}")
    before, size, files = resource.getrlimit(resource.RLIMIT_FSIZE), whole.stat().st_size, os.listdir(tmp_path)
    for part in (0, 0.3, 0.6, 0.9):
        resource.setrlimit(resource.RLIMIT_FSIZE, (int(size * part), before[1]))
        try:
            with pytest.raises(opuntia.InputError, match="Cannot write"):
                opuntia.write(crowded, tmp_path / f"plan{suffix}")
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, before)
        assert os.listdir(tmp_path) == files


def test_a_folder_that_denies_writing_is_tried_once(crowded, tmp_path, monkeypatch):
    tried = []

    def denied(path, *_, **__):
        tried.append(path)
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(Path, "mkdir", denied)
    with pytest.raises(opuntia.InputError, match="Access is denied"):
        opuntia.write(crowded, tmp_path / "plan.json")
    assert len(tried) == 1
