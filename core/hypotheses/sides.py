"""Which side? Whether points lie to one side of their sources."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.special import ndtri

from .. import limits
from ..area import Pattern, StudyArea
from ..area.given import Points
from ..area.study_area import convex_hull
from ..arrays import Finder, as_complex, as_pairs, ratio
from ..errors import Remark, counted, plainly, require
from ..inference import MonteCarlo
from ..inference.envelope import critical_value
from ..inference.monte_carlo import p_value
from ..inference.profiles import Peak, Profile
from ..nulls import Null, NullModel, NullSummary
from ..progress import Progress, announce, named_stages, silent
from ..results import RoseResult
from ..study import Study
from .shadows import Scene, fit_shadow, fit_without_side, shift_covariance
from .turning import NEAREST, Dipoles, Turner

_PARENTS = 32  # sources that may have made a point, in the fit
_MOST_TESTED, _MOST_FITTED = 20_000, 2000
_REACH = 1.5  # by default, times the sources' spacing or the points' distance from them
_FARTHEST = 5  # and at most so many times the way across the study area
_SWAPPED = 4  # times as many sources as points
_SECTORS, _CLASSES = 16, 3
_PILOTS = 12  # replicates that give the rose its level, whatever number the test has


@dataclass(frozen=True, eq=False, repr=False)
class SideResult(RoseResult):
    """What `which_side` found. Directions are anticlockwise from east, from 0 to 360.

    Attributes
    ----------
    shift, covariance
        The mean displacement from a source, as x and y, and its covariance.
    attached
        The share of the points that cluster round the sources. If it is 0, `shift` is only how
        far the points near a source lie from where they would with no side.
    tight
        Whether their clouds are narrow enough, beside the sources' spacing, to be told from patches
        that have nothing to do with the sources.
    slope
        How many times denser one side of the area is than the other, or 1, and the direction in
        which density rises. It was allowed for.
    profile
        The rose, by class of distance from the nearest source, and the p-value.
    limits
        Of those classes.
    scales, scores, limit
        By distance from the sources, the evidence for a side, and the level that is significant.
    offsets
        Of the points within the last limit, from their nearest source.
    reach
        The greatest displacement that was sought.
    """

    pattern: Pattern
    sources: np.ndarray
    shift: np.ndarray
    covariance: np.ndarray
    attached: float
    tight: bool
    slope: tuple[float, float]
    profile: Profile
    limits: np.ndarray
    scales: np.ndarray
    scores: np.ndarray
    limit: float
    offsets: np.ndarray
    reach: float
    null: NullSummary | None
    replicates: int
    notes: tuple[str, ...]
    test: MonteCarlo = MonteCarlo()

    @property
    def distance(self) -> float:
        return float(np.hypot(*self.shift))

    @property
    def direction(self) -> float:
        return self.profile.direction

    @property
    def half_width(self) -> float:
        """Of the direction's interval, in degrees; 180 if it could be any."""
        across = self._margin(self.direction + 90)
        if across < self.distance:
            return float(np.degrees(np.arcsin(across / self.distance)))
        return 180.0

    @property
    def distance_interval(self) -> tuple[float, float]:
        along = self._margin(self.direction)
        return max(self.distance - along, 0), self.distance + along

    def region(self) -> np.ndarray:
        """The closed outline of the confidence ellipse of `shift`."""
        circle = as_pairs(np.exp(2j * np.pi * np.arange(61) / 60))
        radius = np.sqrt(-2 * np.log(self.profile.alpha))
        return self.shift + radius * circle @ np.linalg.cholesky(self.covariance).T

    def _margin(self, direction: float) -> float:
        way = as_pairs(np.exp(1j * np.radians(direction)))
        return float(ndtri(1 - self.profile.alpha / 2) * np.sqrt(way @ self.covariance @ way))


def which_side(
    study: Study, *, sources: Points, max_distance: float | None = None, progress: Progress = silent
) -> SideResult:
    """Test whether the points lie to one side of their `sources`, and say how far on average.

    The sources are points too, in any form. Unless the study has another null model than the
    isotropic one, the null turns each point round its source.

    >>> rng = np.random.default_rng(1)
    >>> adults = rng.uniform(0, 100, (30, 2))
    >>> seedlings = np.repeat(adults, 10, axis=0) + rng.normal((0, -2), 2, (300, 2))
    >>> found = Study(seedlings).which_side(sources=adults)
    >>> found.p_value, round(found.direction, -1), round(found.distance)
    (0.01, 270.0, 2)
    """
    sources = as_complex(study.on_plane(sources, "sources"))
    parents, reach, notes = _within_reach(sources, study.pattern, max_distance)
    if not study.pattern.has_area:
        study = study.standing_in(_hull_with(study.pattern, parents, reach))
    # The points may well fill one side. So any slope is fitted together with their clouds.
    study, finder = study.as_given(), Finder(parents)
    places, own_notes = _to_test(as_complex(study.tested.points), finder, reach)
    step = named_stages(progress, fit=30, refit=10, null=study.test.replicates + _PILOTS)

    announce(progress, "Fitting the clouds round the sources")
    offsets = places[:, None] - parents[finder.several(places, _PARENTS)]
    question = _Question(study, Scene(places, offsets, finder, study.area, reach), step)
    p, limit, replicates = question.tested(step["null"])
    shift, covariance, extent = question.displacement()
    limits = float(plainly(min(extent, reach) / _CLASSES, 2)) * np.arange(_CLASSES + 1)
    peak = Peak(float(np.angle(shift, True) % 360), 0, np.nan, p, p <= study.test.alpha)
    return SideResult(
        pattern=study.pattern,
        sources=as_pairs(parents),
        shift=as_pairs(np.array(shift)),
        covariance=covariance,
        attached=question.attached,
        tight=question.tight,
        slope=question.slope(),
        profile=_rose(question.from_nearest, limits, peak, study.test.alpha),
        limits=limits,
        scales=question.dipoles.spreads,
        scores=np.sqrt(question.scores),
        limit=float(np.sqrt(limit)),
        offsets=as_pairs(offsets[np.abs(offsets[:, 0]) <= limits[-1], 0]),
        reach=reach,
        null=question.summary if replicates else None,
        replicates=replicates,
        notes=(*study.notes, *notes, *own_notes),
        test=study.settings,
    )


class _Question:
    """The clouds that fit a scene, the null that has no side, and the data's scores against it."""

    def __init__(self, study: Study, scene: Scene, step: dict[str, Progress]) -> None:
        self.study, places, sources, rng = study, scene.places, scene.sources, study.generator()
        some = slice(_MOST_FITTED)
        self.fitted = replace(scene, places=places[some], offsets=scene.offsets[some])
        self.shadow = shadow = fit_shadow(self.fitted, step["fit"])
        centred = fit_without_side(self.fitted, shadow, step["refit"])
        self.attached = float(shadow.shares(scene.offsets)[0].sum() / len(places))
        # Clouds wider than the sources' spacing may only be imitating a patch of good ground.
        spacing = scene.area.size / np.sqrt(len(sources.places))
        self.tight = bool(len(shadow.levels) and shadow.spread < spacing / 2)

        turner, sided = Turner(scene, centred, rng), Turner(scene, shadow, rng)
        self.null: Null = turner if study.null_model is NullModel.ISOTROPIC else study.null().model
        pilots = [as_complex(self.null.simulate(rng))[:_MOST_TESTED] for _ in range(_PILOTS)]
        self.summary = study.summary_of(self.null, as_pairs(pilots[0]))
        # Each point's offset from its nearest source, in the data and then in each pilot.
        self.from_nearest = [p - sources.places[sources.nearest(p)[1]] for p in (places, *pilots)]

        self.dipoles = Dipoles(scene, centred, pilots)
        alike = [as_complex(sided.simulate(rng)) for _ in pilots] if self.tight else pilots[1:]
        self.clumping = self.dipoles.clumping(places, alike)
        self.scores = self.dipoles.scores(places) / self.clumping

    def tested(self, progress: Progress) -> tuple[float, float, int]:
        """The p-value, the score that is significant, and the replicates made."""

        def p_of(others: list[float]) -> float:
            return float(p_value(self.scores.max(), np.array(others)))

        highest = partial(_highest, self.dipoles)
        others = self.study.simulate(self.null, highest, progress, lacking="side", p_value_of=p_of)
        if not others:
            return np.nan, np.nan, 0
        return p_of(others), critical_value(np.array(others), self.study.test.alpha), len(others)

    def displacement(self) -> tuple[complex, np.ndarray, float]:
        """The mean shift from a source, its covariance, and how far out it shows."""
        shadow, best = self.shadow, self.scores.argmax()
        if self.attached:
            extent = np.average(np.abs(shadow.shifts) + 2.5 * shadow.spreads, weights=shadow.levels)
            return shadow.shift, shift_covariance(self.fitted, shadow) * self.clumping[best], extent
        # With no clouds: the mean offset of the points near a source, less that of the pilots'.
        extent = 2 * self.dipoles.spreads[best]
        own, *others = (each[np.abs(each) <= extent] for each in self.from_nearest)
        pooled, count = np.concatenate(others), max(len(own), 1)
        shift = own.sum() / count - pooled.sum() / max(len(pooled), 1)
        return complex(shift), np.eye(2) * extent**2 / 4 * self.clumping[best] / count, extent

    def slope(self) -> tuple[float, float]:
        across = np.ptp((self.fitted.ground * np.conj(self.shadow.slope)).real)
        return float(np.exp(across)), float(np.angle(self.shadow.slope, True) % 360)


def _highest(dipoles: Dipoles, points: np.ndarray, _: Progress) -> float:
    return dipoles.scores(as_complex(points[:_MOST_TESTED])).max()


def _within_reach(
    places: np.ndarray, pattern: Pattern, reach: float | None
) -> tuple[np.ndarray, float, list[str]]:
    """The distinct sources that are near any ground, which may be outside it, and that reach."""
    limits.check_count(len(places), limits.MAX_POINTS, "sources", "Analyse a part.")
    known, area = np.unique(places[np.isfinite(places)]), pattern.area
    require(len(known), "There are no sources. Check the layer, its filter and its selection.")
    require(reach is None or reach > 0, "The maximum distance must be above 0, or empty.")
    away = Finder(as_complex(pattern.points)).nearest(known)[0]
    inside = area.covers(as_pairs(known))
    across = float(np.hypot(*np.ptp(area.edges[:, :2], axis=0)))
    if reach is None:
        usual = np.quantile(Finder(known).nearest(as_complex(pattern.points))[0], 0.9)
        spacing = area.size / np.sqrt(max(inside.sum(), 1))
        reach = float(min(_REACH * max(spacing, usual), _FARTHEST * across))
    require(
        away.min() <= reach,
        f"No point lies within {plainly(reach)} of a source: the nearest is {plainly(away.min())} "
        "away. Check both layers' coordinate reference systems, or raise the maximum distance.",
    )
    near = inside | (away <= reach)
    reasons = {
        "had no coordinates, or repeated another's": len(places) - len(known),
        "lay too far outside the study area": (~near).sum(),
    }
    notes = [f"Left out: {counted(n, 'source')} that {why}." for why, n in reasons.items() if n]
    if near.sum() > _SWAPPED * len(pattern.points):
        notes.append(
            f"There are {near.sum():,} sources but only {len(pattern.points):,} points. Check that "
            "the two layers are not swapped."
        )
    return known[near], reach, notes


def _hull_with(pattern: Pattern, sources: np.ndarray, reach: float) -> StudyArea:
    """Round a few sources the points' own hull ends where they do, and would explain their side.

    So it is widened to hold a ring round each, as far out as the points lie from theirs.
    """
    if len(sources) > NEAREST:
        return convex_hull(np.vstack([pattern.points, as_pairs(sources)]))
    away = min(Finder(sources).nearest(as_complex(pattern.points))[0].max(), reach)
    rings = sources[:, None] + away * np.exp(2j * np.pi * np.arange(16) / 16)
    widened = convex_hull(np.vstack([pattern.points, as_pairs(rings.ravel())]))
    note = (
        "No study area was given, so the ground is taken to have been searched on all sides of "
        "the sources. A side that was never searched would look empty: give the real boundary."
    )
    return StudyArea(widened.geometry, (note,))


def _to_test(places: np.ndarray, finder: Finder, reach: float) -> tuple[np.ndarray, list[str]]:
    """In random order, less any that are sources themselves."""
    same, notes = finder.nearest(places)[0] < 1e-9 * reach, []
    require(
        (~same).sum() >= limits.MIN_POINTS,
        "Nearly all the points are the sources themselves. Give two different layers, such as "
        "seedlings and adults.",
    )
    if same.any():
        notes.append(f"Left out: {counted(same.sum(), 'point')} at the very place of a source.")
    if (~same).sum() > _MOST_TESTED:
        notes.append(Remark(f"A random sample of {_MOST_TESTED:,} of the points was analysed."))
    return np.random.default_rng(0).permutation(places[~same])[:_MOST_TESTED], notes


def _rose(patterns: list[np.ndarray], limits: np.ndarray, peak: Peak, alpha: float) -> Profile:
    """The first pattern's points by distance and direction from their nearest source, over the
    others' mean. Petals are significant where there are more on the side found.
    """

    def counts(offsets: np.ndarray) -> np.ndarray:
        sector = np.round(np.angle(offsets) / (2 * np.pi) * _SECTORS) % _SECTORS
        return np.histogram2d(np.abs(offsets), sector, (limits, np.arange(_SECTORS + 1)))[0]

    own, *others = map(counts, patterns)
    due = np.mean(others, axis=0)
    due = (2 * due + np.roll(due, 1, axis=1) + np.roll(due, -1, axis=1)) / 4
    relative = ratio(own, np.maximum(due, 1))
    facing = np.cos(2 * np.pi * np.arange(_SECTORS) / _SECTORS - np.radians(peak.direction)) > 0.5
    p_values = np.where(facing & (relative > 1), peak.p_value, np.nan)
    return Profile.of_data(relative, p_values, [peak], alpha, 360)
