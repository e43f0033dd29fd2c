"""Which of two forecasts is the more accurate: out-of-sample R² and Diebold-Mariano."""

import math

import numpy as np

from outofsample._inputs import Data, align, whole
from outofsample.inference._cautions import caution
from outofsample.inference._means import (
    IDENTICAL,
    Loss,
    alternative_in_words,
    cosine_choices,
    cosine_error,
    is_robust,
    loss_differential,
    loss_name,
    pair_names,
    standard_error,
    tail_probability,
)
from outofsample.inference.variance import default_lags
from outofsample.results import TestResult

__all__ = ["diebold_mariano", "out_of_sample_r2"]


def out_of_sample_r2(actual: Data, benchmark: Data, model: Data) -> float:
    """The share of the benchmark's mean squared error that the model removes.

    It is negative when the model is the less accurate, and NaN when the benchmark is perfect.

    Examples
    --------
    >>> out_of_sample_r2([1, 2, 3], [3, 4, 5], [2, 3, 4])
    0.75
    """
    y, first, second = align(actual=actual, benchmark=benchmark, model=model, minimum=1)
    base = float(np.square(y - first).sum())
    return 1 - float(np.square(y - second).sum()) / base if base > 0 else math.nan


def diebold_mariano(
    actual: Data,
    benchmark: Data,
    model: Data,
    *,
    horizon: int = 1,
    loss: Loss = "squared",
    alternative: str = "two-sided",
    lags: int | None = None,
    kernel: str = "bartlett",
    small_sample: bool = True,
    method: str = "classic",
) -> TestResult:
    """Test whether two forecasts are equally accurate (Diebold and Mariano, 1995).

    Use `clark_west` instead when the model is the benchmark plus estimated terms.

    Parameters
    ----------
    actual, benchmark, model : array_like, shape (P,)
        Outcomes and the two forecasts of them, all dated by the outcome.
    horizon : int
        Periods ahead at which the forecasts were made.
    loss : {"squared", "absolute"} or callable
        A function is called as ``loss(actual, forecast)`` on two arrays, and returns the loss at
        each date.
    alternative : {"two-sided", "model", "benchmark"}
        Which forecast is the more accurate if the null is false.
    lags : int, optional
        Autocovariances in the standard error. The default is `default_lags` of the horizon
        for the Bartlett kernel, and ``horizon - 1`` for the uniform one.
    kernel : {"bartlett", "uniform"}
    small_sample : bool
        Rescale the statistic and refer it to Student's t, as Harvey, Leybourne and Newbold
        (1997) propose.
    method : {"classic", "robust"}
        "robust" takes the standard error from the slowest waves of the loss differential's
        cosine transform (Lazarus, Lewis, Stock and Watson, 2018). It needs no lags, and holds its
        size on short, overlapping or persistent samples. "classic" adds a note on such data.

    Returns
    -------
    TestResult
        A positive statistic favours `model`. The details are ``benchmark_loss``,
        ``model_loss``, ``difference`` and ``standard_error``.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> signal, noise = rng.normal(size=(2, 200))
    >>> diebold_mariano(signal + noise, np.zeros(200), signal).pvalue < 0.01
    True
    >>> def pinball(actual, forecast):
    ...     return (actual - forecast) * (0.9 - (actual < forecast))
    >>> forecasts = np.full(200, 1.81), signal + 1.28
    >>> diebold_mariano(signal + noise, *forecasts, loss=pinball, method="robust").pvalue < 0.05
    True
    """
    horizon = whole("horizon", horizon)
    robust = is_robust(method, lags=lags is not None, kernel=kernel != "bartlett")
    if lags is None:
        lags = horizon - 1 if kernel == "uniform" or robust else default_lags(horizon)
    lags = whole("lags", lags, 0)
    minimum = max(lags, horizon) + 2
    differential, details, same = loss_differential(actual, benchmark, model, loss, minimum)
    values, n = differential.to_numpy(), len(differential)

    degrees: float
    if robust:
        error, degrees, note = cosine_error(values, horizon)
        choices = cosine_choices(degrees)
    else:
        error, note = standard_error(values, lags, kernel)
        note = note or caution(values, reach=lags, overlap=horizon)
        degrees, choices = math.inf, {"kernel": kernel, "lags": lags, "reference": "normal"}
        if small_sample:
            error /= math.sqrt((n + 1 - 2 * horizon + horizon * (horizon - 1) / n) / n)
            degrees, choices["reference"] = n - 1, f"t({n - 1}), small-sample corrected"
    if same:
        error, note = math.nan, IDENTICAL
    statistic = details["difference"] / error
    names = pair_names(benchmark, model)
    return TestResult(
        name="Diebold-Mariano test",
        null=f"{names[1]} and {names[0]} have the same expected {loss_name(loss)}",
        alternative=alternative_in_words(alternative, *names),
        statistic=statistic,
        pvalue=tail_probability(statistic, alternative, degrees),
        nobs=n,
        details={**details, "standard_error": error},
        choices={"horizon": horizon, **choices},
        note=note,
    )
