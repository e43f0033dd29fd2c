"""What counts as one observation in a test: an origin, or a series.

Rows are first summed into cells, a cell being one series at one origin. Everything after that
costs little, however many steps and rows the backtest has.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from outofsample.inference._cosine import Waves, waves
from outofsample.inference._panel import Groups, even_origins
from outofsample.verdicts._backtest import Backtest
from outofsample.verdicts._scores import column

FEWEST_ORIGINS = 5
_LONGEST_HOLDOUT = 60


@dataclass(frozen=True)
class Cells:
    """The runs of rows that share a series and an origin."""

    starts: np.ndarray
    sizes: np.ndarray
    series: Groups
    origins: Groups
    overlap: int  # the most origins that one forecast spans before its outcome is known

    @classmethod
    def of(cls, backtest: Backtest) -> "Cells":
        series, origin = backtest.series, backtest.origin
        fresh = (series[1:] != series[:-1]) | (origin[1:] != origin[:-1])
        starts = np.append(0, np.flatnonzero(fresh) + 1)
        sizes = np.diff(starts, append=len(series))
        made = origin[starts].astype(np.int64)
        origins = even_origins(made, sizes)
        first = np.full(len(origins), made.max())
        np.minimum.at(first, origins.codes, made)
        # Where there are nowcasts, an outcome is still unknown at the origin of its own date.
        known = backtest.date[starts + sizes - 1] + (backtest.step[starts].min() == 0)
        spans = np.searchsorted(first, known) - origins.codes
        by_series = Groups.of(series[starts].astype(np.int64))
        return cls(starts, sizes, by_series, origins, max(1, int(spans.max())))

    def sum(self, values: np.ndarray) -> np.ndarray:
        """From a value a row to a sum a cell."""
        if len(self.starts) == len(values):
            return values.astype(float, copy=False)
        return np.add.reduceat(values, self.starts, dtype=float)

    def sums(self, columns: Iterable[np.ndarray]) -> np.ndarray:
        """The same for several columns, only one of which need exist at a time."""
        return np.array([self.sum(values) for values in columns]).T


@dataclass(frozen=True)
class Units:
    """The cells, grouped into the observations of a test."""

    cells: Cells
    across: bool  # whether an observation is a series, and not an origin

    @property
    def groups(self) -> Groups:
        return self.cells.series if self.across else self.cells.origins

    @property
    def testable(self) -> bool:
        return len(self.groups) >= 2 * (1 if self.across else self.cells.overlap)

    def means(self, totals: np.ndarray) -> np.ndarray:
        """From sums a cell to means an observation."""
        return (self.groups.sums(totals).T / self.groups.sums(self.cells.sizes)).T

    def waves(self, totals: np.ndarray) -> Waves:
        return waves(self.means(totals), overlap=self.cells.overlap, ordered=not self.across)


def units_of(cells: Cells, holdout: bool) -> Units:
    """Origins, unless the backtest has several series and too few origins that are distinct."""
    few = len(cells.origins) < max(FEWEST_ORIGINS, 2 * cells.overlap)
    return Units(cells, len(cells.series) > 1 and (few or holdout))


def may_be_holdout(backtest: Backtest) -> bool:
    """Whether a table with no origins is as wide and short as one holdout of many series is."""
    length = len(backtest.series) / len(backtest.names)
    return not backtest.has_origins and 1 < length <= min(len(backtest.names), _LONGEST_HOLDOUT)


def as_holdout(backtest: Backtest) -> Backtest | None:
    """The backtest with one origin a series, if its forecasts show that they were so made.

    Forecasts such as the naive one repeat a single value over all the steps from one origin.
    """
    if not may_be_holdout(backtest) or backtest.actual is None:
        return None
    starts = np.append(0, np.flatnonzero(np.diff(backtest.series)) + 1)
    flat = []
    for k, name in enumerate(backtest.forecasts.columns):
        low, high = (end.reduceat(column(backtest, k), starts) for end in (np.minimum, np.maximum))
        if np.mean(low == high) >= 0.9 and np.ptp(low) > 0:
            flat.append(name)
    if len(flat) < 2:
        return None
    first = starts[backtest.series]
    note = (
        f"The table gives no origins, but {flat[0]!r} and {flat[1]!r} never change within a "
        "series, so each series is taken to be one holdout from a single origin. If it is not, "
        "add a column of origins."
    )
    return replace(
        backtest,
        origin=backtest.date[first] - 1,
        step=np.arange(len(first)) - first + 1,
        has_origins=True,
        notes=(*backtest.notes, note),
    )


def rows_of_overlap(backtest: Backtest) -> int:
    """Over how many of a series' rows the errors overlap, which the classic tests are told."""
    if not backtest.has_origins:
        return max(1, int(backtest.step.max()))
    # A forecast's error is correlated with those of the forecasts made before it falls due.
    offset = backtest.series * np.int64(len(backtest.clock))
    later = np.searchsorted(offset + backtest.origin, offset + backtest.date)
    return max(backtest.overlap, int((later - np.arange(len(later))).max()))
