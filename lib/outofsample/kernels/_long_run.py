"""The long-run covariance of a vector series: n times the variance of its mean."""

import math

import numpy as np

from outofsample.kernels._jit import Floats, kernel

BARTLETT, UNIFORM = 0, 1


@kernel(reorder=True)
def dot(a: Floats, b: Floats) -> float:
    """The sum of a * b over the length of `a`."""
    total = 0.0
    for i in range(a.size):
        total += a[i] * b[i]
    return total


@kernel(reorder=True)
def demean(values: Floats, out: Floats) -> float:
    """Write values - mean to `out`, and return the mean."""
    total = 0.0
    for i in range(values.size):
        total += values[i]
    mean = total / values.size
    for i in range(values.size):
        out[i] = values[i] - mean
    return mean


@kernel
def cross_covariance(a: Floats, b: Floats, lags: int, weights: int) -> float:
    """Weighted sum of the covariances of two centred series at leads and lags up to `lags`."""
    n = a.size
    total, same = dot(a, b), a.ctypes.data == b.ctypes.data
    for lag in range(1, min(lags, n - 1) + 1):
        weight = 1 - lag / (lags + 1) if weights == BARTLETT else 1.0
        ahead = dot(a[lag:], b)
        total += weight * (ahead + (ahead if same else dot(b[lag:], a)))
    return total / n


@kernel
def long_run_covariance(series: Floats, lags: int, weights: int) -> Floats:
    """(k, k) long-run covariance of the rows of a (k, n) array, about their means."""
    k = series.shape[0]
    centred, out = np.empty(series.shape), np.empty((k, k))
    for a in range(k):
        demean(series[a], centred[a])
        for b in range(a + 1):
            out[a, b] = out[b, a] = cross_covariance(centred[a], centred[b], lags, weights)
    return out


@kernel
def t_ratio(values: Floats, lags: int, work: Floats) -> float:
    """The mean over its Newey-West standard error. `work` is scratch, as long as `values`."""
    centred = work[: values.size]
    mean = demean(values, centred)
    return mean / math.sqrt(cross_covariance(centred, centred, lags, BARTLETT) / values.size)
