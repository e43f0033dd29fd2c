"""The long-run variance behind every autocorrelation-consistent standard error."""

import numpy as np

from outofsample._inputs import Data, align, whole
from outofsample.inference._means import long_run

__all__ = ["default_lags", "long_run_variance"]


def default_lags(horizon: int) -> int:
    """Newey-West lags for forecasts `horizon` periods ahead: none at one step, else 1.5 h.

    Overlapping forecast errors are correlated up to lag h - 1. Bartlett weights shrink the
    last of those covariances almost to nothing, so the window is made longer than h.

    Examples
    --------
    >>> default_lags(1), default_lags(4), default_lags(12)
    (0, 6, 18)
    """
    return 0 if whole("horizon", horizon) == 1 else int(1.5 * horizon)


def long_run_variance(values: Data, *, lags: int, kernel: str = "bartlett") -> float | np.ndarray:
    """Estimate n times the variance of the mean of an autocorrelated series.

    Parameters
    ----------
    values : array_like, shape (n,) or (n, k)
    lags : int
        The last autocovariance that gets any weight.
    kernel : {"bartlett", "uniform"}
        Bartlett's declining weights (Newey and West, 1987) never give a negative variance.
        Uniform weights can.

    Returns
    -------
    float or ndarray, shape (k, k)

    Examples
    --------
    >>> long_run_variance([1.0, -1.0, 1.0, -1.0], lags=1)
    0.25
    """
    lags = whole("lags", lags, 0)
    (table,) = align(values=values, tables=["values"], minimum=lags + 2)
    covariance = long_run(table.to_numpy().T, lags, kernel)
    return float(covariance[0, 0]) if np.ndim(values) == 1 else covariance
