"""The two ways in which a user agrees to the set-up: its own tool, and a question in the window."""

from __future__ import annotations

from pathlib import Path

import qgis.utils
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputFolder,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFile,
)
from qgis.PyQt.QtCore import QLockFile, Qt, QThread
from qgis.PyQt.QtWidgets import QApplication, QMessageBox

from .algorithm import Algorithm, Values
from .children import Failure
from .environment import Environment, State

_COST = (
    "A full set-up downloads about 250 MB of Python libraries with pip, and takes about 1 GB in "
    "your QGIS profile. The packages of QGIS itself stay as they are."
)


def own_environment() -> Environment:
    """It lies outside the plugin's folder, which QGIS replaces at each upgrade."""
    wheels = sorted(Path(__file__).parent.glob("orthohull-*.whl"))
    if not wheels:
        raise Failure("The plugin lacks orthohull's wheel. Install the zip that make qgis builds.")
    return Environment(Path(QgsApplication.qgisSettingsDirPath(), "orthohull"), wheels[-1])


def set_up(
    feedback: QgsProcessingFeedback, program: Path | None = None, afresh: bool = False
) -> None:
    environment = own_environment()
    lock = QLockFile(f"{environment.folder}.lock")
    lock.setStaleLockTime(0)  # However long it takes, it holds for as long as its process lives.
    if not lock.tryLock(0) and lock.error() == QLockFile.LockError.LockFailedError:
        raise Failure("orthohull is being set up already. Try again when that has finished.")
    try:
        environment.set_up(feedback, program, afresh)
    finally:
        lock.unlock()
    feedback.pushInfo(f"orthohull is set up in {environment.folder}")


def offer_set_up(state: State) -> None:
    """Return only if the user agrees. Without a window, nobody can."""
    iface = qgis.utils.iface
    if iface is None or QThread.currentThread() != QgsApplication.instance().thread():
        raise Failure(
            f"{state.value} Run the tool “{SetUp.title}” first: qgis_process run orthohull:setup"
        )
    QApplication.setOverrideCursor(Qt.CursorShape.ArrowCursor)  # A batch shows the busy one.
    answer = QMessageBox.question(
        QApplication.activeWindow() or iface.mainWindow(),
        SetUp.title,
        f"{state.value}\n\n{_COST}\n\nSet it up now?",
    )
    QApplication.restoreOverrideCursor()
    if answer != QMessageBox.StandardButton.Yes:
        raise Failure(f"{state.value} The tool “{SetUp.title}” sets it up whenever you like.")


class SetUp(Algorithm):
    identifier = "setup"
    title = "Set up orthohull"
    about = (
        "Installs orthohull in a Python environment of its own, which the other tools need. "
        f"If that is ready, nothing is done.\n{_COST}"
    )

    def initAlgorithm(self, configuration: Values | None = None) -> None:
        self.add(
            QgsProcessingParameterBoolean("AFRESH", "Start afresh", False),
            "Delete the environment and make it again, even if it seems to be ready.",
        )
        self.add(
            # The default filter, *.*, refuses a name without a dot.
            QgsProcessingParameterFile(
                "PYTHON", "Python program to use", optional=True, fileFilter="All files (*)"
            ),
            "Python 3.11 or later. By default it is that of QGIS, or else one of the system's.",
        )
        self.addOutput(QgsProcessingOutputFolder("FOLDER", "The environment's folder"))

    def work(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        program = self.parameterAsFile(values, "PYTHON", context)
        afresh = self.parameterAsBoolean(values, "AFRESH", context)
        set_up(feedback, Path(program).absolute() if program else None, afresh)
        return {"FOLDER": str(own_environment().folder)}
