"""A whole comparison of rival forecasts with a benchmark, ending in a verdict."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from outofsample._inputs import Data, align, as_frame, between, label, one_of, whole
from outofsample.errors import InputError
from outofsample.inference._losses import Losses
from outofsample.inference._means import tail_probability
from outofsample.inference.accuracy import diebold_mariano
from outofsample.inference.direction import pesaran_timmermann
from outofsample.inference.multiple import MCSResult, SPAResult, _mcs, _spa
from outofsample.inference.nested import clark_west
from outofsample.inference.variance import default_lags
from outofsample.results import Result
from outofsample.verdicts._wording import p_text, percent, some

__all__ = ["ComparisonResult", "compare_forecasts"]

_FEWEST = 10
_WHY_CLARK_WEST = (
    "Each rival is said to be the benchmark plus estimated terms, so the pairwise test is "
    "Clark-West (one-sided). It allows for the noise of estimating those terms, which makes "
    "Diebold-Mariano reject too seldom."
)
_WHY_DIEBOLD_MARIANO = (
    "The rivals are not said to be nested, so the pairwise test is Diebold-Mariano (two-sided), "
    "which takes the forecasts as they stand. If each rival is the benchmark plus estimated "
    "terms, say so with --nested (in Python, nested=True)."
)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ComparisonResult(Result):
    """What `compare_forecasts` returns.

    Attributes
    ----------
    table : pandas.DataFrame
        A row a forecast, the benchmark first: ``mspe``, ``rmspe``, ``mae``, ``r2``; the pairwise
        ``statistic`` and ``pvalue``; the sign test's ``hit_rate``, ``chance_rate``,
        ``sign_statistic`` and ``sign_pvalue``; ``mcs_pvalue`` and ``in_mcs``.
    test, reason : str
        The name of the pairwise test, and why it is the one used.
    spa : SPAResult
    spa_adjusted : SPAResult or None
        For nested rivals, the same test on losses with Clark and West's adjustment.
    mcs : MCSResult
    pvalue : float
        What the verdict rests on: that of `spa_adjusted` if there is one, else that of `spa`.
    verdict : str
    notes : tuple of str
        The sentences of `note`, one caution each.
    """

    table: pd.DataFrame
    test: str
    reason: str
    spa: SPAResult
    spa_adjusted: SPAResult | None
    mcs: MCSResult
    pvalue: float
    verdict: str
    notes: tuple[str, ...]

    def _findings(self) -> Mapping[str, Any]:
        return {"p-value": self.pvalue, "Verdict": self.verdict}


def _line_up(
    actual: Data, benchmark: Data, models: Data, horizon: int
) -> tuple[pd.Series, pd.DataFrame]:
    """The outcomes, and the forecasts with the benchmark first."""
    panel = getattr(getattr(actual, "index", None), "nlevels", 1) > 1
    needed = _FEWEST if panel else max(_FEWEST, 2 * horizon, default_lags(horizon) + 2)
    if panel:
        y = as_frame("actual", actual).iloc[:, 0]
        base, rivals = as_frame("benchmark", benchmark), as_frame("models", models)
        if not (base.index.equals(y.index) and rivals.index.equals(y.index)):
            raise InputError("in a panel, actual, benchmark and models must have the same index")
    else:
        y, base, rivals = align(
            actual=actual, benchmark=benchmark, models=models, tables=["models"], minimum=1
        )
    if len(y) < needed:
        overlap = f" when forecasts overlap over {horizon}" if needed > _FEWEST else ""
        raise InputError(f"too few observations: {len(y)}, and {needed} are needed{overlap}")
    name = label(benchmark, "benchmark")
    if name in rivals.columns or rivals.shape[1] == 0:
        raise InputError(f"models must hold at least one rival, and none called {name!r}")
    values = np.column_stack([base, rivals])
    return y, pd.DataFrame(values, y.index, [name, *rivals.columns])


def _verdict(
    table: pd.DataFrame, test: SPAResult, mcs: MCSResult, nested: bool, loss: str, size: float
) -> str:
    benchmark, count = some(table.index[:1]), len(table) - 1
    means, strongest = mcs.mean_losses, some([test.best])
    among = f"allowing for the {count:,} rivals tried" if count > 1 else "one-sided"
    evidence = f"({p_text(test.pvalue)}, {among})"

    def record(name: Hashable) -> str:
        if means.iloc[0] == 0:
            return f"its mean {loss} error is not zero, as the benchmark's is"
        change = means[name] / means.iloc[0] - 1
        way = "lower" if change < 0 else "higher"
        return f"its mean {loss} error is {percent(abs(change))} {way}"

    if math.isnan(test.pvalue):
        return f"No verdict: no rival's errors differ from those of {benchmark}."
    if test.pvalue <= size and nested:
        beats = means[test.best] < means.iloc[0]
        return (
            f"Yes. What {strongest} adds to {benchmark} has predictive power {evidence}"
            + (", and " if beats else ". It has not paid off as a forecast, however: ")
            + f"{record(test.best)}."
        )
    if test.pvalue <= size:
        return (
            f"Yes. {strongest} beats {benchmark} by more than luck would explain {evidence}: "
            f"{record(test.best)}."
        )
    best = means.iloc[1:].idxmin()
    if means[best] >= means.iloc[0]:
        text = f"No. No rival was more accurate than {benchmark}"
        text += f", and what they add to it is not significant {evidence}." if nested else "."
    else:
        text = (
            f"Not shown. {some([best])} did better than {benchmark} ({record(best)}), but "
            f"that could be luck: it is not significant at {100 * size:g}% {evidence}."
        )
    alone = table.index[(table["pvalue"] <= size) & (table["statistic"] > 0)]
    if len(alone):
        flaw = "ignores the search" if count > 1 else "estimates its standard error another way"
        text += f" The pairwise test, which {flaw}, does favour {some(alone)}."
    return text


def _cautions(table: pd.DataFrame, y: pd.Series, series: int, horizon: int) -> list[str]:
    notes = []
    if series > 1:
        notes.append(
            f"The {series:,} series are pooled, so those with large errors count the most. The "
            "panel bootstrap takes them to be independent: shocks that they share make its "
            "p-values too small."
        )
    if horizon > 1:
        notes.append(f"The tests of accuracy allow for errors that overlap over {horizon} rows.")
    if max(series, len(y) / horizon) < 40:
        notes.append(
            f"With {len(y)} forecasts{' that overlap' * (horizon > 1)}, the bootstrap tests tend "
            "to reject too often. Take their p-values as rough."
        )
    undefined = table.index[table["sign_pvalue"].isna()]
    if (y > 0).nunique() == 1:
        notes.append("The outcome never changes sign, so there is no Pesaran-Timmermann sign test.")
    elif len(undefined):
        notes.append(f"A forecast that never changes sign has no sign test: {some(undefined)}.")
    if len(undefined) < len(table) and (horizon > 1 or series > 1):
        notes.append("The sign test takes the rows to be independent, and may reject too often.")
    if len(perfect := table.index[table["mspe"] == 0]):
        notes.append(
            f"{some(perfect[:1])} equals the outcome in every row. Is it really a forecast?"
        )
    return notes


def compare_forecasts(
    actual: Data,
    benchmark: Data,
    models: Data,
    *,
    nested: bool = False,
    horizon: int = 1,
    loss: str = "squared",
    size: float = 0.05,
    mcs_size: float = 0.10,
    reps: int = 5000,
    block_size: float | None = None,
    seed: int = 0,
) -> ComparisonResult:
    """Ask whether any of several forecasts beats a benchmark, as ``outofsample compare`` does.

    Parameters
    ----------
    actual, benchmark : array_like, shape (P,)
    models : DataFrame or array_like, shape (P, K)
        The rivals. All three are dated by the outcome. If they share a two-level index
        (series, period), every standard error comes from the panel bootstrap.
    nested : bool
        Whether each rival is the benchmark plus estimated terms.
    horizon : int
        Periods ahead at which the forecasts were made.
    loss : {"squared", "absolute"}
        What the tests compare. Nested rivals need the squared error.
    size, mcs_size : float
        The significance level of the verdict, and that of the model confidence set.
    reps, block_size, seed
        As in `spa`. The default block is twice the horizon and at least 4, but no more than a
        third of the sample.

    Returns
    -------
    ComparisonResult

    Examples
    --------
    >>> signal, noise, other = np.random.default_rng(0).normal(size=(3, 200))
    >>> rivals = {"informed": signal, "random": other}
    >>> compare_forecasts(signal + noise, np.zeros(200), rivals).verdict
    "Yes. 'informed' beats 'benchmark' by more than luck would explain ..."
    """
    horizon, size = whole("horizon", horizon), between("size", size, 0, 1)
    mcs_size = between("mcs_size", mcs_size, 0, 1)
    one_of("nested", nested, (True, False))
    if one_of("loss", loss, ("squared", "absolute")) != "squared" and nested:
        raise InputError("the test for nested forecasts needs the squared loss")
    y, forecasts = _line_up(actual, benchmark, models, horizon)
    if block_size is None:
        block_size = min(max(4, 2 * horizon), len(y) // 3)
    between("block_size", block_size, 0, len(y))
    name, outcome, values = forecasts.columns[0], y.to_numpy(), forecasts.to_numpy()
    errors = outcome[:, None] - values

    def resample(losses: np.ndarray) -> Losses:
        return Losses(pd.DataFrame(losses, y.index, forecasts.columns), reps, block_size, seed)

    sample = resample(errors**2 if loss == "squared" else np.abs(errors))
    spa, mcs = _spa(sample, name), _mcs(sample, mcs_size)
    adjusted = _spa(resample(errors**2 - (values - values[:, :1]) ** 2), name) if nested else None
    decisive = adjusted or spa

    mspe = np.mean(errors**2, axis=0)
    rows = []
    for k, forecast in enumerate(values.T):
        statistic = pvalue = math.nan
        if k and sample.firms > 1:
            _, error, ratio = decisive.by_model.iloc[k - 1]
            statistic = ratio if error > 0 else math.nan
            pvalue = tail_probability(statistic, "model" if nested else "two-sided")
        elif k:
            pair = (outcome, values[:, 0], forecast)
            if nested:
                pairwise = clark_west(*pair, horizon=horizon)
            else:
                pairwise = diebold_mariano(*pair, horizon=horizon, loss=loss)
            statistic, pvalue = pairwise.statistic, pairwise.pvalue
        sign = pesaran_timmermann(outcome, forecast)
        rows.append(
            {
                "mspe": mspe[k],
                "rmspe": math.sqrt(mspe[k]),
                "mae": np.abs(errors[:, k]).mean(),
                "r2": 1 - mspe[k] / mspe[0] if mspe[0] > 0 else math.nan,
                "statistic": statistic,
                "pvalue": pvalue,
                "hit_rate": sign.details["hit_rate"],
                "chance_rate": sign.details["chance_rate"],
                "sign_statistic": sign.statistic,
                "sign_pvalue": sign.pvalue,
                "mcs_pvalue": mcs.pvalues.iloc[k],
                "in_mcs": mcs.pvalues.iloc[k] > mcs_size,
            }
        )
    table = pd.DataFrame(rows, forecasts.columns)
    notes = [*filter(None, [mcs.note]), *_cautions(table, y, sample.firms, horizon)]
    if (1 + reps) * min(size, mcs_size) < 1:
        notes.append(f"{reps} draws are too few for a p-value to reach {min(size, mcs_size):g}.")
    reason = _WHY_CLARK_WEST if nested else _WHY_DIEBOLD_MARIANO
    return ComparisonResult(
        name="Comparison of forecasts",
        null=f"what the rivals add to {name} has no predictive power" if nested else spa.null,
        alternative="what one of them adds does" if nested else spa.alternative,
        table=table,
        test="Clark-West" if nested else "Diebold-Mariano",
        reason=reason + " The standard errors come from the panel bootstrap." * (sample.firms > 1),
        spa=spa,
        spa_adjusted=adjusted,
        mcs=mcs,
        pvalue=decisive.pvalue,
        verdict=_verdict(table, decisive, mcs, nested, loss, size),
        nobs=len(y),
        choices={
            "nested": bool(nested),
            "horizon": horizon,
            "loss": loss,
            "size": size,
            "mcs_size": mcs_size,
            "reps": reps,
            "block_size": block_size,
            "seed": seed,
        },
        note=" ".join(notes),
        notes=tuple(notes),
    )
