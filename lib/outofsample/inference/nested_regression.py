"""Tests for nested models that need the regressors, and so make the forecasts themselves."""

import math
from typing import Any

import numpy as np
from scipy import special

from outofsample._inputs import Data, align, align_lagged, floats, one_of, whole
from outofsample.errors import InputError
from outofsample.inference._pvalues import simulated_pvalue
from outofsample.inference.limits import _nuisance_weights, limit_draws
from outofsample.inference.variance import default_lags
from outofsample.kernels._least_squares import SCHEMES, nested_forecasts
from outofsample.kernels._nested import nested_statistics
from outofsample.kernels._system import regression_table, sample_statistics, wild_samples
from outofsample.parallel import replicate
from outofsample.results import TestResult

__all__ = ["chao_corradi_swanson", "clark_mccracken", "wild_bootstrap"]

_KERNEL_STATISTICS = ("MSPE-adjusted", "MSPE-normal", "CCS")


def _check_design(table: np.ndarray, window: int, horizon: int, lags: int) -> int:
    """Refuse a design that cannot be estimated, and return the number of forecasts."""
    whole("window", window, len(table) - 1)
    count, needed = table.shape[1] - window - horizon + 1, max(lags + 2, len(table))
    if count < needed:
        raise InputError(
            f"too few observations in target: window={window} leaves {max(count, 0)} forecasts, "
            f"and at least {needed} are needed"
        )
    if np.ptp(table[-1]) == 0:
        raise InputError("target is constant")
    regressors = table[1:-1] - table[1:-1].mean(axis=1, keepdims=True)
    scale = regressors.std(axis=1, keepdims=True)
    if not scale.all() or np.linalg.cond(regressors / scale) > 1e7:
        raise InputError("a predictor is constant, or is a combination of the other regressors")
    return count


def _prepare(
    target: Data,
    predictors: Data,
    controls: Data,
    window: int,
    scheme: str,
    horizon: int,
    lags: int | None,
) -> tuple[np.ndarray, int, np.ndarray, dict[str, Any]]:
    """The regression table, the small model's size, the kernel's statistics and the choices."""
    code, horizon = SCHEMES[one_of("scheme", scheme, SCHEMES)], whole("horizon", horizon)
    lags = default_lags(horizon) if lags is None else whole("lags", lags, 0)
    inputs = {} if controls is None else {"controls": controls}
    y, *blocks = align_lagged(target, horizon=horizon, minimum=3, **inputs, predictors=predictors)
    table = floats(np.column_stack([np.ones(len(y)), *blocks, y]).T)
    small, count = len(table) - 1 - blocks[-1].shape[1], _check_design(table, window, horizon, lags)
    pair = nested_forecasts(table, window, code, horizon, True)[0][[small - 1, -1]]
    out = np.empty((1, 3))
    nested_statistics(table, small, pair, window, code, lags, np.array([count]), out)
    choices = {"window": window, "scheme": scheme, "horizon": horizon, "kernel": "bartlett"}
    return table, small, out[0], {**choices, "lags": lags}


def _result(name: str, statistic: float, pvalue: float, **rest: Any) -> TestResult:
    undefined = not math.isfinite(statistic)
    return TestResult(
        name=name,
        null="the extra predictors have no predictive power",
        alternative="the extra predictors help to forecast the target",
        statistic=math.nan if undefined else float(statistic),
        pvalue=math.nan if undefined else float(pvalue),
        note="The statistic has no variance on these data." if undefined else "",
        **rest,
    )


def chao_corradi_swanson(
    target: Data,
    predictors: Data,
    *,
    window: int,
    controls: Data = None,
    scheme: str = "recursive",
    horizon: int = 1,
    lags: int | None = None,
) -> TestResult:
    """Test whether a small model's forecast errors are correlated with left-out predictors.

    The statistic of Chao, Corradi and Swanson (2001) is chi-squared with one degree of freedom
    for each predictor. Its variance allows for the estimation of the small model (West, 1996).

    Parameters
    ----------
    target : array_like, shape (T,)
    predictors : array_like, shape (T,) or (T, k)
        What the small model leaves out, dated as observed.
    window, scheme, horizon
        As in `least_squares_forecasts`.
    controls : array_like, shape (T,) or (T, m), optional
        The small model's regressors besides a constant, dated as observed.
    lags : int, optional
        Newey-West lags. The default is `default_lags` of the horizon.

    Examples
    --------
    >>> z, noise = np.random.default_rng(0).normal(size=(2, 300))
    >>> chao_corradi_swanson(np.roll(z, 1) + noise, z, window=100).pvalue < 0.01
    True
    """
    table, small, values, choices = _prepare(
        target, predictors, controls, window, scheme, horizon, lags
    )
    degrees = len(table) - 1 - small
    return _result(
        "Chao-Corradi-Swanson test",
        values[2],
        special.chdtrc(degrees, values[2]),
        nobs=table.shape[1] - window - horizon + 1,
        choices={**choices, "reference": f"chi-squared({degrees})"},
    )


def clark_mccracken(
    target: Data,
    predictors: Data,
    *,
    window: int,
    controls: Data = None,
    scheme: str = "recursive",
    horizon: int = 1,
    lags: int | None = None,
    statistic: str = "MSPE-adjusted",
    reps: int = 10_000,
    seed: int = 0,
) -> TestResult:
    """Refer a statistic to its limit distribution, fitted to the data at hand.

    With multistep or heteroskedastic errors the limit depends on the data through one weight
    for each extra predictor (Clark and McCracken, 2005). These are estimated under the null.

    Parameters
    ----------
    target, predictors, window, controls, scheme, horizon, lags
        As in `chao_corradi_swanson`.
    statistic : {"MSPE-adjusted", "MSPE-normal", "ENC-NEW", "MSE-F"}
    reps, seed : int
        Draws from the limit.

    Returns
    -------
    TestResult
        The details are ``critical_values`` at 90, 95 and 99%, and the ``weights``.

    Examples
    --------
    >>> z, noise = np.random.default_rng(0).normal(size=(2, 300))
    >>> clark_mccracken(np.roll(z, 1) + noise, z, window=100, statistic="MSE-F").pvalue < 0.01
    True
    """
    table, small, values, choices = _prepare(
        target, predictors, controls, window, scheme, horizon, lags
    )
    forecasts = nested_forecasts(table, window, SCHEMES[scheme], horizon, True)[0]
    first, second = table[-1, window + horizon - 1 :] - forecasts[[small - 1, -1]]
    with np.errstate(divide="ignore", invalid="ignore"):
        gains = np.array([first @ (first - second), first @ first - second @ second])
        gains /= np.mean(second**2)
    observed = dict(
        zip(
            ("MSPE-adjusted", "MSPE-normal", "ENC-NEW", "MSE-F"), [*values[:2], *gains], strict=True
        )
    )
    value = observed[one_of("statistic", statistic, observed)]
    weights = _nuisance_weights(table, small, choices["lags"]).clip(0)
    draws = limit_draws(
        len(first) / window,
        extra=len(weights),
        scheme=scheme,
        weights=weights,
        reps=reps,
        seed=seed,
    )[statistic]
    return _result(
        f"{statistic} against its Clark-McCracken limit",
        value,
        simulated_pvalue(draws, value),
        nobs=len(first),
        details={
            "critical_values": tuple(draws.quantile([0.90, 0.95, 0.99])),
            "weights": tuple(weights.tolist()),
        },
        choices={**choices, "reps": reps, "seed": seed},
    )


def wild_bootstrap(
    target: Data,
    predictor: Data,
    *,
    window: int,
    own_lags: int = 0,
    predictor_lags: int = 1,
    scheme: str = "recursive",
    horizon: int = 1,
    statistic: str = "MSPE-adjusted",
    reps: int = 999,
    seed: int = 0,
) -> TestResult:
    """Bootstrap a whole forecasting exercise under the null that the predictor is useless.

    The small model is an autoregression of the target, and the large one adds lags of the
    predictor, which is itself an autoregression. Each draw multiplies both fitted residuals of a
    date by one standard normal number, rebuilds both series and repeats every forecast.

    Parameters
    ----------
    target, predictor : array_like, shape (T,)
        Dated as observed. The first ``max(own_lags, predictor_lags)`` dates only supply lags.
    window, scheme
        As in `least_squares_forecasts`.
    own_lags : int
        Lags of the target in both models.
    predictor_lags : int
        Lags of the predictor, in the large model and in its own autoregression.
    horizon : int
        The sum of the target over this many periods is forecast.
    statistic : {"MSPE-adjusted", "MSPE-normal", "CCS"}
    reps, seed : int

    Returns
    -------
    TestResult
        The details are the bootstrap's ``critical_values`` at 90, 95 and 99%.

    Examples
    --------
    >>> z, noise = np.random.default_rng(0).normal(size=(2, 300))
    >>> wild_bootstrap(np.roll(z, 1) + noise, z, window=100).pvalue
    0.001
    """
    which = _KERNEL_STATISTICS.index(one_of("statistic", statistic, _KERNEL_STATISTICS))
    schemes = np.array([SCHEMES[one_of("scheme", scheme, SCHEMES)]])
    own, other = whole("own_lags", own_lags, 0), whole("predictor_lags", predictor_lags)
    lags, seed = default_lags(horizon), whole("seed", seed, 0)
    sample = floats(align(target=target, predictor=predictor, minimum=max(own, other) + horizon))
    count = _check_design(regression_table(sample, own, other, horizon), window, horizon, lags)
    design, counts = np.array([own, other, window, horizon, lags]), np.array([count])

    def statistics(samples: np.ndarray) -> np.ndarray:
        return sample_statistics(samples, design, schemes, counts)[:, 0, 0, which]

    observed = statistics(sample[None])[0]
    draws = replicate(
        lambda start, stop: statistics(wild_samples(sample, own, other, seed, 0, start, stop)),
        whole("reps", reps),
        chunk=64,
    )
    return _result(
        f"{statistic} against a wild bootstrap",
        observed,
        simulated_pvalue(draws, observed),
        nobs=count,
        details={"critical_values": tuple(np.quantile(draws, [0.90, 0.95, 0.99]).tolist())},
        choices={
            "window": window,
            "scheme": scheme,
            "horizon": horizon,
            "own_lags": own,
            "predictor_lags": other,
            "lags": lags,
            "reps": reps,
            "seed": seed,
        },
    )
