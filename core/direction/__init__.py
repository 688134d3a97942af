"""Does the pattern have a direction, which one, and where?"""

from .angular import AngularResult, angular_wavelet
from .rose import polar_picture, radius_for, ring_radii, rose, small_roses
from .verdict import Peak, Profile

__all__ = [
    "AngularResult",
    "Peak",
    "Profile",
    "angular_wavelet",
    "polar_picture",
    "radius_for",
    "ring_radii",
    "rose",
    "small_roses",
]
