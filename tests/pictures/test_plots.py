import sys

import catalogue
import matplotlib
import numpy as np
import pytest
import reference
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import same_color
from matplotlib.figure import Figure

import orthohull as oh

CLUSTERS = catalogue.SMALL_SETS["clusters"]
ELL = reference.turned(catalogue.ell_grid(), 30) + catalogue.UTM
# A unit square's corners, three points in a row and one alone.
GROUPED = [(0, 0), (1, 0), (1, 1), (0, 1), (3, 0), (4, 0), (5, 0), (7, 1)], [*"aaaabbbc"]


@pytest.fixture
def ax():
    figure = Figure(layout="constrained")
    FigureCanvasAgg(figure)
    return figure.add_subplot()


def layers(ax, name):
    return ax.figure.findobj(lambda artist: artist.get_gid() == name)


def vertices(ax, name):
    (layer,) = layers(ax, name)
    return layer.get_xydata()


def filled(ax, name):
    (layer,) = layers(ax, name)
    path = layer.get_path()
    rings = np.split(path.vertices, np.flatnonzero(path.codes == path.MOVETO)[1:])
    return shapely.MultiPolygon(map(shapely.Polygon, rings))


def edges(ax):
    xy = vertices(ax, "edges")
    return shapely.MultiLineString(
        [part[1:] for part in np.split(xy, np.flatnonzero(np.isnan(xy[:, 0])))[1:]]
    )


def as_set(xy):
    return set(map(tuple, np.asarray(xy).tolist()))


def colour_at(ax, xy):
    ax.figure.canvas.draw()
    column, row = ax.transData.transform(xy).astype(int)
    return np.asarray(ax.figure.canvas.buffer_rgba())[::-1][row, column, :3].tolist()


def test_a_hull_shows_all_its_parts(ax):
    # A square with a whisker, and beyond an overlap a lone point.
    points = [(0, 0), (2, 0), (2, 2), (0, 2), (-1, 1), (1, 1), (4, 3)]
    assert oh.hull(points).plot(ax) is ax
    square = shapely.box(0, 0, 2, 2)
    assert filled(ax, "pieces").equals(square)
    assert edges(ax).equals(square.boundary | shapely.LineString([(-1, 1), (0, 1)]))
    assert filled(ax, "overlaps").equals(shapely.box(2, 2, 4, 3))
    assert as_set(vertices(ax, "lone-points")) == {(4, 3)}
    assert as_set(vertices(ax, "points")) == as_set(points)
    assert as_set(vertices(ax, "vertices")) == as_set(points) - {(1, 1), (2, 2)}
    assert ax.get_aspect() == 1
    red, _, blue = colour_at(ax, (0.5, 0.5))
    assert red < blue
    red, _, blue = colour_at(ax, (3, 2.5))
    assert red > blue
    assert colour_at(ax, (3, 0.5)) == [255, 255, 255]


def test_the_directions_are_drawn_turned(ax):
    oh.hull(CLUSTERS, 20, (0, 35)).plot(ax)
    ax.figure.canvas.draw()
    runs = [
        np.diff(line.get_transform().transform(line.get_xydata()), axis=0)[0]
        for line in layers(ax, "direction")
    ]
    assert [np.degrees(np.arctan2(y, x)) % 180 for x, y in runs] == pytest.approx([20, 55])


def test_style_follows_matplotlib(ax):
    oh.hull(CLUSTERS).plot(ax, label="first", points=False, overlaps=False, directions=False)
    assert [layers(ax, name) for name in ("points", "overlaps", "direction")] == [[], [], []]
    oh.hull(CLUSTERS, 10).plot(ax, color="red")
    oh.hull(CLUSTERS + 10, 20).plot(ax, label="third")
    assert same_color([line.get_color() for line in layers(ax, "edges")], ["C0", "red", "C1"])
    assert ax.get_legend_handles_labels()[1] == ["first", "third"]
    assert ax.get_xlim()[0] < CLUSTERS[:, 0].min() < CLUSTERS[:, 0].max() + 10 < ax.get_xlim()[1]


def test_without_axes_each_plot_gets_a_figure():
    matplotlib.use("agg")
    from matplotlib import pyplot

    first, second = oh.hull(CLUSTERS).plot(), oh.sweep(CLUSTERS).plot()
    assert first.figure is not second.figure
    assert pyplot.gca() is second
    pyplot.close("all")


def test_bad_arguments_name_their_cause(ax):
    with pytest.raises(TypeError, match=r"Sweep.plot\(\) has no keyword 'points'.*color, label"):
        oh.sweep(CLUSTERS).plot(ax, points=False)
    with pytest.raises(TypeError, match="one Matplotlib Axes, not Figure"):
        oh.hull(CLUSTERS).plot(ax.figure)


def test_without_matplotlib_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match=r"needs matplotlib.*\[plot\]"):
        oh.hull(CLUSTERS).plot()


@pytest.mark.parametrize("stretch", [(1, 1), (0.01, 0.01), (0, 1), (1, 0), (0, 0)], ids=str)
def test_ticks_at_utm_offsets_are_whole_and_apart(ax, stretch):
    points = (ELL - catalogue.UTM) * stretch + catalogue.UTM
    oh.hull(points).plot(ax)
    ax.figure.canvas.draw()
    for axis, offset in zip((ax.xaxis, ax.yaxis), catalogue.UTM, strict=True):
        for label, place in zip(axis.get_ticklabels(), axis.get_ticklocs(), strict=True):
            assert float(label.get_text()) == pytest.approx(place, abs=1e-6)
            assert abs(place - offset) < 100
    boxes = [label.get_window_extent() for label in ax.get_xticklabels()]
    assert not any(map(type(boxes[0]).overlaps, boxes, boxes[1:]))


def test_geographic_input_is_drawn_in_metres(ax):
    geopandas = pytest.importorskip("geopandas")
    # 0.001° of the equator is 111.3 m, and of a meridian there 110.6 m.
    corners = geopandas.GeoSeries.from_xy(*(catalogue.grid(2, 2) * 0.001).T, crs=4326)
    oh.hull(corners).plot(ax)
    assert np.ptp(vertices(ax, "points"), axis=0) == pytest.approx([111.3, 110.6], abs=0.05)
    assert ax.get_xlabel() == "x (m, local projection)"


def test_only_the_interior_is_thinned(ax):
    points = catalogue.disc(200_000)
    hull = oh.hull(points, 10)
    hull.plot(ax)
    assert len(vertices(ax, "points")) == 16_384
    assert as_set(vertices(ax, "vertices")) == as_set(points[hull.vertices])


def test_a_table_shows_every_group(ax):
    oh.hulls(*GROUPED, angle=0).plot(ax)
    square = shapely.box(0, 0, 1, 1)
    assert filled(ax, "pieces").equals(square)
    assert edges(ax).equals(square.boundary | shapely.LineString([(3, 0), (5, 0)]))
    assert as_set(vertices(ax, "lone-points")) == {(7, 1)}
    assert as_set(vertices(ax, "points")) == as_set(GROUPED[0])


@pytest.mark.parametrize("as_table", [False, True])
def test_an_outline_keeps_its_courtyard_open(ax, as_table):
    points = catalogue.grid(40, 40)
    points = points[np.abs(points - 19.5).max(axis=1) > 8] + catalogue.UTM
    (oh.outlines(points, [1] * len(points)) if as_table else oh.outline(points)).plot(ax)
    assert edges(ax).equals(oh.outline(points).geometry.boundary)
    assert as_set(vertices(ax, "points")) == as_set(points)
    red, _, blue = colour_at(ax, catalogue.UTM + 5.5)
    assert red < blue
    assert colour_at(ax, catalogue.UTM + 19.5) == [255, 255, 255]


def test_a_chain_shows_its_arcs_and_region(ax):
    # At right angles, a square's arcs are half circles over its sides.
    oh.arc_chain(catalogue.grid(2, 2) * 2).plot(ax)
    assert edges(ax).geoms[-1].length == pytest.approx(4 * np.pi, rel=1e-4)
    ax.clear()
    oh.arc_chain(catalogue.grid(2, 2) * 2, 135).plot(ax)
    assert filled(ax, "pieces").area == pytest.approx(8 - 2 * np.pi, rel=1e-3)


def test_a_sweep_shows_its_curves_and_optima(ax):
    points = catalogue.SMALL_SETS["random"]
    assert oh.sweep(points, 3).plot(ax) is ax
    for angle, area in vertices(ax, "area")[::150]:
        assert area == pytest.approx(reference.area(points, angle, (0, 60, 120)))
    starts, ends = vertices(ax, "steps")[:-1], vertices(ax, "steps")[1:]
    is_tread = ends[:, 0] - starts[:, 0] > 0.1
    for angle, steps in ((starts + ends) / 2)[is_tread]:
        assert steps == reference.counts(points, angle, (0, 60, 120))[0]
    assert (ends - starts)[is_tread, 0].sum() > 58
    for objective, extreme in (("min-area", np.min), ("max-area", np.max)):
        best = oh.best_hull(points, objective, 3)
        assert vertices(ax, objective)[0] == pytest.approx([best.angle, best.area])
        assert extreme(vertices(ax, "area")[:, 1]) == pytest.approx(best.area, rel=1e-12)
    assert ax.get_xlim() == (0, 60)


def test_the_curve_keeps_the_spike_of_an_alignment(ax):
    oh.sweep(ELL).plot(ax)
    steps = vertices(ax, "steps")
    assert steps[steps[:, 1].argmin()] == pytest.approx([30, 1])
    assert vertices(ax, "min-steps").tolist() == [[30, 1]]


def test_an_almost_constant_area_has_short_ticks(ax):
    oh.sweep(catalogue.ring(20_000)).plot(ax)
    ax.figure.canvas.draw()
    labels = [label.get_text() for label in ax.get_yticklabels()]
    assert len(set(labels)) == len(labels) > 2
    assert max(map(len, labels)) <= len("3.141592")


def test_a_long_sweep_is_thinned_without_losing_its_range(ax):
    sweep = oh.sweep(catalogue.disc(200_000), (0, 35))
    sweep.plot(ax)
    steps, middles = vertices(ax, "steps"), (sweep.profile.start + sweep.profile.end) / 2
    assert len(steps) < 5000 < len(middles)
    assert steps[:, 1].min() == sweep.best("min-steps").n_steps
    assert steps[:, 1].max() == sweep.n_steps(middles).max()


@pytest.mark.parametrize("in_a_grid", [True, False])
def test_sweeps_share_a_panel_inside_the_room_of_their_axes(in_a_grid):
    figure = Figure()
    ax = figure.subplots(2, 2, sharex=True)[0, 1] if in_a_grid else figure.add_axes((0.5,) * 4)
    room, n_axes = ax.get_position(), len(figure.axes)
    oh.sweep(CLUSTERS).plot(ax)
    oh.sweep(CLUSTERS, 3).plot(ax)
    assert len(figure.axes) == n_axes + 1
    upper, lower = ax.get_position(), figure.axes[-1].get_position()
    assert [lower.x0, lower.y0, upper.x1, upper.y1] == pytest.approx(room.extents)
    assert lower.y1 < upper.y0


@pytest.mark.parametrize("points", [[], [(3, 4)], [(0, 0), (2, 1)]], ids=str)
@pytest.mark.filterwarnings("error")
def test_degenerate_results_plot_without_warnings(points):
    figure = Figure()
    left, right = figure.subplots(1, 2)
    oh.hull(points).plot(left)
    oh.arc_chain(points).plot(left)
    oh.hulls(points, [7] * len(points)).plot(left)
    oh.outline(points).plot(left)
    oh.sweep(points).plot(right)
    FigureCanvasAgg(figure).draw()
    assert all(left.viewLim.contains(*point) for point in points)
    assert (vertices(right, "area")[:, 1] == 0).all()


def test_a_separation_shows_the_near_others_by_where_they_are():
    found = oh.separation([(0, 0), (4, 0), (4, 4), (0, 4)], [(2, 2), (2, 1), (6, 6), (99, 0)])
    dots = {line.get_gid(): line.get_xydata().tolist() for line in found.plot(Figure().gca()).lines}
    assert (dots["others-inside"], dots["others-outside"]) == ([[2, 2]], [[2, 1], [6, 6]])
