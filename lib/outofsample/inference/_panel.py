"""A panel of losses as one series over origins, or as one sample across series."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Groups:
    """Rows sorted into numbered groups, none of them empty."""

    codes: np.ndarray
    sizes: np.ndarray

    @classmethod
    def of(cls, codes: np.ndarray) -> "Groups":
        """From any whole numbers that span no vast range; the groups keep their order."""
        codes = codes - codes.min() if codes.min() else codes
        sizes = np.bincount(codes)
        if not sizes.all():
            codes, sizes = (np.cumsum(sizes > 0) - 1)[codes], sizes[sizes > 0]
        return cls(codes, sizes)

    def __len__(self) -> int:
        return len(self.sizes)

    def sums(self, values: np.ndarray) -> np.ndarray:
        """Of a series, or of each column of a table."""
        if values.ndim == 1:
            return np.bincount(self.codes, values, len(self))
        return np.column_stack([self.sums(column) for column in values.T])


def even_origins(origin: np.ndarray, sizes: np.ndarray) -> Groups:
    """Group by origin, joining neighbours that are thin; entry i stands for `sizes[i]` rows.

    Origins get equal weights. In a ragged panel, one that has three series would then add as
    much noise as one with three hundred adds signal.
    """
    groups = Groups.of(origin)
    counts = groups.sums(sizes)
    ranked = np.sort(counts)
    enough = ranked[np.searchsorted(ranked.cumsum(), counts.sum() / 2)] / 2
    if ranked[0] >= enough:
        return groups
    joined, number, held = np.empty(len(counts), int), 0, 0.0
    for at, count in enumerate(counts):
        joined[at], held = number, held + count
        if held >= enough:
            number, held = number + 1, 0.0
    return Groups.of(np.minimum(joined, number - 1)[groups.codes])


def series_weights(totals: np.ndarray, sizes: np.ndarray, series: Groups) -> np.ndarray:
    """What to multiply losses by, so that every series counts alike whatever its unit.

    `totals` has a row for each series and origin, with each forecast's summed loss over `sizes`
    rows, the benchmark first. The scale is the series' mean loss over the forecasts, less any
    that are far worse than the benchmark. Dividing by a mean of few terms flatters a forecast
    whose losses are erratic, so the weights carry Beale's (1962) correction of a ratio.
    """
    totals = np.abs(totals) if totals.min() < 0 else totals
    by_series = series.sums(totals)
    both = by_series + by_series[:, :1]
    shares = np.divide(by_series, both, out=np.full(both.shape, 0.5), where=both > 0)
    total = totals @ (shares.mean(axis=0) <= 2 / 3)
    if (empty := (series.sums(total) == 0)[series.codes]).any():
        total[empty] = totals[empty].sum(axis=1)
    total /= np.count_nonzero(shares.mean(axis=0) <= 2 / 3)

    whole = series.sums(total)[series.codes]
    share = np.divide(total, whole, out=np.zeros(len(total)), where=whole > 0)
    rows = series.sums(sizes)[series.codes]
    excess, origins = share - sizes / rows, series.sizes[series.codes]
    excess_factor = origins / np.maximum(origins - 1, 1)
    spread = series.sums(excess**2)[series.codes]
    correction = (1 + excess_factor * excess) / (1 + excess_factor * spread)
    return np.divide(
        rows * np.maximum(correction, 0), whole, out=np.zeros(len(total)), where=whole > 0
    )


def panel_means(
    values: np.ndarray, series: np.ndarray, origin: np.ndarray, *, scale: bool = True
) -> np.ndarray:
    """Each column's mean at each origin, from a row a series and origin, both as whole numbers."""
    ones = np.ones(len(values))
    if scale:
        values = values * series_weights(values, ones, Groups.of(series))[:, None]
    origins = even_origins(origin, ones)
    return origins.sums(values) / origins.sizes[:, None]
