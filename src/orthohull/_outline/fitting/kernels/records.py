"""The fitter's records. Costs are counted in corners."""

from orthohull._outline.kernels.records import record_type

# A direction that walls may take. Lines of one `family` turn together, and each wall along one
# pays its `price`. Only the edge of the data has a place too: it lies `level` to the right of the
# origin, and a wall within `reach` of it may follow it.
LINE = record_type("degrees dx dy price bend level reach", "family mate")
# The families of the line that stands for any direction, and of the edges of the data.
FREE, CUT = -1, -2

# The `size` pieces from `first` on, along one line. (stretch, shear) is their spread as a vector at
# twice their angle, and `error` their misfit to the line that suits them best.
# The rest is filled in when the run becomes a wall. That heads along (dx, dy), `level` to the
# right of the origin, between the walls `before` and `after` it.
RUN = record_type(
    "weight error stretch shear degrees dx dy level length",
    "first size ring family before after is_gone",
)

# The start of a wall, and its direction, which is NaN along the edge of the data.
CORNER = record_type("x y degrees", "ring")
