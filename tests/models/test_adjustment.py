import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

from outofsample.errors import InputError
from outofsample.models.adjustment import fit_asymmetric_adjustment, fit_partial_adjustment
from outofsample.simulation.annual_panel import simulate_annual_panel


@pytest.fixture(scope="module")
def panel():
    return simulate_annual_panel(process="autoregressive", firms=60, years=8)


def ols(y, regressors):
    return sm.OLS(y, pd.DataFrame(regressors).assign(constant=1.0), missing="drop").fit()


@pytest.mark.parametrize("lagged_change", [True, False])
def test_partial_adjustment_against_a_plain_loop(panel, lagged_change):
    y, predictors = panel.frame, {name: x.copy() for name, x in panel.fundamentals.items()}
    predictors["market_to_assets"][3] = np.nan  # never known
    predictors["market_to_assets"].loc[1987, 4] = np.nan  # missing at the origin
    rows = {t: pd.DataFrame({name: x.loc[t] for name, x in predictors.items()}) for t in y.index}
    first = {t: ols(y.loc[t], rows[t]) for t in y.index}
    average = pd.DataFrame([fit.params for fit in first.values()]).mean()

    def expected(coefficients):
        table = pd.DataFrame({t: rows[t].assign(constant=1.0) @ coefficients(t) for t in y.index}).T
        usual = table.mean().fillna(y.mean())
        return table.fillna(usual), usual

    gap, change = y - expected(lambda t: first[t].params)[0], y.diff()
    terms = {"gap": gap, "lagged_change": change} if lagged_change else {"gap": gap}
    second = pd.DataFrame(
        ols(change.loc[t + 1], {name: x.loc[t] for name, x in terms.items()}).params
        for t in y.index[int(lagged_change) : -1]
    )
    b, (levels, usual) = second.mean(), expected(lambda t: average)
    momentum, last = b.get("lagged_change", 0), y.iloc[-1]
    one = last + b["constant"] + b["gap"] * (last - levels.iloc[-1]) + momentum * change.iloc[-1]
    two = one + b["constant"] + b["gap"] * (one - usual) + momentum * (one - last)

    fit = fit_partial_adjustment(y, predictors=predictors, horizon=2, lagged_change=lagged_change)
    np.testing.assert_allclose(fit.forecasts, [one, two])
    level, ratios = fit.parameters.loc["level", "mean"], fit.parameters.loc["change", "t"]
    np.testing.assert_allclose(level[average.index], average)
    np.testing.assert_allclose(ratios[second.columns], stats.ttest_1samp(second, 0).statistic)
    assert level["adjusted_r2"] == pytest.approx(np.mean([f.rsquared_adj for f in first.values()]))
    # We count the variance as a parameter, and statsmodels does not.
    assert level["aic"] == pytest.approx(np.mean([f.aic for f in first.values()]) + 2)


def test_predictors_are_aligned_by_label(panel):
    shuffled = {name: x.iloc[::-1, ::-1] for name, x in panel.fundamentals.items()}
    pd.testing.assert_frame_equal(
        fit_partial_adjustment(panel.frame, predictors=shuffled).forecasts,
        fit_partial_adjustment(panel.frame, predictors=panel.fundamentals).forecasts,
    )


def test_a_window_without_predictors_reverts_to_each_firms_mean(panel):
    y = panel.frame
    fit = fit_partial_adjustment(y, predictors={"q": y * np.nan}, lagged_change=False)
    constant, speed = fit.parameters.loc["change", "mean"][["constant", "gap"]]
    expected = y.iloc[-1] + constant + speed * (y.iloc[-1] - y.mean())
    np.testing.assert_allclose(fit.forecasts.loc[1], expected)
    assert fit.parameters.loc["level"].isna().all().all()


def test_asymmetric_adjustment_against_a_plain_loop(panel):
    y = panel.frame

    def terms(x):
        return pd.DataFrame({"slope": x, "slope_below": x * (x < x.median())})

    b = pd.DataFrame(ols(y.loc[t + 1], terms(y.loc[t])).params for t in y.index[:-1]).mean()
    one = terms(y.iloc[-1]).assign(constant=1.0) @ b
    two = terms(one).assign(constant=1.0) @ b
    np.testing.assert_allclose(fit_asymmetric_adjustment(y, horizon=2).forecasts, [one, two])


def test_groups_are_fitted_apart_unless_small_or_unlabelled(panel):
    y = panel.frame
    groups = pd.Series(["big"] * 40 + ["small"] * 5 + [None] * 15, y.columns)
    fit = fit_asymmetric_adjustment(y, groups=groups[::-1], horizon=3)
    alone = fit_asymmetric_adjustment(y.iloc[:, :40], horizon=3).forecasts
    together = fit_asymmetric_adjustment(y, horizon=3).forecasts
    np.testing.assert_allclose(fit.forecasts, np.hstack([alone, together.iloc[:, 40:]]))
    assert fit.parameters.index.unique(0).tolist() == ["all", "big"]


def test_mistakes_are_named(panel):
    y = panel.frame
    with pytest.raises(InputError, match="3 firms"):
        fit_asymmetric_adjustment(y.iloc[:, :3])
    with pytest.raises(InputError, match="2 labels for 60 firms"):
        fit_asymmetric_adjustment(y, groups=["a", "b"])
    with pytest.raises(InputError, match="q has shape"):
        fit_partial_adjustment(y, predictors={"q": np.ones((2, 2))})
    with pytest.raises(InputError, match="q and target have no"):
        fit_partial_adjustment(y, predictors={"q": y.T})
