"""Buildings with known footprints, for the tests and the benchmark of outlines."""

import numpy as np
import shapely
from shapely import affinity

import orthohull as oh

SOLID = ("rectangle", "L", "T", "Z")
HOLLOW = ("U", "H", "courtyard")


def footprint(kind, random, least=8.0, most=30.0):
    """A rectangle with sides in a range, less cuts that take about a third or a half of a side."""
    left, right, low, high = random.uniform(0.25, 0.375, 4)
    wide, deep = random.uniform(0.3, 0.6, 2)
    cuts = {
        "rectangle": [],
        "L": [(0, 0, wide, deep)],
        "T": [(0, 0, left, deep), (1 - right, 0, 1, deep)],
        "Z": [(0, 0, left, deep), (1 - right, 1 - deep, 1, 1)],
        "U": [(left, 0, 1 - right, deep)],
        "H": [(left, 0, 1 - right, low), (left, 1 - high, 1 - right, 1)],
        "courtyard": [(left, low, 1 - right, 1 - high)],
    }[kind]
    shape = shapely.box(0, 0, 1, 1) - shapely.union_all([shapely.box(*cut) for cut in cuts])
    return affinity.scale(shape, *random.uniform(least, most, 2), origin=(0, 0))


def survey(shape, random, density=10.0, noise=0.05, line_ratio=None):
    """Random points on a shape, or scan lines `line_ratio` times as far apart as their points."""
    centre = shapely.get_coordinates(shape.envelope.centroid)[0]
    reach = shapely.minimum_bounding_radius(shape.envelope)
    if line_ratio is None:
        xy = random.uniform(-reach, reach, (random.poisson(density * 4 * reach**2), 2))
    else:
        steps = np.sqrt([1 / line_ratio / density, line_ratio / density])
        along, across = (np.arange(-reach - random.uniform(0, step), reach, step) for step in steps)
        xy = turned(np.stack(np.meshgrid(along, across), -1).reshape(-1, 2), random.uniform(0, 180))
    xy = xy + centre
    xy = xy[shapely.contains_xy(shape, *xy.T)]
    return xy + random.normal(0, noise, xy.shape)


def building(kind, random, least=8.0, most=30.0, **sampling):
    """The points, the footprint and its angle in degrees."""
    angle = random.uniform(0, 360)
    shape = affinity.rotate(footprint(kind, random, least, most), angle, origin=(0, 0))
    return survey(shape, random, **sampling), shape, angle


def outlines(clouds, **arguments):
    keys = np.repeat(np.arange(len(clouds)), list(map(len, clouds)))
    return oh.outlines(np.concatenate(clouds), keys, **arguments)


def turned(xy, degrees):
    cosine, sine = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return xy @ np.array([[cosine, sine], [-sine, cosine]])


def angle_error(found, true):
    """In degrees, between two pairs of axes."""
    return np.abs((np.asarray(found) - true + 45) % 90 - 45)


def overlap_ratio(one, other):
    """The area of the intersection over that of the union."""
    return shapely.area(shapely.intersection(one, other)) / shapely.area(shapely.union(one, other))


def best_concave_hull(points, shape):
    """Shapely's, at the ratio that comes closest to the true shape."""
    members = shapely.multipoints(points)
    hulls = [shapely.concave_hull(members, ratio, True) for ratio in np.geomspace(0.02, 1, 12)]
    return hulls[overlap_ratio(hulls, shape).argmax()]


def count_corners(shape):
    return shapely.get_num_coordinates(shape) - len(shapely.get_rings(shapely.get_parts(shape)))


def main_axes(shape):
    """The angle of the axes within 2° of the most perimeter, and their share of it."""
    rings = shapely.get_rings(shapely.get_parts(shape))
    dx, dy = np.concatenate([np.diff(shapely.get_coordinates(ring), axis=0) for ring in rings]).T
    lengths, angles = np.hypot(dx, dy), np.degrees(np.arctan2(dy, dx))
    trials = np.arange(0, 90, 0.05)
    is_near = angle_error(angles, trials[:, None]) <= 2
    weights = lengths * is_near[np.argmax(is_near @ lengths)]
    mean = np.degrees(np.angle(weights @ np.exp(4j * np.radians(angles)))) / 4
    return mean % 90, weights.sum() / lengths.sum()


def delft(folder):
    """Points, footprints and angles of the houses with 80 % of their walls on one pair of axes."""
    roofs = np.genfromtxt(folder / "delft_roofs.csv", delimiter=",", names=True)
    xy, owners = np.column_stack([roofs["x"], roofs["y"]]), roofs["building"].astype(int)
    footprints = shapely.get_parts(
        shapely.from_geojson((folder / "delft_footprints.geojson").read_text(encoding="utf-8"))
    )
    angles, shares = np.transpose([main_axes(shape) for shape in footprints])
    kept = np.intersect1d(owners, np.flatnonzero(shares >= 0.8))
    return [xy[owners == house] for house in kept], footprints[kept], angles[kept]


def delft_blocks(folder):
    """The points within each block of houses that touch, where they fill it, and its footprint."""
    roofs = np.genfromtxt(folder / "delft_roofs.csv", delimiter=",", names=True)
    xy = np.column_stack([roofs["x"], roofs["y"]])
    houses = shapely.from_geojson((folder / "delft_footprints.geojson").read_text(encoding="utf-8"))
    grown = shapely.buffer(shapely.get_parts(houses), 0.01, join_style="mitre")
    blocks = shapely.simplify(shapely.get_parts(shapely.union_all(grown)), 0.03)
    clouds = [xy[shapely.contains_xy(block, *xy.T)] for block in blocks]
    kept = np.flatnonzero([*map(len, clouds)] > np.maximum(5 * shapely.area(blocks), 60))
    return [clouds[row] for row in kept], blocks[kept]


def strips(folder):
    """The points of one flight strip that covers a block, and those of all strips on that block."""
    import laspy

    def n_cells(xy):
        return len(np.unique(np.floor(xy / 1.2), axis=0))

    of_one, of_all = [], []
    for name in "ahn3_cropped_1", "amsterdam_1", "amsterdam_2", "st_barth":
        tile = laspy.read(folder / f"{name}.laz")
        roofs = tile[np.asarray(tile.classification) == 6]
        xy, sources = np.column_stack([roofs.x, roofs.y]), np.asarray(roofs.point_source_id)
        labels = oh.cluster(xy, 1.0)
        for label in np.flatnonzero(np.bincount(labels) > 400):
            block, own = xy[labels == label], sources[labels == label]
            for strip in (block[own == source] for source in np.unique(own)):
                if 0.2 < len(strip) / len(block) < 0.6 and n_cells(strip) > 0.93 * n_cells(block):
                    of_one.append(strip)
                    of_all.append(block)
    return of_one, of_all


def dutch(folder):
    """Points and footprints of single buildings, and whether each has oblique walls."""
    import pandas

    roofs = pandas.read_parquet(folder / "dutch_roofs.parquet")
    plans = pandas.read_csv(folder / "dutch_footprints.csv")
    clouds = {key: own[["x", "y"]].to_numpy() for key, own in roofs.groupby("building")}
    footprints = shapely.from_wkt(plans["WKT"].to_numpy())
    is_oblique = np.array([main_axes(shape)[1] < 0.97 for shape in footprints])
    return [clouds[key] for key in plans["building"]], footprints, is_oblique


def city_block(random):
    """A footprint of 8 to 20 walls: streets at odd angles, bays and wings, perhaps a courtyard."""
    while True:
        n_streets = random.integers(4, 8)
        turns = (np.arange(n_streets) + random.uniform(-0.3, 0.3, n_streets)) / n_streets
        corners = np.column_stack([np.cos(2 * np.pi * turns), np.sin(2 * np.pi * turns)])
        corners = turned(corners * random.uniform(14, 30, 2), random.uniform(0, 360))
        shape = plot = shapely.Polygon(corners)
        for start, end in zip(corners, np.roll(corners, -1, axis=0), strict=True):
            if random.random() < 0.4:
                depth, width = random.uniform(2, 6), random.uniform(4, 10)
                degrees = np.degrees(np.arctan2(*(end - start)[::-1]))
                part = affinity.rotate(shapely.box(-width / 2, -depth, width / 2, depth), degrees)
                part = affinity.translate(part, *(start + random.uniform(0.2, 0.8) * (end - start)))
                shape = shape - part if random.random() < 0.5 else shape | part
        if random.random() < 0.4:
            shape -= plot.buffer(-random.uniform(8, 11), join_style="mitre")
        shape = shape.simplify(1e-6)
        if shape.geom_type != "Polygon" or not 8 <= count_corners(shape) <= 20:
            continue
        if shapely.minimum_clearance(shape) >= 1.5:
            return shape


def edges(shape):
    """(n, 2, 2): the two ends of each."""
    rings = map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(shape)))
    return np.concatenate([np.stack([ring[:-1], ring[1:]], axis=1) for ring in rings])


def edge_degrees(shape):
    dx, dy = np.diff(edges(shape), axis=1)[:, 0].T
    return np.degrees(np.arctan2(dy, dx)) % 180


def walls_found(shape, footprint, reach=0.5):
    """The share of the true perimeter whose nearest edge is within 0.5 m and 3°."""
    if shape.area == 0:
        return 0.0
    pieces = shapely.segmentize(footprint, 0.25)
    ends = edges(pieces)
    tree = shapely.STRtree(shapely.linestrings(edges(shape)))
    (_, nearest), distances = tree.query_nearest(
        shapely.points(ends.mean(axis=1)), return_distance=True, all_matches=False
    )
    errors = np.abs((edge_degrees(shape)[nearest] - edge_degrees(pieces) + 90) % 180 - 90)
    lengths = np.hypot(*np.diff(ends, axis=1)[:, 0].T)
    return np.average((distances <= reach) & (errors <= 3), weights=lengths)


# Each is a matrix, a shift, and the size of the noise that is added.
CHANGES = {
    "a quarter turn": ([[0, 1], [-1, 0]], 0, 0),
    "a turn by 37°": ([[0.8, 0.6], [-0.6, 0.8]], 0, 0),
    "a mirroring": ([[1, 0], [0, -1]], 0, 0),
    "a shift to UTM": (np.eye(2), (5e5, 5.7e6), 0),
    "a change to feet": (np.eye(2) / 0.3048, 0, 0),
    "noise in the last digits": (np.eye(2), 0, 1e-9),
}


def moves_after(change, clouds, **arguments):
    """How far each outline moves if its points are so changed, and it is changed back."""
    (matrix, shift, noise), random = CHANGES[change], np.random.default_rng(0)
    changed = [cloud @ matrix + shift + random.normal(0, noise, cloud.shape) for cloud in clouds]
    before, after = (outlines(each, **arguments).geometry.copy() for each in (clouds, changed))
    after = shapely.transform(after, lambda xy: (xy - shift) @ np.linalg.inv(matrix))
    return shapely.hausdorff_distance(before, after)


def more_points(kind, shape, random, density):
    """What is added to a scan by "three scans", "a dense half" or "walls" that are 6 m high."""
    if kind == "three scans":
        return survey(shape, random, 2 * density)
    if kind == "a dense half":
        points = survey(shape, random, 7 * density)
        return points[points[:, 0] < shape.centroid.x]
    places = random.uniform(0, shape.length, round(6 * density * shape.length))
    on_walls = shapely.get_coordinates(shapely.line_interpolate_point(shape.boundary, places))
    return on_walls + random.normal(0, 0.02, on_walls.shape)
