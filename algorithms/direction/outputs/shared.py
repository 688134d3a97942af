"""The outputs and wording that all the direction tools share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ....core.area import Pattern, StudyArea
from ....core.direction import Outline, Peak, Profile, outline_of, rose
from ....core.direction.rose import full_length
from ....core.direction.verdict import is_new
from ....core.nulls import NullModel, NullSummary
from ... import reporting
from ...framework.job import Job
from ...reporting import figures
from ...reporting.report import Report, p_is
from ...writing import guides, layers, styles
from ...writing.dial import Dial
from ...writing.layers import Columns
from ...writing.palette import GUIDE, SIGNIFICANT, SIGNIFICANT_TEXT
from . import plots


def write_headline(job: Job, profile: Profile, dial: Dial) -> None:
    azimuth = dial.frame.azimuth(profile.direction, dial.centre)[0]
    job.set_numbers(DIRECTION=profile.direction, AZIMUTH=azimuth, P_VALUE=profile.p_value)
    job.results["SIGNIFICANT"] = profile.significant


class Band(NamedTuple):
    """What is said of points that form a band with no study area; nothing, of any others."""

    opening: str = ""  # of the verdict
    subtitle: str = ""  # of the rose


def write_outline(job: Job, pattern: Pattern | None, dial: Dial) -> Band:
    """Set the outputs for the cloud's own shape."""
    if pattern is None:
        job.set_numbers(OUTLINE_AZIMUTH=np.nan, OUTLINE_RATIO=np.nan)
        return Band()
    outline = outline_of(pattern.points)
    azimuth = dial.frame.azimuth(outline.direction, dial.centre)[0]
    job.set_numbers(OUTLINE_AZIMUTH=azimuth, OUTLINE_RATIO=outline.ratio)
    if job.given("STUDY_AREA") or not outline.clearly_long:
        return Band()
    axis = dial.azimuth_in_words(outline.direction)
    opening = (
        f"The points lie on one straight line, along {axis}. "
        if outline.is_a_line
        else f"The points form a band, {_outline_in_words(outline, dial)}. That may be nature or "
        "only the strip that was searched, so with no study area the test is of the pattern inside "
        "the band. "
    )
    return Band(opening, f"Tested inside a band along {axis}")


def _outline_in_words(outline: Outline, dial: Dial) -> str:
    if outline.ratio < 1.05:
        return "about as long as wide"
    times = "over 100" if outline.ratio >= 99.5 else f"{outline.ratio:.2g}"
    times = "twice" if times == "2" else f"{times} times"
    return f"{times} as long as wide, along {dial.azimuth_in_words(outline.direction)}"


def write_rose(
    job: Job, profile: Profile, dial: Dial, band: Band, classes: Sequence[str] = (), key: str = ""
) -> None:
    """ROSE and its guides. `classes` names the distance classes, if there are several.

    `key` says what a petal's length is, if not a statistic over its mean.
    """
    if not job.wants("ROSE"):
        return
    shapes = rose(profile, dial.rose.centre, dial.rose.radius)

    def of_petals(values: np.ndarray) -> np.ndarray:
        values = np.broadcast_to(values, profile.value.shape)
        return np.array(
            [np.nan if s.sector is None else values[s.distance_class, s.sector] for s in shapes]
        )

    columns = {
        "kind": [shape.kind for shape in shapes],
        "class": [shape.distance_class + 1 for shape in shapes],
        **dial.bearings(of_petals(profile.directions)),
        "relative": of_petals(profile.relative),
        "envelope": of_petals(profile.relative_envelope),
        "p_value": of_petals(profile.p_values),
        "signif": (of_petals(profile.p_values) <= profile.alpha) & (not job.overruled_at),
    }
    geometry = layers.polygons((shape.rings for shape in shapes), dial.rose.frame)
    layers.write(job, "ROSE", columns, geometry, styles.rose())
    if len(classes) > 1:
        rings = {(ring + 1) / len(classes): name for ring, name in enumerate(classes)}
        key = f"rings: distance between points ({dial.frame.unit})"
    else:
        full = full_length(profile)
        rings = {mark / full: f"{mark:g}×" for mark in guides.round_numbers(0, 0.95 * full)}
        key = (
            f"petals: {key}"
            if key
            else "rings: multiples of the " + ("mean" if np.isnan(profile.p_value) else "null mean")
        )
    title = job.tool if job.integer("ROSE_PLACE") else ""
    if job.given("INTENSITY"):
        title = f"Beyond '{job.name_of('INTENSITY')[:28]}'"
    captions, clear = [caption(job, profile, dial), key], (profile.direction + 90) % 180
    guides.polar(
        job,
        dial.rose,
        dial,
        rings,
        captions,
        backed=True,
        classes=len(classes) > 1,
        found=profile.significant and not job.overruled_at,
        clear=clear,
        title=title,
        subtitle=band.subtitle,
    )


def caption(job: Job, profile: Profile, dial: Dial) -> str:
    """A rose's result, in a few words."""
    if np.isnan(profile.p_value):
        return "Not tested"
    if job.overruled_at:
        return f"Not significant among the groups, q = {job.overruled_at:.2g}"
    if not profile.significant:
        return f"No significant direction, {p_is(profile.p_value)}"
    return f"{azimuths_of(profile, dial).capitalize()}, {p_is(profile.p_value)}"


def azimuths_of(profile: Profile, dial: Dial) -> str:
    """The dominant direction, and a second if the rose shows it as significant too."""
    words = dial.azimuth_in_words(profile.direction)
    for peak in profile.peaks[1:2]:
        sector = round(peak.direction / 180 * len(profile.directions)) % len(profile.directions)
        if (
            is_new(peak.direction, profile.peaks[:1])
            and (profile.p_values[:, sector] <= profile.alpha).any()
        ):
            words += f" and {dial.azimuth_in_words(peak.direction).split()[1]}"
    return words


def conclude(job: Job, verdict: str, opening: str = "") -> Report | None:
    """Give the verdict, as one about what any intensity leaves unexplained."""
    if job.given("INTENSITY"):
        name = job.name_of("INTENSITY")
        allowing = f"Allowing for the intensity '{name}', and beyond what this explains"
        verdict = f"{allowing}, {verdict[0].lower()}{verdict[1:]}"
    if job.overruled_at:
        opening = (
            f"This is not significant among so many groups (q = {job.overruled_at:.2g}), though it "
            f"would be alone. {opening}"
        )
    return reporting.report.conclude(job, opening + verdict)


def profile_columns(profile: Profile, dial: Dial, statistic: str) -> dict[str, np.ndarray]:
    """One row per distance class and direction."""
    return {
        **dial.bearings(np.tile(profile.directions, len(profile.value))),
        statistic: profile.value.ravel(),
        "null_mean": profile.null_mean.ravel(),
        "envelope": profile.envelope.ravel(),
        "relative": profile.relative.ravel(),
        "p_value": profile.p_values.ravel(),
        "signif": profile.p_values.ravel() <= profile.alpha,
    }


def peak_columns(peaks: tuple[Peak, ...], dial: Dial) -> Columns:
    return {
        "rank": np.arange(1, len(peaks) + 1),
        **dial.bearings([peak.direction for peak in peaks]),
        "relative": np.array([peak.relative for peak in peaks], float),
        "p_value": np.array([peak.p_value for peak in peaks], float),
        "signif": np.array([peak.significant for peak in peaks], bool),
    }


def verdict(profile: Profile, dial: Dial, null: NullSummary | None, where: str = "") -> str:
    """The result in one sentence. `where` names the distance or scale of the dominant direction."""
    direction = dial.in_words(profile.direction) + where
    if null is None:
        return f"No test was run; the strongest direction, which may be chance, is {direction}."
    random = null.model == NullModel.RANDOM
    against = "complete spatial randomness" if random else "similar patterns with no direction"
    evidence = f"{p_is(profile.p_value)} against {against}"
    if not profile.significant:
        return (
            f"The pattern shows no significant direction ({evidence}). This method is made for "
            "long, straight rows. For points, try Find direction, which also sees stretched "
            "clumps, chains and spacing."
        )
    peaks = profile.peaks  # one direction may have a peak in every distance class
    new = [peak for rank, peak in enumerate(peaks) if is_new(peak.direction, peaks[:rank])]
    others = ", ".join(f"{peak.direction:.4g}°" for peak in new[1:4])
    also = f", and also at {others}" if others else ""
    if random:
        return f"The pattern is not random ({evidence}), most of all along {direction}{also}."
    return f"The pattern has a direction: it runs at {direction}{also}, with {evidence}."


def begin_report(
    job: Job, report: Report, profile: Profile, dial: Dial, distances: str, words: str = ""
) -> None:
    """The rose, and the methods paragraph's sentence on the `distances` examined.

    `words` are the caption of a rose that shows something other than a statistic.
    """

    def draw(figure: Any) -> None:
        axes = figure.add_subplot(projection="polar")
        plots.rose(axes, profile, dial, found=profile.significant and not job.overruled_at)
        colour = SIGNIFICANT_TEXT if profile.significant and not job.overruled_at else GUIDE
        axes.set_title(caption(job, profile, dial), color=colour, size="medium")

    if not words:
        words = "The rose. Each petal is as long as the statistic over its mean"
        if np.isfinite(profile.p_value):
            words += " under the null. Any that pass the dashed limit of chance are orange"
        if len(profile.value) > 1:
            words += f". This is distance class {profile.dominant.distance_class + 1}"
    report.figure(words + ".", draw, 4.6)
    describe_method(job, report, distances)


def describe_method(job: Job, report: Report, *details: str) -> None:
    null = "complete spatial randomness"
    if job.choice("NULL_MODEL") == NullModel.ISOTROPIC:
        null = "a null model with the data's own clustering and spacing but no direction"
        if job.given("FOCUS_POINTS") and not job.given("INTENSITY"):
            null = "one species shifted at random over the other"
    if job.given("INTENSITY"):
        details += ("A raster of expected density was allowed for in the statistic and the null.",)
    if not (job.given("STUDY_AREA") or job.given("RASTER")):
        details += ("The points' convex hull stood in for the study area.",)
    report.method(*details, null=null)


def headline_facts(
    profile: Profile, dial: Dial, null: NullSummary | None, pattern: Pattern | None
) -> dict[str, Any]:
    label = "Dominant direction" if profile.significant else "Strongest direction (not significant)"
    facts: dict[str, Any] = {
        label: dial.in_words(profile.direction),
        "Azimuths are from": dial.frame.north,
    }
    if pattern:
        facts["Shape of the whole cloud"] = _outline_in_words(outline_of(pattern.points), dial)
    return {**facts, **null_facts(null, profile.p_value)}


def null_facts(null: NullSummary | None, p_value: float) -> dict[str, Any]:
    if null is None:
        return {}
    kind = "Isotropic" if null.model == NullModel.ISOTROPIC else "Complete spatial randomness"
    return {"Global p-value": p_value, "Null model used": f"{kind}: {null.description}"}


def add_maps(
    report: Report,
    area: StudyArea,
    points: np.ndarray,
    null: NullSummary | None,
    unit: str,
    foci: tuple[np.ndarray, StudyArea] | None = None,
) -> None:
    """The data beside one replicate of the null model."""

    def draw(figure: Any) -> None:
        panels = {"Data": points, **({"One replicate of the null": null.example} if null else {})}
        for axes, (title, shown) in zip(figure.subplots(1, 2), panels.items()):
            figures.outline(axes, area)
            figures.dots(axes, shown, len(shown))
            figures.as_map(axes, title, unit)
        if foci:
            figures.dots(figure.axes[0], foci[0], len(points), SIGNIFICANT)
            figures.outline(figure.axes[0], foci[1], linestyle=":")
        if null and null.example_foci is not None:
            figures.dots(figure.axes[1], null.example_foci, len(points), SIGNIFICANT)
        figure.axes[1].set_visible(bool(null))

    caption = "The data and one replicate of the null model" if null else "The data"
    if foci:
        caption += ", with the foci in orange inside the dotted line"
    if null:
        caption += ". The test is fair if the two look alike but for direction"
    report.figure(caption + ".", draw, figures.map_height(area.bounds))
