"""Does the pattern have a direction, which one, and where?"""

from ..describe.features import Form, Kind
from ..describe.findings import Finding, Statistic
from ..describe.outline import Outline, outline_of
from ..inference.profiles import Peak, Profile
from .angular.analysis import AngularResult, angular_wavelet
from .comparison import Comparison, Difference, compare_directions
from .gridded import Gridded
from .rose import polar_picture, radius_for, ring_radii, rose, small_roses
from .scalogram.analysis import ScalogramResult, directional_scalogram
from .search.analysis import SearchResult, find_direction
from .spectrum.analysis import SpectrumResult, spectral_analysis
from .spectrum.consistency import Consistency, sub_rectangles
from .spectrum.periodogram import Trend, critical_percent
from .windows.analysis import MapResult, direction_map

__all__ = [
    "AngularResult",
    "Comparison",
    "Consistency",
    "Difference",
    "Finding",
    "Form",
    "Gridded",
    "Kind",
    "MapResult",
    "Outline",
    "Peak",
    "Profile",
    "ScalogramResult",
    "SearchResult",
    "SpectrumResult",
    "Statistic",
    "Trend",
    "angular_wavelet",
    "compare_directions",
    "critical_percent",
    "direction_map",
    "directional_scalogram",
    "find_direction",
    "outline_of",
    "polar_picture",
    "radius_for",
    "ring_radii",
    "rose",
    "small_roses",
    "spectral_analysis",
    "sub_rectangles",
]
