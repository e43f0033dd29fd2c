import json
import os
import socket
import subprocess
import sys
import threading
import time
import warnings

import numpy as np
import pandas as pd
import pytest

from outofsample import parallel
from outofsample.cli import main
from outofsample.errors import InputError
from outofsample.models.diffusion import fit_laplace_diffusion
from outofsample.models.panel import rolling_errors
from outofsample.simulation.nested_experiment import nested_experiment
from outofsample.simulation.predictive_system import PredictiveSystem


@pytest.fixture(autouse=True)
def _default_settings():
    yield
    parallel.configure()


def experiment():
    draws = {"reps": 600, "bootstrap": "warp", "limit_reps": 600}
    return nested_experiment(
        PredictiveSystem.gdp_growth(), window=40, forecasts=30, **draws
    ).pvalues


def test_results_do_not_depend_on_threads():
    parallel.configure(threads=1)
    alone = experiment()
    parallel.configure(threads=3)
    pd.testing.assert_frame_equal(alone, experiment(), check_exact=True)


def test_tasks_within_a_task_stay_on_its_thread():
    parallel.configure(threads=2)

    def outer(_):
        return {threading.get_ident(), *parallel.map_tasks(lambda _: threading.get_ident(), "abc")}

    assert [len(threads) for threads in parallel.map_tasks(outer, range(4))] == [1] * 4


def test_an_error_in_a_task_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        parallel.map_tasks(lambda x: 1 / x, [1, 0, 2])


@pytest.mark.parametrize("threads", [2, 3])
def test_the_caller_is_one_of_the_threads_and_each_task_runs_once(threads):
    parallel.configure(threads=threads)
    together, done = threading.Barrier(threads, timeout=60), []

    def task(number):
        together.wait()
        done.append(number)
        return threading.get_ident()

    places = set(parallel.map_tasks(task, range(12)))
    assert len(places) == threads and threading.get_ident() in places
    assert sorted(done) == list(range(12))


def test_the_first_tasks_error_is_raised_though_a_later_one_fails_sooner():
    parallel.configure(threads=2)
    failed = threading.Event()

    def task(number):
        if number:
            failed.set()
        failed.wait(60)
        raise ValueError(f"task {number}")

    with pytest.raises(ValueError, match="task 0"):
        parallel.map_tasks(task, range(6))


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler and two workers on loopback."""
    pytest.importorskip("distributed", reason="the dask extra is not installed")
    file = tmp_path / "scheduler.json"
    common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    common += ["--scheduler-file", str(file)]

    def start(*words):
        command = [sys.executable, "-m", "dask", *words, *common]
        return subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL)

    processes = [start("scheduler", "--port", "0")]
    processes += [start("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
    try:
        from distributed import Client

        with Client(scheduler_file=str(file), timeout=120, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield json.loads(file.read_text())["address"], processes[1:]
    finally:
        parallel.configure()
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.slow
def test_a_cluster_gives_the_same_results_and_survives_losing_a_worker(cluster, tmp_path):
    import outofsample as oos

    address, workers = cluster
    data = np.random.default_rng(0).normal(size=(200, 4))

    def everything():
        losses = pd.DataFrame(data**2, columns=list("abcd"))
        return (
            experiment().to_numpy().tolist(),
            oos.split_invariant(data[:, 0], data[:, 1], reps=2999).max.pvalue,
            oos.spa(losses, "a").pvalue,
            oos.mcs(losses).pvalues.tolist(),
            rolling_errors(data[:30] / 20, {"ours": fit_laplace_diffusion}, window=20).to_csv(),
        )

    local = everything()
    parallel.configure(scheduler=address)
    assert everything() == local

    arguments = ["run", "clark_west/s2_mspe_adjusted", "--profile", "quick", "--out", str(tmp_path)]
    assert main([*arguments, "--scheduler", address]) == 0
    assert address in next(tmp_path.rglob("s2*.ipynb")).read_text(encoding="utf-8")

    with warnings.catch_warnings(action="error", category=UserWarning):  # 16 MB, as in a panel
        assert parallel.map_tasks(np.sum, [np.ones(10**6), np.zeros(10**6)]) == [10**6, 0]

    victim, marker = workers[0].pid, str(tmp_path / "busy")

    def task(number):
        if os.getpid() == victim and number > 5:
            open(marker, "w").close()
            time.sleep(120)  # it is stopped here, with this task unfinished
        time.sleep(0.05)
        return os.getpid(), np.random.default_rng(number).normal()

    def stop_when_busy():
        for _ in range(1200):
            if os.path.exists(marker):
                return workers[0].kill()
            time.sleep(0.05)

    threading.Thread(target=stop_when_busy, daemon=True).start()
    places, values = zip(*parallel.map_tasks(task, range(40)), strict=True)
    assert workers[0].wait(timeout=10) != 0 and os.getpid() not in places
    assert list(values) == [np.random.default_rng(number).normal() for number in range(40)]
    assert everything() == local


@pytest.mark.slow
def test_an_unreachable_scheduler_is_a_clear_error():
    pytest.importorskip("distributed", reason="the dask extra is not installed")
    with socket.socket() as ours:  # bound, so that the port is this test's, but not listening
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(InputError, match=f"cannot reach a Dask scheduler at {address}"):
            parallel.configure(scheduler=address)
