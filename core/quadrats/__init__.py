"""Contiguous units: transects and grids of quadrats (Dale and Fortin 2014, chapter 5)."""

from ..public import publish
from .counts import Dispersion, Quadrats, belt_counts, counts_beside, grid_counts, whole_quadrats
from .curves import ShuffleTest
from .distances.association import Association, sadie_association
from .distances.counts import SadieResult, sadie
from .distances.points import sadie_of_points
from .distances.transport import Flows
from .methods import GridMethod, TransectMethod
from .order import places_in_order
from .ordination import Ordination, OrdinationMethod, multiscale_ordination
from .paired import PairedFrequency, paired_quadrat_frequency
from .spectrum import Basis, TransectSpectrum, transect_spectrum
from .variance import BlockVariance, grid_variance, transect_variance, transect_wavelet

__all__ = [
    "Association",
    "Basis",
    "BlockVariance",
    "Dispersion",
    "Flows",
    "GridMethod",
    "Ordination",
    "OrdinationMethod",
    "PairedFrequency",
    "Quadrats",
    "SadieResult",
    "ShuffleTest",
    "TransectMethod",
    "TransectSpectrum",
    "belt_counts",
    "counts_beside",
    "grid_counts",
    "grid_variance",
    "multiscale_ordination",
    "paired_quadrat_frequency",
    "places_in_order",
    "sadie",
    "sadie_association",
    "sadie_of_points",
    "transect_spectrum",
    "transect_variance",
    "transect_wavelet",
    "whole_quadrats",
]
publish(globals())
