"""One firm's years and quarters, each as it was first filed.

Filings are read in order and a row is never revised, so nothing but the rescaling for splits
can carry a later filing into an earlier row. The guide's page on the SEC states the rules.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from typing import Any

from outofsample.datasets._sec.filings import QUARTER, YEAR, Filing
from outofsample.datasets._sec.splits import share_multiples

Row = dict[str, Any]

_LATEST = 366  # days from the end of a period to its filing
_FLOWS = ("sales", "cogs", "sga", "capex")
_BALANCES = ("inventory", "receivables")
_INCOMES = ("net_income", "common_income")


def _text(day: int) -> str:
    return date.fromordinal(day).isoformat()


def _fiscal_year(end: int) -> int:
    """The calendar year that holds most of a fiscal one. A 53-week year may run a week over."""
    closing = date.fromordinal(end - 7)
    return closing.year - (closing.month < 6)


def _year(filing: Filing, end: int, counts: Counter[str]) -> Row | None:
    income, assets = filing.flow("operating_income", end, YEAR), filing.balance("total_assets", end)
    if income is None or assets is None:
        return None
    if assets <= 0:
        counts["assets"] += 1
        return None
    dividends = filing.flow("dividends", end, YEAR)
    if dividends is None and not any(filing.flows("dividend_per_share", end).values()):
        dividends = 0.0
    market = filing.cover("public_float") if end == filing.end else None
    if market is not None and not 0.005 < market / assets < 100:
        counts["float"] += 1
        market = None
    return {
        "year": _fiscal_year(end),
        "filed": _text(filing.filed),
        "operating_income": income,
        "total_assets": assets,
        "book_equity": filing.balance("book_equity", end),
        "market_value": market,
        "dividends": dividends,
    }


def years(filings: Sequence[Filing]) -> tuple[list[Row], Counter[str]]:
    """A row for each fiscal year with operating income and assets, and what the rules removed."""
    rows: dict[int, Row] = {}
    counts: Counter[str] = Counter()
    for at, filing in enumerate(filing for filing in filings if filing.annual):
        ends = [filing.end]
        if at == 0:
            # The year before the first 10-K can start a window but not end one, so it is safe.
            balances = filing.items["total_assets"]
            ends += [end for _, end in balances if filing.end - end in YEAR]
        if _fiscal_year(filing.end) in rows:
            continue
        if filing.filed - filing.end > _LATEST:
            counts["late"] += 1
            continue
        for end in ends:
            if row := _year(filing, end, counts):
                rows.setdefault(row["year"], row)
    return [rows[year] for year in sorted(rows)], counts


class _Totals:
    """The totals that the filings so far have given, from which a quarter can be differenced."""

    def __init__(self) -> None:
        # By item, the day before the total starts, its last day, and its value.
        self._known: dict[str, list[tuple[int, int, float]]] = defaultdict(list)

    def _to_quarter_before(self, item: str, start: int, end: int) -> float | None:
        """The total from `start` to a quarter before `end`, if need be as a sum of its pieces."""
        for first, last, value in reversed(self._known[item][-16:]):
            if end - last in QUARTER:
                if abs(first - start) <= 7:
                    return value
                if last - first in QUARTER and first > start:
                    earlier = self._to_quarter_before(item, start, last)
                    if earlier is not None:
                        return earlier + value
        return None

    def quarter(self, item: str, end: int, flows: dict[int, float]) -> float | None:
        """The quarter to `end`: as filed, or as the year to date less the earlier quarters."""
        for days, value in flows.items():
            if days in QUARTER:
                return value
            if days <= YEAR[-1]:
                earlier = self._to_quarter_before(item, end - days, end)
                if earlier is not None:
                    return value - earlier
        return None

    def add(self, item: str, end: int, flows: dict[int, float]) -> None:
        self._known[item] += [(end - days, end, value) for days, value in flows.items()]


def _agrees(eps: float, implied: list[float]) -> bool:
    """Whether a figure is within a factor of two, and five cents, of any that income implies."""
    return not implied or any(abs(eps - x) <= 0.05 + min(abs(eps), abs(x)) for x in implied)


def _checked(eps: float, incomes: list[float], shares: list[float]) -> float | None:
    """Earnings per share with a slipped decimal put back, or None if income contradicts them."""
    implied = [income / count for count in shares for income in incomes]
    if _agrees(eps, implied):
        return eps
    for x in implied:
        if eps * x > 0 and (power := round(math.log10(eps / x))) >= 2:
            repaired = eps / 10**power
            if abs(repaired - x) <= 0.01 + 0.1 * abs(x):
                # Unless the repair gives whole cents, it is the income that is in the wrong unit.
                return repaired if math.isclose(repaired, round(repaired, 2)) else eps
    return None


def _share_counts(filing: Filing, before: float) -> list[float]:
    """Every count at hand, from the most trusted, since any may be filed in the wrong unit."""
    found = [before, filing.cover("cover_shares"), *filing.flows("shares", filing.end).values()]
    return [count for count in found if count and count > 0]


def _earnings(
    filing: Filing, shares: list[float], counts: Counter[str]
) -> tuple[dict[int, float], float | None]:
    """A filing's checked earnings per share by length of period, and the shares that they imply."""
    incomes = [filing.flows(item, filing.end) for item in _INCOMES]
    checked, implied = {}, None
    for days, eps in filing.flows("eps", filing.end).items():
        known = [income[days] for income in incomes if days in income]
        value = _checked(eps, known, shares)
        if value != eps:
            counts["contradicted" if value is None else "decimal"] += 1
        if value is not None:
            checked[days] = value
            if known and abs(value) >= 0.1 and known[-1] / value > 0:
                implied = implied or known[-1] / value
    return checked, implied


def quarters(filings: Sequence[Filing]) -> tuple[list[Row], Counter[str]]:
    """A row for each quarter with earnings per share, and what the rules changed or removed."""
    rows: list[Row] = []
    multiples = share_multiples(filings)
    counts = Counter(splits=sum(a != b for a, b in pairwise(multiples)))
    totals, latest, outstanding = _Totals(), 0, 0.0
    for filing, multiple in zip(filings, multiples, strict=True):
        end = filing.end
        if end - latest < QUARTER[0]:  # an amendment, or a stub after a change of fiscal year
            continue
        shares = _share_counts(filing, outstanding / multiple)
        earnings, implied = _earnings(filing, shares, counts)
        outstanding = implied * multiple if implied else outstanding
        flows = {item: filing.flows(item, end) for item in (*_FLOWS, *_INCOMES)}
        flows["eps"] = {days: eps / multiple for days, eps in earnings.items()}
        row: Row = {item: totals.quarter(item, end, flows[item]) for item in flows}
        for item, values in flows.items():
            totals.add(item, end, values)
        incomes = [income for item in _INCOMES if (income := row.pop(item)) is not None]
        if row["eps"] is None:
            continue
        latest = end
        if filing.filed - end > _LATEST:
            counts["late"] += 1
            continue
        if not any(days in QUARTER for days in earnings):
            # Earnings per share do not add up over a year in which many shares were issued.
            if not _agrees(row["eps"] * multiple, [x / n for x in incomes for n in shares]):
                counts["contradicted"] += 1
                continue
            counts["differenced"] += 1
        row |= {item: filing.balance(item, end) for item in _BALANCES}
        for item in (*_FLOWS, *_BALANCES):
            if (row[item] or 0) < 0:
                counts["negative"] += 1
                row[item] = None
        rows.append({"quarter_end": _text(end), "announced": _text(filing.filed), **row})
    return rows, counts
