"""The statistics that compare a linear model with a larger one that nests it.

The table is that of the least-squares core: a constant, the small model's other regressors, the
extra regressors, and the target.
"""

import math

import numpy as np

from outofsample.kernels._jit import Floats, Ints, kernel
from outofsample.kernels._least_squares import RECURSIVE, ROLLING, nested_forecasts
from outofsample.kernels._long_run import BARTLETT, demean, dot, long_run_covariance, t_ratio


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
def _quadratic_form(matrix: Floats, vector: Floats) -> float:
    """vector' inv(matrix) vector, by elimination in place. NaN if the matrix is singular."""
    total = 0.0
    for j in range(vector.size):
        if not matrix[j, j] > 0:
            return math.nan
        total += vector[j] ** 2 / matrix[j, j]
        for a in range(j + 1, vector.size):
            ratio = matrix[a, j] / matrix[j, j]
            vector[a] -= ratio * vector[j]
            for b in range(j + 1, a + 1):
                matrix[a, b] -= ratio * matrix[b, j]
    return total


@kernel
def ccs_statistic(
    table: Floats, small: int, errors: Floats, first: int, window: int, scheme: int, lags: int
) -> float:
    """Chao, Corradi and Swanson's statistic. `errors` belong to the columns from `first` on.

    Estimation error enters through g = -errors * (the part of the extra regressors that the
    small model's regressors explain). West's variance of the moments f = errors * regressors is
    S(f) + cross * (S(f, g) + S(g, f)) + own * S(g), which is computed as a sum of two squares.
    """
    n, k = errors.size, table.shape[0] - 1
    cross, own = _estimation_weights(scheme, n / window)
    rest = np.empty((k, n))  # each regressor, less what the small model's earlier ones explain
    for a in range(1, k):
        row = rest[a]
        demean(table[a, first : first + n], row)
        for b in range(1, min(a, small)):
            other = rest[b]
            size = dot(other, other)
            slope = dot(row, other) / size if size > 0 else 0.0
            for i in range(n):
                row[i] -= slope * other[i]
    combined, estimation = np.empty((k - small, n)), np.empty((k - small, n))
    means = np.empty(k - small)
    for a in range(k - small):
        z, row = table[small + a, first : first + n], rest[small + a]
        means[a] = dot(errors, z) / n
        for i in range(n):
            estimation[a, i] = errors[i] * (row[i] - z[i])
            combined[a, i] = errors[i] * z[i] + cross * estimation[a, i]
    variance = long_run_covariance(combined, lags, BARTLETT)
    second = long_run_covariance(estimation, lags, BARTLETT)
    for a in range(k - small):
        for b in range(a + 1):
            variance[a, b] += (own - cross * cross) * second[a, b]
    return n * _quadratic_form(variance, means)


@kernel
def nested_statistics(
    table: Floats,
    small: int,
    window: int,
    scheme: int,
    horizon: int,
    lags: int,
    counts: Ints,
    out: Floats,
) -> None:
    """Fill out[c] with MSPE-adjusted, MSPE-normal and CCS over the first counts[c] forecasts."""
    forecasts = nested_forecasts(table, window, scheme, horizon, True)[0]
    n, first = forecasts.shape[1], window + horizon - 1
    actual, benchmark, model = table[-1, first:], forecasts[small - 1], forecasts[-1]
    errors, adjusted, raw, work = np.empty(n), np.empty(n), np.empty(n), np.empty(n)
    for i in range(n):
        errors[i] = actual[i] - benchmark[i]
        gap = model[i] - benchmark[i]
        adjusted[i] = 2 * errors[i] * gap
        raw[i] = adjusted[i] - gap * gap
    for c in range(counts.size):
        p = counts[c]
        correction = math.sqrt((p - 1) / p)
        out[c, 0] = correction * t_ratio(adjusted[:p], lags, work)
        out[c, 1] = correction * t_ratio(raw[:p], lags, work)
        out[c, 2] = ccs_statistic(table, small, errors[:p], first, window, scheme, lags)
