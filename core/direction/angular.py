"""Rosenberg's (2004) angular wavelet analysis of a point pattern."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..area.pattern import Pattern, pattern_in
from ..area.study_area import StudyArea, study_area
from ..arrays import axial_difference, ratio
from ..errors import require
from ..inference.monte_carlo import MonteCarlo, Stream
from ..nulls.choice import NullModel, NullSummary, point_null
from ..nulls.rounding import Precision, unround
from ..nulls.shift import RandomShift
from ..progress import Progress, silent, stage
from ..wavelets import Wavelet
from .angular_replicates import HalfSample, NullReplicate, comparable_after_shift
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
    >>> from pointrose.core.patterns import swaths
    >>> plot, rng = study_area(box(0, 0, 100, 100)), np.random.default_rng(1)
    >>> trees = swaths(plot, 400, rng, lines=8, direction=30, spread=0.5, evenly=True)
    >>> profile = angular_wavelet(trees, plot).profile
    >>> profile.direction, profile.significant
    (30.0, True)
    """
    pattern = pattern_in(points, area)
    area = pattern.area
    if max_distance is None:
        max_distance = np.inf if distance_classes == 1 else min_distance + area.size / 2
    sectors = Sectors(sector_width, min_distance, max_distance, distance_classes)
    transform = AngularTransform(Wavelet(wavelet), sectors.count, max_scale)
    # Haar and sine peak on the two flanks of a direction, so the top hat says where it lies.
    symmetric = Wavelet(wavelet).symmetric
    locator = (
        transform
        if symmetric
        else AngularTransform(Wavelet.FRENCH_TOP_HAT, sectors.count, max_scale)
    )
    one_species = focus_points is None
    centres = pattern if focus_points is None else pattern_in(focus_points, area, "focus points", 1)
    region, is_focus = _choose_foci(centres, core_area, focus_area)
    notes = [*area.notes, *pattern.notes, *(() if one_species else centres.notes), *test.notes]

    notes += _check_margin(region, area, focus_area is not None)

    rng = test.generator(Stream.PREPARATION)
    counted = unround(pattern, precision, rng)
    seen_from = counted if one_species else unround(centres, precision, rng, "focus points")
    notes += [*counted.notes, *(() if one_species else seen_from.notes)]
    rows, focus_source = np.unique(seen_from.source[is_focus], return_inverse=True)
    foci = seen_from.points[rows]

    # Shares of the time: a pass over the data, the foci one by one, replicates, half-samples.
    costs = np.cumsum([2, 10 * local, test.replicates, test.replicates * interval / 4])
    ends = 0.03 + 0.97 * costs / costs[-1]
    scan = Scan(area.crossings(sectors.count, stage(progress, 0, 0.03)), sectors)
    view = scan.view(counted.points, foci, stage(progress, 0.03, (0.03 + ends[0]) / 2))
    totals = as_given = view.totals(stage(progress, (0.03 + ends[0]) / 2, ends[0]))
    if counted.changed or seen_from.changed:
        waiting = stage(progress, ends[0], ends[0])
        as_given = scan.totals(pattern.points, centres.points[is_focus], waiting)
    notes += _check_neighbours(totals, len(foci), sectors)
    readings = read_foci(view, transform, locator, stage(progress, *ends[:2])) if local else None
    del view  # a large pattern's counts take much memory

    null, replicates = None, []
    footprint = 4 * sectors.count * len(foci) + 200 * len(counted.points)
    if test.replicates:
        task = NullReplicate(
            scan, transform, region, counted.points, None, local * -(-_NULL_FOCI // test.replicates)
        )
        if one_species or null_model == NullModel.RANDOM:
            waiting = stage(progress, ends[1], ends[1])
            model, warnings = point_null(counted.points, area, null_model, rng, waiting)
            task = replace(task, points=model, foci=None if one_species else foci)
            null = NullSummary(null_model, model.describe(), model.simulate(rng))
            notes += warnings
        else:
            shift = RandomShift.of(seen_from.points, area)
            task, example = replace(task, foci=shift), shift.simulate(rng)
            words = "both species as they are, with the foci shifted at random"
            null = NullSummary(null_model, words, counted.points, example[region.contains(example)])
        replicates = test.run(task, stage(progress, ends[1], ends[2]), footprint=footprint)
    null_variance, null_curves, null_pairs = (
        np.array([r[i] for r in replicates]) for i in range(3)
    )
    curve = ratio(*variance_and_baseline(totals, transform))
    if null and null.example_foci is not None:
        pairs = ratio(null_pairs, totals.counts.sum(axis=1) * len(foci))
        curve, null_curves = comparable_after_shift(curve, null_curves, pairs)

    profile = judge(
        variance_and_baseline(as_given, transform)[0],
        curve,
        null_curves,
        null_model,
        test.alpha,
        locator=ratio(*variance_and_baseline(totals, locator)),
        reach=2 if symmetric else 15,
    )
    limits = np.nan, np.nan
    if interval and test.replicates >= 19:
        halves = replace(test, replicates=min(max(_RESAMPLED // len(counted.points), 19), 99)).run(
            HalfSample.of(scan, locator, counted.points, foci),
            stage(progress, ends[2], 1),
            Stream.RESAMPLING,
            footprint // 2,
        )
        limits = _interval(profile, np.array(halves))
    return AngularResult(
        pattern=pattern,
        focus_region=region,
        foci=centres.points[is_focus],
        focus_rows=centres.rows[is_focus],
        sectors=sectors,
        profile=profile,
        transform=transform,
        as_given=as_given,
        as_tested=totals,
        interval=limits,
        effect_size=_effect_size(totals, profile),
        null=null,
        null_lines=(
            np.column_stack([null_variance.max(axis=(0, 2)), null_variance.mean(axis=(0, 2))])
            if replicates
            else None
        ),
        local=local_result(readings, [r[3] for r in replicates if r[3]], focus_source)
        if readings
        else None,
        notes=tuple(notes),
    )


def _choose_foci(
    centres: Pattern, core_area: float, focus_area: StudyArea | None
) -> tuple[StudyArea, np.ndarray]:
    if focus_area is None:
        region = centres.area.core(core_area)
        remedy = f"the inner {core_area:g}% of the study area. Enlarge the core area"
    else:
        shared = focus_area.geometry.intersection(centres.area.geometry)
        require(shared.area, "There are no foci: the focus area lies outside the study area.")
        region, remedy = study_area(shared), "the focus area. Enlarge it"
    is_focus = region.covers(centres.points)
    require(is_focus.any(), f"There are no foci: no point lies in {remedy}, or draw another.")
    return region, is_focus


def _check_margin(region: StudyArea, area: StudyArea, drawn: bool) -> list[str]:
    near = drawn and region.geometry.distance(area.geometry.boundary) < 0.02 * area.size
    if not near and region.area < 0.76 * area.area:
        return []
    return [
        "The foci reach close to the boundary. Those in corners get extreme weights, which can "
        "hide a real direction from the test. Keep a margin, with a core area of 70% or less."
    ]


def _check_neighbours(totals: Totals, foci: int, sectors: Sectors) -> list[str]:
    pairs = np.round(totals.counts.sum(axis=1) * foci)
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
