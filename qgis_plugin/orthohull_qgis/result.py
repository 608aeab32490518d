"""The command's result, joined to the input's attributes."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from qgis.core import QgsFeature, QgsFields, QgsProcessingUtils, QgsVectorLayer

from .children import Failure
from .inputs import Attributes


class Result:
    """Close it after use, since Windows cannot delete a file that is open."""

    def __init__(self, path: Path, attributes: Attributes | None) -> None:
        options = QgsVectorLayer.LayerOptions(loadDefaultStyle=False)
        options.skipCrsValidation = True  # Or QGIS may ask the user for one.
        self._layer = QgsVectorLayer(str(path), "result", "ogr", options)
        if not self._layer.isValid():
            raise Failure(f"QGIS cannot read the result: {self._layer.error().summary()}")
        self.crs = self._layer.crs()
        self._attributes = attributes
        ours = QgsFields()
        for field in self._layer.fields():
            if field.name() != "fid":
                ours.append(field)
        self._own_names = ours.names()
        # The input's fields keep their names, and ours get a number where they would clash.
        theirs = attributes.fields if attributes else QgsFields()
        self.fields = QgsProcessingUtils.combineFields(theirs, ours)

    def close(self) -> None:
        del self._layer

    def name_of(self, own_field: str) -> str | None:
        names = self.fields.names()[-len(self._own_names) :]
        return dict(zip(self._own_names, names)).get(own_field)

    def features(self) -> Iterator[QgsFeature]:
        for found in self._layer.getFeatures():
            theirs = self._attributes.rows[int(found["key"])] if self._attributes else []
            feature = QgsFeature(self.fields)
            feature.setAttributes([*theirs, *(found[name] for name in self._own_names)])
            if not (geometry := found.geometry()).isEmpty():
                geometry.convertToMultiType()
                feature.setGeometry(geometry)
            yield feature
