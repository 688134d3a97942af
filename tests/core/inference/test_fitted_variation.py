import numpy as np
import pytest
from pointrose.core.inference import fitted_variation
from pointrose.core.inference.fitted_variation import FittedVariation
from scipy import stats
from scipy.spatial.distance import cdist

CENTRES = np.mgrid[:8, :8].reshape(2, -1).T.astype(float)


def test_with_no_correlation_allowed_it_is_students_test(rng, monkeypatch):
    monkeypatch.setattr(fitted_variation, "_SHARES", np.zeros(5))
    parts, own = rng.normal(0.2, 1, 64), FittedVariation(CENTRES, np.ones(64), np.ones(64))
    assert own.p_value(parts) == pytest.approx(stats.ttest_1samp(parts, 0).pvalue)
    assert own.margin(parts, 0.05) == pytest.approx(64 * stats.sem(parts) * stats.t.ppf(0.975, 63))


def test_correlated_parts_seldom_raise_an_alarm_and_the_interval_agrees_with_the_test(rng):
    own = FittedVariation(CENTRES, np.ones(64), np.ones(64))
    fields = rng.multivariate_normal(np.zeros(64), np.exp(-cdist(CENTRES, CENTRES) / 1.5), 300)
    alarms = [own.p_value(parts) < 0.05 for parts in fields]
    assert np.mean(alarms) < 0.09 < 0.4 < np.mean(stats.ttest_1samp(fields.T, 0).pvalue < 0.05)
    assert alarms == [abs(parts.sum()) > own.margin(parts, 0.05) for parts in fields]
