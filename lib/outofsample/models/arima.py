"""ARMA and ARIMA models by exact likelihood or by moments, for one series or a panel of them."""

import itertools
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from outofsample._inputs import Data, floats, one_of, whole
from outofsample.errors import InputError
from outofsample.kernels._arma import fit_arma
from outofsample.kernels._jit import Floats
from outofsample.models.panel import PanelFit, _by_firm, _forecast_table, _panel

__all__ = ["arima_bic", "fit_arima"]


def _starts(p: int, q: int) -> Floats:
    """Where the searches begin, in the kernel's free numbers.

    In a short series the likelihood often has a peak inside and one on each edge where the
    moving average has a unit root, nearly cancelled by the autoregression.
    """
    pairs = [(0.3, 0.0), (1.0, -0.9), (-0.9, 0.9)] if q else [(0.3, 0.0)]
    starts = np.zeros((len(pairs), p + q))
    starts[:, : min(p, 1)] = [[ar] for ar, _ in pairs]
    starts[:, p : p + 1] = [[ma] for _, ma in pairs]
    return starts


def _fit_moments(y: Floats, horizon: int) -> Floats:
    """ARMA(1,1) for each row, from its first two autocorrelations, in the layout of `fit_arma`.

    The rows have a mean square of one, or are zero. No likelihood is computed.
    """
    r1, r2 = ((y[:, lag:] * y[:, :-lag]).sum(axis=1) / y.shape[1] for lag in (1, 2))
    ar = np.divide(r2, r1, out=np.zeros_like(r1), where=abs(r1) > 1e-12)
    # ma solves a ma² + b ma + a = 0: the root inside the unit circle, or failing that the edge.
    a, b = ar - r1, 1 + ar * (ar - 2 * r1)
    ma = np.clip(-2 * a / (b + np.sqrt(np.maximum(b * b - 4 * a * a, 0))), -1, 1)
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        # The Kalman filter: `risk` is a forecast's error variance over that of a shock.
        state, risk = np.zeros(len(y)), 1 + (ar + ma) ** 2 / (1 - ar * ar)
        variance = (y * y).mean(axis=1) / abs(risk)
        for value in y.T:
            weight = np.divide(1, risk, out=np.zeros_like(risk), where=abs(risk) > 0)
            state, risk = ar * value + ma * weight * (value - state), 1 + ma * ma * (1 - weight)
        forecasts = state[:, None] * ar[:, None] ** np.arange(horizon)
    return np.column_stack([ar * np.nan, 0 * ar, variance, abs(ma), ar, ma, forecasts])


def fit_arima(
    target: Data, *, horizon: int = 1, order: Sequence[int] = (1, 0, 1), method: str = "likelihood"
) -> PanelFit:
    """Fit an ARIMA(p, d, q) model to each series, and forecast it.

    By default the likelihood is the exact Gaussian one. The differenced series is held to be
    stationary and its moving average invertible, so forecasts cannot explode.

    Parameters
    ----------
    target : array_like, shape (T,) or (T, N)
        One column a firm.
    horizon : int
        The longest horizon.
    order : (p, d, q)
        Autoregressive lags, differences and moving-average lags. The model has a mean if d is 0,
        and no drift otherwise.
    method : {"likelihood", "moments"}
        ``"moments"``, for p = q = 1 only, matches the first two autocorrelations with no
        constraint: ``ar1`` is their ratio, so forecasts can explode. It is there to show what that
        does to a race. It leaves ``log_likelihood`` and ``bic`` missing, and ``on_bound`` marks a
        series whose autocorrelations no moving average can match.

    Returns
    -------
    PanelFit
        Its parameters have one row a firm: ``mean``, ``ar1``, ..., ``ma1``, ..., ``variance``,
        ``log_likelihood``, ``bic`` and ``on_bound``, which marks a fit with a root on the unit
        circle.

    Notes
    -----
    The likelihood may have several peaks. The best of three searches is returned; with many lags
    and few observations it need not be the highest of all.

    Examples
    --------
    >>> fit = fit_arima([1.0, 3.0, 2.0, 6.0], order=(0, 0, 0))
    >>> fit.parameters[["mean", "variance"]].round(6)
            mean  variance
    target   3.0       3.5
    """
    if not isinstance(order, Sequence) or len(order) != 3:
        raise InputError(f"order must be three whole numbers (p, d, q), not {order!r}")
    p, d, q = (whole("each part of order", part, 0) for part in order)
    if one_of("method", method, ("likelihood", "moments")) == "moments" and (p, q) != (1, 1):
        raise InputError(f'method="moments" needs an order of (1, d, 1), not {(p, d, q)}')
    count = p + q + 1 + (d == 0)
    frame, series = _panel(target, d + count + 1)
    changes = np.diff(series, d)
    centre = changes.mean(axis=1, keepdims=True) * (d == 0)
    spread = np.sqrt(((changes - centre) ** 2).mean(axis=1, keepdims=True))
    unit = np.where(spread > 0, spread, 1.0)
    scaled, horizon = floats((changes - centre) / unit), whole("horizon", horizon)
    if method == "moments":
        fits = _fit_moments(scaled, horizon)
    else:
        fits = _by_firm(fit_arma, scaled, _starts(p, q), p, d == 0, horizon)

    forecasts = centre + unit * fits[:, -horizon:]
    for level in reversed(range(d)):
        forecasts = np.diff(series, level)[:, -1:] + forecasts.cumsum(axis=1)
    nobs, centre, unit = changes.shape[1], centre[:, 0], unit[:, 0]
    likelihood = -nobs * ((fits[:, 0] + 1 + np.log(2 * np.pi)) / 2 + np.log(unit))
    names = [f"{kind}{lag + 1}" for kind, lags in [("ar", p), ("ma", q)] for lag in range(lags)]
    parameters = {
        "mean": centre + unit * fits[:, 1],
        **dict(zip(names, fits[:, 4:-horizon].T, strict=True)),
        "variance": (spread[:, 0] ** 2) * fits[:, 2],
        "log_likelihood": likelihood,
        "bic": count * np.log(nobs) - 2 * likelihood,
        "on_bound": fits[:, 3] > 0.999,
    }
    return PanelFit(
        _forecast_table(forecasts.T, frame.columns), pd.DataFrame(parameters, frame.columns)
    )


def arima_bic(
    target: Data, *, lags: Iterable[int] = range(1, 6), differences: int = 0
) -> pd.DataFrame:
    """Schwarz's criterion for every pair of lag lengths, of which the smallest is preferred.

    Parameters
    ----------
    target : array_like, shape (T,) or (T, N)
    lags : iterable of int
        The candidates for each of p and q.
    differences : int
        The d of every candidate. Criteria for different d cannot be compared.

    Returns
    -------
    DataFrame
        One row a firm and one column an order (p, d, q). ``.idxmin(axis=1)`` is each firm's
        choice and ``.sum().idxmin()`` the panel's.

    Examples
    --------
    >>> noise = np.random.default_rng(0).normal(size=301)
    >>> best = arima_bic(noise[1:] + 0.8 * noise[:-1], lags=[0, 1, 2]).sum().idxmin()
    >>> [int(part) for part in best]
    [0, 0, 1]
    """
    orders = [(p, differences, q) for p, q in itertools.product(lags, repeat=2)]
    if not orders:
        raise InputError("lags must hold at least one lag length")
    table = {order: fit_arima(target, order=order).parameters["bic"] for order in orders}
    return pd.DataFrame(table).rename_axis(columns=["p", "d", "q"])
