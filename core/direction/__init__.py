"""Does the pattern have a direction, which one, and where?"""

from .angular.analysis import AngularResult, angular_wavelet
from .gridded import Gridded
from .rose import polar_picture, radius_for, ring_radii, rose, small_roses
from .scalogram.analysis import ScalogramResult, directional_scalogram
from .spectrum.analysis import SpectrumResult, spectral_analysis
from .spectrum.periodogram import Trend, critical_percent
from .verdict import Peak, Profile

__all__ = [
    "AngularResult",
    "Gridded",
    "Peak",
    "Profile",
    "ScalogramResult",
    "SpectrumResult",
    "Trend",
    "angular_wavelet",
    "critical_percent",
    "directional_scalogram",
    "polar_picture",
    "radius_for",
    "ring_radii",
    "rose",
    "small_roses",
    "spectral_analysis",
]
