from dataclasses import replace

import numpy as np
import pytest
from arch import arch_model
from statsmodels.tsa.ardl import ARDL

from outofsample import clark_west, least_squares_forecasts
from outofsample.inference.nested_regression import wild_bootstrap
from outofsample.simulation.nested_experiment import nested_experiment
from outofsample.simulation.predictive_system import PredictiveSystem

RETURNS = PredictiveSystem.stock_returns()


def test_a_regression_recovers_the_system():
    system = PredictiveSystem.gdp_growth(predictable=True)
    sample = system.simulate(100_000).reset_index(drop=True)
    fit = ARDL(sample["y"], 1, sample[["z"]], 4, causal=True).fit()
    assert (abs(fit.params - [system.intercept, *system.own, *system.slopes]) < 4 * fit.bse).all()
    assert fit.sigma2 == pytest.approx(system.variance, rel=0.02)


def test_the_first_rows_are_stationary():
    system = PredictiveSystem.gdp_growth(predictable=True)
    samples = np.array([system.simulate(60, replication=i).to_numpy() for i in range(1000)])
    first, last = samples[:, :4].reshape(1000, -1), samples[:, -4:].reshape(1000, -1)
    np.testing.assert_allclose(first.std(axis=0), last.std(axis=0), rtol=0.12)
    np.testing.assert_allclose(np.corrcoef(first.T), np.corrcoef(last.T), atol=0.17)


def test_garch_parameters_are_recovered_by_arch():
    y = replace(RETURNS, volatility="garch").simulate(40_000)["y"].to_numpy()
    fit = arch_model(y).fit(disp="off")
    assert (abs(fit.params - [0.5, 0.05 * 18, 0.10, 0.85]) < 4 * fit.std_err).all()


def test_multiplicative_volatility_scales_the_same_shocks():
    plain, stormy = (
        replace(RETURNS, volatility=v).simulate(50) for v in ("constant", "multiplicative")
    )
    scale = abs(plain["z"].shift() - 3) / np.sqrt(0.025 / (1 - 0.95**2))
    np.testing.assert_allclose(stormy["y"][1:] - 0.5, ((plain["y"] - 0.5) * scale)[1:])


@pytest.mark.parametrize("statistic", ["MSPE-adjusted", "MSPE-normal", "CCS"])
def test_a_replication_is_the_public_test_on_its_sample(statistic):
    system = PredictiveSystem.gdp_growth()
    run = nested_experiment(system, window=50, forecasts=40, horizon=4, reps=2, bootstrap=49)
    sample = system.simulate(90)
    options = {"own_lags": 1, "predictor_lags": 4, "horizon": 4, "statistic": statistic}
    single = wild_bootstrap(sample["y"], sample["z"], window=47, reps=49, **options)
    assert run.statistics.loc[0, ("recursive", statistic, 40)] == pytest.approx(single.statistic)
    assert run.pvalues.loc[0, ("recursive", f"{statistic}, bootstrap", 40)] == single.pvalue


@pytest.mark.parametrize("bootstrap", ["warp", 19])
def test_simulated_critical_values_give_the_nominal_size_in_a_tame_system(bootstrap):
    system = PredictiveSystem(slopes=(0.0, 0.0), persistence=(0.0, 0.0))
    draws = {"reps": 2000, "limit_reps": 5000, "bootstrap": bootstrap}
    rates = nested_experiment(system, window=200, forecasts=200, **draws).rejection_rates()[200]
    assert (abs(rates.filter(regex="bootstrap|limit") - 0.10) < 0.03).all()
    assert (rates.xs("MSPE-normal", level=1) < 0.03).all()


def test_lags_reach_the_standard_error():
    sample = RETURNS.simulate(120)
    y, z = sample["y"].loc[1:], sample["z"]
    pair = (least_squares_forecasts(y, x, window=50) for x in (None, z))
    run = nested_experiment(RETURNS, window=50, forecasts=70, reps=1, lags=5)
    expected = clark_west(y, *pair, lags=5).statistic
    assert run.statistics.loc[0, ("recursive", "MSPE-adjusted", 70)] == pytest.approx(expected)


def test_bad_designs_are_named():
    with pytest.raises(ValueError, match="not a stationary"):
        PredictiveSystem(persistence=(1.0,))
    with pytest.raises(ValueError, match="forecasts must be"):
        nested_experiment(RETURNS, window=50, forecasts=5, horizon=12)
    with pytest.raises(ValueError, match="bootstrap"):
        nested_experiment(RETURNS, window=50, forecasts=50, bootstrap="wrap")
