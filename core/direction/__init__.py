"""Does the pattern have a direction, which one, and where?"""

from ..describe.findings import Finding, Form, Kind, Statistic
from ..describe.outline import Outline, outline_of
from ..drawing.view import radius_for
from ..inference.profiles import Peak, Profile
from ..public import joined, publish
from ..study import Study
from . import angular, scalogram, search, spectrum, windows
from .angular.analysis import AngularResult
from .comparison import Comparison, Difference, compare_directions
from .gridded import Gridded, study_of
from .rose import polar_picture, ring_radii, rose, small_roses
from .scalogram.analysis import ScalogramResult
from .search.analysis import SearchResult
from .spectrum.analysis import SpectrumResult
from .spectrum.consistency import Consistency, sub_rectangles
from .spectrum.periodogram import Trend, critical_percent
from .windows.analysis import MapResult

angular_wavelet = joined(Study, angular.analysis.angular_wavelet)
direction_map = joined(Study, windows.analysis.direction_map)
directional_scalogram = joined(study_of, scalogram.analysis.directional_scalogram)
find_direction = joined(Study, search.analysis.find_direction)
spectral_analysis = joined(study_of, spectrum.analysis.spectral_analysis)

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
publish(globals())
