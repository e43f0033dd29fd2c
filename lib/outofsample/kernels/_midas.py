"""Rolling distributed-lag regressions whose lags are chosen by BIC in every window.

The least-squares core fits every leading set of regressors at once. With the target's own lags
placed last, one pass therefore gives every number of own lags, and only the candidate sets of
predictor terms need a pass each. An incomplete quarter becomes a column of zeros, the constant
included, which is the same as leaving it out.
"""

import math

import numpy as np

from outofsample.kernels._jit import Floats, Ints, kernel
from outofsample.kernels._least_squares import ROLLING, fill_forecasts


@kernel
def _regressors(
    level: Floats, fixed: Floats, x: Floats, delay: int, gap: int, lags: int, pad: int
) -> tuple[Floats, Ints]:
    """The table of fixed terms, predictor terms, own lags and target, after `pad` empty columns.

    Also returns how many complete columns there are up to and including each.
    """
    n, own = level.size, fixed.shape[0] + x.shape[0]
    table, complete = np.zeros((own + lags + 1, pad + n)), np.zeros(pad + n, np.int64)
    last, first = n - 1, -1
    while last > 0 and math.isnan(level[last]):
        last -= 1
    for t in range(gap + lags, n):
        # A quarter after the last outcome is in no window, but can still be forecast.
        change = level[t] - level[t - gap] if t <= last else 0.0
        total = change
        for j in range(lags + 1):
            total += level[t - gap - j]
        for a in range(x.shape[0]):
            total += x[a, t - delay]
        complete[pad + t] = complete[pad + t - 1]
        if math.isnan(total):
            continue
        complete[pad + t] += 1
        first = t if first < 0 else first
        for a in range(fixed.shape[0]):
            table[a, pad + t] = fixed[a, t]
        for a in range(x.shape[0]):  # a large level is removed before anything is squared
            table[fixed.shape[0] + a, pad + t] = x[a, t - delay] - x[a, first - delay]
        for j in range(lags):
            table[own + j, pad + t] = level[t - gap - j] - level[t - gap - j - 1]
        table[own + lags, pad + t] = change
    return table, complete


@kernel
def bic_forecasts(
    level: Floats,
    fixed: Floats,
    x: Floats,
    with_target: bool,
    candidates: Ints,
    gaps: Ints,
    window: int,
    lags: int,
    out: Floats,
) -> None:
    """Forecast each `level[t]` from what was known when `level[t - gaps[t]]` was the latest.

    level : (T,), NaN where missing
    fixed : (f, T), the constant and any dummies
    x : (k, T), predictor terms. Column t is what was known at the origin for quarter t, or, if
        `with_target`, what was published together with `level[t]`.
    candidates : (c, 3), each a first row of `x`, a number of rows, and a number of further
        parameters for BIC to count
    gaps : (T,), 0 where no forecast is wanted
    out : (4, T), filled where there is a forecast with its value, the own lags, the candidate
        and the number of observations
    """
    n, f = level.size, fixed.shape[0]
    minimum = (3 * window + 3) // 4
    # Literal arguments would make numba compile a second copy of the core.
    scheme, constant = np.int64(ROLLING), np.bool_(False)
    best, wanted = np.empty(n), np.empty(n, np.int64)
    longest = 0
    for t in range(n):
        longest = max(longest, gaps[t])
    for gap in range(1, longest + 1):
        count = 0
        for t in range(n):
            if gaps[t] == gap:
                wanted[count] = t
                count += 1
        if count == 0:
            continue
        table, complete = _regressors(level, fixed, x, gap * with_target, gap, lags, window)
        asked, count = count, 0
        for i in range(asked):
            column = window + wanted[i]
            nobs = complete[column - gap] - complete[column - gap - window]
            if nobs >= minimum and complete[column] > complete[column - 1]:
                wanted[count], best[count] = wanted[i], np.inf
                count += 1
        if count == 0:
            continue

        start = wanted[0] - gap + 1  # the first window's first column
        width = window + wanted[count - 1] + 1 - start
        for c in range(candidates.shape[0]):
            terms = f + candidates[c, 1]
            part = np.empty((terms + lags + 1, width))
            for a in range(terms + lags + 1):
                skipped = candidates[c, 0] if a < terms else x.shape[0] - candidates[c, 1]
                row = a if a < f else a + skipped
                for t in range(width):
                    part[a, t] = table[row, start + t]
            shape = part.shape[0] - 1, part.shape[1] - window - gap + 1
            forecasts, ssr = np.empty(shape), np.empty(shape)
            fill_forecasts(part, window, scheme, gap, constant, forecasts, ssr)
            for i in range(count):
                t = wanted[i]
                nobs = complete[window + t - gap] - complete[t - gap]
                # exp(BIC / n) is the sum of squares times this factor for each parameter.
                factor = math.exp(math.log(nobs) / nobs)
                penalty = factor ** (terms + candidates[c, 2])
                for p in range(1, min(lags, nobs // 2 - terms - candidates[c, 2]) + 1):
                    penalty *= factor
                    score = ssr[terms + p - 1, t - wanted[0]] * penalty
                    if score < best[i]:
                        best[i] = score
                        out[0, t] = level[t - gap] + forecasts[terms + p - 1, t - wanted[0]]
                        out[1, t], out[2, t], out[3, t] = p, c, nobs
