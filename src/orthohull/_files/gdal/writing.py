"""Write a layer through GDAL, which does not always tell of a write that failed."""

import io
import warnings
from pathlib import Path

import numpy as np
import shapely

from orthohull._errors import InputError
from orthohull._files.gdal.complaints import catching_complaints
from orthohull._files.gdal.fields import for_gdal
from orthohull._files.gdal.loading import load_pyogrio
from orthohull._files.tables import Layer
from orthohull._inputs.shapes import distinct_names

_GDAL_UTC = 100


def write_from_memory(path: Path, layer: Layer, driver: str, **options: str) -> None:
    """GDAL fills a buffer and Python writes that, so a full disk is an error."""
    buffer = io.BytesIO()
    write_layer(buffer, path.stem, layer, driver, **options)
    path.write_bytes(buffer.getbuffer())


def check_layer_name(path: Path, driver: str) -> None:
    """The layer is named after the file, and GDAL knows best which names a format forbids."""
    nothing = Layer(np.array([shapely.Polygon()]), {"area": np.zeros(1)}, None)
    try:
        write_layer(io.BytesIO(), path.stem, nothing, driver, SPATIAL_INDEX="NO")
    except (InputError, UnicodeError) as error:
        raise InputError(f"{path}: cannot be the name of a layer ({str(error)[:160]})") from error


def write_layer(
    target: Path | io.BytesIO, name: str, layer: Layer, driver: str, **options: str
) -> None:
    pyogrio = load_pyogrio(f"Writing {driver}")
    kinds = ["MultiPolygon"] if layer.kinds == ["MultiPolygon", "Polygon"] else layer.kinds
    kinds = kinds or ["Polygon"]
    # A field without a name, as pandas writes its index, would make the file unreadable.
    (unnamed,) = distinct_names(["unnamed"], layer.columns)
    fields = {label or unnamed: for_gdal(column) for label, column in layer.columns.items()}
    with catching_complaints() as complaints:
        warnings.filterwarnings("ignore", "'crs' was not provided")
        try:
            pyogrio.raw.write(
                target,
                shapely.to_wkb(layer.geometry),
                [field.values for field in fields.values()],
                list(fields),
                [field.is_gap for field in fields.values()],
                gdal_tz_offsets={
                    label: np.full(len(field.values), _GDAL_UTC)
                    for label, field in fields.items()
                    if field.is_utc
                },
                layer=name,
                driver=driver,
                geometry_type=kinds[0] if len(kinds) == 1 else "Unknown",
                promote_to_multi=kinds == ["MultiPolygon"],
                crs=None if layer.crs is None else layer.crs.to_wkt(),
                layer_options=options,
            )
        except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
            raise InputError(str(error)) from error
    for complaint in complaints:
        warnings.warn(complaint, stacklevel=1)
