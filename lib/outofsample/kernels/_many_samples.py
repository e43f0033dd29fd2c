"""Least-squares forecasts for `LANES` samples at once, as a Monte Carlo experiment needs them.

The arithmetic is that of `_least_squares.py`: running sums that are cut at an anchor and never
subtracted, and then elimination. There the processor solves several windows of one sample
together. Here it has one window of several samples, so each date is finished before the next
begins, and the cross-products stay in the fastest cache.
"""

import numpy as np

from outofsample.kernels._jit import kernel
from outofsample.kernels._lanes import DOUBLES, Lanes, where
from outofsample.kernels._least_squares import COLLINEAR, FIXED, ROLLING


@kernel(inline=True)
def _centred(table: Lanes, date: int, centre: Lanes, out: Lanes) -> None:
    for a in range(out.size):
        out[a] = table[a, date] - centre[a]


@kernel(reorder=True, inline=True)
def _add_products(row: Lanes, before: Lanes, after: Lanes) -> None:
    """Cross-products are the rows of a lower triangle, end to end."""
    place = np.uint64(0)
    for a in range(row.size):
        for b in range(a + 1):
            after[place] = before[place] + row[a] * row[b]
            place += np.uint64(1)


@kernel(reorder=True, inline=True)
def _solve(older: Lanes, newer: Lanes, x: Lanes, factors: Lanes, inverses: Lanes) -> None:
    """Factor the cross-products older + newer a row at a time, and take `x` along.

    factors[a, b] becomes variable a's coefficient on what is new in regressor b, and x[b] what is
    new in the value that is forecast from. Row k + 1 of `factors` is scratch.
    """
    k, place = x.size - 1, np.uint64(0)
    for a in range(k + 1):
        for b in range(a):
            left = older[place] + newer[place]
            for j in range(b):
                left -= factors[k + 1, j] * factors[b, j]
            factors[k + 1, b], factors[a, b] = left, left * inverses[b]
            place += np.uint64(1)
        if a < k:
            pivot = whole = older[place] + newer[place]
            novel = x[a]
            for j in range(a):
                pivot -= factors[k + 1, j] * factors[a, j]
                novel -= factors[a, j] * x[j]
            inverses[a], x[a] = where(pivot > COLLINEAR * whole, 1 / pivot, 0.0), novel
            place += np.uint64(1)


@kernel(reorder=True)
def two_forecasts(
    table: Lanes, small: int, window: int, scheme: int, horizon: int, out: Lanes
) -> None:
    """Fill `out` with rows small - 1 and -1 of `nested_forecasts`, with a constant."""
    k, total = table.shape[0] - 1, table.shape[1] - window - horizon + 1
    size, block = (k + 1) * (k + 2) // 2, min(window, total) if scheme == ROLLING else total
    kept = block if scheme == ROLLING else 1  # older[i] runs from date i of a window to its anchor
    older, newer = np.empty((kept + 1, size), DOUBLES), np.empty(size, DOUBLES)
    centre, row = np.zeros(k + 1, DOUBLES), np.empty(k + 1, DOUBLES)
    factors, inverses = np.empty((k + 2, k), DOUBLES), np.empty(k, DOUBLES)

    for first in range(0, total, block):
        for a in range(1, k + 1):
            centre[a] = table[a, first + window - 1]
        for place in range(size):
            older[kept, place] = newer[place] = 0.0
        for i in range(window - 1, -1, -1):
            _centred(table, first + i, centre, row)
            _add_products(row, older[min(i + 1, kept)], older[min(i, kept)])
        for t in range(first, min(first + block, total)):
            _centred(table, t + window + horizon - 1, centre, row)
            _solve(older[min(t - first, kept - 1)], newer, row, factors, inverses)
            forecast = centre[k]
            for j in range(k):
                forecast += factors[k, j] * row[j]
                if j == small - 1:
                    out[0, t] = forecast
            out[1, t] = forecast
            if scheme != FIXED:
                _centred(table, t + window, centre, row)
                _add_products(row, newer, newer)
