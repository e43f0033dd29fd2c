"""The Brownian functionals in the limits of tests for nested models.

Time is measured in estimation windows, so forecasts run from s = 1 to s = 1 + P/R. The estimate
of a coefficient that is really zero behaves like b(s) = W(s) / s under the recursive scheme,
W(s) - W(s - 1) under the rolling one and W(1) under the fixed one, for a Brownian motion W.
"""

import math

import numpy as np

from outofsample.kernels._jit import Floats, kernel
from outofsample.kernels._least_squares import RECURSIVE, ROLLING
from outofsample.kernels._random import fill_normal, stream


@kernel
def _integrals(shocks: Floats, before: int, after: int, scheme: int) -> tuple[float, float]:
    """The integrals of b dW and of b squared, along one path.

    A window has `before` steps and the forecast period `after`. `shocks` holds the forecast
    period's increments, then those that will leave a rolling window, then all the rest as one.
    """
    dt, leaving = 1 / before, shocks.size - after - 1
    root = math.sqrt(dt)
    level = shocks[-1] * math.sqrt(1 - leaving / before) + root * shocks[after:-1].sum()
    signal = noise = 0.0
    old, weight = level, 0.0
    for i in range(after):
        step = root * shocks[i]
        new = old
        if scheme == RECURSIVE:
            level += step
            weight = 1 / (1 + (i + 1) * dt)
            new = level * weight
        elif scheme == ROLLING:
            weight = 1.0
            new += step - root * shocks[after + i if i < before else i - before]
        # The trapezium rule, less the term that turns it into an Itô integral.
        signal += 0.5 * ((old + new) * step - weight * dt)
        noise += 0.5 * (old * old + new * new) * dt
        old = new
    return signal, noise


@kernel
def limit_integrals(
    seed: int, start: int, stop: int, extra: int, before: int, after: int, scheme: int
) -> Floats:
    """(replications, 2, extra): both integrals for each extra regressor's own Brownian motion."""
    out = np.empty((stop - start, 2, extra))
    shocks = np.empty(after + (min(before, after) if scheme == ROLLING else 0) + 1)
    for rep in range(start, stop):
        for j in range(extra):
            fill_normal(stream(stream(seed, rep), j), shocks)
            out[rep - start, 0, j], out[rep - start, 1, j] = _integrals(
                shocks, before, after, scheme
            )
    return out
