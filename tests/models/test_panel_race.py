from functools import partial

import numpy as np
import pandas as pd
import pytest

from outofsample import parallel
from outofsample.errors import InputError
from outofsample.models.adjustment import fit_asymmetric_adjustment, fit_partial_adjustment
from outofsample.models.arima import fit_arima
from outofsample.models.diffusion import fit_laplace_diffusion, fit_ornstein_uhlenbeck
from outofsample.models.panel import fit_random_walk, rolling_errors, rolling_fits
from outofsample.simulation.annual_panel import simulate_annual_panel

PANEL = simulate_annual_panel(firms=140, years=17)


def field(fundamentals=PANEL.fundamentals):
    return {
        "laplace": fit_laplace_diffusion,
        "pooled laplace": partial(fit_laplace_diffusion, pooled=True),
        "ou": fit_ornstein_uhlenbeck,
        "pooled ou": partial(fit_ornstein_uhlenbeck, pooled=True),
        "arma": fit_arima,
        "arima": partial(fit_arima, order=(1, 1, 1)),
        "moments": partial(fit_arima, method="moments"),
        "walk": fit_random_walk,
        "partial": partial(fit_partial_adjustment, predictors=fundamentals),
        "asymmetric": fit_asymmetric_adjustment,
        "by sector": partial(fit_asymmetric_adjustment, groups=PANEL.sectors),
    }


def test_the_papers_design_has_twelve_origins():
    roa = simulate_annual_panel(firms=3).frame
    errors = rolling_errors(roa, {"walk": fit_random_walk}, window=20, horizon=6)["walk"]
    assert errors.index.unique("origin").tolist() == list(range(1999, 2011))
    assert len(errors) == 6 * 3 * 12
    for (h, firm, origin), error in errors.items():
        assert error == roa.at[origin + h, firm] - roa.at[origin, firm]


@pytest.mark.parametrize("name", field())
def test_later_data_leave_earlier_forecasts_unchanged(name):
    def spoil(table):
        return table.mul(np.where(table.index > 1992, -3.0, 1.0), axis=0)

    spoilt = field({key: spoil(table) for key, table in PANEL.fundamentals.items()})
    before = rolling_fits(PANEL.frame, field()[name], window=12, horizon=3)
    after = rolling_fits(spoil(PANEL.frame), spoilt[name], window=12, horizon=3)
    for origin in (1991, 1992):
        pd.testing.assert_frame_equal(
            before[origin].forecasts, after[origin].forecasts, check_exact=True
        )
    assert not before[1993].forecasts.equals(after[1993].forecasts)


@pytest.mark.parametrize("unit", [1e-12, 1e12])
@pytest.mark.parametrize("name", field())
def test_forecasts_do_not_depend_on_the_unit(name, unit):
    model = field()[name]
    scaled = model(PANEL.frame * unit, horizon=3).forecasts / unit
    np.testing.assert_allclose(scaled, model(PANEL.frame, horizon=3).forecasts, atol=1e-5)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["laplace", "ou", "arma", "arima"])
@pytest.mark.parametrize("value", [0.0, 0.1])
def test_a_firm_that_never_moves_is_forecast_to_stay(name, value):
    np.testing.assert_allclose(field()[name]([value] * 12, horizon=2).forecasts, value, atol=1e-12)


def test_results_are_identical_on_any_number_of_threads():
    found = []
    try:
        for threads in (1, 3):
            parallel.configure(threads=threads)
            found.append(rolling_errors(PANEL.frame, field(), window=12, horizon=3))
    finally:
        parallel.configure()
    pd.testing.assert_frame_equal(*found, check_exact=True)


def test_mistakes_are_named():
    with pytest.raises(InputError, match="17 usable, and at least 26"):
        rolling_errors(PANEL.frame, field(), window=20, horizon=6)
    holed = PANEL.frame.copy()
    holed.loc[1985, 7] = np.nan
    with pytest.raises(InputError, match="missing value in column.*7.*1985"):
        rolling_fits(holed, fit_random_walk, window=5)
