"""Firm panels from the SEC's company facts."""

import gzip
import json
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from outofsample.datasets._sec import accounts, store
from outofsample.datasets._sec.filings import filings, parse_json
from outofsample.datasets._sec.splits import share_multiples
from outofsample.datasets.annual_panel import load_annual_panel
from outofsample.datasets.quarterly_panel import load_quarterly_panel
from outofsample.errors import InputError

EPS = "EarningsPerShareDiluted"


@pytest.fixture
def put(tmp_path, own_cache):
    def put(content, name="firm.json"):
        path = tmp_path / "sec" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())
        return tmp_path

    return put


def facts_of(content, tag):
    [rows] = content["facts"]["us-gaap"][tag]["units"].values()
    return rows


def refile(content, tag, filing, change):
    for fact in facts_of(content, tag):
        if fact["accn"].endswith(f"-{filing}"):
            fact["val"] = change(fact["val"])


def table(content, which=accounts.quarters):
    rows, counts = which(filings(content["facts"]))
    return pd.DataFrame(rows), counts


def test_both_panels_from_a_file_put_there_by_hand(put, company_facts):
    put({"cik": "0000000007", "sic": "3674", "tickers": ["ACME"]}, "submissions/any.json")
    put({"0": {"cik_str": 7, "ticker": "ACME"}}, "company_tickers.json")
    folder = put(gzip.compress(json.dumps(company_facts()).encode()), "companyfacts/7.json.gz")
    annual, quarterly = load_annual_panel(data_dir=folder), load_quarterly_panel(data_dir=folder)
    assert annual.frame["ACME"][2015] == 2 * (500 + 510 + 520 + 530) / 20_300
    assert annual.sectors.tolist() == ["Manufacturing"]
    quarters = quarterly.quarters.loc["ACME"]
    np.testing.assert_allclose(quarters["eps"], 0.5 + np.arange(16) / 100)
    assert quarters["capex"].tolist() == list(range(1, 17))
    assert set(quarters["sales"]) == {9000} and set(quarters["industry"]) == {"HiTec"}
    assert set((quarters["announced"] - quarters.index).dt.days) == {40}
    assert annual.origin == quarterly.origin == "publisher" and quarterly.prices is None
    assert "survivors" in annual.notes[0] and "survivors" in quarterly.source.notes[0]


def test_the_users_own_panel_comes_first(put, company_facts):
    folder = put(company_facts())
    (folder / "firms").mkdir()
    (folder / "firms" / "annual.csv").write_text("firm,year,roa\nA,2001,0.1\n")
    assert load_annual_panel(data_dir=folder).origin == "user"
    assert load_quarterly_panel(data_dir=folder).origin == "publisher"


@given(
    incomes=st.lists(st.integers(2000, 9000), min_size=16, max_size=16),
    splits=st.dictionaries(st.sampled_from([2, 7, 9, 15]), st.sampled_from([0.1, 1.5, 2, 7])),
)
def test_earnings_are_on_the_latest_share_basis(company_facts, incomes, splits):
    content = company_facts(incomes=incomes, splits=splits)
    multiples = [np.prod([r for at, r in splits.items() if at > n]) for n in range(16)]
    np.testing.assert_allclose(share_multiples(filings(content["facts"])), multiples)
    rounding = 0.005 / np.array(multiples)
    error = table(content)[0]["eps"] - np.array(incomes) / (1000 * multiples[0])
    assert (error.abs() <= rounding + np.roll(rounding, 1) + 1e-9).all()


def test_a_count_in_thousands_or_a_restated_profit_is_no_split(company_facts):
    content = company_facts()
    refile(content, "WeightedAverageNumberOfDilutedSharesOutstanding", 6, lambda n: n / 1000)
    for tag in (EPS, "NetIncomeLoss"):
        refile(content, tag, 9, lambda value: value / 2)
    assert set(share_multiples(filings(content["facts"]))) == {1}


@pytest.mark.parametrize(
    ("tag", "factor", "expected", "rule"),
    [
        (EPS, 100, 0.55, "decimal"),
        (EPS, 1e6, 0.55, "decimal"),
        (EPS, -1, None, "contradicted"),
        ("NetIncomeLoss", 1e-3, 0.55, None),
    ],
)
def test_earnings_are_checked_against_income(company_facts, tag, factor, expected, rule):
    content = company_facts()
    refile(content, tag, 5, lambda value: value * factor)
    rows, counts = table(content)
    assert rows.set_index("quarter_end")["eps"].get("2016-06-30") == pytest.approx(expected)
    assert {name for name in ("decimal", "contradicted") if counts[name]} == {rule} - {None}


def test_what_is_removed_is_counted(put, company_facts):
    content = company_facts()
    refile(content, "Assets", 15, lambda value: 0)
    refile(content, "PaymentsToAcquireProductiveAssets", 15, lambda value: 1)
    put({"cik": 8, "facts": {"ifrs-full": {}}}, "foreign.json")
    assert load_annual_panel(data_dir=put(content)).notes[2] == (
        "Cleaning removed 1 firm without operating income and assets; "
        "1 year without positive assets."
    )
    assert "1 negative figure" in load_quarterly_panel(data_dir=put(content)).notes[1]


def test_a_restatement_changes_nothing(company_facts):
    content = company_facts()
    for tag in ("Assets", "OperatingIncomeLoss", "NetIncomeLoss", EPS):
        rows = facts_of(content, tag)
        later = {"filed": "2019-03-01", "accn": "amended", "form": "10-K/A"}
        rows[:0] = [fact | later | {"val": 1.1 * fact["val"]} for fact in rows]
    for which in (accounts.years, accounts.quarters):
        pd.testing.assert_frame_equal(table(content, which)[0], table(company_facts(), which)[0])


def test_files_are_parsed_once_and_again_when_they_change(put, company_facts, monkeypatch):
    parsed = []
    monkeypatch.setattr(store, "parse_json", lambda data: parsed.append(1) or parse_json(data))
    put(company_facts(8), "other.json")
    folder = put(company_facts())
    first = load_annual_panel(data_dir=folder).frame
    pd.testing.assert_frame_equal(load_annual_panel(data_dir=folder).frame, first)
    assert load_quarterly_panel(data_dir=folder) and len(parsed) == 2
    put(company_facts(incomes=[100] * 16))
    assert load_annual_panel(data_dir=folder).frame["Firm 7"][2015] == 800 / 20_300
    assert len(parsed) == 3


def test_a_damaged_or_unwritable_cache_is_harmless(put, company_facts, own_cache, monkeypatch):
    folder = put(company_facts())
    load_annual_panel(data_dir=folder)
    [file] = own_cache.glob("sec/*.json")
    file.write_text("")
    assert load_annual_panel(data_dir=folder).frame.shape == (4, 1)
    monkeypatch.setenv("OUTOFSAMPLE_CACHE", str(file))
    assert load_annual_panel(data_dir=folder).frame.shape == (4, 1)


def test_of_two_files_for_a_firm_the_later_counts(put, company_facts):
    put(company_facts(incomes=[100] * 8), "z.json")
    assert load_annual_panel(data_dir=put(company_facts())).frame.shape == (4, 1)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b'{"cik": 7, "facts": {', "sec/firm.json: it is cut short"),
        (gzip.compress(b"{}")[:-6], "cut short"),
        (b"<html>Request Rate Threshold Exceeded", "a web page"),
        ({"cik": 7, "facts": {"us-gaap": {"Assets": {"units": {"USD": [3]}}}}}, "SEC's format"),
        ({"cik": 7, "facts": {}}, "no firm there reports operating income"),
    ],
    ids=["cut", "cut gzip", "web page", "other layout", "no accounts"],
)
def test_a_bad_file_is_named(put, content, cause):
    with pytest.raises(InputError, match=cause):
        load_annual_panel(data_dir=put(content))


def test_the_default_firms_are_many_and_not_financial():
    firms = store.default_firms()
    assert len(firms) == 221 and firms.index.is_unique and firms["ticker"].is_unique
    assert not firms["sic"].between(6000, 6799).any()


@pytest.fixture
def real(shared_data):
    def real(ticker):
        cik = store.default_firms().query("ticker == @ticker").index[0]
        return parse_json((shared_data / f"sec/companyfacts/CIK{cik:010d}.json.gz").read_bytes())

    return real


@pytest.mark.parametrize(
    ("ticker", "end", "item", "value"),
    [
        ("NFLX", "2025-12-31", "eps", 0.56),  # a split between the third quarter and the 10-K
        ("MLKN", "2012-06-02", "eps", 0.20),  # filed as 200000
        ("FIZZ", "2021-07-31", "eps", 0.58),  # filed as 58
        ("KMB", "2010-03-31", "eps", 0.92),  # beside a net income of 384 dollars
        ("SXI", "2014-03-31", "eps", 1.04),  # never split
        ("GDEN", "2014-09-28", "eps", -1.72),  # repeated with its shares in thousands
        ("AAPL", "2023-04-01", "capex", 2916e6),  # 6,703m for the year to date
        ("RDNT", 2014, "total_assets", 740.68e6),  # last filed as 37.3m
        ("ADMA", 2011, "total_assets", 2_925_909),  # first filed by a shell, in a 10-Q
    ],
)
def test_real_traps(real, ticker, end, item, value):
    rows, _ = table(real(ticker), accounts.years if isinstance(end, int) else accounts.quarters)
    assert rows.set_index(rows.columns[0])[item][end] == pytest.approx(value, abs=0.005)


@pytest.mark.parametrize("ticker", ["COST", "AAP"])
def test_real_quarters_of_12_and_16_weeks(real, ticker):
    ends = table(real(ticker))[0]["quarter_end"]
    assert ends.between("2012-01-15", "2024-01-15").sum() == 48


@pytest.mark.parametrize("ticker", ["NFLX", "FIZZ", "MLKN", "GDEN", "RDNT", "NVDA"])
def test_later_filings_change_earlier_rows_only_by_one_factor_for_splits(real, ticker):
    every = filings(real(ticker)["facts"])
    years, quarters = accounts.years(every)[0], pd.DataFrame(accounts.quarters(every)[0])
    for day in [filing.filed for filing in every[8::3]]:
        today, count = str(date.fromordinal(day)), sum(filing.filed <= day for filing in every)
        assert accounts.years(every[:count])[0] == [row for row in years if row["filed"] <= today]
        then = pd.DataFrame(accounts.quarters(every[:count])[0])
        then["eps"] /= share_multiples(every)[count - 1]
        now = quarters[quarters["announced"] <= today]
        pd.testing.assert_frame_equal(
            *(x.set_index(["quarter_end", "announced"]).astype(float) for x in (then, now))
        )


@pytest.mark.slow
def test_the_real_panels(shared_data, tmp_path):
    (tmp_path / "sec").symlink_to(shared_data / "sec")
    roa = load_annual_panel(data_dir=tmp_path, first_year=2011, last_year=2024).frame
    firms = load_quarterly_panel(data_dir=tmp_path).quarters.index.unique("firm")
    assert roa.shape[1] > 180 and len(firms) > 215
    assert not {"XOM", "LLY"} & set(roa) and not {"V", "BRC"} & set(firms)
