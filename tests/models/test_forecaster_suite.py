import itertools

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize
from statsmodels.tsa.holtwinters import Holt

from outofsample import parallel
from outofsample.datasets.market import load_macro_panel, load_market_returns
from outofsample.models.autoregression import select_autoregression
from outofsample.models.factors import PrincipalComponents, transform_panel
from outofsample.models.nonlinear import network_forecasts, star_forecasts
from outofsample.models.smoothing import smoothing_forecasts
from outofsample.models.suite import (
    add_combinations,
    forecast_table,
    from_rule,
    insanity_filter,
    load_rules,
    standard_forecasters,
)

DATES = pd.period_range("2000-01", periods=90, freq="M")
both_schemes = pytest.mark.parametrize("scheme", ["recursive", "rolling"])


def economy(seed=0):
    rng = np.random.default_rng(seed)
    common = rng.normal(size=(90, 2))
    panel = pd.DataFrame(common @ rng.normal(size=(2, 15)) + rng.normal(size=(90, 15)), DATES)
    panel.iloc[:50, 0], panel.iloc[7, 1], panel.iloc[20, 2] = np.nan, np.nan, 500
    y = rng.normal(size=90)
    for t in range(1, 90):
        y[t] += 0.4 * y[t - 1] + 0.6 * common[t - 1, 0]
    return pd.Series(y, DATES), panel


def run(y, panel, scheme, seed=0, early_stop=None):
    factors = PrincipalComponents(panel, count=3, screen=not early_stop)
    models = standard_forecasters(factors=factors, lags=4, seed=seed, early_stop=early_stop)
    return forecast_table(y, models, window=60, scheme=scheme)


@both_schemes
@pytest.mark.parametrize("early_stop", [None, 3])
@settings(max_examples=4)
@given(st.integers(0, 100), st.integers(61, 88))
def test_later_data_leave_all_eleven_forecasts_unchanged(scheme, early_stop, seed, cut):
    y, panel = economy(seed)
    whole = run(y, panel, scheme, 0, early_stop).loc[: DATES[cut]]
    assert whole.shape[1] == 11 and whole.notna().all().all()
    y.iloc[cut:], panel.iloc[cut:] = 1000.0, -7.0
    for data in (y, panel), (y[: cut + 1], panel[:cut]):
        altered = run(*data, scheme, 0, early_stop)
        np.testing.assert_allclose(altered.loc[: DATES[cut]], whole, rtol=0, atol=1e-10)


def test_threads_change_nothing_and_the_seed_only_the_nonlinear_fits():
    try:
        parallel.configure(threads=1)
        one = run(*economy(), "rolling")
        parallel.configure(threads=3)
        pd.testing.assert_frame_equal(run(*economy(), "rolling"), one, check_exact=True)
    finally:
        parallel.configure()
    moved = (run(*economy(), "rolling", seed=1) != one).any()
    assert not moved[:5].any() and moved[5:9].all()


@pytest.mark.parametrize("unit", [1e-12, 0.01, 1e12])
def test_forecasts_scale_with_the_unit(unit):
    y, panel = economy()
    scaled = run(unit * y, panel / unit, "recursive") / unit
    np.testing.assert_allclose(scaled, run(y, panel, "recursive"), atol=1e-8)


def plain_factors(panel, count, screen=True):
    panel = panel.loc[:, panel.notna().mean() >= 0.5]
    spread = panel.quantile(0.75) - panel.quantile(0.25)
    panel = panel.mask(screen & ((panel - panel.median()).abs() > 10 * spread))
    z = ((panel - panel.mean()) / panel.std(ddof=0)).fillna(0)
    return np.linalg.svd(z, full_matrices=False)[0][:, :count] * np.sqrt(len(z))


@pytest.mark.parametrize("span", [slice(0, 60), slice(25, 90)])
@pytest.mark.parametrize("screen", [True, False])
def test_factors_match_pandas_and_an_svd(span, screen):
    panel = economy()[1]
    factors = PrincipalComponents(panel.assign(flat=0.1), count=3, screen=screen)
    expected = plain_factors(panel[span], 3, screen)
    np.testing.assert_allclose(abs(factors.scores(*DATES[span][[0, -1]])), abs(expected), atol=1e-9)


def test_the_factor_models_recursive_window_opens_with_the_panel():
    y, panel = economy()
    factors = PrincipalComponents(panel[10:], count=3)
    expected = select_autoregression(y[10:], window=50, lags=4, factors=factors)["forecast"]
    np.testing.assert_allclose(run(y, panel[10:], "recursive")["Factor AR"], expected)


def test_transformation_codes():
    x = np.array([2.0, 3.0, 7.0, 8.0])
    last = transform_panel(pd.DataFrame(dict.fromkeys(range(1, 8), x)), {c: c for c in range(1, 8)})
    expected = [8, 1, -3, np.log(8), np.log(8 / 7), np.log(8 / 7) - np.log(7 / 3), 8 / 7 - 7 / 3]
    np.testing.assert_allclose(last.iloc[-1], expected)
    with pytest.raises(ValueError, match="the code of 'a'"):
        transform_panel(pd.DataFrame({"a": x}), {})


@both_schemes
@pytest.mark.parametrize("count", [0, 2])
def test_bic_choice_matches_statsmodels(scheme, count):
    y, panel = economy()
    factors = PrincipalComponents(panel, count=count) if count else None
    ours = select_autoregression(y, window=60, scheme=scheme, lags=3, factors=factors)
    assert ours["factors" if count else "lags"].max() > 0
    for stop in (60, 73, 89):
        span = slice(stop - 60 if scheme == "rolling" else 0, stop)
        past, scores, fits = y[span].to_numpy(), plain_factors(panel[span], count), {}
        for q, k in itertools.product(range(count + 1), range(4)):
            lagged = [np.roll(past, lag) for lag in range(k)]
            x = np.column_stack([np.ones(len(past)), scores[:, :q], *lagged])[2:]
            fit = sm.OLS(past[3:], x[:-1]).fit()
            fits[fit.bic] = [x[-1] @ fit.params, k, q]
        np.testing.assert_allclose(ours.loc[DATES[stop]], fits[min(fits)])


def test_factor_forecasts_stop_with_the_panel():
    y, panel = economy()
    table = run(y, panel[:70], "recursive")
    assert table["Factor AR"].last_valid_index() == DATES[70]
    assert table["Average"].iloc[-1] == pytest.approx(table.iloc[-1, :9].dropna().mean())
    assert table["Previous best"].notna().all()


@pytest.mark.parametrize("trend", [False, True])
@both_schemes
def test_smoothing_matches_statsmodels_under_an_optimiser(trend, scheme, rng):
    y = rng.normal(size=130).cumsum() + rng.normal(size=130) + trend * np.arange(130) ** 2 / 50
    past = y[29:-1] if scheme == "rolling" else y[:-1]
    model = Holt(
        past[1 + trend :],
        initialization_method="known",
        initial_level=past[int(trend)],
        initial_trend=past[int(trend)] - past[0],
    )

    def fit(constants):
        return model.fit(constants[0], constants[1] * trend, optimized=False)

    best = minimize(lambda c: fit(c).sse, [0.5, 0.2], bounds=[(0.01, 1)] * 2).x
    ours = smoothing_forecasts(y, window=100, scheme=scheme, trend=trend).iloc[-1]
    assert ours == pytest.approx(fit(best).forecast(1)[0], abs=0.05 if trend else 0.005)


@pytest.mark.parametrize(("delay", "change"), [(3, False), (6, True)])
def test_star_finds_the_true_conditional_mean(delay, change, rng):
    y, truth = rng.normal(size=3020), np.zeros(3020)
    for t in range(6, 3019):
        s = y[t] - y[t - delay] if change else y[t - delay]
        truth[t + 1] = 1 + 0.5 * y[t] - (2 + 0.9 * y[t]) / (1 + np.exp(2 * s))
        y[t + 1] += truth[t + 1]
    forecasts = star_forecasts(y, window=3000, delay=delay, change=change)
    assert np.std(forecasts - truth[3000:]) < 0.1 < 0.5 < np.std(truth[3000:])


@pytest.mark.parametrize("layers", [1, 2])
def test_networks_find_a_nonlinear_mean_at_the_third_lag(layers, rng):
    y, truth = 0.3 * rng.normal(size=2020), np.zeros(2020)
    for t in range(3, 2020):
        truth[t] = 2 * np.tanh(2 * y[t - 3]) - 1.5 * y[t - 3]
        y[t] += truth[t]
    forecasts = network_forecasts(y, window=2000, layers=layers, scheme="rolling")
    assert np.std(forecasts - truth[2000:]) < 0.06 < 0.2 < np.std(truth[2000:])


@pytest.mark.parametrize("layers", [1, 2])
def test_early_stopping_keeps_a_network_near_the_autoregression(layers, rng):
    y = rng.normal(size=200)
    x = sm.add_constant(np.column_stack([np.roll(y, lag) for lag in (1, 2, 3)]))
    linear = [sm.OLS(y[3:t], x[3:t]).fit().params @ x[t] for t in range(120, 200)]
    one, three, full = (
        np.std(network_forecasts(y, window=120, layers=layers, early_stop=steps) - linear)
        for steps in (1, 3, None)
    )
    assert one < 0.01 and one < three < full / 3


def test_a_file_of_rules_gives_its_own_public_functions(tmp_path):
    file = tmp_path / "mine.py"
    file.write_text(
        "from statistics import median\ndef _half(x): return x / 2\n"
        "def shrunk(past): return _half(median(past))\n"
    )
    y, rules = economy()[0], load_rules(file)
    assert list(rules) == ["shrunk"] and load_rules("") == {}
    forecasts = rules["shrunk"](y, window=60, scheme="rolling")
    np.testing.assert_allclose(forecasts, y.rolling(60).median().shift()[60:] / 2)
    file.write_text("x = 1")
    with pytest.raises(ValueError, match="has no rule"):
        load_rules(file)
    with pytest.raises(ValueError, match="no file of rules"):
        load_rules(tmp_path)


@pytest.mark.parametrize("window", [None, 5])
def test_previous_best_matches_a_loop(window, rng):
    y, table = rng.normal(size=40), rng.normal(size=(40, 4))
    expected = [table[0, 0]]
    for t in range(1, 40):
        past = slice(max(t - (window or t), 0), t)
        expected.append(table[t, ((table[past].T - y[past]) ** 2).sum(axis=1).argmin()])
    np.testing.assert_array_equal(
        add_combinations(y, table, window=window)["Previous best"], expected
    )


def test_a_new_rule_joins_the_race_and_is_filtered():
    y = economy()[0]
    rules = {"mean": from_rule(np.mean), "wild": from_rule(lambda past: 1e6)}
    table = forecast_table(y, rules, window=60, scheme="rolling")
    np.testing.assert_allclose(table["mean"], y.rolling(60).mean().shift()[60:])
    assert (table["wild"] == 0).all()
    assert (forecast_table(y, rules, window=60, raw=True)["wild"] == 1e6).all()


def test_mistakes_are_named():
    y, panel = economy()
    hole = from_rule(lambda past: np.nan if len(past) == 70 else 0.0)
    for call, words in [
        (lambda: run(y, panel[5:], "rolling"), "no row for 2000-01"),
        (lambda: run(y, panel.drop(DATES[70]), "rolling"), "gap at 2005-11"),
        (lambda: run(y, panel.iloc[:, :2], "rolling"), "too few usable series"),
        (lambda: run(y, panel, "fixed"), "scheme"),
        (lambda: run(y[:60], panel, "rolling"), "too few observations"),
        (lambda: star_forecasts(0 * y, window=60), "target is constant"),
        (lambda: network_forecasts(y, window=10), "window must be"),
        (lambda: network_forecasts(y, window=60, layers=3), "layers"),
        (lambda: network_forecasts(y, window=60, early_stop=0), "early_stop"),
        (lambda: forecast_table(y, {"f": hole}, window=60), "missing value at index 2005-11"),
        (lambda: forecast_table(y, {"f": lambda *_, **__: 1}, window=60), "'f' must return"),
        (lambda: insanity_filter(y[:50], y), "no value for 2004-03"),
    ]:
        with pytest.raises(ValueError, match=words):
            call()


@pytest.mark.parametrize(
    ("name", "printed"),
    [("Value-weighted", [15.87, 15.92, 15.94]), ("Equal-weighted", [20.03, 19.64, 20.29])],
)
def test_published_rmses_on_the_crsp_indices(shared_data, name, printed):
    y = load_market_returns(data_dir=shared_data).frame.loc["1959-12":"2005-12", name]
    models = dict(list(standard_forecasters().items())[:3])
    errors = forecast_table(y, models, window=121)[list(models)].sub(y, axis=0)
    np.testing.assert_allclose(np.sqrt(12 * (errors**2).mean()), printed, atol=0.2)


def test_published_rolling_factor_row_on_stock_and_watsons_panel(shared_data):
    y = load_market_returns(data_dir=shared_data).frame.loc["1959-12":"2003-12", "Value-weighted"]
    levels = load_macro_panel(data_dir=shared_data, covering="2003-12").frame
    factors = PrincipalComponents(transform_panel(levels, levels.attrs["transform"]), screen=False)
    chosen = select_autoregression(y, window=120, scheme="rolling", lags=4, factors=factors)
    squares = 12 * (y - chosen["forecast"]) ** 2
    spans = [("1970", "2003"), ("1970", "1979"), ("1980", "1989"), ("1990", "1999")]
    ours = [np.sqrt(squares[a:b].mean()) for a, b in spans]
    np.testing.assert_allclose(ours, [16.28, 16.96, 16.77, 13.62], atol=0.01)
