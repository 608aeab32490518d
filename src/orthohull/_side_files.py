"""The files that go with another, and who else depends on an output's .prj."""

import glob
import os
from collections.abc import Sequence
from pathlib import Path

from orthohull._errors import InputError

# The files that go with a Shapefile. Left over from an older one, they would describe that.
SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg", ".qix", ".sbn", ".sbx", ".qpj")
# What SQLite keeps beside a GeoPackage that is open, and would apply to a new one of that name.
_JOURNALS = ("-wal", "-shm", "-journal")
# The endings of the files that only describe another.
SIDE_SUFFIXES = (
    *SHAPEFILE_PARTS,
    *_JOURNALS,
    *(".csvt", ".lax", ".lasx", ".aux.xml", ".xml", ".qml", ".qmd", ".ovr", ".crc"),
    *(".tfw", ".tifw", ".tiffw", ".pgw", ".pngw", ".jgw", ".jpgw", ".jpegw", ".bpw", ".bmpw"),
    *(".wld", ".msk"),
)
# A .prj says nothing about files with these endings.
_WITHOUT_PRJ = (
    *SIDE_SUFFIXES,
    *(".gpkg", ".geojson", ".json", ".fgb", ".parquet", ".geoparquet", ".zip", ".xlsx", ".npy"),
    *(".png", ".svg", ".pdf", ".html", ".qgz", ".qgs", ".md", ".log", ".py"),
)


def world_suffixes(suffix: str) -> tuple[str, ...]:
    """Those of an image's world file: .tfw and .tifw for .tif, and .wld for any."""
    own = (f".{suffix[1]}{suffix[-1]}w".lower(), f"{suffix}w".lower()) if suffix else ()
    return (*own, ".wld")


def prj_beside(path: Path) -> Path | None:
    """The file that holds the CRS of a.csv or a.csv.gz, if there is one."""
    plain = path.with_suffix("") if path.suffix.lower() == ".gz" else path
    names = (file.with_suffix(suffix) for file in (plain, path) for suffix in (".prj", ".PRJ"))
    return next(filter(os.path.isfile, names), None)


def parts_of(path: Path) -> list[Path]:
    """The side files that writing a path replaces or removes."""
    suffix = path.suffix.lower()
    if suffix == ".gpkg":
        return [path.with_name(path.name + ending) for ending in _JOURNALS]
    parts = {".shp": SHAPEFILE_PARTS, ".csv": (".prj",)}.get(suffix, ())
    return [path.with_suffix(form) for part in parts for form in (part, part.upper())]


def was_written_before(path: Path) -> bool:
    return path.exists() or (path.suffix.lower() == ".shp" and path.with_suffix(".shx").exists())


def _is_placed_png(path: Path) -> bool:
    """One with a world file is a map, and not a mere picture."""
    world_files = (path.with_suffix(suffix) for suffix in world_suffixes(".png"))
    return path.suffix.lower() == ".png" and any(map(os.path.isfile, world_files))


def _users_of_prj(target: Path) -> list[Path]:
    """The files that would take their CRS from the same .prj as this one."""
    namesakes = [target.with_suffix(""), *target.parent.glob(f"{glob.escape(target.stem)}.*")]
    return [
        path
        for path in sorted(namesakes)
        if path.is_file()
        if not path.name.lower().endswith(_WITHOUT_PRJ) or _is_placed_png(path)
        if target.stem in (path.stem, Path(path.name.removesuffix(".gz")).stem)
    ]


def shared_prj(target: Path, made: Path | None, outputs: Sequence[Path]) -> set[Path]:
    """The names of an output's .prj, if that must stay as it is because it is not ours alone.

    `made` is the new .prj, if the result has a CRS. One that contradicts the old is an error.
    """
    names = {part for part in parts_of(target) if part.suffix.lower() == ".prj"}
    if not names:
        return set()
    owners = [path for path in _users_of_prj(target) if path not in outputs]
    existing = prj_beside(target)
    if existing is None:
        # A table without a .prj loses nothing by getting one. A Shapefile would be moved.
        owners = [path for path in owners if path.suffix.lower() == ".shp"]
        if made is None or not owners:
            return set()
    elif not owners and any(was_written_before(o) for o in outputs if existing in parts_of(o)):
        return set()  # It came with the older output, and goes with it.
    elif made is not None and _same_crs(made, existing):
        return names
    prj = (existing or target.with_suffix(".prj")).name
    whose = "is there already"
    if owners:
        kind = "the Shapefile " * (owners[0].suffix.lower() == ".shp")
        whose = f"is also that of {kind}{owners[0].name}"
    raise InputError(f"{prj} {whose}, and the result's CRS is another; choose another name")


def _same_crs(made: Path, existing: Path) -> bool:
    from orthohull._inputs.crs import as_crs, read_prj, same_crs

    try:
        ours, theirs = as_crs(read_prj(made)), as_crs(read_prj(existing))
    except InputError:
        return False
    return ours is not None and theirs is not None and same_crs(ours, theirs)
