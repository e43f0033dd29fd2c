"""Maximum likelihood for the Laplace diffusion, by Newton's method with exact derivatives.

A series `x` is measured from the diffusion's centre. The unknowns are w = log(sigma) and
v = log(k), where k = sqrt(D) / sigma is the size of a period's shock in units of sigma.

The density of a step from x0 to x1 is the stationary Laplace density of x1 times a factor

    g = exp(G) + Phi(-y),    y = (|x0| + |x1|) / (k sigma) - k / 2,
    G = log(2 / (k sqrt(2 pi))) - (x1 - x0)**2 / (2 (k sigma)**2) + (|x0| + |x1|) / (2 sigma)
        - k**2 / 8,

which carries all of the dependence and tends to 1 as k grows.
"""

import math

import numpy as np

from outofsample.kernels._jit import Floats, kernel

# Limits of D / sigma**2, from a series that never moves to one with no memory.
SLOWEST, FASTEST = 1e-10, 200.0
_V_LOW, _V_HIGH = 0.5 * math.log(SLOWEST), 0.5 * math.log(FASTEST)
_W_LIMIT = math.log(1e3)  # sigma stays within this factor of the unit of x
_LOG_ROOT_2PI = 0.5 * math.log(2 * math.pi)


@kernel
def _likelihood(x: Floats, v: float, w: float) -> tuple[float, float, float, float, float, float]:
    """The log-likelihood, then its derivatives in v, w, vv, vw and ww."""
    k, per_sigma = math.exp(v), math.exp(-w)
    per_step, decay = per_sigma / k, k * k / 8
    distance = abs(x[0]) * per_sigma
    value = d_v = d_w = d_vv = d_vw = d_ww = 0.0
    for t in range(1, x.size):
        distance += abs(x[t]) * per_sigma
        span = abs(x[t]) + abs(x[t - 1])
        jump, r, c = ((x[t] - x[t - 1]) * per_step) ** 2, span * per_step, span * per_sigma / 2
        log_peak = math.log(2) - _LOG_ROOT_2PI - v - jump / 2 + c - decay
        y = r - k / 2

        # Both terms of g are divided by exp(shift), so that the larger is of moderate size.
        shift = log_peak if y > 0 or log_peak > 0 else 0.0
        peak = 1.0 if shift == log_peak else math.exp(log_peak)
        bell = math.exp(-y * y / 2 - _LOG_ROOT_2PI - shift)
        if y > 25 or (y > 3 and bell < 1e-12):  # Mills' ratio, where it is exact enough
            tail = bell / (y + 1 / (y + 2 / (y + 3 / y)))
        else:
            tail = 0.5 * math.erfc(y / math.sqrt(2)) * math.exp(-shift)
        value += shift + math.log(peak + tail)

        peak, bell = peak / (peak + tail), bell / (peak + tail)
        p_v, p_w, y_v = jump - 2 * decay - 1, jump - c, -r - k / 2
        g_v, g_w = peak * p_v - bell * y_v, peak * p_w + bell * r
        d_v += g_v
        d_w += g_w
        d_vv += peak * (p_v * p_v - 2 * jump - 4 * decay) + bell * y * (y_v * y_v - 1) - g_v * g_v
        d_vw += peak * (p_v * p_w - 2 * jump) - bell * r * (y * y_v + 1) - g_v * g_w
        d_ww += peak * (p_w * p_w - 2 * jump + c) + bell * r * (y * r - 1) - g_w * g_w
    value -= distance + x.size * (w + math.log(2))
    return value, d_v, d_w + distance - x.size, d_vv, d_vw, d_ww - distance


@kernel(inline=True)
def _clip(value: float, low: float, high: float) -> float:
    return low if value < low else high if value > high else value


@kernel
def _climb(x: Floats, v: float, w: float, free_sigma: bool) -> tuple[float, float, float]:
    """The nearest maximum: log-likelihood, v and w."""
    here = _likelihood(x, v, w)
    for _ in range(100):
        value, d_v, d_w, d_vv, d_vw, d_ww = here
        determinant = d_vv * d_ww - d_vw * d_vw
        if free_sigma and d_vv < 0 and determinant > 0:
            step_v = (d_vw * d_w - d_ww * d_v) / determinant
            step_w = (d_vw * d_v - d_vv * d_w) / determinant
        else:  # one coordinate, or a surface that is not concave: go uphill in each
            step_v = d_v / (abs(d_vv) + 1e-12)
            step_w = d_w / (abs(d_ww) + 1e-12) if free_sigma else 0.0
        gain = (step_v * d_v + step_w * d_w) / 2
        if gain < 1e-7:
            if abs(step_v) + abs(step_w) < 1e-3:  # so close that the last step needs no check
                return value + gain, v + step_v, w + step_w
            if gain < 1e-11:
                break
        length = 1 / _clip(abs(step_v) + abs(step_w), 1.0, math.inf)
        for _ in range(20):
            new_v = _clip(v + length * step_v, _V_LOW, _V_HIGH)
            new_w = _clip(w + length * step_w, -_W_LIMIT, _W_LIMIT)
            there = _likelihood(x, new_v, new_w)
            if there[0] >= value:
                break
            length /= 3
        if not there[0] > value:
            break
        v, w, here = new_v, new_w, there
    return here[0], v, w


@kernel
def fit_laplace(series: Floats, free_sigma: bool) -> Floats:
    """Fit each row, whose unit is a first estimate of sigma (or sigma itself, if not free).

    The columns of the result are sigma, D / sigma**2, the log-likelihood and a flag for a fit
    that ends on a limit.
    """
    fits = np.empty((series.shape[0], 4))
    for i in range(series.shape[0]):
        x, squares = series[i], 0.0
        for t in range(1, x.size):
            squares += (x[t] - x[t - 1]) ** 2
        start = _clip(0.5 * math.log(squares / (x.size - 1)), _V_LOW, math.log(3.0))
        value, v, w = _climb(x, start, 0.0, free_sigma)
        # The likelihood levels off as memory vanishes, and that plateau may be higher still.
        plateau = _likelihood(x, _V_HIGH, 0.0)[0]
        if value < plateau + 1e-7:
            value, v, w = plateau, _V_HIGH, 0.0
        fits[i, 0], fits[i, 1], fits[i, 2] = math.exp(w), math.exp(2 * v), value
        fits[i, 3] = 0.0 if _V_LOW < v < _V_HIGH and abs(w) < _W_LIMIT else 1.0
    return fits
