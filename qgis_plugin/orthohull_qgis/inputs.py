"""Layers become files that the command can read."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFeatureRequest,
    QgsField,
    QgsFields,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeatureSource,
    QgsProcessingFeedback,
    QgsProcessingUtils,
    QgsVariantUtils,
    QgsVectorFileWriter,
)
from qgis.PyQt.QtCore import QMetaType

from .children import Cancelled, Failure

GROUP_COLUMN = "group"
_TILE_SUFFIXES = (".las", ".laz")
_MASK_SUFFIXES = (".tif", ".tiff", ".png", ".jpg", ".jpeg", ".bmp", ".asc")


class Attributes(NamedTuple):
    """They stay in QGIS, and so keep their types. A result's `key` is an index into `rows`."""

    fields: QgsFields
    rows: list[list[Any]]


class FileLayer(NamedTuple):
    """What is needed of a point cloud or a raster, which belongs to another thread."""

    name: str
    source: str
    # None for a path that is no layer of the project.
    provider: str | None = None
    # The CRS that the user gave the layer, if that is not the file's own.
    assigned_crs: str | None = None
    is_filtered: bool = False

    @classmethod
    def of(cls, given: QgsMapLayer | str, context: QgsProcessingContext) -> FileLayer:
        """A path is not opened, since that is slow and not every QGIS can read LAZ."""
        layer = given
        if not isinstance(layer, QgsMapLayer):
            layer = QgsProcessingUtils.mapLayerFromString(str(given), context, False)
        if layer is None:
            # The history of QGIS puts the provider before a path, as in pdal:///data/a.laz.
            source = re.sub(r"^(pdal|copc|gdal)://", "", str(given))
            return cls(source, source)
        data, crs = layer.dataProvider(), layer.crs()
        assigned = crs_text(crs) if crs.isValid() and crs != data.crs() else None
        is_filtered = bool(data.subsetString())
        return cls(layer.name(), layer.source(), layer.providerType(), assigned, is_filtered)

    def suits_command(self, suffixes: tuple[str, ...]) -> bool:
        """A folder does too, and so does a pattern with one of the suffixes."""
        is_local = "://" not in self.source and not self.source.startswith("/vsi")
        is_folder = self.provider is None and os.path.isdir(self.source)
        return is_folder or (is_local and self.source.lower().endswith(suffixes))


class Copies:
    """The temporary files of one run, in `folder`."""

    def __init__(self, folder: Path, feedback: QgsProcessingFeedback) -> None:
        self.folder, self.feedback = folder, feedback
        # The layer that each copy is of.
        self.names: dict[Path, str] = {}

    def of_tile(self, layer: FileLayer) -> Path:
        """A tile is never copied."""
        if not layer.suits_command(_TILE_SUFFIXES):
            raise Failure(f"{layer.name} is no local LAS or LAZ file. Give the tiles themselves.")
        if layer.is_filtered:
            self.feedback.pushWarning(
                f"The filter of {layer.name} is not used, since orthohull needs whole tiles."
            )
        return Path(layer.source).absolute()

    def of_mask(self, layer: FileLayer) -> Path:
        """A raster that the command cannot read, such as a VRT, is copied to a GeoTIFF."""
        if layer.suits_command(_MASK_SUFFIXES):
            return Path(layer.source).absolute()
        if layer.provider not in ("gdal", None):
            raise Failure(f"{layer.name} is no raster file. Export it to a GeoTIFF first.")
        from osgeo import gdal

        path = self._new_path(layer.name, ".tif")
        with gdal.ExceptionMgr(useExceptions=True):
            try:
                gdal.Translate(
                    str(path),
                    layer.source,
                    creationOptions=["COMPRESS=DEFLATE", "TILED=YES", "BIGTIFF=IF_SAFER"],
                    callback=lambda *progress: not self.feedback.isCanceled(),
                )
            except RuntimeError as error:
                self._stop_if_cancelled()
                raise Failure(f"{layer.name} cannot be copied to a GeoTIFF: {error}") from error
        return path

    def of_features(
        self, source: QgsProcessingFeatureSource, keep_empty: bool = False, by: str = ""
    ) -> tuple[Path, Attributes]:
        """The geometry that a filter and a selection leave, and each feature's attributes.

        With `by`, the attributes are that field's values, and `GROUP_COLUMN` numbers them.
        """
        path = self._new_path(source.sourceName(), ".gpkg")
        columns, kept = QgsFields(), source.fields()
        if by:
            columns.append(QgsField(GROUP_COLUMN, QMetaType.Type.LongLong))
            kept = _only(by, source)
        writer = _open_writer(path, columns, source.sourceCrs())
        rows: list[list[Any]] = []
        groups: dict[Any, int] = {}
        try:
            for feature in self._features(source, keep_empty):
                copy = QgsFeature(columns)
                copy.setGeometry(feature.geometry())
                if by:
                    copy[0] = groups.setdefault(_hashable(feature[by]), len(groups))
                    if len(groups) > len(rows):
                        rows.append([feature[by]])
                else:
                    rows.append(feature.attributes())
                if not writer.addFeature(copy):
                    raise Failure(f"{source.sourceName()} cannot be copied: {writer.lastError()}")
        finally:
            del writer  # This closes the file.
        if not rows:
            raise Failure(f"{source.sourceName()} has no features with a geometry to work on.")
        return path, Attributes(kept, rows)

    def _features(
        self, source: QgsProcessingFeatureSource, keep_empty: bool
    ) -> Iterator[QgsFeature]:
        # Rough polygons are often invalid, and the command mends them.
        unchecked = Qgis.ProcessingFeatureSourceFlag.SkipGeometryValidityChecks
        n_left_out = 0
        for feature in source.getFeatures(QgsFeatureRequest(), unchecked):
            self._stop_if_cancelled()
            if keep_empty or not feature.geometry().isEmpty():
                yield feature
            else:
                n_left_out += 1
        if n_left_out:
            self.feedback.pushWarning(
                f"Features of {source.sourceName()} left out for having no geometry: {n_left_out:,}"
            )

    def _new_path(self, name: str, suffix: str) -> Path:
        """The file's name is the title of a review page."""
        stem = re.sub(r"\W+", " ", name)[:40].strip()
        path = self.folder / str(len(self.names)) / f"copy of {stem}{suffix}"
        path.parent.mkdir()
        self.names[path] = name
        return path

    def _stop_if_cancelled(self) -> None:
        if self.feedback.isCanceled():
            raise Cancelled


def crs_text(crs: QgsCoordinateReferenceSystem) -> str:
    """A code such as USER:100000 means nothing outside QGIS."""
    code: str = crs.authid()
    return code if code.startswith("EPSG:") else crs.toWkt(Qgis.CrsWktVariant.Preferred)


def _only(name: str, source: QgsProcessingFeatureSource) -> QgsFields:
    if (index := source.fields().lookupField(name)) < 0:
        raise Failure(f"{source.sourceName()} has no field called {name}.")
    fields = QgsFields()
    fields.append(source.fields().at(index))
    return fields


def _hashable(value: object) -> object:
    if QgsVariantUtils.isNull(value):
        return None
    return repr(value) if isinstance(value, (list, dict)) else value


def _open_writer(
    path: Path, columns: QgsFields, crs: QgsCoordinateReferenceSystem
) -> QgsVectorFileWriter:
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerOptions = "GPKG", ["SPATIAL_INDEX=NO"]
    writer = QgsVectorFileWriter.create(
        str(path), columns, Qgis.WkbType.Unknown, crs, QgsCoordinateTransformContext(), options
    )
    if writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
        raise Failure(f"cannot write {path}: {writer.errorMessage()}")
    return writer
