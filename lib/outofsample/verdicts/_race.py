"""A backtest, its loss and its scaling: what every test and picture of a comparison starts from."""

import functools
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from outofsample.inference._cosine import Ratios, Waves
from outofsample.inference._panel import series_weights
from outofsample.verdicts._backtest import Backtest
from outofsample.verdicts._scores import Score
from outofsample.verdicts._units import Cells, Units


@dataclass(frozen=True, eq=False)
class Race:
    """The forecasts' losses, summed by series and origin."""

    backtest: Backtest
    score: Score
    units: Units
    scaled: bool
    totals: np.ndarray  # a row a cell and a column a forecast, before scaling
    weights: np.ndarray  # what each cell's losses are multiplied by

    @property
    def names(self) -> pd.Index:
        return self.backtest.forecasts.columns

    @property
    def cells(self) -> Cells:
        return self.units.cells

    @functools.cached_property
    def weighted(self) -> np.ndarray:
        return (self.totals.T * self.weights).T if self.scaled else self.totals

    @functools.cached_property
    def relative(self) -> bool:
        """Whether a gain can be given as a share of the benchmark's loss."""
        return bool(self.totals.min() >= -1e-12 * self.totals.max() and self.totals[:, 0].sum() > 0)

    def weighted_rows(self, k: int) -> np.ndarray:
        """One forecast's scaled loss in every row."""
        return self.score.of(k) * self._row_weights if self.scaled else self.score.of(k)

    @functools.cached_property
    def _row_weights(self) -> np.ndarray:
        return np.repeat(self.weights, self.cells.sizes)

    def gains(self, losses: Waves, ratios: Ratios, level: float | np.ndarray) -> np.ndarray:
        """Each rival's gain over the benchmark, and the two ends of its interval."""
        if not self.relative:
            margin = -special.stdtrit(ratios.degrees, level) * ratios.error
            return np.array([ratios.mean, ratios.mean - margin, ratios.mean + margin])
        if losses.rows[0, 0] <= 0:
            return np.full((3, len(ratios.mean)), np.nan)
        return losses.savings(level, ratios)


def scaling(totals: np.ndarray, cells: Cells, scaled: bool) -> np.ndarray:
    """The weight of each cell."""
    if not scaled:
        return np.ones(len(totals))
    return series_weights(totals, cells.sizes, cells.series, cells.origins)


def race_of(backtest: Backtest, score: Score, units: Units, scale: str) -> Race:
    scaled = scale == "series" and len(backtest.names) > 1
    totals = units.cells.sums(map(score.of, range(backtest.forecasts.shape[1])))
    return Race(backtest, score, units, scaled, totals, scaling(totals, units.cells, scaled))


def over_benchmark(losses: Waves) -> Waves:
    """The benchmark's loss less each rival's."""
    return losses.of(losses.against(0).rows[:, 1:])
