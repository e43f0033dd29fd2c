"""A whole search through candidate predictors, ending in a verdict."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from outofsample._inputs import Data, between, join, label, whole
from outofsample.errors import InputError
from outofsample.inference.data_mining import DataMiningResult, data_mining_tests
from outofsample.inference.predictive_regression import amihud_hurvich
from outofsample.inference.splits import split_invariant
from outofsample.results import Result
from outofsample.verdicts._wording import p_text, some

__all__ = ["ScreeningResult", "screen_predictors"]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ScreeningResult(Result):
    """What `screen_predictors` returns.

    Attributes
    ----------
    table : pandas.DataFrame
        A row a predictor. It has the columns of ``data_mining.by_predictor``; from
        `amihud_hurvich`, the ``slope``, ``standard_error``, ``statistic``, ``pvalue``,
        ``ols_slope`` and ``rho``; the out-of-sample ``r2`` at the middle split; and the share of
        splits with a positive one, ``splits_won``.
    by_split : mapping
        Each predictor's out-of-sample ``r_squared`` and MSPE-adjusted ``statistic`` at each split.
    data_mining : DataMiningResult
    pvalue : float
        What the verdict rests on: the smallest step-down p-value of the mean test.
    survivors : list
        The predictors whose step-down p-value is at most `size`, strongest first.
    verdict : str
    notes : tuple of str
        The sentences of `note`, one caution each.
    """

    table: pd.DataFrame
    by_split: Mapping[Hashable, pd.DataFrame]
    data_mining: DataMiningResult
    pvalue: float
    survivors: list[Hashable]
    verdict: str
    notes: tuple[str, ...]

    def _findings(self) -> Mapping[str, Any]:
        return {"p-value": self.pvalue, "Verdict": self.verdict}


def _unusable(target: pd.Series, predictor: pd.Series, trim: float) -> str:
    """Why a predictor cannot be tested, if it cannot."""
    used = predictor.shift()[target.notna()].dropna()
    needed = max(math.ceil(3 / max(trim, 1e-15) - 1e-9), 10)
    count = int((predictor.notna() & predictor.shift().notna() & target.notna()).sum())
    if count < needed:
        return f"has too few observations: {count}, and a trim of {trim:g} needs {needed}"
    return "is constant" if used.min() == used.max() else ""


def _verdict(table: pd.DataFrame, survivors: list[Hashable], target: str, size: float) -> str:
    tested = table.dropna(subset="mean").sort_values("mean", ascending=False, kind="stable")
    if tested.empty:
        return "No verdict: the tests are undefined for every predictor."
    several, best = len(tested) > 1, some(tested.index[:1])
    search = "the choice of split" + f" and the {len(tested):,} predictors tried" * several
    p = p_text(tested["mean_adjusted"].iloc[0])
    if survivors:
        verb = "predicts" if len(survivors) == 1 else "predict"
        p += f" for {best}" * (len(survivors) > 1)
        text = f"Yes. {some(survivors)} {verb} {target} out of sample, allowing for {search} ({p})."
        if losers := [name for name in survivors if tested.loc[name, "splits_won"] < 0.5]:
            text += f" Yet the historical mean usually had smaller errors than {some(losers)}."
        return text
    subject = "No predictor is" if several else f"{best} is not"
    p += f" for the strongest, {best}" * several
    text = f"Not shown. {subject} significant at {100 * size:g}% out of sample, allowing for "
    text += f"{search} ({p})."
    if alone := tested.index[tested["mean_pvalue"] <= size].tolist():
        text += f" Had it been the only one tried, {'each of ' * (len(alone) > 1)}"
        text += f"{some(alone)} would pass."
    if inside := tested.index[tested["t_squared_adjusted"] <= size].tolist():
        text += f" There is evidence in sample for {some(inside)}."
    return text


def screen_predictors(
    target: Data,
    predictors: Data,
    *,
    trim: float = 0.05,
    size: float = 0.05,
    reps: int = 9999,
    seed: int = 0,
    skip_unusable: bool = False,
) -> ScreeningResult:
    """Ask whether any predictor beats the historical mean, as ``outofsample predictability`` does.

    Each predictor is tested alone, one period ahead, on all the dates it shares with the target.

    Parameters
    ----------
    target : array_like, shape (T + 1,)
    predictors : DataFrame or array_like, shape (T + 1, k)
        Dated when they are observed. Each column may start and end on its own dates.
    trim, reps, seed
        As in `split_invariant`.
    size : float
        The significance level of the verdict.
    skip_unusable : bool
        Leave out a constant or too short predictor with a note, where it would be an error.

    Returns
    -------
    ScreeningResult

    Examples
    --------
    >>> import numpy as np
    >>> rng = np.random.default_rng(0)
    >>> x = pd.DataFrame(rng.normal(size=(400, 3)), columns=["a", "b", "c"])
    >>> screen_predictors(0.4 * x["b"].shift() + rng.normal(size=400), x, reps=999).survivors
    ['b']
    """
    trim, size = between("trim", trim, 0, 0.5), between("size", size, 0, 1)
    reps, name = whole("reps", reps), label(target, "the target")
    frames = join({"target": target, "predictors": predictors}, ["predictors"])
    y, x = frames["target"].iloc[:, 0].rename(name), frames["predictors"]
    faults = {column: why for column in x if (why := _unusable(y, x[column], trim))}
    if faults and (not skip_unusable or len(faults) == x.shape[1]):
        raise InputError("predictor {!r} {}".format(*next(iter(faults.items()))))
    notes = [f"Left out {column!r}, which {why}." for column, why in faults.items()]
    x = x.drop(columns=list(faults))

    mining = data_mining_tests(y, x, trim=trim, reps=reps, seed=seed)
    rows, by_split = [], {}
    for column in x:
        regression = amihud_hurvich(y, x[column])
        # The statistics at each split do not depend on the draws.
        splits = split_invariant(y, x[column], trim=trim, reps=1).by_split
        by_split[column], r2 = splits[["r_squared", "statistic"]], splits["r_squared"]
        rows.append(
            {
                **{key: regression.details[key] for key in ("slope", "standard_error")},
                "statistic": regression.statistic,
                "pvalue": regression.pvalue,
                **{key: regression.details[key] for key in ("ols_slope", "rho")},
                "r2": r2.iloc[len(r2) // 2],
                "splits_won": (r2 > 0).mean(),
            }
        )
    table = mining.by_predictor.join(pd.DataFrame(rows, mining.by_predictor.index))
    ranked = table.sort_values("mean", ascending=False, kind="stable")
    survivors = ranked.index[ranked["mean_adjusted"] <= size].tolist()

    notes += filter(None, [mining.note])
    if trending := table.index[table["rho"] >= 1].tolist():
        notes.append(
            f"The corrected persistence is 1 or more for {some(trending, 20)}, and the regression "
            "assumes that it is less. If a series trends, try a ratio or a growth rate."
        )
    centred = (y.dropna() - y.mean()).to_numpy() / (y.max() - y.min())
    memory = float(centred[1:] @ centred[:-1] / (centred @ centred))
    if abs(memory) > max(0.3, 3 / math.sqrt(len(centred))):
        notes.append(
            f"The target has an autocorrelation of {memory:.2f}, but the tests take its shocks to "
            "be independent. The historical mean is then easy to beat, and an unrelated but "
            "persistent series can pass. Use changes or returns that do not overlap."
        )
    if (1 + reps) * size < 1:
        notes.append(f"{reps} draws are too few for a p-value to reach {size:g}.")
    return ScreeningResult(
        name="Screening of predictors",
        null=mining.null,
        alternative=mining.alternative,
        table=table,
        by_split=by_split,
        data_mining=mining,
        pvalue=float(table["mean_adjusted"].min()),
        survivors=survivors,
        verdict=_verdict(table, survivors, some([name]), size),
        nobs=mining.nobs,
        choices={"trim": trim, "size": size, "reps": reps, "seed": seed},
        note=" ".join(notes),
        notes=tuple(notes),
    )
