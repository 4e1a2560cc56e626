"""The page as a planner uses it, in real browsers."""

import csv
import math
import re
from dataclasses import replace
from pathlib import Path

import browsers
import pytest

import opuntia
from opuntia import cli
from opuntia.base.wording import brief
from opuntia.report.pictures import page, page_model, scene
from opuntia.report.pictures.colours import COLOURS

VALLEY = Path(__file__).parents[3] / "examples" / "valley"
ON_VALLEY = [VALLEY / "edges.csv", "--nodes", VALLEY / "nodes.csv"]
QUARTERS = [7 * 30 + 7, 7 * 30 + 22, 22 * 30 + 7, 22 * 30 + 22]  # of the town: no trip is over 14 minutes


def run(*arguments):
    assert cli.run(list(map(str, arguments))) == 0


@pytest.fixture
def quartered(town):
    return replace(opuntia.evaluate(town, QUARTERS), question="solve", sites="anywhere", optimal=True)


@pytest.fixture
def beside_existing(valley):
    return opuntia.solve(
        valley, 2, existing=["Kingsford"], sites=["Northfold", "Marsh End", *list(valley.ids)[5:12]], use_all=True
    )


def test_dragging_adding_and_removing_show_what_the_command_scores(visit, valley, tmp_path, capsys):
    best = opuntia.solve(valley, 3, sites="vertices")
    tab, places = visit(best), [at.vertex for at in best.centers]

    def check(is_changed=True):
        scored = opuntia.evaluate(valley, places).assignment
        assert tab.row("cost") == [brief(best.cost) * is_changed, brief(scored.cost)]
        assert tab.row("mean") == [f"{brief(best.mean)} km" * is_changed, f"{brief(scored.mean)} km"]
        assert tab.row("near")[1].split()[0] == brief(valley.weight[scored.distance <= 7.5].sum())
        assert tab.texts("#loads .load") == [brief(load.weight) for load in scored.loads]
        return scored

    tab.fill("#time", 7.5)
    check(False)
    tab.drag(tab.center(1), tab.vertex(valley.ids.index("Northfold")))
    places[0] = "Northfold"
    check()
    tab.click("#add")
    tab.click(tab.vertex(valley.ids.index("Marsh End")))
    places.append("Marsh End")
    check()
    tab.click(tab.center(2))
    tab.click("#remove")
    del places[1]
    cost, path = check().cost, tab.download(tmp_path / "plan.csv")
    for question in (["evaluate", "--centers", path], ["solve", "-k", "0", "--existing", path]):
        run(*question, *ON_VALLEY)
        assert brief(cost) in capsys.readouterr().out.splitlines()[0]
    tab.click("#restore")
    places[:] = [at.vertex for at in best.centers]
    check(False)


def pick_with_leeway(tab, number, allowed):
    tab.click(f"#loads button:nth-child({number})")
    tab.fill("#allowed", allowed)
    tab.wait(f"leeway.isDone && state.allowed === {allowed}")


def test_a_center_that_is_dropped_by_a_mark_of_its_leeway_lands_on_it(visit, quartered):
    tab = visit(quartered)
    pick_with_leeway(tab, 1, 15)
    tab.click("#fit")
    mark = tab.js("leeway.sites.map((site) => sites[site].vertex).sort((a, b) => a - b).at(-1)")
    x, y = tab.vertex(mark)
    tab.drag(tab.center(1), (x + 8, y))  # along the street, where it could stand too, and the trips are longer
    assert tab.places()[0] == mark != QUARTERS[0] and tab.row("longest") == ["14 min", "15 min"]


def test_a_small_leeway_is_zoomed_to_and_listed_by_street(visit, quartered, town):
    tab = visit(quartered)
    pick_with_leeway(tab, 1, 15)
    wanted = opuntia.leeway(quartered, 15)[0]
    assert tab.js("view.scale / wholeScale") > 2
    gaps = sorted(math.dist(tab.center(1), tab.vertex(at.vertex)) for at in wanted)
    assert gaps[1] > 30 and tab.js("leeway.sites.every((_, i) => inSight(leeway.xy, i))")
    assert tab.text("#places").startswith(f"{len(wanted) - 1} other places")
    corners = {frozenset(text.split(" at ")) for text in tab.texts("#offers .name")}
    others = [at.vertex for at in wanted if at.vertex != QUARTERS[0]]
    assert len(corners) == 12 and corners < {frozenset([f"Avenue {v // 30}", f"Street {v % 30}"]) for v in others}
    tab.click("#offers button")
    assert tab.places()[0] in others


def test_the_heading_and_the_tables_follow_the_plan_or_say_that_they_do_not(visit, quartered, town):
    tab = visit(quartered)
    assert tab.text("h1") == "Longest trip 14 min with 4 centers" and tab.text("#standing").startswith("Proved best")
    assert "not the plan" not in tab.text("#report summary")
    line = tab.js("byId('own').getAttribute('points')")
    tab.drag(tab.center(1), tab.vertex(12 * 30 + 12))
    assert tab.text("h1") == "Your plan: longest trip 24 min with 4 centers" and "Proved" not in tab.text("header")
    assert tab.text("#farthest-title").startswith("Your plan") and "24 min from center 1" in tab.texts("#farthest *")
    assert tab.js("byId('other').getAttribute('points')") == line != tab.js("byId('own').getAttribute('points')")
    assert tab.text("#report summary") == "Full report on “Best plan”: not the plan on the map"


def test_changes_are_undone_and_redone_and_outlast_a_reload(visit, quartered):
    tab = visit(quartered)
    tab.drag(tab.center(1), tab.vertex(0))
    tab.click("#add")
    tab.click(tab.vertex(465))
    tab.click("#loads button:nth-child(2)")
    tab.press("Delete")
    steps = [QUARTERS, [0, *QUARTERS[1:]], [0, *QUARTERS[1:], 465], [0, *QUARTERS[2:], 465]]
    assert tab.places() == steps[3]
    tab.click("#undo")
    assert tab.places() == steps[2] and len(tab.texts("#loads button")) == 5
    tab.reload()
    assert tab.places() == steps[2] and tab.text("h1").startswith("Your plan")
    tab.click("#redo")
    assert tab.places() == steps[3] and tab.js("byId('redo').disabled")
    tab.press(*["Control+z"] * 3)
    assert tab.places() == steps[0] and tab.js("byId('undo').disabled") and "Your plan" not in tab.text("h1")
    tab.press("Control+y")
    tab.click("#restore")
    tab.click("#undo")
    assert tab.places() == steps[1]


def test_a_downloaded_plan_loads_again_and_a_wrong_file_is_refused(visit, quartered, tmp_path):
    tab = visit(quartered)
    (x, y), (other, _) = tab.vertex(400), tab.vertex(430)
    tab.drag(tab.center(1), ((x + other) / 2, y))
    figures, path, where = tab.text("#figures"), tab.download(tmp_path / "plan.csv"), tab.center(1)
    assert tab.places()[0] == -1
    resaved = tmp_path / "resaved.csv"
    resaved.write_text(path.read_text().replace(",", ";").replace(".", ","), newline="\r\n")
    for file in (path, resaved):
        tab.click("#restore")
        tab.upload(file)
        tab.wait(f"state.message === 'Loaded {file.name}.'")
        assert tab.text("#figures") == figures and tab.center(1) == pytest.approx(where, abs=0.1)
    for text, fault in (("id\n5\nnowhere\n", "row 3 is not on this map"), ("a,b\n1,2\n", "not a table of centers")):
        (wrong := tmp_path / "wrong.csv").write_text(text)
        tab.upload(wrong)
        tab.wait(f"byId('hint').textContent.includes('{fault}')")
        assert tab.text("#figures") == figures


def test_an_existing_center_is_locked_but_can_be_closed(visit, beside_existing, valley, tmp_path):
    tab = visit(beside_existing)
    before = tab.places()
    tab.drag(tab.center(3), tab.vertex(valley.ids.index("Marsh End")))
    assert tab.places() == before and "stays where it is" in tab.text("#hint") and tab.text("#remove") == "Close"
    tab.click("#remove")
    assert tab.texts("#loads .tag") == ["", "", "closed"] and "Closed" in tab.texts("#key span")
    assert tab.row("cost")[1] == brief(opuntia.evaluate(valley, beside_existing.centers).cost)
    rows = csv.DictReader(tab.download(tmp_path / "plan.csv").read_text().splitlines())
    assert [row["status"] for row in rows] == ["new", "new", "closed"]
    tab.click("#remove")
    assert tab.text("#shown") == "Best plan"


def test_sites_and_kinds_of_center_look_different_and_have_a_key(visit, beside_existing, valley):
    tab = visit(beside_existing)
    assert tab.texts("#key span")[:3] == ["New center", "Existing center", "Possible site"]
    assert len(set(tab.js("[...document.querySelectorAll('#key canvas')].map((sign) => sign.toDataURL())"))) == 3
    site = next(at for at in beside_existing._sites if at not in beside_existing.centers)
    seen = [tab.pixel((x + 7, y)) for x, y in (tab.center(1), tab.center(3))]  # beside the numbers
    assert [*seen, tab.pixel(tab.vertex(valley.ids.index(site.vertex)))] == [COLOURS.new, COLOURS.ink, "#ffffff"]


def test_today_stands_beside_the_plan_and_the_change_is_mapped(visit, beside_existing, valley):
    tab, today = visit(beside_existing), opuntia.evaluate(valley, ["Kingsford"])
    assert tab.row("cost") == [brief(today.cost), brief(beside_existing.cost)]
    gained = valley.weight[beside_existing.assignment.distance < today.assignment.distance].sum()
    assert re.findall(r"\d[\d,]*", tab.text("#gains")) == [brief(gained), "0"]
    tab.click("#change")
    assert tab.pixels("better") > 500 and tab.texts("#bands span")[1:] == ["Shorter", "Longer", "No change"]
    tab.click("[data-plan='0']")
    assert tab.js("byId('change').disabled")
    tab.js("byId('against').focus()")
    tab.press("B")
    assert tab.text("h1").startswith("Today") and tab.texts("#loads .number") == ["3"] and tab.pixels("better") == 0
    assert "Only in Best plan" in tab.texts("#key span")


def test_adding_and_removing_leave_the_map_readable(visit, quartered):
    tab = visit(quartered)
    tab.click("#add")
    tab.click(tab.vertex(465))
    tab.wait("leeway.isDone")
    assert tab.text("#places").startswith("Anywhere") and 0 < tab.pixels("marked") < 400  # the ring round it
    pick_with_leeway(tab, 1, 16)
    assert tab.pixels("marked") > 400
    tab.click("#remove")
    assert tab.pixels("marked") == 0


def test_a_curve_shows_the_centers_of_the_k_that_is_picked(visit, valley):
    curve = opuntia.curve(valley, range(1, 5), sites="vertices")
    tab = visit(curve)

    def check(k):
        assert tab.places() == [valley.ids.index(at.vertex) for at in curve[k - 1].centers]
        assert tab.js("drawn.marks.size") == len(curve[k - 1].centers) and brief(curve[k - 1].cost) in tab.text("h1")

    check(4)
    tab.js("byId('slider').focus()")
    tab.press("ArrowLeft")
    check(3)
    tab.click("circle[data-plan='1']")
    check(2)
    assert tab.text("#picked") == "2 centers" and tab.row("cost") == [brief(s.cost) for s in curve[:2]]


def test_the_keyboard_adds_and_moves_and_escape_cancels(visit, quartered):
    tab = visit(replace(quartered, sites="vertices"))
    tab.js("byId('add').focus()")
    tab.press("Enter", "Enter")
    (added,) = tab.places()[4:]
    tab.js("byId('move').focus()")
    tab.press("Enter", "ArrowUp", "Enter")
    assert tab.places() == [*QUARTERS, added + 1]
    tab.js("byId('move').focus()")
    tab.press("Enter", "ArrowLeft")
    assert tab.js("selectedCenter().vertex") == added + 1 - 30
    tab.press("Escape")
    assert tab.js("selectedCenter().vertex") == added + 1
    figures = tab.text("#figures")
    tab.mouse(tab.center(1), "down", tab.vertex(400), tab.vertex(430))
    assert tab.text("#figures") != figures
    tab.press("Escape")
    tab.mouse(tab.vertex(460), "up")
    assert tab.places() == [*QUARTERS, added + 1] and tab.text("#figures") == figures


def test_on_a_phone_a_swipe_scrolls_and_a_center_moves_only_when_asked(visit, quartered):
    is_chromium = isinstance(tab := visit(quartered, width=500), browsers.Chromium)
    tab = visit(quartered, width=360) if is_chromium else tab  # Firefox has no narrower window
    assert tab.js("document.documentElement.scrollWidth <= innerWidth")
    x, y = tab.center(1)
    tab.finger(*((x, y - 25 * step) for step in range(5)))
    if is_chromium:  # Firefox's driven finger sends the events, but does not scroll
        tab.wait("scrollY > 0")
    assert tab.places() == QUARTERS and tab.js("state.selected") is None
    tab = visit(quartered, width=360 if is_chromium else 500)
    tab.finger(tab.center(1))
    tab.wait("leeway.isDone")
    tab.click("#move")
    tab.finger(tab.center(1), tab.vertex(400), tab.vertex(430))
    tab.wait("isChanged(state.plan)")
    assert math.dist(tab.center(1), tab.vertex(430)) < 3


def test_the_list_keeps_its_place(visit, town):
    tab = visit(opuntia.evaluate(town, range(31, 880, 23)))
    tab.js("byId('loads').scrollTop = 150")

    def place():
        return tab.box("#loads button:nth-child(9)")["y"], tab.box("#map"), tab.js("scrollY")

    before, box = place(), tab.box("#loads button:nth-child(9)")
    tab.click((box["x"] + 50, box["y"] + 10))
    assert tab.js("state.selected") == 9 and place() == before
    tab.wait("leeway.isDone")
    tab.click("#fit")
    tab.drag(tab.center(9), tab.vertex(0))
    assert tab.places()[8] == 0 and place() == before and tab.texts("#loads .number")[8] == "9"


def test_with_capacities_full_centers_are_marked_and_nothing_moves(visit, crowded):
    tab = visit(crowded)
    assert "cannot score a change" in tab.text("#plain") and not tab.texts("#download")
    assert tab.texts("#loads .load") == ["50 of 50", "50 of 80"] and tab.texts("#loads .tag") == ["full", ""]
    assert tab.js("drawn.labels").count("full") == 1 and tab.pixels("full") > 100 and "Full" in tab.texts("#key span")
    tab.drag(tab.center(1), tab.vertex(2))
    assert tab.places() == [0, 3]


def test_the_worst_served_stand_out(visit, quartered):
    tab = visit(quartered)

    def lightness(colour):
        return sum(part * byte for part, byte in zip((0.3, 0.59, 0.11), bytes.fromhex(colour[1:]), strict=True))

    ramp = [lightness(colour) for colour, _ in tab.js("data.bands")[1:-1]]
    assert ramp == sorted(ramp, reverse=True)
    tab.drag(tab.center(1), tab.vertex(12 * 30 + 12))
    assert tab.pixel(tab.vertex(2 * 30 + 2)) == COLOURS.alarm != tab.pixel(tab.vertex(10 * 30 + 10))
    tab.click("#farthest button")
    assert "Worst served" in tab.text("#tip") and "Avenue 0" in tab.text("#tip")


def test_it_reads_in_plain_words_with_names_to_steer_by(visit, quartered, tmp_path):
    note = "Trips end at the road. Give --legs (legs=True in Python) to count it."
    tab = visit(replace(quartered, network=replace(quartered.network, notes=(note,))))
    tab.click(tab.center(1))
    tab.wait("leeway.isDone")
    assert not re.search("cost|client|vert(ex|ices)|optim|leeway", tab.text("body"), re.IGNORECASE)
    tab.click("#fit")
    assert len([name for name in tab.js("drawn.labels") if name.startswith(("Avenue", "Street"))]) > 5
    tab.click("#report summary")
    tab.click("details:last-of-type summary")
    assert "Trips end at the road." in tab.text("#notes") and "--" not in tab.text("body")


def test_the_map_pans_and_zooms_about_the_pointer(visit, valley):
    tab = visit(opuntia.solve(valley, 2))
    home, corner = tab.vertex(0), tuple(map(round, tab.on_map("[5, 50]")))
    tab.drag(corner, (corner[0] + 40, corner[1] - 25))
    moved, other = tab.vertex(0), tab.vertex(1)
    assert moved == pytest.approx((home[0] + 40, home[1] - 25))
    tab.wheel(moved, -400)
    tab.wait("view.scale > wholeScale")
    assert tab.vertex(0) == pytest.approx(moved, abs=2)
    assert math.dist(moved, tab.vertex(1)) > 2 * math.dist(moved, other)
    tab.click("#fit")
    assert tab.vertex(0) == pytest.approx(home) and tab.text("#scale").endswith("km")


def test_users_text_stays_text(visit, awkward, tmp_path):
    network, marked = awkward.network, "</script><b>$title<!--"
    geography = replace(network.geography, streets=[None] * 10 + [marked], credit=marked)
    network = replace(network, geography=geography, length_unit=marked, notes=(marked,))
    tab = visit(replace(awkward, network=network))
    places, path = tab.places(), tab.download(tmp_path / "plan.csv")
    assert tuple(opuntia.read_locations(path, network)) == awkward.centers
    cells = {cell for line in csv.reader(path.read_text("utf-8-sig").splitlines()) for cell in line}
    assert {cell for cell in cells if cell.startswith(("=", "+", "-", "@"))} == {"-5"}
    tab.click(tab.center(7))
    tab.press("Delete")
    tab.mouse(tab.vertex(5), tab.vertex(6))
    assert tab.text("#tip").startswith(f"off {marked}\n2 {marked} from center 6")
    tab.upload(path)
    tab.wait("!isChanged(state.plan)")
    tab.click("details:last-of-type summary")
    assert tab.places() == places and marked in tab.text("#notes") and marked in tab.text("#legend")
    assert not tab.texts("b") and len(tab.texts("body script")) == 2


def test_a_map_too_large_to_score_still_shows_the_plans_of_a_curve(visit, valley, monkeypatch):
    monkeypatch.setattr(page_model, "MOST_EDGES", 10)
    monkeypatch.setattr(page, "MOST_STORED", 1)
    monkeypatch.setattr(scene, "MOST_VERTICES", 37)  # its clients, without the junctions
    curve = opuntia.curve(valley, range(1, 5))
    tab = visit(curve)
    tab.mouse(tab.center(2))
    assert "too large" in tab.text("#plain") and tab.text("#tip").startswith("Center 2\n")
    assert tab.row("cost") == [brief(curve[0].cost), brief(curve[3].cost)] and len(tab.texts("[data-plan]")) == 2
    tab.fill("#time", 9)
    assert tab.row("near")[1].split()[0] == brief(valley.weight[curve[3].assignment.distance <= 9].sum())


def test_a_page_refers_to_nothing_outside(valley, tmp_path):
    matrix = opuntia.Matrix([[1, 2], [2, 1]])
    for network, figure in ((valley, "<canvas"), (matrix, "There is no map")):
        for result in (opuntia.solve(network, 1), opuntia.curve(network, [1, 2])):
            text = opuntia.write(result, tmp_path / "page.html")[0].read_text("utf-8")
            assert figure in text and "<table>" in text and "<svg" in text
            assert not re.search(r"https?:|\bsrc=|\bhref=|url\(|@import", text)
