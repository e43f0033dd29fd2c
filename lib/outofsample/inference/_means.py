"""Shared steps of the tests that ask whether a series has mean zero."""

import math

import numpy as np
import pandas as pd
from scipy import special

from outofsample._inputs import Data, align, floats, label, one_of
from outofsample.kernels._long_run import BARTLETT, UNIFORM, long_run_covariance

LOSSES = {"squared": np.square, "absolute": np.abs}
KERNELS = {"bartlett": BARTLETT, "uniform": UNIFORM}
# Which forecast is the more accurate under the alternative.
ALTERNATIVES = ("two-sided", "model", "benchmark")
IDENTICAL = "The two forecasts are identical, so there is no difference to test."


def same_forecasts(actual: np.ndarray, benchmark: np.ndarray, model: np.ndarray) -> bool:
    """Whether two forecasts differ by no more than rounding, in whatever unit."""
    errors = np.abs(actual - benchmark).max()
    return bool(np.abs(benchmark - model).max() <= 1e-12 * errors)


def loss_differential(
    actual: Data, benchmark: Data, model: Data, loss: str, minimum: int
) -> tuple[pd.Series, dict[str, float], bool]:
    """Benchmark's loss less model's, the mean losses, and whether the forecasts are the same."""
    cost = LOSSES[one_of("loss", loss, LOSSES)]
    series = align(actual=actual, benchmark=benchmark, model=model, minimum=minimum)
    y, first, second = (values.to_numpy() for values in series)
    differential = pd.Series(cost(y - first) - cost(y - second), index=series[0].index)
    details = {
        "benchmark_loss": float(cost(y - first).mean()),
        "model_loss": float(cost(y - second).mean()),
        "difference": float(differential.mean()),
    }
    return differential, details, same_forecasts(y, first, second)


def standard_error(values: np.ndarray, lags: int, kernel: str = "bartlett") -> tuple[float, str]:
    """The standard error of a mean; or NaN, with the reason."""
    weights = KERNELS[one_of("kernel", kernel, KERNELS)]
    scale = float(np.abs(values).max())
    if np.ptp(values) <= 1e-12 * scale:
        return math.nan, "The loss differential never varies, so it has no standard error."
    variance = long_run_covariance(floats([values / scale]), lags, weights)[0, 0]
    if variance <= 0:
        return math.nan, "The long-run variance is not positive; use kernel='bartlett'."
    return scale * math.sqrt(variance / len(values)), ""


def tail_probability(statistic: float, alternative: str, degrees: float = math.inf) -> float:
    """The p-value of a t-ratio, from Student's t or, by default, the normal distribution."""
    one_of("alternative", alternative, ALTERNATIVES)
    point = {"two-sided": -abs(statistic), "model": -statistic, "benchmark": statistic}[alternative]
    tail = special.ndtr(point) if degrees == math.inf else special.stdtr(degrees, point)
    return float(2 * tail if alternative == "two-sided" else tail)


def alternative_in_words(alternative: str, benchmark: str, model: str) -> str:
    return {
        "two-sided": f"{model} and {benchmark} differ in accuracy",
        "model": f"{model} is more accurate than {benchmark}",
        "benchmark": f"{benchmark} is more accurate than {model}",
    }[one_of("alternative", alternative, ALTERNATIVES)]


def pair_names(benchmark: Data, model: Data) -> tuple[str, str]:
    """What to call two forecasts: their own names, if these tell them apart."""
    names = label(benchmark, "the benchmark"), label(model, "the model")
    return names if names[0] != names[1] else ("the benchmark", "the model")
