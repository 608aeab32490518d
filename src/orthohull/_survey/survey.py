"""`Survey`: the door to the pipeline, for Python and for the command."""

import inspect
import os
from collections.abc import Callable, Hashable
from functools import partial
from pathlib import Path
from typing import Any, Literal

from orthohull._buildings.choices import as_choices
from orthohull._buildings.table import BuildingTable
from orthohull._errors import InputError, counted, note
from orthohull._files.objects.wrapping import find_sources
from orthohull._files.options import ReadOptions, as_read_options
from orthohull._files.reading import read_points
from orthohull._hull.doors import hull
from orthohull._hull.hull import Hull
from orthohull._hull_table.doors import angle_or_objective
from orthohull._hull_table.table import HullTable
from orthohull._inputs.accepted import DirectionsLike, SourceLike
from orthohull._inputs.arguments import whole_number
from orthohull._inputs.objects import listed
from orthohull._inputs.shape_groups import ShapeGroups
from orthohull._outline.settings import as_settings
from orthohull._outline.table import OutlineTable
from orthohull._peeling.layers import peeled
from orthohull._points.directions import Directions, as_directions
from orthohull._points.groups import one_set
from orthohull._runners.starting import started
from orthohull._sets.grouping import as_grouping
from orthohull._staging import staged_folder, write_together
from orthohull._survey.building import find_buildings
from orthohull._survey.colours import Colouring, as_others, paths_in, shared_out
from orthohull._survey.computing import Computation, Condensing, Found, Table
from orthohull._survey.folders import Written, write_folder
from orthohull._survey.pipeline import Work
from orthohull._survey.questions import Question, find_hulls, find_outlines, find_sets, hull_table
from orthohull._sweep.doors import best_hull
from orthohull._sweep.objectives import Objective
from orthohull._sweep.separation import Separation, separation
from orthohull._sweep.table import SweepTable

_Path = str | os.PathLike[str]

READING_KEYWORDS = tuple(inspect.signature(read_points).parameters.keys() - {"path", "columns"})


class Survey:
    """Files, and how to split them into sets. Its methods do what the commands do.

    Each method reads the files anew, tile by tile where it can, so they need not fit in memory.
    What it assumes or leaves out, it says in warnings. With none of `each`, `by`, `cluster` and
    `within`, everything is one set, whose key is 0.

    Parameters
    ----------
    path : path, object in memory, or iterable of either
        As for `read_points`.
    each : bool
        A set for each line, polygon or blob, with its attributes.
    by : str, optional
        A set for each value of this column or LAS dimension.
    cluster : float or "auto", optional
        A set for each group of points that are connected by hops of at most this length. "auto"
        chooses the length from the points' spacing, and joins the polygons that touch.
    within : path or polygons, optional
        A set for each parcel of a file, a GeoDataFrame or a list; with `cluster`, for each cluster
        in a parcel. What lies in no parcel is left out.
    within_key, within_layer : str, optional
        The parcels' column of keys, and their layer. By default a key is a row, from 0.
    min_points : int, optional
        Leave out smaller sets. The default is 1, but 10 for the outlines of clusters and parcels.
    scheduler : str or distributed.Client, optional
        The Dask cluster whose workers are to read the files. By default this machine does.
    progress : callable, optional
        It is called now and then with the share of a pass that is done, and the points read.
    **reading
        Any keyword of `read_points` but `columns`, such as `classes` or `crs`.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = pathlib.Path(folder, "west.csv").write_text("x,y\\n0,0\\n0,2\\n9,9\\n")
    ...     _ = pathlib.Path(folder, "east.csv").write_text("x,y\\n3,0\\n3,2\\n")
    ...     table = oh.Survey(folder, cluster=3).hulls()
    >>> table.area.tolist(), table.n_points.tolist()
    ([6.0, 0.0], [4, 1])
    """

    def __init__(
        self,
        path: SourceLike,
        *,
        each: bool = False,
        by: str | None = None,
        cluster: float | Literal["auto"] | None = None,
        within: object = None,
        within_key: str | None = None,
        within_layer: str | int | None = None,
        min_points: int | None = None,
        scheduler: object = None,
        progress: Callable[[float, int], None] | None = None,
        **reading: Any,
    ) -> None:
        if unknown := sorted(set(reading) - set(READING_KEYWORDS)):
            raise TypeError(f"Survey() got an unexpected keyword argument {unknown[0]!r}")
        self._reading, self._options = reading, as_read_options(**reading)
        self._paths, self._notes = find_sources(path)
        self._grouping = as_grouping(
            each, by, cluster, within, within_key, within_layer, min_points, self._options
        )
        self._scheduler, self._progress = scheduler, progress or (lambda share, n_points: None)

    @property
    def paths(self) -> tuple[Path, ...]:
        """The files, with folders and patterns spelled out. Objects in memory have none."""
        return tuple(path for path in self._paths if isinstance(path, Path))

    def __repr__(self) -> str:
        return f"<Survey: {counted(len(self._paths), 'file' if self.paths else 'object')}>"

    def hull(
        self,
        angle: float | None = None,
        objective: Objective | None = None,
        directions: DirectionsLike = 2,
        *,
        peel: int = 0,
    ) -> Hull:
        """The hull of a survey that is one set. The arguments are those of `hulls`."""
        lines, choice = as_directions(directions), angle_or_objective(angle, objective)
        if self._grouping.is_split:
            raise InputError("this survey is split into sets, so ask for its hulls")
        groups = self._for_hulls(lines, choice, peel).rows.groups
        points = one_set(groups, 0, lines.sieve_lines())
        if isinstance(choice, str):
            return best_hull(points, choice, lines.degrees)
        return hull(points, choice, lines.degrees)

    def hulls(
        self,
        angle: float | None = None,
        objective: Objective | None = None,
        directions: DirectionsLike = 2,
        *,
        peel: int = 0,
    ) -> HullTable:
        """The hull of each set, as `orthohull.hulls` gives them.

        `peel` is the number of outer `layers` to leave out of each set. They are the layers at
        the given angle, or with an objective, those of every angle.
        """
        lines, choice = as_directions(directions), angle_or_objective(angle, objective)
        return hull_table(lines, choice, self._for_hulls(lines, choice, peel))

    def sweeps(self, directions: DirectionsLike = 2, *, peel: int = 0) -> SweepTable:
        """The sweep of each set. `peel` is the number of outer `layers` to leave out first."""
        lines = as_directions(directions)
        found = self._for_hulls(lines, None, peel)
        return SweepTable(found.rows.groups, lines)._named(found.parts, found.is_whole)

    def separation(
        self,
        others: SourceLike | None = None,
        directions: DirectionsLike = 2,
        *,
        inside: Hashable = None,
    ) -> Separation:
        """The `separation` of the survey's points from others.

        Give `others`, as points or as paths that are read with the survey's keywords. Or split the
        survey `by` a column, and give the value of the rows that are to be `inside` the hull.
        """
        lines, grouping = as_directions(directions), self._grouping
        is_by_column = grouping.by is not None and inside is not None and others is None
        if grouping.min_points is not None:
            raise InputError("a separation counts every point, so it takes no --min-points")
        if not is_by_column and (others is None or inside is not None or grouping.is_split):
            raise InputError("give --from OTHERS, or else --by COLUMN and --inside VALUE")
        sieve = lines.sieve_lines()
        computation = (
            Colouring(sieve, str(grouping.by), inside) if is_by_column else Condensing(sieve)
        )
        given, ours, theirs = listed(others), self._reading, self._reading
        if paths := paths_in(given):
            ours, theirs = shared_out(self._reading, self._paths[0], paths)
        rows = self._run(computation, as_read_options(**ours)).rows
        rest = as_others(rows.others if is_by_column else given, theirs)
        return separation(one_set(rows.groups, 0, sieve), rest, lines.degrees)

    def outlines(self, **options: Any) -> OutlineTable:
        """The outline of each set, with its heights. A raster's blobs are each a set by default.

        The keywords are those of `orthohull.outlines` from `tolerance` on, except `ground` and
        `extent`, which come from the files.
        """
        return self._table(partial(find_outlines, as_settings(**options)))

    def buildings(
        self,
        *,
        min_area: float = 4.0,
        find_roofs: bool = False,
        split: bool = False,
        directions: DirectionsLike | Literal["auto"] = "auto",
        tolerance: float | None = None,
        offset: float = 0.0,
        share_walls: bool = True,
    ) -> BuildingTable:
        """A finished layer of buildings. Lengths are in metres, whatever the files' units.

        Points that lie close together form a building, and so does each blob or polygon, unless
        the survey has `cluster` or `within`. The survey's `classes` are those of the roofs, by
        default 6. Its `by`, `spacing` and `vertices_only` do not apply.

        Parameters
        ----------
        min_area : float
            Leave out smaller buildings, unless the edge of the data cuts them, and fill smaller
            holes.
        find_roofs : bool
            Find the roofs from the points' heights, even in a tile that has class 6.
        split : bool
            Cut terraces into houses, along roof valleys and steps in height, or in a mask at thin
            necks. It also cuts some large single buildings.
        directions, tolerance, offset, share_walls
            As for `orthohull.outlines`.
        """
        choices = as_choices(
            min_area, find_roofs, split, directions, tolerance, offset, share_walls
        )
        return self._table(partial(find_buildings, choices))

    def write_buildings(self, folder: _Path, *, shape: str = "polygons", **options: Any) -> int:
        """Write the `buildings` as a folder of GeoParquet parts, and return how many there are.

        The workers write the parts, so the layer need not fit in memory. The folder appears whole
        or not at all. It replaces an earlier one, but none that holds other files.

        Parameters
        ----------
        folder : path
            Every worker must be able to write beside it.
        shape : {"polygons", "exact", "connected", "rectangle"}
            The geometry to write, as with ``--shape``.
        **options
            Those of `buildings`.
        """
        return self._write_whole(partial(find_buildings, as_choices(**options)), folder, shape)

    def write_outlines(self, folder: _Path, *, shape: str = "polygons", **options: Any) -> int:
        """As `write_buildings`, for the `outlines` and with their keywords."""
        return self._write_whole(partial(find_outlines, as_settings(**options)), folder, shape)

    def write_hulls(
        self,
        folder: _Path,
        angle: float | None = None,
        objective: Objective | None = None,
        directions: DirectionsLike = 2,
        *,
        shape: str = "polygons",
    ) -> int:
        """As `write_buildings`, for the `hulls` and with their arguments."""
        return self._write_whole(partial(find_hulls, angle, objective, directions), folder, shape)

    def _for_hulls(self, lines: Directions, choice: float | Objective | None, peel: int) -> Found:
        if whole_number(peel, "--peel") == 0:
            return self._run(Condensing(lines.sieve_lines()))
        found = self._run(Condensing(None))
        if isinstance(groups := found.rows.groups, ShapeGroups):
            raise InputError("--peel takes points; for shapes, add --spacing or --vertices-only")
        rest = peeled(groups, lines, choice if isinstance(choice, float) else None, int(peel))
        n_read, n_emptied = int(groups.sizes.sum()), int((rest.sizes == 0).sum())
        text = f"--peel {peel} left out {n_read - rest.sizes.sum():,} of {counted(n_read, 'point')}"
        if n_emptied and not found.is_whole:
            text += f", and so emptied {counted(n_emptied, 'set')}"
        note(text, stacklevel=3)
        return found._replace(rows=found.rows._replace(groups=rest))

    def _run(self, computation: Computation, options: ReadOptions | None = None) -> Found:
        return self._table(partial(find_sets, computation), options)

    def _table(self, question: Question[Table], options: ReadOptions | None = None) -> Table:
        answer = self._ask(question, options or self._options, None, stacklevel=4)
        assert isinstance(answer.found, Found)
        return answer.tabulate(answer.found)

    def _write_whole(self, question: Question[Any], folder: _Path, shape: str) -> int:
        with staged_folder(Path(folder), self.paths) as staged:
            written = self._write(question, staged.made, shape)
            write_together({}, staged)
        return written.counts["finished"]

    def _write(self, question: Question[Any], made: Path, shape: str) -> Written:
        """Into a `StagedFolder`."""
        write = partial(write_folder, question, made, shape)
        return self._ask(write, self._options, made.parent, stacklevel=5)

    def _ask(
        self,
        ask: Callable[[Work], Table],
        options: ReadOptions,
        scratch: Path | None,
        stacklevel: int,
    ) -> Table:
        with started(self._paths, options, self._progress, self._scheduler) as (reading, runner):
            outcome = ask(Work(reading, runner, self._grouping, scratch))
        for text in self._notes + reading.notes:
            note(text, stacklevel)
        return outcome
