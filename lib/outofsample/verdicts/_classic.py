"""The papers' own tests, which trust the declared horizon and take series to be independent."""

import math
from collections.abc import Hashable

import numpy as np
import pandas as pd

from outofsample.errors import InputError
from outofsample.inference._losses import Losses
from outofsample.inference._means import tail_probability
from outofsample.inference.accuracy import diebold_mariano
from outofsample.inference.direction import pesaran_timmermann
from outofsample.inference.multiple import MCSResult, SPAResult, _mcs, _spa, _superiority
from outofsample.inference.nested import clark_west
from outofsample.inference.variance import default_lags
from outofsample.verdicts._findings import FEWEST_ROWS, Findings, Settings
from outofsample.verdicts._race import Race
from outofsample.verdicts._wording import p_text, percent, some


def _verdict(
    table: pd.DataFrame, test: SPAResult, mcs: MCSResult, nested: bool, loss: str, size: float
) -> str:
    benchmark, count = some(table.index[:1]), len(table) - 1
    means, strongest = mcs.mean_losses, some([test.best])
    among = f"allowing for the {count:,} rivals tried" if count > 1 else "one-sided"
    evidence = f"({p_text(test.pvalue)}, {among})"

    def record(name: Hashable) -> str:
        if means.iloc[0] == 0:
            return f"its mean {loss} is not zero, as the benchmark's is"
        change = means[name] / means.iloc[0] - 1
        way = "lower" if change < 0 else "higher"
        return f"its mean {loss} is {percent(abs(change))} {way}"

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
            f"Not established. {some([best])} did better than {benchmark} ({record(best)}), but "
            f"that could be luck: it is not significant at {100 * size:g}% {evidence}."
        )
    alone = table.index[(table["pvalue"] <= size) & (table["statistic"] > 0)]
    if len(alone):
        flaw = "ignores the search" if count > 1 else "estimates its standard error another way"
        text += f" The pairwise test, which {flaw}, does favour {some(alone)}."
    return text


def _cautions(table: pd.DataFrame, rows: int, series: int, horizon: int) -> list[str]:
    notes = []
    if series > 1:
        notes.append(
            f"The {series:,} series are pooled, so those with large errors count the most. The "
            "panel bootstrap takes them to be independent: shocks that they share make its "
            "p-values too small."
        )
    if horizon > 1:
        notes.append(f"The tests of accuracy allow for errors that overlap over {horizon} rows.")
    if max(series, rows / horizon) < 40:
        notes.append(
            f"With {rows} forecasts{' that overlap' * (horizon > 1)}, the bootstrap tests tend "
            "to reject too often. Take their p-values as rough."
        )
    if table["sign_pvalue"].notna().any() and (horizon > 1 or series > 1):
        notes.append("The sign test takes the rows to be independent, and may reject too often.")
    return notes


def _pairwise(race: Race, losses: np.ndarray, k: int, settings: Settings) -> tuple[float, float]:
    backtest, horizon = race.backtest, settings.overlap
    pair = backtest.forecasts.iloc[:, [0, k]].to_numpy().T
    if backtest.actual is not None and settings.nested:
        test = clark_west(backtest.actual.to_numpy(), *pair, horizon=horizon)
    elif backtest.actual is not None and race.score.name in ("squared", "absolute"):
        test = diebold_mariano(
            backtest.actual.to_numpy(), *pair, horizon=horizon, loss=race.score.name
        )
    else:  # A loss that is not negative is its own absolute error about zero.
        first, second = (losses[:, [0, k]] - min(0, losses[:, [0, k]].min())).T
        test = diebold_mariano(0 * first, first, second, horizon=horizon, loss="absolute")
    return test.statistic, test.pvalue


def _losses(race: Race, adjust: bool) -> np.ndarray:
    losses = np.column_stack([race.score.of(k) for k in range(len(race.names))])
    if not adjust:
        return losses
    forecasts = race.backtest.forecasts.to_numpy()
    return losses - (forecasts - forecasts[:, :1]) ** 2


def _resample(race: Race, losses: np.ndarray, settings: Settings) -> Losses:
    series, rows, index = race.backtest.series, np.arange(len(losses)), None
    if (count := len(race.backtest.names)) > 1:
        index = pd.MultiIndex(
            [range(count), range(len(rows))], [series, rows], verify_integrity=False
        )
    frame = pd.DataFrame(losses, index, race.names)
    return Losses(frame, settings.reps, settings.block_size, settings.seed)


def quick(race: Race, settings: Settings, with_set: bool) -> tuple[float, float]:
    """The verdict's p-value and, if asked for, the smallest of the confidence set's."""
    sample = _resample(race, _losses(race, settings.nested), settings)
    pvalue = _superiority(sample, 0, True, ("consistent",))[1]["consistent"]
    if not with_set:
        return pvalue, math.nan
    sample = _resample(race, _losses(race, False), settings) if settings.nested else sample
    return pvalue, _mcs(sample, settings.mcs_size).pvalues.min()


def classic(race: Race, settings: Settings) -> Findings:
    backtest, names, nested = race.backtest, race.names, settings.nested
    rows, series, horizon = len(backtest.series), len(backtest.names), settings.overlap
    needed = FEWEST_ROWS if series > 1 else max(2 * horizon, default_lags(horizon) + 2)
    if rows < needed:
        raise InputError(
            f"too few observations: {rows}, and {needed} are needed when forecasts overlap "
            f"over {horizon}"
        )
    losses, forecasts = _losses(race, False), backtest.forecasts.to_numpy()
    sample = _resample(race, losses, settings)
    spa, mcs = _spa(sample, names[0]), _mcs(sample, settings.mcs_size)
    adjusted = _spa(_resample(race, _losses(race, True), settings), names[0]) if nested else None
    decisive = adjusted or spa

    figures = np.full((len(names), 6), np.nan)
    for k, forecast in enumerate(forecasts.T):
        if k and series > 1:
            _, error, ratio = decisive.by_model.iloc[k - 1]
            ratio = ratio if error > 0 else math.nan
            figures[k, :2] = ratio, tail_probability(ratio, "model" if nested else "two-sided")
        elif k:
            figures[k, :2] = _pairwise(race, losses, k, settings)
        if backtest.actual is not None:
            sign = pesaran_timmermann(backtest.actual.to_numpy(), forecast)
            rates = sign.details["hit_rate"], sign.details["chance_rate"]
            figures[k, 2:] = *rates, sign.statistic, sign.pvalue
    columns = ["statistic", "pvalue", "hit_rate", "chance_rate", "sign_statistic", "sign_pvalue"]
    table = pd.DataFrame(figures, names, columns)
    return Findings(
        race=race,
        table=table,
        spa=spa,
        spa_adjusted=adjusted,
        mcs=mcs,
        lines=(_verdict(table, decisive, mcs, nested, race.score.words, settings.size),),
        errors="The standard errors come from the panel bootstrap." * (series > 1),
        notes=(*filter(None, [mcs.note]), *_cautions(table, rows, series, horizon)),
    )
