"""What the page knows of a sweep. It looks numbers up and replays events, and searches nothing.

The limits keep any page under 5 MB. Beyond them the numbers are sampled or the points are thinned,
and a note on the page says so.
"""

import math
from base64 import b64encode
from collections.abc import Callable

import numpy as np
import shapely
from numpy.typing import ArrayLike

from orthohull._arcs.arc_chain import path_of_arcs
from orthohull._errors import InputError
from orthohull._pictures.labels import OPTIMA
from orthohull._pictures.layers import box_around
from orthohull._pictures.polylines import (
    Polylines,
    one_per_cell,
    one_polyline,
    polylines_of,
    thinned,
)
from orthohull._pictures.sweep_lines import (
    LEAST_AREA_SPAN,
    area_curve,
    count_curve,
    steps_curve,
)
from orthohull._points.directions import as_directions
from orthohull._sweep.doors import sweep as sweep_of
from orthohull._sweep.objectives import OBJECTIVES
from orthohull._sweep.sweep import Others, SweepScene, scene_of
from orthohull._types import Floats

MOST_PIECES = 40_000  # of the area's formula, and of the counts
MOST_POINTS = 25_000
MOST_EVENTS = 50_000
_MOST_OUTLINE_VERTICES = 20_000
# About how many pixels the picture's long side has.
_PIXELS = 1000

# Takes points of the plane to the picture, whose long side runs from -1 to 1.
Viewer = Callable[[Floats], Floats]


def page_data(scene: SweepScene) -> dict[str, object]:
    sweep, others = scene.sweep, scene.others
    bounds = box_around(scene.points, *([] if others is None else [others.backdrop]))
    centre, size = bounds.mean(axis=0), np.ptp(bounds, axis=0)
    optima = {} if others is None else {"min-inside": others.best_angle}
    optima |= {objective: sweep.best(objective).angle for objective in OBJECTIVES}
    decimals = math.ceil(-math.log10(sweep.period / 300) - 1e-9)
    notes: list[str] = []

    def view(xy: Floats) -> Floats:
        viewed: Floats = (xy - centre) / (size.max() / 2)
        return viewed

    drawn = _small_enough(scene, size.max() / _PIXELS, notes)
    return {
        "nPoints": sweep.n_points,
        "directions": sweep.directions,
        "period": sweep.period,
        "decimals": decimals,
        "areaUnit": scene.plane.area_units or "",
        "negligibleArea": scene.negligible_area,
        "leastAreaSpan": LEAST_AREA_SPAN,
        "optima": [
            {"objective": objective, "name": OPTIMA[objective], "angle": angle}
            for objective, angle in optima.items()
        ],
        "areaCurve": _packed(area_curve(scene, [*optima.values()]), "float64"),
        "stepsCurve": _packed(steps_curve(scene), "float32"),
        **_numbers(scene, [*optima.values()], decimals, notes),
        "halfSize": (size / size.max()).tolist(),
        "backdrop": _packed(view(scene.backdrop), "float32"),
        "others": None if others is None else _others(others, sweep.period, view),
        **_replay(drawn, view),
        "convexHull": _outline(_convex_hull(view(drawn.points))),
        "arcs": _arcs(drawn, view, notes),
        "notes": notes,
    }


def _packed(values: ArrayLike, kind: str) -> dict[str, str]:
    little_endian = np.asarray(values, np.dtype(kind).newbyteorder("<"))
    return {"type": kind, "base64": b64encode(little_endian.tobytes()).decode()}


def _others(others: Others, period: float, view: Viewer) -> dict[str, object]:
    return {
        "nPoints": others.n_points,
        "backdrop": _packed(view(others.backdrop), "float32"),
        "curve": _packed(count_curve(others.starts, others.n_inside, period), "float32"),
    }


def _numbers(
    scene: SweepScene, optima: list[float], decimals: int, notes: list[str]
) -> dict[str, object]:
    """The area's formula and the counts, piece by piece: all pieces, or those at some stops."""
    sweep, profile, (count_starts, counts) = scene.sweep, scene.sweep.profile, scene.counts()
    area_starts, stops = profile.start, None
    terms = np.column_stack([profile.constant, profile.cosine, profile.sine])
    inside_starts, inside = np.zeros(1), np.zeros(1, np.int64)
    if scene.others is not None:
        inside_starts, inside = scene.others.starts, scene.others.n_inside
    if (n_pieces := max(len(terms), len(counts), len(inside))) > MOST_PIECES:
        ticks = np.arange(math.ceil(sweep.period * 10**decimals)) / 10**decimals
        stops = np.union1d(ticks, optima)
        radians = stops * (math.pi / 180)
        terms = terms[np.searchsorted(area_starts, stops, side="right") - 1]
        counts = counts[np.searchsorted(count_starts, radians, side="right") - 1]
        inside = inside[np.searchsorted(inside_starts, radians, side="right") - 1]
        area_starts, count_starts, inside_starts = stops, radians, radians
        notes.append(
            f"This sweep changes {n_pieces - 1:,} times, too often for one page. So the angle "
            f"moves in steps of {10**-decimals:.{decimals}f}° or to an optimum. "
            "The numbers at those angles are exact."
        )
    return {
        "isSampled": stops is not None,
        "areaStarts": _packed(area_starts, "float64"),
        "areaTerms": _packed(terms, "float64"),
        "countStarts": _packed(count_starts, "float64"),
        "counts": _packed(counts, "uint32"),
        "insideStarts": _packed(inside_starts, "float64"),
        "inside": _packed(inside, "uint32"),
    }


def _small_enough(scene: SweepScene, cell: float, notes: list[str]) -> SweepScene:
    """The scene itself if its events fit, or else that of evenly thinned points."""
    drawn = scene
    while not _fits(drawn):
        xy = drawn.points[
            one_per_cell(drawn.points, cell, min(len(drawn.points) // 2, MOST_POINTS))
        ]
        drawn = scene_of(sweep_of(xy, scene.sweep.directions))
    if drawn is not scene:
        notes.append(
            f"The shapes are simplified: they are drawn from {len(drawn.points):,} of the "
            f"{len(scene.points):,} points near the boundary, evenly spread, and lack "
            "the finest steps and pieces. The numbers and curves are those of all points."
        )
    return drawn


def _fits(scene: SweepScene) -> bool:
    sweep, n_points = scene.sweep, len(scene.points)
    # A point on the convex hull has about this many events. Do not list a hopeless number.
    events_per_point = len(sweep.directions) * sweep.period / 90
    return (
        n_points <= MOST_POINTS
        and n_points * events_per_point <= 20 * MOST_EVENTS
        and len(sweep.events) <= MOST_EVENTS
    )


def _replay(scene: SweepScene, view: Viewer) -> dict[str, object]:
    """The staircases at angle 0, and the points that come in and go out from there on."""
    sweep, events = scene.sweep, scene.sweep.events
    moves = np.isin(events.kind, ("in", "out"))
    first = sweep.hull(0).staircases
    return {
        "points": _packed(view(scene.points), "float32"),
        "wedges": _packed(as_directions(sweep.directions).wedges, "float64"),
        "firstPoints": _packed(np.searchsorted(scene.rows, np.concatenate(first)), "uint16"),
        "firstSizes": _packed([*map(len, first)], "uint16"),
        "eventAngles": _packed(events.angle[moves], "float64"),
        "eventPoints": _packed(np.searchsorted(scene.rows, events.rows[moves, 0]), "uint16"),
        "eventStaircases": _packed(events.staircase[moves], "uint16"),
        "eventIsIn": _packed(events.kind[moves] == "in", "uint8"),
    }


def _convex_hull(xy: Floats) -> Polylines:
    return polylines_of(np.array([shapely.MultiPoint(xy).convex_hull]))


def _arcs(scene: SweepScene, view: Viewer, notes: list[str]) -> dict[str, str] | None:
    try:
        path = path_of_arcs(scene.points, as_directions(scene.sweep.directions).narrowest_wedge)
    except InputError as error:
        notes.append(f"The chain of arcs is left out: {error}.")
        return None
    return _outline(one_polyline(view(path)))


def _outline(paths: Polylines) -> dict[str, str]:
    return _packed(thinned(paths, 1 / _PIXELS, _MOST_OUTLINE_VERTICES).with_gaps(), "float32")
