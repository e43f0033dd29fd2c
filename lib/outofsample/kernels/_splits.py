"""The bootstrap of the MSPE-adjusted t-ratio at every sample split, in O(T) a sample.

A recursive forecast does not depend on where the sample is split, so one pass forwards gives
every forecast. The t-ratio of a split needs only sums from that date to the end, so one pass
backwards gives every t-ratio.

The passes read as if for one sample, but each number holds `LANES` of them.
"""

import math

import numpy as np

from outofsample.kernels._jit import Floats, Ints, kernel
from outofsample.kernels._lanes import (
    DOUBLES,
    LANES,
    SINGLES,
    WORDS,
    Lanes,
    count,
    numbers,
    single,
    take,
    where,
)
from outofsample.kernels._prefetch import prefetch
from outofsample.kernels._random import integers, stream, streams, substreams

_QUEUE = 16  # dates on their way from the generator to the regression
_CACHED = 50_000  # residuals of more dates than this outgrow the cache, and are sent for early
_TINY = 1e-30  # turns 0 / 0 into 0, where a series has not yet varied
_CONSTANT = 1e-20  # a standardised predictor with no larger sum of squares varies only by rounding
_RETRY = 1 << 32  # how far apart in a stream the candidates for one date are


@kernel(inline=True)
def _draw_within(keys: Lanes, position: int, calendar: int, offset: int, n: int) -> Lanes:
    """The first of a run of random dates to fall among the `n` that follow `offset`.

    Series on one calendar see the same run, and so take the same date whenever they can. Dates
    are unsigned, so one before `offset` wraps round and is too large.
    """
    dates = integers(keys, position, calendar) - offset
    while n < calendar and count(dates >= n):
        position += _RETRY
        dates = where(dates >= n, integers(keys, position, calendar) - offset, dates)
    return dates


@kernel(reorder=True)
def _forwards(
    keys: Lanes,
    x: Lanes,
    shocks: np.ndarray,
    drift: float,
    rho: float,
    earlier: Floats,
    calendar: int,
    offset: int,
    gains: Lanes,
) -> Lanes:
    """Build a sample date by date, and return its squared in-sample t-ratio.

    gains[t] becomes half of date t's adjusted loss differential.
    """
    earlier_mean, side = 0.0, substreams(keys, 0)
    for t in range(earlier.size):
        earlier_mean += take(earlier, integers(side, t, earlier.size))
    earlier_mean /= max(earlier.size, 1)

    x_mean = y_mean = sxx = sxy = syy = 0.0
    dates, pairs = np.zeros(_QUEUE, WORDS), np.empty((_QUEUE, 2), DOUBLES)
    each_date, each_pair = dates.view(np.uint64), pairs.view(np.float64)  # lane by lane
    for t in range(-8, gains.size):
        # Draw the date for t + 8, fetch the residuals for t + 2, and use those for t. None of the
        # three waits for another, so the processor does them side by side.
        dates[(t + 8) % _QUEUE] = _draw_within(keys, offset + t + 8, calendar, offset, shocks.size)
        for i in range(LANES if shocks.size > _CACHED else 0):
            prefetch(shocks, each_date[(t + 7) % _QUEUE * LANES + i])
        due = (t + 2) % _QUEUE
        for i in range(LANES):
            pair = shocks[each_date[due * LANES + i]]
            each_pair[due, i], each_pair[due, LANES + i] = pair.real, pair.imag
        if t < 0:
            continue
        u, w = pairs[t % _QUEUE, 0], pairs[t % _QUEUE, 1]
        dx, dy = x - x_mean, u - y_mean
        # The model forecasts the mean plus gap, and the benchmark the mean less lead.
        gap = where(sxx > _CONSTANT, sxy * dx / sxx, 0.0)
        if earlier.size:
            lead = earlier.size / (earlier.size + t) * (y_mean - earlier_mean)
            gains[t] = single((dy + lead) * (gap + lead))
        else:
            gains[t] = single(dy * gap)
        step = 1 / (t + 1)  # Welford's updates add date t to the regression
        x_mean += step * dx
        y_mean += step * dy
        sxx += (x - x_mean) * dx
        sxy += (u - y_mean) * dx
        syy += (u - y_mean) * dy
        x = drift + rho * x + w
    explained = where(sxx > _CONSTANT, sxy * sxy / sxx, 0.0)
    return (gains.size - 2) * explained / (abs(syy - explained) + _TINY)


@kernel(reorder=True)
def _backwards(
    gains: Lanes, first: int, observed: Floats, wanted: int, reached: Ints
) -> tuple[Lanes, Lanes]:
    """Replace the gain at each split by the t-ratio of the gains from there to the end.

    Returns the mean and the largest t-ratio, and adds to `reached` how many of the first `wanted`
    lanes reach each observed one. Single precision halves the work here, and its error is far
    below the bootstrap's own.
    """
    total = squares = summed = 0.0
    largest, spare = -math.inf, numbers() >= wanted
    for t in range(first + observed.size, gains.size):  # the dates after the last split
        total += gains[t]
        squares += gains[t] * gains[t]
    for split in range(observed.size - 1, -1, -1):
        gain, n = gains[first + split], gains.size - first - split
        total += gain
        squares += gain * gain
        ratio = total * math.sqrt((n - 1) / (abs(n * squares - total * total) + _TINY))
        summed += ratio
        largest = where(ratio > largest, ratio, largest)
        reached[split] += count(where(spare, math.nan, ratio) >= observed[split])
        gains[first + split] = ratio
    return summed / observed.size, largest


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
    shocks : each date's residuals as the complex number u + iw, which keeps the two together
    earlier : centred values of the target from before the sample, for the benchmark alone
    calendar, offset : the length of a common calendar, and the sample's place in it
    first, observed : the fewest observations behind a forecast, and the data's t-ratios

    Returns each sample's mean t-ratio, largest t-ratio and squared in-sample t-ratio; for each
    split, the number of samples that reach the observed t-ratio; and, if `keep`, every t-ratio.
    """
    splits = observed.size
    summary, reached = np.empty((stop - start, 3)), np.zeros(splits, np.int64)
    kept = np.empty((splits, stop - start if keep else 0))
    gains = np.empty(n, SINGLES)
    for done in range(0, stop - start, LANES):
        keys = streams(stream(seed, family), start + done)
        wanted = min(LANES, stop - start - done)
        x = take(levels, _draw_within(keys, -1, calendar + 1, offset, levels.size))
        in_sample = _forwards(keys, x, shocks, drift, rho, earlier, calendar, offset, gains)
        mean, largest = _backwards(gains, first, observed, wanted, reached)
        for i in range(wanted):
            row = summary[done + i]
            row[0], row[1], row[2] = mean[i], largest[i], in_sample[i]
        for split in range(splits if keep else 0):
            for i in range(wanted):
                kept[split, done + i] = gains[first + split][i]
    return summary, reached, kept
