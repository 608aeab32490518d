"""The subcommands and their help. The work is imported only once a command runs."""

import math
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

import orthohull
from orthohull._cli.flags import Flags, Help, with_flags
from orthohull._sweep.objectives import OBJECTIVES


def _examples(*lines: str) -> str:
    return "\n\n".join(["Examples:", *(f"orthohull {line}" for line in lines)])


app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": []},
    epilog=_examples(
        "best points.csv",
        "hull points.csv --angle 30 -o hull.geojson -o hull.png",
        "sweep points.csv -o turn.html",
        "buildings tiles/ -o buildings.gpkg -o review.html",
    ),
)

_Directions = Annotated[
    str,
    typer.Option(
        metavar="K|A,B,...",
        help="A number of evenly spaced lines, or the lines' angles in degrees, as in 0,35.",
    ),
]
_Peel = Annotated[
    int,
    typer.Option(metavar="N", help="Leave out the N outer layers of points, and so the strays."),
]
_WallDirections = Annotated[
    str,
    typer.Option(
        metavar="K|A,B,...|auto",
        help="The walls' directions: 2 for right angles, 4 for 45° too, angles as in 0,35, "
        "or auto for each building's own.",
    ),
]


def _print_version(asked: bool) -> None:
    if asked:
        print(f"orthohull {orthohull.__version__}")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[
        bool,
        typer.Option(
            "--version",
            metavar=" ",
            callback=_print_version,
            is_eager=True,
            help="Show the version.",
        ),
    ] = False,
    help: Help = False,
) -> None:
    """Rectilinear convex hulls of points. Angles are degrees, counterclockwise from +x (east)."""


@app.command(
    epilog=_examples(
        "hull points.csv --angle 30",
        "hull points.csv --directions 0,35 --shape exact -o hull.geojson",
    )
)
@with_flags
def hull(
    flags: Flags,
    angle: Annotated[float, typer.Option(metavar="DEGREES", help="Turn the lines this far.")] = 0.0,
    directions: _Directions = "2",
    peel: _Peel = 0,
) -> None:
    """The hull at one angle."""
    from orthohull._cli.jobs import HullJob
    from orthohull._cli.running import run_job

    run_job(HullJob(_parse_directions(directions), angle=_finite(angle), peel=peel), flags)


@app.command(
    epilog=_examples(
        "best points.csv --json",
        "best town.csv --by building --objective min-steps -o hulls.gpkg",
    )
)
@with_flags
def best(
    flags: Flags,
    objective: Annotated[
        str, typer.Option(metavar="NAME", help=f"One of {', '.join(OBJECTIVES)}.")
    ] = "min-area",
    directions: _Directions = "2",
    peel: _Peel = 0,
) -> None:
    """The hull at the exact best angle: by default, that of least area."""
    if objective not in OBJECTIVES:
        raise typer.BadParameter(
            f"{objective!r} is not one of {', '.join(OBJECTIVES)}", param_hint="--objective"
        )
    from orthohull._cli.jobs import HullJob
    from orthohull._cli.running import run_job

    run_job(HullJob(_parse_directions(directions), objective=objective, peel=peel), flags)


@app.command(
    epilog=_examples(
        "sweep points.csv -o profile.csv --events events.csv",
        "sweep points.csv -o turn.html -o curves.png",
    )
)
@with_flags
def sweep(
    flags: Flags,
    directions: _Directions = "2",
    events: Annotated[
        Path | None, typer.Option(metavar="PATH", help="Write the events to this CSV file.")
    ] = None,
    peel: _Peel = 0,
) -> None:
    """The best angle for every objective, from one whole rotation.

    -o x.csv writes the exact profile of area and counts, and -o x.html a page to turn the hull on.
    """
    from orthohull._cli.running import run_job
    from orthohull._cli.sweeping import SweepJob

    run_job(SweepJob(_parse_directions(directions), events, peel), flags)


@app.command(
    epilog=_examples(
        "separate red.csv --from blue.csv -o hull.geojson -o both.png",
        "separate points.csv --by colour --inside red -o turn.html",
    )
)
@with_flags
def separate(
    flags: Flags,
    others: Annotated[
        list[Path] | None,
        typer.Option(
            "--from",
            metavar="OTHERS",
            readable=False,
            help="The points to keep outside, read with the same options. May be repeated.",
        ),
    ] = None,
    inside: Annotated[
        str | None,
        typer.Option(
            metavar="VALUE", help="With --by, the hull's rows. All the rest are the others."
        ),
    ] = None,
    directions: _Directions = "2",
) -> None:
    """The angles at which the hull holds none of some other points, and the best of them.

    -o x.html writes a page to turn the hull on, with both sets and the count.
    """
    from orthohull._cli.running import run_job
    from orthohull._cli.separating import SeparationJob

    run_job(SeparationJob(_parse_directions(directions), others or None, inside), flags)


@app.command(
    epilog=_examples(
        "outline *.laz --class 6 --cluster auto --directions auto --share-walls -o town.gpkg",
        "outline tiles/ --class 6 --within parcels.gpkg --offset -0.3 -o houses.gpkg",
        "outline town.csv --by building --tolerance 0.5",
    )
)
@with_flags
def outline(
    flags: Flags,
    tolerance: Annotated[
        float | None,
        typer.Option(
            metavar="LENGTH",
            help="Remove smaller steps. By default, it follows the points' spacing.",
        ),
    ] = None,
    angle: Annotated[
        float | None,
        typer.Option(metavar="DEGREES", help="The walls' angle. By default, it is found."),
    ] = None,
    directions: _WallDirections = "2",
    min_hole: Annotated[
        float | None, typer.Option(metavar="AREA", help="Fill smaller holes.")
    ] = None,
    offset: Annotated[
        float, typer.Option(metavar="LENGTH", help="Move the walls out, or if negative, in.")
    ] = 0.0,
    share_walls: Annotated[
        bool,
        typer.Option(
            "--share-walls", metavar=" ", help="Leave no overlap or sliver between neighbours."
        ),
    ] = False,
    cover: Annotated[
        bool, typer.Option("--cover", metavar=" ", help="Move the walls out to hold every point.")
    ] = False,
) -> None:
    """A tidy polygon with few corners, as for a building. By default, it has right angles."""
    _check_size(tolerance, "a length", "--tolerance")
    _check_size(min_hole, "an area", "--min-hole")
    from orthohull._cli.jobs import OutlineJob
    from orthohull._cli.running import run_job

    options = {
        "tolerance": tolerance,
        "angle": None if angle is None else _finite(angle),
        "directions": "auto" if directions == "auto" else _parse_directions(directions),
        "min_hole": min_hole,
        "offset": _finite(offset, "--offset"),
        "share_walls": share_walls,
        "cover": cover,
    }
    run_job(OutlineJob(options), flags)


@app.command(
    epilog=_examples(
        "buildings tiles/ -o buildings.gpkg -o review.html",
        "buildings tiles/ --within parcels.gpkg -o houses.gpkg",
        "buildings mask.tif --split -o houses.gpkg",
    )
)
@partial(with_flags, without=("each", "by", "min_points", "spacing", "vertices_only"))
def buildings(
    flags: Flags,
    min_area: Annotated[
        float, typer.Option(metavar="M²", help="Leave out smaller buildings, and fill such holes.")
    ] = 4.0,
    find_roofs: Annotated[
        bool,
        typer.Option(
            "--find-roofs", metavar=" ", help="Find the roofs even in tiles that have class 6."
        ),
    ] = False,
    split: Annotated[
        bool,
        typer.Option(
            "--split",
            metavar=" ",
            help="Cut terraces into houses, along roof valleys and steps, or a mask's thin necks. "
            "It is off by default, since it also cuts large single buildings.",
        ),
    ] = False,
    directions: _WallDirections = "auto",
    tolerance: Annotated[
        float | None,
        typer.Option(
            metavar="METRES",
            help="Remove smaller steps. By default, it follows the points' spacing.",
        ),
    ] = None,
    offset: Annotated[
        float, typer.Option(metavar="METRES", help="Move the walls out, or if negative, in.")
    ] = 0.0,
    keep_overlaps: Annotated[
        bool,
        typer.Option("--no-share-walls", metavar=" ", help="Do not fit neighbours to each other."),
    ] = False,
) -> None:
    """A finished layer of buildings, from LiDAR tiles, masks or rough polygons.

    It needs no flag. -o x.html writes a page to review the layer on.
    """
    _check_size(tolerance, "a length", "--tolerance")
    _check_size(min_area, "an area", "--min-area")
    from orthohull._cli.jobs import BuildingsJob
    from orthohull._cli.running import run_job

    options = {
        "min_area": min_area,
        "find_roofs": find_roofs,
        "split": split,
        "directions": "auto" if directions == "auto" else _parse_directions(directions),
        "tolerance": tolerance,
        "offset": _finite(offset, "--offset"),
        "share_walls": not keep_overlaps,
    }
    run_job(BuildingsJob(options), flags)


@app.command()
def precompile(help: Help = False) -> None:
    """Compile all kernels now, so that no later job waits. For images and clusters."""
    orthohull.precompile()


def _check_size(size: float | None, kind: str, flag: str) -> None:
    if size is not None and not 0 <= size < math.inf:
        raise typer.BadParameter(f"{size} is not {kind}", param_hint=flag)


def _finite(number: float, flag: str = "--angle") -> float:
    if not math.isfinite(number):
        raise typer.BadParameter(f"{number} is not a finite number", param_hint=flag)
    return number


def _parse_directions(text: str) -> int | list[float]:
    try:
        return [float(angle) for angle in text.split(",")] if "," in text else int(text)
    except ValueError:
        raise typer.BadParameter(
            f"{text!r} is neither a whole number of lines, as in 3, nor their angles, as in 0,35",
            param_hint="--directions",
        ) from None
