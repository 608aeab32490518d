"""Take the manual's picture, in a QGIS where the plugin is installed and set up.

From the root, run:
xvfb-run -s "-screen 0 1400x780x24 -dpi 96" qgis --code qgis_plugin/screenshot.py
"""

import os
from collections import Counter
from pathlib import Path

import processing
from orthohull_qgis.setting_up import own_environment
from qgis.core import QgsPointCloudLayer, QgsProcessingUtils, QgsProject, QgsRectangle
from qgis.PyQt.QtCore import QEventLoop, Qt, QTimer
from qgis.PyQt.QtGui import QColor, QImage
from qgis.PyQt.QtWidgets import QApplication, QDockWidget, QSplitter, QToolBar
from qgis.utils import iface

# The synthetic town has no doubtful building, until the edge of the tile cuts some.
CROP = """
import sys, laspy
town = laspy.read("examples/town.laz")
town.points = town.points[town.y < 5_700_057]
town.write(sys.argv[1])
"""


def wait(seconds: float) -> None:
    loop = QEventLoop()
    QTimer.singleShot(int(1000 * seconds), loop.quit)
    loop.exec()


def load_tile() -> QgsPointCloudLayer:
    path = Path(QgsProcessingUtils.tempFolder(), "town.laz")
    own_environment().python().run(["-c", CROP, path])
    tile = QgsPointCloudLayer(str(path), "town", "pdal")
    QgsProject.instance().addMapLayer(tile)
    wait(5)  # QGIS indexes it.
    renderer = tile.renderer().clone()
    categories = renderer.categories()
    for category in categories:
        category.setColor(QColor("#59616d" if category.value() == 6 else "#d0d4da"))
    renderer.setCategories(categories)
    renderer.setPointSize(0.5)
    tile.setRenderer(renderer)
    return tile


def save_small(picture: QImage) -> None:
    """A palette of its commonest colours keeps the file small."""
    columns, rows = range(picture.width()), range(picture.height())
    counts = Counter(picture.pixel(x, y) for x in columns for y in rows)
    palette = [colour for colour, _ in counts.most_common(256)]
    picture.convertToFormat(QImage.Format.Format_Indexed8, palette).save("docs/images/qgis.png")


def take() -> None:
    window = iface.mainWindow()
    window.setGeometry(0, 0, 1400, 780)
    for part in *window.findChildren(QDockWidget), *window.findChildren(QToolBar):
        part.setVisible(part.objectName() in ("Layers", "mMapNavToolBar", "mAttributesToolBar"))
    tile = load_tile()
    dialog = processing.createAlgorithmDialog("orthohull:buildings", {"TILES": [tile.id()]})
    dialog.show()
    dialog.runButton().click()
    while not QgsProject.instance().mapLayersByName("Buildings"):
        wait(1)
    dialog.showParameters()
    dialog.findChild(QSplitter).setSizes([1, 0])
    dialog.resize(560, 780)
    wait(1)
    dialog.move(window.width() - dialog.width(), 0)
    iface.messageBar().clearWidgets()
    window.resizeDocks([window.findChild(QDockWidget, "Layers")], [170], Qt.Orientation.Horizontal)
    wait(1)
    town = tile.extent().buffered(2)
    width = town.width() * iface.mapCanvas().width() / (iface.mapCanvas().width() - dialog.width())
    west = town.xMinimum()
    iface.mapCanvas().setExtent(QgsRectangle(west, town.yMinimum(), west + width, town.yMaximum()))
    iface.mapCanvas().refresh()
    wait(3)
    save_small(QApplication.primaryScreen().grabWindow(0).toImage())
    os._exit(0)  # A plain exit would ask whether to save the project.


QTimer.singleShot(2000, take)
