"""An option may be meant for any file of a run, and is idle only if none obeys it."""

from pathlib import Path

import pytest


@pytest.mark.parametrize(
    ("option", "sites", "is_idle"),
    [
        ("--max-snap 5", "x,y\n4,1\n", False),
        ("--max-snap 5", "id\nb\n", True),
        ("--nodes-layer homes", "id\nb\n", True),
        ("--sites-layer plots", "id\nb\n", True),
        ("--existing-layer plots", "id\nb\n", True),
        ("--legs", "x,y\n4,1\n", True),
    ],
)
def test_idle_options(run, option, sites, is_idle):
    Path("sites.csv").write_text(sites)
    result = run(f"solve NET -k 1 --sites sites.csv {option}")
    said = [line for line in " ".join(result.err.split()).split("--") if "has no effect" in line]
    assert result.code == 0 and [line.split()[0] for line in said] == [option[2:].split()[0]] * is_idle
