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
COLLINEAR = 1e-11  # a regressor with less than this share of its own variation is left out


@kernel(inline=True)
def _next_pair(pair: tuple[int, int], size: int) -> tuple[int, int]:
    """Walk along the lower triangle, and stay at (0, 1) after its end."""
    a, b = pair
    if b < a:
        return a, b + 1
    return (a + 1, 0) if b == a and a + 1 < size else (0, 1)


@kernel
def _running_sums(data: Floats, n: int, backwards: bool, totals: Floats, out: Floats) -> None:
    """Carry the cross-products in `totals` through the first n dates of `data`.

    Going forwards, out[a, b, i] becomes the total before date i. Going backwards, the total from
    date i on is added to it. Each addition has to wait for the one before, so four sums advance
    together; when the pairs run out, the spare ones go to the unused corner (0, 1).
    """
    size, kept = data.shape[0], min(n, out.shape[2])
    p = (0, 0)
    while p != (0, 1):
        q = _next_pair(p, size)
        r = _next_pair(q, size)
        s = _next_pair(r, size)
        tp, tq, tr, ts = totals[p], totals[q], totals[r], totals[s]
        for step in range(n):
            i = np.uint64(n - 1 - step if backwards else step)
            if not backwards:
                out[p][i], out[q][i], out[r][i], out[s][i] = tp, tq, tr, ts
            tp += data[p[0], i] * data[p[1], i]
            tq += data[q[0], i] * data[q[1], i]
            tr += data[r[0], i] * data[r[1], i]
            ts += data[s[0], i] * data[s[1], i]
            if backwards and i < kept:
                out[p][i] += tp
                out[q][i] += tq
                out[r][i] += tr
                out[s][i] += ts
        totals[p], totals[q], totals[r], totals[s] = tp, tq, tr, ts
        p = _next_pair(s, size)


@kernel(reorder=True, inline=True)
def _take_away(row: Floats, ratio: Floats, pivot_row: Floats, count: int) -> None:
    for i in range(count):
        row[i] -= ratio[i] * pivot_row[i]


@kernel
def eliminate(moments: Floats, x: Floats, forecasts: Floats, ssr: Floats, count: int) -> None:
    """Solve the first `count` of many regressions, overwriting `moments` and `x`.

    moments : (k + 1, k + 1, n), lower triangle of the cross-products, the target last
    x : (k, n), the regressors to forecast from
    forecasts, ssr : (k, n), filled so that row j is the model with regressors 0, ..., j
    """
    k = moments.shape[0] - 1
    for j in range(k):
        floor, diagonal = ssr[j], moments[j, j]
        for i in range(count):
            floor[i] = diagonal[i] * COLLINEAR
    for j in range(k):
        # Row j of each result serves as scratch space until the end of this step.
        inverse, ratio, pivot = ssr[j], forecasts[j], moments[j, j]
        for i in range(count):
            inverse[i] = 1 / pivot[i] if pivot[i] > inverse[i] else 0.0
        for a in range(j + 1, k + 1):
            below = moments[a, j]
            for i in range(count):
                ratio[i] = below[i] * inverse[i]
            for b in range(j + 1, a + 1):
                _take_away(moments[a, b], ratio, moments[b, j], count)
            if a < k:
                _take_away(x[a], ratio, x[j], count)
        # `ratio` is now the target's coefficient on what is new in regressor j.
        novel, unexplained, smaller = x[j], moments[k, k], forecasts[j - 1]
        for i in range(count):
            ratio[i] *= novel[i]
        for i in range(count):
            inverse[i] = unexplained[i]
        for i in range(count if j > 0 else 0):
            ratio[i] += smaller[i]


@kernel
def _centre(table: Floats, centre: Floats, start: int, count: int, out: Floats) -> None:
    for a in range(out.shape[0]):
        source, row, level = table[a, start:], out[a], centre[a]
        for i in range(count):
            row[i] = source[i] - level


@kernel
def _store(block: Floats, level: float, floor: float, start: int, count: int, out: Floats) -> None:
    for j in range(out.shape[0]):
        source, row = block[j - out.shape[0]], out[j, start:]
        for i in range(count):
            row[i] = floor if source[i] < floor else source[i] + level


@kernel
def fill_forecasts(
    table: Floats,
    window: int,
    scheme: int,
    horizon: int,
    constant: bool,
    forecasts: Floats,
    ssr: Floats,
) -> None:
    """`nested_forecasts` into given arrays. One with fewer rows gets only the largest models."""
    k, total = table.shape[0] - 1, table.shape[1] - window - horizon + 1
    block = min(window if scheme == ROLLING else _BLOCK, total)
    moments, carried = np.empty((k + 1, k + 1, block)), np.zeros((k + 1, k + 1))
    past, new, x = np.empty((k + 1, window)), np.zeros((k + 1, block)), np.empty((k, block))
    block_forecasts, block_ssr, centre = np.empty((k, block)), np.empty((k, block)), np.zeros(k + 1)

    for first in range(0, total, block):
        count = min(block, total - first)
        fresh = first == 0 or scheme == ROLLING
        if fresh:
            for a in range(1, k + 1 if constant else 0):
                centre[a] = table[a, first + window - 1]
            _centre(table, centre, first, window, past)
        if scheme != FIXED:  # a fixed window takes in nothing, and `new` stays zero
            _centre(table, centre, first + window, count, new)
        _centre(table, centre, first + window + horizon - 1, count, x)
        if scheme == ROLLING:
            _running_sums(new, count, False, np.zeros((k + 1, k + 1)), moments)
            _running_sums(past, window, True, np.zeros((k + 1, k + 1)), moments)
        else:
            if fresh:
                _running_sums(past, window, True, carried, moments)
            _running_sums(new, count, False, carried, moments)
        eliminate(moments, x, block_forecasts, block_ssr, count)
        _store(block_forecasts, centre[k], -np.inf, first, count, forecasts)
        _store(block_ssr, 0.0, 0.0, first, count, ssr)


def nested_forecasts(
    table: Floats, window: int, scheme: int, horizon: int, constant: bool
) -> tuple[Floats, Floats]:
    """Forecasts and residual sums of squares of every leading set of regressors.

    The first regression uses columns 0, ..., window - 1 and forecasts column
    window - 1 + horizon; later ones move on a column at a time. Both results have shape
    (regressors, forecasts), and row j belongs to the model with regressors 0, ..., j.
    """
    shape = table.shape[0] - 1, table.shape[1] - window - horizon + 1
    forecasts, ssr = np.empty(shape), np.empty(shape)
    fill_forecasts(table, window, scheme, horizon, constant, forecasts, ssr)
    return forecasts, ssr
