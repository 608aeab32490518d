"""The arguments that every subcommand takes."""

import functools
import inspect
import os
from collections.abc import Callable, Collection
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

_OUTPUT, _GROUPS, _INPUT, _MACHINES = "Output", "Many point sets", "Input", "Machines"


class Shape(StrEnum):
    EXACT = "exact"
    POLYGONS = "polygons"
    CONNECTED = "connected"
    RECTANGLE = "rectangle"


def _flag(panel: str, *names: str, value: str = " ", help: str) -> object:
    return typer.Option(*names, metavar=value, help=help, rich_help_panel=panel, show_default=False)


def _print_help(context: typer.Context, asked: bool) -> None:
    if asked:
        print(context.get_help())
        raise typer.Exit


# Typer's own option, and its list of arguments, would show Python's types.
Help = Annotated[
    bool,
    typer.Option(
        "--help", "-h", metavar=" ", callback=_print_help, is_eager=True, help="Show this help."
    ),
]
_ABOUT_FILES = (
    "FILE is a file, a folder or a pattern, and all of them form one cloud. "
    "With - or none, the points come from standard input."
)


@dataclass(frozen=True)
class Flags:
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="FILE", readable=False, hidden=True)
    ] = None
    help: Help = False
    # As text, since a Path drops the slash that makes one a folder.
    output_names: Annotated[
        list[str] | None,
        _flag(
            _OUTPUT,
            "--output",
            "-o",
            value="PATH",
            help="Write .gpkg, .geojson, .shp, .fgb, .parquet, .csv, .png, .svg or .pdf. "
            "NAME.parquet/ is a folder of parts, for large surveys. May be repeated.",
        ),
    ] = None
    shape: Annotated[
        Shape,
        _flag(
            _OUTPUT,
            "--shape",
            value="SHAPE",
            help="The geometry to write: polygons (the part with area; the default), exact "
            "(with whiskers and lone points), connected (pieces joined) or rectangle (the box at "
            "the result's angle).",
        ),
    ] = Shape.POLYGONS
    json: Annotated[
        bool, _flag(_OUTPUT, "--json", help="Print a JSON list, with an object per point set.")
    ] = False
    progress: Annotated[
        bool,
        _flag(_OUTPUT, "--progress", help="Report progress in lines, for a log or a program."),
    ] = False
    each: Annotated[
        bool,
        _flag(_GROUPS, "--each", help="A row for each line, polygon or blob, with its attributes."),
    ] = False
    by: Annotated[
        str | None,
        _flag(_GROUPS, "--by", value="COLUMN", help="One point set for each value of a column."),
    ] = None
    cluster: Annotated[
        str | None,
        _flag(
            _GROUPS,
            "--cluster",
            value="GAP|auto",
            help="Join points at most GAP apart into sets. With auto, it follows their spacing.",
        ),
    ] = None
    within: Annotated[
        Path | None,
        _flag(
            _GROUPS,
            "--within",
            value="PARCELS",
            help="One set for each polygon of a layer; with --cluster, for each cluster in one.",
        ),
    ] = None
    within_key: Annotated[
        str | None,
        _flag(
            _GROUPS,
            "--within-key",
            value="COLUMN",
            help="The parcels' column of keys. By default, their rows from 0.",
        ),
    ] = None
    within_layer: Annotated[
        str | None, _flag(_GROUPS, "--within-layer", value="NAME", help="The parcels' layer.")
    ] = None
    min_points: Annotated[
        int | None,
        _flag(
            _GROUPS,
            "--min-points",
            value="N",
            help="Leave out smaller sets. For outline with --cluster or --within the default "
            "is 10, and otherwise 1.",
        ),
    ] = None
    x: Annotated[
        str | None,
        _flag(_INPUT, "--x", value="COLUMN", help="The x column, by name or by number from 1."),
    ] = None
    y: Annotated[str | None, _flag(_INPUT, "--y", value="COLUMN", help="The y column.")] = None
    geometry: Annotated[
        str | None,
        _flag(_INPUT, "--geometry", value="COLUMN", help="The column of WKT or WKB, if in doubt."),
    ] = None
    classes: Annotated[
        list[str] | None,
        _flag(
            _INPUT,
            "--class",
            value="CODES",
            help="Keep these LAS classes or pixel values, as in 6 or 6,17.",
        ),
    ] = None
    threshold: Annotated[
        float | None,
        _flag(_INPUT, "--threshold", value="VALUE", help="Keep the pixels that are at least this."),
    ] = None
    keep_withheld: Annotated[
        bool, _flag(_INPUT, "--keep-withheld", help="Keep LAS points that are marked as deleted.")
    ] = False
    layer: Annotated[
        str | None,
        _flag(
            _INPUT,
            "--layer",
            value="NAME",
            help="A GeoPackage's layer, a workbook's sheet or a raster's band.",
        ),
    ] = None
    crs: Annotated[
        str | None,
        _flag(
            _INPUT, "--crs", value="CODE", help="The CRS of files without one, as in EPSG:28992."
        ),
    ] = None
    planar: Annotated[
        bool, _flag(_INPUT, "--planar", help="Take longitude and latitude as plain numbers.")
    ] = False
    spacing: Annotated[
        float | None,
        _flag(
            _INPUT,
            "--spacing",
            value="LENGTH",
            help="Take points this far apart along lines and polygons, in place of the shapes.",
        ),
    ] = None
    vertices_only: Annotated[
        bool, _flag(_INPUT, "--vertices-only", help="Take only the vertices of lines and polygons.")
    ] = False
    skip_invalid: Annotated[
        bool, _flag(_INPUT, "--skip-invalid", help="Skip bad rows, and say how many there were.")
    ] = False
    delimiter: Annotated[
        str | None,
        _flag(_INPUT, "--delimiter", value="CHAR", help="A character, tab or space, if not found."),
    ] = None
    decimal: Annotated[
        str | None,
        _flag(_INPUT, "--decimal", value="MARK", help="The decimal mark, '.' or ',', if in doubt."),
    ] = None
    encoding: Annotated[
        str | None,
        _flag(_INPUT, "--encoding", value="NAME", help="The text's code page, as in cp1251."),
    ] = None
    threads: Annotated[
        int | None,
        _flag(_MACHINES, "--threads", value="N", help="By default, one for each core, up to 8."),
    ] = None
    scheduler: Annotated[
        str | None,
        _flag(
            _MACHINES,
            "--scheduler",
            value="ADDRESS",
            help="Let the workers of this Dask cluster read the files, one file a task.",
        ),
    ] = None

    @property
    def outputs(self) -> list[Path]:
        """The files."""
        return [Path(name) for name in self.output_names or () if not _is_folder(name)]

    @property
    def folders(self) -> list[Path]:
        return [Path(name) for name in self.output_names or () if _is_folder(name)]

    @property
    def is_grouped(self) -> bool:
        return self.each or (self.by, self.cluster, self.within) != (None, None, None)


def _is_folder(name: str) -> bool:
    return name.endswith(("/", os.sep)) and Path(name).suffix.lower() == ".parquet"


def with_flags(command: Callable[..., None], without: Collection[str] = ()) -> Callable[..., None]:
    """Show Typer the fields of `Flags` in place of a command's first parameter."""
    fields = inspect.signature(Flags).parameters
    shared = {name: field for name, field in fields.items() if name not in without}
    _, *own = inspect.signature(command).parameters.values()
    parameters = [*own, *shared.values()]

    @functools.wraps(command)
    def gathered(**values: Any) -> None:
        flags = Flags(**{name: values.pop(name) for name in shared})
        command(flags, **values)

    gathered.__doc__ = f"{inspect.getdoc(command)}\n\n{_ABOUT_FILES}"
    gathered.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    gathered.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return gathered
