"""The verdict's p-value alone, quickly, for studies of how often it says Yes."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from outofsample._inputs import Data, one_of, whole
from outofsample.errors import InputError
from outofsample.inference._rotation import confidence_set
from outofsample.verdicts._backtest import Backtest
from outofsample.verdicts._findings import Settings, default_block
from outofsample.verdicts._race import race_of
from outofsample.verdicts._robust import decide
from outofsample.verdicts._scores import LossFunction, score
from outofsample.verdicts._units import Cells, rows_of_overlap, units_of

__all__ = ["Trial", "trial"]


class Trial(NamedTuple):
    """The verdict's p-value, and the smallest of the confidence set's if that was asked for."""

    pvalue: float
    set_pvalue: float


def _as_backtest(actual: np.ndarray, forecasts: np.ndarray, horizon: int) -> Backtest:
    present = ~np.isnan(actual)
    series, origin, step = np.nonzero(present)
    step = step + (horizon if actual.shape[2] == 1 else 1)
    return Backtest(
        actual=pd.Series(actual[present], name="actual"),
        forecasts=pd.DataFrame(forecasts[present]),
        series=np.cumsum(present.any(axis=(1, 2)))[series] - 1,
        names=pd.RangeIndex(np.count_nonzero(present.any(axis=(1, 2)))),
        date=origin + step,
        origin=origin,
        step=step,
        has_origins=True,
        clock=pd.RangeIndex(actual.shape[1] + int(step.max())),
        rows=np.arange(1, len(step) + 1),
    )


def trial(
    actual: Data,
    forecasts: Data,
    *,
    horizon: int = 1,
    nested: bool = False,
    loss: str | LossFunction = "squared",
    method: str = "robust",
    with_set: bool = False,
    reps: int = 499,
    seed: int = 0,
) -> Trial:
    """What `compare` would find on one simulated sample, without its tables and words.

    Parameters
    ----------
    actual : array_like, shape (T,), (N, T) or (N, T, H)
        Outcomes by series, origin and step. Origins are one period apart. NaN leaves a row out.
    forecasts : array_like
        The same shape, and a last axis for the forecasts, the benchmark first.
    horizon : int
        Periods ahead, if there is no axis of steps.
    with_set : bool
        Also find the size at which the first forecast leaves the model confidence set.
    nested, loss, method, reps, seed
        As in `compare`.

    Examples
    --------
    >>> errors = np.random.default_rng(0).normal(size=(200, 2)) * [1.0, 0.7]
    >>> trial(np.zeros(200), errors).pvalue < 0.01
    True
    """
    y, values = np.asarray(actual, float), np.asarray(forecasts, float)
    if not 1 <= y.ndim <= 3 or values.shape[:-1] != y.shape or values.shape[-1] < 2:
        raise InputError("forecasts must have the shape of actual, and a last axis of two or more")
    shape = {1: (1, *y.shape, 1), 2: (*y.shape, 1), 3: y.shape}[y.ndim]
    backtest = _as_backtest(y.reshape(shape), values.reshape(*shape, -1), whole("horizon", horizon))
    overlap = rows_of_overlap(backtest)
    settings = Settings(
        nested=nested,
        overlap=overlap,
        size=0.05,
        mcs_size=0.10,
        reps=whole("reps", reps, 2),
        block_size=default_block(overlap, len(backtest.rows)),
        seed=whole("seed", seed, 0),
    )
    is_robust = one_of("method", method, ("robust", "classic")) == "robust"
    units = units_of(Cells.of(backtest), holdout=False)
    race = race_of(backtest, score(backtest, loss), units, "series" if is_robust else "none")
    if not is_robust:
        from outofsample.verdicts._classic import quick

        return Trial(*quick(race, settings, with_set))
    if not units.testable:
        return Trial(np.nan, np.nan)
    pvalue = smallest = float(decide(race, settings).pvalues["consistent"])
    if with_set:
        plain = decide(race, settings, nested=False).pvalues["consistent"] if nested else pvalue
        losses = units.waves(race.weighted)
        smallest = confidence_set(losses, reps=reps, seed=seed, benchmark_pvalue=plain).min()
    return Trial(pvalue, float(smallest) if with_set else np.nan)
