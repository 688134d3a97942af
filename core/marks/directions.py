"""Directions of features: their mean, their sets, and a test that allows for neighbours."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..area import Pattern
from ..area.given import Located
from ..area.norths import Norths
from ..area.planes import on_plane
from ..area.study_area import boxed
from ..arrays import as_complex, as_pairs
from ..axes import axial_difference
from ..errors import InputError, Remark, require
from ..hypotheses.references import Along, Lines, Reference, placed
from ..inference import MonteCarlo
from ..progress import Progress, silent
from ..results import MarkResult
from ..study import Study
from .circular import Classical
from .judge import Judge
from .marked import Sample
from .sets import DirectionSet, bins_of, find_sets, histogram_of
from .shapes import Marks, Measure, Shapes

_STEPS = 90, 45, 30, 22.5, 15, 10, 5  # degrees, to which bearings are often rounded
_CODES = -1, -9, -99  # for a missing bearing, where no other is negative


@dataclass(frozen=True, eq=False)
class Own:
    """Arrays by feature, in the order of the pattern's points."""

    azimuth: np.ndarray  # NaN for a closed line
    direction: np.ndarray  # on the plane, anticlockwise from east
    offset: np.ndarray  # from any reference
    size: np.ndarray  # a line's length or a polygon's length over its width, or else NaN
    set: np.ndarray  # from 1, or 0 for none


@dataclass(frozen=True, eq=False, repr=False)
class FeatureResult(MarkResult):
    """What `feature_directions` found. Angles are in degrees clockwise.

    They are from true north at each feature, or with a `reference` from that.

    Attributes
    ----------
    turn
        180 for axes, and 360 for arrows.
    p_value
        Against no preferred direction, allowing for neighbours that agree. NaN if all the features
        are in one place, or are one line.
    is_patchy
        Whether they agree over much of the ground, so that the p-value may be too low.
    classical, half_width
        The mean and the other classical figures, and half the mean's interval, which allows for
        neighbours. It is half a `turn` if the mean could be any.
    azimuth, azimuth_half_width
        The same from north, whatever the `reference`.
    sets
        Up to three, the largest first. Without a significant result they only describe the rose.
    angles, weights
        Of everything that was counted: features, or segments.
    step
        That to which the bearings were rounded, or 0.
    """

    pattern: Pattern
    shapes: Shapes | None
    measure: Measure | None  # None for given bearings
    reference: Reference | None
    turn: int
    p_value: float
    is_patchy: bool
    classical: Classical
    half_width: float
    azimuth: float
    azimuth_half_width: float
    sets: tuple[DirectionSet, ...]
    angles: np.ndarray
    weights: np.ndarray
    step: float
    is_weighted: bool
    own: Own
    notes: tuple[str, ...]
    test: MonteCarlo

    @property
    def mean(self) -> float:
        """From north, or from any `reference`, when it may be negative."""
        mean = self.classical.mean
        return float(axial_difference(mean, 0, self.turn)) if self.reference else mean


def feature_directions(
    study: Study,
    *,
    bearings: Any = None,
    axial: bool = True,
    weights: Any = None,
    measure: Measure = Measure.SEGMENTS,
    reference: Reference | None = None,
    norths: Norths | None = None,
    progress: Progress = silent,
) -> FeatureResult:
    """Which way do lines or polygons run, or points with `bearings`?

    `bearings` are degrees clockwise from true north. They and any `weights` are a value for each
    feature, or the name of an attribute. If they are not `axial`, they are arrows, and lines point
    the way that they were drawn. `measure` says what is counted. With a `reference`, angles are
    measured from it. `norths` is for a caller that has put the features on a plane itself.

    >>> from pointrose.core.marks import feature_directions
    >>> rng = np.random.default_rng(0)
    >>> found = feature_directions(rng.random((200, 2)), bearings=rng.normal(40, 15, 200))
    >>> found.significant, round(found.azimuth, -1), len(found.sets)
    (True, 40.0, 1)
    """
    sample, plane, alpha = Sample(study, "feature"), study.pattern.plane, study.test.alpha
    shapes = study.shapes and study.shapes.moved(lambda xy: on_plane(Located(xy), plane))
    ground = boxed(shapes.corners()) if shapes else study.pattern.area
    norths = norths or plane.norths(ground.bounds)
    require(
        axial or bearings is not None or not (shapes and shapes.are_polygons),
        "A polygon's long axis has no head or tail. Treat them as axes, or give bearings.",
    )
    if isinstance(reference, Lines) and not axial:
        sample.notes.append("Lines have no head or tail, so the arrows are taken as axes.")
    turn = 180 if axial or isinstance(reference, Lines) else 360
    whole, marks, sizes = _marks(sample, shapes, bearings, measure, norths)
    given = sample.weights(weights)
    marks = marks.only(np.isin(marks.feature, sample.rows))
    azimuths = angles = norths.bearings(marks.steps, marks.places)
    step = 0.0 if bearings is None else _step_of(azimuths, turn, sample)
    if reference:
        reference = placed(reference, plane)
        angles = azimuths - _bearings_of(reference, marks.places, norths)
        known = np.isfinite(angles)
        sample.keep(_among(marks.feature[known], whole), "where the reference has no direction")
        marks, azimuths, angles = marks.only(known), azimuths[known], angles[known]
    marks, angles = replace(marks, weights=marks.weights * given[marks.feature]), angles % turn
    progress(0.4)

    is_of_lines = shapes is not None and not shapes.are_polygons and bearings is None
    unit = shapes.strokes()[marks.feature] if shapes and is_of_lines else marks.feature
    step = step * isinstance(reference, (Along, type(None)))
    judge = Judge(marks, unit, step / turn, alpha)
    progress(0.7)
    members = find_sets(histogram_of(angles / turn, marks.weights, step / turn), judge.count)
    whole = whole.only(sample.rows)
    own = np.where(whole.steps != 0, norths.bearings(whole.steps, whole.places) % turn, np.nan)
    offsets = own - (_bearings_of(reference, whole.places, norths) if reference else 0)
    chances = members[:, bins_of(np.nan_to_num(offsets) / turn)] * np.isfinite(offsets)
    pattern, shapes = sample.pattern, shapes and shapes.take(np.sort(sample.rows))
    if shapes and not pattern.has_area:
        pattern = replace(pattern, area=boxed(shapes.corners()))
    return FeatureResult(
        pattern=pattern,
        shapes=shapes,
        measure=measure if bearings is None else None,
        reference=reference,
        turn=turn,
        p_value=judge.p_value(angles / turn),
        is_patchy=judge.is_patchy(angles / turn),
        classical=Classical.of(angles, marks.weights, turn, alpha),
        half_width=turn * judge.half_width(angles / turn),
        azimuth=Classical.of(azimuths, marks.weights, turn, alpha).mean,
        azimuth_half_width=turn * judge.half_width(azimuths / turn),
        sets=tuple(judge.set_of(each, angles / turn, turn) for each in members),
        angles=angles,
        weights=marks.weights,
        step=step,
        is_weighted=weights is not None,
        own=Own(
            own,
            np.where(np.isnan(own), np.nan, np.angle(whole.steps, True) % turn),
            axial_difference(offsets, 0, turn),
            sizes[sample.rows],
            (chances.argmax(axis=0) + 1) * (chances.max(axis=0) > 1 / 2),
        ),
        notes=(*sample.notes, *_cautions(marks, is_of_lines and not measure)),
        test=replace(study.settings, replicates=0),
    )


def _marks(
    sample: Sample, shapes: Shapes | None, bearings: Any, measure: Measure, norths: Norths
) -> tuple[Marks, Marks, np.ndarray]:
    """Each input feature's own direction, those that are counted, and each feature's size."""
    if bearings is not None:
        given, pattern = sample.numbers(bearings, "bearing"), sample.study.pattern
        largest = given[sample.rows][np.abs(given[sample.rows]).argmax()]
        require(
            abs(largest) <= 360,
            f"A bearing cannot be over 360°, but one is {largest:g}. If that is a code for a "
            "missing value, leave it empty. Otherwise check that the field holds degrees.",
        )
        negative = np.unique(given[sample.rows][given[sample.rows] < 0]).tolist()
        if len(negative) == 1 and negative[0] in _CODES and given[sample.rows].max() > 90:
            sample.keep(given >= 0, f"with the bearing {negative[0]:g}, which is taken as missing")
        places = np.zeros(len(given), complex)
        places[pattern.rows] = as_complex(pattern.points)
        steps = norths.steps(np.where(np.isfinite(given), given, 0), places)
        whole = Marks(steps, places, np.ones(len(given)), np.arange(len(given)))
        return whole, whole, np.full(len(given), np.nan)
    if shapes is None:
        raise InputError("Points have no direction of their own. Give their bearings.")
    if shapes.are_polygons:
        whole, sizes = shapes.long_axes()
    else:
        whole = shapes.chords()
        sizes = whole.weights
    marks = shapes.segments() if measure is Measure.SEGMENTS and not shapes.are_polygons else whole
    marks = marks.only(np.abs(marks.steps) > 0)
    lacking = "with no long axis" if shapes.are_polygons else "that end where they begin"
    sample.keep(_among(marks.feature, whole), lacking)
    once = replace(marks, weights=np.ones(len(marks.steps)))
    return whole, once if measure is Measure.ONCE else marks, sizes


def _among(features: np.ndarray, whole: Marks) -> np.ndarray:
    return np.bincount(features, minlength=len(whole.steps)) > 0


def _bearings_of(reference: Reference, at: np.ndarray, norths: Norths) -> np.ndarray:
    """One azimuth is the same from true north everywhere, as the features' own are."""
    steps = np.exp(1j * np.radians(reference.at(as_pairs(at))))
    middle = np.full(len(at), as_complex(np.reshape(norths.bounds, (2, 2)).mean(axis=0)))
    return norths.bearings(steps, middle if isinstance(reference, Along) else at)


def _step_of(bearings: np.ndarray, turn: int, sample: Sample) -> float:
    """That to which they were rounded, as to the points of the compass, or 0."""
    values = np.unique(bearings.round(6) % turn)
    if len(values) > 2 and bearings.max() <= 2 * np.pi + 1e-3:
        sample.notes.append(
            f"No bearing is above {values.max():.3g}. They are taken as degrees. If they are "
            "radians, multiply them by 57.3 first."
        )
    # Just two bearings at right angles are likelier two sets than a very coarse compass.
    step = next((each for each in _STEPS if len(values) > 1 and not (values % each).any()), 0)
    step *= step < 90 or len(np.unique(bearings.round(6) % 360)) > 2
    if step > 10:
        sample.notes.append(Remark(f"The bearings are taken to be rounded to {step:g}°."))
    return float(step)


def _cautions(marks: Marks, by_segment: bool) -> list[str]:
    notes, shares = [], np.bincount(marks.feature, marks.weights) / marks.weights.sum()
    if shares.max() > 1 / 3 and np.count_nonzero(shares) > 9:
        notes.append(f"One feature has {shares.max():.0%} of all the weight, so it leads the rose.")
    on_the_grid = np.average(np.abs(np.angle(marks.steps**8)) < 1e-6, weights=marks.weights)
    if by_segment and on_the_grid > 0.9 and len(marks.steps) > 5 * np.count_nonzero(shares):
        notes.append(
            "Nearly all the segments run along the grid or its diagonals, as those of lines traced "
            "from a raster do. The rose may show only that. Simplify the lines, or take each whole."
        )
    return notes
