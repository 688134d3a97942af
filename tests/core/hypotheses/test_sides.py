import numpy as np
import pytest
from pointrose.benchmarks.sides import DESIGNS
from pointrose.core.arrays import unit_vectors
from pointrose.core.errors import InputError
from pointrose.core.hypotheses import which_side
from pointrose.core.inference import MonteCarlo

FEW = MonteCarlo(19)


@pytest.mark.parametrize(
    "name", ["40 sources", "a concave plot", "half are background", "one source"]
)
def test_a_shift_is_found_with_its_side_and_length(name, rng):
    design = DESIGNS[name]
    points, sources = design.make(rng, design.spread * unit_vectors(230))
    result = which_side(points, design.area, sources=sources, test=FEW)
    assert result.profile.significant
    assert abs(result.direction - 230) < 15
    assert result.distance == pytest.approx(design.spread, 0.25)
    assert result.attached == pytest.approx(1 - design.background, abs=0.1)
    longest = result.profile.directions[result.profile.relative.sum(axis=0).argmax()]
    assert abs(longest - 230) < 50


@pytest.mark.parametrize(
    "name",
    [
        "a concave plot, wide dispersal",
        "a fivefold slope",
        "litters of five",
        "one source near an edge, long tails",
        "no tie to the sources, a slope",
    ],
)
def test_an_outline_a_slope_and_litters_are_no_side(name, rng):
    design = DESIGNS[name]
    patterns = (design.make(rng, np.zeros(2)) for _ in range(5))
    found = [which_side(p, design.area, sources=s, test=FEW) for p, s in patterns]
    assert sum(each.profile.significant for each in found) <= 1
    assert (np.median([each.slope[0] for each in found]) > 2.5) == (design.rise == 5)


def test_a_long_shift_from_a_grove_is_not_taken_for_a_slope(square, rng):
    grove = rng.normal((0.4, 0.5), 0.04, (25, 2))
    points = np.repeat(grove, 12, axis=0) + rng.normal((0.3, 0), 0.06, (300, 2))
    result = which_side(points, square, sources=grove, test=FEW)
    assert result.profile.significant
    assert np.allclose(result.shift, (0.3, 0), atol=0.02)


def test_with_one_source_in_the_open_the_region_is_that_of_a_mean(square, rng):
    points = rng.normal((0.52, 0.5), 0.05, (400, 2))
    result = which_side(points, square, sources=[(0.5, 0.5)], test=FEW)
    assert np.allclose(result.shift, points.mean(axis=0) - 0.5, atol=5e-4)
    assert np.allclose(np.sqrt(np.diag(result.covariance)), 0.05 / np.sqrt(400), rtol=0.25)


def test_sources_that_cannot_be_used(square, rng):
    points = square.sample(50, rng)
    with pytest.raises(InputError, match="two different layers"):
        which_side(points, square, sources=points)
    with pytest.raises(InputError, match="No point lies within"):
        which_side(points, square, sources=[(900, 900)])
    some = [(0.5, 0.5), (0.5, 0.5), (900, 900)]
    notes = " ".join(which_side(points, square, sources=some, test=MonteCarlo(0)).notes)
    assert "1 source that had no coordinates, or repeated" in notes
    assert "1 source that lay too far outside" in notes
