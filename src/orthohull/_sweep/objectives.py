"""What the best angle can be best at."""

from typing import Literal, get_args

from orthohull._errors import InputError

Objective = Literal["min-area", "max-area", "min-steps", "min-staircases", "min-components"]
OBJECTIVES: tuple[Objective, ...] = get_args(Objective)
# The factor that turns each objective into a minimum.
AREA_SIGNS = {"min-area": 1.0, "max-area": -1.0}
# In the order of the kernels' counts.
COUNT_OBJECTIVES = ("min-steps", "min-staircases", "min-components")


def check_objective(objective: object) -> None:
    if not isinstance(objective, str) or objective not in OBJECTIVES:
        raise InputError(f"unknown objective {objective!r}: choose from {', '.join(OBJECTIVES)}")
