"""Are the points clustered or spaced, and do two kinds lie together or apart?"""

from ..public import joined, publish
from ..study import Study
from . import analysis
from .curves import Curve, Curves, Span
from .nulls import Against
from .result import Neighbours, Relation, RipleyResult

ripley_k = joined(Study, analysis.ripley_k)

__all__ = [
    "Against",
    "Curve",
    "Curves",
    "Neighbours",
    "Relation",
    "RipleyResult",
    "Span",
    "ripley_k",
]
publish(globals())
