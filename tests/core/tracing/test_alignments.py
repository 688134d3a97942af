import numpy as np
import pytest
from pointrose.benchmarks.tracing import line_of_each, share_along_streets, soho
from pointrose.core import limits
from pointrose.core.arrays import unit_vectors
from pointrose.core.axes import axial_difference
from pointrose.core.errors import InputError
from pointrose.core.inference import MonteCarlo
from pointrose.core.lines.angles import joined_up, preference
from pointrose.core.patterns import thomas
from pointrose.core.progress import silent
from pointrose.core.study import Study
from pointrose.core.tracing import trace_lines

FEW = MonteCarlo(19)


def line(rng, middle, direction, count=12):
    along = np.c_[rng.uniform(-0.1, 0.1, count), rng.normal(0, 0.0005, count)]
    return middle + along @ unit_vectors(direction + np.array([0, 90]))


def test_one_line_is_found_among_other_points_with_its_members_in_order(square, rng):
    points = np.vstack([line(rng, 0.4, 35), square.sample(200, rng)])
    result = trace_lines(points, square, test=FEW)
    (found,) = result.lines
    assert not found.planted
    assert found.p_value == 0.05
    assert abs(found.direction - 35) < 1
    assert 0.001 < found.width < 0.003  # twelve points span about three standard deviations
    assert "map units wide" in " ".join(result.summary().split())
    members = np.flatnonzero(line_of_each(result) == 0)
    assert (members < 12).sum() >= 11
    assert (members >= 12).sum() <= 1
    on = result.pattern.points[result.line == 1][np.argsort(result.order[result.line == 1])]
    assert abs(np.sign(np.diff(on @ unit_vectors(35))).sum()) == len(on) - 1


def test_clumps_are_no_lines(square, rng):
    patterns = (thomas(square, 200, rng, parents=12, spread=0.015) for _ in range(5))
    assert sum(bool(trace_lines(each, square, test=FEW).lines) for each in patterns) <= 1


@pytest.mark.parametrize("axes", [(), (40,), (20, 110)])
def test_lines_prefer_no_direction_one_or_two(axes, square, rng):
    directions = np.resize(axes, 12) + rng.normal(0, 3, 12) if axes else np.arange(12) * 15.0
    ends = 0.5 + 0.5j + np.outer(np.exp(1j * np.radians(directions)), (0, 0.2))
    found = preference(Study(square.sample(20, rng), square), ends, silent)
    assert np.allclose(sorted(found.axes), axes, atol=4)
    assert (found.p_value <= 0.05) == bool(axes)


def test_the_pieces_of_one_bent_line_are_one_draw():
    arc = 100 * np.exp(0.1j * np.arange(5))
    pieces = np.c_[arc[:-1], arc[1:]]
    assert len(joined_up(pieces)) == 1
    assert len(joined_up(pieces[0] + np.arange(3)[:, None])) == 3


def test_too_many_points_are_refused_unless_only_rows_are_sought(square, rng, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ALIGNMENT_POINTS", 100)
    points = square.sample(150, rng)
    with pytest.raises(InputError, match="the limit is 100"):
        trace_lines(points, square)
    assert trace_lines(points, square, test=MonteCarlo(0)).null is None


def test_sohos_lines_are_its_streets(shared):
    houses, streets = soho()
    result = trace_lines(houses, test=FEW)
    assert share_along_streets(result, streets) >= 0.8
    assert np.abs(axial_difference(np.sort(result.preference.axes), np.array([29, 118]))).max() < 5
