"""Partial adjustment models: one regression across firms each period, averaged over time."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from outofsample._inputs import Data, as_frame, whole
from outofsample.errors import InputError
from outofsample.kernels._jit import Floats
from outofsample.models.panel import PanelFit, _forecast_table, _panel

__all__ = ["fit_asymmetric_adjustment", "fit_partial_adjustment"]

_FEWEST = 6  # firms in a regression with three coefficients; each further one needs one more


def _regressions(target: Floats, predictors: Sequence[Floats]) -> tuple[Floats, Floats]:
    """Coefficients (constant first) and measures of fit, for each date with enough firms.

    All inputs have one row a firm and one column a date. Other dates get NaN.
    """
    design = np.stack([np.ones_like(target), *predictors], axis=-1)
    dates, k = design.shape[1:]
    coefficients, quality = np.full((dates, k), np.nan), np.full((dates, 3), np.nan)
    for t in range(dates):
        known = np.isfinite(design[:, t]).all(axis=1)
        x, y, n = design[known, t], target[known, t], known.sum()
        if n < _FEWEST + k - 3:
            continue
        unit = abs(x).max(axis=0)
        unit[unit == 0] = 1
        coefficients[t] = np.linalg.lstsq(x / unit, y)[0] / unit
        variance = np.mean((y - x @ coefficients[t]) ** 2)
        if variance > 0 and y.var() > 0:
            deviance = n * (np.log(2 * np.pi * variance) + 1)
            adjusted = 1 - variance / y.var() * (n - 1) / (n - k)
            quality[t] = adjusted, deviance + 2 * (k + 1), deviance + np.log(n) * (k + 1)
    return coefficients, quality


def _summary(names: Sequence[str], coefficients: Floats, quality: Floats) -> pd.DataFrame:
    """Averages over dates, with the t-ratios of Fama and MacBeth (1973)."""
    yearly = pd.DataFrame(
        np.hstack([coefficients, quality]), columns=[*names, "adjusted_r2", "aic", "bic"]
    )
    mean = yearly.mean()
    return pd.DataFrame({"mean": mean, "t": mean / yearly[list(names)].sem()}, mean.index)


def _enough_firms(series: Floats) -> None:
    if len(series) < _FEWEST:
        raise InputError(f"target has {len(series)} firms, and at least {_FEWEST} are needed")


def _row_means(values: Floats, otherwise: Floats) -> Floats:
    count = np.isfinite(values).sum(axis=1)
    return np.where(count > 0, np.nansum(values, axis=1) / np.maximum(count, 1), otherwise)


def fit_partial_adjustment(
    target: Data, *, predictors: Mapping[str, Data], horizon: int = 1, lagged_change: bool = True
) -> PanelFit:
    """The two-stage model of Fama and French (2000).

    The first stage regresses the target on the predictors of the same date, and calls the fitted
    value the firm's expected level. The second regresses the next change on the gap from that
    level and on the last change. Forecasts use the average coefficients, the latest expected level
    for the first step and the firm's average one for later steps.

    Parameters
    ----------
    target : array_like, shape (T, N)
        One column a firm.
    predictors : mapping from names to tables
        Labelled like `target`, whose dates alone are used. Where one is missing, the expected level
        is the firm's average over its other dates, or failing that the mean of its target.
    horizon : int
        The longest horizon.
    lagged_change : bool
        Whether the second stage includes the last change.

    Returns
    -------
    PanelFit
        Its parameters have the columns ``mean`` and ``t``, and a row for each term and measure of
        fit of the stages ``level`` and ``change``.

    Examples
    --------
    Firms that close half of the gap to their own level each period:

    >>> level = np.arange(8.0)
    >>> target = level + 0.5 ** np.arange(5)[:, None] * [1, -1, -1, 1, 1, -1, -1, 1]
    >>> known = {"level": np.tile(level, (5, 1))}
    >>> fit = fit_partial_adjustment(target, predictors=known, lagged_change=False)
    >>> print(fit.parameters.at[("change", "gap"), "mean"].round(6))
    -0.5
    """
    frame, x = _panel(target, 4)
    _enough_firms(x)
    tables = []
    for name, values in predictors.items():
        table = as_frame(name, values)
        if isinstance(values, pd.DataFrame):
            if not (
                frame.index.isin(table.index).any() and frame.columns.isin(values.columns).any()
            ):
                raise InputError(f"{name} and target have no date, or no firm, in common")
            table = table.reindex(index=frame.index, columns=frame.columns)
        elif table.shape != frame.shape:
            raise InputError(f"{name} has shape {table.shape} and target has {frame.shape}")
        tables.append(np.where(np.isfinite(table), table, np.nan).T)
    first, first_quality = _regressions(x, tables)
    design = np.stack([np.ones_like(x), *tables], axis=-1)

    def expected(coefficients: Floats) -> tuple[Floats, Floats]:
        fitted = (design * coefficients).sum(axis=-1)
        usual = _row_means(fitted, x.mean(axis=1))
        return np.where(np.isnan(fitted), usual[:, None], fitted), usual

    gap, change = x - expected(first)[0], np.diff(x)
    if lagged_change:
        second, second_quality = _regressions(change[:, 1:], [gap[:, 1:-1], change[:, :-1]])
    else:
        second, second_quality = _regressions(change, [gap[:, :-1]])

    levels, usual = expected(pd.DataFrame(first).mean().to_numpy())
    constant, speed, momentum = [*second.mean(axis=0), 0.0][:3]
    path = [x[:, -2], x[:, -1]]
    for step in range(whole("horizon", horizon)):
        pull = speed * (path[-1] - (usual if step else levels[:, -1]))
        path.append(path[-1] + constant + pull + momentum * (path[-1] - path[-2]))
    terms = ["constant", "gap", "lagged_change"][: second.shape[1]]
    stages = {
        "level": _summary(["constant", *predictors], first, first_quality),
        "change": _summary(terms, second, second_quality),
    }
    return PanelFit(_forecast_table(np.array(path[2:]), frame.columns), pd.concat(stages))


def fit_asymmetric_adjustment(target: Data, *, horizon: int = 1, groups: Data = None) -> PanelFit:
    """An autoregression across firms whose slope differs below the median.

    This is the model of Fairfield, Ramnath and Yohn (2009) without their sales growth. Forecasts
    iterate it, and from the second step take the median of the forecasts.

    Parameters
    ----------
    target : array_like, shape (T, N)
        One column a firm.
    horizon : int
        The longest horizon.
    groups : Series or array_like, shape (N,), optional
        A label for each firm, such as its industry. Each group gets its own coefficients and
        median. Firms without a label, or in a group of fewer than six, keep those of the whole.

    Returns
    -------
    PanelFit
        Its parameters have the columns ``mean`` and ``t``. The rows are ``constant``, ``slope``,
        ``slope_below`` (the addition to the slope) and measures of fit, under ``all`` and under
        each group that has its own.

    Examples
    --------
    >>> target = 0.5 ** np.arange(5)[:, None] * np.arange(1.0, 9.0)
    >>> print(fit_asymmetric_adjustment(target).parameters.at[("all", "slope"), "mean"].round(6))
    0.5
    """
    frame, series = _panel(target, 3)
    _enough_firms(series)
    members = {"all": np.arange(len(series))}
    if groups is not None:
        labels = groups.reindex(frame.columns) if isinstance(groups, pd.Series) else groups
        if len(labels) != len(series):
            raise InputError(f"groups has {len(labels)} labels for {len(series)} firms")
        found = pd.Series(range(len(series))).groupby(pd.Series(list(labels))).indices
        members |= {name: rows for name, rows in found.items() if len(rows) >= _FEWEST}

    forecasts, summaries = np.empty((whole("horizon", horizon), len(series))), {}
    for name, rows in members.items():
        x = series[rows]
        below = x * (x < np.median(x, axis=0))
        yearly, quality = _regressions(x[:, 1:], [x[:, :-1], below[:, :-1]])
        summaries[name] = _summary(["constant", "slope", "slope_below"], yearly, quality)
        (constant, slope, extra), now = yearly.mean(axis=0), x[:, -1]
        for step in range(horizon):
            now = constant + (slope + extra * (now < np.median(now))) * now
            forecasts[step, rows] = now
    return PanelFit(_forecast_table(forecasts, frame.columns), pd.concat(summaries))
