"""What a layer knows besides where its features are: their bearings, shapes, values and dates."""

from ..public import joined, publish
from . import directions, ellipse
from .circular import Classical
from .directions import FeatureResult
from .ellipse import EllipseResult
from .marked import MarkedStudy
from .sets import DirectionSet
from .shapes import Measure
from .values import analysis
from .values.analysis import ValueResult
from .values.covariance import Likeness
from .values.trend import Trend
from .values.variogram import Variogram

feature_directions = joined(MarkedStudy, directions.feature_directions)
deviational_ellipse = joined(MarkedStudy, ellipse.deviational_ellipse)
value_direction = joined(MarkedStudy, analysis.value_direction)

__all__ = [
    "Classical",
    "DirectionSet",
    "EllipseResult",
    "FeatureResult",
    "Likeness",
    "Measure",
    "Trend",
    "ValueResult",
    "Variogram",
    "deviational_ellipse",
    "feature_directions",
    "value_direction",
]
publish(globals())
