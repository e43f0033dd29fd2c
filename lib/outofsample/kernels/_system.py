"""Simulating and bootstrapping a target y and an autoregressive predictor z.

    y(t) = a + own . (y(t-1), ...) + slopes . (z(t-1), ...) + e(t)
    z(t) = c + persistence . (z(t-1), ...) + v(t)

A sample is a (2, presample + n) array of y and z, whose first columns only supply lags.
"""

import math

import numpy as np

from outofsample.kernels._jit import Floats, Ints, kernel
from outofsample.kernels._lanes import DOUBLES, LANES, Lanes, numbers, take, where
from outofsample.kernels._least_squares import eliminate
from outofsample.kernels._many_samples import two_forecasts
from outofsample.kernels._nested import nested_statistics
from outofsample.kernels._random import fill_normal, stream

CONSTANT, GARCH, MULTIPLICATIVE = 0, 1, 2


@kernel
def _autoregress(x: Floats, coefficients: Floats, start: int) -> None:
    """Turn the shocks x[start:] into an autoregression. coefficients[0] is the intercept."""
    lags, level = coefficients.size - 1, coefficients[0]
    if lags == 0:
        shocks = x[start:]
        for t in range(shocks.size):
            shocks[t] += level
        return
    latest, first = x[start - 1], coefficients[1]
    for t in range(start, x.size):
        value = level + x[np.uint64(t)]
        for lag in range(lags, 1, -1):
            value += coefficients[np.uint64(lag)] * x[np.uint64(t - lag)]
        latest = value + first * latest
        x[np.uint64(t)] = latest


@kernel
def simulate_system(
    seed: int,
    start: int,
    stop: int,
    n: int,
    own: Floats,
    slopes: Floats,
    persistence: Floats,
    shock_root: Floats,
    state_mean: Floats,
    state_root: Floats,
    volatility: int,
    volatility_terms: Floats,
) -> Floats:
    """(replications, 2, presample + n) samples that start in the stationary distribution.

    `own` and `persistence` begin with their intercepts, and the roots are matrix square roots of
    covariances. `volatility_terms` are the weights on the last variance and squared shock for
    GARCH, and the mean and standard deviation of z for multiplicative heteroskedasticity.
    """
    p = state_mean.size // 2
    out, state = np.empty((stop - start, 2, p + n)), np.empty(2 * p)
    for rep in range(start, stop):
        key, sample = stream(seed, rep), out[rep - start]
        y, z = sample[0], sample[1]
        fill_normal(stream(key, 0), state)
        for a in range(2 * p):
            value = state_mean[a]
            for b in range(2 * p):
                value += state_root[a, b] * state[b]
            sample[a // p, a % p] = value
        e, v = y[p:], z[p:]
        fill_normal(stream(key, 1), e)
        fill_normal(stream(key, 2), v)
        for t in range(n):
            v[t] = shock_root[1, 0] * e[t] + shock_root[1, 1] * v[t]
        _autoregress(z, persistence, p)
        if volatility == GARCH:
            memory, news, variance = volatility_terms[0], volatility_terms[1], 1.0
            for t in range(n):
                growth = memory + news * e[t] ** 2
                e[t] *= math.sqrt(variance)
                variance = 1 - memory - news + growth * variance
        elif volatility == MULTIPLICATIVE:
            for t in range(n):
                e[t] *= abs(z[p + t - 1] - volatility_terms[0]) / volatility_terms[1]
        for t in range(n):
            e[t] *= shock_root[0, 0]
        for lag in range(slopes.size):
            lagged, slope = z[p - 1 - lag :], slopes[lag]
            for t in range(n):
                e[t] += slope * lagged[t]
        _autoregress(y, own, p)
    return out


@kernel
def _fill_table(sample: Lanes, own_lags: int, horizon: int, table: Lanes) -> None:
    regressors, n = table.shape[0] - 2, table.shape[1]
    p, target = sample.shape[1] - n - horizon + 1, table[-1]
    for t in range(n):
        table[0, t], target[t] = 1.0, 0.0
    for a in range(regressors):
        source = sample[0, p - 1 - a :] if a < own_lags else sample[1, p - 1 - a + own_lags :]
        for t in range(n):
            table[1 + a, t] = source[t]
    for step in range(horizon):
        source = sample[0, p + step :]
        for t in range(n):
            target[t] += source[t]


@kernel
def regression_table(sample: Floats, own_lags: int, predictor_lags: int, horizon: int) -> Floats:
    """The least-squares core's table for forecasting the sum of the next `horizon` values of y."""
    n = sample.shape[1] - max(own_lags, predictor_lags) - horizon + 1
    table = np.empty((own_lags + predictor_lags + 2, n))
    _fill_table(sample, own_lags, horizon, table)
    return table


@kernel
def _fit_autoregression(x: Floats, lags: int, start: int) -> tuple[Floats, Floats]:
    """Intercept and slopes of an autoregression of x[start:], and its residuals."""
    n, k = x.size - start, lags + 1
    rows = np.ones((k + 1, n))
    for a in range(1, k + 1):
        for t in range(n):
            rows[a, t] = x[start + t - a % k] - x[start]
    # Coefficient j is the forecast made from the j-th unit vector.
    moments, units, fits = np.zeros((k + 1, k + 1, k)), np.zeros((k, k)), np.empty((k, k))
    for a in range(k + 1):
        for b in range(a + 1):
            total = 0.0
            for t in range(n):
                total += rows[a, t] * rows[b, t]
            for j in range(k):
                moments[a, b, j] = total
                units[j, j] = 1.0
    eliminate(moments, units, fits, np.empty((k, k)), k)
    coefficients, residuals = fits[k - 1], rows[k]
    for a in range(k):
        for t in range(n):
            residuals[t] -= coefficients[a] * rows[a, t]
    for a in range(k):
        coefficients[0] += x[start] * (1.0 if a == 0 else -coefficients[a])
    return coefficients, residuals


@kernel
def sample_statistics(samples: Floats, design: Ints, schemes: Ints, counts: Ints) -> Floats:
    """(samples, schemes, counts, 3): MSPE-adjusted, MSPE-normal and CCS.

    `design` is (own lags, predictor lags, window, horizon, Newey-West lags). The samples are taken
    `LANES` at a time.
    """
    own_lags, predictor_lags, window, horizon, lags = design
    total, _, dates = samples.shape
    out, batch = np.empty((total, schemes.size, counts.size, 3)), np.empty((2, dates), DOUBLES)
    n, small = dates - max(own_lags, predictor_lags) - horizon + 1, own_lags + 1
    table = np.empty((small + predictor_lags + 1, n), DOUBLES)
    pair, found = np.empty((2, n - window - horizon + 1), DOUBLES), np.empty(out.shape[2:], DOUBLES)
    for done in range(0, total, LANES):
        wanted = min(LANES, total - done)  # spare lanes repeat the first sample
        starts = (done + where(numbers() >= wanted, 0, numbers())) * (2 * dates)
        for a in range(2):
            for t in range(dates):
                batch[a, t] = take(samples, starts + (a * dates + t))
        _fill_table(batch, own_lags, horizon, table)
        for s, scheme in enumerate(schemes):
            two_forecasts(table, small, window, scheme, horizon, pair)
            nested_statistics(table, small, pair, window, scheme, lags, counts, found)
            for c, which in np.ndindex(found.shape):
                for lane in range(wanted):
                    out[done + lane, s, c, which] = found[c, which][lane]
    return out


@kernel
def wild_samples(
    sample: Floats,
    own_lags: int,
    predictor_lags: int,
    seed: int,
    number: int,
    start: int,
    stop: int,
) -> Floats:
    """Bootstrap samples start, ..., stop - 1 of sample `number`, in which z does not predict y.

    Both residuals of a date are multiplied by the same normal draw, which keeps their
    correlation and that date's volatility.
    """
    p = max(own_lags, predictor_lags)
    own, e = _fit_autoregression(sample[0], own_lags, p)
    persistence, v = _fit_autoregression(sample[1], predictor_lags, p)
    out = np.empty((stop - start, 2, sample.shape[1]))
    parent, weights = stream(stream(seed, number), 3), np.empty(e.size)
    for rep in range(start, stop):
        key, y, z = stream(parent, rep), out[rep - start, 0], out[rep - start, 1]
        for t in range(p):
            y[t], z[t] = sample[0, t], sample[1, t]
        fill_normal(key, weights)
        shocks, predictor_shocks = y[p:], z[p:]
        for t in range(e.size):
            shocks[t], predictor_shocks[t] = weights[t] * e[t], weights[t] * v[t]
        _autoregress(y, own, p)
        _autoregress(z, persistence, p)
    return out
