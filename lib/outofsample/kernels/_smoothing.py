"""Exponential and Holt smoothing for many pairs of constants at once."""

import numpy as np

from outofsample.kernels._jit import Floats, Ints, kernel


@kernel
def best_smoothed(
    y: Floats, firsts: Ints, stops: Ints, gains: Floats, betas: Floats, trend: bool
) -> Floats:
    """Forecast y[stops[t]] with the constants that fitted y[firsts[t]:stops[t]] best.

    Candidate g has 1 - alpha = gains[g] and beta = betas[g]. The candidates are the inner loop,
    which vectorises. A window that extends the one before carries on from where that stopped.
    """
    count, forecasts = gains.size, np.empty(stops.size)
    level, slope, loss = np.empty(count), np.empty(count), np.empty(count)
    position = 0
    for t in range(stops.size):
        if t == 0 or firsts[t] != firsts[t - 1]:
            position = firsts[t] + (2 if trend else 1)
            for g in range(count):
                level[g], loss[g] = y[position - 1], 0.0
                slope[g] = y[position - 1] - y[firsts[t]]
        for outcome in y[position : stops[t]]:
            for g in range(count):
                error = outcome - (level[g] + slope[g])
                loss[g] += error * error
                level[g] += slope[g] + gains[g] * error
                slope[g] += betas[g] * gains[g] * error
        position, best = stops[t], 0
        for g in range(count):
            if loss[g] < loss[best] * (1 - 1e-12):  # a tie is not left to rounding
                best = g
        forecasts[t] = level[best] + slope[best]
    return forecasts
