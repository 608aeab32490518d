"""What the best angle can be best at. It imports no NumPy, since `--help` lists them."""

from dataclasses import dataclass
from typing import Literal

from orthohull._errors import InputError

# In the order of the kernels' counts.
COUNTS = ("n_steps", "n_staircases", "n_components")


@dataclass(frozen=True)
class Goal:
    """The best angle is where this attribute of the hull, times the sign, is least."""

    measure: str
    sign: float = 1.0

    @property
    def count(self) -> int | None:
        """Which of the kernels' counts that is. None for the area."""
        return COUNTS.index(self.measure) if self.measure in COUNTS else None


Objective = Literal["min-area", "max-area", "min-steps", "min-staircases", "min-components"]
OBJECTIVES: dict[Objective, Goal] = {
    "min-area": Goal("area"),
    "max-area": Goal("area", sign=-1.0),
    "min-steps": Goal("n_steps"),
    "min-staircases": Goal("n_staircases"),
    "min-components": Goal("n_components"),
}


def as_goal(objective: Objective) -> Goal:
    if not isinstance(objective, str) or objective not in OBJECTIVES:
        raise InputError(f"unknown objective {objective!r}: choose from {', '.join(OBJECTIVES)}")
    return OBJECTIVES[objective]
