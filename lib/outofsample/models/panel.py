"""Rolling forecasts for a panel: many short series, each forecast several periods ahead.

A panel is a table with one row a date and one column a firm. A panel model is any function
``model(target, *, horizon)`` that returns a `PanelFit`; use `functools.partial` to set its
other options.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from outofsample import parallel
from outofsample._inputs import Data, align, floats, whole
from outofsample.errors import InputError
from outofsample.kernels._jit import Floats

__all__ = ["PanelFit", "fit_random_walk", "rolling_errors", "rolling_fits"]


@dataclass(frozen=True, eq=False)
class PanelFit:
    """A model fitted to one stretch of a panel, and its forecasts from the last date.

    Attributes
    ----------
    forecasts : DataFrame, shape (horizon, N)
        One row for each of 1, ..., `horizon` periods ahead.
    parameters : DataFrame
        The estimates. The function that made the fit describes them.
    """

    forecasts: pd.DataFrame
    parameters: pd.DataFrame = field(default_factory=pd.DataFrame)


def _panel(target: Data, minimum: int) -> tuple[pd.DataFrame, Floats]:
    """The checked table, and its values with one row a firm."""
    (frame,) = align(target=target, tables=("target",), minimum=minimum)
    if frame.columns.empty:
        raise InputError("target has no columns")
    return frame, floats(frame.to_numpy().T)


def _steps(horizon: int) -> Floats:
    """1, ..., horizon as a column, which broadcasts against one value a firm."""
    return np.arange(1.0, whole("horizon", horizon) + 1)[:, None]


def _forecast_table(values: Floats, firms: pd.Index) -> pd.DataFrame:
    return pd.DataFrame(values, pd.RangeIndex(1, len(values) + 1, name="horizon"), firms)


def _by_firm(function: Callable[..., Floats], series: Floats, *options: Any) -> Floats:
    """Share the rows of `series` among workers."""
    return parallel.replicate(
        lambda start, stop: function(series[start:stop], *options), len(series), chunk=128
    )


def fit_random_walk(target: Data, *, horizon: int = 1) -> PanelFit:
    """Forecast that every series stays at its last value.

    Examples
    --------
    >>> fit_random_walk([1.0, 4.0, 2.0], horizon=2).forecasts["target"].tolist()
    [2.0, 2.0]
    """
    frame, series = _panel(target, 1)
    return PanelFit(_forecast_table(series[:, -1] + 0 * _steps(horizon), frame.columns))


def rolling_fits(
    target: Data, model: Callable[..., PanelFit], *, window: int, horizon: int = 1
) -> dict[Any, PanelFit]:
    """Fit a model to every window that leaves `horizon` later dates to judge it on.

    Parameters
    ----------
    target : array_like, shape (T, N)
    model : callable
        It is shown the window and nothing later.
    window : int
        Dates in each fit.
    horizon : int
        The longest horizon. Every horizon gets the same T - window - horizon + 1 origins.

    Returns
    -------
    dict
        The fits, by the last date of their window.

    Examples
    --------
    >>> list(rolling_fits([1.0, 2.0, 3.0, 4.0, 5.0], fit_random_walk, window=2, horizon=2))
    [1, 2]
    """
    frame, _ = _panel(target, whole("window", window) + whole("horizon", horizon))
    stops = range(window, len(frame) - horizon + 1)
    fits = parallel.map_tasks(
        lambda stop: model(frame.iloc[stop - window : stop], horizon=horizon), stops
    )
    return dict(zip(frame.index[window - 1 : -horizon].tolist(), fits, strict=True))


def rolling_errors(
    target: Data, models: Mapping[str, Callable[..., PanelFit]], *, window: int, horizon: int = 1
) -> pd.DataFrame:
    """Race several models through the windows of `rolling_fits`.

    Returns
    -------
    DataFrame
        Outcome less forecast, one column a model. The rows are labelled by horizon, firm and
        origin, so ``errors.loc[h].abs()`` is a table of losses for `spa` or `mcs`.

    Examples
    --------
    >>> panel = {"a": [1.0, 2.0, 4.0], "b": [5.0, 5.0, 4.0]}
    >>> rolling_errors(panel, {"walk": fit_random_walk}, window=1).loc[1, "walk"].tolist()
    [1.0, 2.0, 0.0, -1.0]
    """
    frame, series = _panel(target, whole("window", window) + whole("horizon", horizon))
    origins = frame.index[window - 1 : -horizon]
    actual = np.stack([series[:, window + h :][:, : len(origins)] for h in range(horizon)])
    errors = {}
    for name, model in models.items():
        fits = rolling_fits(frame, model, window=window, horizon=horizon).values()
        forecasts = np.stack([fit.forecasts.reindex(columns=frame.columns) for fit in fits], -1)
        errors[name] = (actual - forecasts).ravel()
    levels = [range(1, horizon + 1), frame.columns, origins]
    return pd.DataFrame(
        errors, pd.MultiIndex.from_product(levels, names=["horizon", "firm", "origin"])
    )
