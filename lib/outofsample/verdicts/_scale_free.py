"""Scores that do not depend on a series' unit: win rate, skill, MASE and RMSSE."""

import numpy as np
import pandas as pd

from outofsample.errors import InputError
from outofsample.verdicts._observations import History
from outofsample.verdicts._race import Race
from outofsample.verdicts._scores import column
from outofsample.verdicts._wording import some

_WIDEST_RATIO = 100  # one perfect or one exploding forecast would otherwise decide the skill


def by_series(race: Race) -> pd.DataFrame:
    """Each forecast's mean loss in each series, before any scaling."""
    series = race.cells.series
    means = series.sums(race.totals) / series.sums(race.cells.sizes)[:, None]
    return pd.DataFrame(means, race.backtest.names, race.names)


def loss_ratios(means: np.ndarray) -> np.ndarray:
    """Each column over the first, within bounds."""
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = np.where(means == means[:, :1], 1, means / means[:, :1])
    return np.clip(ratios, 1 / _WIDEST_RATIO, _WIDEST_RATIO)


def win_rate_and_skill(race: Race) -> dict[str, np.ndarray]:
    """The share of series that each rival wins, a tie counting half, and its geometric gain."""
    means = by_series(race).to_numpy()
    wins = (np.sign(means[:, :1] - means).mean(axis=0) + 1) / 2
    wins[0] = np.nan
    if not race.relative:
        return {"win_rate": wins, "skill": wins * np.nan}
    return {"win_rate": wins, "skill": 1 - np.exp(np.log(loss_ratios(means)).mean(axis=0))}


def scaled_errors(
    race: Race, history: History, season: int, notes: list[str]
) -> dict[str, np.ndarray]:
    """MASE and RMSSE (Hyndman and Koehler, 2006), each averaged over the series."""
    backtest, count = race.backtest, len(race.backtest.names)
    assert backtest.actual is not None
    changes = history.values[season:] - history.values[:-season]
    usable = (history.series[season:] == history.series[:-season]) & ~np.isnan(changes)
    owner, changes = history.series[season:][usable], changes[usable]
    pairs = np.maximum(np.bincount(owner, minlength=count), 1)
    absolute, squared = (np.bincount(owner, x, count) / pairs for x in (abs(changes), changes**2))
    if not (kept := absolute > 0).any():
        raise InputError(
            f"{history.source}: no series changes over {season} period{'s' * (season > 1)}, so "
            "errors cannot be scaled; give a longer history or a shorter --season"
        )
    notes += history.notes
    if not kept.all():
        names = some(backtest.names[~kept])
        notes.append(
            f"MASE and RMSSE leave out series whose history is constant or too short: {names}."
        )

    cells, figures = race.cells, []
    rows = cells.series.sums(cells.sizes)[kept]
    for k in range(len(race.names)):
        errors = backtest.actual.to_numpy() - column(backtest, k)
        mae, mse = (cells.series.sums(cells.sum(x))[kept] / rows for x in (abs(errors), errors**2))
        figures.append([np.mean(mae / absolute[kept]), np.mean(np.sqrt(mse / squared[kept]))])
    return dict(zip(("mase", "rmsse"), np.transpose(figures), strict=True))
