"""The outline at the ends of the rows, on ends whose planted length is known."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pointrose.core.tracing.planting.outline import Deaths, Ends

ROWS = np.arange(30.0)
DEATHS = Deaths(singly=np.log(5), patch=3.0)
OUTLINES = {
    "level": np.zeros(30),
    "slanting": 0.7 * ROWS,
    "stepped": 12.0 * (ROWS > 14),
    "pointed": -1.3 * np.abs(ROWS - 12),
}


def fitted(outward, across=ROWS, step=1.0):
    return Ends(across, outward * step, np.full(30, step)).fitted(DEATHS)


@pytest.mark.parametrize("outline", OUTLINES)
def test_rows_that_stop_short_of_a_side_have_lost_just_those_plants(outline):
    dead = np.zeros(30, int)
    dead[[3, 8, 20, 21, 22, 26]] = 1, 2, 6, 8, 5, 1
    assert not fitted(OUTLINES[outline])[0].any()
    found, gain = fitted(OUTLINES[outline] - dead)
    assert found.tolist() == dead.tolist()
    assert gain > 0


def test_a_stray_beyond_one_row_does_not_move_the_side():
    assert not fitted(OUTLINES["slanting"] + 3 * (ROWS == 17))[0].any()


@pytest.mark.parametrize("steps", [12, 30])
def test_ragged_ends_keep_to_no_side(steps, rng):
    assert np.mean([fitted(ends)[0].any() for ends in rng.uniform(0, steps, (50, 30))]) < 0.1


@given(st.integers(0, 999), st.floats(0.01, 100), st.floats(0.01, 100))
def test_units_do_not_matter(seed, spacing, step):
    outward = OUTLINES["pointed"] - (np.random.default_rng(seed).geometric(0.8, 30) - 1)
    assert fitted(outward, ROWS * spacing, step)[1] == pytest.approx(fitted(outward)[1])
