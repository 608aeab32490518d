"""A file's CRS: the one that it declares, else the user's, else the one that it implies."""

from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from orthohull._errors import InputError
from orthohull._files.options import ReadOptions
from orthohull._inputs.crs import LON_LAT, as_crs, crs_label, identified, read_prj, same_crs
from orthohull._side_files import prj_beside

if TYPE_CHECKING:
    from pyproj import CRS

_NO_REPROJECTING = "--crs supplies a missing CRS and does not reproject"


class FileCrs(NamedTuple):
    crs: "CRS | None"
    notes: tuple[str, ...] = ()


def settle_crs(
    options: ReadOptions,
    declared: str | None = None,
    lon_lat: bool = False,
    where: str = "the file",
) -> FileCrs:
    """`declared` is a code, WKT or PROJJSON. `lon_lat` says that names or numbers imply degrees."""
    own, given = None if declared is None else parse_crs(declared), as_crs(options.crs)
    notes: tuple[str, ...] = ()
    if declared is not None and own is None:
        notes = unreadable(options, where).notes
    if own is not None and given is not None and not same_crs(own, given):
        says = "is in" if where == "the file" else "says"
        raise InputError(
            f"{where} {says} {crs_label(own)}, but --crs says {crs_label(given)}; "
            f"{_NO_REPROJECTING}"
        )
    if lon_lat and not options.planar and given is not None and not given.is_geographic:
        raise InputError(
            f"the coordinates look like longitude and latitude, but --crs says {crs_label(given)}; "
            f"{_NO_REPROJECTING}. If the numbers are in that CRS, add --planar"
        )
    implied = parse_crs(LON_LAT) if lon_lat and not options.planar else None
    return FileCrs(own or given or implied, notes)


def settle_known_crs(options: ReadOptions, own: "CRS | None", lon_lat: bool = False) -> FileCrs:
    """For an object in memory, whose CRS stays just as it is."""
    if own is None:
        return settle_crs(options, lon_lat=lon_lat)
    if options.crs is not None:
        settle_crs(options, own.to_wkt(), where="its own CRS")
    return FileCrs(own)


def unreadable(options: ReadOptions, where: str = "the file") -> FileCrs:
    remedy = "--crs supplies one" if options.crs is None else "took that of --crs"
    note = f"the CRS in {where} cannot be read, or has no horizontal x and y; {remedy}"
    return FileCrs(as_crs(options.crs), (note,))


def crs_beside(path: Path | None, options: ReadOptions, lon_lat: bool = False) -> FileCrs:
    """The CRS of a file that has no place for one, and may have it in a .prj."""
    if path is None or (prj := prj_beside(path)) is None:
        return settle_crs(options, lon_lat=lon_lat)
    declared = read_prj(prj)
    own, given = parse_crs(declared), as_crs(options.crs)
    is_shared = path.suffix.lower() != ".shp" and prj.with_suffix(".shp").exists()
    # A Shapefile made from the table may have been reprojected on the way.
    if own is not None and (
        (lon_lat and not options.planar and not own.is_geographic)
        or (is_shared and given is not None and not same_crs(own, given))
    ):
        note = f"ignored the .prj beside it, since {crs_label(own)} does not fit"
        return settle_crs(options, lon_lat=lon_lat)._replace(notes=(note,))
    settled = settle_crs(options, declared, lon_lat, where="the .prj beside it")
    if is_shared and own is not None and given is None:
        note = f"took {crs_label(own)} from the .prj that it shares with a Shapefile"
        return settled._replace(notes=(note,))
    return settled


@lru_cache(maxsize=64)
def parse_crs(declared: str) -> "CRS | None":
    """The CRS, under its code if it has one. None if it cannot be read."""
    # PROJ would take a bare word for the start of some CRS's name.
    if not any(mark in declared for mark in ":[{=") and not declared.isdecimal():
        return None
    try:
        crs = as_crs(declared)
    except InputError:
        return None
    return identified(crs) if crs is not None and declared.rstrip()[-1] in "]}" else crs
