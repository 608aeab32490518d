"""The course of every tool: copy the layers, run the command, and hand its result to QGIS."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsFeatureSink,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeedback,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingUtils,
    QgsVariantUtils,
)

from .algorithm import Algorithm, Values
from .children import Failure
from .command import run_command
from .environment import State
from .inputs import Attributes, Copies, crs_text
from .result import Result
from .setting_up import offer_set_up, own_environment, set_up
from .style import Style


class Job(NamedTuple):
    # The subcommand, its files, and the flags that belong with those.
    arguments: list[str]
    attributes: Attributes | None = None
    # That of the result, if it is not to be taken from the command.
    crs: QgsCoordinateReferenceSystem | None = None


class Tool(Algorithm):
    def __init__(self) -> None:
        super().__init__()
        # By the name of the parameter: its flag, and for a choice, what the flag is given.
        self._flags: dict[str, str] = {}
        self._choices: dict[str, list[str]] = {}

    def job(self, values: Values, context: QgsProcessingContext, copies: Copies) -> Job:
        raise NotImplementedError

    def add_option(
        self,
        flag: str,
        parameter: QgsProcessingParameterDefinition,
        tip: str,
        advanced: bool = False,
    ) -> None:
        """The label shows the flag, since the command's notes and errors call it that."""
        self._flags[parameter.name()] = flag
        parameter.setDescription(f"{parameter.description()} ({flag})")
        self.add(parameter, tip, advanced)

    def add_choice(
        self, flag: str, name: str, label: str, choices: Mapping[str, str], default: str, tip: str
    ) -> None:
        """Models store a choice by its position, so a new one goes last."""
        self._choices[name] = words = list(choices)
        labels = list(choices.values())
        parameter = QgsProcessingParameterEnum(name, label, labels, False, words.index(default))
        self.add_option(flag, parameter, tip)

    def add_output(self, label: str) -> None:
        polygons = Qgis.ProcessingSourceType.VectorPolygon
        self.addParameter(QgsProcessingParameterFeatureSink("OUTPUT", label, polygons))

    def source(
        self, values: Values, name: str, context: QgsProcessingContext
    ) -> QgsProcessingFeatureSource:
        source = self.parameterAsSource(values, name, context)
        if source is None:
            raise Failure(self.invalidSourceError(values, name))
        return source

    def is_given(self, values: Values, name: str) -> bool:
        value = values.get(name)
        return not QgsVariantUtils.isNull(value) and value not in ("", [])

    def prepareAlgorithm(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        """QGIS calls this on the window's thread, where a question may be asked."""
        try:
            state = own_environment().state()
            if state is not State.READY:
                offer_set_up(state)
        except Failure as failure:
            raise QgsProcessingException(str(failure)) from None
        self._may_set_up = state is not State.READY
        return True

    def work(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        if self._may_set_up:
            set_up(feedback)
        # The command writes only here, so a run that is killed leaves nothing behind.
        folder = Path(tempfile.mkdtemp(dir=QgsProcessingUtils.tempFolder(context)))
        layer, page = folder / "result.gpkg", folder / "review.html"
        try:
            copies = Copies(folder, feedback)
            job = self.job(values, context, copies)
            arguments = [*job.arguments, *self._options(values, context), f"--output={layer}"]
            if has_page := self.is_given(values, "REVIEW"):
                arguments.append(f"--output={page}")
            feedback.setProgressText("Running orthohull")
            run_command(own_environment().python(), arguments, folder, copies.names, feedback)
            # From here on a cancel is not heeded, so that no output is left half written.
            with closing(Result(layer, job.attributes)) as result:
                outputs = {"OUTPUT": self._write(result, job, values, context)}
            if has_page:
                outputs["REVIEW"] = self.parameterAsFileOutput(values, "REVIEW", context)
                shutil.copyfile(page, outputs["REVIEW"])
        except OSError as error:
            raise Failure(str(error)) from error
        finally:
            shutil.rmtree(folder, ignore_errors=True)
        feedback.setProgress(100)
        return outputs

    def _options(self, values: Values, context: QgsProcessingContext) -> list[str]:
        """Those that are not given are left to the command's defaults."""
        options = []
        for name, flag in self._flags.items():
            if not self.is_given(values, name):
                continue
            kind = self.parameterDefinition(name).type()
            if kind == "boolean":
                options += [flag] * self.parameterAsBoolean(values, name, context)
            elif kind == "enum":
                choice = self.parameterAsEnum(values, name, context)
                options.append(f"{flag}={self._choices[name][choice]}")
            elif kind == "crs":
                if (crs := self.parameterAsCrs(values, name, context)).isValid():
                    options.append(f"{flag}={crs_text(crs)}")
            elif text := self.parameterAsString(values, name, context):
                options.append(f"{flag}={text}")
        return options

    def _write(
        self, result: Result, job: Job, values: Values, context: QgsProcessingContext
    ) -> str:
        flags = QgsFeatureSink.SinkFlags()
        if result.name_of("part"):  # The parts of one feature cannot all keep its fid.
            flags |= QgsFeatureSink.SinkFlag.RegeneratePrimaryKey
        crs = result.crs if job.crs is None else job.crs
        sink, destination = self.parameterAsSink(
            values, "OUTPUT", context, result.fields, Qgis.WkbType.MultiPolygon, crs, flags
        )
        if sink is None:
            raise Failure(self.invalidSinkError(values, "OUTPUT"))
        is_whole = all(sink.addFeature(feature) for feature in result.features())
        if not (is_whole and sink.flushBuffer()):
            raise Failure(self.writeFeatureError(sink, values, "OUTPUT"))
        if context.willLoadLayerOnCompletion(destination):
            style = Style(result.name_of("doubt"))
            context.layerToLoadOnCompletionDetails(destination).setPostProcessor(style)
        return str(destination)
