import re
from xml.etree import ElementTree

import catalogue
import numpy as np
import pytest
import shapely

import orthohull as oh
from orthohull._pictures.labels import BLUE, GREY, ORANGE

# A square with a whisker, and beyond an overlap a lone point. Their box is 5 by 3.
POINTS = np.array([(0, 0), (2, 0), (2, 2), (0, 2), (-1, 1), (1, 1), (4, 3)], float)


def subpaths(svg, **attributes):
    """The vertices of each subpath of the paths that have these attributes."""
    return [
        np.array(re.findall(r"(-?\d+) (-?\d+)", part), float)
        for path in ElementTree.fromstring(svg)
        if attributes.items() <= path.attrib.items()
        for part in path.get("d", "").split("M")[1:]
    ]


@pytest.mark.parametrize(("scale", "offset"), [(1, 0), (0.25, catalogue.UTM), (2.0**-40, 0)])
def test_a_hull_shows_all_its_parts_at_any_scale_and_offset(scale, offset):
    svg = oh.hull(POINTS * scale + offset)._repr_svg_()
    dots = np.concatenate(subpaths(svg, stroke=GREY))

    def unscaled(xy):
        return (xy - dots.min(axis=0)) / np.ptp(dots[:, 0]) * (5, -5) + (-1, 3)

    assert unscaled(dots) == pytest.approx(POINTS)
    ((piece,), (overlap,)) = subpaths(svg, fill=BLUE), subpaths(svg, fill=ORANGE)
    square = shapely.box(0, 0, 2, 2)
    assert shapely.hausdorff_distance(shapely.Polygon(unscaled(piece)), square) < 1e-9
    assert shapely.Polygon(unscaled(overlap)).bounds == pytest.approx((2, 2, 4, 3))
    strokes = [unscaled(xy) for xy in subpaths(svg, stroke=BLUE)]
    assert shapely.MultiLineString([xy for xy in strokes if len(xy) > 1]).length == pytest.approx(9)
    assert [[4, 3]] in [xy.round(9).tolist() for xy in strokes]
    _, _, width, height = map(float, ElementTree.fromstring(svg).get("viewBox").split())
    assert ((dots > 0) & (dots < (width, height))).all()


def test_an_outline_winds_its_hole_the_other_way():
    points = catalogue.grid(40, 40)
    svg = oh.outline(points[np.abs(points - 19.5).max(axis=1) > 8])._repr_svg_()
    outer, hole = map(shapely.LinearRing, subpaths(svg, fill=BLUE))
    assert shapely.Polygon(outer).contains(hole)
    assert outer.is_ccw != hole.is_ccw


@pytest.mark.parametrize("make", [catalogue.ring, catalogue.band, catalogue.disc])
def test_a_large_hull_makes_a_small_picture_without_gaps(make):
    points = make(50_000)
    svg = oh.hull(points)._repr_svg_()
    assert len(svg) < 150_000
    strokes = [shapely.LineString([xy[0], *xy]) for xy in subpaths(svg, stroke=BLUE)]
    drawn = np.concatenate(
        [shapely.get_coordinates(line.segmentize(10) if line.length else line) for line in strokes]
    )
    drawn = (drawn - drawn.min(axis=0)) / np.ptp(drawn, axis=0) * (1, -1) + (0, 1)
    if make is catalogue.band:
        along, astray = drawn[:, 0], drawn[:, 0] - drawn[:, 1]
    else:
        along = np.arctan2(*(drawn - 0.5).T) / (2 * np.pi)
        astray = np.hypot(*(drawn - 0.5).T) - 0.5
    assert np.diff(np.sort(along)).max() < 0.01
    assert np.abs(astray).max() < 0.02


@pytest.mark.parametrize(("points", "n_dots"), [([], 0), ([catalogue.UTM], 1), ([(0, 0)] * 3, 1)])
def test_degenerate_hulls(points, n_dots):
    assert len(subpaths(oh.hull(points)._repr_svg_(), stroke=BLUE)) == n_dots
