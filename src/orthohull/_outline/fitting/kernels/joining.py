"""Join a ring's runs into walls that meet at corners."""

import numpy as np

from orthohull._compiled.marking import helper
from orthohull._outline.fitting.kernels.corners import Joinery, add_step, cross_nearby
from orthohull._outline.fitting.kernels.placing import aim, place
from orthohull._outline.fitting.kernels.records import RUN
from orthohull._outline.fitting.kernels.steps import all_cross, remove_steps
from orthohull._types import Records


@helper
def join_runs(runs: Records, joinery: Joinery) -> Records:
    """The walls in order, each crossing the next. None are left if the ring has collapsed."""
    size, ring = len(runs), joinery.ring
    walls = np.zeros(2 * size, RUN)
    for number in range(size):
        walls[2 * number], walls[2 * number + 1]["is_gone"] = runs[number], True
        wall = walls[2 * number]
        wall["before"], wall["after"] = 2 * ((number - 1) % size), 2 * ((number + 1) % size)
        aim(wall, ring)
        place(wall, ring, joinery.is_inside, joinery.tolerance)
    for number in range(0, 2 * size if size > 1 else 0, 2):
        if not cross_nearby(walls[number], walls[walls[number]["after"]], joinery):
            add_step(walls, number, number + 1, joinery)
    remove_steps(walls, joinery)
    count = 0
    if all_cross(walls) >= 3:
        for number in range(len(walls)):
            walls[count] = walls[number]
            count += not walls[number]["is_gone"]
    return walls[:count]
