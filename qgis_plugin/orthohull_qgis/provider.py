"""What QGIS loads: a plugin that adds one provider to the Processing toolbox."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsApplication, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .setting_up import SetUp
from .tools import BestHull, Buildings, Square


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "orthohull"

    def name(self) -> str:
        return "orthohull"

    def icon(self) -> QIcon:
        return QIcon(str(Path(__file__).with_name("icon.svg")))

    def loadAlgorithms(self) -> None:
        for algorithm in Buildings, Square, BestHull, SetUp:
            self.addAlgorithm(algorithm())


class Plugin:
    def initProcessing(self) -> None:
        """This is all that qgis_process calls."""
        self._provider = Provider()
        QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        QgsApplication.processingRegistry().removeProvider(self._provider)
