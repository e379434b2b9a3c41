"""A real Dask scheduler and two worker processes, on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack

import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from threadpoolctl import threadpool_limits

import fncbridge
from fncbridge.runtime import cluster as fnc_cluster
from fncbridge.study import simulate
from support import PROGRAM, sparse_problem, wait_for_lines

LOOPBACK = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}


@pytest.fixture(autouse=True)
def more_blas_threads_than_the_workers():
    """As on a user's machine, where it must change no digit."""
    with threadpool_limits(2, "blas"):
        yield


@pytest.fixture(scope="module")
def client():
    workers = {"n_workers": 2, "threads_per_worker": 1, "processes": True, "silence_logs": 50}
    # A process that is only given an address has no default client to fall back on.
    with (
        LocalCluster(**workers, **LOOPBACK) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def tasks_done(client):
    return client.run(lambda dask_worker: dask_worker.state.executed_count)


def killing_a_worker(client, label):
    victims = [min(client.run(os.getpid).values())]

    def progress(stage, done, total):
        if stage == label and done == 2 and victims:
            os.kill(victims.pop(), signal.SIGKILL)

    return progress, victims


def test_both_workers_share_the_nodewise_blocks_and_x_travels_once(client):
    x, y = sparse_problem(60, 3000, [2, 2])
    before = tasks_done(client)
    result = fncbridge.select(x, y, scheduler=client.scheduler.address)
    np.testing.assert_array_equal(result.z, fncbridge.select(x, y).z)
    assert all(count > before[worker] for worker, count in tasks_done(client).items())
    fetched = client.run(lambda dask_worker: len(dask_worker.transfer_incoming_log))
    assert max(fetched.values()) <= 1


def test_the_posteriors_chains_run_on_the_workers(client):
    x, y = sparse_problem(60, 1200, [2, 2])
    before = tasks_done(client)
    result = fncbridge.select(x, y, method="posterior", scheduler=client)
    local = fncbridge.select(x, y, method="posterior")
    np.testing.assert_array_equal(result.inclusion, local.inclusion)
    assert sum(tasks_done(client).values()) > sum(before.values())


def test_responses_spread_over_the_workers(client):
    x, _ = sparse_problem(50, 40)
    y = 2 * x[:, :9] + np.random.default_rng(1).standard_normal((50, 9))
    before = tasks_done(client)
    results = fncbridge.select_many(x, y, scheduler=client)
    pd.testing.assert_frame_equal(results.to_frame(), fncbridge.select_many(x, y).to_frame())
    assert sum(tasks_done(client).values()) >= sum(before.values()) + 8


def test_refits_for_stability_run_on_the_workers(client):
    x, y = sparse_problem(40, 12, [2, 0.5])
    before, options = tasks_done(client), {"stability": True, "draws": 50}
    result = fncbridge.select(x, y, scheduler=client, **options)
    np.testing.assert_array_equal(result.stability, fncbridge.select(x, y, **options).stability)
    assert sum(tasks_done(client).values()) >= sum(before.values()) + 10


def test_a_worker_killed_during_select_changes_nothing(client):
    x, y = sparse_problem(60, 4000, [2, 2], rho=0.8)
    progress, victims = killing_a_worker(client, "Nodewise regressions")
    result = fncbridge.select(x, y, scheduler=client, progress=progress)
    assert victims == []
    np.testing.assert_array_equal(result.z, fncbridge.select(x, y).z)


def test_a_worker_killed_during_a_study_changes_nothing(client):
    client.wait_for_workers(2, timeout=60)
    options = {"n": 40, "p": 30, "s": 3, "replications": 30, "methods": "fnc,lasso"}
    progress, victims = killing_a_worker(client, "Simulating")
    study = simulate(scheduler=client, progress=progress, **options)
    assert victims == []
    pd.testing.assert_frame_equal(study.rows, simulate(jobs=1, **options).rows, check_exact=True)


def test_a_scheduler_killed_part_way_is_a_clear_error(tmp_path):
    about, rows = tmp_path / "scheduler.json", tmp_path / "rows.jsonl"
    dask = [sys.executable, "-m", "dask"]
    where = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", about]

    with ExitStack() as stack:

        def start(*command, **options):
            process = stack.enter_context(subprocess.Popen(command, text=True, **options))
            stack.callback(process.kill)
            return process

        scheduler = start(*dask, "scheduler", "--port", "0", *where)
        wait_for_lines(scheduler, about, 1)
        start(*dask, "worker", "--no-nanny", *where)
        address = json.loads(about.read_text())["address"]
        study = ["simulate", "--replications", "1000", "--rows", rows, "--scheduler", address]
        run = start(*PROGRAM, *study, stderr=subprocess.PIPE)
        wait_for_lines(run, rows, 2)  # the settings and one replication
        scheduler.kill()
        [line] = run.communicate(timeout=120)[1].splitlines()
    assert run.returncode == 2
    assert line.startswith("Error: The Dask cluster was lost part-way")


def test_an_unreachable_scheduler_is_a_clear_error(cli, small_csv):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, but not listening
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        cli("select", small_csv, "--response", "y", "--scheduler", address).refused(address)


def test_a_scheduler_without_workers_is_a_clear_error(small, monkeypatch):
    monkeypatch.setattr(fnc_cluster, "_SECONDS_WITHOUT_WORKERS", 0.5)
    with (
        LocalCluster(n_workers=0, **LOOPBACK) as empty,
        pytest.raises(fncbridge.UnavailableError, match="no workers"),
    ):
        fncbridge.select(*small, scheduler=empty.scheduler_address)


def test_the_only_worker_dies_and_the_data_are_sent_again():
    x, y = sparse_problem(40, 1500, [2, 2])
    with (
        LocalCluster(n_workers=1, threads_per_worker=1, silence_logs=50, **LOOPBACK) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        progress, victims = killing_a_worker(client, "Nodewise regressions")
        result = fncbridge.select(x, y, scheduler=client, progress=progress)
        assert victims == []
        np.testing.assert_array_equal(result.z, fncbridge.select(x, y).z)

        client.run(lambda: setattr(__import__("fncbridge"), "__version__", "0.0.1"))
        with pytest.raises(fncbridge.UnavailableError, match=r"worker has 0\.0\.1.*same release"):
            fncbridge.select(x, y, scheduler=client)
