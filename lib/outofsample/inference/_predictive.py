"""The system behind a predictive regression: y on lagged x, and x on its own lag."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from outofsample._inputs import Data, common_sample, join
from outofsample.errors import InputError

ROUNDING = 1e-10  # standardised residuals no larger than this are rounding error


@dataclass(frozen=True)
class Line:
    """A least-squares fit on a constant and one regressor."""

    intercept: float
    slope: float
    standard_error: float
    residuals: np.ndarray

    @property
    def exact(self) -> bool:
        """Whether a fit to standardised data leaves nothing unexplained."""
        return bool(np.abs(self.residuals).max() <= ROUNDING)


def fit_line(y: np.ndarray, x: np.ndarray) -> Line:
    dx, dy = x - x.mean(), y - y.mean()
    slope = float(dx @ dy / (dx @ dx))
    residuals = dy - slope * dx
    error = math.sqrt(residuals @ residuals / (len(y) - 2) / (dx @ dx))
    return Line(float(y.mean() - slope * x.mean()), slope, error, residuals)


@dataclass(frozen=True)
class System:
    """A target on dates 1, ..., T and a predictor on dates 0, ..., T, both standardised.

    A predictor that ends before the target lacks date T: its last value still makes a forecast.
    """

    dates: pd.Index
    offset: int  # rows of the joint index before date 1
    y: np.ndarray
    x: np.ndarray
    earlier: np.ndarray  # the target before date 1, on the scale of `y`, if it was asked for
    unit: float  # turns a slope of y on x back into the units of the data
    regression: Line
    autoregression: Line

    @property
    def rows(self) -> range:
        """The rows of the joint index that have a residual from both lines."""
        return range(self.offset, self.offset + len(self.x) - 1)


def _standardiser(name: str, values: np.ndarray, dates: pd.Index) -> tuple[float, float]:
    """The mean and standard deviation, found without squaring a huge or tiny number."""
    width = float(np.ptp(values))
    if width <= 4 * np.finfo(float).eps * np.abs(values).max():
        raise InputError(f"{name} is constant from {dates[0]} to {dates[-1]}")
    return float(values.mean()), width * float((values / width).std())


def fit_system(
    target: Data,
    predictor: Data,
    *,
    minimum: int,
    name: str = "predictor",
    earlier: bool = False,
    complete: bool = False,
) -> System:
    """Line up the two series, with at least `minimum` values of the target, and fit both lines.

    `complete` drops a last date on which the predictor is unknown.
    """
    frames = join({"target": target, name: predictor}, ())
    index, everything = frames["target"].index, frames["target"].to_numpy()[:, 0].copy()
    begins = int(np.argmax(~np.isnan(everything))) if len(index) else 0
    if begins > 0:  # date 0 needs no target, so a placeholder keeps the predictor's value there
        frames["target"] = frames["target"].copy()
        frames["target"].iloc[begins - 1, 0] = 0.0
    common = common_sample(frames, minimum + 1)
    x = common[name].to_numpy()[:, 0]
    offset = int(index.get_indexer(common[name].index[1:2])[0])
    stop = offset + len(x) - 1
    if not complete and stop < len(index) and math.isfinite(everything[stop]):
        stop += 1
    y, dates = everything[offset:stop], index[offset - 1 : stop]

    before = everything[begins : offset if earlier else begins]
    if not np.isfinite(before).all():
        place = index[begins + int(np.argmin(np.isfinite(before)))]
        raise InputError(f"target has a missing or infinite value at index {place}")
    x_mean, x_scale = _standardiser(name, x[:-1], dates[: len(x) - 1])
    y_mean, y_scale = _standardiser("target", y, dates[1:])
    y, x = (y - y_mean) / y_scale, (x - x_mean) / x_scale
    return System(
        dates=dates[1:],
        offset=offset,
        y=y,
        x=x,
        earlier=(before - y_mean) / y_scale,
        unit=y_scale / x_scale,
        regression=fit_line(y, x[: len(y)]),
        autoregression=fit_line(x[1:], x[:-1]),
    )
