"""After the solve: the seconds for the leeway of ten centers, and the milliseconds for a move on the page.

Usage: answers.py FOLDER [CITY]... The folder holds cities/CITY/edges.csv and nodes.csv. Needs chromium on PATH.
"""

import math
import shutil
import statistics
import sys
import tempfile
from functools import partial
from pathlib import Path

from measure import read, row, seconds, table, verdict
from playwright.sync_api import Page, sync_playwright

import opuntia


def moves(page: Page, solution: opuntia.Solution) -> tuple[list[float], list[float]]:
    """Drag a center round the map. A move lasts from the mouse's event until the map's pixels can be read.

    For each move: the milliseconds on the clock, and those that the page's process spent on the processor.
    """
    with tempfile.TemporaryDirectory() as folder:
        page.goto(opuntia.write(solution, Path(folder, "map.html"))[0].as_uri())
    box, (x, y) = page.locator("#map").bounding_box(), page.evaluate("drawn.marks.get(1)")
    page.mouse.move(box["x"] + x, box["y"] + y)
    page.mouse.down()
    tools = page.context.new_cdp_session(page)
    tools.send("Performance.enable")

    def used() -> float:
        return next(m["value"] for m in tools.send("Performance.getMetrics")["metrics"] if m["name"] == "ProcessTime")

    def move(angle: float) -> None:
        x, y = box["width"] / 2 + 120 * math.cos(angle), box["height"] / 2 + 120 * math.sin(angle)
        page.mouse.move(box["x"] + x, box["y"] + y)
        assert page.evaluate("pen.getImageData(0, 0, 1, 1) && state.draft !== null")

    taken, worked = [], []
    for step in range(38):
        before = used()
        taken.append(1000 * seconds(partial(move, step / 6)))
        worked.append(1000 * (used() - before))
    page.mouse.up()
    return taken, worked


if __name__ == "__main__":
    table(["City", "vertices", "backup", "leeway at 5%, s", "a move, median ms", "slowest", "processor, median ms"])
    leeways, medians = [], []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-gpu"])
        for city in sys.argv[2:] or ("porto_alegre", "bremen"):
            network = read(Path(sys.argv[1], "cities", city)).unweighted()
            found = opuntia.solve(network, 10, time_limit=3)
            leeways.append(seconds(partial(opuntia.leeway, found, 1.05 * found.cost)))
            for plan in (found, opuntia.evaluate(network, found.centers, backup=1)):
                with browser.new_page(viewport={"width": 1366, "height": 768}) as page:
                    taken, worked = moves(page, plan)
                medians.append(statistics.median(taken))
                times = map(round, (medians[-1], max(taken), statistics.median(worked)))
                row(city, len(network.weight), plan.asked.backup, leeways[-1] if plan is found else "", *times)
    verdict("Leeway", max(leeways), 5)
    verdict("A move", max(medians), 100)
