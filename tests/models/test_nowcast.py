import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st

from outofsample.errors import InputError
from outofsample.models.combination import combine_forecasts
from outofsample.models.nowcast import real_time_nowcasts

MONTHS = pd.period_range("1990-01", "2004-12", freq="M")
QUARTERS = pd.period_range("1990Q1", "2004Q4", freq="Q")
DELAYS = {"output": 20, "price": 1}


def world(seed=0, gap=1):
    """A revised target, a revised predictor and one that is not, and deadlines on any day."""
    rng = np.random.default_rng(seed)
    output, price = (pd.Series(rng.normal(size=len(MONTHS)), MONTHS) for _ in range(2))
    y = (output + price).groupby(MONTHS.asfreq("Q")).sum() + rng.normal(size=len(QUARTERS))

    def vintages(series, behind):
        table = series.to_numpy()[:, None] + 0.2 * rng.normal(size=(len(series), len(series)))
        published = np.triu(np.ones_like(table, bool), behind)
        return pd.DataFrame(table, series.index, series.index).where(published)

    asked = QUARTERS[-14:]
    days = asked.start_time + pd.to_timedelta(rng.integers(0, 90, len(asked)), unit="D")
    return vintages(y, gap), {"output": vintages(output, 1), "price": price}, pd.Series(days, asked)


def run(vintages, predictors, deadlines, **options):
    options = {"window": 36, "delays": DELAYS, "lags": 2} | options
    return real_time_nowcasts(vintages, predictors, deadlines=deadlines, **options)


def latest_month(day, delay):
    return max(m for m in MONTHS if m.end_time.normalize() + pd.Timedelta(days=delay) <= day)


@pytest.mark.parametrize("gap", [1, 2])
@pytest.mark.parametrize("name", ["output", "price", None])
def test_against_statsmodels_on_labelled_data(gap, name):
    vintages, predictors, deadlines = world(gap=gap)
    result = run(vintages, predictors, deadlines)
    for quarter, day in deadlines.tail(4).items():
        y, fits = vintages[quarter], []
        rows = pd.period_range(end=quarter - gap, periods=36).append(pd.PeriodIndex([quarter]))
        for p, q in [(1, 1), (1, 2), (2, 1), (2, 2)]:
            columns = [y[rows - gap - j].to_numpy() for j in range(p)]
            if name:
                month = latest_month(day, DELAYS[name])
                x = predictors[name][month + 1] if name == "output" else predictors[name]
                leads = sum(m <= month for m in MONTHS if m.asfreq("Q") == quarter)
                for i in range(leads + 3 * q):
                    columns.append([x[month - 3 * (quarter - row).n - i] for row in rows])
            table = sm.add_constant(np.column_stack(columns))
            fit = sm.OLS(y[rows[:-1]].to_numpy(), table[:-1]).fit()
            fits.append((fit.bic, table[-1] @ fit.params))
        found = result.forecasts[name] if name else result.autoregression
        assert found[quarter] == pytest.approx(min(fits)[1])
    assert (result.gap == gap).all()


@settings(max_examples=8)
@given(seed=st.integers(0, 99), gap=st.integers(1, 2), at=st.integers(7, 12))
def test_nothing_published_after_the_deadline_changes_a_forecast(seed, gap, at):
    vintages, predictors, deadlines = world(seed, gap)
    quarter, day = deadlines.index[at], deadlines.iloc[at]
    vintages.loc[quarter - gap, quarter] = np.nan  # a late release, as in a government shutdown
    before = run(vintages, predictors, deadlines)

    vintages.loc[:, vintages.columns > quarter] *= -3
    output, price = predictors.values()
    output.loc[:, output.columns > latest_month(day, 20) + 1] *= -3
    price[price.index > latest_month(day, 1)] *= -3
    after = run(vintages, predictors, deadlines)

    def everything(result):
        methods = ("principal_components", "equal", "discounted")
        combined = {m: result.combine(method=m, warm_up=4).forecast for m in methods}
        return result.forecasts.assign(plain=result.autoregression, **combined)

    before, after = everything(before), everything(after)
    assert before.loc[quarter].notna().all()
    pd.testing.assert_frame_equal(before[:quarter], after[:quarter])
    assert (before.loc[quarter + 1] != after.loc[quarter + 1]).all()


def test_a_month_is_used_from_the_day_of_its_publication():
    vintages, predictors, _ = world()
    changed = predictors["price"].mask(MONTHS == "2004-10", 9.0)

    def forecast(x, day):
        deadlines = pd.Series({QUARTERS[-1]: pd.Timestamp(day)})
        return run(vintages, {"x": x}, deadlines, delays={"x": 15}).forecasts.iat[0, 0]

    assert forecast(changed, "2004-11-14") == forecast(predictors["price"], "2004-11-14")
    assert forecast(changed, "2004-11-15") != forecast(predictors["price"], "2004-11-15")


def test_the_combination_learns_from_first_releases():
    vintages, predictors, deadlines = world(gap=2)
    result = run(vintages, predictors, deadlines)
    first = pd.Series({q: vintages.loc[q].get(q + 2, np.nan) for q in deadlines.index})
    expected = combine_forecasts(first, result.forecasts, horizon=2, warm_up=4)
    np.testing.assert_allclose(result.combine(warm_up=4).forecast, expected.forecast)


def test_units_and_a_constant_predictor_do_not_matter():
    vintages, predictors, deadlines = world()
    price = predictors["price"]
    several = {"x": price, "tiny": 1e-12 * price, "far": 1e6 + price, "flat": 0 * price + 0.1}
    result = run(vintages, several, deadlines, delays={})
    for name in ("tiny", "far"):
        np.testing.assert_allclose(result.forecasts[name], result.forecasts["x"], atol=1e-6)
    np.testing.assert_allclose(result.forecasts["flat"], result.autoregression)


def test_a_predictor_that_ends_and_a_skipped_survey_leave_holes():
    vintages, predictors, deadlines = world()
    predictors = {"output": predictors["output"].iloc[:, :-12], "price": predictors["price"][:-12]}
    result = run(vintages, predictors, deadlines.drop(pd.Period("2002Q2")))
    assert result.forecasts["2004Q2":].isna().all(axis=None)
    assert result.autoregression.isna().to_dict() == {
        quarter: str(quarter) == "2002Q2" for quarter in deadlines.index
    }


def test_mistakes_are_named():
    vintages, predictors, deadlines = world()
    for arguments, options, message in [
        ((vintages.fillna(0), predictors, deadlines), {}, "already has a figure"),
        ((vintages.iloc[:, -1], predictors, deadlines), {}, "rows and columns are quarters"),
        ((vintages, predictors, deadlines.astype(str)), {}, "Series of dates"),
        ((vintages, predictors, deadlines + pd.Timedelta(days=99)), {}, "not inside"),
        ((vintages, predictors, deadlines), {"delays": {"oil": 1}}, "'oil'"),
        ((vintages, predictors, deadlines), {"delays": {"price": -1}}, "delay of price"),
        ((vintages, predictors, deadlines), {"window": 200}, "too few observations"),
    ]:
        with pytest.raises(InputError, match=message):
            run(*arguments, **options)
    with pytest.raises(InputError, match="no predictors"):
        run(vintages, {}, deadlines, delays={}).combine()
