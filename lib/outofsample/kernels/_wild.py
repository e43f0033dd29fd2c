"""The wild bootstrap of a predictive regression, in and out of sample, in one pass over the dates.

It reads its inputs in order and keeps two sums a split, so a long sample costs no more a date than
a short one. It is one function with few helpers, because a user's first command compiles it.
"""

import math

import numpy as np

from outofsample.kernels._jit import Floats, Ints, kernel
from outofsample.kernels._lanes import DOUBLES, LANES, where
from outofsample.kernels._random import integers, streams

_TINY = 1e-30  # turns 0 / 0 into 0, where a series has not yet varied
_CONSTANT = 1e-9  # a standardised predictor with no larger variance has not yet varied


@kernel(reorder=True)
def flip_signs(
    key: np.uint64,
    start: int,
    offset: int,
    shocks: Floats,
    own: Floats,
    feedback: float,
    delay: int,
    rho: float,
    lagged: bool,
    memory: float,
    decay: float,
    shared: float,
    splits: Ints,
    out: Floats,
) -> None:
    """Fill `out`, (samples, 3), with the mean and largest Clark-West t-ratio and the IVX Wald.

    key, start : the random stream, and the number of the first sample
    offset : the first date's place in the calendar; predictors share the sign of a date
    shocks : the target's, which get random signs
    own : the part of the lagged predictor that owes nothing to them
    feedback, delay, rho : how much of a shock enters the predictor, how late, and how much stays
    lagged, memory : whether the regressions hold the target's last value, and its true coefficient
    decay, shared : the instrument's root, and the variance of the shocks that the predictor shares
    splits : the dates, rising, from which forecasts are scored

    The regressions explain the shock y and not the target, which leaves their errors unchanged.
    Their regressors are the predictor x and the target's last value w. The instrument is z.
    """
    n, last = shocks.size, splits.size - 1
    before = np.empty(2 * splits.size, DOUBLES)
    before[0] = 0.0
    zero = before[0]  # sums that start in lanes compile much faster than those that grow into them
    for done in range(0, out.shape[0], LANES):
        keys = streams(key, start + done)
        x_mean = y_mean = w_mean = sxx = sxy = sww = swx = swy = total = squares = zero
        echo = w = z = z_sum = zy = zw = zyy = zzyy = wyy = wwyy = zwyy = zero
        previous, yy, split = zero + own[0], 0.0, 0
        for t in range(n):
            if split <= last and t == splits[split]:
                before[2 * split], before[2 * split + 1] = total, squares
                split += 1
            x, square = own[t] + echo, shocks[t] * shocks[t]
            y = felt = where(integers(keys, offset + t, 2) >= 1, zero + shocks[t], -shocks[t])
            if delay > 0:
                old = shocks[t - delay] if t >= delay else 0.0
                felt = where(integers(keys, offset + t - delay, 2) >= 1, zero + old, -old)
            echo = rho * echo + feedback * felt
            z, previous = decay * z + x - previous, x
            z_sum += z
            zy += z * y
            zyy += z * square
            zzyy += z * z * square
            yy += square

            step = 1 / (t + 1)  # Welford's updates add date t to the regressions
            dx, dy = x - x_mean, y - y_mean
            news, error, spread, covariance = dx, dy, sxx, sxy
            if lagged:
                dw, inverse = w - w_mean, 1 / (sww + _TINY)
                on_x, on_y = swx * inverse, swy * inverse
                news, error = dx - on_x * dw, dy - on_y * dw
                spread, covariance = sxx - on_x * swx, sxy - on_x * swy
                w_mean += step * dw
                sww += (w - w_mean) * dw
                swx += (w - w_mean) * dx
                swy += (w - w_mean) * dy
                zw += z * w
                wyy += w * square
                wwyy += w * w * square
                zwyy += z * w * square
                w = memory * w + y
            if split > 0:
                gain = error * where(spread > _CONSTANT * t, covariance * news / spread, 0.0)
                total += gain
                squares += gain * gain
            x_mean += step * dx
            y_mean += step * dy
            sxx += (x - x_mean) * dx
            sxy += (x - x_mean) * dy

        summed, largest = zero, zero - math.inf
        for split in range(last + 1):
            count, gains = n - splits[split], total - before[2 * split]
            scatter = count * (squares - before[2 * split + 1]) - gains * gains
            ratio = gains * math.sqrt((count - 1) / (abs(scatter) + _TINY))
            summed += ratio
            largest = where(ratio > largest, ratio, largest)
        # The instrument less its own regression on the benchmark's terms is z - a - b w.
        b = (zw - z_sum * w_mean) / (sww + _TINY)
        a = z_sum / n - b * w_mean
        score = zy - z_sum * y_mean - b * swy
        variance = zzyy + a * (a * yy - 2 * zyy) + b * (b * wwyy - 2 * zwyy + 2 * a * wyy)
        wald = score * score / (abs(variance) + z_sum * z_sum * shared / n + _TINY)
        mean = summed / (last + 1)
        for i in range(min(LANES, out.shape[0] - done)):
            out[done + i, 0], out[done + i, 1], out[done + i, 2] = mean[i], largest[i], wald[i]
