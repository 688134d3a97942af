"""Rosenberg's (2004) angular wavelet analysis of a point pattern."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...area import Pattern, StudyArea
from ...area.given import Area, Points
from ...arrays import ratio
from ...axes import angle_between
from ...errors import counted, require
from ...inference import MonteCarlo
from ...inference.profiles import Profile, judge
from ...nulls import NullSummary
from ...progress import Progress, named_stages, silent
from ...results import RoseResult
from ...study import Study
from ...wavelets import Wavelet
from .foci import Foci, find_foci
from .interval import direction_interval
from .local import LocalResult, Readings, local_result, read_foci
from .replicates import NullRun, comparable_after_shift, run_null
from .scan import Scan, Totals, relative_variance, variance_and_baseline
from .sectors import Sectors
from .transform import AngularTransform

_EFFECT_WINDOW = 5.0  # degrees to each side


@dataclass(frozen=True, eq=False, repr=False)
class AngularResult(RoseResult):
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
    test: MonteCarlo = MonteCarlo()

    @property
    def scales(self) -> np.ndarray:
        """In degrees."""
        return self.transform.scales

    @property
    def tested_profile(self) -> Profile:
        """`profile` in the units of the points as tested, without the spikes of any rounding."""
        profile, value = self.profile, variance_and_baseline(self.as_tested, self.transform)[0]
        change = ratio(value, profile.value)
        null_mean, envelope = profile.null_mean * change, profile.envelope * change
        return replace(profile, value=value, null_mean=null_mean, envelope=envelope)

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
    study: Study,
    *,
    core_area: float = 25.0,
    focus_area: Area | None = None,
    focus_points: Points | None = None,
    min_distance: float = 0.0,
    max_distance: float | None = None,
    distance_classes: int = 1,
    wavelet: Wavelet = Wavelet.FRENCH_TOP_HAT,
    sector_width: float = 1.0,
    max_scale: float = 45.0,
    local: bool = False,
    interval: bool = True,
    progress: Progress = silent,
) -> AngularResult:
    """Find the directions in which the points line up, and test them.

    The foci are the points, or the `focus_points` of a second species, that lie in `focus_area`,
    or else in the inward buffer that keeps `core_area` percent of the study area. `local` adds an
    analysis of each focus. The `interval` comes from resampling, and needs 19 replicates.
    Neighbours are counted in so many `distance_classes`, and in sectors of `sector_width` degrees.
    Scales are in degrees too.

    >>> from shapely.geometry import box
    >>> from pointrose.core.patterns import swaths
    >>> plot, rng = box(0, 0, 100, 100), np.random.default_rng(1)
    >>> trees = swaths(plot, 400, rng, lines=8, direction=30, spread=0.5, evenly=True)
    >>> profile = Study(trees, plot).angular_wavelet().profile
    >>> profile.direction, profile.significant
    (30.0, True)
    """
    study = study.as_given()
    pattern, test = study.pattern, study.test
    if max_distance is None:
        max_distance = np.inf if distance_classes == 1 else min_distance + pattern.area.size / 2
    sectors = Sectors(sector_width, min_distance, max_distance, distance_classes)
    transform = AngularTransform(wavelet, sectors.count, max_scale)
    foci = find_foci(study, focus_points, core_area, focus_area)
    step = _share_progress(progress, foci, test, local=local, interval=interval)

    scan = Scan(pattern.area, sectors, step["rays"])
    totals, readings = _observe(scan, foci, transform, step, local=local)
    as_given = scan.totals(pattern.points, foci.given, step["as_given"]) if foci.changed else totals
    sparse_classes = _check_neighbours(totals, sectors)

    null = run_null(study, scan, transform, foci, step, local=local)
    profile = _test(as_given, totals, null, transform, study)
    limits = np.nan, np.nan
    if interval and test.replicates >= 19:
        limits = direction_interval(
            profile, totals, scan, transform.locator, foci, test, step["interval"]
        )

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
        null=null.summary,
        null_lines=null.lines,
        local=local_result(readings, null.readings, foci.source) if readings else None,
        notes=(*study.notes, *foci.notes, *sparse_classes, *null.notes),
        test=study.settings,
    )


def _share_progress(
    progress: Progress, foci: Foci, test: MonteCarlo, *, local: bool, interval: bool
) -> dict[str, Progress]:
    """The costs are in analyses of one pattern."""
    return named_stages(
        progress,
        rays=1,
        counts=1,
        sums=1,
        each_focus=10 if local else 0,
        as_given=1 if foci.changed else 0,
        fit=1,
        replicates=test.replicates,
        interval=test.replicates / 4 if interval else 0,
    )


def _observe(
    scan: Scan, foci: Foci, transform: AngularTransform, step: dict[str, Progress], *, local: bool
) -> tuple[Totals, Readings | None]:
    """Count round the foci. A large pattern's counts take much memory, and end with this call."""
    view = scan.view(foci.counted, foci.tested, step["counts"])
    totals = view.totals(step["sums"])
    if not local:
        return totals, None
    return totals, read_foci(view, transform, transform.locator, step["each_focus"])


def _test(
    as_given: Totals, totals: Totals, null: NullRun, transform: AngularTransform, study: Study
) -> Profile:
    """Compare P, over what the area's shape alone would give, with the replicates'."""
    curve = relative_variance(totals, transform)
    null_curves = np.array([replicate.curve for replicate in null.replicates])
    if null.shifted:
        curve, null_curves = comparable_after_shift(curve, totals.pairs, null.replicates)
    return judge(
        variance_and_baseline(as_given, transform)[0],
        curve,
        null_curves,
        study.null_kind,
        study.test.alpha,
        locator=relative_variance(totals, transform.locator),
        reach=2 if transform.locator is transform else 15,
    )


def _check_neighbours(totals: Totals, sectors: Sectors) -> list[str]:
    pairs = totals.pairs.round()
    require(
        pairs.any(),
        f"No focus has a neighbour between {sectors.min_distance:g} and {sectors.max_distance:g} "
        "away. Widen the distances, and check their units.",
    )
    return [
        f"Distance class {ring + 1} holds {counted(round(pairs[ring]), 'pair')} of points, too few "
        "to show a direction. Widen the distances or the core area."
        for ring in np.flatnonzero(pairs < 30)
    ]


def _effect_size(totals: Totals, profile: Profile) -> float:
    ring = profile.dominant.distance_class
    near = angle_between(profile.directions, profile.direction) <= _EFFECT_WINDOW
    counts, areas = totals.counts[ring], totals.areas[ring]
    density = ratio(counts, areas)
    return float(ratio(density[near].mean(), density[areas > 0].mean()) - 1)
