"""MIDAS nowcasts made on given days, from the vintages of a target that is revised."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from outofsample._inputs import as_frame, whole
from outofsample.errors import InputError
from outofsample.models._calendar import Monthly, check_finite, month_of
from outofsample.models.combination import Combination, _combination, _Rule

__all__ = ["Nowcasts", "real_time_nowcasts"]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Nowcasts:
    """What `real_time_nowcasts` returns. Everything is indexed by the target quarter.

    Attributes
    ----------
    forecasts : DataFrame
        One column a predictor.
    autoregression : Series
        The forecast that uses no predictor.
    gap : Series
        Quarters from the latest figure in that day's vintage to the target.
    first_release : Series
        The target in the first vintage that has it.
    """

    forecasts: pd.DataFrame
    autoregression: pd.Series
    gap: pd.Series
    first_release: pd.Series

    def combine(
        self,
        *,
        method: str = "principal_components",
        warm_up: int = 8,
        max_factors: int = 3,
        discount: float = 0.95,
    ) -> Combination:
        """Combine the forecasts, learning only from the first releases known on each day.

        The options are those of `outofsample.models.combination.combine_forecasts`.
        """
        rule = _Rule(method, warm_up, max_factors, discount)
        if self.forecasts.columns.empty:
            raise InputError("there are no predictors, and so no forecasts to combine")
        arrays = self.first_release, self.forecasts, self.gap
        return _combination(self.forecasts, *rule.weights(*(a.to_numpy() for a in arrays)))


def real_time_nowcasts(
    vintages: pd.DataFrame,
    predictors: Mapping[str, pd.Series | pd.DataFrame],
    *,
    deadlines: pd.Series,
    window: int,
    delays: Mapping[str, int] | None = None,
    lags: int = 4,
    predictor_lags: int = 2,
) -> Nowcasts:
    """Forecast each quarter on a day inside it, from one monthly predictor at a time.

    Each forecast is a rolling, unrestricted ADL-MIDAS regression on the data as they stood that
    day, with lags chosen by BIC. Every row of it is cut off at the same point of its own quarter.

    Parameters
    ----------
    vintages : DataFrame
        A stationary target, such as a growth rate. Rows and columns are quarters, and each column
        holds what had been published by that quarter's deadline.
    predictors : mapping
        Each a monthly Series; or a DataFrame of vintages, in which the column for a month is the
        release that added the month before.
    deadlines : Series of dates
        The day of each forecast, indexed by its quarter.
    window : int
        Quarters in each regression.
    delays : mapping, optional
        For each predictor, the days from the end of a month to its publication. The default is 1.
    lags, predictor_lags : int
        The most own lags, and the most quarters of a predictor besides the target quarter's months.

    Returns
    -------
    Nowcasts
        A forecast is NaN unless three quarters of its window are complete. A model may have one
        parameter for every two observations.

    Examples
    --------
    >>> months = pd.period_range("2000-01", periods=120, freq="M")
    >>> x = pd.Series(np.random.default_rng(0).normal(size=120), months)
    >>> y = x.groupby(months.asfreq("Q")).first()  # each quarter is decided by its first month
    >>> vintages = pd.DataFrame({quarter: y[: quarter - 1] for quarter in y.index[1:]})
    >>> deadlines = pd.Series({y.index[-1]: pd.Timestamp("2009-11-10")})
    >>> run = real_time_nowcasts(vintages, {"x": x}, deadlines=deadlines, window=24)
    >>> bool(np.isclose(run.forecasts.at["2009Q4", "x"], y.iloc[-1]))
    True
    """
    window, lags = whole("window", window), whole("lags", lags)
    predictor_lags = whole("predictor_lags", predictor_lags)
    deadlines = _checked(vintages, deadlines)
    quarters, delays = deadlines.index, dict(delays or {})
    if unknown := set(delays) - set(predictors):
        raise InputError(f"delays names {unknown.pop()!r}, which is not a predictor")
    waits = [whole(f"the delay of {name}", delays.get(name, 1), 0) for name in predictors]
    monthly = [Monthly.build(name, x, 0) for name, x in predictors.items()]
    table = as_frame("vintages", vintages).sort_index(axis=1)
    check_finite("vintages", table.to_numpy(), table.index)

    out, gaps = np.full((len(quarters), 1 + len(monthly)), np.nan), np.ones(len(quarters), int)
    for i, (quarter, day) in enumerate(deadlines.items()):
        if quarter not in table or pd.isna(day) or table[quarter].isna().all():
            continue
        known = table[quarter].dropna()
        if (gap := (quarter - known.index.max()).n) < 1:
            raise InputError(
                f"the vintage of {quarter} already has a figure for {quarter} or later"
            )
        gaps[i] = gap
        # How many quarters each row is before the target: the window, and then the target itself.
        back = np.append(gap + np.arange(window), 0)
        history = known.reindex(pd.period_range(end=quarter, periods=2 * gap + window + lags))
        values = history.to_numpy()[::-1]
        y, own = values[back], values[back[:, None] + gap + np.arange(lags)]
        out[i, 0] = _best_by_bic(y, own, own[:, :0], [0])
        for j, (x, wait) in enumerate(zip(monthly, waits, strict=True), 1):
            latest = int(month_of(np.datetime64(day + pd.Timedelta(days=1 - wait)))) - 1
            leads = max(latest - 3 * quarter.ordinal + 1, 0)
            counts = leads + 3 * np.arange(1, predictor_lags + 1)
            months = latest - 3 * back[:, None] - np.arange(counts[-1])
            series = x.values
            if series.ndim == 2:
                series = series.take(latest + 2 - x.first_vintage, axis=1, mode="clip")
            terms = series.take(months - x.first + 1, mode="clip")
            out[i, j] = _best_by_bic(y, own, terms, counts.tolist())
    if np.isnan(out[:, 0]).all():
        raise InputError(
            f"too few observations: no deadline has a vintage in which a window of {window} "
            "quarters is three-quarters complete and can fit an autoregression"
        )
    return Nowcasts(
        forecasts=pd.DataFrame(out[:, 1:], quarters, list(predictors)),
        autoregression=pd.Series(out[:, 0], quarters, name="autoregression"),
        gap=pd.Series(gaps, quarters, name="gap"),
        first_release=table.bfill(axis=1).iloc[:, 0].reindex(quarters).rename("first_release"),
    )


def _checked(vintages: pd.DataFrame, deadlines: pd.Series) -> pd.Series:
    """The deadlines, with a row for every quarter from the first to the last."""
    if not isinstance(vintages, pd.DataFrame) or not all(map(_by_quarter, vintages.axes)):
        raise InputError("vintages must be a DataFrame whose rows and columns are quarters")
    dated = isinstance(deadlines, pd.Series) and deadlines.dtype.kind == "M"
    if not dated or not _by_quarter(deadlines.index):
        raise InputError("deadlines must be a Series of dates, with one row a quarter")
    days = deadlines.dropna().dt.tz_localize(None)
    if (outside := days.dt.to_period("Q") != days.index).any():
        raise InputError(f"the deadline of {outside.idxmax()} is not inside that quarter")
    return days.reindex(pd.period_range(deadlines.index.min(), deadlines.index.max()))


def _by_quarter(index: pd.Index) -> bool:
    return index.dtype == "period[Q-DEC]" and index.is_unique and not (index.empty or index.hasnans)


def _best_by_bic(y: np.ndarray, own: np.ndarray, terms: np.ndarray, counts: list[int]) -> float:
    """The forecast for the last row, from any first columns of `own` and `counts` of `terms`."""
    table, lags = np.column_stack([own, terms]), own.shape[1]
    complete = ~np.isnan(table).any(axis=1)
    rows = np.flatnonzero(complete[:-1] & ~np.isnan(y[:-1]))
    n = len(rows)
    if not complete[-1] or 4 * n < 3 * (len(y) - 1):
        return np.nan
    # Centred and scaled, so that the fit does not depend on the units.
    spread, mean = np.ptp(table[rows], axis=0), y[rows].mean()
    table = (table - table[rows].mean(axis=0)) / np.where(spread > 0, spread, np.inf)
    past, target, best = table[rows], y[rows] - mean, (np.inf, np.nan)
    for count in counts:
        for p in range(1, min(lags, n // 2 - count - 1) + 1):
            used = [*range(p), *range(lags, lags + count)]
            slopes = np.linalg.lstsq(past[:, used], target, rcond=None)[0]
            residuals = target - past[:, used] @ slopes
            score = residuals @ residuals * n ** (len(used) / n)  # rises with BIC
            best = min(best, (score, mean + table[-1, used] @ slopes))
    return float(best[1])
