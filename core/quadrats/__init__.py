"""Contiguous units: transects and grids of quadrats (Dale and Fortin 2014, chapter 5)."""

from .counts import Dispersion, Quadrats, belt_counts, grid_counts, whole_quadrats
from .curves import ShuffleTest
from .methods import GridMethod, TransectMethod
from .order import places_in_order
from .ordination import Ordination, multiscale_ordination
from .paired import PairedFrequency, paired_quadrat_frequency
from .sadie import SadieResult, sadie
from .spectrum import Basis, TransectSpectrum, transect_spectrum
from .transport import Flows
from .variance import BlockVariance, grid_variance, transect_variance, transect_wavelet

__all__ = [
    "Basis",
    "BlockVariance",
    "Dispersion",
    "Flows",
    "GridMethod",
    "Ordination",
    "PairedFrequency",
    "Quadrats",
    "SadieResult",
    "ShuffleTest",
    "TransectMethod",
    "TransectSpectrum",
    "belt_counts",
    "grid_counts",
    "grid_variance",
    "multiscale_ordination",
    "paired_quadrat_frequency",
    "places_in_order",
    "sadie",
    "transect_spectrum",
    "transect_variance",
    "transect_wavelet",
    "whole_quadrats",
]
