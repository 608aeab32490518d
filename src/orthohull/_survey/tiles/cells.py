"""The steps that finish outlines among their neighbours, as tasks.

A step changes a row only for the sake of its block: the rows that chains of neighbours link it to.
So the plane is cut into cells, and a cell's task does the blocks that lie wholly inside it. The
others go on to a round with fewer cells. The last round has one, so any block is done whole.
"""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
import shapely

from orthohull._compiled.forest import connected
from orthohull._runners.runner import Runner, Task
from orthohull._sets.boxes import are_touching
from orthohull._survey.computing import Near
from orthohull._survey.tiles.lots import Depot, Lot, Stock
from orthohull._types import Bools, Floats

# A cell has about the most rows, or fewer if workers would be idle.
_FEWEST_ROWS, _MOST_ROWS = 100, 5000
# Each round has this many times fewer cells.
_COARSENING = 4
_PLANE = np.array([-np.inf, -np.inf, np.inf, np.inf])


def finish_in_cells(stock: Stock, depot: Depot, runner: Runner) -> Stock:
    """The lots that go in are discarded."""
    n_rows = stock.n_rows
    n_cells = max(math.ceil(n_rows / _MOST_ROWS), min(runner.n_at_once(), n_rows // _FEWEST_ROWS))
    for step in range(len(depot.computation.steps())):
        stock = _run_step(stock, step, max(n_cells, 1), depot, runner)
    return stock


def _run_step(stock: Stock, step: int, n_cells: int, depot: Depot, runner: Runner) -> Stock:
    done, rest = Stock(), Stock()

    def take(outcome: tuple[Stock, Stock]) -> None:
        done.add(outcome[0])
        rest.add(outcome[1])

    runner.run_each(
        Task("finishing the outlines", partial(do_cell, cell, stock.only(lots), step, depot), take)
        for cell, lots in _cells(_PLANE, stock.lots, n_cells)
    )
    stock.discard()
    if rest.lots:
        done.add(_run_step(rest, step, math.ceil(n_cells / _COARSENING), depot, runner))
    return done


def _cells(cell: Floats, lots: list[Lot], n_cells: int) -> Iterator[tuple[Floats, list[Lot]]]:
    """Cut a cell into some with about as many rows each. Each comes with the lots that touch it."""
    if n_cells == 1 or not lots:
        yield cell, lots
        return
    boxes = np.array([lot.box for lot in lots])
    within = np.clip(boxes, np.tile(cell[:2], 2), np.tile(cell[2:], 2))
    middles = (within[:, :2] + within[:, 2:]) / 2
    axis = int(np.ptp(within.reshape(-1, 2), axis=0).argmax())
    order, n_low = np.argsort(middles[:, axis]), n_cells // 2
    totals = np.cumsum([lots[position].n_rows for position in order])
    cut = np.interp(totals[-1] * n_low / n_cells, totals, middles[order, axis])
    low, high = cell.copy(), cell.copy()
    low[axis + 2] = high[axis] = cut
    for half, n_in_half in (low, n_low), (high, n_cells - n_low):
        touching = [lots[position] for position in np.flatnonzero(are_touching(boxes, half))]
        yield from _cells(half, touching, n_in_half)


def do_cell(cell: Floats, stock: Stock, step: int, depot: Depot) -> tuple[Stock, Stock]:
    """The rows that are done, and those left to the next round, if their boxes start here."""
    computed, (work, near_of) = stock.load(), depot.computation.steps()[step]
    near = near_of(computed.rows)
    boxes = computed.boxes(near)
    is_own, ends_here = (
        np.asarray(((cell[:2] <= corners) & (corners < cell[2:])).all(axis=1))
        for corners in (boxes[:, :2], boxes[:, 2:])
    )
    is_done = _in_whole_blocks(near, is_own & ends_here, are_touching(boxes, cell))
    whole = computed.take(np.flatnonzero(is_done))
    rest = computed.take(np.flatnonzero(is_own & ~is_done))
    return depot.store(whole.with_rows(work(whole.rows)), step + 1), depot.store(rest, step)


def _in_whole_blocks(near: Near, is_inside: Bools, is_touching: Bools) -> Bools:
    """Which rows are inside a cell with all their block. Their neighbours all touch the cell."""
    if (is_inside == is_touching).all():
        return is_inside
    shapes = np.where(is_touching, near.shapes, None)  # type: ignore[call-overload]
    links = shapely.STRtree(shapes).query(shapes, "dwithin", near.reach)
    blocks = np.array(connected(len(shapes), links.T.tolist()))
    return ~np.isin(blocks, blocks[~is_inside])
