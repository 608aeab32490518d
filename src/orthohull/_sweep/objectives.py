"""What the best angle can be best at."""

from orthohull._errors import InputError

# The factor that turns each objective into a minimum.
AREA_SIGNS = {"min-area": 1.0, "max-area": -1.0}
# In the order of the kernels' counts.
COUNT_OBJECTIVES = ("min-steps", "min-staircases", "min-components")
OBJECTIVES = (*AREA_SIGNS, *COUNT_OBJECTIVES)


def check_objective(objective: object) -> None:
    if not isinstance(objective, str) or objective not in OBJECTIVES:
        raise InputError(f"unknown objective {objective!r}: choose from {', '.join(OBJECTIVES)}")
