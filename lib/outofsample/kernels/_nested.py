"""The statistics that compare a linear model with a larger one that nests it.

The table is that of the least-squares core: a constant, the small model's other regressors, the
extra regressors, and the target. It holds plain numbers for one sample, or lanes for several.
"""

import math

import numpy as np

from outofsample.kernels._jit import Ints, kernel
from outofsample.kernels._lanes import Lanes, where
from outofsample.kernels._least_squares import RECURSIVE, ROLLING
from outofsample.kernels._long_run import average, bartlett, dot


@kernel
def _estimation_weights(scheme: int, ratio: float) -> tuple[float, float]:
    """West's (1996) weights on the cross term and on the variance of estimation error."""
    if scheme == RECURSIVE:
        cross = 1 - math.log1p(ratio) / ratio
        return cross, 2 * cross
    if scheme == ROLLING:
        if ratio <= 1:
            return ratio / 2, ratio - ratio * ratio / 3
        return 1 - 1 / (2 * ratio), 1 - 1 / (3 * ratio)
    return 0.0, ratio


@kernel
def _quadratic_form(matrix: Lanes, vector: Lanes) -> Lanes:
    """vector' inv(matrix) vector, by elimination in place. NaN if the matrix is singular."""
    total = 0.0
    for j in range(vector.size):
        inverse = where(matrix[j, j] > 0, 1 / matrix[j, j], math.nan)
        total += vector[j] * inverse * vector[j]
        for a in range(j + 1, vector.size):
            ratio = matrix[a, j] * inverse
            vector[a] -= ratio * vector[j]
            for b in range(j + 1, a + 1):
                matrix[a, b] -= ratio * matrix[b, j]
    return total


@kernel(reorder=True)
def _project(table: Lanes, small: int, first: int, n: int, basis: Lanes, slopes: Lanes) -> None:
    """Regress each extra regressor on the small model's, over n columns from `first` on.

    basis[b] becomes what is new in the small model's regressor b, and slopes[a, b] is regressor
    a's coefficient on it. slopes[b, b] is scratch: one over basis[b]'s sum of squares.
    """
    for b in range(small):
        new, x = basis[b, :n], table[b, first : first + n]
        level = average(x) if b else 0.0
        for t in range(n):
            new[t] = x[t] - level
        for earlier in range(1, b):
            old = basis[earlier]
            slope = dot(new, old) * slopes[earlier, earlier]
            for t in range(n):
                new[t] -= slope * old[t]
        size = dot(new, new)
        slopes[b, b] = where(size > 0, 1 / size, 0.0)
        for a in range(small, table.shape[0] - 1):
            slopes[a, b] = dot(new, table[a, first:]) * slopes[b, b]


@kernel
def _ccs(means: Lanes, s: Lanes, slopes: Lanes, small: int, scheme: int, ratio: float) -> Lanes:
    """Chao, Corradi and Swanson's statistic, divided by the number of forecasts.

    `means` and `s` are the mean and long-run covariance of the errors times each of the `small`
    rows of the basis, and then of f = errors * extra regressors. Estimation error enters through
    g = -slopes . (errors * basis), and West's variance of the mean of f is
    S(f) + cross * (S(f, g) + S(g, f)) + own * S(g).
    """
    cross, own = _estimation_weights(scheme, ratio)
    for a in range(small, means.size):
        for b in range(small, a + 1):
            for i in range(small):
                s[a, b] -= cross * (slopes[a, i] * s[b, i] + slopes[b, i] * s[a, i])
                for j in range(small):
                    s[a, b] += own * slopes[a, i] * s[i, j] * slopes[b, j]
    return _quadratic_form(s[small:, small:], means[small:])


@kernel
def nested_statistics(
    table: Lanes,
    small: int,
    forecasts: Lanes,
    window: int,
    scheme: int,
    lags: int,
    counts: Ints,
    out: Lanes,
) -> None:
    """Fill out[c] with MSPE-adjusted, MSPE-normal and CCS over the first counts[c] forecasts.

    The rows of `forecasts` are the small and the large model's, for the table's last columns.
    """
    k, n, kind = table.shape[0] - 1, forecasts.shape[1], table.dtype
    first = table.shape[1] - n
    errors, gains, products = np.empty(n, kind), np.empty((2, n), kind), np.empty((k, n), kind)
    work = np.empty((k, n + lags), kind)
    means, s, slopes = np.empty(k, kind), np.empty((k, k), kind), np.empty((k, k), kind)
    actual, benchmark, model = table[k, first:], forecasts[0], forecasts[1]
    for t in range(n):
        errors[t] = actual[t] - benchmark[t]
        gap = model[t] - benchmark[t]
        gains[0, t] = 2 * errors[t] * gap
        gains[1, t] = gains[0, t] - gap * gap
    for a in range(small, k):
        z = table[a, first:]
        for t in range(n):
            products[a, t] = errors[t] * z[t]
    for c in range(counts.size):
        p = counts[c]
        for row in range(2):
            bartlett(gains[row : row + 1], p, lags, work, means, s)
            out[c, row] = means[0] * math.sqrt((p - 1) / s[0, 0])
        _project(table, small, first, p, work, slopes)
        for b in range(small):
            for t in range(p):
                products[b, t] = errors[t] * work[b, t]
        bartlett(products, p, lags, work, means, s)
        out[c, 2] = p * _ccs(means, s, slopes, small, scheme, p / window)
