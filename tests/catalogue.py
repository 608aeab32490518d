"""Point sets and directions that many tests share, and one checker for any hull."""

import numpy as np
import reference
import shapely
from hypothesis import strategies as st

DIRECTIONS = [2, 3, 4, 7, (0, 35), (10, 100), (0, 20, 90), (5, 15, 40), (0, 30, 90, 120), (0, 170)]
UTM = np.array([500_000.0, 5_800_000.0])


def grid(width, height):
    return np.mgrid[:width, :height].reshape(2, -1).T.astype(float)


def ell_grid(width=40, height=30):
    points = grid(width, height)
    return points[(points[:, 0] < width // 2) | (points[:, 1] < height // 2)]


def ring(n):
    turns = np.arange(n) * 2 * np.pi / n
    return np.column_stack([np.cos(turns), np.sin(turns)])


def disc(n, seed=0):
    rng = np.random.default_rng(seed)
    turns = rng.random(n) * 2 * np.pi
    return np.sqrt(rng.random(n))[:, None] * np.column_stack([np.cos(turns), np.sin(turns)])


def band(n, seed=0):
    """A diagonal so thin that nearly every gap is a divide."""
    rng = np.random.default_rng(seed)
    return (np.arange(n)[:, None] + 0.9 * rng.random((n, 2))) / n


def _small_sets():
    rng = np.random.default_rng(7)
    cloud = rng.random((14, 2))
    return {
        "one": [(3, 4)],
        "two": [(0, 0), (2, 1)],
        "all equal": [(1, 1)] * 5,
        "horizontal": [(x, 2) for x in (0, 3, 1, 7)],
        "vertical": [(2, y) for y in (0, 3, 1, 7)],
        "diagonal": [(t, t) for t in (0, 3, 1, 7, 4)],
        "decimal line": [(0.1 * t, 0.3 * t) for t in range(9)],
        "square": grid(2, 2),
        "triangle": ring(3),
        "plus": [(0, 1), (1, 0), (2, 1), (1, 2), (1, 1)],
        "pinwheel": [(0, 1), (2, 0), (3, 2), (1, 3)],
        "pinched": [(0, 0), (1, 0), (0, 1), (1, 1), (2, 1), (1, 2), (2, 2)],
        "dumbbell": [(0, 0), (0, 1), (1, 0), (1, 1), (3, 1), (3, 2), (4, 1), (4, 2)],
        "whisker on a wall": [*grid(3, 3), (5, 1)],
        "grid": grid(4, 3),
        "decimal grid": grid(4, 4) * 0.1 + 0.7,
        "turned ell": reference.turned(ell_grid(5, 4), 30),
        "dodecagon": ring(12),
        "duplicates": np.concatenate([cloud[:8], cloud[3:6]]),
        "random": cloud,
        "clusters": np.concatenate([cloud[:5], cloud[5:10] + 2, cloud[10:] + np.array([4, 5])]),
        "band": band(10),
    }


SMALL_SETS = {name: np.array(points, float) for name, points in _small_sets().items()}

seeds = st.integers(0, 2**32 - 1)
directions = st.sampled_from(DIRECTIONS)
angles = st.one_of(
    st.sampled_from([0, 30, 45, 90, 135]), st.integers(-3600, 3600).map((0.1).__mul__)
)


@st.composite
def point_sets(draw, most=14):
    """Random points, points of a small grid (full of ties), or a stretched cloud."""
    rng, n = np.random.default_rng(draw(seeds)), draw(st.integers(1, most))
    kind = draw(st.sampled_from(["random", "grid", "stretched"]))
    if kind == "grid":
        return rng.integers(0, 6, (n, 2)).astype(float)
    points = rng.normal(size=(n, 2))
    return points if kind == "random" else reference.turned(points * [1, 0.1], rng.random() * 180)


def extent(points):
    return float(np.hypot(*np.ptp(points, axis=0)))


def area_slack(points):
    """The promised accuracy: 1e-11 of the squared extent, plus the input's own rounding."""
    size = extent(points)
    return 1e-11 * size * size + 8 * np.spacing(np.abs(points).max()) * size


def check_geometry(hull, points):
    """What every hull's geometry promises, whatever the points."""
    geometry = hull.geometry
    reach = 1e-12 * extent(points) + 32 * np.spacing(np.abs(points).max())
    assert geometry.is_valid, shapely.is_valid_reason(geometry)
    assert hull.connected.is_valid
    assert hull.polygons.is_valid
    assert hull.polygons.geom_type == "MultiPolygon"
    assert hull.area >= 0
    for shape in (geometry, hull.polygons, hull.connected):
        assert abs(shape.area - hull.area) <= area_slack(points)
    tree = shapely.STRtree(shapely.get_parts(geometry))
    assert tree.query_nearest(shapely.points(points), return_distance=True)[1].max() <= reach
    assert hull.contains(points).all()


def check_against_definition(hull, points):
    """Everything about the hull of a small set near the origin."""
    angle, lines = hull.angle, hull.directions
    check_geometry(hull, points)
    assert abs(hull.area - reference.area(points, angle, lines)) <= area_slack(points)
    expected = reference.staircases(points, angle, lines)
    assert [rows.tolist() for rows in hull.staircases] == expected
    assert sorted(hull.vertices) == sorted({row for rows in expected for row in rows})
    counts = hull.n_steps, hull.n_staircases, hull.n_components
    assert counts == reference.counts(points, angle, lines)
    assert reference.count_components(hull.geometry, 1e-11) == hull.n_components
    assert reference.count_components(hull.connected, 1e-11) == 1

    # Random places judge the polygons; apexes and places on the edges judge the whiskers.
    rng = np.random.default_rng(0)
    queries = [points.min(axis=0) + np.ptp(points, axis=0) * rng.uniform(-0.1, 1.1, (200, 2))]
    for line in lines:
        strides = rng.uniform(-0.5, 0.5, (4, len(points), 1)) * extent(points)
        queries += list(points + strides * reference.unit(angle + line))
    queries = np.concatenate(queries)
    inside = reference.contains(points, queries, angle, lines, 1e-11)
    assert (shapely.dwithin(hull.geometry, shapely.points(queries), 1e-11) == inside).all()
    assert hull.contains(queries).tolist() == inside.tolist()

    for polygon in hull.polygons.geoms:
        edges = np.diff(shapely.get_coordinates(polygon), axis=0)
        edges /= np.hypot(*edges.T)[:, None]
        assert np.abs(reference.cross(edges, np.roll(edges, 1, axis=0))).min() > 1e-6
        assert polygon.exterior.is_ccw


def replay(sweep, points, angle):
    """Each staircase's rows and each overlap's split of the rows, from hull(0) and the events."""
    start, events = sweep.hull(0), sweep.events
    staircases = [set(rows.tolist()) for rows in start.staircases]
    cuts = {_split_between(points, p, q, 0, sweep.directions) for p, q, _, _ in start.overlap_rows}
    for row in range(np.searchsorted(events.angle, angle, side="right")):
        kind, (point, other) = events.kind[row], events.rows[row].tolist()
        members, change = staircases[events.staircase[row]], point
        if kind in ("overlap", "release"):
            beside = events.angle[row] + (1e-7 if kind == "overlap" else -1e-7)
            members, change = cuts, _split_between(points, point, other, beside, sweep.directions)
        assert (change in members) == (kind in ("out", "release"))
        members ^= {change}
    return staircases, cuts


def _split_between(points, one, other, angle, lines):
    """The only divide that parts two points."""
    (divide,) = (
        divide
        for divide in reference.divides(points, angle, lines)
        if (one in divide) != (other in divide)
    )
    return reference.split(divide, points)
