import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pointrose.core.errors import Cancelled
from pointrose.core.inference import MonteCarlo, false_discovery, global_envelope
from pointrose.core.inference.groups import worth_settling
from pointrose.core.inference.monte_carlo import p_value


@given(st.integers(0, 2**32), st.booleans())
def test_exactly_alpha_of_any_set_of_curves_is_significant(seed, two_sided):
    curves = np.random.default_rng(seed).exponential(size=(40, 2, 7)) * np.arange(1, 8)
    significant = 0
    for i, curve in enumerate(curves):
        test = global_envelope(curve, np.delete(curves, i, 0), 0.05, two_sided=two_sided)
        outside = (curve > test.upper) | (two_sided & (curve < test.lower))
        assert outside.any() == (test.p_value <= 0.05)
        significant += test.p_value <= 0.05
    assert significant == 2


def test_q_values_by_hand():
    q = false_discovery(np.array([0.04, np.nan, 0.01, 0.03, 0.5]))
    assert q == pytest.approx([0.16 / 3, np.nan, 0.04, 0.16 / 3, 0.5], nan_ok=True)


def draw(rng, progress):
    return rng.random()


def test_results_do_not_depend_on_the_number_of_threads():
    runs = [MonteCarlo(600, executor=ThreadPoolExecutor(n)).run(draw) for n in (1, 7)]
    assert runs[0] == runs[1] == MonteCarlo(600).run(draw) != MonteCarlo(600, seed=1).run(draw)
    assert len(set(runs[0])) == 600


def test_cancelling_stops_a_replicate_under_way():
    stopped = threading.Event()

    def endless(rng, progress):
        try:
            while not stopped.wait(0.001):
                progress(0.5)
        finally:
            stopped.set()

    def cancel(fraction):
        raise Cancelled

    with pytest.raises(Cancelled):
        MonteCarlo(99).run(endless, cancel)
    assert stopped.wait(30)


def test_too_few_replicates_are_pointed_out():
    assert "at least 19" in MonteCarlo(18).notes[0]
    assert MonteCarlo(19).notes == MonteCarlo(0).notes == ()


def test_only_groups_stuck_at_the_least_p_are_settled_with_more_replicates():
    p_values, sizes, test = (
        np.r_[[0.01] * 10, 0.02, np.linspace(0.1, 1, 89)],
        [100] * 100,
        MonteCarlo(),
    )
    again, replicates = worth_settling(p_values, sizes, test)
    assert again.tolist() == list(range(10))
    p_values[:10] = 1 / (replicates + 1)
    assert (false_discovery(p_values) <= 0.05).sum() == 10
    for enough in np.r_[[0.01] * 30, np.ones(70)], np.r_[0.01, np.ones(9)]:
        assert not len(worth_settling(enough, sizes[: len(enough)], test)[0])
    assert not len(worth_settling(np.r_[0.01, np.ones(99)], [10**6, *sizes[1:]], test)[0])


def uniform_draws(generators, progress):
    return [generator.random() for generator in generators]


def test_stopping_early_keeps_the_p_value_valid_and_the_replicates_the_same():
    """The data's value is uniform like the replicates', so it is tried all through its range."""
    p_values, counts = [], []
    for seed, value in enumerate((np.arange(400) + 0.5) / 400):
        test = MonteCarlo(99, seed=seed, stop_early=True)
        p_of = partial(lambda value, others: p_value(value, np.array(others)), value)
        draws = test.run_until_plain(uniform_draws, 40, p_of)
        p_values.append(p_of(draws))
        counts.append(len(draws))
    p_values, counts = np.array(p_values), np.array(counts)
    for level in 0.05, 0.2, 0.5, 0.8:
        assert np.mean(p_values <= level) == pytest.approx(level, abs=0.03)
    assert set(counts[p_values < 0.15]) == {99}
    assert np.mean(counts == 19) == pytest.approx(0.7, abs=0.04)
    assert draws == test.run(lambda rng, progress: rng.random())[: len(draws)]
    assert len(MonteCarlo(99).run_until_plain(uniform_draws, 8, lambda others: 1.0)) == 99
