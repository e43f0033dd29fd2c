"""Principal components of a macroeconomic panel, from the data of one window at a time."""

from collections.abc import Hashable, Mapping

import numpy as np
import pandas as pd
from scipy import linalg

from outofsample._inputs import Data, as_frame, one_of, whole
from outofsample.errors import InputError

__all__ = ["PrincipalComponents", "transform_panel"]

_OUTLIER = 10  # interquartile ranges from the median, as in McCracken and Ng (2016)


def transform_panel(levels: Data, codes: Mapping[Hashable, int]) -> pd.DataFrame:
    """Make each series roughly stationary by its FRED-MD code (McCracken and Ng, 2016).

    Parameters
    ----------
    levels : DataFrame, shape (T, N)
    codes : mapping
        For each column: 1 the level, 2 its change, 3 its second difference; 4, 5 and 6 the same
        for the logarithm; 7 the change in the growth rate.

    Returns
    -------
    DataFrame, shape (T, N)
        NaN where a value is undefined. No value depends on a later one.

    Examples
    --------
    >>> transform_panel(pd.DataFrame({"rate": [5.0, 5.5, 5.0]}), {"rate": 2})["rate"].tolist()
    [nan, 0.5, -0.5]
    """
    columns = {}
    for name, series in as_frame("levels", levels).items():
        code = one_of(f"the code of {name!r}", codes.get(name), range(1, 8))
        if code == 7:
            series = (series / series.shift()).diff()
        else:
            series = np.log(series.where(series > 0)) if code > 3 else series
            for _ in range(int(code - 1) % 3):
                series = series.diff()
        columns[name] = series
    return pd.DataFrame(columns).replace([np.inf, -np.inf], np.nan)


def _without_outliers(panel: np.ndarray) -> np.ndarray:
    """Each row of an (N, n) array, with NaN for the values that are far from its median."""
    counts = np.isfinite(panel).sum(axis=1)
    # Quartiles by one sort, in which NaN goes last: `np.nanquantile` is many times slower.
    ordered, places = np.sort(panel, axis=1), np.outer(counts - 1, [0.25, 0.5, 0.75])
    below, above = (
        np.take_along_axis(ordered, side(places).astype(int), axis=1)
        for side in (np.floor, np.ceil)
    )
    lower, median, upper = (below + (above - below) * (places % 1)).T[:, :, None]
    return np.where(np.abs(panel - median) <= _OUTLIER * (upper - lower), panel, np.nan)


def _cleaned(panel: np.ndarray, screen: bool) -> np.ndarray:
    """Standardise each row of an (N, n) array, with outliers and missing values set to zero."""
    panel = panel[2 * np.isfinite(panel).sum(axis=1) >= panel.shape[1]]
    panel = _without_outliers(panel) if screen else panel
    kept = np.isfinite(panel)
    # Measured from one of its own values, a constant series is exactly zero.
    panel = np.where(kept, panel - np.fmax.reduce(panel, axis=1, keepdims=True), 0.0)
    counts = np.maximum(kept.sum(axis=1, keepdims=True), 1)
    panel = (panel - panel.sum(axis=1, keepdims=True) / counts) * kept
    spread = np.sqrt(np.einsum("ij,ij->i", panel, panel) / counts[:, 0])
    return panel[spread > 0] / spread[spread > 0, None]


class PrincipalComponents:
    """The leading factors of a panel, as they would be estimated from any span of dates.

    Every step uses that span alone. A series is left out if it is missing at more than half of
    the dates or does not vary. Each series is standardised, and what is missing is set to its
    mean.

    Parameters
    ----------
    panel : DataFrame, shape (T, N)
        Stationary series, dated when they are observed. Values may be missing anywhere.
    count : int
        Number of factors.
    screen : bool
        Count as missing any value more than ten interquartile ranges from the median, as
        McCracken and Ng (2016) do.

    Attributes
    ----------
    dates : Index
    count : int

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> common = rng.normal(size=200)
    >>> panel = pd.DataFrame(common[:, None] + rng.normal(size=(200, 50)))
    >>> scores = PrincipalComponents(panel, count=2).scores(0, 119)
    >>> scores.shape, bool(abs(np.corrcoef(scores[:, 0], common[:120])[0, 1]) > 0.95)
    ((120, 2), True)
    """

    def __init__(self, panel: Data, *, count: int = 8, screen: bool = True) -> None:
        frame = as_frame("panel", panel).sort_index()
        if frame.index.has_duplicates:
            raise InputError(f"panel has two rows for {frame.index[frame.index.duplicated()][0]}")
        self.count, self.dates = whole("count", count), frame.index
        self._values = np.ascontiguousarray(np.where(np.isfinite(frame), frame, np.nan).T)
        self._screen = screen
        self._known: dict[tuple[Hashable, Hashable], np.ndarray] = {}

    def scores(self, first: Hashable, last: Hashable) -> np.ndarray:
        """The factors from `first` to `last` inclusive, one a column, the most important first.

        Each has variance one and an arbitrary sign. The array is read-only, because it is kept
        for the next target that asks for the same dates.
        """
        if (first, last) not in self._known:
            for date in (first, last):
                if date not in self.dates:
                    raise InputError(f"panel has no row for {date}")
            span = self._values[:, self.dates.get_loc(first) : self.dates.get_loc(last) + 1]
            z = _cleaned(span, self._screen) if span.shape[1] > self.count else span[:0]
            if len(z) < self.count:
                raise InputError(
                    f"panel has too few usable series or dates from {first} to {last} "
                    f"for {self.count} factors"
                )
            variances, loadings = linalg.eigh(
                z @ z.T / z.shape[1], subset_by_index=(len(z) - self.count, len(z) - 1)
            )
            real = variances > 1e-10 * variances[-1]  # a panel of low rank has fewer factors
            scores = (z.T @ loadings / np.sqrt(np.where(real, variances, np.inf)))[:, ::-1]
            scores.flags.writeable = False
            self._known[first, last] = scores
        return self._known[first, last]
