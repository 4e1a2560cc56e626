"""The page in a real browser. A script added to its end acts as the user, and leaves what it saw in the DOM."""

import html
import json
import os
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import opuntia
from opuntia.geography import Geography

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = [
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update", "--window-size=1200,900"),
    *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
]
needs_chromium = pytest.mark.skipif(CHROMIUM is None, reason="chromium is not on PATH")


def visit(solution, vertex, tmp_path):
    path = tmp_path / "map.html"
    opuntia.write(solution, path)
    user = Path(__file__).with_name("user.js").read_text()
    path.write_text(
        path.read_text("utf-8").replace("</body>", f"<script>const VERTEX = {vertex};{user}</script>"), "utf-8"
    )
    command = [CHROMIUM, *FLAGS, f"--user-data-dir={tmp_path / 'profile'}", "--dump-dom", path.as_uri()]
    dom = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=True).stdout
    return json.loads(html.unescape(re.search(r'<pre id="seen">(.*?)</pre>', dom, re.S)[1]))


def check_moves(seen):
    assert seen["errors"] == [] and seen["requests"] == 0 and seen["painted"] > 1000
    assert seen["dragged"] == pytest.approx([40, -25])
    assert seen["zoomed"] > 2 and seen["drift"] == pytest.approx(0, abs=1.5) and seen["redrawn"]
    assert seen["reset"] and seen["tipAway"] is None
    assert seen["rowTip"].startswith("Center 2\n")


@needs_chromium
def test_pan_zoom_and_hover_with_ids_that_stay_text(awkward, tmp_path):
    seen = visit(awkward, awkward.network.ids.index("</script><b>"), tmp_path)
    check_moves(seen)
    assert "\n</script><b>\nWeight 1\n0 from center 7" in seen["tip"]
    assert "at </script><b>" in seen["table"] and seen["bold"] == 0


@needs_chromium
def test_fifty_thousand_vertices(tmp_path):
    vertex = np.arange(50_000)
    comb = opuntia.Network.from_arrays(vertex[1:], np.where(vertex % 250, vertex - 1, vertex - 250)[1:], [1] * 49_999)
    network = replace(comb, geography=Geography(np.column_stack([vertex % 250, vertex // 250]).astype(float)))
    seen = visit(opuntia.solve(network, 30), 25_125, tmp_path)
    check_moves(seen)
    assert "25125\nWeight 1" in seen["tip"]


def test_a_page_refers_to_nothing_outside(valley, tmp_path):
    for result, figure in ((opuntia.solve(valley, 3), "<canvas"), (opuntia.curve(valley, [1, 2]), "<svg")):
        page = opuntia.write(result, tmp_path / "page.html")[0].read_text("utf-8")
        assert figure in page and "<table>" in page
        assert not re.search(r"https?:|\bsrc=|\bhref=|url\(|@import", page)
