"""Combining many forecasts into one, with weights learnt from their record so far."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from outofsample._inputs import Data, between, floats, join, one_of, whole
from outofsample.errors import InputError
from outofsample.models._calendar import check_finite

__all__ = ["Combination", "combine_forecasts"]

_METHODS = ("principal_components", "equal", "discounted")


@dataclass(frozen=True, eq=False)
class Combination:
    """A combined forecast and how it was made. All three are NaN where there is none.

    Attributes
    ----------
    forecast : Series, shape (P,)
    weights : DataFrame, shape (P, N)
        The weight on each forecast; zero for one that took no part.
    factors : Series, shape (P,)
        The number of principal components used. NaN for the other methods.
    """

    forecast: pd.Series
    weights: pd.DataFrame
    factors: pd.Series


def combine_forecasts(
    actual: Data,
    forecasts: Data,
    *,
    method: str = "principal_components",
    horizon: int = 1,
    warm_up: int = 8,
    max_factors: int = 3,
    discount: float = 0.95,
) -> Combination:
    """Combine forecasts at each date, using only the outcomes that were known by then.

    Parameters
    ----------
    actual : array_like, shape (P,)
        Outcomes. Principal components are not centred, so give changes rather than levels.
    forecasts : array_like, shape (P, N)
        One column a forecaster, labelled with the date that the forecast is for.
    method : {"principal_components", "equal", "discounted"}
        Regress the outcome, without a constant, on the leading principal components of the
        forecasts, whose number is chosen by Bai and Ng's (2002) ICp3; take the mean; or weight by
        the inverse of the discounted sum of squared errors. See Stock and Watson (2004).
    horizon : int
        The latest outcome known is this many rows before the one that is forecast.
    warm_up : int
        Known outcomes that a forecaster must have forecast before it takes part.
    max_factors : int
        The most components that ICp3 may choose.
    discount : float
        The weight of a squared error relative to that of the next. One means no discounting.

    Returns
    -------
    Combination

    Notes
    -----
    Values may be missing. A forecaster sits out the dates for which it has no forecast, and in
    its record such a date counts as the mean of the others' forecasts.

    Examples
    --------
    >>> y = np.arange(6.0)
    >>> forecasts = {"close": y + 1, "far": y - 2}
    >>> combine_forecasts(y, forecasts, method="discounted", warm_up=4).weights.tail(3)
       close  far
    3    NaN  NaN
    4    0.8  0.2
    5    0.8  0.2
    """
    rule = _Rule(method, warm_up, max_factors, discount)
    outcomes, table = join({"actual": actual, "forecasts": forecasts}, ["forecasts"]).values()
    y, f = floats(outcomes)[:, 0], floats(table)
    check_finite("actual", y, table.index)
    check_finite("forecasts", f, table.index)
    weights, factors = rule.weights(y, f, np.full(len(y), whole("horizon", horizon)))
    if np.isnan(weights).all():
        raise InputError(
            f"too few observations: no forecast follows a warm-up of {warm_up} known outcomes"
        )
    return _combination(table, weights, factors)


def _combination(forecasts: pd.DataFrame, weights: np.ndarray, factors: np.ndarray) -> Combination:
    combined = (weights * np.nan_to_num(forecasts.to_numpy())).sum(axis=1)
    return Combination(
        pd.Series(combined, forecasts.index, name="combination"),
        pd.DataFrame(weights, forecasts.index, forecasts.columns),
        pd.Series(factors, forecasts.index, name="factors"),
    )


@dataclass(frozen=True)
class _Rule:
    """The options of a combination, checked."""

    method: str
    warm_up: int
    max_factors: int
    discount: float

    def __post_init__(self) -> None:
        one_of("method", self.method, _METHODS)
        whole("warm_up", self.warm_up)
        whole("max_factors", self.max_factors)
        if between("discount", self.discount, 0, np.inf) > 1:
            raise InputError(f"discount must be at most 1, not {self.discount!r}")

    def weights(self, y: np.ndarray, f: np.ndarray, gaps: np.ndarray) -> tuple[np.ndarray, ...]:
        """Weights (P, N) and numbers of components (P,), when row t knows rows to t - gaps[t]."""
        weights, factors = np.full(f.shape, np.nan), np.full(len(y), np.nan)
        present = ~np.isnan(f)
        scored = present & ~np.isnan(y)[:, None]
        latest = np.arange(len(y)) - gaps
        record = scored.cumsum(axis=0)[np.maximum(latest, 0)]
        active = present & (record >= self.warm_up) & (latest >= 0)[:, None]
        rows, dates = active.any(axis=1), scored.any(axis=1)
        if not rows.any():
            return weights, factors

        # From here on only the dates with a forecast and an outcome matter.
        active, latest = active[rows], dates.cumsum()[latest[rows]] - 1
        y, f, present = y[dates], f[dates], present[dates]
        f = np.where(present, f, np.nanmean(f, axis=1, keepdims=True))
        if self.method == "principal_components":
            weights[rows], factors[rows] = _components(y, f, active, latest, self.max_factors)
            return weights, factors
        shares = active.astype(float)
        if self.method == "discounted":
            losses = (y[:, None] - f) ** 2
            for t in range(1, len(y)):
                losses[t] += self.discount * losses[t - 1]
            losses = np.where(active, losses[latest], np.inf)
            least = losses.min(axis=1, keepdims=True)  # a perfect record takes all the weight
            shares = np.divide(least, losses, out=np.ones_like(losses), where=losses > least)
        weights[rows] = shares / shares.sum(axis=1, keepdims=True)
        return weights, factors


def _components(
    y: np.ndarray, f: np.ndarray, active: np.ndarray, latest: np.ndarray, max_factors: int
) -> tuple[np.ndarray, np.ndarray]:
    """Principal-component weights from rows 0, ..., `latest`, and the numbers of components."""
    used = active.any(axis=0)
    weights = np.zeros(active.shape)
    f, active = f[:, used], active[:, used]
    moments = (f[:, :, None] * f[:, None, :]).cumsum(axis=0)[latest]
    values, vectors = np.linalg.eigh(moments * (active[:, :, None] & active[:, None, :]))
    values, vectors = values[:, ::-1], vectors[:, :, ::-1][:, :, :max_factors]
    values = np.where(values > 1e-12 * values[:, :1], values, 0.0)

    # What k components leave unexplained is the sum of the other eigenvalues.
    k = np.arange(1, vectors.shape[2] + 1)
    left = np.append(values[:, :0:-1].cumsum(axis=1)[:, ::-1], 0 * values[:, :1], axis=1)[:, k - 1]
    m = np.minimum(active.sum(axis=1), latest + 1)[:, None]
    criterion = np.where(k < np.maximum(m, 2), left * np.exp(k * np.log(m) / m), np.inf)
    factors = criterion.argmin(axis=1) + 1

    # Components are orthogonal, so each coefficient is a regression on one component.
    values, cross = values[:, k - 1], (f * y[:, None]).cumsum(axis=0)[latest] * active
    slopes = np.einsum("tn,tnk->tk", cross, vectors)
    kept = (k <= factors[:, None]) & (values > 0)
    slopes = np.divide(slopes, values, out=np.zeros_like(slopes), where=kept)
    weights[:, used] = np.einsum("tnk,tk->tn", vectors, slopes) * active
    return weights, factors
