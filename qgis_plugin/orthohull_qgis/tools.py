"""The three tools: their parameters, and the command line that each makes of its layers."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    Qgis,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
    QgsProperty,
)

from .algorithm import Values
from .children import Failure
from .inputs import GROUP_COLUMN, Copies, FileLayer
from .tool import Job, Tool

_Kind = Qgis.ProcessingSourceType
_WALLS = {"2": "Right angles", "4": "Right angles and 45°", "auto": "Each shape's own directions"}
_OBJECTIVES = {
    "min-area": "Least area",
    "max-area": "Greatest area",
    "min-steps": "Fewest steps (best for finding a building's orientation)",
    "min-staircases": "Fewest staircases",
    "min-components": "Fewest components",
}
_SHAPES = {"polygons": "The hull", "rectangle": "The rectangle at the hull's angle"}
_IN_LAYER_UNITS = "It is in the layer's units, or in metres for longitude and latitude."


def _number(
    name: str, label: str, default: float | None = None, signed: bool = False
) -> QgsProcessingParameterNumber:
    kind = Qgis.ProcessingNumberParameterType.Double
    parameter = QgsProcessingParameterNumber(name, label, kind, default, default is None)
    if not signed:
        parameter.setMinimum(0)
    return parameter


def _polygons(name: str, label: str, optional: bool) -> QgsProcessingParameterFeatureSource:
    return QgsProcessingParameterFeatureSource(name, label, [_Kind.VectorPolygon], None, optional)


def _switch(name: str, label: str) -> QgsProcessingParameterBoolean:
    return QgsProcessingParameterBoolean(name, label, False)


class Buildings(Tool):
    identifier = "buildings"
    title = "Buildings"
    about = (
        "Makes a tidy polygon for each building. Give one kind of input: LiDAR tiles, masks or "
        "rough polygons. The other settings can usually stay as they are.\n"
        "A building that crosses tiles comes out whole, and those from LiDAR get their heights.\n"
        "Buildings that need a look are drawn in orange, and their field “doubt” says why."
    )
    _INPUTS = ("TILES", "MASKS", "FOLDER", "POLYGONS")

    def initAlgorithm(self, configuration: Values | None = None) -> None:
        self._add_inputs()
        self._add_options()
        self._add_advanced_options()
        self.add_output("Buildings")
        self.add(
            QgsProcessingParameterFileDestination(
                "REVIEW", "Review page", "HTML files (*.html)", optional=True, createByDefault=False
            ),
            "A page for your browser, on which to step through the doubtful buildings.",
        )

    def _add_inputs(self) -> None:
        layers = QgsProcessingParameterMultipleLayers
        self.add(
            layers("TILES", "LiDAR tiles", _Kind.PointCloud, optional=True),
            "Whole LAS or LAZ files, with or without classes.",
        )
        self.add(
            layers("MASKS", "Or masks", _Kind.Raster, optional=True),
            "Rasters in which the background is zero or has no data.",
        )
        folder = Qgis.ProcessingFileParameterBehavior.Folder
        self.add(
            QgsProcessingParameterFile("FOLDER", "Or a folder of either", folder, optional=True),
            "This is the quickest way for many files, since QGIS does not open them.",
        )
        self.add(
            _polygons("POLYGONS", "Or rough polygons", optional=True),
            "Each building keeps the attributes of its polygon.",
        )
        self.add(
            _polygons("PARCELS", "Parcels to cut terraces along", optional=True),
            "Each building gets the attributes of its parcel. What lies in no parcel is left out.",
        )

    def _add_options(self) -> None:
        self.add_option(
            "--threshold",
            _number("THRESHOLD", "Threshold for a mask of probabilities"),
            "Pixels of at least this value are building. A plain mask needs none.",
        )
        self.add_choice(
            "--directions", "DIRECTIONS", "Walls", _WALLS, "auto", "The ways that walls may run."
        )
        self.add_option(
            "--min-area",
            _number("MIN_AREA", "Smallest building in m²", 4),
            "Smaller buildings are left out, and smaller holes are filled.",
        )
        self.add_option(
            "--split",
            _switch("SPLIT", "Split terraces without parcels"),
            "Cuts along roof valleys, steps and thin necks. It may cut large single buildings too.",
        )

    def _add_advanced_options(self) -> None:
        for flag, parameter, tip in (
            (
                "--tolerance",
                _number("TOLERANCE", "Tolerance in metres"),
                "Smaller steps in a wall are removed. By default, it follows the data.",
            ),
            (
                "--offset",
                _number("OFFSET", "Offset in metres", 0, signed=True),
                "Moves the walls out, or if it is negative, in.",
            ),
            (
                "--class",
                QgsProcessingParameterString("CLASSES", "Classes or pixel values", optional=True),
                "The LAS classes of the roofs, as in 6,17, or the values of a mask's buildings.",
            ),
            (
                "--find-roofs",
                _switch("FIND_ROOFS", "Search for roofs even if there is class 6"),
                "Tiles without class 6 are always searched.",
            ),
            (
                "--cluster",
                _number("GAP", "Widest gap within a roof"),
                f"Raise it if roofs fall apart, and lower it if they merge. {_IN_LAYER_UNITS}",
            ),
            (
                "--no-share-walls",
                _switch("KEEP_OVERLAPS", "Let neighbours overlap"),
                "By default, neighbours are fitted to each other.",
            ),
            (
                "--layer",
                QgsProcessingParameterString("BAND", "Band of the masks", optional=True),
                "Its name, or its number from 1.",
            ),
            (
                "--crs",
                QgsProcessingParameterCrs("CRS", "CRS of files without one", optional=True),
                "Nothing is reprojected. A CRS that you have set on a layer is used without this.",
            ),
        ):
            self.add_option(flag, parameter, tip, advanced=True)

    def checkParameterValues(
        self, values: Values, context: QgsProcessingContext
    ) -> tuple[bool, str]:
        if sum(self.is_given(values, name) for name in self._INPUTS) != 1:
            return False, "Give one kind of input: tiles, masks, a folder or polygons."
        # QGIS would open each file to check it. The command does so too, and can say what is wrong.
        rest = {name: value for name, value in values.items() if name not in ("TILES", "MASKS")}
        is_valid, reason = super().checkParameterValues(rest, context)
        return is_valid, reason

    def prepareAlgorithm(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        self._tiles = self._file_layers(values, "TILES", context)
        self._masks = self._file_layers(values, "MASKS", context)
        return super().prepareAlgorithm(values, context, feedback)

    def _file_layers(
        self, values: Values, name: str, context: QgsProcessingContext
    ) -> list[FileLayer]:
        if not self.is_given(values, name):
            return []
        given = values[name]
        if isinstance(given, QgsProperty):
            given, _ = given.value(context.expressionContext())
        layers = given if isinstance(given, (list, tuple)) else [given]
        return [FileLayer.of(layer, context) for layer in layers]

    def job(self, values: Values, context: QgsProcessingContext, copies: Copies) -> Job:
        # A model does not check its steps before it runs them.
        is_valid, reason = self.checkParameterValues(values, context)
        if not is_valid:
            raise Failure(reason)
        attributes = crs = None
        if self.is_given(values, "POLYGONS"):
            source = self.source(values, "POLYGONS", context)
            path, of_polygons = copies.of_features(source)
            files, crs = [path], source.sourceCrs() if source.sourceCrs().isValid() else None
            if self.is_given(values, "GAP") or self.is_given(values, "PARCELS"):
                copies.feedback.pushWarning(
                    "A gap or parcels regroup the polygons, so their attributes are not kept."
                )
            else:
                attributes = of_polygons
        elif self.is_given(values, "FOLDER"):
            files = [Path(self.parameterAsFile(values, "FOLDER", context)).absolute()]
        else:
            files = [*map(copies.of_tile, self._tiles), *map(copies.of_mask, self._masks)]
        arguments = ["buildings", *map(str, files), *self._assigned_crs()]
        if self.is_given(values, "PARCELS"):
            parcels, attributes = copies.of_features(self.source(values, "PARCELS", context))
            arguments.append(f"--within={parcels}")
        return Job(arguments, attributes, crs)

    def _assigned_crs(self) -> list[str]:
        layers = [*self._tiles, *self._masks]
        assigned = {layer.assigned_crs for layer in layers if layer.assigned_crs}
        if len(assigned) > 1:
            raise Failure("The layers have been given different CRSs. Run each CRS on its own.")
        return [f"--crs={crs}" for crs in assigned]


class Square(Tool):
    identifier = "square"
    title = "Square polygons"
    about = (
        "Gives each polygon straight walls and square corners, and keeps its area and attributes. "
        "It suits footprints that were drawn by hand or traced from pixels. A polygon that is "
        "square already stays as it is.\n"
        "Every feature gives one row. To also drop scraps and mark doubts, use Buildings."
    )

    def initAlgorithm(self, configuration: Values | None = None) -> None:
        self.add(_polygons("INPUT", "Polygons", optional=False), "Invalid ones are mended first.")
        self.add_choice(
            "--directions", "DIRECTIONS", "Walls", _WALLS, "2", "The ways that walls may run."
        )
        self.add_option(
            "--tolerance",
            _number("TOLERANCE", "Tolerance"),
            f"Smaller steps are removed. By default, it follows each polygon. {_IN_LAYER_UNITS}",
        )
        self.add_option(
            "--share-walls",
            _switch("SHARE_WALLS", "Fit neighbours to each other"),
            "Leaves no overlaps or slivers between polygons that touch.",
        )
        self.add_option(
            "--angle",
            _number("ANGLE", "Angle of all walls", signed=True),
            "In degrees, counterclockwise from east. By default, each polygon's own is found.",
            advanced=True,
        )
        self.add_option(
            "--offset",
            _number("OFFSET", "Offset", 0, signed=True),
            f"Moves the walls out, or if it is negative, in. {_IN_LAYER_UNITS}",
            advanced=True,
        )
        self.add_output("Squared")

    def job(self, values: Values, context: QgsProcessingContext, copies: Copies) -> Job:
        source = self.source(values, "INPUT", context)
        path, attributes = copies.of_features(source, keep_empty=True)
        return Job(["outline", str(path), "--each"], attributes, source.sourceCrs())


class BestHull(Tool):
    identifier = "besthull"
    title = "Best hull"
    about = (
        "Finds the rectilinear convex hull of points, lines or polygons, turned to its best angle. "
        "Unlike a convex hull, it follows the inner corner of an L or a T.\n"
        "There is one hull for the whole layer, for each value of a field, or for each feature. "
        "The field “angle” is in degrees, counterclockwise from east."
    )

    def initAlgorithm(self, configuration: Values | None = None) -> None:
        self.add(
            QgsProcessingParameterFeatureSource("INPUT", "Layer", [_Kind.VectorAnyGeometry]),
            "Points, lines or polygons.",
        )
        self.add(
            QgsProcessingParameterField(
                "FIELD", "A hull for each value of", parentLayerParameterName="INPUT", optional=True
            ),
            "The features without a value are one group.",
        )
        self.add(_switch("EACH", "A hull for each feature"), "It keeps the feature's attributes.")
        self.add_choice(
            "--objective", "OBJECTIVE", "Best is", _OBJECTIVES, "min-area", "What picks the angle."
        )
        self.add_choice("--shape", "SHAPE", "Shape", _SHAPES, "polygons", "The geometry to write.")
        self.add_option(
            "--directions",
            QgsProcessingParameterString("DIRECTIONS", "Directions", "2"),
            "A number of evenly spaced lines, or their angles, as in 0,35. Right angles are 2.",
            advanced=True,
        )
        self.add_option(
            "--peel",
            QgsProcessingParameterNumber("PEEL", "Outer layers to leave out", defaultValue=0),
            "This removes stray points, but shrinks the hull too.",
            advanced=True,
        )
        self.add_output("Hull")

    def job(self, values: Values, context: QgsProcessingContext, copies: Copies) -> Job:
        source = self.source(values, "INPUT", context)
        field = self.parameterAsString(values, "FIELD", context)
        each = self.parameterAsBoolean(values, "EACH", context)
        if field and each:
            raise Failure("Ask for a hull for each value of a field or for each feature, not both.")
        path, attributes = copies.of_features(source, keep_empty=each, by=field)
        sets = ["--each"] if each else [f"--by={GROUP_COLUMN}"] if field else []
        return Job(["best", str(path), *sets], attributes if sets else None, source.sourceCrs())
