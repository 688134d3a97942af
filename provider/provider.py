"""PointRose's entry in the Processing toolbox."""

from __future__ import annotations

from qgis.core import (
    QgsApplication,
    QgsProcessingModelAlgorithm,
    QgsProcessingProvider,
    QgsRasterFileWriter,
)
from qgis.PyQt.QtGui import QIcon

from ..algorithms.direction.angular_wavelet import AngularWavelet
from ..algorithms.direction.direction_map import DirectionMap
from ..algorithms.direction.directional_scalogram import DirectionalScalogram
from ..algorithms.direction.ellipse import Ellipse
from ..algorithms.direction.feature_directions import FeatureDirections
from ..algorithms.direction.find_direction import FindDirection
from ..algorithms.direction.given_direction import GivenDirection
from ..algorithms.direction.ripley import Ripley
from ..algorithms.direction.spectral_analysis import SpectralAnalysis
from ..algorithms.direction.trace_lines import TraceLines
from ..algorithms.direction.value_direction import ValueDirection
from ..algorithms.direction.which_side import WhichSide
from ..algorithms.framework.about import ROOT, icon_path, version
from ..algorithms.framework.saving import formats
from ..algorithms.quadrats.grid_variance import GridVariance
from ..algorithms.quadrats.multiscale_ordination import MultiscaleOrdination
from ..algorithms.quadrats.paired_quadrat_frequency import PairedQuadratFrequency
from ..algorithms.quadrats.quadrat_counts import QuadratCounts
from ..algorithms.quadrats.sadie import Sadie
from ..algorithms.quadrats.sadie_association import SadieAssociation
from ..algorithms.quadrats.transect_spectrum import TransectSpectrum
from ..algorithms.quadrats.transect_variance import TransectVariance
from ..algorithms.quadrats.transect_wavelet import TransectWavelet
from ..algorithms.scale.dispersal_model import DispersalModel
from ..algorithms.scale.scalewise_variance import ScalewiseVariance
from ..algorithms.simulation.simulate_pattern import SimulatePattern

ALGORITHMS = (
    FindDirection,
    DirectionMap,
    TraceLines,
    GivenDirection,
    WhichSide,
    FeatureDirections,
    Ellipse,
    ValueDirection,
    AngularWavelet,
    DirectionalScalogram,
    SpectralAnalysis,
    Ripley,
    ScalewiseVariance,
    DispersalModel,
    QuadratCounts,
    TransectVariance,
    TransectWavelet,
    TransectSpectrum,
    GridVariance,
    MultiscaleOrdination,
    PairedQuadratFrequency,
    Sadie,
    SadieAssociation,
    SimulatePattern,
)


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "pointrose"

    def name(self) -> str:
        return "PointRose"

    def versionInfo(self) -> str:
        return version()

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return icon_path("pointrose")

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return [extension for _, extension in self.supportedOutputRasterLayerFormatAndExtensions()]

    def supportedOutputRasterLayerFormatAndExtensions(self) -> list[tuple[str, str]]:
        """What QGIS 4 asks for in place of the extensions alone."""
        known = QgsRasterFileWriter.supportedFormatExtensions()
        return [(formats.raster_driver(e), e) for e in known if e in formats.RASTERS]

    def supportedOutputVectorLayerExtensions(self) -> list[str]:
        return list(filter(formats.opens_whole, super().supportedOutputVectorLayerExtensions()))

    def supportedOutputTableExtensions(self) -> list[str]:
        return [e for e in self.supportedOutputVectorLayerExtensions() if e in formats.TABLES]

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())
        # A model looks its steps up in the registry, so it can load only once we are in there.
        if QgsApplication.processingRegistry().providerById(self.id()) is not None:
            for path in sorted((ROOT / "examples").glob("*.model3")):
                model = QgsProcessingModelAlgorithm()
                if model.fromFile(str(path)):
                    self.addAlgorithm(model)
