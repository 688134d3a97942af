"""How rasters look on the map and in the legend."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.core import (
    QgsColorRampLegendNodeSettings,
    QgsColorRampShader,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsRasterShader,
    QgsSingleBandPseudoColorRenderer,
)
from qgis.PyQt.QtGui import QColor, QPainter

from .loading import Height, Style
from .palette import DIVERGING, SEQUENTIAL
from .styles import value_range


@dataclass(frozen=True)
class Colouring:
    """A colour ramp for one band. Its limits come from the values that are written."""

    middle: float | None = None  # if there is one, values are red above it and blue below
    band: int = 1
    on_the_data: bool = False  # so that it must be seen through
    share: float = 1.0  # of the values that the ramp must span; the rest take its end colours

    def of(self, bands: Sequence[np.ndarray] | np.ndarray, labels: Sequence[str]) -> Style:
        values = bands[self.band - 1] - (self.middle or 0)
        values = values[np.isfinite(values)]
        if self.share < 1 and values.any():
            most = np.quantile(np.abs(values), self.share) or np.inf
            values = values.clip(-most, most)
        low, high = np.add(value_range(values, self.middle is not None), self.middle or 0)

        def apply(layer: Any) -> None:
            colours = [QColor(c) for c in (SEQUENTIAL if self.middle is None else DIVERGING)]
            stops = [QgsGradientStop(i / 4, colours[i]) for i in (1, 2, 3)]
            gradient = QgsGradientColorRamp(colours[0], colours[-1], False, stops)
            ramp = QgsColorRampShader(low, high, gradient)
            ramp.classifyColorRamp(5)
            settings = QgsColorRampLegendNodeSettings()
            settings.setMinimumLabel(f"{low:.3g}")
            settings.setMaximumLabel(f"{high:.3g}")
            ramp.setLegendSettings(settings)
            shader = QgsRasterShader(low, high)
            shader.setRasterShaderFunction(ramp)
            renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), self.band, shader)
            renderer.setClassificationMin(low)
            renderer.setClassificationMax(high)
            layer.setRenderer(renderer)
            if self.on_the_data:
                renderer.setOpacity(0.65)
                layer.setBlendMode(QPainter.CompositionMode.CompositionMode_Multiply)

        return Style(apply, Height.RASTER)
