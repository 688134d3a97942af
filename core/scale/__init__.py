"""At what scales is the pattern clustered or regular, and what would produce that?"""

from ..public import publish
from .dispersal import Estimate, Fit, GroupFit, Model, fit_dispersal
from .pairs import Covariance, PairCorrelation, pair_correlation, scalewise_covariance
from .variance import Curve, VarianceResult, scalewise_variance

__all__ = [
    "Covariance",
    "Curve",
    "Estimate",
    "Fit",
    "GroupFit",
    "Model",
    "PairCorrelation",
    "VarianceResult",
    "fit_dispersal",
    "pair_correlation",
    "scalewise_covariance",
    "scalewise_variance",
]
publish(globals())
