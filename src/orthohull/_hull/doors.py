"""`hull`, for points and for shapes."""

from orthohull._hull.hull import Hull
from orthohull._hull.ranked_hull import hull_of_points
from orthohull._hull.shape_hull import Figure, ShapeHull
from orthohull._inputs.accepted import DirectionsLike, PointsLike
from orthohull._inputs.arguments import finite_number
from orthohull._inputs.shape_groups import ShapeGroups, shape_or_points
from orthohull._points.directions import as_directions
from orthohull._points.stages import as_arranged


def hull(points: PointsLike, angle: float = 0, directions: DirectionsLike = 2) -> Hull:
    """The hull of points at one angle.

    A hull holds every point, and its edges run only in the given directions. By default those are
    at right angles, which gives the rectilinear convex hull.

    Parameters
    ----------
    points : array-like of shape (n, 2) or (n, 3), data frame, geometry or mask
        z is ignored, and duplicates count once. No points give an empty hull. Lines and polygons
        count with all their points. WKB, Arrow tables, DuckDB relations, laspy's data and open
        rasterio datasets go in too, and bring their CRS.
    angle : float
        How far the directions are turned, in degrees counterclockwise.
    directions : int or sequence of float
        The lines along which edges may run. A number such as 3 means that many evenly spaced
        lines, and a sequence such as (0, 35) gives each line's angle in degrees.

    Returns
    -------
    Hull

    Examples
    --------
    >>> ell = [(0, 0), (2, 0), (2, 1), (1, 2), (0, 2)]
    >>> oh.hull(ell)
    Hull(angle=0, area=3, n_steps=1, n_components=1)
    >>> oh.hull([(0, 0), (1, 1)]).geometry.wkt
    'MULTIPOINT ((0 0), (1 1))'
    >>> import shapely
    >>> oh.hull(shapely.Polygon([(0, 0), (4, 0), (0, 3)])).area
    6.0
    >>> oh.hull([]).geometry.is_empty
    True
    """
    lines, angle = as_directions(directions), finite_number(angle, "angle")
    found = shape_or_points(points)
    if isinstance(found, ShapeGroups):
        return ShapeHull(Figure(found, lines.sieve_lines(angle)), lines, angle)
    return hull_of_points(as_arranged(found, lines.sieve_lines(angle)), lines, angle)
