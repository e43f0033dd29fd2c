"""A company-facts file as the sequence of 10-Ks and 10-Qs that it was compiled from."""

import gzip
import json
import math
import zlib
from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from typing import Any

from outofsample.errors import InputError

# Lengths in days. Retailers have quarters of 12 and 16 weeks, and years of 52 and 53.
QUARTER = range(77, 121)
YEAR = range(350, 381)

# Days are ordinals. A period is its first and last day, and a balance has no first day.
Period = tuple[int | None, int]

# For each item, the tags that may hold it. The first that a filing uses counts.
_TAGS = {
    "eps": (
        "EarningsPerShareDiluted",
        "EarningsPerShareBasicAndDiluted",
        "EarningsPerShareBasic",
    ),
    "shares": (
        "WeightedAverageNumberOfDilutedSharesOutstanding",
        "WeightedAverageNumberOfShareOutstandingBasicAndDiluted",
        "WeightedAverageNumberOfSharesOutstandingBasic",
    ),
    "net_income": ("NetIncomeLoss", "ProfitLoss"),
    "common_income": ("NetIncomeLossAvailableToCommonStockholdersBasic",),
    "operating_income": ("OperatingIncomeLoss",),
    "total_assets": ("Assets", "LiabilitiesAndStockholdersEquity"),
    "book_equity": (
        "StockholdersEquity",
        "StockholdersEquityIncludingPortionAttributableToNoncontrollingInterest",
    ),
    "dividends": (
        "PaymentsOfDividendsCommonStock",
        "PaymentsOfDividends",
        "PaymentsOfOrdinaryDividends",
        "DividendsCommonStockCash",
        "DividendsCommonStock",
        "DividendsCash",
    ),
    "dividend_per_share": (
        "CommonStockDividendsPerShareDeclared",
        "CommonStockDividendsPerShareCashPaid",
    ),
    "capex": ("PaymentsToAcquirePropertyPlantAndEquipment", "PaymentsToAcquireProductiveAssets"),
    "inventory": ("InventoryNet",),
    "receivables": (
        "AccountsReceivableNetCurrent",
        "ReceivablesNetCurrent",
        "AccountsNotesAndLoansReceivableNetCurrent",
    ),
    "sga": ("SellingGeneralAndAdministrativeExpense",),
    "selling": ("SellingAndMarketingExpense",),
    "administration": ("GeneralAndAdministrativeExpense",),
    "gross_profit": ("GrossProfit",),
    "goods_sales": ("SalesRevenueGoodsNet",),
    "services_sales": ("SalesRevenueServicesNet",),
    "goods_cost": ("CostOfGoodsSold",),
    "services_cost": ("CostOfServices",),
}
# Firms use each of these for the total or for a part of it, so the largest counts.
_TOTALS = {
    "sales": (
        "Revenues",
        "RevenueFromContractWithCustomerExcludingAssessedTax",
        "RevenueFromContractWithCustomerIncludingAssessedTax",
        "SalesRevenueNet",
        "RegulatedAndUnregulatedOperatingRevenue",
    ),
    "cogs": (
        "CostOfRevenue",
        "CostOfGoodsAndServicesSold",
        "CostOfGoodsAndServiceExcludingDepreciationDepletionAndAmortization",
    ),
}
_PARTS = {
    "sales": ("goods_sales", "services_sales"),
    "cogs": ("goods_cost", "services_cost"),
    "sga": ("selling", "administration"),
}
_COVER = {
    "cover_shares": ("EntityCommonStockSharesOutstanding",),
    "public_float": ("EntityPublicFloat",),
}
_UNITS = {
    "eps": "USD/shares",
    "dividend_per_share": "USD/shares",
    "shares": "shares",
    "cover_shares": "shares",
}


@dataclass(frozen=True)
class Filing:
    """One report, with its figures for its own period and for the earlier ones that it repeats."""

    filed: int
    annual: bool
    # The last day of the period that it reports on.
    end: int
    items: dict[str, dict[Period, float]]

    def balance(self, item: str, end: int) -> float | None:
        return self.items[item].get((None, end))

    def flows(self, item: str, end: int) -> dict[int, float]:
        """An item's totals to a day by their length in days, from the shortest."""
        found = self.items[item].items()
        return dict(sorted((end - a + 1, value) for (a, b), value in found if a and b == end))

    def flow(self, item: str, end: int, lengths: range) -> float | None:
        return next((v for days, v in self.flows(item, end).items() if days in lengths), None)

    def cover(self, item: str) -> float | None:
        """The latest of a figure on the cover page, which has a date of its own."""
        found = self.items[item]
        return found[max(found, key=lambda period: period[1])] if found else None


class WebPage(InputError):
    """What should be JSON is a web page, as when the SEC refuses a request."""


def parse_json(data: bytes) -> Any:
    """The contents of a JSON file, compressed with gzip or not."""
    try:
        data = gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data
        if not data.lstrip().startswith(b"<"):
            return json.loads(data)
    except (EOFError, zlib.error, gzip.BadGzipFile, ValueError, RecursionError):
        raise InputError("it is cut short, or is not JSON") from None
    raise WebPage("it is a web page, not JSON")


def _day(text: str) -> int:
    return date.fromisoformat(text).toordinal()


def filings(facts: dict[str, Any]) -> list[Filing]:
    """The 10-Ks and 10-Qs in US dollars and under US accounting rules, in the order of filing."""
    reports: dict[tuple[int, str, bool], dict[str, dict[Period, float]]] = defaultdict(
        lambda: defaultdict(dict)
    )
    for taxonomy, items in (("us-gaap", _TAGS | _TOTALS), ("dei", _COVER)):
        for item, tag in ((item, tag) for item, tags in items.items() for tag in tags):
            units = facts.get(taxonomy, {}).get(tag, {}).get("units", {})
            for fact in units.get(_UNITS.get(item, "USD"), ()):
                form, value = fact.get("form") or "", fact.get("val")
                if not form.startswith(("10-K", "10-Q")) or value is None:
                    continue
                filed, end, value = _day(fact["filed"]), _day(fact["end"]), float(value)
                if not math.isfinite(value) or (end >= filed and item not in _COVER):
                    continue
                period = (_day(fact["start"]) if fact.get("start") else None, end)
                found = reports[filed, fact.get("accn", ""), form.startswith("10-K")][item]
                if period not in found or (item in _TOTALS and value > found[period]):
                    found[period] = value
    return [
        Filing(filed, annual, own, _completed(items))
        for (filed, _, annual), items in sorted(reports.items())
        if (own := _own_end(items))
    ]


def _own_end(items: dict[str, dict[Period, float]]) -> int | None:
    """The latest day to which a filing gives earnings for a quarter or longer."""
    periods = (
        period for item in ("eps", "net_income", "operating_income") for period in items[item]
    )
    return max(
        (end for start, end in periods if start and end - start + 1 >= QUARTER[0]), default=None
    )


def _completed(items: dict[str, dict[Period, float]]) -> dict[str, dict[Period, float]]:
    """Fill in the totals that a filing gives only in parts."""
    for total, parts in _PARTS.items():
        for period in {period for part in parts for period in items[part]}:
            added = sum(items[part].get(period, 0.0) for part in parts)
            items[total][period] = max(added, items[total].get(period, added))
    for period in items["gross_profit"].keys() & items["sales"].keys():
        items["cogs"][period] = items["sales"][period] - items["gross_profit"][period]
    return items
