"""The subcommands and their help. The work is imported only once a command runs."""

import math
from pathlib import Path
from typing import Annotated

import typer

import orthohull
from orthohull._cli.flags import Flags, with_flags
from orthohull._sweep.objectives import OBJECTIVES


def _examples(*lines: str) -> str:
    return "\n\n".join(["Examples:", *(f"orthohull {line}" for line in lines)])


app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["--help", "-h"]},
    epilog=_examples(
        "best points.csv",
        "hull points.csv --angle 30 -o hull.geojson -o hull.png",
        "sweep points.csv -o turn.html",
        "outline tile.laz --class 6 --cluster 1 -o buildings.gpkg",
    ),
)

_Directions = Annotated[
    str,
    typer.Option(
        metavar="K|A,B,...",
        help="A number of evenly spaced lines, or the lines' angles in degrees, as in 0,35.",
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
) -> None:
    """The hull at one angle."""
    from orthohull._cli.jobs import HullJob
    from orthohull._cli.running import run_job

    run_job(HullJob(_parse_directions(directions), angle=_finite(angle)), flags)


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
) -> None:
    """The hull at the exact best angle: by default, that of least area."""
    if objective not in OBJECTIVES:
        raise typer.BadParameter(
            f"{objective!r} is not one of {', '.join(OBJECTIVES)}", param_hint="--objective"
        )
    from orthohull._cli.jobs import HullJob
    from orthohull._cli.running import run_job

    run_job(HullJob(_parse_directions(directions), objective=objective), flags)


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
) -> None:
    """The best angle for every objective, from one whole rotation.

    -o x.csv writes the exact profile of area and counts, and -o x.html a page to turn the hull on.
    """
    from orthohull._cli.running import run_job
    from orthohull._cli.sweeping import SweepJob

    run_job(SweepJob(_parse_directions(directions), events), flags)


@app.command(
    epilog=_examples(
        "outline tile.laz --class 6 --cluster 1 -o buildings.gpkg -o buildings.png",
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
) -> None:
    """A tidy right-angled polygon and its angle, as for a building."""
    if tolerance is not None and not 0 <= tolerance < math.inf:
        raise typer.BadParameter(f"{tolerance} is not a length", param_hint="--tolerance")
    from orthohull._cli.jobs import OutlineJob
    from orthohull._cli.running import run_job

    run_job(OutlineJob(tolerance, None if angle is None else _finite(angle)), flags)


def _finite(angle: float) -> float:
    if not math.isfinite(angle):
        raise typer.BadParameter(f"{angle} is not a finite number", param_hint="--angle")
    return angle


def _parse_directions(text: str) -> int | list[float]:
    try:
        return [float(angle) for angle in text.split(",")] if "," in text else int(text)
    except ValueError:
        raise typer.BadParameter(
            f"{text!r} is neither a whole number of lines, as in 3, nor their angles, as in 0,35",
            param_hint="--directions",
        ) from None
