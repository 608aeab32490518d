"""Small numerical tools that several kernels share."""

import math

from orthohull._compiled.marking import inline

EPSILON = 2.0**-52
# What rounding can leave in an angle of a few radians after a few operations.
ANGLE_ROUNDING = 16 * EPSILON
GOLDEN = (math.sqrt(5) - 1) / 2


@inline
def stagger(index: int) -> float:
    """A sequence in [0, 1) that spreads evenly and has no period."""
    return index * GOLDEN - int(index * GOLDEN)


@inline
def add_compensated(total: float, lost: float, term: float) -> tuple[float, float]:
    """Add to a running total; `lost` gathers what rounding took from it."""
    result = total + term
    taken = result - total
    return result, lost + ((total - (result - taken)) + (term - taken))


@inline
def unit_vector(degrees: float) -> tuple[float, float]:
    """Cosine and sine, exact at right angles, which no float in radians can name."""
    quarters = math.floor(degrees / 90 + 0.5)
    rest = math.radians(degrees - 90 * quarters)
    x, y = math.cos(rest), math.sin(rest)
    for _ in range(quarters % 4):
        x, y = -y, x
    return x, y


@inline
def plain_angle(radians: float, leeway: float, period: float) -> float:
    """The angle in [0, period) degrees, with fewer decimals if `leeway` radians allow it.

    An optimum at 30° is then 30.0, and one at 0° is not reported as 89.99999999999999.
    """
    degrees = math.degrees(radians)
    reach = math.degrees(leeway)
    if degrees >= period - reach:
        degrees -= period
    shift = 1.0
    for _ in range(13):
        rounded = math.floor(degrees * shift + 0.5) / shift
        if abs(rounded - degrees) <= reach:
            return max(rounded, 0.0)
        shift *= 10
    return max(degrees, 0.0)
