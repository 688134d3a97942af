"""Draw layers with their saved styles, bottom first: render_map.py picture.png LAYER..."""

from __future__ import annotations

import sys

from qgis.core import (
    QgsApplication,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsFillSymbol,
    QgsMapLayer,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsMarkerSymbol,
    QgsRasterLayer,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QImage


def open_layer(path: str) -> QgsMapLayer:
    """A layer with its own style, or a quiet one in place of QGIS's random colours."""
    if path.endswith(".tif"):
        return QgsRasterLayer(path)
    layer = QgsVectorLayer(path)
    if isinstance(layer.renderer(), QgsSingleSymbolRenderer):
        if isinstance(layer.renderer().symbol(), QgsFillSymbol):
            symbol = QgsFillSymbol.createSimple({"color": "#f4f1e8", "outline_color": "#555555"})
        else:
            dot = {"color": "#555555", "size": "0.9", "outline_style": "no"}
            symbol = QgsMarkerSymbol.createSimple(dot)
        layer.renderer().setSymbol(symbol)
    return layer


def render(layers: list[QgsMapLayer], width: int = 900) -> QImage:
    settings = QgsMapSettings()
    settings.setLayers(layers[::-1])
    settings.setDestinationCrs(layers[0].crs())
    extent = settings.fullExtent()
    extent.scale(1.04)
    height = min(round(width * extent.height() / extent.width()), width)
    settings.setOutputSize(QSize(width, max(height, 100)))
    settings.setExtent(extent)
    context = QgsExpressionContext()
    context.appendScope(QgsExpressionContextUtils.mapSettingsScope(settings))
    settings.setExpressionContext(context)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    return job.renderedImage()


if __name__ == "__main__":
    application = QgsApplication([], False)
    application.initQgis()
    render([open_layer(path) for path in sys.argv[2:]]).save(sys.argv[1])
    application.exitQgis()
