"""The page in a real browser: what it shows against what the library computes at that angle."""

import base64
import io

import catalogue
import numpy as np
import pytest
import reference
import shapely
from matplotlib.image import imread

import orthohull as oh
from orthohull._sweep.objectives import OBJECTIVES

ELL = reference.turned(catalogue.ell_grid(12, 8), 30) + catalogue.UTM
CLUSTERS = catalogue.SMALL_SETS["clusters"]


def shown(page, name):
    return float(page.text_content(f"#{name}").replace(",", ""))


def angle_shown(page):
    return float(page.input_value("#angle"))


def type_angle(page, angle):
    page.fill("#angle", repr(angle))
    page.press("#angle", "Enter")


def check_numbers(page, hull):
    assert angle_shown(page) == pytest.approx(hull.angle, abs=5e-4)
    assert shown(page, "area") == pytest.approx(hull.area, rel=1e-6, abs=1e-30)
    counts = [shown(page, name) for name in ("steps", "staircases", "components")]
    assert counts == [hull.n_steps, hull.n_staircases, hull.n_components]


class Canvas:
    """One of the picture's two layers. The points' box is centred, and fills 92 % of it."""

    def __init__(self, page, name, points):
        url = page.evaluate("name => document.getElementById(name).toDataURL()", name)
        self.rgba = imread(io.BytesIO(base64.b64decode(url.partition(",")[2])))
        self.size = np.array(self.rgba.shape[1::-1])
        sides = np.ptp(points, axis=0)
        self.centre = points.min(axis=0) + sides / 2
        self.zoom = 0.92 * (self.size / np.maximum(sides, 0.3 * sides.max())).min()
        self.probes = np.mgrid[: self.size[0] : 5, : self.size[1] : 5].reshape(2, -1).T + 0.5

    def to_pixels(self, geometry):
        return shapely.transform(
            geometry, lambda xy: (xy - self.centre) * (self.zoom, -self.zoom) + self.size / 2
        )

    def at(self, pixels):
        return self.rgba[pixels[:, 1].astype(int), pixels[:, 0].astype(int)]

    def within(self, geometry, margin):
        region = geometry.buffer(margin, quad_segs=4)
        shapely.prepare(region)
        return shapely.contains_xy(region, *self.probes.T)

    def along(self, geometry):
        """The opacity at every pixel of some lines and points."""
        return self.at(shapely.get_coordinates(shapely.segmentize(geometry, 1)))[:, 3]


def check_picture(page, hull, points, with_overlaps=True):
    canvas = Canvas(page, "turning", points)
    shape = canvas.to_pixels(hull.geometry)
    overlaps = shapely.multipolygons(hull.overlaps if with_overlaps else np.empty((0, 4, 2)))
    overlaps = canvas.to_pixels(overlaps or shapely.MultiPolygon())
    rays = np.array([reference.unit(hull.angle + line) * (1, -1) for line in hull.directions])
    lines = shapely.multilinestrings(canvas.size / 2 + 2000 * np.stack([rays, -rays], axis=1))
    clear = ~canvas.within(lines, 2)
    near_shape, near_overlaps = canvas.within(shape, 5), canvas.within(overlaps, 2)
    red, _, blue, opacity = canvas.at(canvas.probes).T

    assert (opacity[clear & ~near_shape & ~near_overlaps] == 0).all()
    assert (blue > red + 0.3)[clear & canvas.within(shape, -2)].all()
    assert (red > blue + 0.3)[clear & ~near_shape & canvas.within(overlaps, -2)].all()
    for part in shapely.get_parts(shape):
        assert canvas.along(part.boundary if part.area else part).min() > 0.3


@pytest.mark.parametrize(
    ("points", "directions"),
    [
        (CLUSTERS, 2),
        (CLUSTERS * 1e-9, (0, 20, 90)),
        (catalogue.band(12) * 1e9, 3),
        (catalogue.disc(400) * 50 + catalogue.UTM, (0, 35)),
        (catalogue.SMALL_SETS["duplicates"], (5, 15, 40)),
        (ELL, 4),
    ],
    ids=["clusters", "tiny", "huge band", "disc at UTM", "narrow wedges", "grid at UTM"],
)
def test_the_slider_shows_the_librarys_numbers_and_shape(open_page, points, directions):
    sweep = oh.sweep(points, directions)
    page = open_page(sweep)
    # Forward and back, since the page replays events.
    for share in (0.31, 0.93, 0.08):
        angle = round(share * sweep.period, 1)
        page.fill("#slider", f"{angle:g}")
        hull = oh.hull(points, angle, directions)
        check_numbers(page, hull)
        check_picture(page, hull, points)


@pytest.mark.parametrize(
    ("name", "angle"),
    [("whisker on a wall", 0), ("dumbbell", 0), ("pinched", 45), ("diagonal", 45)],
)
def test_an_alignment_differs_from_either_side(open_page, name, angle):
    points = catalogue.SMALL_SETS[name]
    page, steps = open_page(oh.sweep(points)), []
    for near in ((angle - 0.001) % 90, angle, angle + 0.001):
        type_angle(page, near)
        check_numbers(page, oh.hull(points, near))
        steps.append(shown(page, "steps"))
    assert steps[0] > steps[1] < steps[2]
    type_angle(page, angle)
    check_picture(page, oh.hull(points, angle), points)


@pytest.mark.parametrize("points", [CLUSTERS, ELL], ids=["clusters", "grid at UTM"])
def test_buttons_jump_to_each_optimum(open_page, points):
    page = open_page(oh.sweep(points))
    check_numbers(page, oh.best_hull(points))
    for objective in OBJECTIVES:
        page.click(f"#{objective}")
        best = oh.best_hull(points, objective)
        check_numbers(page, best)
        check_picture(page, best, points)


def test_keys_turn_the_hull_and_wrap_around(open_page):
    page = open_page(oh.sweep(CLUSTERS))
    page.fill("#slider", "1")
    for key, angle in [
        ("ArrowRight", 2),
        ("Shift+ArrowLeft", 1.9),
        ("ArrowLeft", 0.9),
        ("ArrowLeft", 89.9),
        ("Shift+ArrowRight", 0),
        ("End", 90),
    ]:
        page.keyboard.press(key)
        check_numbers(page, oh.hull(CLUSTERS, angle))


def test_a_typed_angle_wraps_and_an_empty_one_changes_nothing(open_page):
    page = open_page(oh.sweep(CLUSTERS))
    type_angle(page, -100.25)
    check_numbers(page, oh.hull(CLUSTERS, 79.75))
    page.fill("#angle", "")
    page.press("#angle", "Enter")
    check_numbers(page, oh.hull(CLUSTERS, 79.75))


def test_play_turns_until_paused(open_page):
    page = open_page(oh.sweep(CLUSTERS))
    page.clock.install(time=0)
    page.clock.pause_at(60)
    page.fill("#slider", "88")
    page.keyboard.press("Space")
    assert page.text_content("#play") == "Pause"
    page.clock.run_for(800)
    page.click("#play")
    # A period takes 12 s, and the clock's frames are 16 ms apart.
    rest = angle_shown(page)
    assert rest == pytest.approx(4, abs=0.3)
    page.clock.run_for(500)
    check_numbers(page, oh.hull(CLUSTERS, rest))


@pytest.mark.parametrize("curve", ["area", "steps"])
def test_clicking_and_dragging_on_a_curve_turns_the_hull(open_page, curve):
    page = open_page(oh.sweep(ELL))
    label = page.locator(f"#{curve}-curve text", has_text="60°").bounding_box()
    page.mouse.move(label["x"] + label["width"] / 2, label["y"] - 20)
    page.mouse.down()
    assert angle_shown(page) == pytest.approx(60, abs=0.4)
    check_numbers(page, oh.hull(ELL, angle_shown(page)))
    page.mouse.move(999, label["y"])
    page.mouse.up()
    assert angle_shown(page) == 90


def test_a_click_beside_a_spike_finds_it(open_page):
    page = open_page(oh.sweep(ELL))
    page.fill("#slider", "70")
    marker = page.locator("#steps-curve .optimum").bounding_box()
    page.mouse.click(marker["x"] + 2, marker["y"] - 30)
    assert (angle_shown(page), shown(page, "steps")) == (30, 1)


def test_the_overlaps_can_be_switched_off(open_page):
    page, hull = open_page(oh.sweep(CLUSTERS)), oh.hull(CLUSTERS)
    assert shapely.area(shapely.polygons(hull.overlaps)).max() > 2
    type_angle(page, 0)
    check_picture(page, hull, CLUSTERS)
    page.uncheck("#show-overlaps")
    check_picture(page, hull, CLUSTERS, with_overlaps=False)


@pytest.mark.parametrize("switch", ["convex-hull", "arcs"])
@pytest.mark.parametrize(("directions", "aperture"), [(2, 90), ((0, 70), 70)])
def test_switches_draw_the_convex_hull_and_the_arcs(open_page, switch, directions, aperture):
    points = catalogue.disc(30) + catalogue.UTM
    page = open_page(oh.sweep(points, directions))
    if switch == "arcs":
        lines = shapely.LineString(oh.arc_chain(points, aperture)._path)
    else:
        lines = shapely.MultiPoint(points).convex_hull.boundary
    canvas = Canvas(page, "still", points)
    lines, dots = canvas.to_pixels(lines), canvas.to_pixels(shapely.MultiPoint(points))
    assert canvas.along(dots).min() == 1
    assert np.median(canvas.along(lines)) == 0

    page.check(f"#show-{switch}")
    canvas = Canvas(page, "still", points)
    assert canvas.along(lines).min() > 0.3
    assert (canvas.at(canvas.probes)[~canvas.within(lines.union(dots), 4), 3] == 0).all()


@pytest.mark.parametrize("points", [[], [(3, 4)], [(0, 2), (5, 2), (1, 2)]], ids=str)
def test_degenerate_points_make_a_working_page(open_page, points):
    page = open_page(oh.sweep(points))
    page.check("#show-convex-hull")
    page.check("#show-arcs")
    for angle in (0, 20):
        type_angle(page, angle)
        check_numbers(page, oh.hull(points, angle))


def test_a_chain_beyond_its_work_limit_is_left_out_with_a_note(open_page, monkeypatch):
    def refuse(cloud, aperture):
        raise oh.InputError("too much work")

    monkeypatch.setattr("orthohull._arcs.arc_chain.trace_chain", refuse)
    page = open_page(oh.sweep(CLUSTERS))
    assert page.is_disabled("#show-arcs")
    assert page.text_content("#notes") == "The chain of arcs is left out: too much work."


def test_many_directions_get_a_fine_slider(open_page):
    points = catalogue.disc(60)
    page = open_page(oh.sweep(points, 360))
    page.fill("#slider", "0.123")
    check_numbers(page, oh.hull(points, 0.123, 360))
    assert "360 directions · period 0.5°" in page.text_content("#summary")


def test_users_text_stays_text(open_page):
    geopandas, pyproj = pytest.importorskip("geopandas"), pytest.importorskip("pyproj")
    title = "</title></h1><script>console.log(1)</script> $data & <img src=x> 点"
    unit = "</script><b>rod"
    crs = pyproj.CRS(f'LOCAL_CS["site",UNIT["{unit}",5.0292]]')
    page = open_page(oh.sweep(geopandas.GeoSeries.from_xy(*CLUSTERS.T, crs=crs)), title)
    assert page.title() == page.text_content("h1") == title
    assert page.text_content("#area-name") == f"Area (square {unit})"


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_the_page_fits_a_phone_in_either_scheme(open_page, scheme):
    points = CLUSTERS * 12345.678
    page = open_page(oh.sweep(points), "long_name" * 12, 320, color_scheme=scheme, has_touch=True)
    assert page.evaluate("document.documentElement.scrollWidth") == 320
    assert page.locator("#slider").bounding_box()["y"] < 650
    page.tap("#max-area")
    check_numbers(page, oh.best_hull(points, "max-area"))
    check_picture(page, oh.best_hull(points, "max-area"), points)
    brightness = imread(io.BytesIO(page.screenshot()))[..., :3].mean()
    assert brightness < 0.25 if scheme == "dark" else brightness > 0.75


def test_a_million_points_in_a_disc_are_shown_exactly(open_page):
    points = catalogue.disc(1_000_000)
    sweep = oh.sweep(points)
    assert len(sweep.to_html().encode()) < 5e6
    page = open_page(sweep)
    assert page.text_content("#notes") == ""
    assert page.text_content("#summary").startswith("1,000,000 points (16,384 of them shown")
    type_angle(page, 12.345)
    check_numbers(page, oh.hull(points, 12.345))


def test_too_large_a_sweep_is_simplified_and_says_so(open_page):
    points = catalogue.disc(100_000)
    points /= np.hypot(*points.T)[:, None]
    sweep = oh.sweep(points)
    assert len(sweep.to_html().encode()) < 5e6
    page = open_page(sweep)
    assert "of the 100,000 points near the boundary" in page.text_content("#notes")
    assert "steps of 0.1°" in page.text_content("#notes")
    type_angle(page, 12.345)
    check_numbers(page, oh.hull(points, 12.3))
    page.click("#min-steps")
    check_numbers(page, sweep.best("min-steps"))
    canvas = Canvas(page, "turning", points)
    circle = canvas.to_pixels(shapely.Point(0, 0).buffer(1, quad_segs=64))
    assert (canvas.at(canvas.probes)[canvas.within(circle, -2), 3] > 0).all()


@pytest.mark.parametrize("most_pieces", [40_000, 10])
def test_a_separation_shows_the_count_of_the_others(open_page, monkeypatch, most_pieces):
    monkeypatch.setattr("orthohull._pictures.page_data.MOST_PIECES", most_pieces)
    points, others = catalogue.disc(40), catalogue.disc(60, seed=1)
    found = oh.separation(points, others)
    page = open_page(found)
    assert "60 others" in page.text_content("#summary")
    for angle in found.best().angle, 12.5, 70.0:
        check_numbers(page, oh.hull(points, angle))
        assert shown(page, "inside") == reference.contains(points, others, angle).sum()
        type_angle(page, 12.5 if angle == found.best().angle else 70.0)
