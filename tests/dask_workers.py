"""A Dask scheduler whose workers are separate processes, on loopback only."""

import contextlib
import os
import subprocess
import sys

import pytest


@contextlib.contextmanager
def local_scheduler():
    """Yields the scheduler, and a function that starts one more worker process."""
    distributed = pytest.importorskip("distributed")
    workers = []
    options = {
        "n_workers": 0,
        "host": "127.0.0.1",
        "scheduler_port": 0,
        "dashboard_address": "127.0.0.1:0",
    }
    with (
        distributed.LocalCluster(**options) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):

        def add_worker(**environment):
            count = len(client.nthreads())
            command = [
                sys.executable,
                "-m",
                "distributed.cli.dask_worker",
                cluster.scheduler_address,
            ]
            flags = ["--host=127.0.0.1", "--nthreads=1", "--no-nanny", "--no-dashboard"]
            flags.append("--dashboard-address=127.0.0.1:0")
            workers.append(subprocess.Popen(command + flags, env={**os.environ, **environment}))
            client.wait_for_workers(count + 1, 60)
            return workers[-1]

        try:
            yield cluster.scheduler_address, add_worker
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
