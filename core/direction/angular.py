"""Rosenberg's (2004) angular wavelet analysis of a point pattern."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..area.pattern import Pattern, pattern_in
from ..area.study_area import StudyArea
from ..arrays import axial_difference, ratio
from ..errors import require
from ..inference.monte_carlo import MonteCarlo, Stream
from ..nulls.choice import NullModel, NullSummary
from ..nulls.rounding import Precision
from ..progress import Progress, silent, stages
from ..wavelets import Wavelet
from .angular_replicates import (
    HalfSample,
    NullReplicate,
    Replicate,
    comparable_after_shift,
    null_patterns,
)
from .foci import find_foci
from .local import LocalResult, local_result, read_foci
from .scan import Scan, Totals, variance_and_baseline
from .sectors import Sectors
from .transform import AngularTransform
from .verdict import Profile, judge

_NULL_FOCI = 12_000  # replicate foci that local p-values are ranked among
_RESAMPLED = 200_000  # points in all half-samples: a large pattern's narrow interval needs fewer
_EFFECT_WINDOW = 5.0  # degrees to each side


@dataclass(frozen=True, eq=False)
class AngularResult:
    """What `angular_wavelet` found. Arrays have the distance class as their first axis.

    Attributes
    ----------
    profile
        P by direction (equation 4) for the coordinates as given, and the test.
    interval
        Limits on the dominant direction at level 1 - alpha. They may pass 0 or 180.
    effect_size
        The density of neighbours within 5 degrees of the dominant direction, over that in all
        directions, minus 1.
    null_lines
        The largest and the mean P of all replicates: the two lines in the paper's figures.
    focus_rows
        Each focus's row in the input, or in `focus_points` if those were given.
    """

    pattern: Pattern
    focus_region: StudyArea
    foci: np.ndarray
    focus_rows: np.ndarray
    sectors: Sectors
    profile: Profile
    transform: AngularTransform
    as_given: Totals
    as_tested: Totals  # with any rounding undone
    interval: tuple[float, float]
    effect_size: float
    null: NullSummary | None
    null_lines: np.ndarray | None
    local: LocalResult | None
    notes: tuple[str, ...]

    @property
    def scales(self) -> np.ndarray:
        """In degrees."""
        return self.transform.scales

    @property
    def coefficients(self) -> np.ndarray:
        """The mean over foci of W, by scale and direction (equation 2)."""
        return self.transform.coefficients(self.as_given.values)

    @cached_property
    def power(self) -> np.ndarray:
        """The mean over foci of W^2, by scale and direction."""
        return self.transform.scalogram(self.as_given.products)

    @cached_property
    def relative_power(self) -> np.ndarray:
        """W^2 as tested, over what random neighbours would give."""
        tested, transform = self.as_tested, self.transform
        power = self.power if tested is self.as_given else transform.scalogram(tested.products)
        return ratio(power, transform.noise_by_scale(tested.random_variances))

    @property
    def scale_variance(self) -> np.ndarray:
        """V by scale (equation 3)."""
        return self.power.mean(axis=2)


def angular_wavelet(
    points: np.ndarray,
    area: StudyArea | None = None,
    *,
    core_area: float = 25.0,
    focus_area: StudyArea | None = None,
    focus_points: np.ndarray | None = None,
    min_distance: float = 0.0,
    max_distance: float | None = None,
    distance_classes: int = 1,
    wavelet: Wavelet = Wavelet.FRENCH_TOP_HAT,
    sector_width: float = 1.0,
    max_scale: float = 45.0,
    null_model: NullModel = NullModel.ISOTROPIC,
    precision: Precision = None,
    test: MonteCarlo = MonteCarlo(),
    local: bool = False,
    interval: bool = True,
    progress: Progress = silent,
) -> AngularResult:
    """Find the directions in which `points` line up, and test them.

    The foci are the points, or the `focus_points` of a second species, that lie in `focus_area`,
    or else in the inward buffer that keeps `core_area` percent of the study area. `local` adds an
    analysis of each focus. The `interval` comes from resampling, and needs 19 replicates.

    >>> from shapely.geometry import box
    >>> from pointrose.core.area import study_area
    >>> from pointrose.core.patterns import swaths
    >>> plot, rng = study_area(box(0, 0, 100, 100)), np.random.default_rng(1)
    >>> trees = swaths(plot, 400, rng, lines=8, direction=30, spread=0.5, evenly=True)
    >>> profile = angular_wavelet(trees, plot).profile
    >>> profile.direction, profile.significant
    (30.0, True)
    """
    pattern, wavelet = pattern_in(points, area), Wavelet(wavelet)
    area, rng = pattern.area, test.generator(Stream.PREPARATION)
    if max_distance is None:
        max_distance = np.inf if distance_classes == 1 else min_distance + area.size / 2
    sectors = Sectors(sector_width, min_distance, max_distance, distance_classes)
    transform = locator = AngularTransform(wavelet, sectors.count, max_scale)
    if not wavelet.symmetric:  # it peaks on a direction's two flanks, so the top hat places it
        locator = AngularTransform(Wavelet.FRENCH_TOP_HAT, sectors.count, max_scale)
    foci = find_foci(pattern, focus_points, core_area, focus_area, precision, rng)

    costs = 1, 1, 1, foci.changed, 10 * local, 1, test.replicates, test.replicates * interval / 4
    tabulating, counting, summing, repeating, reading, fitting, simulating, resampling = stages(
        progress, costs
    )
    scan = Scan(area.crossings(sectors.count, tabulating), sectors)
    view = scan.view(foci.counted, foci.tested, counting)
    totals = view.totals(summing)
    as_given = scan.totals(pattern.points, foci.given, repeating) if foci.changed else totals
    notes = [*area.notes, *pattern.notes, *foci.notes, *test.notes]
    notes += _check_neighbours(totals, len(foci.tested), sectors)
    readings = read_foci(view, transform, locator, reading) if local else None
    del view  # a large pattern's counts take much memory

    curve, null, replicates = ratio(*variance_and_baseline(totals, transform)), None, []
    footprint = 4 * sectors.count * len(foci.tested) + 200 * len(foci.counted)
    if test.replicates:
        patterns, null, warnings = null_patterns(foci, area, null_model, rng, fitting)
        task = NullReplicate(scan, transform, patterns, local * -(-_NULL_FOCI // test.replicates))
        replicates = test.run(task, simulating, footprint=footprint)
        notes += warnings
    null_curves = np.array([replicate.curve for replicate in replicates])
    if null and null.example_foci is not None:
        curve, null_curves = comparable_after_shift(
            curve, totals.pairs(len(foci.tested)), replicates
        )
    profile = judge(
        variance_and_baseline(as_given, transform)[0],
        curve,
        null_curves,
        null_model,
        test.alpha,
        locator=ratio(*variance_and_baseline(totals, locator)),
        reach=2 if wavelet.symmetric else 15,
    )

    limits = np.nan, np.nan
    if interval and test.replicates >= 19:
        halves = replace(test, replicates=min(max(_RESAMPLED // len(foci.counted), 19), 99))
        half = HalfSample.of(scan, locator, foci.counted, foci.tested)
        limits = _interval(
            profile, np.array(halves.run(half, resampling, Stream.RESAMPLING, footprint // 2))
        )
    null_readings = [replicate.readings for replicate in replicates if replicate.readings]
    return AngularResult(
        pattern=pattern,
        focus_region=foci.region,
        foci=foci.given,
        focus_rows=foci.rows,
        sectors=sectors,
        profile=profile,
        transform=transform,
        as_given=as_given,
        as_tested=totals,
        interval=limits,
        effect_size=_effect_size(totals, profile),
        null=null,
        null_lines=_null_lines(replicates) if replicates else None,
        local=local_result(readings, null_readings, foci.source) if readings else None,
        notes=tuple(notes),
    )


def _null_lines(replicates: list[Replicate]) -> np.ndarray:
    variance = np.array([replicate.variance for replicate in replicates])
    return np.column_stack([variance.max(axis=(0, 2)), variance.mean(axis=(0, 2))])


def _check_neighbours(totals: Totals, foci: int, sectors: Sectors) -> list[str]:
    pairs = totals.pairs(foci).round()
    require(
        pairs.any(),
        f"No focus has a neighbour between {sectors.min_distance:g} and {sectors.max_distance:g} "
        "away. Widen the distances, and check their units.",
    )
    return [
        f"Distance class {ring + 1} holds {pairs[ring]:.0f} pairs of points, too few to show "
        "a direction. Widen the distances or the core area."
        for ring in np.flatnonzero(pairs < 30)
    ]


def _interval(profile: Profile, halves: np.ndarray) -> tuple[float, float]:
    """Limits from where the half-samples peak, leaving aside other significant directions."""
    best = profile.dominant
    offsets = np.abs(axial_difference(profile.directions, best.direction))
    nearest = np.ones(len(offsets), bool)
    for other in profile.peaks[1:]:
        if other.distance_class == best.distance_class:
            nearest &= offsets <= np.abs(axial_difference(profile.directions, other.direction))
    strays = offsets[nearest][halves[:, best.distance_class, nearest].argmax(axis=1)]
    half_width = min(
        np.quantile(strays, 1 - profile.alpha).round(1) + profile.directions[1] / 2, 90
    )
    return float(best.direction - half_width), float(best.direction + half_width)


def _effect_size(totals: Totals, profile: Profile) -> float:
    ring = profile.dominant.distance_class
    near = np.abs(axial_difference(profile.directions, profile.direction)) <= _EFFECT_WINDOW
    counts, areas = totals.counts[ring], totals.areas[ring]
    density = ratio(counts, areas)
    return float(ratio(density[near].mean(), density[areas > 0].mean()) - 1)
