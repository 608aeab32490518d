"""Groups of points as evidence."""

from typing import NamedTuple, Self

import numpy as np
import shapely

from orthohull._outline.evidence.evidence import Cut, Evidence, Units
from orthohull._outline.evidence.kernels.bounding import FEWEST_FOR_WALLS, find_boundaries
from orthohull._outline.evidence.kernels.measuring import MEASURES, measure_groups
from orthohull._outline.kernels.records import PIECE, SHAPE
from orthohull._outline.rings import Rings, cross, empty_polygons, starts_of
from orthohull._points.sieving import read_only
from orthohull._types import Floats, Ints, Records, Shapes

# Of random points, a square of this side is empty once in 8000 tries.
TOLERANCE_IN_SPACINGS = 3.0
# In spacings: the noise on a house that is this many spacings wide. With less, chance leaves a step
# in over one roof of a hundred.
_NOISE, _WIDTH_OF_A_HOUSE = 1.65, 15.0
# A scanner's even rows leave no dents. Their gaps are three quarters of those of random points.
_NOISE_OF_ROWS = 1.45
# The noise grows as this power of the width: a longer boundary gives chance more tries. So three
# times the points on one building refine its noise by 1.5 and not 1.7.
_GROWTH, _LEAST_WIDTH = 0.27, 6.0
# In spacings. A scan's rows lie up to this far apart, and their sawtooth is no flight of steps.
_LEAST_STEP = 2.0
# In spacings. Points that are blurred by more than this have no edge to speak of.
_MOST_WOBBLE = 3.0


class Measured(NamedTuple):
    """Each group's distinct points and lengths, in its own units: see `MEASURES`."""

    points: Floats
    turned: Floats  # in the group's own axes
    order: Ints  # where among the group's points each turned one is
    table: Records
    units: Units
    tolerance: Floats

    @classmethod
    def of(cls, xy: Floats, starts: Ints, tolerance: float | Floats | None) -> Self:
        size, table = starts[-1] - starts[0], np.zeros(len(starts) - 1, MEASURES)
        points, turned, order = np.empty((size, 2)), np.empty((size, 2)), np.empty(size, np.int64)
        measure_groups(read_only(xy), starts, points, turned, order, table)
        centres = np.column_stack([table["centre_x"], table["centre_y"]])
        units = Units(centres, table["scale"], table["rounding"])
        if tolerance is None:
            return cls(
                points, turned, order, table, units, TOLERANCE_IN_SPACINGS * table["spacing"]
            )
        with np.errstate(over="ignore"):
            own = np.minimum(tolerance / table["scale"], table["diagonal"])
        return cls(points, turned, order, table, units, own)

    @property
    def spacing(self) -> Floats:
        """0 for points on one line."""
        spacing: Floats = self.table["spacing"]
        return spacing

    def points_of(self, group: int) -> Floats:
        measures = self.table[group]
        return self.points[measures["first"] : measures["stop"]]

    def in_own_axes(self, points: Floats, group: int) -> Floats:
        cosine, sine, hand = self.table[group][["cosine", "sine", "hand"]].tolist()
        return np.asarray(points @ np.array([[cosine, -sine * hand], [sine, cosine * hand]]))

    def flat_shapes(self, xy: Floats) -> Shapes:
        """A Point or a LineString for each group without area; the rest are empty."""
        shapes, sizes = empty_polygons(len(self.table)), self.table["stop"] - self.table["first"]
        is_line = (sizes > 1) & (self.spacing == 0)
        one_end, other_end = self.table["one_end"], self.table["other_end"]
        shapes[sizes == 1] = shapely.points(xy[one_end[sizes == 1]])
        shapes[is_line] = shapely.linestrings(xy[np.column_stack([one_end, other_end])[is_line]])
        return shapes


def evidence_of_points(
    measured: Measured, is_given: bool, ground: list[Floats] | None, cuts: dict[int, Cut]
) -> Evidence:
    """`is_given` says that the user set the tolerance. `ground` is in each group's own axes."""
    table, spacing, tolerance = measured.table, measured.spacing, measured.tolerance
    seen = np.concatenate([np.empty((0, 2)), *(ground or [])])
    starts = np.empty(0, np.int64) if ground is None else starts_of(np.array([*map(len, ground)]))
    arrays = measured.points, measured.turned, measured.order
    vertices = find_boundaries(*arrays, table, tolerance, seen, starts)
    sizes = np.bincount(vertices["ring"])
    owners = vertices["group"][starts_of(sizes)[:-1]]
    rings = Rings(np.column_stack([vertices["x"], vertices["y"]]), sizes, owners, len(table))

    pieces, around = np.zeros(len(vertices), PIECE), vertices["spacing"]
    pieces["x"], pieces["y"], pieces["leeway"] = vertices["x"], vertices["y"], 1
    pieces["length"] = _lengths_seen(rings, around)
    widths = np.maximum(rings.width / (spacing + (spacing == 0)), _LEAST_WIDTH) / _WIDTH_OF_A_HOUSE
    share = np.interp(table["gap"], (0.75, 1.0), (_NOISE_OF_ROWS, _NOISE))
    noise = around * (share * widths**_GROWTH)[rings.owners]
    pieces["noise"] = np.maximum(noise, (is_given * tolerance / 2)[rings.owners])
    pieces["least_step"] = (tolerance if is_given else _LEAST_STEP * spacing)[rings.owners]

    shapes = np.zeros(len(table), SHAPE)
    shapes["degrees"], shapes["is_inside"], shapes["tolerance"] = np.nan, True, tolerance
    shapes["most_wobble"] = _MOST_WOBBLE * spacing
    shapes["is_boxed"] = table["n_turned"] < FEWEST_FOR_WALLS
    return Evidence(rings, pieces, shapes, cuts)


def _lengths_seen(rings: Rings, spacings: Floats) -> Floats:
    """How much of the boundary each vertex speaks for. One at the bottom of a dent says less."""
    longest = TOLERANCE_IN_SPACINGS * spacings
    lengths = np.minimum(rings.lengths, longest) + np.minimum(rings.lengths[rings.before], longest)
    behind = rings.vectors.take(rings.before, axis=0)
    chords = behind + rings.vectors
    depths = np.maximum(cross(chords, behind), 0) / spacings
    squares = chords[:, 0] ** 2 + chords[:, 1] ** 2
    return np.asarray(0.5 * lengths / (1 + depths**2 / squares))
