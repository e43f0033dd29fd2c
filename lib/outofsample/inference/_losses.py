"""A table of losses, checked and resampled: what the tests of many forecasts share."""

import functools
import math
import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from outofsample import parallel
from outofsample._inputs import Data, align, as_frame, floats, whole
from outofsample.errors import InputError
from outofsample.inference._cautions import caution, common_shocks
from outofsample.inference._cosine import Waves, waves
from outofsample.inference._panel import panel_means

_PER_PERIOD = (
    "losses must be a table with one row a period and one column a forecast, at least two of "
    "each. Give the loss per period, not its average: the test needs to see how losses vary"
)


@functools.lru_cache(maxsize=8)
def _block_lengths(size: float) -> np.ndarray:
    from outofsample.kernels._resample import block_lengths

    return block_lengths(size)


def _table(losses: Data) -> pd.DataFrame:
    """The losses as finite floats, a row a period."""
    if isinstance(losses, Mapping) and all(np.ndim(value) == 0 for value in losses.values()):
        raise InputError(_PER_PERIOD)
    frame = as_frame("losses", losses)
    if min(frame.shape) < 2:
        raise InputError(_PER_PERIOD)
    finite = np.isfinite(frame.to_numpy())
    if not finite.all():
        row, column = np.argwhere(~finite)[0]
        what = "a missing" if np.isnan(frame.iat[row, column]) else "an infinite"
        raise InputError(
            f"losses has {what} value in column {frame.columns[column]!r} at index "
            f"{frame.index[row]}; every forecast needs a loss in every row"
        )
    return frame


def _by_firm(frame: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """The values in order of firm and period, and the rows at which each firm starts and ends."""
    index = frame.index
    if index.nlevels == 1:
        if not (isinstance(index, pd.RangeIndex) and index.step > 0):
            (frame,) = align(losses=frame, tables=["losses"], minimum=2)
        return frame.to_numpy(), np.array([0, len(frame)])
    if index.nlevels != 2:
        raise InputError(f"losses of a panel need the index (firm, period), not {index.names}")
    if index.has_duplicates:
        raise InputError(f"losses has two rows for {index[index.duplicated()][0]}")
    ranks = []
    for level, codes, ordered in zip(index.levels, index.codes, (True, False), strict=True):
        if (codes < 0).any():
            raise InputError(f"losses has no firm or no period in row {int(codes.argmin())}")
        # Periods that are mere text, such as "Jan", stay in the order given.
        ordered = ordered or not pd.api.types.is_string_dtype(level)
        ranks.append(pd.factorize(level, sort=True)[0][codes] if ordered else np.arange(len(index)))
    order = np.lexsort(ranks[::-1])
    starts = np.flatnonzero(np.diff(ranks[0][order])) + 1
    return frame.to_numpy()[order], np.concatenate([[0], starts, [len(frame)]])


def _periods(index: pd.Index) -> np.ndarray:
    """A panel's periods as ranks. Those that are mere text keep the order of first appearance."""
    periods = index.get_level_values(1)
    return pd.factorize(periods, sort=not pd.api.types.is_string_dtype(index.levels[1]))[0]


class LossWaves:
    """Mean losses and their cosine transform. A panel is first averaged within each period.

    `first` names the forecast against which a panel's hopeless forecasts are told apart.
    """

    def __init__(self, losses: Data, horizon: int, scale: bool, first: Any = None) -> None:
        frame, horizon = _table(losses), whole("horizon", horizon)
        values, edges = _by_firm(frame)
        self.names, self.nobs, self.means = frame.columns, len(values), values.mean(axis=0)
        self.choices: dict[str, Any] = {"method": "robust", "horizon": horizon}
        if len(edges) > 2:
            names = self.names.tolist()
            lead = names.index(first) if first in names else int(self.means.argmin())
            rolled, firms = np.roll(frame.to_numpy(), -lead, axis=1), frame.index.codes[0]
            means = panel_means(rolled, firms.astype(int), _periods(frame.index), scale=scale)
            values = np.roll(means, lead, axis=1)
            self.choices |= {"firms": len(edges) - 1, "periods": len(values), "scale": scale}
        if len(values) < 3:
            raise InputError(
                f"too few periods in losses: {len(values)}, and method='robust' needs at least 3"
            )
        self.waves: Waves = waves(values, overlap=horizon)


class Losses:
    """Mean losses and their bootstrap draws. Only making one loads numba.

    Attributes
    ----------
    names : pandas.Index
    means : ndarray, shape (K,)
    draws : ndarray, shape (K, reps)
        Resampled less actual means. Only differences between rows have a meaning.
    """

    def __init__(self, losses: Data, reps: int, block_size: float, seed: int) -> None:
        from outofsample.kernels._multiple import resample_weights, running_sums, weighted_sums

        reps, seed = whole("reps", reps, 2), whole("seed", seed, 0)
        real = isinstance(block_size, numbers.Real) and not isinstance(block_size, bool)
        if not real or not 1 <= block_size < 2**31:
            raise InputError(f"block_size must be a number of at least 1, not {block_size!r}")
        frame = _table(losses)
        values, edges = _by_firm(frame)
        self.names, self.nobs, self.firms = frame.columns, len(values), len(edges) - 1
        needed = max(3, math.floor(block_size) + 1) if self.firms == 1 else 3
        if self.nobs < needed:
            raise InputError(
                f"too few observations in losses: {self.nobs} rows, and block_size={block_size} "
                f"needs at least {needed}. Give the loss per period, not its average"
            )
        self.choices: dict[str, Any] = {
            "bootstrap": "stationary" if self.firms == 1 else "firms, then stationary blocks",
            **({"firms": self.firms} if self.firms > 1 else {}),
            "block_size": block_size,
            "reps": reps,
            "seed": seed,
        }
        self._frame, self._values = frame, values
        values = floats(values.T)
        self.means = values.mean(axis=1)
        self._rounding = 1e-13 * np.abs(values).mean(axis=1)

        # Measured from the best forecast, one that explodes cannot blur the others' differences.
        others = np.arange(len(values)) != self.means.argmin()
        excess = values - values[~others]
        self._excess = excess.mean(axis=1)
        edges, size = edges.astype(np.int64), float(block_size)
        table = running_sums(floats((excess - self._excess[:, None])[others]), edges)
        lengths = _block_lengths(size)

        def resample(first: int, last: int) -> np.ndarray:
            weights, sizes = resample_weights(edges, size, lengths, seed, first, last)
            return weighted_sums(weights, table) / sizes[:, None]

        means = parallel.replicate(resample, reps, chunk=max(64, 500_000 // self.nobs))
        self.draws = np.zeros((len(values), reps))
        self.draws[others] = means[:, : len(values) - 1].T
        self._scales = np.maximum(self.draws.max(axis=1), -self.draws.min(axis=1))

    def caution(self, first: int, second: int) -> str:
        """How the gap between two forecasts' losses plainly breaks the bootstrap's assumptions."""
        if self.firms > 1:
            gaps = self._frame.iloc[:, first].to_numpy() - self._frame.iloc[:, second].to_numpy()
            return common_shocks(gaps, self._frame.index.codes[1])
        gaps = self._values[:, first] - self._values[:, second]
        size = self.choices["block_size"]
        return caution(gaps, reach=round(size) - 1, overlap=size, rivals=len(self.names) - 1)

    def against(self, model: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """One model's mean loss less each model's, with standard errors and t-ratios.

        What is mere rounding becomes zero. A difference that never varies has the t-ratio 0 if
        it is zero, and an infinite one otherwise.
        """
        from outofsample.kernels._multiple import pair_errors

        rounding = np.maximum(self._rounding, self._rounding[model])
        gaps = self._excess[model] - self._excess
        errors = pair_errors(self.draws, self._scales, model)
        gaps[np.abs(gaps) <= rounding] = 0
        errors[errors <= rounding] = 0
        with np.errstate(divide="ignore", invalid="ignore"):
            return gaps, errors, np.where(gaps == 0, 0.0, gaps / errors)
