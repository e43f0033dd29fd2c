import numpy as np
import pytest
from scipy import stats

from outofsample.errors import InputError
from outofsample.simulation.annual_panel import simulate_annual_panel


def test_the_default_panel_has_the_papers_shape_and_is_labelled_simulated():
    panel = simulate_annual_panel()
    assert panel.origin == "simulated"
    assert panel.frame.shape == (37, 465) and panel.frame.index[-1] == 2016
    assert panel.frame.equals(simulate_annual_panel().frame)
    assert not panel.frame.equals(simulate_annual_panel(seed=1).frame)


def test_the_diffusion_has_the_stated_cross_section_and_speed():
    roa = simulate_annual_panel(firms=5000).frame
    assert stats.kstest(roa.iloc[-1], stats.laplace(0.095, 0.058).cdf).pvalue > 0.01
    assert (roa.diff() ** 2).mean().median() == pytest.approx(0.0009, rel=0.25)


def test_only_the_rival_has_lasting_differences_between_firms():
    def lasting(process):
        roa = simulate_annual_panel(process=process, years=600).frame
        return np.corrcoef(roa.iloc[:200].mean(), roa.iloc[-200:].mean())[0, 1]

    assert lasting("laplace") < 0.3 < 0.9 < lasting("autoregressive")


def test_an_unknown_process_is_refused():
    with pytest.raises(InputError, match="process must be one of"):
        simulate_annual_panel(process="garch")
