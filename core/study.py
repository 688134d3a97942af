"""The study: points and their area, checked once, with all that the methods share."""

from __future__ import annotations

import copy
import importlib
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from types import MethodType
from typing import Any, Callable, TypeVar

import numpy as np

from .area import Pattern, Raster, StudyArea
from .area.given import Area, Points, columns_of, located
from .area.intensity import Intensity
from .area.pattern import pattern_in
from .area.planes import CrsPlane, on_plane
from .describe.ground import Ground, fit_ground, within
from .describe.outline import round_a_line
from .errors import counted, require
from .inference import MonteCarlo, Stream
from .limits import MIN_POINTS
from .nulls import NullModel, NullSummary, Precision
from .nulls.choice import Fitted, NullChoice, checked_choice, fit_null
from .nulls.clusters import ClusterModel
from .nulls.rounding import Unrounded, suspected_precision, unround
from .pairs.neighbours import Neighbourhood
from .progress import Progress, announce, silent, stage
from .public import as_wanted, joined, public
from .quantities import extent, in_unit

Value = TypeVar("Value")


class Simulator:
    """The test that a study of points and one of a raster have in common."""

    null_model: NullChoice
    test: MonteCarlo

    def simulate(
        self,
        null: Any,
        statistic: Callable[[Any, Progress], Any],
        progress: Progress,
        *,
        lacking: str = "direction",
        p_value_of: Callable[[list[Any]], float] | None = None,
        together: int = 0,
        footprint: int = 0,
        stream: Stream = Stream.REPLICATES,
    ) -> list[Any]:
        """`statistic` of each pattern that `null` simulates. Every simulated p-value starts here.

        The log says what they are `lacking`. With `p_value_of`, which is given the values so far,
        the test may stop early. With `together`, the statistic takes and gives lists of so many.
        `footprint` is the bytes that one replicate needs. A second test takes another `stream`.
        """
        if lacking and self.test.replicates:
            announce(
                progress, f"Comparing with {self.test.replicates} patterns that have no {lacking}"
            )
        work = partial(_replicates, null, statistic, together > 0)
        return self.test.run_until_plain(
            work, together or 1, p_value_of, progress, footprint, stream
        )

    def summary_of(self, null: Any, example: np.ndarray) -> NullSummary:
        return NullSummary(self.null_kind, null.describe(), example, own=callable(self.null_model))

    @property
    def null_kind(self) -> NullModel:
        """A model of the user's own counts as isotropic."""
        return NullModel.RANDOM if self.null_model is NullModel.RANDOM else NullModel.ISOTROPIC

    @property
    def settings(self) -> MonteCarlo:
        """The `test`, as a result keeps it."""
        return replace(self.test, executor=None)


def _replicates(
    null: Any,
    statistic: Callable[[Any, Progress], Any],
    together: bool,
    generators: Sequence[np.random.Generator],
    progress: Progress,
) -> list[Any]:
    patterns, measuring = [null.simulate(rng) for rng in generators], stage(progress, 0.2, 1)
    measuring(0.0)
    return statistic(patterns, measuring) if together else [statistic(patterns[0], measuring)]


class _Method:
    """A function of another package, which takes a study first, as a method. It loads on use."""

    def __init__(self, module: str) -> None:
        self.module = module

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, study: Study | None, owner: type[Study]) -> Callable[..., Any]:
        function = getattr(importlib.import_module(f".{self.module}", __package__), self.name)
        method = public(joined(owner.using, function))
        return method if study is None else MethodType(method, study)


class Study(Simulator):
    """Points and the ground on which they were sought. Its methods ask questions of them.

    With no area, the points' convex hull stands in for it. Whatever the methods share
    is worked out when the first needs it, and kept. The order in which they are called changes no
    result. Each also takes `test` and `null_model`, for that call alone.

    >>> rng = np.random.default_rng(1)
    >>> parents = np.repeat(rng.uniform(0, 100, (60, 2)), 8, axis=0)
    >>> study = Study(parents + rng.normal(0, (1, 3), parents.shape))
    >>> found = study.find_direction()
    >>> found.p_value, found.form.value, round(found.profile.direction, -1)
    (0.01, 'clumps', 90.0)
    """

    find_direction = _Method("direction.search.analysis")
    direction_map = _Method("direction.windows.analysis")
    trace_lines = _Method("tracing.analysis")
    direction_against = _Method("hypotheses.following")
    which_side = _Method("hypotheses.sides")
    ripley_k = _Method("ripley.analysis")
    angular_wavelet = _Method("direction.angular.analysis")
    directional_scalogram = _Method("direction.scalogram.analysis")
    spectral_analysis = _Method("direction.spectrum.analysis")
    feature_directions = _Method("marks.directions")
    deviational_ellipse = _Method("marks.ellipse")
    value_direction = _Method("marks.values.analysis")

    _stand_in: Any = staticmethod(round_a_line)  # for a study area, where the hull will not do
    _allows_for_ground = True
    _counts_repeats = False
    _fewest = MIN_POINTS
    shapes: Any = None  # the lines or polygons that its points stand for

    @public
    def __init__(
        self,
        points: Points,
        area: Area | None = None,
        *,
        attributes: Mapping[str, Any] | None = None,
        intensity: Raster | None = None,
        precision: Precision = None,
        null_model: NullChoice = NullModel.ISOTROPIC,
        test: MonteCarlo = MonteCarlo(),
    ) -> None:
        """`attributes` are named columns, with a value for each point. A table brings its own."""
        self._given, self._area = located(points), self._stand_in if area is None else area
        self._rows = np.arange(len(self._given.coordinates))
        self.attributes = columns_of(points, attributes, len(self._rows))
        self._intensity, self._precision = intensity, precision
        self.null_model, self.test = checked_choice(null_model), test
        self._check()

    def __repr__(self) -> str:
        points = len(self.pattern.points)
        area = self.pattern.area.area
        unit = self.pattern.plane.unit
        return f"<Study of {counted(points, 'point')} in {extent(unit, area)}>"

    def where(self, chosen: np.ndarray) -> Study:
        """A study of some of the points, such as one species: those where `chosen` is true."""
        chosen, count = np.asarray(chosen), len(self._given.coordinates)
        require(
            chosen.dtype == bool and chosen.shape == (count,),
            f"Give True or False for each of the {count:,} points, in the order of the input, as "
            "in study.attributes['species'] == 'oak'.",
        )
        return self._changed(_rows=self._rows[chosen[self._rows]])._check()

    def column(self, given: Any, name: str) -> np.ndarray:
        """By input point: those values, or the attribute that they name. `name` is for messages."""
        if isinstance(given, str):
            known = ", ".join(map(str, self.attributes)) or "none"
            require(
                given in self.attributes, f"There is no attribute '{given}'. There are: {known}."
            )
            given = self.attributes[given]
        return columns_of(None, {name: given}, len(self._given.coordinates))[name]

    def using(
        self, *, null_model: NullChoice | None = None, test: MonteCarlo | None = None
    ) -> Study:
        """With another `null_model` or `test`. What does not depend on them is still shared."""
        test = as_wanted(self.test if test is None else test, "test", "MonteCarlo", globals())
        choice = self.null_model if null_model is None else checked_choice(null_model)
        kept = self._kept if test.seed == self.test.seed else {}
        return self._changed(null_model=choice, test=test, _kept=kept)

    def standing_in(self, area: StudyArea) -> Study:
        """For a method that knows a better `area` than the hull, where none was given."""
        return self._changed(_area=lambda _: area)._check()

    def as_given(self) -> Study:
        """With no `ground` allowed for, so that no point is set aside and a slope is pattern."""
        return self._changed(_allows_for_ground=False)

    def counting_repeats(self) -> Study:
        """With the points that share a coarse rounding cell all `tested`, as clustering needs."""
        return self._changed(_counts_repeats=True, _kept={})

    def among(self, points: np.ndarray) -> Study:
        """With its ground and null fitted to these `points` alone, of those that are `tested`."""
        if len(points) == len(self.tested.points):
            return self
        return self._changed(
            _kept={"tested": (replace(self.tested, points=points), self.generator())}
        )

    def expecting(self, intensity: Intensity, points: np.ndarray) -> Study:
        """Of these `points` in its `area`, with an `intensity` that includes any `ground`."""
        return self._changed(
            pattern=replace(self.pattern, area=replace(self.area, intensity=intensity)),
            _allows_for_ground=False,
            _kept={"tested": (replace(self.tested, points=points), self.generator())},
        )

    def on_plane(self, points: Points, name: str) -> np.ndarray:
        """Other `points`, which messages call by `name`, on the plane of this study."""
        return on_plane(located(points, name), self.pattern.plane)

    def second(self, points: Points, name: str) -> tuple[Pattern, Unrounded]:
        """Other `points` of that `name` in the study area, as given and as tested."""
        pattern = pattern_in(self.on_plane(points, name), self.pattern.area, name, 1)
        return pattern, unround(
            pattern, self._precision, self.generator(), name, self._counts_repeats
        )

    @property
    def tested(self) -> Unrounded:
        """The points with any rounding undone, and any repeats counted once."""
        return self._unrounded[0]

    def generator(self) -> np.random.Generator:
        """Seeded, and in the same state whichever methods have been called before."""
        return copy.deepcopy(self._unrounded[1])

    @property
    def ground(self) -> Ground | None:
        """Any slope of density or empty side. An intensity leaves none to be sought."""
        if self._intensity is not None or not self._allows_for_ground:
            return None
        return self._once("ground", lambda: fit_ground(_steady(self.tested), self.pattern.area))

    @property
    def area(self) -> StudyArea:
        """That in which the `ground` is allowed for."""
        return self.ground.area if self.ground else self.pattern.area

    @property
    def steady(self) -> np.ndarray:
        """The points of `near`, in a random order that is the same with any seed."""
        return self._once(
            ("steady", self.ground), lambda: within(_steady(self.tested), self.ground)
        )

    @property
    def near(self) -> Neighbourhood:
        """The index of the `tested` points, less any strays on an empty side."""
        points, ground = self.tested.points, self.ground

        def index() -> Neighbourhood:
            return Neighbourhood(within(self.generator().permutation(points), ground), self.area)

        return self._once(("near", ground), index)

    def null(self, progress: Progress = silent) -> Fitted:
        """The fitted null model. With no replicates nothing is fitted, and it is uniform."""

        def fit() -> Fitted:
            announce(progress, "Fitting the null model")
            points, rng = self.tested.points, self.generator()
            if self._allows_for_ground:
                rng.permutation(len(points))  # these random numbers are taken, by `near`
            return fit_null(within(points, self.ground), self.area, self.null_model, rng, progress)

        if not self.test.replicates:
            return Fitted(ClusterModel(self.area, len(self.tested.points)))
        return self._once(("null", self._allows_for_ground, self.null_model), fit)

    @property
    def notes(self) -> tuple[str, ...]:
        """On what was set aside or changed, and any warning about the test."""
        strays = len(self.tested.points) - len(self.steady) if self.ground else 0
        were = counted(
            strays, "stray point on the empty side was", "stray points on the empty side were"
        )
        left_out = [f"{were} left out of the test."] * bool(strays)
        unit = self.pattern.plane.unit
        parts = self.pattern.area, self.pattern, self.tested, self.test
        return (*(in_unit(note, unit) for part in parts for note in part.notes), *left_out)

    @property
    def _unrounded(self) -> tuple[Unrounded, np.random.Generator]:
        def work() -> tuple[Unrounded, np.random.Generator]:
            rng, precision = self.test.generator(Stream.PREPARATION), self._precision
            if (
                precision is None
                and isinstance(plane := self.pattern.plane, CrsPlane)
                and plane.local
            ):
                degrees = plane.degrees_of(self._given)[self.pattern.rows]
                precision = suspected_precision(degrees, plane.local)
            return unround(self.pattern, precision, rng, counts_repeats=self._counts_repeats), rng

        return self._once("tested", work)

    def _check(self) -> Study:
        own = self._given._replace(coordinates=self._given.coordinates[self._rows])
        pattern = pattern_in(own, self._area, minimum=self._fewest, intensity=self._intensity)
        self.pattern = replace(pattern, rows=self._rows[pattern.rows])
        self._kept: dict[Hashable, Any] = {}
        return self

    def _once(self, key: Hashable, work: Callable[[], Value]) -> Value:
        if key not in self._kept:
            self._kept[key] = work()
        return self._kept[key]

    def _changed(self, **changes: Any) -> Study:
        other = copy.copy(self)
        vars(other).update(changes)
        return other


def _steady(tested: Unrounded) -> np.ndarray:
    return np.random.default_rng(0).permutation(tested.points)
