"""A Shapefile anywhere in a zip archive."""

import shutil
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path, PurePosixPath

from orthohull._files.chunks import Chunk
from orthohull._files.drivers import shapefile
from orthohull._files.gdal.reading import choose_layer
from orthohull._files.opening import temporary_folder
from orthohull._files.options import ReadOptions


def read(path: Path, options: ReadOptions) -> Iterator[Chunk]:
    with temporary_folder() as folder:
        unpacked = _unpack(path, folder, options.layer)
        yield from shapefile.read(unpacked, replace(options, layer=None))


def _unpack(path: Path, folder: Path, wanted: str | None) -> Path:
    """Copy out one Shapefile, from any depth of an archive. No name in it becomes a path."""
    with zipfile.ZipFile(path) as archive:
        members = {PurePosixPath(name.replace("\\", "/")): name for name in archive.namelist()}
        found = [m for m in members if m.suffix.lower() == ".shp" and not m.name.startswith("._")]
        are_distinct = len({member.stem for member in found}) == len(found)
        layers = {m.stem if are_distinct else str(m.with_suffix("")): m for m in found}
        chosen = layers[choose_layer(list(layers), wanted)]
        for member, name in members.items():
            suffix = member.suffix.lower()
            is_namesake = (member.parent, member.stem.lower()) == (
                chosen.parent,
                chosen.stem.lower(),
            )
            if is_namesake and suffix in (*shapefile.PARTS, ".prj"):
                with archive.open(name) as source, (folder / f"layer{suffix}").open("wb") as copy:
                    shutil.copyfileobj(source, copy)
    return folder / "layer.shp"
