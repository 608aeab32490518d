"""Which writer each -o gets."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import shapely

from orthohull._cli.flags import Flags, Shape
from orthohull._cli.report import Report, Writers
from orthohull._errors import InputError, note, require
from orthohull._files.writing import WRITERS, Layer, check_can_write
from orthohull._inputs.crs import on_globe
from orthohull._staging import part_name
from orthohull._survey.listing import notes_on_empty
from orthohull._survey.tiles.parts import save_part

PICTURES = (".png", ".svg", ".pdf")
PAGE = ".html"


def wants_picture(flags: Flags) -> bool:
    return any(path.suffix.lower() in (*PICTURES, PAGE) for path in flags.outputs)


def check_formats(outputs: Sequence[Path], has_page: bool) -> None:
    known = [*WRITERS, *PICTURES, *[PAGE] * has_page]
    for path in outputs:
        suffix = path.suffix.lower()
        if suffix == PAGE and not has_page:
            raise InputError(f"{path}: only sweep, separate and buildings write a page")
        if suffix not in known:
            raise InputError(f"{path}: the extension picks the format, one of {' '.join(known)}")
        if suffix in PICTURES:
            require("matplotlib", "plot", "Drawing a picture")
        check_can_write(path)


def writers_for(
    report: Report, outputs: Sequence[Path], shape: Shape, made: Path | None
) -> Writers:
    """A writer for each file. The geometry is built here, once, and only if it is written.

    A staged folder gets its one part at once.
    """
    writers = dict(report.writers)
    layer = None
    if made is not None:
        save_part(made / part_name(0), layer := _layer(report, shape))
    for path in outputs:
        suffix = path.suffix.lower()
        if suffix in PICTURES:
            writers[path] = partial(_write_picture, report=report, form=suffix[1:])
        elif path not in writers:
            layer = layer or _layer(report, shape)
            if suffix in (".geojson", ".json") and _passes_for_degrees(layer):
                note(
                    f"{path} has no CRS, so readers will take its numbers for degrees; "
                    "give --crs, or read it with --planar"
                )
            writers[path] = partial(WRITERS[suffix], layer=layer)
    return writers


def _layer(report: Report, shape: Shape) -> Layer:
    layer, empties = report.listing.layer(shape)
    for text in notes_on_empty(empties):
        note(text)
    return layer


def _passes_for_degrees(layer: Layer) -> bool:
    return layer.crs is None and bool(on_globe(shapely.get_coordinates(layer.geometry)).all())


def _write_picture(path: Path, report: Report, form: str) -> None:
    from orthohull._pictures.save import save_picture

    save_picture(report.listing.result, path, form, title=report.title)
