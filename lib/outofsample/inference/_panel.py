"""A panel of losses as one series over origins, or as one sample across series."""

from dataclasses import dataclass

import numpy as np

_WIDEST = 6  # leaving an origin out may shrink a series' scale by this factor at most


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


def _ratio(top: np.ndarray, bottom: np.ndarray, otherwise: float = 0.0) -> np.ndarray:
    return np.divide(top, bottom, out=np.full(bottom.shape, otherwise), where=bottom > 0)


def series_weights(
    totals: np.ndarray, sizes: np.ndarray, series: Groups, origins: Groups
) -> np.ndarray:
    """What to multiply losses by, so that every series counts alike whatever its unit.

    `totals` has a row for each series and origin, with each forecast's summed loss over `sizes`
    rows, the benchmark first. The scale is the series' mean loss over the forecasts, less any
    that are typically twice as bad as the benchmark.

    A loss that is divided by a mean of which it is a large part shrinks when it is large. That
    flatters an erratic forecast in every series, and a wide panel would find the flattery
    significant. So each origin is scaled by the series' other origins, if it has any.
    """
    totals = np.abs(totals) if totals.min() < 0 else totals
    by_series = series.sums(totals)
    sound = _ratio(by_series, by_series + by_series[:, :1], 0.5).mean(axis=0) <= 2 / 3
    total = totals @ (sound / sound.sum())
    if (empty := (series.sums(total) == 0)[series.codes]).any():
        total[empty] = totals[empty].mean(axis=1)

    rows = series.sums(sizes)[series.codes]
    # An origin that is hard for every series says nothing about any one's scale.
    shares = _ratio(total * rows, series.sums(total)[series.codes])
    total = _ratio(total, (origins.sums(shares) / origins.sums(sizes))[origins.codes])
    whole = series.sums(total)[series.codes]
    others = np.where(rows > sizes, _ratio(whole - total, rows - sizes), whole / rows)
    return _ratio(np.ones(len(total)), np.maximum(others, whole / rows / _WIDEST))


def panel_means(
    values: np.ndarray, series: np.ndarray, origin: np.ndarray, *, scale: bool = True
) -> np.ndarray:
    """Each column's mean at each origin, from a row a series and origin, both as whole numbers."""
    ones = np.ones(len(values))
    origins = even_origins(origin, ones)
    if scale:
        values = values * series_weights(values, ones, Groups.of(series), origins)[:, None]
    return origins.sums(values) / origins.sizes[:, None]
