"""The equal-weighted cosine test of a mean (Lazarus, Lewis, Stock and Watson, 2018).

The slowest waves of a series' cosine transform are nearly independent and vary as much as its
mean does, whatever the dependence from one date to the next. The mean over their root mean
square is therefore Student's t. That much is published. Choosing the number of waves from the
data, in `_degrees`, is ours.
"""

import functools
import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft, special

_MOST = 40  # more waves than this add almost no power, and some risk
_BAND = 4  # the spectrum is fitted to this many times the waves that the test may use
_LEVEL = 0.01  # size is judged in the tail, where a search among rivals puts the critical value
_SLACK = 6.5  # with this many waves the test may reject twice as often there; with more, less so
_DOUBT = 0.3  # prior probability that the series has any dependence


@dataclass(frozen=True)
class Ratios:
    """A t-test for each column. `pvalue` is one-sided, against a positive mean.

    A column that is zero throughout has the statistic 0 and the p-value NaN; any other that
    never varies has an infinite statistic.
    """

    mean: np.ndarray
    error: np.ndarray
    degrees: np.ndarray
    statistic: np.ndarray
    pvalue: np.ndarray


@dataclass(frozen=True)
class Waves:
    """Columns of numbers, reduced to what the test needs. Sums of columns stay valid.

    Attributes
    ----------
    rows : ndarray, shape (M + 1, K)
        The means, then the cosine coefficients on the scale of the means' sampling error.
    count : int
        Observations.
    fewest, most : int
        Bounds on the waves that a test may use.
    ordered : bool
        Whether the observations are in time order. If not they are independent, and every wave
        is used, which gives the ordinary t-test.
    """

    rows: np.ndarray
    count: int
    fewest: int
    most: int
    ordered: bool

    def of(self, rows: np.ndarray) -> "Waves":
        """The same sample, with other sums of its columns."""
        return replace(self, rows=rows)

    def against(self, column: int) -> "Waves":
        """One column less each column. What is mere rounding becomes zero."""
        gaps = self.rows[:, [column]] - self.rows
        sizes = np.abs(self.rows).max(axis=0)
        gaps[np.abs(gaps) <= 1e-13 * np.maximum(sizes, sizes[column])] = 0
        return self.of(gaps)

    def ratios(self) -> Ratios:
        """Test each column's mean."""
        mean, sizes = self.rows[0], np.abs(self.rows[1:]).max(axis=0)
        squares = (self.rows[1:] / np.where(sizes > 0, sizes, 1)) ** 2
        if self.ordered:
            degrees = np.maximum(_degrees(squares, self.count, self.most), self.fewest)
            total = squares[: self.most].cumsum(axis=0)[degrees - 1, np.arange(len(mean))]
        else:
            degrees, total = np.full(len(mean), self.most), squares.sum(axis=0)
        error = sizes * np.sqrt(total / degrees)
        with np.errstate(divide="ignore", invalid="ignore"):
            statistic = np.where(mean == 0, 0.0, mean / error)
        pvalue = np.where((mean == 0) & (error == 0), np.nan, special.stdtr(degrees, -statistic))
        return Ratios(mean, error, degrees, statistic, pvalue)

    def savings(self, level: float | np.ndarray, ratios: Ratios | None = None) -> np.ndarray:
        """The share of the first column's mean that each other saves, with Fieller's interval.

        The rows are the estimate and the two ends, each of which errs with probability `level`.
        An interval holds zero exactly when the test of the difference does not reject.
        """
        gaps = self.against(0).rows[:, 1:] / self.rows[0, 0]
        base = self.rows[1:, :1] / self.rows[0, 0]
        degrees = (ratios or self.of(gaps).ratios()).degrees
        used = (np.arange(len(base))[:, None] < degrees) / degrees
        used = used * special.stdtrit(degrees, level) ** 2
        # The interval grows without bound as doubt about the first mean nears 1, so cap that.
        base = base / np.sqrt(np.maximum(2 * (used * base**2).sum(axis=0), 1))
        # The shares g that the data allow are those with a g² - 2 b g + c at most zero.
        a = 1 - (used * base**2).sum(axis=0)
        b = gaps[0] - (used * base * gaps[1:]).sum(axis=0)
        c = gaps[0] ** 2 - (used * gaps[1:] ** 2).sum(axis=0)
        root = np.sqrt(np.maximum(b**2 - a * c, 0))
        return np.array([gaps[0], (b - root) / a, np.minimum((b + root) / a, 1)])


def waves(values: np.ndarray, *, overlap: int = 1, ordered: bool = True) -> Waves:
    """Transform a series, or a table with a row an observation. It needs at least two rows.

    `overlap` is the number of neighbouring rows that are known to share their shocks. The test
    then uses no more waves than the sample has stretches of that length.
    """
    values = values.reshape(len(values), -1)
    count = len(values)
    most = kept = count - 1
    if ordered:
        most = min(most, _MOST, max(5, round(count ** (2 / 3))))
        kept = min(kept, _BAND * most)
        most = max(1, min(most, count // overlap))
    # A short sample says little about its spectrum. If the overlap is long, rely mostly on that.
    fewest = min(8, count // overlap) if overlap > 1 and count <= 10 * overlap else 0
    rows = np.empty((kept + 1, values.shape[1]))
    for k, column in enumerate(values.T):
        rows[:, k] = fft.dct(column - column[0], norm="ortho")[: kept + 1] / math.sqrt(count)
        rows[0, k] = column.mean()
    return Waves(rows, count, min(max(2, fewest), most), most, ordered)


@functools.lru_cache(maxsize=32)
def _spectra(count: int, kept: int, most: int) -> tuple[np.ndarray, ...]:
    """Candidate shapes for the variances of the waves: white noise plus an AR(1).

    Returns each shape's reciprocal, the log of its prior less the likelihood's constant, and how
    often a test with 1 to `most` waves would reject if that shape were true.
    """
    speed = 2 * count / np.pi * np.sin(np.pi * np.arange(1, kept + 1) / (2 * count))
    corners = np.geomspace(1.5, max(3, 2 * kept), 16)  # where the AR(1)'s spectrum has halved
    floors = np.array([0, 0, 0, 0.03, 0.1, 0.25, 0.5])[:, None, None]  # the noise's share
    others = (floors + (1 - floors) / (1 + (speed / corners[:, None]) ** 2)).reshape(-1, kept)
    shapes = np.vstack([np.ones(kept), others])
    prior = np.append(1 - _DOUBT, np.full(len(others), _DOUBT / len(others)))

    degrees = np.arange(1, most + 1)
    captured = shapes[:, :most].cumsum(axis=1) / degrees
    rejections = special.stdtr(degrees, special.stdtrit(degrees, _LEVEL) * np.sqrt(captured))
    return 1 / shapes, np.log(prior) - np.log(shapes).sum(axis=1) / 2, rejections


def _degrees(squares: np.ndarray, count: int, most: int) -> np.ndarray:
    """For each column, the most waves with which the test can be expected to hold its size.

    Faster waves of a persistent series vary less than its mean, so using them makes the
    standard error too small. Each candidate shape is weighted by how well it fits the waves.
    """
    inverses, constants, rejections = _spectra(count, len(squares), most)
    fit = constants - len(squares) / 2 * np.log(squares.T @ inverses.T + 1e-300)
    weights = np.exp(fit - fit.max(axis=1, keepdims=True))
    expected = weights @ rejections / weights.sum(axis=1, keepdims=True)
    # A wave adds much power when there are few, so more excess is accepted for it.
    allowed = _LEVEL * (1 + (_SLACK / np.arange(1, most + 1)) ** 1.5)
    return (expected <= allowed).cumprod(axis=1).sum(axis=1)
