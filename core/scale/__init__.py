"""At what scales is the pattern clustered or regular, and what would produce that?"""

from .dispersal import Estimate, Fit, GroupFit, Model, fit_dispersal
from .variance import Curve, VarianceResult, scalewise_variance

__all__ = [
    "Curve",
    "Estimate",
    "Fit",
    "GroupFit",
    "Model",
    "VarianceResult",
    "fit_dispersal",
    "scalewise_variance",
]
