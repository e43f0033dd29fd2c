"""Shared steps of the tests that ask whether a series has mean zero."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from outofsample._inputs import Data, align, floats, label, one_of
from outofsample.errors import InputError
from outofsample.inference._cosine import waves

LOSSES = {"squared": np.square, "absolute": np.abs}
Loss = str | Callable[[np.ndarray, np.ndarray], Any]  # a name, or loss(actual, forecast)
METHODS = ("classic", "robust")
# Which forecast is the more accurate under the alternative.
ALTERNATIVES = ("two-sided", "model", "benchmark")
IDENTICAL = "The two forecasts are identical, so there is no difference to test."
_CONSTANT = "The loss differential never varies, so it has no standard error."


def same_forecasts(actual: np.ndarray, benchmark: np.ndarray, model: np.ndarray) -> bool:
    """Whether two forecasts differ by no more than rounding, in whatever unit."""
    errors = np.abs(actual - benchmark).max()
    return bool(np.abs(benchmark - model).max() <= 1e-12 * errors)


def loss_name(loss: Loss) -> str:
    """The loss as a null hypothesis names it."""
    return "loss" if callable(loss) else f"{loss} error"


def _losses(loss: Loss, actual: pd.Series, forecast: pd.Series, whose: str) -> np.ndarray:
    if not callable(loss):
        return LOSSES[one_of("loss", loss, LOSSES)](actual.to_numpy() - forecast.to_numpy())
    given = loss(floats(actual), floats(forecast))
    try:
        values = np.asarray(given, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"loss must return numbers: {error}") from None
    if values.shape != actual.shape:
        raise InputError(
            f"loss(actual, forecast) must return one value for each of the {len(actual)} dates, "
            f"not {'their average' if values.ndim == 0 else f'an array of shape {values.shape}'}"
        )
    if not np.isfinite(values).all():
        at = int(np.argmin(np.isfinite(values)))
        raise InputError(
            f"loss is {values[at]} for the {whose} at index {actual.index[at]}, where the outcome "
            f"is {actual.iloc[at]:g} and the forecast {forecast.iloc[at]:g}"
        )
    return values


def loss_differential(
    actual: Data, benchmark: Data, model: Data, loss: Loss, minimum: int
) -> tuple[pd.Series, dict[str, float], bool]:
    """Benchmark's loss less model's, the mean losses, and whether the forecasts are the same."""
    series = align(actual=actual, benchmark=benchmark, model=model, minimum=minimum)
    first = _losses(loss, series[0], series[1], "benchmark")
    second = _losses(loss, series[0], series[2], "model")
    differential = pd.Series(first - second, index=series[0].index)
    details = {
        "benchmark_loss": float(first.mean()),
        "model_loss": float(second.mean()),
        "difference": float(differential.mean()),
    }
    return differential, details, same_forecasts(*(values.to_numpy() for values in series))


def long_run(series: Data, lags: int, kernel: str = "bartlett") -> np.ndarray:
    """The long-run covariance of a table's rows. Only a call loads numba."""
    from outofsample.kernels._long_run import BARTLETT, UNIFORM, long_run_covariance

    kernels = {"bartlett": BARTLETT, "uniform": UNIFORM}
    return long_run_covariance(floats(series), lags, kernels[one_of("kernel", kernel, kernels)])


def standard_error(values: np.ndarray, lags: int, kernel: str = "bartlett") -> tuple[float, str]:
    """The standard error of a mean; or NaN, with the reason."""
    one_of("kernel", kernel, ("bartlett", "uniform"))
    scale = float(np.abs(values).max())
    if np.ptp(values) <= 1e-12 * scale:
        return math.nan, _CONSTANT
    variance = long_run([values / scale], lags, kernel)[0, 0]
    if variance <= 0:
        return math.nan, "The long-run variance is not positive; use kernel='bartlett'."
    return scale * math.sqrt(variance / len(values)), ""


def cosine_error(values: np.ndarray, overlap: int) -> tuple[float, int, str]:
    """The same from the cosine transform, with its degrees of freedom."""
    ratios = waves(values, overlap=overlap).ratios()
    if np.ptp(values) <= 1e-12 * np.abs(values).max() or not ratios.error[0] > 0:
        return math.nan, int(ratios.degrees[0]), _CONSTANT
    return float(ratios.error[0]), int(ratios.degrees[0]), ""


def cosine_choices(degrees: int) -> dict[str, Any]:
    return {"method": "robust", "kernel": "cosine", "reference": f"t({degrees})"}


def is_robust(method: str, **unused: bool) -> bool:
    """Check `method`. Each keyword says whether a setting of the classic method was given."""
    robust = one_of("method", method, METHODS) == "robust"
    if robust and (given := [name for name, value in unused.items() if value]):
        raise InputError(f"{given[0]} does not apply to method='robust': leave one of them out")
    return robust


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
