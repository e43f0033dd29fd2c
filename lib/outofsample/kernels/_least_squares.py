"""Least-squares forecasts from recursive, rolling and fixed windows, by updating.

The data are a table with one row a variable and one column a date: the regressors, and last
the target that they explain. If a constant is wanted it is row 0. The work has two steps.

1. Cross-products of a window are running sums, so each new date costs one addition apiece.
   Nothing is ever subtracted: a rolling window is cut at an anchor date, and is the sum
   backwards from the anchor plus the sum forwards from it. Rounding errors therefore cannot
   build up, and an outlier leaves no trace once it has left the window. Variables are measured
   from their value at the anchor, which removes a large level before anything is squared.
2. Gaussian elimination takes in the regressors one at a time. The windows are independent here,
   so they are the innermost loop and the processor solves several at once. Every intermediate
   step is the fit of a smaller model, which makes all nested models free.
"""

import numpy as np

from outofsample.kernels._jit import Floats, kernel

RECURSIVE, ROLLING, FIXED = 0, 1, 2
SCHEMES = {"recursive": RECURSIVE, "rolling": ROLLING, "fixed": FIXED}
_BLOCK = 128  # windows solved together
_COLLINEAR = 1e-11  # a regressor with less than this share of its own variation is left out


@kernel
def _add_products(a: Floats, b: Floats, total: float, out: Floats) -> float:
    """out[i] = total + the sum of a * b before position i. Returns the grand total."""
    for i in range(out.size):
        out[i] = total
        total += a[i] * b[i]
    return total


@kernel
def _add_products_backwards(a: Floats, b: Floats, out: Floats) -> None:
    """out[i] += the sum of a * b from position i to the end."""
    total = 0.0
    for i in range(a.size - 1, out.size - 1, -1):
        total += a[np.uint64(i)] * b[np.uint64(i)]
    for i in range(out.size - 1, -1, -1):
        total += a[np.uint64(i)] * b[np.uint64(i)]
        out[np.uint64(i)] += total


@kernel(reorder=True)
def eliminate(moments: Floats, x: Floats, forecasts: Floats, ssr: Floats, count: int) -> None:
    """Solve the first `count` of many regressions, overwriting `moments` and `x`.

    moments : (k + 1, k + 1, n), lower triangle of the cross-products, the target last
    x : (k, n), the regressors to forecast from
    forecasts, ssr : (k, n), filled so that row j is the model with regressors 0, ..., j
    """
    k = moments.shape[0] - 1
    inverse, ratio = np.empty(count), np.empty(count)
    for j in range(k):
        for i in range(count):
            ssr[j, i] = moments[j, j, i] * _COLLINEAR
    for j in range(k):
        for i in range(count):
            inverse[i] = 1 / moments[j, j, i] if moments[j, j, i] > ssr[j, i] else 0.0
        for a in range(j + 1, k + 1):
            for i in range(count):
                ratio[i] = moments[a, j, i] * inverse[i]
            for b in range(j + 1, a + 1):
                row, pivot_row = moments[a, b], moments[b, j]
                for i in range(count):
                    row[i] -= ratio[i] * pivot_row[i]
            if a < k:
                row, pivot_row = x[a], x[j]
                for i in range(count):
                    row[i] -= ratio[i] * pivot_row[i]
        for i in range(count):  # `ratio` is now the target's coefficient on what is new in j
            forecasts[j, i] = ratio[i] * x[j, i]
            ssr[j, i] = moments[k, k, i]
        if j > 0:
            row, pivot_row = forecasts[j], forecasts[j - 1]
            for i in range(count):
                row[i] += pivot_row[i]


@kernel
def _centre(table: Floats, centre: Floats, start: int, count: int, out: Floats) -> None:
    for a in range(out.shape[0]):
        source, row, level = table[a, start:], out[a], centre[a]
        for i in range(count):
            row[i] = source[i] - level


@kernel
def nested_forecasts(
    table: Floats, window: int, scheme: int, horizon: int, constant: bool
) -> tuple[Floats, Floats]:
    """Forecasts and residual sums of squares of every leading set of regressors.

    The first regression uses columns 0, ..., window - 1 and forecasts column
    window - 1 + horizon; later ones move on a column at a time. Both results have shape
    (regressors, forecasts), and row j belongs to the model with regressors 0, ..., j.
    """
    k, total = table.shape[0] - 1, table.shape[1] - window - horizon + 1
    block = min(window if scheme == ROLLING else _BLOCK, total)
    forecasts, ssr = np.empty((k, total)), np.empty((k, total))
    moments, carried = np.empty((k + 1, k + 1, block)), np.zeros((k + 1, k + 1))
    past, new, x = np.empty((k + 1, window)), np.empty((k + 1, block)), np.empty((k, block))
    block_forecasts, block_ssr, centre = np.empty((k, block)), np.empty((k, block)), np.zeros(k + 1)

    for first in range(0, total, block):
        count = min(block, total - first)
        fresh = first == 0 or scheme == ROLLING
        if fresh:
            for a in range(1, k + 1 if constant else 0):
                centre[a] = table[a, first + window - 1]
            _centre(table, centre, first, window, past)
        _centre(table, centre, first + window, count, new)
        _centre(table, centre, first + window + horizon - 1, count, x)
        for a in range(k + 1):
            for b in range(a + 1):
                sums = moments[a, b, :count]
                if scheme == ROLLING:
                    _add_products(new[a], new[b], 0.0, sums)
                    _add_products_backwards(past[a], past[b], sums)
                    continue
                if fresh:
                    _add_products_backwards(past[a], past[b], carried[a, b : b + 1])
                if scheme == RECURSIVE:
                    carried[a, b] = _add_products(new[a], new[b], carried[a, b], sums)
                else:
                    for i in range(count):
                        sums[i] = carried[a, b]
        eliminate(moments, x, block_forecasts, block_ssr, count)
        for j in range(k):
            forecast_row, ssr_row = forecasts[j, first:], ssr[j, first:]
            for i in range(count):
                forecast_row[i] = block_forecasts[j, i] + centre[k]
                ssr_row[i] = max(block_ssr[j, i], 0.0)
    return forecasts, ssr
