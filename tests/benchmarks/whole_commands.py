"""The two commands as a user runs them, each beside a peer: time and peak memory of the process."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import signal

from outofsample.verdicts.files import example_file

ROUNDS = 3
OURS = [sys.executable, "-m", "outofsample"]
EVALUATE = """
import sys, pandas
from utilsforecast.evaluation import evaluate
from utilsforecast.losses import mae, mse
found = evaluate(pandas.read_parquet(sys.argv[1]), metrics=[mse, mae], agg_fn="mean")
print(found[found["metric"] == "mse"]["Naive"].mean())
"""
# A process inherits its parent's peak memory, so a small one starts each command and measures it.
LAUNCH = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stderr=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)
"""


def run(command, cold=False):
    """Seconds, peak megabytes and output. `cold` starts with no compiled kernel."""
    with tempfile.TemporaryDirectory() as empty:
        environment = {**os.environ, **({"NUMBA_CACHE_DIR": empty} if cold else {})}
        launch, start = [sys.executable, "-S", "-c", LAUNCH, *command], time.perf_counter()
        done = subprocess.run(launch, env=environment, capture_output=True, check=True)
        seconds = time.perf_counter() - start
    return seconds, int(done.stderr) / (1e6 if sys.platform == "darwin" else 1e3), done.stdout


def in_turns(*commands, cold=False):
    rounds = [[run(command, cold) for command in commands] for _ in range(ROUNDS)]
    return [min(turns) for turns in zip(*rounds, strict=True)]


def row(name, ours, peer="", theirs=None):
    shown = [f"{r[0]:.1f} s, {r[1]:,.0f} MB" if r else "" for r in (ours, theirs)]
    ratios = f"{ours[0] / theirs[0]:.2f}×, {ours[1] / theirs[1]:.2f}×" if theirs else ""
    return [name, shown[0], peer, shown[1], ratios]


def write_backtest(path, series):
    """Simulated daily sales in the shape of the M5 competition: 5 cutoffs, 28 steps, 10 models."""
    rng, rows = np.random.default_rng(0), series * 140
    days = np.tile(np.arange(140), series)
    start, rate = np.datetime64("2016-01-03"), np.exp(rng.normal(-0.5, 1.2, series)).repeat(140)
    table = {
        "unique_id": np.repeat([f"FOODS_{i:05}_CA_1" for i in range(series)], 140),
        "ds": start + days + 1,
        "cutoff": start + days // 28 * 28,
        "y": rng.poisson(rate).astype(float),
    }
    for k, name in enumerate(["Naive", *(f"Model{k}" for k in range(1, 10))]):
        table[name] = rate * np.exp(rng.normal(0, 0.5 - 0.02 * k, rows))
    pd.DataFrame(table).to_parquet(path)


def write_predictors(path, rows):
    shocks = np.random.default_rng(0).normal(size=(rows, 3))
    shocks[:, 1:] = signal.lfilter([1], [1, -0.9], shocks[:, 1:], axis=0)
    pd.DataFrame(shocks, columns=["y", "a", "b"]).to_parquet(path)


def rows():
    found = []
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "table.parquet"))
        for series in (30_490, 3_049):
            write_backtest(path, series)
            compare = [*OURS, "compare", path, "--actual", "y", "--benchmark", "Naive"]
            ours, theirs = in_turns(compare, [sys.executable, "-c", EVALUATE, path])
            mspe = json.loads(run([*compare, "--json"])[2])["forecasts"][0]["mspe"]
            assert np.isclose(mspe, float(theirs[2]))
            found.append(row(f"`compare`, {series:,} series", ours, "utilsforecast", theirs))

        first = {
            "compare": [
                example_file("forecasts"),
                "--actual",
                "actual",
                "--benchmark",
                "past year",
            ],
            "predictability": [example_file("predictors"), "--target", "excess return"],
        }
        imports = [sys.executable, "-c", "import pandas, scipy.stats"]
        for name, options in first.items():
            ours, theirs = in_turns([*OURS, name, *options], imports, cold=True)
            found.append(row(f"A first `{name}`", ours, "`import pandas, scipy.stats`", theirs))

        for count in (1_000, 100_000, 1_000_000):
            write_predictors(path, count)
            (ours,) = in_turns([*OURS, "predictability", path, "--target", "y", "--reps", "999"])
            found.append(row(f"`predictability`, {count:,} rows", ours))
    return found
