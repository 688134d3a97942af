"""Sizes beyond which a run is refused at once, rather than left to exhaust memory or time."""

from .errors import require

MIN_POINTS = 5
MAX_POINTS = 10_000_000
MAX_ALIGNMENT_POINTS = 50_000
MAX_PAIRS = 2_000_000_000
MAX_VERTICES = 1_000_000
MAX_REPLICATES = 99_999
MAX_DISTANCE_CLASSES = 20
MAX_SCALES = 200
MAX_GROUPS = 5000
MAX_WINDOWS = 50_000
MAX_SPECIES = 1000
MAX_QUADRATS = 2_000_000
MAX_BELT_QUADRATS = 50_000
MAX_SADIE_UNITS = 2500
MAX_SADIE_UNITS_WITH_POT = 10_000
MAX_SADIE_POINTS = 4000
MAX_PAIRED_SPECIES = 25
MAX_INDIVIDUALS = 2_000_000
MAX_CELLS = 2**24
MAX_RASTER_CELLS = 2**26
MAX_SCALOGRAM_CELLS = 2**21  # its spectrum has sixteen times as many


def check_count(count: int, limit: int, things: str, remedy: str) -> None:
    """Refuse more than `limit` of `things`."""
    require(count <= limit, f"There are {count:,} {things}; the limit is {limit:,}. {remedy}")
