"""Nonlinear least squares for smooth-transition regressions and small neural networks.

The inputs `x` have one row a variable and one column a date, and should be of order one. With
g the logistic function and w the parameters, the three models are

STAR       x = (1, y, s):  w[0:2] . (1, y) + (w[2:4] . (1, y)) g(-w[4] - w[5] s)
ONE_LAYER  x = (1, three lags):  w[0:4] . x + w[4] g(w[6:10] . x) + w[5] g(w[10:14] . x)
TWO_LAYERS the same x:  w[0:4] . x + w[4] g(w[5] g(w[7:11] . x) + w[6] g(w[11:15] . x))

Each is linear in its first `_LINEAR[model]` parameters once the others are given.
"""

import math

import numpy as np

from outofsample.kernels._jit import Floats, Ints, kernel
from outofsample.kernels._random import stream, uniform

STAR, ONE_LAYER, TWO_LAYERS = 0, 1, 2
PARAMETERS = (6, 14, 15)
ROWS = 16  # of the work array: room for every derivative, and for the residuals
_LINEAR = (4, 6, 5)
_TOLERANCE = 1e-7  # a fit stops when a step removes less than this share of the loss
_FIRST_EFFORT = 10  # the first window has no warm start, and gets this many times the fresh ones


@kernel(inline=True)
def logistic(z: float) -> float:
    """1 / (1 + exp(-z)) to within 1e-13.

    A call to `exp` would stop the loop around it from vectorising, so exp(-z) is taken as the
    64th power of a Taylor series for exp(-z / 64).
    """
    u = min(max(z, -36.0), 36.0) * (-1 / 64)
    e = 1 / 120 + u * (1 / 720 + u * (1 / 5040 + u * (1 / 40320)))
    e = 1 + u * (1 + u * (1 / 2 + u * (1 / 6 + u * (1 / 24 + u * e))))
    for _ in range(6):
        e *= e
    return 1 / (1 + e)


@kernel(reorder=True)
def _star(w: Floats, x: Floats, y: Floats, n: int, rows: Floats) -> None:
    a0, a1, b0, b1, g0, g1 = w[0], w[1], w[2], w[3], w[4], w[5]
    for i in range(n):
        rows[2, i] = logistic(-g0 - g1 * x[2, i])
    for i in range(n):
        rows[4, i] = -(b0 + b1 * x[1, i]) * rows[2, i] * (1 - rows[2, i])
    for i in range(n):
        rows[3, i] = rows[2, i] * x[1, i]
    for i in range(n):
        rows[5, i] = rows[4, i] * x[2, i]
    for i in range(n):
        rows[6, i] = y[i] - a0 - a1 * x[1, i] - (b0 + b1 * x[1, i]) * rows[2, i]


@kernel(reorder=True)
def _network(w: Floats, x: Floats, y: Floats, n: int, rows: Floats) -> None:
    p = w.size
    deep, hidden = p == PARAMETERS[TWO_LAYERS], p - 10  # `hidden` is the first unit's weight
    for unit in range(2):
        at, out = p - 8 + 4 * unit, rows[hidden + unit]
        b0, b1, b2, b3 = w[at], w[at + 1], w[at + 2], w[at + 3]
        for i in range(n):
            out[i] = logistic(b0 + b1 * x[1, i] + b2 * x[2, i] + b3 * x[3, i])
    first, second, top, residuals = rows[hidden], rows[hidden + 1], rows[4], rows[p]
    a0, a1, a2, a3, height, c1, c2 = w[0], w[1], w[2], w[3], w[4], w[hidden], w[hidden + 1]
    for i in range(n):
        residuals[i] = y[i] - a0 - a1 * x[1, i] - a2 * x[2, i] - a3 * x[3, i]
    if deep:
        for i in range(n):
            top[i] = logistic(c1 * first[i] + c2 * second[i])
        for i in range(n):
            residuals[i] -= height * top[i]
    else:
        for i in range(n):
            residuals[i] -= c1 * first[i] + c2 * second[i]
    for unit in range(2):  # the chain rule, from the output back to each unit's inputs
        at, out, weight = p - 8 + 4 * unit, rows[hidden + unit], w[hidden + unit]
        slope = rows[at]
        for i in range(n):
            slope[i] = weight * out[i] * (1 - out[i])
        if deep:
            for i in range(n):
                outer = height * top[i] * (1 - top[i])
                slope[i] *= outer
                out[i] *= outer
        for lag in range(1, 4):
            row = rows[at + lag]
            for i in range(n):
                row[i] = slope[i] * x[lag, i]


@kernel(reorder=True)
def evaluate(w: Floats, x: Floats, y: Floats, n: int, rows: Floats) -> float:
    """The sum of squared residuals on the first `n` dates. The size of `w` names the model.

    Row j of `rows` receives the derivative of the fitted values with respect to w[j], and row
    `w.size` the residuals.
    """
    star = w.size == PARAMETERS[STAR]
    for j in range(2 if star else 4):
        for i in range(n):
            rows[j, i] = x[j, i]
    if star:
        _star(w, x, y, n, rows)
    else:
        _network(w, x, y, n, rows)
    loss, residuals = 0.0, rows[w.size]
    for i in range(n):
        loss += residuals[i] * residuals[i]
    return loss


@kernel(reorder=True)
def _cross_products(rows: Floats, p: int, n: int, out: Floats) -> None:
    """The lower triangle of J'J, with J'e below it; four sums at a time, to share the loads."""
    for a in range(p + 1):
        for b in range(0, a + 1, 4):
            s0 = s1 = s2 = s3 = 0.0
            for i in range(n):
                value = rows[a, i]
                s0 += value * rows[b, i]
                s1 += value * rows[b + 1, i]
                s2 += value * rows[b + 2, i]
                s3 += value * rows[b + 3, i]
            out[a, b], out[a, b + 1], out[a, b + 2], out[a, b + 3] = s0, s1, s2, s3


@kernel
def _damped_step(products: Floats, damping: float, factor: Floats, step: Floats) -> bool:
    """Solve (J'J + damping I) step = J'e by Cholesky's method. False if rounding defeats it."""
    p = step.size
    for a in range(p + 1):
        for b in range(min(a + 1, p)):
            total = products[a, b]
            for c in range(b):
                total -= factor[a, c] * factor[b, c]
            if b < a:
                factor[a, b] = total * factor[b, b]
            elif total + damping > 0:
                factor[a, a] = 1 / math.sqrt(total + damping)  # the diagonal is kept inverted
            else:
                return False
    for a in range(p - 1, -1, -1):
        total = factor[p, a]
        for c in range(a + 1, p):
            total -= factor[c, a] * step[c]
        step[a] = total * factor[a, a]
    return True


@kernel
def descend(w: Floats, x: Floats, y: Floats, n: int, iterations: int, rows: Floats) -> float:
    """Improve `w` in place by Levenberg and Marquardt's method, and return the loss.

    Damping shortens the Gauss-Newton step. It is eased after a step that lowers the loss, and
    raised after one that does not, which is then discarded.
    """
    p = w.size
    products, factor = np.empty((ROWS, ROWS)), np.empty((ROWS, ROWS))
    step, trial = np.empty(p), np.empty(p)
    loss, damping, moved = evaluate(w, x, y, n, rows), 1e-3 * n, True
    for _ in range(iterations):
        if moved:
            _cross_products(rows, p, n, products)
        gain = -1.0
        if _damped_step(products, damping, factor, step):
            for j in range(p):
                trial[j] = w[j] + step[j]
            gain = loss - evaluate(trial, x, y, n, rows)
        moved = gain >= 0
        if moved:
            for j in range(p):
                w[j] = trial[j]
            loss -= gain
            if gain <= _TOLERANCE * loss:
                break
        damping *= 1 / 3 if moved else 4.0
    return loss


@kernel
def fresh_start(model: int, seed: int, origin: int, number: int, w: Floats) -> None:
    """Zero for the parameters that enter linearly, and uniform on (-2, 2) for the rest."""
    key = stream(stream(seed, origin), number)
    for j in range(w.size):
        w[j] = 0.0 if j < _LINEAR[model] else 4 * uniform(key, j) - 2


@kernel
def linear_start(
    model: int, seed: int, origin: int, x: Floats, y: Floats, n: int, w: Floats
) -> None:
    """A network that is the least-squares autoregression, with small units that it ignores."""
    key = stream(stream(seed, origin), 0)
    for j in range(w.size):
        w[j] = 0.0 if j < _LINEAR[model] else uniform(key, j) - 0.5
    products = np.zeros((5, 5))
    for i in range(n):
        for a in range(4):
            products[4, a] += y[i] * x[a, i]
            for b in range(a + 1):
                products[a, b] += x[a, i] * x[b, i]
    _damped_step(products, 1e-10 * n, np.empty((5, 5)), w[:4])


@kernel
def refitted_forecasts(
    model: int,
    inputs: Floats,
    target: Floats,
    firsts: Ints,
    stops: Ints,
    starts: int,
    iterations: int,
    seed: int,
    early: bool,
) -> Floats:
    """Fit on columns firsts[t], ..., stops[t] - 1 and forecast column stops[t], for each t.

    Each fit is the best of a warm start from the one before and `starts` fresh ones, or if
    `early` the one descent from `linear_start`. The random part of a start depends on the seed
    and on t alone, so later data cannot alter a forecast.
    """
    p, forecasts = PARAMETERS[model], np.empty(stops.size)
    x, y = np.empty(inputs.shape), np.empty(target.size)
    rows, best, w = np.zeros((ROWS, target.size)), np.zeros(p), np.empty(p)
    for t in range(stops.size):
        n = stops[t] - firsts[t]
        for i in range(n + 1):
            y[i] = target[firsts[t] + i] if i < n else 0.0
            for a in range(len(inputs)):
                x[a, i] = inputs[a, firsts[t] + i]
        if early:
            linear_start(model, seed, t, x, y, n, best)
        lowest = descend(best, x, y, n, iterations, rows) if early or t > 0 else np.inf
        fresh = starts if t > 0 else _FIRST_EFFORT * max(starts, 1)
        for number in range(0 if early else fresh):
            fresh_start(model, seed, t, number, w)
            loss = descend(w, x, y, n, iterations, rows)
            if loss < lowest:
                lowest, best, w = loss, w, best
        evaluate(best, x, y, n + 1, rows)
        forecasts[t] = -rows[p, n]  # the residual of an outcome of zero
    return forecasts
