"""Losses, scaled errors and diagnostics, against scikit-learn, utilsforecast and statsmodels."""

import functools

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats
from sklearn import metrics
from utilsforecast import losses as peer

import outofsample as oos
from outofsample.errors import InputError
from outofsample.verdicts.files import example_file


def example(name):
    return pd.read_csv(example_file(name))


@pytest.mark.parametrize("method", ["robust", "classic"])
@pytest.mark.parametrize(
    ("name", "loss", "expected"),
    [
        ("forecasts", "absolute", metrics.mean_absolute_error),
        ("volatility", "qlike", lambda y, f: metrics.mean_gamma_deviance(y, f) / 2),
        ("falls", "log", metrics.log_loss),
        ("value_at_risk", "pinball:0.05", functools.partial(metrics.mean_pinball_loss, alpha=0.05)),
        ("forecasts", lambda y, f: np.cosh((y - f) / 9), lambda y, f: np.cosh((y - f) / 9).mean()),
    ],
)
def test_mean_losses(name, loss, expected, method):
    table = example(name)
    _, actual, *names = table
    result = oos.compare(table, actual=actual, benchmark=names[0], loss=loss, method=method)
    assert result.table["loss"].to_dict() == pytest.approx(
        {name: expected(table[actual], table[name]) for name in names}
    )
    assert 0 < result.pvalue < 1


def test_a_table_of_losses_gets_the_forecasts_verdict():
    table = example("forecasts").set_index("date")
    losses = table.drop(columns="actual").sub(table["actual"], axis=0) ** 2
    direct = oos.compare(table, actual="actual", benchmark="past year")
    given = oos.compare(losses, losses=True, benchmark="past year")
    np.testing.assert_allclose(given.table["pvalue_adjusted"], direct.table["pvalue_adjusted"])
    assert given.diagnostics is None and "forecasts" not in given.views
    # A share of a negative loss means nothing, so the gain is then a difference.
    shifted = oos.compare(losses - 100, losses=True, benchmark="past year").table
    np.testing.assert_allclose(shifted["gain"][1:], (shifted["loss"].iloc[0] - shifted["loss"])[1:])
    np.testing.assert_allclose(shifted["pvalue"], direct.table["pvalue"])


@pytest.mark.parametrize(
    ("name", "loss", "column", "value", "words"),
    [
        ("volatility", "qlike", "HAR", -1, "above zero"),
        ("volatility", "qlike", "variance", 0, "above zero"),
        ("falls", "log", "fell", 2, "0 or 1"),
        ("falls", "log", "HAR", 1.2, "probability"),
        ("falls", "log", "HAR", 1, "infinite"),
        ("falls", lambda y, f: np.where(f == 1, np.inf, f), "HAR", 1, "not finite"),
    ],
)
def test_a_value_outside_the_domain_names_its_row(tmp_path, name, loss, column, value, words):
    table = example(name)
    table.loc[40, column] = value
    table.to_csv(tmp_path / "a.csv", index=False)
    with pytest.raises(InputError, match=f"row 42, column '{column}'.*{words}"):
        oos.compare(
            tmp_path / "a.csv", actual=table.columns[1], benchmark=table.columns[2], loss=loss
        )


MODELS = ["Naive", "Drift", "Momentum"]


@pytest.mark.parametrize("season", [1, 12])
def test_scores_across_series(season):
    table, history = example("production"), example("production_history")
    options = {"actual": "y", "benchmark": "Naive", "history": history, "season": season}
    found = oos.compare(table, **options).table
    table = table.drop(columns="cutoff")
    for name in ("mase", "rmsse"):
        expected = getattr(peer, name)(table, MODELS, season, history)[MODELS].mean()
        np.testing.assert_allclose(found[name], expected)
    errors = peer.mse(table, MODELS)[MODELS]
    ratios = errors.div(errors["Naive"], axis=0)
    np.testing.assert_allclose(found["skill"], 1 - stats.gmean(ratios), atol=1e-12)
    np.testing.assert_allclose(found["win_rate"][1:], (ratios < 1).mean()[1:])


def test_the_quantile_loss_and_coverage():
    table = example("production")
    result = oos.compare(table, actual="y", benchmark="Naive", loss="quantile")
    upper = oos.compare(table, actual="y", benchmark="Naive", loss="pinball:0.9")
    table = table.drop(columns="cutoff")
    ends = {name: [f"{name}-lo-80", f"{name}-hi-80"] for name in MODELS}
    expected = peer.mqloss(table, ends, np.array([0.1, 0.9]))[MODELS].mean()
    np.testing.assert_allclose(result.table["loss"], expected)
    np.testing.assert_allclose(
        result.coverage["coverage"], peer.coverage(table, MODELS, 80)[MODELS].mean()
    )
    assert upper.table.at["Drift", "loss"] == pytest.approx(
        metrics.mean_pinball_loss(table["y"], table["Drift-hi-80"], alpha=0.9)
    )
    with pytest.raises(InputError, match="0.1, 0.9, and not 0.2"):
        oos.compare(example("production"), actual="y", benchmark="Naive", loss="pinball:0.2")


def test_wrong_coverage_is_found(rng):
    table = pd.DataFrame(
        {"y": rng.normal(size=1000), "right": -1.645, "narrow": -1.0, "never": -9.0}
    )
    options = {"actual": "y", "benchmark": "right", "models": ["narrow", "never"]}
    found = oos.compare(table, loss="pinball:0.05", **options).coverage["pvalue"]
    assert (found < 0.01).tolist() == [False, True, True]


def test_diagnostics_are_the_regressions(rng):
    first, second, noise = rng.normal(size=(3, 3000))
    y = first + second + 2 * noise
    table = pd.DataFrame({"y": y, "base": second, "rival": 0.4 + 1.4 * first})
    found = oos.compare(table, actual="y", benchmark="base").diagnostics
    rival = found.loc["rival"]
    fit = sm.OLS(y, sm.add_constant(table["rival"])).fit(cov_type="HC0")
    assert [rival["intercept"], rival["slope"]] == pytest.approx(fit.params.tolist())
    assert rival["slope_error"] == pytest.approx(fit.bse["rival"], rel=0.35)
    assert rival["bias"] == pytest.approx((y - table["rival"]).mean())
    mix = sm.OLS(y - table["rival"], table["base"] - table["rival"]).fit()
    assert rival["benchmark_weight"] == pytest.approx(mix.params.iloc[0])
    assert rival[["bias_pvalue", "efficiency_pvalue", "encompassing_pvalue"]].max() < 0.001
    assert found.at["base", "efficiency_pvalue"] > 0.01 and not found["wanders"].any()


def test_a_trending_forecast_s_regression_comes_with_a_caution(rng):
    walk = pd.Series(rng.normal(size=300).cumsum())
    table = pd.DataFrame({"y": walk, "base": walk.shift(), "rival": walk.shift(2)}).dropna()
    result = oos.compare(table, actual="y", benchmark="base")
    assert "rejects too often" in " ".join(repr(result.summaries("why")[0]).split())
