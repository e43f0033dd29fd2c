"""Dates in every spelling, and the index that they become."""

import datetime

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from outofsample.tables.reader import index_by_date, read_table

DATES = pd.date_range("2004-11-30", periods=5, freq="ME")


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "file.csv").write_text(text, "utf-8", newline="")
        return read_table(tmp_path / "file.csv", **options)

    return read


def notes(frame):
    return " ".join(frame.attrs["notes"])


DAY_FORMS = ["%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%Y%m%d", "%d%b%Y"]
DAY_FORMS += ["%d-%b-%Y", "%B %d, %Y", "%Y-%m-%dT00:00:00+09:00", "%m/%d/%Y 12:00:00 AM"]
MONTH_FORMS = ["%Y%m", "%Y-%m", "%Ym%m", "%YM%m", "%Y:%m", "%Y.%m", "%m/%Y", "%b-%y", "%B %Y"]
SPELLINGS = {
    **{form: DATES.strftime(form) for form in [*DAY_FORMS, *MONTH_FORMS, "%m/%d/%y", "%d-%b-%y"]},
    "unpadded": [f"{day.month}/{day.day}/{day.year}" for day in DATES],
    "Stata": [f"{day.year}m{day.month}" for day in DATES],
    "Excel serial": [38321, 38352, 38383, 38411, 38442],
}


@pytest.mark.parametrize("form", SPELLINGS)
@pytest.mark.parametrize("order", [1, -1], ids=["oldest first", "newest first"])
def test_date_spellings(read, form, order):
    frame = read(
        pd.DataFrame({"date": SPELLINGS[form], "x": range(5)})[::order].to_csv(index=False)
    )
    assert frame["date"].tolist() == list(DATES)[::order]
    assert index_by_date(frame)["x"].to_dict() == dict(
        zip(DATES.to_period("M"), range(5), strict=True)
    )


@pytest.mark.parametrize(
    "form",
    ["{y}Q{q}", "{y}q{q}", "{y}:Q{q}", "{y}-Q{q}", "Q{q} {y}", "{q}Q{y}"]
    + ["{y}:{q}", "{y}:0{q}", "{y}.{q}", "{y}{q}", "{y}-{q}"],
)
def test_quarters(read, form):
    quarters = pd.period_range("2004Q3", periods=8, freq="Q")
    text = "when,x\n" + "".join(f"{form.format(y=p.year, q=p.quarter)},1\n" for p in quarters)
    assert index_by_date(read(text)).index.equals(quarters)


@pytest.mark.parametrize(
    ("text", "first", "frequency"),
    [
        ("year,x\n2003,1\n2004,1\n2005,1\n", "2003", "Y"),
        ("time,x\n2004.75,1\n2005,1\n2005.25,1\n", "2004Q4", "Q"),
        ("Year,Month,x\n2004,12,1\n2005,1,1\n2005,2,1\n", "2004-12", "M"),
        ("year,quarter,x\n2004,4,1\n2005,1,1\n2005,2,1\n", "2004Q4", "Q"),
        ("date,x\n2004-10-01,1\n2005-01-01,1\n2005-04-01,1\n", "2004Q4", "Q"),
        ("date,x\n2005-03-31,1\n2005-04-29,1\n2005-05-31,1\n", "2005-03", "M"),
    ],
)
def test_frequency_is_inferred(read, text, first, frequency):
    frame = index_by_date(read(text))
    assert frame.index.equals(pd.period_range(first, periods=3, freq=frequency))
    assert list(frame.columns) == ["x"]


@pytest.mark.parametrize("frequency", ["B", "W", "28D", "h"])
def test_other_dates_stay_dates(read, frequency):
    dates = pd.date_range("2005-01-20", periods=30, freq=frequency)
    frame = index_by_date(read(pd.DataFrame({"date": dates, "x": 1}).to_csv(index=False)))
    assert list(frame.index) == list(dates)
    assert not notes(frame)


def test_a_gap_in_daily_data_is_noted(read):
    dates = pd.bdate_range("2005-01-03", periods=40).delete(slice(10, 25))
    frame = index_by_date(read(pd.DataFrame({"date": dates, "x": 1}).to_csv(index=False)))
    assert "gap between 2005-01-14 (row 11) and 2005-02-07 (row 12)" in notes(frame)


def test_times_in_different_zones_keep_their_order(read):
    frame = read("time,x\n2005-10-30 02:30+02:00,1\n2005-10-30 02:15+01:00,2\n")
    assert frame["time"].dt.strftime("%H:%M").tolist() == ["00:30", "01:15"]


@pytest.mark.parametrize("order", [1, -1])
def test_two_digit_years_run_on_across_a_century(read, order):
    months = pd.period_range("1871-01", "2023-12", freq="M")
    text = pd.DataFrame({"date": months.strftime("%b-%y"), "x": 1})[::order].to_csv(index=False)
    frame = index_by_date(read(text))
    assert frame.index.equals(months)
    assert "1871 to 2023" in notes(frame)


def test_day_or_month_first_is_settled(read):
    text = "date,x\n01/02/2005,1\n"
    assert read(text, dayfirst=True)["date"].item() == pd.Timestamp("2005-02-01")
    assert read(text, dayfirst=False)["date"].item() == pd.Timestamp("2005-01-02")
    assert read("a,b\n01/02/2005,13/02/2005\n")["a"].item() == pd.Timestamp("2005-02-01")
    assert read("date,x\n01.02.2005,1\n")["date"].item() == pd.Timestamp("2005-02-01")


@pytest.mark.parametrize("form", ["%d/%m/%Y", "%m/%d/%Y"])
def test_firsts_of_the_month_are_read_as_months_with_a_note(read, form):
    months = pd.period_range("2004-01", periods=30, freq="M")
    dates = months.to_timestamp().strftime(form)
    frame = read(pd.DataFrame({"date": dates, "x": 1}).to_csv(index=False))
    assert index_by_date(frame).index.equals(months)
    assert "--dayfirst" in notes(frame)


@given(
    st.lists(st.dates(datetime.date(1700, 1, 1), datetime.date(2200, 1, 1)), min_size=1),
    st.sampled_from(DAY_FORMS),
)
def test_any_date_survives_any_spelling(tmp_path_factory, days, form):
    path = tmp_path_factory.mktemp("dates") / "a.csv"
    pd.DataFrame({"date": [day.strftime(form) for day in days], "x": 1}).to_csv(path, index=False)
    frame = read_table(path, dayfirst=form.startswith("%d"))
    assert frame["date"].dt.date.tolist() == days


@pytest.mark.parametrize("start", [1590, 1890, 2280, 2990, 4200, 20011, 43000])
def test_a_counter_is_not_a_date(read, start):
    rows = "".join(f"{t},{t},{t - 1},1.5\n" for t in range(start, start + 30) if t != start + 9)
    frame = read(",ds,cutoff,x\n" + rows) if start < 20000 else read(",n,m,x\n" + rows)
    assert frame.shape == (29, 3) and (frame.dtypes == "float64").all()
    assert "counts the rows" in notes(frame)


def test_the_first_months_of_several_years_stay_months(read):
    text = "date,x\n" + "".join(f"{y}-0{m},1\n" for y in (2004, 2005) for m in (1, 2, 3, 4))
    assert read(text)["date"].dt.month.tolist() == [1, 2, 3, 4] * 2


def test_weeks(read):
    sundays = pd.date_range("2020-12-01", periods=60, freq="W")
    for written in (sundays.strftime("%G-W%V"), sundays.to_period("W")):
        frame = read(pd.DataFrame({"week": written, "x": 1}).to_csv(index=False))
        assert frame["week"].tolist() == list(sundays)


def test_numbers_are_not_taken_for_dates(read):
    frame = read("ds,update,sales\n1,38321,200501\n2,38352,200502\n")
    assert (frame.dtypes == "float64").all()
    assert "No column holds dates" in notes(index_by_date(frame))
