"""When one forecast is the more accurate: on average, predictably, or for a while.

These tests judge forecasting *methods*, estimation noise included. Their theory needs that noise
not to die out, so it covers rolling and fixed windows, nested models too, but not recursive ones.
"""

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special

from outofsample._inputs import Data, align, align_lagged, between, one_of, whole
from outofsample.errors import InputError
from outofsample.inference._cautions import caution
from outofsample.inference._cosine import waves
from outofsample.inference._means import (
    ALTERNATIVES,
    IDENTICAL,
    Loss,
    alternative_in_words,
    cosine_choices,
    cosine_error,
    is_robust,
    long_run,
    loss_differential,
    loss_name,
    pair_names,
    standard_error,
    tail_probability,
)
from outofsample.inference._pvalues import simulated_pvalue
from outofsample.inference.variance import default_lags
from outofsample.parallel import replicate
from outofsample.results import TestResult

__all__ = ["FluctuationResult", "fluctuation_test", "giacomini_white", "rolling_r2"]

_MOST_STEPS = 2000  # a longer sample's limit is simulated on a grid of this many dates


def _lags_for_mean(horizon: int, n: int) -> int:
    """Newey and West's (1994) rule of thumb, or more if the horizon calls for it."""
    return max(default_lags(horizon), int(4 * (n / 100) ** (2 / 9)))


def _moments(differential: np.ndarray, known: np.ndarray) -> tuple[np.ndarray, float]:
    """Rows with mean zero if the differential is unpredictable; the share of positive fits."""
    known = known - known.mean(axis=0)
    known = np.column_stack([np.ones(len(known)), known / np.abs(known).max(axis=0)])
    differential = differential / np.abs(differential).max()
    fitted = known @ np.linalg.lstsq(known, differential)[0]
    return known.T * differential, float((fitted > 0).mean())


def _quadratic(mean: np.ndarray, covariance: np.ndarray) -> float:
    if np.linalg.matrix_rank(covariance, hermitian=True) < len(mean):
        return math.nan
    return float(mean @ np.linalg.solve(covariance, mean))


def _wald(products: np.ndarray, lags: int) -> tuple[float, float, str]:
    """The paper's statistic, its p-value and its distribution."""
    (count, n), mean = products.shape, products.mean(axis=1)
    # Second moments are taken about zero, the mean under the null.
    statistic = n * _quadratic(mean, long_run(products, lags) + np.outer(mean, mean))
    return statistic, float(special.chdtrc(count, statistic)), f"chi-squared({count})"


def _hotelling(products: np.ndarray, horizon: int) -> tuple[float, float, str]:
    """The same from as many cosine waves as the most persistent row allows."""
    count, sample = len(products), waves(products.T, overlap=horizon)
    used = min(max(int(sample.ratios().degrees.min()), count + 1), len(sample.rows) - 1)
    slow, spare = sample.rows[1 : used + 1], used - count + 1
    statistic = _quadratic(sample.rows[0], slow.T @ slow) * spare / count
    return statistic, float(special.fdtrc(count, spare, statistic)), f"F({count}, {spare})"


def giacomini_white(
    actual: Data,
    benchmark: Data,
    model: Data,
    *,
    conditional: bool = False,
    predictors: Data = None,
    horizon: int = 1,
    loss: Loss = "squared",
    lags: int | None = None,
    method: str = "classic",
) -> TestResult:
    """Test two forecasting methods for equal predictive ability (Giacomini and White, 2006).

    Parameters
    ----------
    actual, benchmark, model : array_like, shape (P,)
        Outcomes and the two forecasts of them, all dated by the outcome. The forecasts should
        come from windows of bounded length.
    conditional : bool
        False asks whether the mean loss differential is zero, by a two-sided t-ratio. True asks
        whether the differential can be predicted at all, by a chi-squared statistic.
    predictors : array_like, shape (P,) or (P, k), optional
        What the conditional test predicts it from, besides a constant. They are dated when
        observed, and the function lags them. The default is the latest known differential.
    horizon : int
        Periods ahead at which the forecasts were made.
    loss : {"squared", "absolute"} or callable
        As in `diebold_mariano`.
    lags : int, optional
        Newey-West lags. The conditional null limits autocorrelation to the horizon, and the
        default is `default_lags`. The unconditional null does not, and the default is the
        larger of that and ``4 (P / 100) ** (2 / 9)``.
    method : {"classic", "robust"}
        "robust" takes the standard error from the slowest waves of the loss differential's
        cosine transform (Lazarus, Lewis, Stock and Watson, 2018). It needs no lags, and holds its
        size on short, overlapping or persistent samples. "classic" adds a note on such data.
        The robust conditional statistic is Hotelling's, and is referred to the F distribution.

    Returns
    -------
    TestResult
        A positive t-ratio favours `model`; the chi-squared statistic has no sign. The details
        are ``benchmark_loss``, ``model_loss``, ``difference``, and either ``standard_error`` or
        ``share_favouring_model``: the dates at which the predicted differential is positive.

    Examples
    --------
    Each forecast has the better of every other hundred periods, so neither wins on average:

    >>> y, noise = np.random.default_rng(0).normal(size=(2, 800))
    >>> turn = np.arange(800) // 100 % 2
    >>> forecasts = y + noise * turn, y + noise * (1 - turn)
    >>> giacomini_white(y, *forecasts).pvalue > 0.05
    True
    >>> giacomini_white(y, *forecasts, conditional=True).pvalue < 0.01
    True
    """
    horizon = whole("horizon", horizon)
    if predictors is not None and not conditional:
        raise InputError("predictors apply only to the conditional test: add conditional=True")
    robust = is_robust(method, lags=lags is not None)
    least = 0 if robust else default_lags(horizon) if lags is None else whole("lags", lags, 0)
    minimum = least + 3 + (horizon + 1 if conditional else 0)
    differential, details, same = loss_differential(actual, benchmark, model, loss, minimum)
    if lags is None:
        lags = least if conditional else _lags_for_mean(horizon, len(differential))
    values = differential.to_numpy()
    degrees: float
    if robust:
        error, degrees, note = cosine_error(values, horizon)
        choices = {"horizon": horizon, **cosine_choices(degrees)}
    else:
        (error, note), degrees = standard_error(values, lags), math.inf
        choices = {"horizon": horizon, "kernel": "bartlett", "lags": lags, "reference": "normal"}
    if same:
        error, note = math.nan, IDENTICAL
    names = pair_names(benchmark, model)
    null = f"{names[1]} and {names[0]} have the same expected {loss_name(loss)}"
    if not conditional:
        if not note and not robust:
            note = caution(values, reach=lags, overlap=horizon)
        statistic = details["difference"] / error
        return TestResult(
            name="Giacomini-White test, unconditional",
            null=null,
            alternative=alternative_in_words("two-sided", *names),
            statistic=statistic,
            pvalue=tail_probability(statistic, "two-sided", degrees),
            nobs=len(differential),
            details={**details, "standard_error": error},
            choices=choices,
            note=note,
        )

    if predictors is None:
        later = differential.iloc[horizon:]
        known = differential.iloc[:-horizon].to_frame("the latest loss differential")
    else:
        later, known = align_lagged(
            differential, predictors=predictors, horizon=horizon, minimum=least + 4
        )
    statistic = pvalue = share = math.nan
    reference = "F" if robust else f"chi-squared({known.shape[1] + 1})"
    if not note and later.any() and (known.max() > known.min()).all():
        products, share = _moments(later.to_numpy(), known.to_numpy())
        test = _hotelling(products, horizon) if robust else _wald(products, lags)
        statistic, pvalue, reference = test
    if not note and math.isnan(statistic):
        note = "The predictors are collinear, or the two losses differ at too few dates."
        share = math.nan
    elif not note and not robust and (predictors is not None or horizon > 1):
        note = caution(later.to_numpy(), reach=lags, overlap=horizon)
    return TestResult(
        name="Giacomini-White test, conditional",
        null=f"{null}, whatever is known when they are made",
        alternative=f"one can predict which of {names[1]} and {names[0]} will be more accurate",
        statistic=statistic,
        pvalue=pvalue,
        nobs=len(later),
        details={**details, "share_favouring_model": share},
        choices={
            **{key: value for key, value in choices.items() if key != "reference"},
            "predictors": ["a constant", *map(str, known.columns)],
            "reference": reference,
        },
        note=note,
    )


def rolling_r2(actual: Data, benchmark: Data, model: Data, *, window: int) -> pd.Series:
    """The out-of-sample R² of each run of `window` forecasts, dated by the last of them.

    It is NaN where the benchmark made no error in the window.

    Examples
    --------
    >>> rolling_r2([0, 0, 0], [2, 2, 2], [1, 1, 3], window=2).tolist()
    [0.75, -0.25]
    """
    window = whole("window", window)
    y, first, second = align(actual=actual, benchmark=benchmark, model=model, minimum=window)
    base, ours = (
        pd.Series(sliding_window_view(np.square(y - f), window).sum(axis=1), y.index[window - 1 :])
        for f in (first, second)
    )
    return (1 - ours / base.where(base > 0)).rename("r2")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FluctuationResult(TestResult):
    """A `TestResult` whose statistic is the extreme of a path.

    Attributes
    ----------
    path : Series
        The t-ratio of each window, dated by its last forecast. Positive favours the model.
    critical_value : float
        The test rejects if the path goes further than this from zero, in the direction of the
        alternative.
    """

    path: pd.Series
    critical_value: float

    def _findings(self) -> Mapping[str, Any]:
        return {**super()._findings(), "Critical value": self.critical_value}


@functools.lru_cache(maxsize=16)
def _null_extremes(steps: int, window: int, reps: int, seed: int) -> np.ndarray:
    """(reps, 2): how far above and below zero the path of independent normal draws goes."""

    def extremes(start: int, stop: int) -> np.ndarray:
        walks = np.zeros((stop - start, steps + 1))
        for walk, rep in zip(walks, range(start, stop), strict=True):
            walk[1:] = np.random.default_rng([seed, rep]).normal(size=steps).cumsum()
        paths = (walks[:, window:] - walks[:, :-window]) / math.sqrt(window)
        return np.column_stack([paths.max(axis=1), -paths.min(axis=1)])

    return replicate(extremes, reps)


def fluctuation_test(
    actual: Data,
    benchmark: Data,
    model: Data,
    *,
    window: int,
    alternative: str = "two-sided",
    size: float = 0.05,
    horizon: int = 1,
    loss: Loss = "squared",
    lags: int | None = None,
    reps: int = 5000,
    seed: int = 0,
) -> FluctuationResult:
    """Test whether two forecasts were equally accurate at all times (Giacomini and Rossi, 2010).

    A t-ratio is computed in a moving window, and its extreme is compared with the extreme that
    chance would give. That distribution is simulated, so any window can be used.

    Parameters
    ----------
    actual, benchmark, model : array_like, shape (P,)
        Outcomes and the two forecasts of them, all dated by the outcome.
    window : int
        Forecasts in each t-ratio. Choose it before looking at the path.
    alternative : {"two-sided", "model", "benchmark"}
        Which forecast is at some time the more accurate if the null is false.
    size : float
        The significance level of `critical_value`.
    horizon, loss, lags
        As in the unconditional `giacomini_white` test.
    reps, seed : int
        Draws from the null distribution, and their seed.

    Returns
    -------
    FluctuationResult
        The statistic is the furthest that the path goes in the direction of the alternative,
        so a large one rejects. The details are ``highest`` and ``lowest``, with the dates
        ``highest_at`` and ``lowest_at``.

    Notes
    -----
    All windows share one standard error, from the whole sample. If the loss differential is far
    more volatile in some years than in others, the test rejects too often.

    Examples
    --------
    >>> signal, noise = np.random.default_rng(0).normal(size=(2, 400))
    >>> slope = np.where(np.arange(400) < 100, 1.5, 0.2)
    >>> result = fluctuation_test(slope * signal + noise, np.zeros(400), signal, window=80)
    >>> result.pvalue < 0.01, result.details["highest_at"] < 120
    (True, True)
    """
    window, horizon = whole("window", window, 2), whole("horizon", horizon)
    reps, seed, size = whole("reps", reps), whole("seed", seed, 0), between("size", size, 0, 1)
    one_of("alternative", alternative, ALTERNATIVES)
    sides = {"two-sided": [0, 1], "model": [0], "benchmark": [1]}[alternative]
    least = default_lags(horizon) if lags is None else whole("lags", lags, 0)
    differential, _, same = loss_differential(
        actual, benchmark, model, loss, max(window, least + 3)
    )
    n = len(differential)
    lags = _lags_for_mean(horizon, n) if lags is None else least
    error, note = standard_error(differential.to_numpy(), lags)
    if same:
        error, note = math.nan, IDENTICAL
    sums = sliding_window_view(differential.to_numpy(), window).sum(axis=1)
    path = pd.Series(
        sums / (error * math.sqrt(n * window)), differential.index[window - 1 :], name="t-ratio"
    )

    steps = min(n, _MOST_STEPS)
    draws = _null_extremes(steps, max(round(window * steps / n), 1), reps, seed)
    draws = draws[:, sides].max(axis=1)
    highest, lowest = float(path.max()), float(path.min())
    statistic = float(np.array([highest, -lowest])[sides].max())
    names = pair_names(benchmark, model)
    return FluctuationResult(
        name="Giacomini-Rossi fluctuation test",
        null=f"{names[1]} and {names[0]} have the same expected {loss_name(loss)} at every date",
        alternative=f"at some time, {alternative_in_words(alternative, *names)}",
        statistic=statistic,
        pvalue=simulated_pvalue(draws, statistic),
        nobs=n,
        path=path,
        critical_value=float(np.quantile(draws, 1 - size)),
        details={
            "highest": highest,
            "highest_at": None if note else path.index.tolist()[path.argmax()],
            "lowest": lowest,
            "lowest_at": None if note else path.index.tolist()[path.argmin()],
        },
        choices={
            "window": window,
            "horizon": horizon,
            "kernel": "bartlett",
            "lags": lags,
            "size": size,
            "reps": reps,
            "seed": seed,
        },
        note=note,
    )
