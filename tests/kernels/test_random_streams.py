import os
import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

from outofsample.kernels._random import fill_normal, integer, stream, uniform
from outofsample.kernels._resample import block_lengths, draw_block, fill_indices


def key(seed, number=0):
    return np.uint64(stream(seed, number))


def normals(key, n):
    out = np.empty(n)
    fill_normal(key, out)
    return out


def test_normal_draws_are_normal_in_the_body_and_the_tail():
    x = normals(key(0), 2_000_000)
    assert stats.kstest(x, "norm").pvalue > 0.001
    for edge in (3.0, 3.7, 4.2):
        assert stats.binomtest((abs(x) > edge).sum(), x.size, 2 * stats.norm.sf(edge)).pvalue > 1e-3
    assert abs(np.corrcoef(x[1:], x[:-1])[0, 1]) < 4 / np.sqrt(x.size)


def test_neighbouring_seeds_and_replications_are_unrelated():
    draws = np.array([normals(key(seed, rep), 20_000) for seed in range(4) for rep in range(4)])
    assert np.abs(np.corrcoef(draws) - np.eye(16)).max() < 4.5 / np.sqrt(20_000)


def test_uniform_and_integer_draws_are_flat():
    own = key(1)
    assert stats.kstest([uniform(own, i) for i in range(20_000)], "uniform").pvalue > 0.001
    counts = np.bincount([integer(own, i, 7) for i in range(20_000)])
    assert len(counts) == 7 and stats.chisquare(counts).pvalue > 0.001


@pytest.mark.parametrize("size", [1.5, 4.0, 300.0])
def test_block_lengths_are_geometric(size):
    table, own = block_lengths(size), key(2)
    lengths = np.array([draw_block(own, i, 50, size, table)[1] for i in range(30_000)])
    for cut in (1, 2, int(3 * size)):
        share = stats.geom.cdf(cut, 1 / size)
        assert stats.binomtest((lengths <= cut).sum(), lengths.size, share).pvalue > 0.001


@pytest.mark.parametrize("size", [1.0, 4.0])
def test_a_resample_runs_on_or_restarts_at_the_right_rate(size):
    n, out = 40, np.empty(200_000, np.int64)
    fill_indices(key(3), n, size, block_lengths(size), out)
    assert set(out) == set(range(n))
    assert np.mean(np.diff(out) % n == 1) == pytest.approx(1 - 1 / size + 1 / size / n, abs=0.005)


@pytest.mark.slow
def test_kernels_run_when_no_cache_can_be_written(tmp_path):
    (tmp_path / "file").touch()
    environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"}
    environment["OUTOFSAMPLE_CACHE"] = str(tmp_path / "file" / "cache")
    code = "from outofsample.inference.variance import *; print(long_run_variance([1, 3], lags=0))"
    assert subprocess.check_output([sys.executable, "-c", code], env=environment).strip() == b"1.0"
