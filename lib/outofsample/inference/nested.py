"""Tests on two series of forecasts, where the model is the benchmark plus estimated terms."""

import math

import numpy as np

from outofsample._inputs import Data, align, whole
from outofsample.inference._cautions import caution
from outofsample.inference._means import (
    IDENTICAL,
    cosine_choices,
    cosine_error,
    is_robust,
    pair_names,
    same_forecasts,
    standard_error,
    tail_probability,
)
from outofsample.inference._pvalues import simulated_pvalue
from outofsample.inference.limits import limit_draws
from outofsample.inference.variance import default_lags
from outofsample.results import TestResult

__all__ = ["clark_west", "enc_new", "mse_f"]


def _hypotheses(benchmark: Data, model: Data) -> tuple[str, str]:
    small, large = pair_names(benchmark, model)
    return (
        f"what {large} adds to {small} has no predictive power",
        f"with its true coefficients, {large} would be more accurate than {small}",
    )


def clark_west(
    actual: Data,
    benchmark: Data,
    model: Data,
    *,
    horizon: int = 1,
    lags: int | None = None,
    adjust: bool = True,
    method: str = "classic",
) -> TestResult:
    """Test whether a model's extra terms help, allowing for the noise of estimating them.

    This is the one-sided MSPE-adjusted test of Clark and West (2007), and also the encompassing
    test of Harvey, Leybourne and Newbold (1998). It is slightly conservative.

    Parameters
    ----------
    actual, benchmark, model : array_like, shape (P,)
        Outcomes, the small model's forecasts and the large model's, all dated by the outcome.
    horizon : int
        Periods ahead at which the forecasts were made.
    lags : int, optional
        Newey-West lags. The default is `default_lags` of the horizon. The variance has P - 1
        degrees of freedom, as in a regression on a constant.
    adjust : bool
        False leaves the adjustment out. That is MSPE-normal, which rejects far too seldom.
    method : {"classic", "robust"}
        "robust" takes the standard error from the slowest waves of the adjusted differential's
        cosine transform (Lazarus, Lewis, Stock and Watson, 2018). It needs no lags, and holds its
        size on short, overlapping or persistent samples. "classic" adds a note on such data.

    Returns
    -------
    TestResult
        A positive statistic favours `model`. The details are ``benchmark_mspe``, ``model_mspe``,
        ``adjustment``, and the tested ``difference`` with its ``standard_error``.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> signal, noise = rng.normal(size=(2, 200))
    >>> result = clark_west(0.3 * signal + noise, np.zeros(200), 0.7 * signal)
    >>> result.details["model_mspe"] > result.details["benchmark_mspe"], result.pvalue < 0.01
    (True, True)
    """
    horizon = whole("horizon", horizon)
    robust = is_robust(method, lags=lags is not None)
    lags = 0 if robust else default_lags(horizon) if lags is None else whole("lags", lags, 0)
    series = align(actual=actual, benchmark=benchmark, model=model, minimum=max(lags, horizon) + 2)
    y, small, large = (values.to_numpy() for values in series)
    n, gap = len(y), large - small
    differential = 2 * (y - small) * gap - (0 if adjust else gap**2)

    degrees: float
    if robust:
        error, degrees, note = cosine_error(differential, horizon)
        choices = cosine_choices(degrees)
    else:
        error, note = standard_error(differential, lags)
        note = note or caution(differential, reach=lags, overlap=horizon)
        error, degrees = error * math.sqrt(n / (n - 1)), math.inf
        choices = {"kernel": "bartlett", "lags": lags, "reference": "normal"}
    if same_forecasts(y, small, large):
        error, note = math.nan, IDENTICAL
    statistic = float(differential.mean()) / error
    null, alternative = _hypotheses(benchmark, model)
    return TestResult(
        name="Clark-West test (MSPE-adjusted)" if adjust else "Unadjusted test (MSPE-normal)",
        null=null,
        alternative=alternative,
        statistic=statistic,
        pvalue=tail_probability(statistic, "model", degrees),
        nobs=n,
        details={
            "benchmark_mspe": float(np.mean((y - small) ** 2)),
            "model_mspe": float(np.mean((y - large) ** 2)),
            "adjustment": float(np.mean(gap**2)),
            "difference": float(differential.mean()),
            "standard_error": error,
        },
        choices={"horizon": horizon, **choices},
        note=note,
    )


def _ratio_test(
    name: str,
    forecasts: tuple[Data, ...],
    window: int,
    extra: int,
    scheme: str,
    reps: int,
    seed: int,
) -> TestResult:
    actual, benchmark, model = forecasts
    series = align(actual=actual, benchmark=benchmark, model=model)
    y, small, large = (values.to_numpy() for values in series)
    ratio = len(y) / whole("window", window)
    draws = limit_draws(ratio, extra=extra, scheme=scheme, reps=reps, seed=seed)[name]
    first, second = y - small, y - large
    gain = first @ (first - second) if name == "ENC-NEW" else first @ first - second @ second
    statistic = pvalue = math.nan
    note = IDENTICAL if same_forecasts(y, small, large) else ""
    if not note and not second.any():
        note = "The model makes no errors, so there is nothing to scale the statistic by."
    if not note:
        statistic = float(gain / np.mean(second**2))
        pvalue = simulated_pvalue(draws, statistic)
    null, alternative = _hypotheses(benchmark, model)
    return TestResult(
        name=f"{name} test",
        null=null,
        alternative=alternative,
        statistic=statistic,
        pvalue=pvalue,
        nobs=len(y),
        choices={"window": window, "extra": extra, "scheme": scheme, "reps": reps, "seed": seed},
        note=note,
    )


def enc_new(
    actual: Data,
    benchmark: Data,
    model: Data,
    *,
    window: int,
    extra: int = 1,
    scheme: str = "recursive",
    reps: int = 10_000,
    seed: int = 0,
) -> TestResult:
    """Clark and McCracken's (2001) encompassing test, sum(e1 (e1 - e2)) / mean(e2²).

    The p-value is simulated from the limit for one-step forecasts with homoskedastic errors.
    For other errors use `clark_mccracken`.

    Parameters
    ----------
    actual, benchmark, model : array_like, shape (P,)
    window, scheme
        How the forecasts were made, as in `least_squares_forecasts`.
    extra : int
        Regressors that the model adds to the benchmark.
    reps, seed : int

    Examples
    --------
    >>> enc_new([1, 2, 3], [3, 4, 5], [2, 3, 4], window=10).statistic
    6.0
    """
    return _ratio_test("ENC-NEW", (actual, benchmark, model), window, extra, scheme, reps, seed)


def mse_f(
    actual: Data,
    benchmark: Data,
    model: Data,
    *,
    window: int,
    extra: int = 1,
    scheme: str = "recursive",
    reps: int = 10_000,
    seed: int = 0,
) -> TestResult:
    """McCracken's (2007) out-of-sample F test, sum(e1² - e2²) / mean(e2²).

    The arguments and the p-value are as in `enc_new`.

    Examples
    --------
    >>> mse_f([1, 2, 3], [3, 4, 5], [2, 3, 4], window=10).statistic
    9.0
    """
    return _ratio_test("MSE-F", (actual, benchmark, model), window, extra, scheme, reps, seed)
