from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure

import opuntia
from opuntia import Network
from opuntia.model.geography import Geography
from opuntia.report.pictures import colours, scene
from opuntia.report.pictures.positions import positions


def ring(first, size):
    return [(first + i, first + (i + 1) % size, 1) for i in range(size)]


def test_rings_are_round_and_apart_without_coordinates():
    network = Network.from_edges([*ring(0, 12), *ring(12, 5), *ring(17, 30), (0, 12, 1), *ring(47, 4)])
    points, discs = positions(network).vertices, []
    for first, last in ((0, 12), (12, 17), (17, 47), (47, 51)):
        middle = points[first:last].mean()
        radii = np.abs(points[first:last] - middle)
        assert radii.min() > 0.99 * radii.max()
        assert all(abs(middle - other) > radii.max() + radius for other, radius in discs)
        discs.append((middle, radii.max()))


def test_vertices_without_coordinates_go_near_their_neighbours():
    xy = np.array([[0, 0], [10, 0], [np.nan] * 2, [30, 0], [np.nan] * 2, [40, 0], [np.nan] * 2]) + 1e6
    network = replace(Network.from_arrays([0, 1, 2, 3, 3], [1, 2, 3, 4, 5], [1] * 5, [1] * 7), geography=Geography(xy))
    points, _, remark, *_ = positions(network)
    assert points[1] == complex(*xy[1]) and "3 vertices" in remark
    assert abs(points[2] - (points[1] + points[3]) / 2) < 5 and 1 < abs(points[4] - points[3]) < 10
    assert np.isfinite(points[6])


def test_an_edge_goes_to_the_nearest_center_and_is_coloured_by_the_trip():
    network = replace(Network.from_arrays([0], [1], [10]), geography=Geography(np.array([[0.0, 0], [10, 0]])))
    drawn = scene.compose(opuntia.evaluate(network, [opuntia.Location(None, 0, 0, 1, 4.0), 1]))
    x = drawn.segments.real.mean(axis=1)
    assert drawn.segment_center.tolist() == (x > 7).tolist()
    assert drawn.segment_trip == pytest.approx(np.minimum(abs(x - 4), 10 - x))
    assert drawn.borders.real == pytest.approx(7, abs=0.03)


@pytest.mark.parametrize("travel", ["from-center", "to-center"])
def test_a_one_way_edge_is_coloured_in_its_direction(travel):
    network = Network.from_edges([(0, 1, 4), (1, 0, 4)], oneway=True)
    network = replace(network, geography=Geography(np.array([[0.0, 0], [4, 0]])))
    drawn = scene.compose(opuntia.evaluate(network, [0], travel=travel))
    pieces = scene.backdrop_of(network).pieces
    along = 4 * (pieces.edge + pieces.share.mean(axis=1))
    trips = along if travel == "from-center" else 8 - along
    assert drawn.segment_trip == pytest.approx(trips)


def test_a_trip_beyond_the_bands_is_red_only_as_far_as_anyone_lives():
    bands = colours.bands_of(opuntia.evaluate(Network.from_edges([(0, 1, 4), (1, 2, 5)]), [0], within=4))
    assert bands.labels == ["no one this far", "0–1", "1–2", "2–3", "3–4", "over 4"]
    assert bands.of(np.array([0, 1, 1.5, 4, 4.5, 9, 9.5]), 9).tolist() == [1, 1, 2, 4, 5, 5, 0]
    assert bands.colours[5] == colours.COLOURS.alarm


def test_a_figure_states_its_result_fits_the_clients_and_tells_centers_apart():
    network = Network.from_arrays([0, 1, 2, 3], [1, 2, 3, 4], [1, 1, 1, 97], [1, 1, 1, 1, 0])
    network = replace(network, geography=Geography(np.array([[0.0, 0], [1, 1], [2, 0], [3, 1], [100, 0]])))
    solution = opuntia.solve(network, 1, existing=[0], sites=[3])
    ax = opuntia.plot(replace(solution, closed=(opuntia.Location(1),)), Figure().add_subplot())
    ax.figure.canvas.draw()
    assert ax.get_title("left") == "Longest trip 1 with 1 new center and 1 existing, closing 1"
    assert -1 < ax.get_xlim()[0] < 0 and 3 < ax.get_xlim()[1] < 4
    marks = [each for each in ax.collections if each.get_zorder() == 4]
    assert [each.get_offsets().tolist() for each in marks] == [[[3, 1]], [[0, 0]], [[1, 1]]]
    assert len({each.get_facecolor().tobytes() for each in marks}) == 3
    assert len({each.get_paths()[0].vertices.tobytes() for each in marks}) == 3


def texts_of(solution, tmp_path):
    root = ElementTree.parse(opuntia.write(solution, tmp_path / "map.svg")[0])
    return [text.text for text in root.iterfind(".//{*}text")]


def test_a_map_has_a_legend_and_a_scale_bar_that_is_true_on_the_ground(tmp_path):
    geography = Geography(np.array([[10, 60], [10.2, 60]]), lonlat=True)
    network = replace(Network.from_arrays([0], [1], [12]), geography=geography, length_unit="min")
    solution = opuntia.solve(network, 1)
    assert {"Travel time:", "0–1", "over 6 min", "1 km"} <= set(texts_of(solution, tmp_path))
    ax = opuntia.plot(solution, Figure().add_subplot())
    (bar,) = (line for line in ax.lines if line.get_marker() == "|")
    assert np.ptp(bar.get_xdata()) / np.ptp(positions(network).vertices.real) == pytest.approx(1 / 11.12, rel=0.01)


def test_a_schematic_has_no_scale_bar():
    ax = opuntia.plot(opuntia.solve(Network.from_edges(ring(0, 5)), 1), Figure().add_subplot())
    assert not [line for line in ax.lines if line.get_marker() == "|"]


def test_a_huge_map_is_thinned_and_says_so(valley, monkeypatch):
    monkeypatch.setattr(scene, "MOST_SEGMENTS", 20)
    monkeypatch.setattr(scene, "MOST_VERTICES", 10)
    drawn = scene.compose(opuntia.solve(valley, 2))
    assert 0 < len(drawn.segments) <= 20 and len(drawn.shown) < 20 and len(drawn.remarks) == 2
    assert set(drawn.worst) <= set(drawn.shown)


def test_plot_sizes_clients_and_names_the_worst_served(valley):
    solution, ax = opuntia.solve(valley, 4), Figure().add_subplot()
    assert opuntia.plot(solution, ax) is ax
    sizes = ax.collections[0].get_sizes()
    assert len(sizes) == 37 and sizes.max() > 5 * sizes.min()
    assert set(solution.assignment.worst) <= {text.get_text() for text in ax.texts}


def test_a_curve_is_a_chart_with_its_bounds(valley):
    curve = opuntia.curve(valley, range(1, 4))
    curve[2] = replace(curve[2], optimal=False, lower_bound=1.0)
    costs, bounds = opuntia.plot(curve, Figure().add_subplot()).lines
    assert costs.get_xydata().tolist() == [[s.k, s.cost] for s in curve] and bounds.get_ydata()[2] == 1


def test_an_id_is_not_a_formula(tmp_path):
    opuntia.write(opuntia.solve(Network.from_edges([("$x^$", "<a>\x01", 2)]), 1), tmp_path / "map.svg")
    text = (tmp_path / "map.svg").read_text()
    assert ElementTree.fromstring(text).tag.endswith("svg") and "$x^$" in text


ODD = {
    "one vertex": Network.from_arrays([], [], [], [1]),
    "no clients": Network.from_arrays([0], [1], [1], [0, 0]),
    "loops and nothing long": Network.from_arrays([0, 0, 0], [0, 1, 1], [1, 0, 0]),
    "a part out of reach": Network.from_arrays([0, 2], [1, 3], [1, 1], [1, 1, 0, 0]),
}


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", ODD)
@pytest.mark.parametrize("exact", [False, True])
def test_odd_networks_go_into_every_format(tmp_path, name, exact):
    network, suffixes = ODD[name], ["png", "html", "csv", "xlsx", "json"]
    if exact:
        network = replace(network, geography=Geography(np.zeros((len(network.weight), 2)), lonlat=True))
        suffixes = ["pdf", "html", "csv", "geojson", "gpkg"]
    written = [
        path for s in suffixes for path in opuntia.write(opuntia.solve(network, 1, exact=exact), tmp_path / f"a.{s}")
    ]
    written += opuntia.write(opuntia.curve(network, [1], exact=exact), tmp_path / f"curve.{'svg' if exact else 'html'}")
    assert sorted(tmp_path.iterdir()) == sorted(written) and all(path.stat().st_size for path in written)
