from collections import defaultdict

import pandas as pd
import pytest

UNITS = {"EarningsPerShareDiluted": "USD/shares"}
SHARES = "WeightedAverageNumberOfDilutedSharesOutstanding"


def _company_facts(cik=7, incomes=None, splits=None):
    """An invented firm's file, as the SEC lays it out, from its net income by quarter since 2015.

    It has 1,000 shares until `splits`, which maps a quarter's number to a ratio. Each filing
    repeats the year before, restated for splits. As in real files, the fourth quarter and
    capital expenditure appear only in totals for the year to date.
    """
    incomes = [500 + 10 * n for n in range(16)] if incomes is None else incomes
    quarters = pd.period_range("2015Q1", periods=len(incomes), freq="Q")
    facts, shares = defaultdict(list), 1000
    for own, quarter in enumerate(quarters):
        shares *= (splits or {}).get(own, 1)
        filing = {
            "accn": f"{cik}-{own}",
            "form": "10-K" if quarter.quarter == 4 else "10-Q",
            "filed": str((quarter.end_time + pd.Timedelta(days=40)).date()),
        }
        for last in (own, own - 4)[: 1 + (own >= 4)]:
            end = {"end": str(quarters[last].end_time.date()), **filing}
            facts["Assets"].append({"val": 20_000 + 100 * last, **end})
            for first in {last - last % 4} | ({last} if quarter.quarter < 4 else set()):
                income = sum(incomes[first : last + 1])
                values = {
                    "NetIncomeLoss": income,
                    "OperatingIncomeLoss": 2 * income,
                    "EarningsPerShareDiluted": round(income / shares, 2),
                    SHARES: shares,
                    "Revenues" if own < 8 else "SalesRevenueNet": 9000 * (last - first + 1),
                }
                if first % 4 == 0:
                    values["PaymentsToAcquireProductiveAssets"] = sum(range(first + 1, last + 2))
                for tag, value in values.items():
                    start = str(quarters[first].start_time.date())
                    facts[tag].append({"start": start, "val": value, **end})
    units = UNITS | {SHARES: "shares"}
    tags = {tag: {"units": {units.get(tag, "USD"): rows}} for tag, rows in facts.items()}
    return {"cik": cik, "entityName": f"Firm {cik}", "facts": {"us-gaap": tags}}


@pytest.fixture(scope="session")
def company_facts():
    return _company_facts


@pytest.fixture
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("OUTOFSAMPLE_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"
