"""Stationary-bootstrap draws of many correlations at once.

A correlation needs six sums. With their running totals at hand, a whole block of a resample
costs one subtraction a sum, whatever its length, and all the pairs share the same blocks.
"""

import math

import numpy as np

from outofsample.kernels._jit import Floats, kernel
from outofsample.kernels._random import stream
from outofsample.kernels._resample import Lengths, draw_block


@kernel
def correlation_draws(
    totals: Floats, block_size: float, lengths: Lengths, seed: int, start: int, stop: int
) -> Floats:
    """Correlations in resamples `start`, ..., `stop - 1`, with shape (resamples, k).

    totals : (2 T + 1, 6 k), running totals of 1, x, y, xx, yy and xy for k pairs, over the
        sample written out twice so that a block can wrap
    """
    n, k = totals.shape[0] // 2, totals.shape[1] // 6
    draws, sums = np.empty((stop - start, k)), np.empty(6 * k)
    for rep in range(start, stop):
        key, filled, number = stream(seed, rep), 0, 0
        for j in range(6 * k):
            sums[j] = 0.0
        while filled < n:
            first, length = draw_block(key, number, n, block_size, lengths)
            length = min(length, n - filled)
            low, high = np.uint64(first), np.uint64(first + length)
            for j in range(6 * k):
                sums[j] += totals[high, j] - totals[low, j]
            filled, number = filled + length, number + 1
        table = sums.reshape(6, k)
        for j in range(k):
            count, x, y = table[0, j], table[1, j], table[2, j]
            xx, yy = count * table[3, j] - x * x, count * table[4, j] - y * y
            r = (count * table[5, j] - x * y) / math.sqrt(xx * yy)
            # The data have unit variance, so less than this is rounding in a constant resample.
            draws[rep - start, j] = r if min(xx, yy) > 1e-13 * n * n else np.nan
    return draws
