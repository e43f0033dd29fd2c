"""Autoregressions, with or without factors, whose size is chosen by BIC at every origin."""

import numpy as np
import pandas as pd

from outofsample._inputs import Data, floats, whole
from outofsample.errors import InputError
from outofsample.kernels._least_squares import eliminate
from outofsample.models._windows import standardised, windows
from outofsample.models.factors import PrincipalComponents

__all__ = ["autoregression_forecasts", "select_autoregression"]


def select_autoregression(
    target: Data,
    *,
    window: int,
    scheme: str = "recursive",
    lags: int = 12,
    factors: PrincipalComponents | None = None,
) -> pd.DataFrame:
    """At each origin, the autoregression with the lowest BIC and its one-step forecast.

    Parameters
    ----------
    target : array_like, shape (T,)
    window : int
        Observations before the first forecast. The first `lags` of a window serve only as lags,
        so that every candidate is fitted to the same outcomes.
    scheme : {"recursive", "rolling"}
        Whether the window grows or slides.
    lags : int
        The most lags to try. The fewest is none, which leaves the mean.
    factors : PrincipalComponents, optional
        Also try the latest values of the first q factors, for every q from zero up. They are
        re-estimated in each window. Forecasts stop one period after the panel does.

    Returns
    -------
    DataFrame
        Columns ``forecast``, ``lags`` and ``factors``, by the date that is forecast.

    Examples
    --------
    >>> y = np.random.default_rng(0).normal(size=400).cumsum()
    >>> int(select_autoregression(y, window=399)["lags"].iloc[0])
    1
    """
    lags, count = whole("lags", lags, 0), 0 if factors is None else factors.count
    y, firsts, stops = windows(target, window, scheme, least=2 * lags + count + 3)
    z, centre, scale = standardised(y, window)
    dates, skipped = y.index.tolist(), max(lags, 1 if count else 0)
    if factors is not None:
        covered = int(np.append(y.index.isin(factors.dates), False).argmin())
        if covered < window:
            raise InputError(f"factors have no row for {dates[covered]}, in the first window")
        if y.index[covered:].isin(factors.dates).any():
            raise InputError(f"factors have a gap at {dates[covered]}")
        rows = factors.dates.get_indexer(y.index[:covered])
        if (np.diff(rows) != 1).any():
            raise InputError("factors have dates in between those of target")
        firsts, stops = firsts[stops <= covered], stops[stops <= covered]

    # Columns: constant, factors, lags, outcome. Row t explains z[t].
    table = np.column_stack(
        [np.ones((len(z), 1 + count)), *(np.roll(z, lag) for lag in range(1, lags + 1)), z]
    )
    k, origins = table.shape[1] - 1, len(stops)
    moments, latest = np.empty((k + 1, k + 1, origins)), np.empty((k, origins))
    for t, (first, stop) in enumerate(zip(firsts, stops, strict=True)):
        block = table[first + skipped : stop + 1]
        if factors is not None:
            block[:, 1 : 1 + count] = factors.scores(dates[first], dates[stop - 1])[skipped - 1 :]
        moments[:, :, t], latest[:, t] = block[:-1].T @ block[:-1], block[-1, :-1]

    # With q factors in front, one elimination fits every number of lags.
    n = stops - firsts - skipped
    forecasts, bic = np.empty((2, count + 1, lags + 1, origins))
    floor = 1e-12 * moments[k, k] + np.finfo(float).tiny  # below this, a fit counts as exact
    for q in range(count + 1):
        used = np.r_[: q + 1, count + 1 : k + 1]
        fitted, ssr = np.empty((2, len(used) - 1, origins))
        eliminate(
            floats(moments[np.ix_(used, used)]), floats(latest[used[:-1]]), fitted, ssr, origins
        )
        penalty = np.outer(np.arange(q, q + lags + 1), np.log(n))
        forecasts[q], bic[q] = fitted[q:], n * np.log(np.maximum(ssr[q:], floor)) + penalty
    q_best, k_best = np.divmod(bic.reshape(-1, origins).argmin(axis=0), lags + 1)
    chosen = centre + scale * forecasts[q_best, k_best, np.arange(origins)]
    return pd.DataFrame({"forecast": chosen, "lags": k_best, "factors": q_best}, y.index[stops])


def autoregression_forecasts(
    target: Data,
    *,
    window: int,
    scheme: str = "recursive",
    lags: int = 12,
    factors: PrincipalComponents | None = None,
) -> pd.Series:
    """The forecasts of `select_autoregression` alone.

    Examples
    --------
    >>> autoregression_forecasts([1.0, 3.0, 5.0, 7.0], window=3, lags=0).round(6).tolist()
    [3.0]
    """
    chosen = select_autoregression(target, window=window, scheme=scheme, lags=lags, factors=factors)
    return chosen["forecast"]
