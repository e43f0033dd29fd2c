import numpy as np
import pandas as pd
import pytest

from outofsample.datasets.equity_premium import (
    PREDICTORS,
    build_equity_premium,
    load_equity_premium,
)
from outofsample.errors import InputError
from outofsample.inference.data_mining import data_mining_tests

MONTHS = pd.period_range("1999-01", periods=36, freq="M")


@pytest.fixture
def sheet(rng):
    names = "Index D12 E12 b/m tbl AAA BAA lty ntis Rfree infl ltr corpr svar csp CRSP_SPvw"
    return pd.DataFrame(rng.uniform(1, 2, (36, 16)), index=MONTHS, columns=names.split())


def test_definitions_and_dating(sheet):
    data = build_equity_premium(sheet, start="2000", end="2000")
    now, before, row = sheet.loc["2000-06"], sheet.loc["2000-05"], data.predictors.loc["2000-06"]
    expected = {
        "dp": np.log(now["D12"] / now["Index"]),
        "dy": np.log(now["D12"] / before["Index"]),
        "ep": np.log(now["E12"] / now["Index"]),
        "de": np.log(now["D12"] / now["E12"]),
        "bm": now["b/m"],
        "tms": now["lty"] - now["tbl"],
        "dfy": now["BAA"] - now["AAA"],
        "dfr": now["corpr"] - now["ltr"],
        "infl": before["infl"],
    }
    assert row[list(expected)].to_dict() == pytest.approx(expected)
    assert data.premium["2000-06"] == now["CRSP_SPvw"] - now["Rfree"]
    assert data.premium.index.equals(MONTHS[12:24]) and data.predictors.index.equals(MONTHS[11:24])
    assert data.absent == tuple(PREDICTORS)[15:]


def test_later_data_leave_earlier_predictors_unchanged(sheet):
    changed = sheet.copy()
    changed.iloc[20:] *= 2
    first, second = (build_equity_premium(s).predictors.loc[: MONTHS[19]] for s in (sheet, changed))
    assert first.equals(second)


def test_a_users_frame_may_lack_columns_and_have_any_case_order_or_day(sheet):
    frame = sheet.drop(columns=["E12", "csp"]).rename(columns=str.upper).to_timestamp()[::-1]
    data, whole = build_equity_premium(frame), build_equity_premium(sheet)
    assert data.predictors.equals(whole.predictors.drop(columns=["ep", "de", "csp"]))
    assert "Earnings-price ratio" in data.notes[0]


def test_only_months_inside_the_ipo_series_count_as_zero(sheet):
    mood = pd.DataFrame({"ripo": [np.nan, 5, np.nan, 7, np.nan], "turn": 0.5}, index=MONTHS[:5])
    predictors = build_equity_premium(sheet, mood).predictors.loc[MONTHS[:5]]
    np.testing.assert_array_equal(predictors["ripo"], [np.nan, 5, 0, 7, np.nan])
    assert (predictors["turn"] == 0.5).all()


def test_bad_input_is_named(sheet):
    for frame, options, message in [
        (sheet.drop(columns="Rfree"), {}, "'Rfree'"),
        (sheet.reset_index(drop=True), {}, "indexed by date"),
        (pd.concat([sheet, sheet[:1]]), {}, "two rows for 1999-01"),
        (sheet.assign(E12=-1.0), {}, "'E12' is not positive in 1999-01"),
        (sheet.assign(tbl="high"), {}, "'tbl' .* not numeric"),
        (sheet, {"end": "soon"}, "end must be a month"),
        (sheet, {"start": "2050-01"}, "no equity premium from 2050-01"),
    ]:
        with pytest.raises(InputError, match=message):
            build_equity_premium(frame, **options)


def test_without_workbooks_eight_real_predictors_stand_in():
    data = load_equity_premium(end="2010-12")
    assert data.embedded and len(data.absent) == 13 and "stand-ins" in data.notes[0]
    assert data.premium.index[-1] == pd.Period("2010-12")


def test_the_stand_ins_track_the_workbook_in_the_same_month(shared_data):
    ours, theirs = (load_equity_premium(end="2010-12", data_dir=d) for d in ("", shared_data))
    assert ours.premium.corr(theirs.premium) > 0.98
    for key, values in ours.predictors.items():
        changes, real = values.diff(), theirs.predictors[key].diff()
        assert values.corr(theirs.predictors[key]) > 0.75, key
        if key != "tbl":  # a month's bill return is fixed by the rate at the end of the last
            assert changes.corr(real) > max(changes.corr(real.shift(k)) for k in (-1, 1)), key


def test_vintages_and_the_papers_table_1(shared_data):
    old = load_equity_premium(start="1926-01", end="2010-12", data_dir=shared_data)
    assert old.sources[0].vintage == "2012" and old.absent == ("turn",) and not old.embedded
    assert old.predictors[["dp", "ntis", "csp", "ripo"]].count().tolist() == [1021, 1009, 788, 612]
    assert old.premium.mean() == pytest.approx(0.0062, abs=1e-4)
    assert old.predictors["ripo"].mean() == pytest.approx(16.3867, abs=0.01)
    for end in (None, "2090-01"):
        assert load_equity_premium(end=end, data_dir=shared_data).sources[0].vintage == "2023"


def test_the_equity_share_may_be_called_eqti(tmp_path):
    (tmp_path / "baker_wurgler").mkdir()
    (tmp_path / "baker_wurgler" / "sentiment.csv").write_text(
        "yearmo,SENT,pdnd,ripo,nipo,cefd,eqti\n"
        "200001,0.625,0.036,0.508,0.874,0.025,0.014\n"
        "200002,0.897,0.515,0.871,0.662,0.372,0.628\n"
        "200003,0.776,0.466,0.361,0.132,0.03,0.793\n"
    )
    share = load_equity_premium(data_dir=tmp_path).predictors["eqis"]
    assert share.dropna().tolist() == [0.014, 0.628, 0.793]


def test_a_predictor_that_is_too_short_for_the_tests_counts_as_absent():
    assert load_equity_premium(end="1960-12").predictors["lty"].count() == 24
    data = load_equity_premium(end="1960-12", minimum=61)
    assert {"lty", "tms", "infl"} <= set(data.absent) and "Long-term yield" in data.notes[-1]
    assert len(data_mining_tests(data.premium, data.predictors, reps=9).by_predictor) == 5
    with pytest.raises(InputError, match="no predictor has 61 months"):
        load_equity_premium(start="1960-01", end="1960-12", minimum=61)


def test_the_sample_warns_of_predictors_that_cover_less(tmp_path):
    sample = load_equity_premium(end="2010-12", data_dir=tmp_path).sample
    assert sample.startswith("1926-07 to 2010-12 for the premium, and less for 6 of")
    assert sample.endswith("the dividend-price ratio, for one, runs from 1931-01 to 2002-12")
    whole = load_equity_premium(start="1960-01", end="1999-12", data_dir=tmp_path)
    assert whole.sample == "1960-01 to 1999-12"
