"""The page in a real browser, with a real mouse and fingers."""

import csv
import math
import random
import re
import shutil
from dataclasses import replace
from pathlib import Path

import networks
import numpy as np
import pytest
from playwright.sync_api import sync_playwright

import opuntia
from opuntia import Location, Matrix, cli
from opuntia.base.shares import Absent, people_of
from opuntia.base.wording import brief
from opuntia.model.geography import Geography
from opuntia.report.pictures import page_data

VALLEY = Path(__file__).parents[3] / "examples" / "valley"
FLAGS = ["--disable-gpu", "--disable-quic"]


@pytest.fixture(scope="module")
def tab():
    if not (path := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("chromium is not on PATH")
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=path, args=FLAGS) as browser:
        yield browser.new_page(has_touch=True, offline=True)


@pytest.fixture
def visit(tab, tmp_path):
    """Open a solution's page. No script may fail, and nothing else may be fetched."""
    faults = []

    def visit(solution, width=1200):
        tab.set_viewport_size({"width": width, "height": 800})
        tab.goto(opuntia.write(solution, tmp_path / "map.html")[0].as_uri())
        return tab

    listeners = {
        "pageerror": lambda error: faults.append(error.stack),
        "request": lambda request: request.url.endswith("/map.html") or faults.append(request.url),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)
    yield visit
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert faults == []


def on_screen(page, place):
    x, y = page.evaluate(place)
    box = page.locator("#map").bounding_box()
    return box["x"] + x, box["y"] + y


def vertex_at(page, vertex):
    return on_screen(page, f"[screenX(vertices.xy, {vertex}), screenY(vertices.xy, {vertex})]")


def center_at(page, center):
    return on_screen(page, f"marks.get(state.centers[{center}])")


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=2)
    page.mouse.up()


def download(page, tmp_path):
    with page.expect_download() as started:
        page.click("#download")
    started.value.save_as(tmp_path / "centers.csv")
    return tmp_path / "centers.csv"


def row(page, name):
    return page.locator(f"#{name} td").all_inner_texts()


def test_dragging_adding_and_removing_show_what_the_command_scores(visit, valley, tmp_path, capsys):
    best = opuntia.solve(valley, 3, sites="vertices")
    page, places = visit(best), [at.vertex for at in best.centers]

    def check():
        scored = opuntia.evaluate(valley, places).assignment
        assert row(page, "cost") == [brief(best.cost), brief(scored.cost)]
        assert row(page, "mean") == [f"{brief(best.assignment.mean)} km", f"{brief(scored.mean)} km"]
        assert row(page, "near")[1].split()[0] == brief(valley.weight[scored.distance <= 7.5].sum())
        loads = page.locator("#loads span:last-child").all_inner_texts()
        assert [text.split()[0] for text in loads] == [brief(load.weight) for load in scored.loads]
        return scored

    page.fill("#time", "7.5")
    check()
    drag(page, center_at(page, 0), vertex_at(page, valley.ids.index("Northfold")))
    places[0] = "Northfold"
    check()
    page.click("#add")
    page.mouse.click(*vertex_at(page, valley.ids.index("Marsh End")))
    places.append("Marsh End")
    check()
    page.mouse.click(*center_at(page, 1))
    page.click("#remove")
    del places[1]
    cost, path = check().cost, download(page, tmp_path)
    for question in (["evaluate", "--centers", path], ["solve", "-k", "0", "--existing", path]):
        assert cli.run(list(map(str, [*question, VALLEY / "edges.csv", "--nodes", VALLEY / "nodes.csv"]))) == 0
        assert f" {brief(cost)} " in capsys.readouterr().out.splitlines()[0]
    page.click("#restore")
    places[:] = [at.vertex for at in best.centers]
    check()


def town(rng, seed):
    """With one-way edges, turns, legs, edges that are not buildable, and people who are absent."""
    edges, weights = networks.meshed(rng, rng.randint(8, 14), "mixed")
    edges += [(u, v, 0) for u, v, _ in edges[: seed % 2]]
    oneway, buildable = ([rng.random() < part for _ in edges] for part in (0.25, 0.8))
    network = networks.network(edges, weights, oneway, leg=[rng.choice([0, 2.5]) for _ in weights], buildable=buildable)
    geography = Geography(np.array([[rng.random(), rng.random()] for _ in weights]))
    turns = np.array(networks.turns(rng, edges), np.int32).reshape(-1, 3)
    network = replace(network, _turns=turns, geography=geography, _absent=Absent(1, 2.0))
    return network.unweighted() if seed % 3 == 1 else network, networks.places(rng, edges, len(weights), 2, 0.5)


def table(rng, seed):
    costs = [[rng.choice([math.inf, *range(1, 30)]) for _ in range(6)] for _ in range(12)]
    matrix = Matrix(costs, [rng.choice([0, 1, 3]) for _ in costs], sites=list("abcdef"))
    object.__setattr__(matrix, "geography", Geography(np.array([[rng.random(), rng.random()] for _ in range(18)])))
    return matrix, ["a", "b"]


@pytest.mark.parametrize("seed", range(10))
def test_figures_and_leeway_agree_with_the_library(visit, tmp_path, seed):
    rng = random.Random(seed)
    network, centers = (table if seed == 9 else town)(rng, seed)
    rule = {3: {"share": 0.7}, 4: {"share": 0.6}, 5: {"within": 25.0}}.get(seed, {})
    asked = rule | ({"travel": "to-center"} if seed in (1, 2, 5, 6) else {})
    clients = network.sites if seed == 9 else network.ids

    def placed(places):
        """Unlike `evaluate`, this need not reach everyone."""
        places = tuple(at if isinstance(at, Location) else Location(at) for at in places)
        return opuntia.Solution(1.0, 0.0, False, places, len(places), network, **asked)

    while not (placed(centers).assignment.center >= 0)[network.weight > 0].all():
        centers.append(rng.choice(list(clients)))
    page = visit(placed(opuntia.evaluate(network, centers, travel=asked.get("travel")).centers))
    box = page.locator("#map").bounding_box()
    for center in (0, 1):
        end = [box[a] + box[size] * rng.uniform(0.3, 0.7) for a, size in (("x", "width"), ("y", "height"))]
        drag(page, center_at(page, center), end)
    moved = placed(opuntia.read_locations(download(page, tmp_path), network))
    now, assignment = page.evaluate("({ ...now, trip: [...now.trip], leftOut: [...now.leftOut] })"), moved.assignment
    assert now["trip"] == pytest.approx(assignment.distance.tolist())
    assert all(network.buildable[at.edge] for at in moved.centers[:2] if at.vertex is None)
    assert now["cost"] == pytest.approx(assignment.cost)
    if assignment.cost < math.inf:
        assert now["mean"] == pytest.approx(assignment.mean)
        assert now["loads"] == pytest.approx([load.weight for load in assignment.loads])
        assert sorted(now["leftOut"]) == np.flatnonzero(assignment.left_out).tolist()
    page.fill("#time", "30")
    people = people_of(network)[assignment.distance <= 30].sum()
    share = 100 * people / (people_of(network).sum() + network._absent.weight)
    assert row(page, "near")[1].split() == [brief(people), f"{brief(share)}%"]
    if rule:
        assert page.is_hidden("#leeway")
        return
    costs = sorted(opuntia.leeway(moved, 1e9)[1].values()) or [1]
    page.fill("#most", str(most := costs[len(costs) // 2]))
    page.wait_for_function("() => !byId('places').textContent.startsWith('Searching')")
    assert page.evaluate("state.leeway.length / 2") == len(opuntia.leeway(moved, most)[1])


def test_a_finger_drags_a_center_on_a_phone(visit, valley):
    best = opuntia.solve(valley, 1, sites=["Kingsford", "Northfold"])
    page = visit(best, width=375)
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    (free,) = {"Kingsford", "Northfold"} - {best.centers[0].vertex}
    start, (x, y) = center_at(page, 0), vertex_at(page, valley.ids.index(free))
    finger = page.context.new_cdp_session(page)
    for kind, points in (("touchStart", [start]), ("touchMove", [(x + 20, y - 10)]), ("touchEnd", [])):
        finger.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y} for x, y in points]})
    page.wait_for_function("() => state.changed")
    assert page.inner_text("#hint") == f"Center 1: at {free}"


def test_the_map_pans_and_zooms_about_the_pointer(visit, valley):
    page = visit(opuntia.solve(valley, 2))
    home, corner = vertex_at(page, 0), on_screen(page, "[5, 50]")
    drag(page, corner, (corner[0] + 40, corner[1] - 25))
    moved, other = vertex_at(page, 0), vertex_at(page, 1)
    assert moved == pytest.approx((home[0] + 40, home[1] - 25))
    page.mouse.move(*moved)
    page.mouse.wheel(0, -360)
    page.wait_for_function("() => view.scale > wholeScale")
    assert vertex_at(page, 0) == pytest.approx(moved, abs=1.5)
    assert math.dist(moved, vertex_at(page, 1)) > 2 * math.dist(moved, other)
    page.click("#fit")
    assert vertex_at(page, 0) == pytest.approx(home) and page.is_visible("#scale")


def test_users_text_stays_text(visit, awkward, tmp_path):
    network, marked = awkward.network, "</script><b>$title<!--"
    geography = replace(network.geography, streets=[None] * 10 + [marked], credit=marked)
    network = replace(network, geography=geography, length_unit=marked, notes=(marked,))
    page = visit(replace(awkward, network=network))
    path = download(page, tmp_path)
    assert tuple(opuntia.read_locations(path, network)) == awkward.centers
    cells = {cell for line in csv.reader(path.read_text("utf-8-sig").splitlines()) for cell in line}
    assert {cell for cell in cells if cell.startswith(("=", "+", "-", "@"))} == {"-5"}
    page.mouse.click(*center_at(page, 6))
    page.keyboard.press("Delete")
    page.mouse.move(*vertex_at(page, 6))
    assert page.inner_text("#tip").startswith(f"</script><b>\n2 {marked} from center 6")
    drag(page, center_at(page, 5), vertex_at(page, 11))
    assert page.inner_text("#hint") == f"Center 6: {marked}"
    assert marked in page.inner_text("#notes") and marked in page.inner_text("#legend")
    assert page.locator("b").count() == 0 and page.locator("script").count() == 2


def test_with_capacities_it_is_a_plain_map_of_the_loads(visit, crowded):
    page = visit(crowded)
    assert "with capacities" in page.inner_text("#plain") and page.locator("#download").count() == 0
    assert page.locator("#loads span:last-child").all_inner_texts() == ["50 of 50", "50 of 80"]
    before = page.evaluate("state.centers")
    drag(page, center_at(page, 0), vertex_at(page, 2))
    assert page.evaluate("state.centers") == before


def test_a_network_too_large_is_a_plain_map(visit, valley, monkeypatch):
    monkeypatch.setattr(page_data, "MOST_EDGES", 10)
    page = visit(opuntia.solve(valley, 2))
    page.mouse.move(*center_at(page, 1))
    assert "too large" in page.inner_text("#plain") and page.inner_text("#tip").startswith("Center 2\n")


def test_a_page_refers_to_nothing_outside(valley, tmp_path):
    for result, figure in ((opuntia.solve(valley, 3), "<canvas"), (opuntia.curve(valley, [1, 2]), "<svg")):
        page = opuntia.write(result, tmp_path / "page.html")[0].read_text("utf-8")
        assert figure in page and "<table>" in page
        assert not re.search(r"https?:|\bsrc=|\bhref=|url\(|@import", page)
