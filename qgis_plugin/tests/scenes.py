"""A Processing script for what no command line can say: layers in memory, selections and styles.

qgis_process runs it in the Python of QGIS. The scene's answer goes to scene.json.
"""

import json
from pathlib import Path

import processing
from qgis import core
from qgis.PyQt.QtCore import QDate

ELL = "POLYGON((0 0, 20 0.2, 20.1 10, 10 10.1, 9.9 20, 0.1 20, 0 0))"
BOWTIE = "POLYGON((0 0, 20 0, 20 10, -1 10, 0 11, 0 0))"
CIRCLE = "CURVEPOLYGON(CIRCULARSTRING(0 0, 20 0, 0 0))"
OWN_CRS = "+proj=tmerc +lat_0=12.5 +lon_0=33.25 +ellps=GRS80 +units=m"


def houses(shapes=(ELL,) * 4, kind="Polygon"):
    """House i lies 100 i to the east."""
    fields = "field=name:string&field=built:date&field=listed:boolean&field=area:integer"
    layer = core.QgsVectorLayer(f"{kind}?crs=EPSG:28992&{fields}", "my houses", "memory")
    for number, shape in enumerate(shapes):
        feature = core.QgsFeature(layer.fields())
        feature.setAttributes([f"00{number}é", QDate(1900 + number, 1, 2), number == 1, None])
        geometry = core.QgsGeometry.fromWkt(shape)
        geometry.translate(100 * number, 0)
        feature.setGeometry(geometry)
        assert layer.dataProvider().addFeature(feature)
    core.QgsProject.instance().addMapLayer(layer)
    return layer


def run(tool, **values):
    feedback = core.QgsProcessingFeedback()
    values = {"OUTPUT": "TEMPORARY_OUTPUT", **values}
    layer = processing.run(f"orthohull:{tool}", values, feedback=feedback)["OUTPUT"]
    return {
        "rows": [json.loads(core.QgsJsonUtils.exportAttributes(f)) for f in layer.getFeatures()],
        "shapes": [feature.geometry().asWkt() for feature in layer.getFeatures()],
        "types": {field.name(): field.friendlyTypeString() for field in layer.fields()},
        "crs": layer.crs().authid() or layer.crs().toProj(),
        "log": feedback.textLog(),
    }


def selection_in_a_filtered_layer():
    layer = houses()
    layer.setSubsetString("name <> '000é'")
    filtered = run("square", INPUT=layer)
    layer.selectByExpression("year(built) in (1901, 1903)")
    selected = core.QgsProcessingFeatureSourceDefinition(layer.id(), selectedFeaturesOnly=True)
    answer = {"filtered": filtered, "selected": run("square", INPUT=selected)}
    layer.removeSelection()
    try:
        run("square", INPUT=selected)
    except core.QgsProcessingException as error:
        answer["none selected"] = str(error)
    return answer


def awkward_shapes():
    layer = houses([ELL, "", BOWTIE, CIRCLE], "CurvePolygonZM")
    return {
        "square": run("square", INPUT=layer),
        "buildings": run("buildings", POLYGONS=layer),
        "besthull": run("besthull", INPUT=layer, EACH=True),
    }


def edits_and_own_crs():
    layer = houses([ELL])
    layer.setCrs(core.QgsCoordinateReferenceSystem.fromProj(OWN_CRS))
    layer.startEditing()
    layer.changeAttributeValue(1, 0, "not saved")
    own = run("buildings", POLYGONS=layer)
    layer.setCrs(core.QgsCoordinateReferenceSystem())
    return {"own": own, "none": run("buildings", POLYGONS=layer)}


def layers_of_files():
    tile = core.QgsPointCloudLayer("town.laz", "town", "pdal", _without_index())
    mask = core.QgsRasterLayer("bare.tif", "bare")
    mask.setCrs(core.QgsCoordinateReferenceSystem("EPSG:28992"))
    core.QgsProject.instance().addMapLayers([tile, mask])
    return {"tile": run("buildings", TILES=[tile]), "mask": run("buildings", MASKS=[mask.id()])}


def _without_index():
    options = core.QgsPointCloudLayer.LayerOptions()
    options.skipIndexGeneration = True
    return options


def colours():
    """Two roofs on a thin neck are doubtful, whatever the input's own field of that name says."""
    pair = "POLYGON((0 0, 9 0, 9 4, 14 4, 14 0, 23 0, 23 9, 14 9, 14 5, 9 5, 9 9, 0 9, 0 0))"
    layer = houses([ELL, pair])
    layer.addExpressionField("'an old doubt'", core.QgsField("doubt", layer.fields()[0].type()))
    values = {"POLYGONS": layer, "OUTPUT": "TEMPORARY_OUTPUT"}
    loaded = processing.runAndLoadResults("orthohull:buildings", values)["OUTPUT"]
    result = core.QgsProject.instance().mapLayer(loaded)
    renderer, context = result.renderer().clone(), core.QgsRenderContext()
    renderer.startRender(context, result.fields())
    drawn = []
    for feature in result.getFeatures():
        context.expressionContext().setFeature(feature)
        drawn += [symbol.color().name() for symbol in renderer.symbolsForFeature(feature, context)]
    renderer.stopRender(context)
    label = result.labeling().settings().fieldName
    return {"drawn": drawn, "labels": [feature[label] or "" for feature in result.getFeatures()]}


def save_model():
    """Buildings from tiles, and then the rectangle of each."""
    source = core.QgsProcessingModelChildParameterSource
    model = core.QgsProcessingModelAlgorithm("boxes")
    kind = core.Qgis.ProcessingSourceType.PointCloud
    tiles = core.QgsProcessingParameterMultipleLayers("tiles", "", kind)
    model.addModelParameter(tiles, core.QgsProcessingModelParameter("tiles"))
    steps = {
        "buildings": {"TILES": source.fromModelParameter("tiles")},
        "besthull": {
            "INPUT": source.fromChildOutput("buildings", "OUTPUT"),
            "EACH": source.fromStaticValue(True),
            "SHAPE": source.fromStaticValue(1),
        },
    }
    for name, inputs in steps.items():
        step = core.QgsProcessingModelChildAlgorithm(f"orthohull:{name}")
        step.setChildId(name)
        for parameter, given in inputs.items():
            step.addParameterSources(parameter, [given])
        if name == "besthull":
            output = core.QgsProcessingModelOutput("boxes", "boxes")
            output.setChildId(name)
            output.setChildOutputName("OUTPUT")
            step.setModelOutputs({"boxes": output})
        model.addChildAlgorithm(step)
    model.updateDestinationParameters()
    assert model.toFile("boxes.model3")
    return [parameter.name() for parameter in model.destinationParameterDefinitions()]


class Scene(core.QgsProcessingAlgorithm):
    def name(self):
        return "scene"

    def displayName(self):
        return "Scene"

    def createInstance(self):
        return Scene()

    def initAlgorithm(self, configuration=None):
        self.addParameter(core.QgsProcessingParameterString("SCENE"))

    def processAlgorithm(self, values, context, feedback):
        answer = globals()[values["SCENE"]]()
        Path("scene.json").write_text(json.dumps(answer), encoding="utf-8")
        return {}
