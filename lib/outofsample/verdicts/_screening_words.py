"""The verdict of a screening, and its notes."""

import math
from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from outofsample.verdicts._wording import p_text, percent, some


def uses_own_past(table: pd.DataFrame) -> pd.Series:
    """For each predictor, whether its benchmark is more than the historical mean."""
    return (table["lags"] > 0) | (table["overlap"] > 1) | (table["season"] > 1)


def benchmark_name(table: pd.DataFrame) -> str:
    """What the predictors in these rows had to beat."""
    own = uses_own_past(table)
    if own.all():
        means = ((table["season"] > 1) & (table["lags"] == 0)).all()
        return "the target's seasonal means" if means else "the target's own autoregression"
    return "the benchmark" if own.any() else "the historical mean"


def strongest_first(table: pd.DataFrame) -> pd.DataFrame:
    return table.sort_values(["mean_adjusted", "mean"], ascending=[True, False])


def verdict(
    table: pd.DataFrame,
    survivors: list[Hashable],
    repeats: list[Hashable],
    target: str,
    size: float,
) -> str:
    tested = strongest_first(table.dropna(subset="mean"))
    if tested.empty:
        return "No verdict: the tests are undefined for every predictor."
    several, best = len(tested) > 1, some(tested.index[:1])
    search = "the choice of split" + f" and the {len(tested):,} predictors tried" * several
    p = p_text(tested["mean_adjusted"].iloc[0])
    if survivors:
        verb = "predicts" if len(survivors) == 1 else "predict"
        p += f" for {best}" * (len(survivors) > 1)
        text = f"Yes. {some(survivors)} {verb} {target} out of sample"
        if uses_own_past(tested.loc[survivors]).all():
            text += f", beyond {benchmark_name(tested.loc[survivors])}"
        text += f", allowing for {search} ({p})."
        if easy := [name for name in survivors if name in repeats]:
            text += f" The benchmark for {some(easy)} is only the historical mean."
        if losers := [name for name in survivors if tested.loc[name, "splits_won"] < 0.5]:
            rival = benchmark_name(tested.loc[losers])
            text += f" Yet {rival} usually had smaller errors than {some(losers)}."
        return text
    subject = "No predictor is" if several else f"{best} is not"
    p += f" for the strongest, {best}" * several
    text = f"Not established. {subject} significant at {100 * size:g}% out of sample"
    text += f" against {benchmark_name(tested)}, allowing for {search} ({p})."
    if alone := tested.index[tested["mean_pvalue"] <= size].tolist():
        text += f" Had it been the only one tried, {'each of ' * (len(alone) > 1)}"
        text += f"{some(alone)} would pass."
    if inside := tested.index[tested["t_squared_adjusted"] <= size].tolist():
        text += f" There is evidence in sample for {some(inside)}."
    return text + (
        " Four times in five, these data would detect a predictor whose true slope removes about "
        f"{percent(tested['detectable'].median())} of the benchmark's squared error; a weaker one "
        "could well be missed."
    )


def _range(values: pd.Series, unit: str) -> str:
    low, high = values.min(), values.max()
    return f"{f'{low} to ' * int(low < high)}{high} {unit}{'s' * int(high > 1)}"


def robust_notes(table: pd.DataFrame, repeats: list[Hashable], target: str) -> list[str]:
    """What the benchmark has become, if it is not the historical mean."""
    table = table.dropna(subset="mean")
    notes, own = [], table[(table["lags"] > 0) | (table["overlap"] > 1)]
    if len(own):
        whose = f" for {some(own.index)}" * (len(own) < len(table))
        lags = f", with {_range(own['lags'], 'lag')}" * int(own["lags"].max() > 0)
        varies = " The lags are chosen on each predictor's own dates."
        notes.append(
            f"{target} may be autocorrelated, so the benchmark{whose} is its own autoregression"
            f"{lags}, and not the historical mean. A predictor must add to the target's own past."
            + varies
            * (table["lags"].drop(repeats, errors="ignore").nunique() > 1)
        )
    if len(sums := own[own["overlap"] > 1]):
        notes.append(
            f"{target} behaves like a moving sum over {_range(sums['overlap'], 'row')}. The "
            "benchmark knows the part that carries over from the row before, so the tests and "
            "slopes concern the newest period of each sum. Single periods are better, if known."
        )
    if len(seasonal := table[table["season"] > 1]):
        notes.append(
            f"{target} has a pattern that repeats every {_range(seasonal['season'], 'row')}, so "
            "the benchmark has a mean for each season, and a predictor must add to those."
        )
    if repeats:
        notes.append(
            f"There is nothing in {some(repeats)} beyond the target's own past values or its "
            "calendar, so the test asks only whether those beat the historical mean."
        )
    return notes


def drift_notes(doubted: Sequence[Hashable], target: str) -> list[str]:
    """Why a predictor with a good record out of sample is not named."""
    note = (
        f"{some(doubted)} would pass on the forecasts alone. But over the whole sample, chance or "
        f"an unrelated, slow drift in the mean of {target} could give as good a fit, and the "
        "p-values allow for that."
    )
    return [note] if doubted else []


def fragile_notes(target: pd.Series, x: pd.DataFrame, survivors: list[Hashable]) -> list[str]:
    """Where a result hangs on a single value, on a few events or on a trend."""
    notes, wild = [], []
    for name, column in [(target.name, target), *x.items()]:
        values = column.dropna()
        squares = ((values - values.mean()) / (values.max() - values.min())) ** 2
        if len(values) >= 30 and squares.max() > squares.sum() / 2 and values.nunique() > 2:
            wild.append(name)
    if wild:
        notes.append(
            f"One value holds over half of the variance of {'each of ' * (len(wild) > 1)}"
            f"{some(wild)}. It can hide a real predictor, so check that it is not a mistake."
        )
    named = {name: x[name].dropna().to_numpy() for name in survivors}
    if steps := [name for name, v in named.items() if np.count_nonzero(np.diff(v)) <= 3]:
        notes.append(
            f"{some(steps)} changed three times at most. Anything else that shifted the target "
            "near those dates would pass as well, and the p-value cannot allow for that."
        )
    with_time = {n: np.corrcoef(v / np.ptp(v), np.arange(len(v)))[0, 1] for n, v in named.items()}
    if trends := [name for name, r in with_time.items() if r**2 > 0.6 and name not in steps]:
        notes.append(
            f"A trend is most of the movement in {some(trends)}. If the target has a trend of its "
            "own, unrelated series pass more often than the p-value says. Try changes instead."
        )
    return notes


def classic_notes(table: pd.DataFrame, target: pd.Series) -> list[str]:
    """How the data plainly break the classic tests' assumptions."""
    notes = []
    if trending := table.index[table["rho"] >= 1].tolist():
        notes.append(
            f"The corrected persistence is 1 or more for {some(trending, 20)}, and the regression "
            "assumes that it is less. If a series trends, try a ratio or a growth rate."
        )
    centred = (target.dropna() - target.mean()).to_numpy() / (target.max() - target.min())
    memory = float(centred[1:] @ centred[:-1] / (centred @ centred))
    if abs(memory) > max(0.1, 3 / math.sqrt(len(centred))):
        notes.append(
            f"The target has an autocorrelation of {memory:.2f}, but the classic tests take its "
            "shocks to be independent. The historical mean is then easy to beat, and an unrelated "
            "but persistent series can pass. The robust method allows for this."
        )
    return notes
