"""What the plugin's entries in the toolbox have in common."""

from __future__ import annotations

from typing import Any, ClassVar

from qgis.core import (
    Qgis,
    QgsApplication,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingParameterDefinition,
)
from qgis.PyQt.QtGui import QIcon

from .children import Failure

Values = dict[str, Any]


class _Attentive:
    """The same feedback, but it lets qgis_process notice a Ctrl-C while the progress is still."""

    def __init__(self, feedback: QgsProcessingFeedback) -> None:
        self._feedback = feedback

    def __getattr__(self, name: str) -> Any:
        return getattr(self._feedback, name)

    def isCanceled(self) -> bool:
        if QgsApplication.platform() == "qgis_process":
            QgsApplication.processEvents()
        return bool(self._feedback.isCanceled())


class Algorithm(QgsProcessingAlgorithm):
    # Saved models and scripts refer to this, and to the names of the parameters and outputs.
    identifier: ClassVar[str]
    title: ClassVar[str]
    about: ClassVar[str]

    def name(self) -> str:
        return self.identifier

    def displayName(self) -> str:
        return self.title

    def shortHelpString(self) -> str:
        return self.about

    def icon(self) -> QIcon:
        return self.provider().icon()

    def createInstance(self) -> Algorithm:
        return type(self)()

    def add(
        self, parameter: QgsProcessingParameterDefinition, tip: str, advanced: bool = False
    ) -> None:
        parameter.setHelp(tip)
        if advanced:
            parameter.setFlags(parameter.flags() | Qgis.ProcessingParameterFlag.Advanced)
        self.addParameter(parameter)

    def processAlgorithm(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        try:
            return self.work(values, context, _Attentive(feedback))
        except Failure as failure:
            # QGIS shows any other exception with its traceback.
            raise QgsProcessingException(str(failure)) from None

    def work(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        raise NotImplementedError
