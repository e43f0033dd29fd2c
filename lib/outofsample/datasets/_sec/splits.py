"""Stock splits, inferred from the earlier periods that each filing restates."""

import math
from collections.abc import Sequence
from fractions import Fraction
from statistics import median_low

from outofsample.datasets._sec.filings import Filing, Period

# Changes smaller than six for five cannot be told from corrections.
_SMALLEST = math.log(1.19)
_HALF_CENT = 0.00501


def _without_thousands(ratio: float) -> float:
    """A ratio of share counts, either of which may have been filed in thousands or millions."""
    return ratio / 1000 ** round(math.log(ratio, 1000))


def _restatement(old: Filing, new: Filing, period: Period) -> float | None:
    """New shares for each old one, if two filings' figures for one period settle it.

    A split multiplies the share count and divides earnings per share. Either alone is a
    correction, except that a firm with several classes of stock may give no count.
    """
    before, after = old.items["eps"][period], new.items["eps"][period]
    counts = [filing.items["shares"].get(period, 0.0) for filing in (old, new)]
    if min(counts) > 0:
        for ratio in (_without_thousands(counts[1] / counts[0]), counts[1] / counts[0]):
            if abs(math.log(ratio)) < _SMALLEST:
                return 1.0
            slack = _HALF_CENT * (1 + ratio) + min(abs(math.log(ratio)) / 3, 0.2) * abs(before)
            if abs(after * ratio - before) <= slack and before != after:
                return ratio
        return None
    income = old.items["net_income"].get(period)
    if income is None or income != new.items["net_income"].get(period):
        return None
    if before == after:
        return 1.0
    if before * after <= 0 or min(abs(before), abs(after)) < 0.1:
        return None
    # Rounding to the cent leaves only the usual ratios distinct.
    for ratio in (1.5, 2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 50):
        for signed in (ratio, 1 / ratio):
            if abs(after * signed - before) <= _HALF_CENT * (1 + signed):
                return signed
    return None


def _share_count(filing: Filing) -> float | None:
    """The shares behind a filing's own earnings, in whatever unit."""
    counts = [*filing.flows("shares", filing.end).values(), filing.cover("cover_shares")]
    return next((count for count in counts if count and count > 0), None)


def _tidy(ratio: float) -> float:
    """The ratio of small whole numbers that a measured one stands for, if there is one."""
    if ratio < 1:
        return 1 / _tidy(1 / ratio)
    near = float(Fraction(ratio).limit_denominator(10))
    return near if abs(near / ratio - 1) < 0.005 else ratio


def _first_after(filings: Sequence[Filing], places: range, ratio: float) -> int | None:
    """Which of some filings is the first after a split: the one whose own share count jumps."""
    misses = {}
    for at in places:
        before, after = _share_count(filings[at - 1]), _share_count(filings[at])
        if not before or not after:
            misses[at] = abs(math.log(ratio))
            continue
        miss = abs(math.log(_without_thousands(after / before / ratio)))
        if miss < abs(math.log(_without_thousands(after / before))):
            misses[at] = miss
    return min(reversed(misses), key=misses.__getitem__, default=None)


def share_multiples(filings: Sequence[Filing]) -> list[float]:
    """For each filing, how many of the latest shares one of its shares has become."""
    basis: list[float] = []
    last_seen: dict[Period, int] = {}
    confirmed = 0  # the latest filing whose basis is known from a comparison
    for at, filing in enumerate(filings):
        basis.append(basis[-1] if basis else 1.0)
        changes = [
            ratio * basis[last_seen[period]] / basis[at]
            for period in filing.items["eps"].keys() & last_seen.keys()
            if (ratio := _restatement(filings[last_seen[period]], filing, period))
        ]
        if changes:
            change = _tidy(median_low(changes))
            if abs(math.log(change)) < _SMALLEST:
                confirmed = at
            # A firm's first filings repeat no earlier ones, so a split can show up late.
            elif first := _first_after(filings, range(confirmed + 1, at + 1), change):
                basis[first:] = [each * change for each in basis[first:]]
                confirmed = at
        last_seen |= dict.fromkeys(filing.items["eps"], at)
    return [basis[-1] / each for each in basis]
