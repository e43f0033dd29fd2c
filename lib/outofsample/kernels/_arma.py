"""Exact Gaussian maximum likelihood for stationary ARMA(p, q) models.

The model is y[t] = ar[0] y[t-1] + ... + e[t] + ma[0] e[t-1] + ..., for y less its mean. The
search runs over p + q free numbers, which map to the partial autocorrelations of the two
polynomials (Jones, 1980), so that every trial model is stationary and invertible. The mean and
the variance have closed forms and are concentrated out.

The likelihood comes from the Kalman filter in its fast form (Morf, Sidhu and Kailath, 1974),
which needs the first few autocovariances and updates vectors, not a covariance matrix.
"""

import math

import numpy as np

from outofsample.kernels._jit import Floats, kernel

AR_LIMIT = 0.9999  # the largest partial autocorrelation of the autoregressive part

# Rows of the work array. The filter runs on the data and on a column of ones side by side.
_AR, _MA, _PURE, _GAIN, _CHANGE, _STATE, _ONES = range(7)


@kernel(inline=True)
def _fold(free: float) -> float:
    """Reflect the line into [-1, 1]. The likelihood is itself symmetric about a unit MA root."""
    return 1 - abs(free + 1 - 4 * math.floor((free + 1) / 4) - 2)


@kernel(inline=True)
def _add_lag(work: Floats, row: int, k: int, partial: float, sign: float) -> None:
    """Levinson's step from k coefficients to k + 1."""
    for j in range((k + 1) // 2):
        near, far = work[row, j], work[row, k - 1 - j]
        work[row, j] = near + sign * partial * far
        work[row, k - 1 - j] = far + sign * partial * near
    work[row, k] = partial


@kernel
def _prepare(free: Floats, p: int, q: int, work: Floats) -> float:
    """Fill in the coefficients and the autocovariances from lag 1, and return the variance."""
    order = max(p, q)
    work[_PURE, 0], unexplained = 1.0, 1.0  # autocorrelations of the pure autoregression
    for k in range(order + q):
        total = 0.0
        for j in range(min(k, p)):
            total += work[_AR, j] * work[_PURE, k - j]
        if k < p:
            partial = AR_LIMIT * math.sin(free[k])
            total += partial * unexplained
            unexplained *= 1 - partial * partial
            _add_lag(work, _AR, k, partial, -1.0)
        work[_PURE, k + 1] = total
    for k in range(q):
        _add_lag(work, _MA, k, _fold(free[p + k]), 1.0)
    variance = 0.0
    for lag in range(order + 1):
        total = 0.0
        for i in range(q + 1):
            for j in range(q + 1):
                weight = (work[_MA, i - 1] if i else 1.0) * (work[_MA, j - 1] if j else 1.0)
                total += weight * work[_PURE, abs(lag + i - j)]
        if lag == 0:
            variance = total / unexplained
        else:
            work[_GAIN, lag - 1] = work[_CHANGE, lag - 1] = total / unexplained
            work[_STATE, lag - 1] = work[_ONES, lag - 1] = 0.0
    return variance


@kernel(inline=True)
def _extend(work: Floats, row: int, p: int, order: int) -> None:
    """Append the next term of the autoregression to a row of `order` terms."""
    total = 0.0
    for j in range(p):
        total += work[_AR, j] * work[row, np.uint64(order - 1 - j)]
    work[row, order] = total


@kernel
def _deviance(
    free: Floats, y: Floats, p: int, q: int, constant: bool, work: Floats
) -> tuple[float, float, float]:
    """Minus twice the log-likelihood per observation, less a constant; the mean; the variance.

    On return the state rows of `work` hold the next forecasts of the data and of the ones.
    """
    order, determinant, yy, y1, ones = max(p, q), 1.0, 0.0, 0.0, 0.0
    if order <= 1:  # the same filter with its vectors in registers, which is several times faster
        ar = work[_AR, 0] = AR_LIMIT * math.sin(free[0]) if p else 0.0
        ma = work[_MA, 0] = _fold(free[p]) if q else 0.0
        before, state, one = 1.0, 0.0, 0.0
        determinant = 1 + (ar + ma) ** 2 / (1 - ar * ar)
        for t in range(y.size):  # determinants obey a linear recursion, so no division waits
            weight, error, miss = before / determinant, y[t] - state, 1 - one
            yy += error * error * weight
            y1 += error * miss * weight
            ones += miss * miss * weight
            state, one = ar * y[t] + ma * weight * error, ar + ma * weight * miss
            before, determinant = determinant, determinant + ma * ma * (determinant - before)
        work[_STATE, 0], work[_ONES, 0], determinant = state, one, before
    else:
        variance = _prepare(free, p, q, work)
        for t in range(y.size):
            if not variance > 0.999:  # it cannot be below 1, unless rounding has taken over
                return math.inf, 0.0, 0.0
            weight, error, miss = 1 / variance, y[t] - work[_STATE, 0], 1 - work[_ONES, 0]
            determinant *= variance
            yy += error * error * weight
            y1 += error * miss * weight
            ones += miss * miss * weight
            ratio = work[_CHANGE, 0] * weight
            variance -= ratio * work[_CHANGE, 0]
            for row in (_CHANGE, _STATE, _ONES):
                _extend(work, row, p, order)
            for j in range(order):
                gain, change = work[_GAIN, j], work[_CHANGE, j + 1]
                work[_STATE, j] = work[_STATE, j + 1] + gain * weight * error
                work[_ONES, j] = work[_ONES, j + 1] + gain * weight * miss
                work[_GAIN, j], work[_CHANGE, j] = gain - ratio * change, change - ratio * gain
    mean = y1 / ones if constant else 0.0
    noise = max((yy - mean * y1) / y.size, 1e-24)
    return math.log(noise) + math.log(determinant) / y.size, mean, noise


@kernel
def _descend(free: Floats, y: Floats, p: int, q: int, constant: bool, work: Floats) -> float:
    """Move `free` to the nearest minimum of the deviance by BFGS, and return that minimum."""
    n = p + q
    inverse, vectors = np.empty((n, n)), np.empty((5, n))
    slope, step, bend, turned, trial = vectors[0], vectors[1], vectors[2], vectors[3], vectors[4]
    for i in range(n):
        slope[i] = step[i] = 0.0
        for j in range(n):
            inverse[i, j] = 0.5 if i == j else 0.0
    value = _deviance(free, y, p, q, constant, work)[0]
    for _ in range(50 * n):
        curvature = stretch = 0.0
        for i in range(n):
            kept = free[i]
            free[i] = kept + 1e-7
            new = (_deviance(free, y, p, q, constant, work)[0] - value) / 1e-7
            free[i], bend[i], slope[i] = kept, new - slope[i], new
            curvature += step[i] * bend[i]
        if curvature > 0:
            for i in range(n):
                turned[i] = 0.0
                for j in range(n):
                    turned[i] += inverse[i, j] * bend[j] / curvature
                stretch += turned[i] * bend[i]
            for i in range(n):
                for j in range(n):
                    inverse[i, j] += (1 + stretch) * step[i] * step[j] / curvature
                    inverse[i, j] -= turned[i] * step[j] + step[i] * turned[j]
        promise, longest = 0.0, 0.5
        for i in range(n):
            step[i] = 0.0
            for j in range(n):
                step[i] -= inverse[i, j] * slope[j]
            promise -= step[i] * slope[i]
            longest = max(longest, abs(step[i]))
        if not promise > 1e-10:
            break
        length, new = 0.5 / longest, math.inf
        for _ in range(15):
            for i in range(n):
                trial[i] = free[i] + length * step[i]
            new = _deviance(trial, y, p, q, constant, work)[0]
            if new < value - 1e-4 * length * promise:
                break
            length /= 3
        if not new < value:
            break
        value = new
        for i in range(n):
            step[i], free[i] = length * step[i], trial[i]
    return value


@kernel
def fit_arma(series: Floats, starts: Floats, p: int, constant: bool, horizon: int) -> Floats:
    """Fit each row of `series` from every row of `starts`, and keep the best.

    The columns of the result are the deviance, the mean, the variance, the largest partial
    autocorrelation in absolute value, the p + q coefficients and `horizon` forecasts.
    """
    n = starts.shape[1]
    q, order = n - p, max(p, n - p, 1)
    fits = np.empty((series.shape[0], 4 + n + horizon))
    work, free, best = np.empty((7, 2 * order + 1)), np.empty(n), np.empty(n)
    for i in range(series.shape[0]):
        y, lowest = series[i], math.inf
        for start in range(starts.shape[0]):
            for j in range(n):
                free[j] = starts[start, j]
            value = _descend(free, y, p, q, constant, work)
            if start == 0 or value < lowest - 1e-9:
                lowest, best, free = value, free, best
        fits[i, 0], mean, fits[i, 2] = _deviance(best, y, p, q, constant, work)
        fits[i, 1], fits[i, 3] = mean, 0.0
        for j in range(n):
            fits[i, 3] = max(fits[i, 3], abs(math.sin(best[j]) if j < p else _fold(best[j])))
            fits[i, 4 + j] = work[_AR, j] if j < p else work[_MA, j - p]
        for j in range(order):
            work[_STATE, j] -= mean * work[_ONES, j]
        for h in range(horizon):
            fits[i, 4 + n + h] = mean + work[_STATE, 0]
            _extend(work, _STATE, p, order)
            for j in range(order):
                work[_STATE, j] = work[_STATE, j + 1]
    return fits
