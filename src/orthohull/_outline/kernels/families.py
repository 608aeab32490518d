"""Find the few directions that many runs share.

A family is a pattern of lines, turned as one: two square ones, or those that the user gave.
"""

import math

import numpy as np

from orthohull._compiled.marking import helper, inline
from orthohull._outline.kernels.records import CUT, Record
from orthohull._outline.kernels.splitting import along_line
from orthohull._types import Floats, Records

# So many runs are asked for their direction; with more, the time would be quadratic.
_MOST_PROPOSALS = 128


@inline
def aim(line: Record, radians: float) -> None:
    line["radians"], line["dx"], line["dy"] = radians, math.cos(radians), math.sin(radians)


@inline
def refit_family(runs: Records, lines: Records, family: int) -> None:
    """Turn a family to where its runs have the least error."""
    along = across = 0.0
    for index in range(len(runs)):
        run = runs[index]
        line = lines[run["line"]]
        if line["family"] == family:
            along += along_line(run["stretch"], run["shear"], line)
            across += along_line(run["shear"], -run["stretch"], line)
    for index in range(len(lines)):
        if lines[index]["family"] == family and along > 0:
            aim(lines[index], lines[index]["radians"] + 0.5 * math.atan2(across, along))


@inline
def _saving(runs: Records, lines: Records, first: int, owed: Floats, adopt: bool) -> float:
    """How much less the runs owe with the lines from `first` on, which may `adopt` them."""
    saving = 0.0
    for index in range(len(runs)):
        run, least = runs[index], owed[index]
        if least <= 0:
            continue
        best = math.sqrt(run["stretch"] ** 2 + run["shear"] ** 2)
        for line in range(first, len(lines)):
            cost = best - along_line(run["stretch"], run["shear"], lines[line])
            cost += lines[line]["slack"] * run["weight"]
            if cost < least:
                least = cost
                run["line"] = line if adopt else run["line"]
        saving += owed[index] - least
        owed[index] = least if adopt else owed[index]
    return saving


@helper
def find_families(
    runs: Records,
    lines: Records,
    n_lines: int,
    pattern: Records,
    angle: float,
    price: float,
    slack: float,
) -> int:
    """Add families after the first `n_lines` lines, while there is room, and count all lines.

    A run on its own owes the `price` of a direction, and `slack` for each unit of its length.
    A family must save more than that price, but the first is free. It lies at `angle`, if not NaN.
    """
    owed = np.empty(len(runs), np.float64)
    for index in range(len(runs)):
        is_cut = lines[runs[index]["line"]]["family"] == CUT
        owed[index] = 0.0 if is_cut else price + slack * runs[index]["weight"]
    size, stride = len(pattern), 1 + len(runs) * len(pattern) // _MOST_PROPOSALS
    for family in range((len(lines) - n_lines) // size):
        known, is_given = lines[: n_lines + size], family == 0 and not math.isnan(angle)
        for member in range(size):
            lines[n_lines + member] = pattern[member]
            line = lines[n_lines + member]
            line["family"], line["mate"] = family, n_lines + line["mate"]
            line["slack"] = slack if family else slack * line["slack"]
        most, chosen = -1.0, angle if is_given else 0.0
        n_proposals = 0 if is_given else (len(runs) + stride - 1) // stride * size
        for proposal in range(n_proposals + 1):  # The last round adopts the best.
            turn = chosen
            if proposal < n_proposals:
                run = runs[proposal // size * stride]
                turn = 0.5 * math.atan2(run["shear"], run["stretch"])
                turn -= pattern[proposal % size]["radians"]
            elif family and most <= price:
                return n_lines
            for member in range(size):
                aim(lines[n_lines + member], turn + pattern[member]["radians"])
            saving = _saving(runs, known, n_lines, owed, proposal == n_proposals)
            if saving > most + 1e-9:
                most, chosen = saving, turn
        if not is_given:
            refit_family(runs, known, family)
        n_lines += size
    return n_lines
