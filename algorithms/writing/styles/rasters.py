"""How rasters look."""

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

from ....core.drawing.palette import DIVERGING, SEQUENTIAL
from .base import Height, Style
from .classes import count_classes, plain, round_up


@dataclass(frozen=True)
class Colouring:
    """The colours of one band. Their limits come from the values that are written."""

    legend: str  # what the values are, in a few words
    middle: float | None = None  # if there is one, values are red above it and blue below
    band: int = 1
    on_the_data: bool = False  # so that it must be seen through
    share: float = 1.0  # of the values that the ramp must span; the rest take its end colours
    counts: bool = False

    def of(self, bands: Sequence[np.ndarray] | np.ndarray) -> Style:
        values = bands[self.band - 1]
        values = values[np.isfinite(values)]
        low, high = self._limits(values)
        classes = count_classes(values) if self.counts else []

        def apply(layer: Any) -> None:
            shader = QgsRasterShader(low, high)
            shader.setRasterShaderFunction(_steps(classes) if classes else self._ramp(low, high))
            renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), self.band, shader)
            renderer.setClassificationMin(low)
            renderer.setClassificationMax(high)
            layer.setRenderer(renderer)
            if self.on_the_data:
                renderer.setOpacity(0.8)
                layer.setBlendMode(QPainter.CompositionMode.CompositionMode_Multiply)

        return Style(apply, Height.RASTER, self.legend, beside=not self.on_the_data)

    def _limits(self, values: np.ndarray) -> tuple[float, float]:
        sizes = np.abs(values - (self.middle or 0)) if values.size else np.zeros(1)
        most = round_up(float(np.quantile(sizes, self.share)) or float(sizes.max()) or 1.0)
        if self.middle is None:
            return 0.0, most
        return max(self.middle - most, 0 if self.middle else -most), self.middle + most

    def _ramp(self, low: float, high: float) -> QgsColorRampShader:
        colours = [QColor(c) for c in (SEQUENTIAL if self.middle is None else DIVERGING)]
        middle = 0.5 if self.middle is None else (self.middle - low) / (high - low)
        stops = [*map(QgsGradientStop, (middle / 2, middle, (1 + middle) / 2), colours[1:4])]
        gradient = QgsGradientColorRamp(colours[0], colours[-1], False, stops)
        ramp = QgsColorRampShader(low, high, gradient)
        ramp.classifyColorRamp(5)
        settings = QgsColorRampLegendNodeSettings()
        settings.setMinimumLabel(plain(low))
        settings.setMaximumLabel(plain(high) + " or more" * (self.share < 1))
        ramp.setLegendSettings(settings)
        return ramp


def _steps(classes: Sequence[tuple[float, str, str]]) -> QgsColorRampShader:
    shader, tops = QgsColorRampShader(), [*(low - 0.5 for low, _, _ in classes[1:]), np.inf]
    shader.setColorRampType(QgsColorRampShader.Type.Discrete)
    items = [
        QgsColorRampShader.ColorRampItem(top, QColor(colour), label)
        for top, (_, label, colour) in zip(tops, classes)
    ]
    shader.setColorRampItemList(items)
    return shader
