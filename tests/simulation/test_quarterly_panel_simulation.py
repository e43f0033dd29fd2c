import pandas as pd
import pytest

from outofsample.datasets.earnings_predictors import information_set
from outofsample.errors import InputError
from outofsample.simulation.quarterly_panel import simulate_quarterly_panel


def test_it_has_every_predictor_and_every_fiscal_calendar():
    panel = simulate_quarterly_panel(firms=30)
    table = information_set(panel).by_quarter()
    assert table.shape[1] == 15 and (table.groupby("firm").count() >= 92).all(axis=None)
    assert table.index.get_level_values("quarter_end").month.nunique() == 12
    assert panel.source.origin == "simulated"


def test_analysts_learn_during_the_quarter_and_noise_moves_only_them():
    sharp, noisy = (simulate_quarterly_panel(firms=30, analyst_noise=x) for x in (0, 2))
    pd.testing.assert_frame_equal(sharp.quarters, noisy.quarters)

    def error(panel, leads):
        return (panel.quarters["eps"] - panel.consensus(leads=leads)).abs().mean()

    assert error(sharp, 3) < error(sharp, 1) < error(sharp, 0) < error(noisy, 3)


def test_a_firm_depends_on_the_seed_and_not_on_the_size_of_the_panel():
    small = simulate_quarterly_panel(firms=2).quarters
    pd.testing.assert_frame_equal(small, simulate_quarterly_panel(firms=5).quarters.iloc[:192])
    assert not small["eps"].equals(simulate_quarterly_panel(firms=2, seed=1).quarters["eps"])


def test_negative_noise_is_refused():
    with pytest.raises(InputError, match="analyst_noise must not be negative"):
        simulate_quarterly_panel(analyst_noise=-1)
