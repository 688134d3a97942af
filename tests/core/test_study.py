"""One study behind every tool."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pointrose.benchmarks.misleading import edge, roads, slope, thinned
from pointrose.core import InputError, direction, hypotheses, tracing
from pointrose.core import study as study_module
from pointrose.core.errors import Cancelled
from pointrose.core.hypotheses import Along, Centres, Lines
from pointrose.core.inference import MonteCarlo
from pointrose.core.nulls import NullModel, choice
from pointrose.core.patterns import hard_core
from pointrose.core.study import Study
from shapely.geometry import box

PLOT, FEW = box(0, 0, 1, 1), MonteCarlo(19)
SOURCES = np.random.default_rng(5).random((8, 2))
EVERYDAY = {
    "find_direction": (direction, {}),
    "direction_map": (direction, {}),
    "trace_lines": (tracing, {}),
    "direction_against": (hypotheses, {"reference": Along(90)}),
    "which_side": (hypotheses, {"sources": SOURCES}),
}
PUBLISHED = dict.fromkeys(
    ["angular_wavelet", "directional_scalogram", "spectral_analysis"], (direction, {})
)
TOOLS = {**EVERYDAY, **PUBLISHED}


def ask(study, tool, **settings):
    return getattr(study, tool)(**TOOLS[tool][1], **settings)


def plumes():
    """Thin streaks that run north from the sources, so that every tool finds something."""
    rng = np.random.default_rng(1)
    points = np.repeat(SOURCES, 40, axis=0) + rng.uniform((-0.001, 0), (0.001, 0.2), (320, 2))
    return np.vstack([points[points[:, 1] < 1], rng.random((100, 2))])


class Shaken:
    """A null model that keeps whatever the data have, and so must explain it all."""

    def __init__(self, points, area, rng):
        self.points = points

    def describe(self):
        return "the points themselves, barely shaken"

    def simulate(self, rng):
        return rng.permutation(self.points + rng.normal(0, 1e-5, self.points.shape))


@pytest.mark.parametrize("tool", EVERYDAY)
def test_a_null_model_of_ones_own_serves_every_everyday_tool(tool):
    study = Study(plumes(), PLOT, test=FEW)
    usual, own = ask(study, tool), ask(study, tool, null_model=Shaken)
    assert own.null.description == "the points themselves, barely shaken"
    assert own.paragraph().endswith("consisted of the points themselves, barely shaken.")
    assert "consisted" not in usual.summary()
    assert usual.p_value == 0.05
    # Trace lines fits any null to the points that its lines leave.
    assert own.p_value > 0.05 or tool == "trace_lines"


def changed(change):
    class Changed(Shaken):
        def simulate(self, rng):
            return change(super().simulate(rng))

    return Changed


def test_a_null_model_may_give_points_in_any_form_that_a_study_takes():
    study = Study(plumes(), PLOT, test=FEW)
    as_list = study.find_direction(null_model=changed(np.ndarray.tolist))
    assert as_list.p_value == study.find_direction(null_model=Shaken).p_value


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (changed(lambda points: points + 10), "must make points in the study area"),
        (changed(lambda points: points[:0]), "must make points in the study area"),
        (changed(np.transpose), "not a row for each"),
        (Shaken(None, None, None), "your class itself"),
        (lambda points, area, rng: points, "needs the methods"),
    ],
)
def test_a_null_model_that_cannot_serve_is_refused(model, words):
    with pytest.raises(InputError, match=words):
        Study(plumes(), PLOT, test=FEW).find_direction(null_model=model)


def test_nothing_is_checked_or_fitted_twice(monkeypatch, square, rng):
    calls = Counter()

    def count(module, name):
        work = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *a, **k: calls.update([name]) or work(*a, **k))

    names = "pattern_in", "unround", "fit_ground", "Neighbourhood"
    for module, name in [*((study_module, name) for name in names), (choice, "fit_clusters")]:
        count(module, name)
    study = Study(square.sample(200, rng), PLOT, test=FEW)
    for tool in EVERYDAY:
        ask(study, tool)
    assert study.find_direction(test=MonteCarlo(39)).replicates == 39
    assert calls == dict.fromkeys([*names, "fit_clusters"], 1)


@settings(max_examples=4)
@given(st.permutations(list(TOOLS)), st.integers(0, 99))
def test_what_was_asked_before_changes_no_result(square, tools, seed):
    """Rounded and spaced points, whose preparation and null both take random numbers."""
    points = hard_core(square, 150, np.random.default_rng(seed), distance=0.04).round(2)
    study, test = Study(points, PLOT, test=FEW), MonteCarlo(19, seed=seed)
    ask(study, tools[0])
    ask(study, tools[1], test=test)
    package, own = TOOLS[tools[2]]
    shared, alone = (
        ask(study, tools[2], test=test),
        getattr(package, tools[2])(points[::-1], PLOT, test=test, **own),
    )
    assert shared.summary() == alone.summary()
    assert np.array_equal(shared.null.example, alone.null.example)


class Counting(ThreadPoolExecutor):
    """Counts the replicates in the batches that it is sent."""

    def __init__(self):
        super().__init__(1)
        self.replicates = 0

    def submit(self, work, *args):
        self.replicates += len(args[1])
        return super().submit(work, *args)


def test_the_test_of_lines_angles_has_the_studys_replicates_and_executor(rng):
    test = MonteCarlo(22, executor=Counting())
    angles = Study(roads(rng, 0), PLOT, test=test).trace_lines().preference
    assert angles.p_value * 23 == pytest.approx(round(angles.p_value * 23))
    assert test.executor.replicates == 2 * 22


def test_crowding_is_fitted_without_replicates_and_leaves_the_study_as_it_was(square, rng):
    points, road = square.sample(4000, rng), Lines([[(0.5, 0), (0.5, 1)]])
    near = rng.random(4000) < 1 - 1.7 * np.abs(points[:, 0] - 0.5)
    study = Study(points[near][:400], PLOT, test=MonteCarlo(0))
    assert 0.25 < study.direction_against(reference=road).crowding.share < 0.42
    found = study.direction_against(reference=road, test=MonteCarlo(1))
    assert np.median(np.abs(found.null.example[:, 0] - 0.5)) < 0.2
    assert study.area.intensity is None
    assert "sparser" not in study.null().model.describe()


def test_a_cancelled_study_is_whole_afterwards(square, rng):
    points = hard_core(square, 200, rng, distance=0.04)
    study = Study(points, PLOT, test=FEW)

    def cancel(done):
        if done > 0.17:  # while the null is being fitted
            raise Cancelled

    with pytest.raises(Cancelled):
        study.find_direction(progress=cancel)
    fresh = Study(points, PLOT, test=FEW).find_direction()
    assert np.array_equal(study.find_direction().null.example, fresh.null.example)


@pytest.mark.parametrize(
    "tool", ["find_direction", "direction_map", "direction_against", "trace_lines"]
)
@pytest.mark.parametrize("chance", [edge, slope])
def test_the_null_has_the_datas_slope_or_empty_side(tool, chance, rng):
    points = thinned(chance, rng, 0)[:800]
    example = ask(Study(points, PLOT, test=MonteCarlo(3)), tool).null.example
    assert example[:, 0].mean() == pytest.approx(points[:, 0].mean(), abs=0.035)
    assert abs(example[:, 0].mean() - 0.5) > 0.05


def test_the_published_methods_count_a_slope_as_pattern(rng):
    study = Study(thinned(slope, rng, 0)[:800], PLOT, test=MonteCarlo(3))
    assert "sparser" in study.find_direction().null.description
    assert "sparser" not in study.spectral_analysis().null.description


@pytest.mark.parametrize("tool", ["find_direction", "direction_map", "direction_against"])
def test_strays_on_an_empty_side_are_counted(tool, square, rng):
    points = np.vstack([square.sample(600, rng) * (0.5, 1), [(0.9, 0.2), (0.95, 0.7)]])
    notes = ask(Study(points, PLOT, test=MonteCarlo(0)), tool).notes
    assert "2 stray points on the empty side were left out of the test." in notes


@pytest.mark.parametrize("name", ["isotropic", "Random", 0, NullModel.RANDOM])
def test_a_null_model_may_be_named(name):
    found = direction.find_direction(plumes(), PLOT, null_model=name, test=MonteCarlo(1))
    clustered = name in ("isotropic", 0)
    assert found.null.model is (NullModel.ISOTROPIC if clustered else NullModel.RANDOM)
    assert ("clusters" in found.null.description) == clustered


def test_heights_are_not_taken_for_coordinates():
    with_heights = np.c_[SOURCES, np.arange(8)]
    with pytest.raises(InputError, match=r"sources as rows of x and y.*\(8, 3\)"):
        hypotheses.which_side(plumes(), PLOT, sources=with_heights)
    with pytest.raises(InputError, match="centres as rows of x and y"):
        Centres(with_heights)


def test_each_sign_of_the_offset_has_a_name():
    found = Study(plumes(), PLOT, test=FEW).direction_against(reference=Along(120))
    assert found.offset == found.offset_clockwise == pytest.approx(30, abs=1)
    assert found.offset_anticlockwise == pytest.approx(found.profile.direction - 180)
    assert "30° clockwise" in found.summary()


def test_attributes_and_rows_keep_the_order_of_the_input(square, rng):
    points = np.vstack([[(5, 5), (np.nan, 0)], square.sample(50, rng)])
    given = points.copy()
    study = Study(points, PLOT, attributes={"east": points[:, 0]})
    points[:] = 0  # the study has its own copy
    corner = study.where(study.attributes["east"] < 0.7).where(given[:, 1] < 0.7).pattern
    assert sorted(corner.rows) == np.flatnonzero((given < 0.7).all(axis=1)).tolist()
    assert np.array_equal(given[corner.rows], corner.points)
    assert corner.area.area == 1
    with pytest.raises(InputError, match="one value for each of 52 points"):
        Study(given, attributes={"kind": ["oak"]})


@pytest.mark.parametrize(("centre", "far"), [((0.5, 0.5), False), ((2, 2), False), ((90, 0), True)])
def test_a_reference_that_is_far_from_all_the_points_is_noted(centre, far):
    found = Study(plumes(), PLOT, test=FEW).direction_against(reference=Centres([centre]))
    assert any("far from all the points" in note for note in found.notes) == far


@pytest.mark.parametrize("tool", EVERYDAY)
@pytest.mark.parametrize("share", [0.8, 1.5])
def test_a_null_model_may_give_fewer_points_than_the_data_have_or_more(tool, share):
    class Uncounted(Shaken):
        def simulate(self, rng):
            return rng.random((round(share * len(self.points)), 2))

    assert 0 < ask(Study(plumes(), PLOT, test=FEW), tool, null_model=Uncounted).p_value <= 1
