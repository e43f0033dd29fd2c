"""Out-of-sample tests of a predictor that do not depend on where the sample is split."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from outofsample._inputs import Data, between, label, whole
from outofsample.inference._pvalues import simulated_pvalue
from outofsample.inference._split_race import run_race
from outofsample.results import Result, TestResult

__all__ = ["SplitInvariantResult", "split_invariant"]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class SplitInvariantResult(Result):
    """What `split_invariant` returns.

    Attributes
    ----------
    mean, max : TestResult
        The tests on the mean and on the largest of the t-ratios. The details of `max` hold the
        ``split`` at which it is reached.
    by_split : DataFrame
        One row a split, labelled with the date of its first forecast. The columns are
        ``r_squared`` (out of sample), ``statistic`` (the MSPE-adjusted t-ratio) and ``pvalue``
        (for that split alone), and then ``null_0.95`` and so on for any `levels`.
    draws : DataFrame, shape (reps, 2)
        The bootstrap's draws of ``mean`` and ``max`` under the null.
    """

    mean: TestResult
    max: TestResult
    by_split: pd.DataFrame
    draws: pd.DataFrame

    def _findings(self) -> Mapping[str, Any]:
        dates = self.by_split.index
        return {
            "Mean t-ratio": self.mean.statistic,
            "p-value of the mean": self.mean.pvalue,
            "Largest t-ratio": self.max.statistic,
            "p-value of the largest": self.max.pvalue,
            "Splits": f"{len(dates)}, from {dates[0]} to {dates[-1]}",
        }


def split_invariant(
    target: Data,
    predictor: Data,
    *,
    trim: float = 0.05,
    reps: int = 9999,
    seed: int = 0,
    history: str = "shared",
    levels: Sequence[float] = (),
) -> SplitInvariantResult:
    """Test a predictor against the historical mean over all sample splits at once.

    One-step forecasts come from a recursive regression on the lagged predictor. Each split has
    its own MSPE-adjusted t-ratio, and Kolev and Karapandza (2017) test the mean and the largest
    of them. The bootstrap makes the target unpredictable and the predictor an AR(1), and draws
    the residuals of both from the same date. One bootstrap sample costs O(T) for all splits.

    Parameters
    ----------
    target, predictor : array_like, shape (T + 1,)
        Dated when they are observed; the function lags the predictor.
    trim : float
        The first forecast runs over observations int(trim T) to T - int(trim T), counted from
        one. T must be at least 3 / trim.
    reps, seed : int
        Bootstrap samples, and the seed from which they are drawn.
    history : {"shared", "full", "unmirrored"}
        What the historical mean uses when the target starts before the predictor. "shared"
        is the regression's own sample, which keeps the two models nested. "full" adds the earlier
        values, and the bootstrap mirrors that by resampling them among themselves. "unmirrored"
        adds them in the data alone: it reproduces the paper's tables, but can reject too often.
    levels : sequence of float
        Quantiles of each split's null distribution to add to `by_split`. Only this makes memory
        grow with draws times splits.

    Returns
    -------
    SplitInvariantResult
        A positive statistic favours the predictor.

    Notes
    -----
    The bootstrap takes the shocks to be independent over time, with constant variance.

    Examples
    --------
    >>> x, noise = np.random.default_rng(0).normal(size=(2, 401))
    >>> result = split_invariant(0.4 * np.roll(x, 1) + noise, x, reps=999)
    >>> result.mean.pvalue, len(result.by_split)
    (0.001, 361)
    """
    reps, seed = whole("reps", reps), whole("seed", seed, 0)
    levels = [between("levels", level, 0, 1) for level in np.atleast_1d(levels).tolist()]
    race = run_race(target, predictor, trim=trim, history=history)
    dates = race.system.dates[race.first : race.first + len(race.t_ratios)]
    draws = np.full((reps, 3), math.nan)
    pvalues, kept = np.full(len(dates), math.nan), np.full((len(dates), 1), math.nan)
    if not race.undefined:
        draws, pvalues, kept = race.bootstrap(reps, seed, keep=bool(levels))
    columns = {"r_squared": race.r_squared, "statistic": race.t_ratios, "pvalue": pvalues}
    if levels:
        quantiles = np.quantile(kept, levels, axis=1, overwrite_input=True)
        columns |= {f"null_{level:g}": row for level, row in zip(levels, quantiles, strict=True)}

    x_name, y_name = label(predictor, "the predictor"), label(target, "the target")
    shared: dict[str, Any] = {
        "null": f"{x_name} has no power to predict {y_name}",
        "alternative": f"with its true slope, {x_name} would beat the historical mean",
        "nobs": len(race.system.y),
        "choices": {"trim": trim, "history": history, "reps": reps, "seed": seed},
        "note": race.undefined,
    }

    def test(column: int, name: str, **details: Any) -> TestResult:
        statistic = float(race.summary[column])
        return TestResult(
            name=f"Split-invariant {name} test",
            statistic=statistic,
            pvalue=simulated_pvalue(draws[:, column], statistic),
            details=details,
            **shared,
        )

    return SplitInvariantResult(
        name="Split-invariant tests of predictability",
        mean=test(0, "mean"),
        max=test(1, "max", split=None if race.undefined else dates[race.t_ratios.argmax()]),
        by_split=pd.DataFrame(columns, index=dates.rename("split")),
        draws=pd.DataFrame(draws[:, :2], columns=["mean", "max"]),
        **shared,
    )
