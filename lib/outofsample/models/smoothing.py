"""Exponential smoothing, with its constants fitted afresh at every origin."""

import numpy as np
import pandas as pd

from outofsample._inputs import Data, floats
from outofsample.kernels._smoothing import best_smoothed
from outofsample.models._windows import windows

__all__ = ["smoothing_forecasts"]


def smoothing_forecasts(
    target: Data, *, window: int, scheme: str = "recursive", trend: bool = False
) -> pd.Series:
    """One-step forecasts from exponential or Holt smoothing.

    The forecast is a level plus a trend. After each outcome y the level becomes
    ``alpha * forecast + (1 - alpha) * y``, and the trend moves the share beta of the way to the
    level's change. Holt's method starts from the window's second value and first change.
    Without a trend, the level starts from the window's first value.

    Parameters
    ----------
    target : array_like, shape (T,)
    window : int
        Observations before the first forecast.
    scheme : {"recursive", "rolling"}
        Whether the window grows or slides.
    trend : bool

    Returns
    -------
    Series
        Forecasts, labelled with the date that they are for.

    Notes
    -----
    The constants minimise the window's squared one-step errors over a grid on [0, 1], because
    that loss often has several minima. The grid is finest where smoothing is heaviest, and has
    1,001 points, or 61 by 61 with a trend.

    Examples
    --------
    >>> smoothing_forecasts([1.0, 2.0, 3.0, 4.0, 5.0], window=4).tolist()
    [4.0]
    >>> smoothing_forecasts([1.0, 2.0, 3.0, 4.0, 5.0], window=4, trend=True).tolist()
    [5.0]
    """
    y, firsts, stops = windows(target, window, scheme, least=4)
    grid = np.linspace(0, 1, 61 if trend else 1001) ** 2
    gains, betas = (floats(axis.ravel()) for axis in np.meshgrid(grid, grid if trend else [0.0]))
    values = best_smoothed(floats(y), firsts, stops, gains, betas, bool(trend))
    return pd.Series(values, index=y.index[stops], name="forecast")
