"""The hull of lines and polygons from its definition, slowly, and shapes to try it on."""

import numpy as np
import reference
import shapely
from shapely import affinity


def segments(shape):
    """(m, 2, 2): every edge, and every lone point as an edge of no length."""
    if hasattr(shape, "geoms"):
        return np.concatenate([segments(part) for part in shape.geoms])
    if shape.geom_type == "Polygon":
        return segments(shape.boundary)
    xy = shapely.get_coordinates(shape)
    return np.stack([xy[:-1], xy[1:]] if len(xy) > 1 else [xy, xy], axis=1)


def contains(shape, queries, angle=0, directions=2, slack=0.0):
    """A query is inside if each closed wedge that has it as its apex meets an edge."""
    edges, inside = segments(shape), np.ones(len(queries), bool)
    for wedge in reference.wedges(angle, directions):
        a, b = reference.depths(edges[None] - queries[:, None, None], wedge)
        # The depth is the less of two linear functions: greatest at an end, or where they cross.
        early, late = (a - b)[..., 0], (a - b)[..., 1]
        share = np.divide(early, early - late, out=np.zeros_like(early), where=early * late < 0)
        between = np.minimum(*(d[..., 0] + share * (d[..., 1] - d[..., 0]) for d in (a, b)))
        inside &= np.maximum(np.minimum(a, b).max(axis=2), between).max(axis=1) >= -slack
    return inside


def area(shape, angle=0, directions=2):
    """The apexes whose wedge meets an edge fill that edge swept backwards through the wedge."""
    edges = segments(shape)
    edges = edges - edges[0, 0]
    size = np.abs(edges).max() or 1.0
    region = shapely.box(-2, -2, 2, 2)
    for first, last in reference.wedges(angle, directions):
        middle = (first + last) / np.hypot(*(first + last))
        sweep = -10 * np.array([(0, 0), first, middle, last])
        swept = (edges[:, :, None] / size + sweep).reshape(len(edges), -1, 2)
        met = shapely.union_all(shapely.convex_hull(shapely.multipoints(swept)), grid_size=1e-12)
        parts = shapely.get_parts(shapely.intersection(region, met, grid_size=1e-12))
        region = shapely.MultiPolygon(parts[shapely.area(parts) > 0].tolist())
    return region.area * size * size


def random_shape(rng):
    """Stars, tangles, sticks and mixtures. Half lie on a small grid, where much lines up."""
    on_grid = rng.random() < 0.5

    def points(count):
        return rng.integers(0, 6, (count, 2)) * 1.0 if on_grid else 5 * rng.random((count, 2))

    def star():
        turns = np.sort(rng.random(rng.integers(3, 12))) * 2 * np.pi
        xy = (np.array([np.cos(turns), np.sin(turns)]) * rng.uniform(1, 4, len(turns))).T
        return shapely.Polygon(xy.round() if on_grid else xy)

    def tangle():
        return shapely.LineString(points(rng.integers(2, 9)))

    def sticks():
        return shapely.MultiLineString([points(2) for _ in range(rng.integers(1, 12))])

    def chain():
        parts = [rng.choice([star, tangle, lambda: shapely.MultiPoint(points(2))])() for _ in "abc"]
        moved = [affinity.translate(part, 6 * n, 4 * n) for n, part in enumerate(parts)]
        return shapely.GeometryCollection([*moved, shapely.LineString(points(2))])

    return rng.choice([star, tangle, sticks, chain])()


def random_case(seed):
    """A shape, an angle and directions."""
    rng = np.random.default_rng(seed)
    angle = rng.choice([0, 45, np.degrees(np.arctan(0.5)), rng.uniform(-360, 360)])
    choices = [2, 2, 2, 3, 4, 7, [0, 35], [10, 20, 100], [0, 45], [0, 170]]
    return random_shape(rng), float(angle), choices[rng.integers(len(choices))]
