"""Signs in the data that a verdict should be read with care."""

import math

import numpy as np
import pandas as pd

from outofsample.inference._cosine import waves
from outofsample.verdicts._race import Race
from outofsample.verdicts._sample import when
from outofsample.verdicts._wording import some


def by_date(race: Race, k: int) -> pd.Series:
    """One forecast's scaled loss, summed over the rows of each date that has any."""
    backtest = race.backtest
    sums = np.bincount(backtest.date, race.weighted_rows(k), len(backtest.clock))
    return pd.Series(sums, backtest.clock)[np.bincount(backtest.date, minlength=len(sums)) > 0]


def few_dates(race: Race, k: int) -> list[str]:
    """Name the dates, if a few that stand out give a rival more than half of its gain."""
    if race.units.across:
        gaps = race.weighted[:, 0] - race.weighted[:, k]
        gains, noun = pd.Series(race.cells.series.sums(gaps), race.backtest.names), "series"
    else:
        gains, noun = by_date(race, 0) - by_date(race, k), "dates"
    total = gains.sum()
    if total <= 0 or len(gains) < 10:
        return []
    largest, typical = gains.nlargest(math.ceil(len(gains) / 30)) / total, gains.median() / total
    spread = ((gains / total - typical) ** 2).sum()
    enough = (largest.cumsum() > 0.5) & (((largest - typical) ** 2).cumsum() > 0.6 * spread)
    if not enough.any():
        return []
    chosen = largest.iloc[: enough.to_numpy().argmax() + 1]
    prefix = "row " * (gains.index.name == "row")
    shown = chosen.index if len(chosen) <= 6 else chosen.index[:5]
    named = ", ".join(prefix + when(date) for date in shown)
    named += f" and {len(chosen) - 5:,} more" * (len(chosen) > 6)
    share = "all" if chosen.sum() >= 1 else f"{chosen.sum():.0%}"
    carry = "carries" if len(chosen) == 1 else "carry"
    return [
        f"Just {len(chosen):,} of the {len(gains):,} {noun} {carry} {share} of the gain of "
        f"{some([race.names[k]])}: {named}. Ask whether the like will come again."
    ]


def heavy_tails(race: Race, k: int) -> list[str]:
    """Warn if a rival that leads has the heavier tail, whose worst the sample may have missed."""
    means = race.units.means(race.weighted[:, [0, k]])
    if not race.relative or means.min() < 0 or not means[:, 1].any() or len(means) < 10:
        return []
    means = means / means.max()
    if np.mean(means[:, 0] - means[:, 1]) > 5 * means[:, 1].std() / math.sqrt(len(means)):
        return []  # no tail that the sample could hide would close such a gap
    means = means / means.mean(axis=0)
    # A mean loss over its squared mean root is 1 if the loss never varies, and grows with the tail.
    roots = np.sqrt(means)
    tails = means - 2 * roots / roots.mean(axis=0) + 1 - 2 * np.log(roots.mean(axis=0))
    heavier = waves(tails[:, 1] - tails[:, 0], ordered=not race.units.across).ratios()
    gaps = np.subtract(*race.units.means(race.weighted[:, [0, k]]).T)
    gaps = (gaps - gaps.mean()) / (np.ptp(gaps) or 1)
    # The skewness over the root of the sample size, which governs the t-ratio's error of size.
    lopsided = -np.sum(gaps**3) > 0.2 * np.sum(gaps**2) ** 1.5
    if not (lopsided or (heavier.pvalue[0] < 0.05 and heavier.mean[0] > 0.05)):
        return []
    return [
        f"The losses of {some([race.names[k]])} have a heavier tail than the benchmark's: it is "
        "usually closer, and now and then far off. A sample can miss the worst of such errors, "
        "so the test is unreliable here and says Yes too often."
    ]
