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
# What each sample carries from date to date, as places in one flat array. Constant offsets let
# the compiler see that the rows do not overlap.
_X, _X_MEAN, _Y_MEAN, _SXX, _SXY, _SYY, _EARLIER_MEAN, _SIZE = range(0, 8 * LANES, LANES)
_SUM, _SQUARES, _TOTAL, _LARGEST = range(0, 4 * LANES, LANES)
_TINY = 1e-30  # turns 0 / 0 into 0, where a series has not yet varied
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


@kernel(reorder=True)
def _forwards(
    keys: np.ndarray,
    shocks: np.ndarray,
    drift: float,
    rho: float,
    earlier: int,
    calendar: int,
    offset: int,
    state: Floats,
    gains: np.ndarray,
) -> None:
    """Build the samples date by date; gains[t] is half of date t's adjusted loss differential."""
    n, dates, drawn = shocks.size, np.empty(LANES, np.int64), np.empty(LANES, np.complex128)
    for t in range(gains.shape[0]):
        # Give each sample the pair of residuals of a random date.
        for i in range(LANES):
            dates[i] = integer(keys[i], offset + t, calendar) - offset
        for i in range(LANES if n < calendar else 0):
            if not 0 <= dates[i] < n:
                dates[i] = _draw_within(keys[i], offset + t + _RETRY, calendar, offset, n)
        for i in range(LANES):
            drawn[i] = shocks[np.uint64(dates[i])]

        # Forecast date t from the t dates before it, and then add it to the regression.
        step, shrink, earlier_share = 1 / (t + 1), t / (t + 1), earlier / max(earlier + t, 1)
        row = gains[t]
        for i in range(LANES):
            u, w = drawn[i].real, drawn[i].imag
            dx, dy = state[_X + i] - state[_X_MEAN + i], u - state[_Y_MEAN + i]
            slope = state[_SXY + i] / (state[_SXX + i] + _TINY)
            # The model forecasts the mean plus slope * dx, and the benchmark the mean less lead.
            lead = earlier_share * (state[_Y_MEAN + i] - state[_EARLIER_MEAN + i])
            state[_X_MEAN + i] += step * dx  # Welford's updates
            state[_Y_MEAN + i] += step * dy
            state[_SXX + i] += shrink * dx * dx
            state[_SXY + i] += shrink * dx * dy
            state[_SYY + i] += shrink * dy * dy
            state[_X + i] = drift + rho * state[_X + i] + w
            row[i] = (dy + lead) * (slope * dx + lead)


@kernel(reorder=True)
def _backwards(
    gains: np.ndarray, first: int, observed: Floats, wanted: int, reached: Ints
) -> np.ndarray:
    """Replace the gain at each split by the t-ratio of the gains from there to the end.

    Adds to `reached` how many of the first `wanted` samples reach each observed t-ratio. Single
    precision halves the work here, and its error is far below the bootstrap's own.
    """
    n, sums = gains.shape[0], np.zeros(4 * LANES, np.float32)
    one, tiny = np.float32(1), np.float32(_TINY)
    for i in range(LANES):
        sums[_LARGEST + i] = -math.inf
    for t in range(first + observed.size, n):  # the dates after the last split
        for i in range(LANES):
            sums[_SUM + i] += gains[t, i]
            sums[_SQUARES + i] += gains[t, i] * gains[t, i]
    for split in range(observed.size - 1, -1, -1):
        row, above = gains[first + split], 0
        count, bar = np.float32(n - first - split), np.float32(observed[split])
        for i in range(LANES):
            total, squares = sums[_SUM + i] + row[i], sums[_SQUARES + i] + row[i] * row[i]
            ratio = total * math.sqrt((count - one) / (abs(count * squares - total * total) + tiny))
            sums[_SUM + i], sums[_SQUARES + i] = total, squares
            sums[_TOTAL + i] += ratio
            sums[_LARGEST + i] = ratio if ratio > sums[_LARGEST + i] else sums[_LARGEST + i]
            above += (ratio >= bar) & (i < wanted)
            row[i] = ratio
        reached[split] += above
    return sums


@kernel
def bootstrap_splits(
    seed: int,
    family: int,
    start: int,
    stop: int,
    n: int,
    levels: Floats,
    shocks: np.ndarray,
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
    shocks : each date's residuals as the complex number u + iw, so that one load fetches both
    earlier : centred values of the target from before the sample, for the benchmark alone
    calendar, offset : the length of a common calendar, and the sample's place in it
    first, observed : the fewest observations behind a forecast, and the data's t-ratios

    Returns each sample's mean t-ratio, largest t-ratio and squared in-sample t-ratio; for each
    split, the number of samples that reach the observed t-ratio; and, if `keep`, every t-ratio.
    """
    splits = observed.size
    summary, reached = np.empty((stop - start, 3)), np.zeros(splits, np.int64)
    kept = np.empty((splits, stop - start if keep else 0))
    keys, gains = np.empty(LANES, np.uint64), np.empty((n, LANES), np.float32)
    for done in range(0, stop - start, LANES):
        state, wanted = np.zeros(_SIZE), min(LANES, stop - start - done)
        for i in range(LANES):
            keys[i] = stream(stream(seed, family), start + done + i)
            state[_X + i] = levels[_draw_within(keys[i], -1, calendar + 1, offset, levels.size)]
            key, total = stream(keys[i], 0), 0.0
            for t in range(earlier.size):
                total += earlier[np.uint64(integer(key, t, earlier.size))]
            state[_EARLIER_MEAN + i] = total / max(earlier.size, 1)
        _forwards(keys, shocks, drift, rho, earlier.size, calendar, offset, state, gains)
        sums = _backwards(gains, first, observed, wanted, reached)

        for i in range(wanted):
            explained = state[_SXY + i] ** 2 / (state[_SXX + i] + _TINY)
            summary[done + i, 0] = sums[_TOTAL + i] / splits
            summary[done + i, 1] = sums[_LARGEST + i]
            summary[done + i, 2] = (n - 2) * explained / (abs(state[_SYY + i] - explained) + _TINY)
        for split in range(splits if keep else 0):
            for i in range(wanted):
                kept[split, done + i] = gains[first + split, i]
    return summary, reached, kept
