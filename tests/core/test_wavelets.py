import numpy as np
import pytest
from pointrose.core.wavelets import Wavelet, template


@pytest.mark.parametrize("wavelet", Wavelet)
def test_every_wavelet_sums_to_zero_round_the_circle(wavelet):
    for scale in range(1, 61):
        assert template(wavelet, np.arange(-90, 90), scale).sum() == pytest.approx(0, abs=1e-12)


def test_the_top_hat_is_zero_on_its_boundaries():
    values = template(Wavelet.FRENCH_TOP_HAT, np.arange(-4, 5), 2)
    assert values.tolist() == [0, 0, -1, 0, 2, 0, -1, 0, 0]


@pytest.mark.parametrize(
    ("wavelet", "name"),
    [(1, "mexican_hat_wavelet"), (2, "haar_wavelet"), (3, "morlet_wavelet"), (4, "sine_wavelet")],
)
def test_the_other_wavelets_are_those_of_passage(wavelet, name):
    theirs = getattr(pytest.importorskip("pyssage.wavelets"), name)
    offsets = np.arange(-200, 201)
    expected = [theirs(offset / 10) for offset in offsets]
    assert template(Wavelet(wavelet), offsets, 10) == pytest.approx(expected, abs=1e-6)
