"""What every direction tool must get right."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pointrose.benchmarks.families import DIRECTED, DIRECTIONLESS
from pointrose.core import direction
from pointrose.core.area import Raster
from pointrose.core.arrays import unit_vectors
from pointrose.core.axes import axial_difference
from pointrose.core.inference import MonteCarlo

TOOLS = {
    "find": partial(direction.find_direction, sensitivity=False),
    "angular": partial(direction.angular_wavelet, interval=False),
    "scalogram": direction.directional_scalogram,
    "spectrum": direction.spectral_analysis,
}


def check_agreement(profile):
    relative = profile.relative[0]
    shown = np.where(profile.p_values[0] <= profile.alpha, relative, 0)
    longest = profile.directions[(shown if shown.any() else relative).argmax()]
    assert abs(axial_difference(profile.direction, longest)) <= 8
    assert profile.dominant.relative > 1


@pytest.mark.parametrize("tool", TOOLS)
def test_the_direction_is_the_longest_petal(tool, square, rng):
    patterns = [make(square, rng, 70) for make in DIRECTED.values()]
    patterns += [make(square, 400, rng) for make in list(DIRECTIONLESS.values())[::2]]
    for points in patterns:
        check_agreement(TOOLS[tool](points, square, test=MonteCarlo(19)).profile)


@pytest.mark.parametrize("tool", TOOLS)
def test_on_bei_too(tool, field_data):
    check_agreement(TOOLS[tool](*field_data("bei"), test=MonteCarlo(19)).profile)


@pytest.mark.parametrize("tool", ["scalogram", "spectrum"])
@pytest.mark.parametrize(("wavelength", "cautioned"), [(30, True), (12, False)])
def test_a_wave_that_hardly_repeats_gets_a_caution(tool, wavelength, cautioned, rng):
    waves = np.cos(2 * np.pi * np.indices((60, 60))[0] / wavelength) + rng.normal(size=(60, 60))
    result = TOOLS[tool](Raster.of(waves), test=MonteCarlo(19))
    assert result.profile.significant
    assert any("fits across the plot only" in note for note in result.data.notes) == cautioned


@given(st.floats(0, 179), st.floats(1.1, 50))
def test_the_outline_of_an_ellipse_is_that_ellipse(angle, ratio):
    circle = unit_vectors(np.arange(0, 360, 10.0))
    ellipse = circle * (ratio, 1) @ unit_vectors(np.array([angle, angle + 90])) + 4e5
    outline = direction.outline_of(ellipse)
    assert axial_difference(outline.direction, angle) == pytest.approx(0, abs=1e-4)
    assert outline.ratio == pytest.approx(ratio, rel=1e-5)


def test_a_cloud_is_long_only_beyond_luck(rng):
    def long(count, ratio):
        clouds = rng.normal(size=(300, count, 2)) * (ratio, 1)
        return np.mean([direction.outline_of(cloud).clearly_long for cloud in clouds])

    assert long(6, 1) < 0.03
    assert long(200, 1.5) == 0
    assert long(28, 4) > 0.97
