"""How a result looks when it is loaded: in the colours of the review page, over what went in."""

from __future__ import annotations

from typing import ClassVar

from qgis.core import (
    QgsExpression,
    QgsFillSymbol,
    QgsPalLayerSettings,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsRuleBasedRenderer,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor

_SURE, _DOUBTFUL, _DOUBT_TEXT = "#0b63d6", "#f06a00", "#a84a00"
_FARTHEST_SCALE_OF_LABELS = 2500


class Style(QgsProcessingLayerPostProcessorInterface):
    # QGIS holds only the C++ half of the object, and without this one it would do nothing.
    _waiting: ClassVar[set[Style]] = set()

    def __init__(self, doubt_field: str | None) -> None:
        super().__init__()
        self._waiting.add(self)
        self._doubt_field = doubt_field

    def postProcessLayer(
        self, layer: QgsVectorLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        if self._doubt_field is None:
            layer.setRenderer(QgsSingleSymbolRenderer(_symbol(_SURE)))
        else:
            layer.setRenderer(_by_doubt(self._doubt_field))
            layer.setLabeling(_labels(self._doubt_field))
            layer.setLabelsEnabled(True)
        layer.triggerRepaint()
        self._waiting.discard(self)


def _symbol(colour: str) -> QgsFillSymbol:
    fill = QColor(colour)
    fill.setAlphaF(0.3)
    symbol = QgsFillSymbol.createSimple(
        {"outline_color": colour, "outline_width": "0.5", "joinstyle": "miter"}
    )
    symbol.setColor(fill)
    return symbol


def _by_doubt(field: str) -> QgsRuleBasedRenderer:
    doubt = f"coalesce({QgsExpression.quotedColumnRef(field)}, '')"
    rule = QgsRuleBasedRenderer.Rule
    root = rule(None)
    root.appendChild(rule(_symbol(_SURE), filterExp=f"{doubt} = ''", label="No doubt"))
    root.appendChild(rule(_symbol(_DOUBTFUL), filterExp=f"{doubt} <> ''", label="Doubtful"))
    return QgsRuleBasedRenderer(root)


def _labels(field: str) -> QgsVectorLayerSimpleLabeling:
    settings = QgsPalLayerSettings()
    settings.fieldName = field
    settings.scaleVisibility, settings.minimumScale = True, _FARTHEST_SCALE_OF_LABELS
    text = settings.format()
    text.setColor(QColor(_DOUBT_TEXT))
    text.buffer().setEnabled(True)
    settings.setFormat(text)
    return QgsVectorLayerSimpleLabeling(settings)
