"""Forecasting a quarterly series from monthly data as they arrive: ADL-MIDAS regressions."""

import numpy as np
import pandas as pd

from outofsample._inputs import as_frame, between, whole
from outofsample.errors import InputError
from outofsample.models._adl import SHAPES, Design, Regressions, almon
from outofsample.models._calendar import (
    Monthly,
    Quarters,
    check_finite,
    closing_month,
    end_dates,
    month_end,
)

__all__ = ["midas_forecasts", "almon_weights"]


def midas_forecasts(
    target: pd.Series,
    predictor: pd.Series | pd.DataFrame | None = None,
    *,
    window: int,
    leads: int = 0,
    lags: int = 4,
    predictor_lags: int = 2,
    seasonal: bool = True,
    weighting: str = "unrestricted",
    announced: pd.Series | None = None,
    publication_lag: int = 0,
) -> pd.DataFrame:
    """Forecast each quarter from a rolling regression on what had been published by its origin.

    The change in the target since its latest published value is regressed on a constant, its own
    past changes and the predictor. BIC chooses both lag lengths in every window. See Andreou,
    Ghysels and Kourtellos (2013), and Foroni, Marcellino and Schumacher (2015).

    Parameters
    ----------
    target : Series, shape (T,)
        Levels, indexed by quarters or by their last days, which may be in any month. End it with
        a missing value to forecast a quarter that is not yet known.
    predictor : Series or DataFrame, optional
        A monthly series; or monthly vintages, each column labelled with the month of its release;
        or a quarterly series that is published together with the target. Without one the model is
        an autoregression.
    window : int
        Quarters in each regression.
    leads : {0, 1, 2, 3}
        The origin is the last day of the month that is this many months into the target quarter.
    lags, predictor_lags : int
        The most own lags, and the most quarters of the predictor besides its leads.
    seasonal : bool
        Whether to include three quarterly dummies.
    weighting : {"unrestricted", "almon", "quarterly"}
        A coefficient for each month; exponential Almon weights, fitted by a search over 240
        shapes; or a coefficient for the mean of each complete quarter, which is a plain ADL model.
    announced : Series of dates, optional
        When each value of the target was published, indexed like it. The default is within a
        month of the quarter's end. A missing date is taken to be within three months.
    publication_lag : {0, 1, 2}
        Months from the end of a month to the publication of a monthly predictor.

    Returns
    -------
    DataFrame
        A row for each quarter that can be forecast: the `origin`, the `forecast`, the `latest`
        value known and its `gap` from the target in quarters, the chosen `lags` and
        `predictor_lags`, and `nobs`. Almon weights add `theta1` and `theta2`.

    Notes
    -----
    Incomplete quarters are left out of a regression, and `nobs` counts the rest. A forecast needs
    three quarters of a window, and a model may have one parameter for every two observations.
    The Almon grid is an approximation, which can miss about 1% of the explained variation.
    With vintages, each row of a regression holds the predictor as it stood at that row's origin.

    Examples
    --------
    >>> months = pd.period_range("2000-01", periods=120, freq="M")
    >>> x = pd.Series(np.random.default_rng(0).normal(size=120), months)
    >>> y = x.cumsum().groupby(months.asfreq("Q")).last()
    >>> last = midas_forecasts(y, x, window=24, leads=3).iloc[-1]
    >>> str(last.name), str(last["origin"].date()), bool(np.isclose(last["forecast"], y.iloc[-1]))
    ('2009Q4', '2009-12-31', True)
    """
    design = Design(window, leads, lags, predictor_lags, seasonal, weighting)
    end_dates("target", target)
    if not isinstance(target, pd.Series):
        raise InputError("target must be one Series")
    target = target.sort_index()
    ends = end_dates("target", target).to_numpy()
    if len(ends) > 1 and np.median(np.diff(closing_month(ends))) != 3:
        raise InputError("target must be quarterly: most of its dates are not three months apart")
    quarters = Quarters.build("target", ends, _announcements(announced, target, ends))
    values = as_frame("target", target).to_numpy()[:, 0]
    check_finite("target", values, target.index)
    regressions = Regressions(quarters, quarters.spread(values), design)
    out = regressions.run(_prepare(predictor, quarters, publication_lag))

    made = np.isfinite(out[0, quarters.places])
    if not made.any():
        raise InputError(
            f"too few observations: no window of {window} quarters is three-quarters complete "
            f"in the target{'' if predictor is None else ', the predictor'} and the lags"
        )
    rows = quarters.places[made]
    columns = {
        "origin": month_end(regressions.origins[rows]),
        "forecast": out[0, rows],
        "latest": regressions.latest[rows],
        "gap": regressions.gaps[rows],
        **dict(zip(["lags", "predictor_lags", "nobs"], out[1:4, rows].astype(int), strict=True)),
    }
    if np.isfinite(out[4, rows]).all():
        columns["theta1"], columns["theta2"] = SHAPES[out[4, rows].astype(int)].T
    return pd.DataFrame(columns, index=target.index[made].rename("target"))


def almon_weights(months: int, *, theta1: float, theta2: float) -> np.ndarray:
    """Exponential Almon weights, the latest month first.

    They sum to one and are proportional to ``exp(theta1 * u + theta2 * u**2)``, where u rises in
    equal steps from 0 for the latest month to 1 for the oldest.

    Examples
    --------
    >>> almon_weights(3, theta1=-2 * np.log(2), theta2=0) * 7
    array([4., 2., 1.])
    """
    shape = [between("theta1", theta1, -np.inf, np.inf), between("theta2", theta2, -np.inf, np.inf)]
    return almon(whole("months", months), np.array(shape))


def _announcements(announced: pd.Series | None, target: pd.Series, ends: np.ndarray) -> np.ndarray:
    if announced is None:
        return month_end(closing_month(ends) + 1)
    if not isinstance(announced, pd.Series) or announced.dtype.kind != "M":
        raise InputError("announced must be a Series of dates")
    if announced.index.has_duplicates or not announced.index.isin(target.index).any():
        raise InputError("announced must be indexed like target, with one row a quarter")
    return announced.reindex(target.index).dt.tz_localize(None).to_numpy()


def _prepare(
    predictor: pd.Series | pd.DataFrame | None, quarters: Quarters, publication_lag: int
) -> Monthly | np.ndarray | None:
    if predictor is None:
        return None
    ends = end_dates("predictor", predictor)
    numbers = as_frame("predictor", predictor).to_numpy()
    known = numbers[~np.isnan(numbers)]
    if known.size and known.min() == known.max():
        raise InputError(f"predictor is constant from {ends.min().date()} to {ends.max().date()}")
    months = closing_month(ends)
    if isinstance(predictor, pd.DataFrame) or (np.diff(np.sort(months)) < 2).any():
        return Monthly.build("predictor", predictor, publication_lag)
    if publication_lag:
        raise InputError("publication_lag is for a monthly predictor, and this one is quarterly")
    if not np.isin(months, quarters.months).any():
        raise InputError("predictor is neither monthly nor dated with the quarters of target")
    check_finite("predictor", numbers, predictor.index)
    return pd.Series(numbers[:, 0], months).reindex(quarters.months).to_numpy()
