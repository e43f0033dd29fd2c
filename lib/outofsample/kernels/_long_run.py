"""The long-run covariance of a vector series: n times the variance of its mean."""

import numpy as np

from outofsample.kernels._jit import Floats, kernel
from outofsample.kernels._lanes import Lanes

BARTLETT, UNIFORM = 0, 1


@kernel(reorder=True)
def dot(a: Lanes, b: Lanes) -> Lanes:
    """The sum of a * b over the length of `a`."""
    total = 0.0
    for i in range(a.size):
        total += a[i] * b[i]
    return total


@kernel(reorder=True)
def average(values: Lanes) -> Lanes:
    total = 0.0
    for i in range(values.size):
        total += values[i]
    return total / values.size


@kernel
def _moving_sums(values: Lanes, centre: Lanes, width: int, out: Lanes) -> None:
    """out[t] is the sum of values - centre over those of the `width` dates up to t that exist."""
    n, total = values.size, 0.0
    if width == 1:
        for t in range(n):
            out[t] = values[t] - centre
        return
    for t in range(width):
        total += values[t] - centre
        out[t] = total
    later, rest = values[width:], out[width:]
    for t in range(n - width):
        total += later[t] - values[t]
        rest[t] = total
    for t in range(n - width, n - 1):
        total -= values[t] - centre
        rest[t] = total


@kernel
def bartlett(series: Lanes, n: int, lags: int, work: Lanes, means: Lanes, out: Lanes) -> None:
    """Fill in the means and the Newey-West covariance of the first n columns of `series`.

    Two dates j apart fall together in lags + 1 - j windows of lags + 1 dates, which is Bartlett's
    weight. The estimate is therefore a sum of squares of moving sums, and costs the same for any
    number of lags. `work` has the rows of `series`, and at least n + min(lags, n) columns.
    """
    width = min(lags + 1, n)  # a wider window only adds sums of the whole series, which are zero
    for a in range(series.shape[0]):
        sums = work[a, : n + width - 1]
        means[a] = average(series[a, :n])
        _moving_sums(series[a, :n], means[a], width, sums)
        for b in range(a + 1):
            out[a, b] = out[b, a] = dot(sums, work[b]) / (n * (lags + 1.0))


@kernel
def long_run_covariance(series: Floats, lags: int, weights: int) -> Floats:
    """(k, k) long-run covariance of the rows of a (k, n) array, about their means."""
    k, n = series.shape
    reach = lags if weights == BARTLETT else 0
    work, out = np.empty((k, n + min(reach, n))), np.empty((k, k))
    bartlett(series, n, reach, work, np.empty(k), out)
    for lag in range(1, min(lags, n - 1) + 1 if weights == UNIFORM else 0):
        for a in range(k):  # `work` holds the centred series
            for b in range(k):
                covariance = dot(work[a, lag:], work[b]) / n
                out[a, b] += covariance
                out[b, a] += covariance
    return out
