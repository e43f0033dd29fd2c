"""Out-of-sample forecasts from a linear regression that is re-estimated as data arrive."""

import numpy as np
import pandas as pd

from outofsample._inputs import Data, align, align_lagged, as_frame, floats, one_of, whole
from outofsample.kernels._least_squares import SCHEMES, fill_forecasts

__all__ = ["lag_table", "least_squares_forecasts"]


def least_squares_forecasts(
    target: Data,
    predictors: Data = None,
    *,
    window: int,
    scheme: str = "recursive",
    horizon: int = 1,
    constant: bool = True,
) -> pd.Series:
    """Forecast a series at every origin from a regression on the data known by then.

    Parameters
    ----------
    target : array_like, shape (T,)
        The series to forecast.
    predictors : array_like, shape (T,) or (T, k), optional
        Dated when they are observed; the function lags them by `horizon`. Without predictors
        the forecast is the mean of the window.
    window : int
        Observations in the first regression, which the literature calls R.
    scheme : {"recursive", "rolling", "fixed"}
        Whether the window grows, slides or stays where it began.
    horizon : int
        Periods ahead. Forecasts are direct: the target is regressed on the predictors of
        `horizon` periods before.
    constant : bool
        Whether the regression has an intercept.

    Returns
    -------
    Series
        Forecasts, labelled with the date that they are for.

    Notes
    -----
    A predictor that adds nothing to the earlier ones within some window (a dummy that is still
    all zeros, say) is left out of that window's regression.

    Examples
    --------
    >>> least_squares_forecasts([1.0, 3.0, 5.0, 7.0], window=2)
    2    2.0
    3    3.0
    Name: forecast, dtype: float64
    """
    code = SCHEMES[one_of("scheme", scheme, SCHEMES)]
    horizon = whole("horizon", horizon)
    needed = whole("window", window) + horizon
    if predictors is None:
        (y,) = align(target=target, minimum=needed)
        rows = []
    else:
        y, x = align_lagged(target, predictors=predictors, horizon=horizon, minimum=needed)
        rows = list(x.to_numpy().T)
    rows = [np.ones(len(y)), *rows] if constant else rows
    window = whole("window", window, max(len(rows), 1))
    values = np.zeros((1, len(y) - needed + 1))
    if rows:
        table = floats([*rows, y.to_numpy()])
        fill_forecasts(table, window, code, horizon, bool(constant), values, values[:0])
    return pd.Series(values[0], index=y.index[needed - 1 :], name="forecast")


def lag_table(series: Data, lags: int) -> pd.DataFrame:
    """The latest `lags` values of a series at each date, as predictors for a forecast.

    Examples
    --------
    >>> lag_table(pd.Series([1.0, 2.0, 3.0], name="z"), 2)
         z  z(-1)
    0  1.0    NaN
    1  2.0    1.0
    2  3.0    2.0
    """
    (known,) = align(series=series, minimum=whole("lags", lags))
    if not isinstance(series, pd.Series | pd.DataFrame):
        known = known.reindex(as_frame("series", series).index)
    names = [f"{known.name}(-{lag})" if lag else known.name for lag in range(lags)]
    return pd.DataFrame({name: known.shift(lag) for lag, name in enumerate(names)})
