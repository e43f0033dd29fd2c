"""The bootstrap of the MSPE-adjusted t-ratio at every sample split, in O(T) a sample.

A recursive forecast does not depend on where the sample is split, so one pass forwards gives
every forecast. The t-ratio of a split needs only sums from that date to the end, so one pass
backwards gives every t-ratio.

Within a sample each step waits for the one before. Different samples have nothing to wait for,
so `LANES` of them advance together in the innermost loop, several to a processor instruction.
"""

import math

import numpy as np

from outofsample.kernels._jit import Floats, Ints, kernel
from outofsample.kernels._random import integer, stream

LANES = 64
# What each sample carries from one date to the next: the rows of `state`.
_X, _X_MEAN, _Y_MEAN, _SXX, _SXY, _SYY, _EARLIER_MEAN, _U, _W = range(9)
_TINY = 1e-300  # turns 0 / 0 into 0, where a series has not yet varied
_RETRY = 1 << 32  # how far apart in a stream the candidates for one date are


@kernel(inline=True)
def _draw_within(key: np.uint64, position: int, calendar: int, offset: int, n: int) -> np.int64:
    """The first of a run of random dates to fall among the `n` that follow `offset`.

    Series on one calendar see the same run, and so take the same date whenever they can.
    """
    while True:
        date = integer(key, position, calendar) - offset
        if 0 <= date < n:
            return date
        position += _RETRY


@kernel(inline=True)
def draw_shocks(
    keys: np.ndarray, t: int, calendar: int, offset: int, shocks: Floats, dates: Ints, state: Floats
) -> None:
    """Give each sample the pair of residuals of a random date."""
    n = shocks.size // 2
    if calendar == n:  # every candidate will do, and this loop vectorises
        for i in range(keys.size):
            dates[i] = integer(keys[i], t, n)
    else:
        for i in range(keys.size):
            dates[i] = _draw_within(keys[i], offset + t, calendar, offset, n)
    for i in range(keys.size):
        at = np.uint64(2 * dates[i])
        state[_U * LANES + i] = shocks[at]
        state[_W * LANES + i] = shocks[at + np.uint64(1)]


@kernel(inline=True, reorder=True)
def _forecast_and_update(
    t: int, drift: float, rho: float, earlier: int, state: Floats, gains: Floats
) -> None:
    """Forecast date `t` from the `t` dates before it, then add it to the regression."""
    step, shrink, earlier_share = 1 / (t + 1), t / (t + 1), earlier / max(earlier + t, 1)
    row = np.uint64(t * LANES)
    for i in range(LANES):
        x, x_mean = state[_X * LANES + i], state[_X_MEAN * LANES + i]
        y_mean = state[_Y_MEAN * LANES + i]
        sxx, sxy = state[_SXX * LANES + i], state[_SXY * LANES + i]
        dx, dy = x - x_mean, state[_U * LANES + i] - y_mean
        # The benchmark is y_mean - lead, and the model's forecast is y_mean + slope * dx.
        lead = earlier_share * (y_mean - state[_EARLIER_MEAN * LANES + i])
        gains[row + np.uint64(i)] = (dy + lead) * (sxy / (sxx + _TINY) * dx + lead)
        state[_X_MEAN * LANES + i] = x_mean + step * dx  # Welford's updates
        state[_Y_MEAN * LANES + i] = y_mean + step * dy
        state[_SXX * LANES + i] = sxx + shrink * dx * dx
        state[_SXY * LANES + i] = sxy + shrink * dx * dy
        state[_SYY * LANES + i] += shrink * dy * dy
        state[_X * LANES + i] = drift + rho * x + state[_W * LANES + i]


@kernel(reorder=True)
def _t_ratios(gains: Floats, first: int, last: int) -> Floats:
    """Replace rows `first` to `last` of the gains by the t-ratio of the gains from there on.

    Returns each sample's sum of those t-ratios, followed by each sample's largest.
    """
    n = gains.size // LANES
    sums, out = np.zeros(2 * LANES), np.zeros(2 * LANES)
    for i in range(LANES):
        out[LANES + i] = -math.inf
    for t in range(n - 1, first - 1, -1):
        row, count = np.uint64(t * LANES), float(n - t)
        for i in range(LANES):
            gain = gains[row + np.uint64(i)]
            sums[i] += gain
            sums[LANES + i] += gain * gain
        if t <= last:
            for i in range(LANES):
                spread = max(count * sums[LANES + i] - sums[i] * sums[i], _TINY)
                ratio = sums[i] * math.sqrt((count - 1) / spread)
                gains[row + np.uint64(i)] = ratio
                out[i] += ratio
                out[LANES + i] = max(out[LANES + i], ratio)
    return out


@kernel
def bootstrap_splits(
    seed: int,
    family: int,
    start: int,
    stop: int,
    n: int,
    levels: Floats,
    shocks: Floats,
    drift: float,
    rho: float,
    earlier: Floats,
    calendar: int,
    offset: int,
    first: int,
    observed: Floats,
    keep: bool,
) -> tuple[Floats, Ints, Floats]:
    """Samples `start`, ..., `stop` - 1 of y = u, x = drift + rho * lagged x + w.

    family : samples with the same seed, family and calendar draw the same dates
    n : dates in a sample
    levels : values from which the predictor starts
    shocks : the residuals u and w of each date in turn
    earlier : centred values of the target from before the sample, for the benchmark alone
    calendar, offset : the length of a common calendar, and the sample's place in it
    first, observed : the fewest observations behind a forecast, and the data's t-ratios

    Returns each sample's mean t-ratio, largest t-ratio and squared in-sample t-ratio; for each
    split, the number of samples that reach the observed t-ratio; and, if `keep`, every t-ratio.
    """
    splits = observed.size
    summary, reached = np.empty((stop - start, 3)), np.zeros(splits, np.int64)
    kept = np.empty((splits, stop - start if keep else 0))
    keys, dates = np.empty(LANES, np.uint64), np.empty(LANES, np.int64)
    gains = np.empty(n * LANES)
    for done in range(0, stop - start, LANES):
        state = np.zeros(9 * LANES)
        for i in range(LANES):
            keys[i] = stream(stream(seed, family), start + done + i)
            date = _draw_within(keys[i], -1, calendar + 1, offset, levels.size)
            state[_X * LANES + i] = levels[date]
            key, total = stream(keys[i], 0), 0.0
            for t in range(earlier.size):
                total += earlier[np.uint64(integer(key, t, earlier.size))]
            state[_EARLIER_MEAN * LANES + i] = total / max(earlier.size, 1)
        for t in range(n):
            draw_shocks(keys, t, calendar, offset, shocks, dates, state)
            _forecast_and_update(t, drift, rho, earlier.size, state, gains)
        totals = _t_ratios(gains, first, first + splits - 1)

        wanted = min(LANES, stop - start - done)
        for i in range(wanted):
            explained = state[_SXY * LANES + i] ** 2 / (state[_SXX * LANES + i] + _TINY)
            unexplained = max(state[_SYY * LANES + i] - explained, _TINY)
            summary[done + i, 0] = totals[i] / splits
            summary[done + i, 1] = totals[LANES + i]
            summary[done + i, 2] = (n - 2) * explained / unexplained
        for split in range(splits):
            row, bar, count = np.uint64((first + split) * LANES), observed[split], 0
            for i in range(wanted):
                count += gains[row + np.uint64(i)] >= bar
            reached[split] += count
            for i in range(wanted if keep else 0):
                kept[split, done + i] = gains[row + np.uint64(i)]
    return summary, reached, kept
