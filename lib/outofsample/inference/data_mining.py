"""Tests of many predictors that allow for the search over predictors and over splits."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from outofsample._inputs import Data, join, label, one_of, whole
from outofsample.errors import InputError
from outofsample.inference._predictive import System
from outofsample.inference._pvalues import share_reaching, simulated_pvalue
from outofsample.inference._split_race import run_race
from outofsample.results import Result, TestResult

__all__ = ["DataMiningResult", "data_mining_tests"]

_STATISTICS = ("mean", "max", "t_squared")  # in the order of a race's summary
# Each test: its name, the statistic of one predictor, and how the predictors are pooled.
_TESTS: dict[str, tuple[str, str, Any]] = {
    "mean_t_squared": ("Mean t-squared", "t_squared", np.mean),
    "max_t_squared": ("Max t-squared", "t_squared", np.max),
    "double_mean": ("Double mean", "mean", np.mean),
    "double_max": ("Double max", "max", np.max),
}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class DataMiningResult(Result):
    """What `data_mining_tests` returns.

    Attributes
    ----------
    mean_t_squared, max_t_squared : TestResult
        In sample: the mean and the largest of the predictors' squared least-squares t-ratios.
    double_mean, double_max : TestResult
        Out of sample: the mean and the largest MSPE-adjusted t-ratio over splits and predictors.
    by_predictor : DataFrame
        One row a predictor. ``nobs``, ``first`` and ``last`` describe its sample. Each of
        ``t_squared``, ``mean`` and ``max`` is followed by its own p-value, as in ``mean_pvalue``,
        and by the step-down p-value that allows for the search, as in ``mean_adjusted``.
    draws : DataFrame, shape (reps, 4)
        The bootstrap's draws of the four pooled statistics under the null.
    """

    mean_t_squared: TestResult
    max_t_squared: TestResult
    double_mean: TestResult
    double_max: TestResult
    by_predictor: pd.DataFrame
    draws: pd.DataFrame

    def _findings(self) -> Mapping[str, Any]:
        findings: dict[str, Any] = {"Predictors": len(self.by_predictor)}
        for key, (name, _, _) in _TESTS.items():
            test = getattr(self, key)
            text = f"{test.statistic:.4g} (p-value {test.pvalue:.4g})"
            findings[name] = math.nan if math.isnan(test.pvalue) else text
        return findings


def _step_down(observed: np.ndarray, draws: np.ndarray) -> np.ndarray:
    """Compare each statistic with the largest null draw among those that rank no higher."""
    rising = np.argsort(observed, kind="stable")
    reached = (np.maximum.accumulate(draws[:, rising], axis=1) >= observed[rising]).sum(axis=0)
    adjusted = np.empty(len(observed))
    adjusted[rising[::-1]] = np.maximum.accumulate(share_reaching(reached[::-1], len(draws)))
    return adjusted


def data_mining_tests(
    target: Data,
    predictors: Data,
    *,
    trim: float = 0.05,
    reps: int = 9999,
    seed: int = 0,
    history: str = "shared",
    resampling: str = "joint",
) -> DataMiningResult:
    """Test whether any of several predictors works, and find which survive the search.

    Each predictor has its own regression, as in `split_invariant`. The four pooled tests are
    those of Kolev and Karapandza (2017). The step-down p-values (Westfall and Young, 1993; Romano
    and Wolf, 2005) control the chance of naming even one useless predictor.

    Parameters
    ----------
    target : array_like, shape (T + 1,)
    predictors : array_like, shape (T + 1, k)
        Dated when they are observed. Each column may start and end on its own dates.
    trim, reps, seed, history
        As in `split_invariant`.
    resampling : {"joint", "independent"}
        Joint resampling gives all predictors the residuals of the same date, which keeps the
        dependence between their statistics. Independent resampling ignores it, and makes the
        two tests on means reject too often when the predictors are alike.

    Returns
    -------
    DataMiningResult
        A predictor whose statistics are undefined has NaN in its row and is left out of the
        tests, and the note says so.

    Notes
    -----
    A predictor that lacks the date drawn takes the next draw that it has, and so do the others
    that lack it. Each therefore draws evenly from its own sample. The correlation between two
    predictors' shocks is kept in full if their samples are the same, and in part if they only
    overlap. A link across dates is lost, so leave out a predictor that is another one lagged.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> x = pd.DataFrame(rng.normal(size=(400, 3)), columns=["a", "b", "c"])
    >>> result = data_mining_tests(0.4 * x["b"].shift() + rng.normal(size=400), x, reps=999)
    >>> result.by_predictor.query("max_adjusted < 0.05").index.tolist()
    ['b']
    """
    reps, seed = whole("reps", reps), whole("seed", seed, 0)
    joint = one_of("resampling", resampling, ("joint", "independent")) == "joint"
    y, table = join({"target": target, "predictors": predictors}, ["predictors"]).values()
    if table.columns.empty:
        raise InputError("predictors has no columns")
    races = {
        name: run_race(y, values, trim=trim, history=history, name=f"predictor {name!r}")
        for name, values in table.items()
    }
    tested = {name: race for name, race in races.items() if not race.undefined}
    systems = [race.system for race in (tested or races).values()]
    calendar = range(min(s.offset for s in systems), max(s.rows.stop for s in systems))

    observed, draws = np.empty((3, len(tested))), np.empty((3, reps, len(tested)))
    for j, race in enumerate(tested.values()):
        options: dict[str, Any] = {"calendar": calendar} if joint else {"family": j}
        observed[:, j], draws[:, :, j] = race.summary, race.bootstrap(reps, seed, **options)[0].T

    choices = {"trim": trim, "history": history, "resampling": resampling}
    choices |= {"reps": reps, "seed": seed}
    samples = [(race.system, race.undefined) for race in races.values()]
    return pool_races(samples, table.columns, observed, draws, label(target, "the target"), choices)


def pool_races(
    samples: Sequence[tuple[System, str]],
    names: pd.Index,
    observed: np.ndarray,
    draws: np.ndarray,
    target: str,
    choices: Mapping[str, Any],
) -> DataMiningResult:
    """P-values from the statistics, (3, k), and draws, (3, reps, k), of the k predictors tested.

    `samples` has each predictor's system, and why it could not be tested if it could not. A fourth
    statistic is a hurdle: no p-value is then less than the same test's on that statistic.
    A mean over predictors adds up the bootstrap's small errors, so it must then pass in sample too.
    """
    reps, tested = draws.shape[1], draws.shape[2] > 0
    systems = [system for system, why in samples if not (tested and why)]
    spans = [(len(system.y), system.dates[0], system.dates[-1]) for system, _ in samples]
    by_predictor = pd.DataFrame(spans, index=names, columns=["nobs", "first", "last"])
    usable = np.array([not why for _, why in samples])
    hurdles = range(len(_STATISTICS), len(observed))
    own = share_reaching((draws >= observed[:, None]).sum(axis=1), reps)
    adjusted = np.array(list(map(_step_down, observed, draws)))
    for statistic in ("t_squared", "mean", "max"):
        at = _STATISTICS.index(statistic)
        found = {
            "": observed[at],
            "_pvalue": own[[at, *hurdles]].max(axis=0),
            "_adjusted": adjusted[[at, *hurdles]].max(axis=0),
        }
        for suffix, values in found.items():
            column = np.full(len(samples), math.nan)
            column[usable] = values
            by_predictor[statistic + suffix] = column

    left_out = []
    for reason in dict.fromkeys(why for _, why in samples if why):
        listed = [str(n) for n, (_, why) in zip(names, samples, strict=True) if why == reason]
        verb = "is" if len(listed) == 1 else "are"
        left_out.append(f"{', '.join(listed)} {verb} left out. {reason}")
    shared: dict[str, Any] = {
        "null": f"no predictor has power to predict {target}",
        "alternative": "at least one has",
        "nobs": max(s.offset + len(s.y) for s in systems) - min(s.offset for s in systems),
        "choices": choices,
        "note": " ".join(left_out),
    }
    tests: dict[str, Any] = {}
    pooled = pd.DataFrame(math.nan, index=range(reps), columns=list(_TESTS))
    for key, (name, statistic, pool) in _TESTS.items():
        value = pvalue = math.nan
        if tested:
            at = _STATISTICS.index(statistic)
            value, pooled[key] = float(pool(observed[at])), pool(draws[at], axis=1)
            in_sample = [_STATISTICS.index("t_squared")] if hurdles and pool is np.mean else []
            pvalue = max(
                simulated_pvalue(pool(draws[row], axis=1), pool(observed[row]))
                for row in (at, *hurdles, *in_sample)
            )
        tests[key] = TestResult(name=f"{name} test", statistic=value, pvalue=pvalue, **shared)
    return DataMiningResult(
        name="Tests of predictability that allow for data mining",
        by_predictor=by_predictor.rename_axis("predictor"),
        draws=pooled,
        **tests,
        **shared,
    )
