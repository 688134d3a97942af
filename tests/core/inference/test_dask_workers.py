import socket
from functools import partial

import numpy as np
import pytest
from pointrose.core import InputError, direction, quadrats
from pointrose.core.errors import Cancelled
from pointrose.core.inference import MonteCarlo, dask_executor
from pointrose.tests.dask_workers import local_scheduler
from pointrose.tests.shapes import L_SHAPE

POINTS = L_SHAPE.sample(300, np.random.default_rng(0))
angular = partial(direction.angular_wavelet, POINTS, L_SHAPE, interval=False)


@pytest.fixture(scope="module")
def scheduler():
    with local_scheduler() as (address, add_worker):
        add_worker()
        yield address, add_worker


def test_results_are_those_of_the_threads(scheduler):
    def envelopes(executor):
        test = MonteCarlo(19, executor=executor)
        return [
            direction.find_direction(POINTS, L_SHAPE, test=test).profile.envelope,
            angular(test=test, local=True).local.p_value,
            direction.directional_scalogram(POINTS, L_SHAPE, test=test).profile.envelope,
            direction.spectral_analysis(POINTS, L_SHAPE, test=test).profile.envelope,
            quadrats.transect_wavelet(POINTS[:, 0], test=test).test.upper,
            quadrats.sadie(POINTS[:20], np.arange(20), test=test).cluster_index,
        ]

    with dask_executor(scheduler[0]) as executor:
        np.testing.assert_equal(envelopes(executor), envelopes(None))


def test_a_worker_lost_midway_changes_nothing(scheduler):
    doomed, killed_at = scheduler[1](), []

    def kill(fraction):
        if fraction > 0.4 and not killed_at:
            doomed.kill()
            killed_at.append(fraction)

    with dask_executor(scheduler[0]) as executor:
        result = angular(test=MonteCarlo(999, executor=executor), progress=kill)
    assert killed_at[0] < 0.95
    assert (result.profile.envelope == angular(test=MonteCarlo(999)).profile.envelope).all()


def test_cancel_leaves_the_workers_free(scheduler):
    def cancel(fraction):
        if fraction > 0.001:
            raise Cancelled

    with pytest.raises(Cancelled), dask_executor(scheduler[0]) as executor:
        angular(test=MonteCarlo(20_000, executor=executor), progress=cancel)
    with dask_executor(scheduler[0]) as executor:
        assert angular(test=MonteCarlo(1, executor=executor)).profile.p_value in (0.5, 1)


def test_an_unreachable_scheduler_is_named(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("pointrose.core.inference.dask_workers._CONNECT_SECONDS", 0.5)
    with socket.socket() as ours:  # bound but not listening, so nobody else can answer
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(InputError, match=f"answers at '{address}'"), dask_executor(address):
            pass


def test_no_workers_and_a_worker_without_the_package_are_named(tmp_path):
    (tmp_path / "pointrose.py").write_text("raise ModuleNotFoundError('pointrose')")
    with local_scheduler() as (address, add_worker):
        with pytest.raises(InputError, match="no workers"), dask_executor(address):
            pass
        add_worker(PYTHONPATH=str(tmp_path))
        with pytest.raises(InputError, match=r"worker tcp.* cannot import"), dask_executor(address):
            pass
